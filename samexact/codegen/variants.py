"""The problems that formulas and code are written for, and the names of their inputs."""

from collections.abc import Callable
from typing import NamedTuple

from samexact import limits
from samexact.core.forms import GENERAL, SPLIT, UNIFORM, UNIFORM_INVERSE, Form
from samexact.core.problem import Problem
from samexact.errors import InputError, excerpt
from samexact.indices import Index, indices_up_to
from samexact.numbers import Number
from samexact.numbers.domain import Domain

MOST_QUANTITIES = 8


class Name(NamedTuple):
    """A symbol in a formula: Name("in", (4,)) is κ₄ inside, and Name("alpha") is α.

    A tensor has letters for its `upper` and `lower` indices, in place of `orders`.
    """

    column: str
    orders: Index = ()
    lower: tuple[str, ...] = ()
    upper: tuple[str, ...] = ()

    def __str__(self) -> str:
        orders, is_side = "_".join(map(str, self.orders)), self.column in SIDES
        stem = f"kappa{orders}_{self.column}" if is_side else f"{self.column}{orders}"
        indices = ";".join(",".join(letters) for letters in (self.lower, self.upper) if letters)
        return f"{stem}[{indices}]" if indices else stem

    @property
    def is_tensor(self) -> bool:
        return bool(self.lower or self.upper)

    @property
    def is_cumulant(self) -> bool:
        return self.column in CUMULANT_COLUMNS


SIDES = ("in", "out", "total", "ce")  # These columns are written as labels on a κ.
CUMULANT_COLUMNS = ("in", "out", "chi", "ce")
WEIGHT = "c"  # The abbreviations cₙ of the inverse formulas.
ALPHA, BETA, VOLUME = Name("alpha"), Name("beta"), Name("V")


def argument_name(column: str) -> str:
    """Return what code calls a column or a parameter. There, `in` is a keyword."""
    return {"in": "inside", "out": "outside", "V": "volume"}.get(column, column)


class Variant(NamedTuple):
    """A form, with its numbers of non-conserved observables, of charges and of terms in 1/V."""

    name: str
    form: Form
    observables: int = 0
    charges: int = 1
    finite_size: int = 0

    @property
    def columns(self) -> tuple[str, ...]:
        return self.form.columns

    @property
    def is_uniform(self) -> bool:
        return self.form.is_uniform

    @property
    def is_inverse(self) -> bool:
        return self.form.is_inverse

    @property
    def is_general(self) -> bool:
        return self.form is GENERAL

    @property
    def quantities(self) -> int:
        """The number of entries in the index of an input."""
        return self.observables + self.charges

    @property
    def result_quantities(self) -> int:
        return self.observables if self.is_general else self.quantities

    @property
    def extra_orders(self) -> int:
        """How far the input goes beyond the result."""
        return 2 * self.finite_size

    @property
    def has_closed_formulas(self) -> bool:
        """Whether the results are short enough to be written out in the inputs."""
        most = 2 if self.form is SPLIT else 1
        return self.charges == 1 and self.quantities <= most and not self.finite_size

    @property
    def result(self) -> str:
        """The column that is computed."""
        return "chi" if self.is_inverse else "ce"

    @property
    def arrays(self) -> list[str]:
        """What generated code calls the columns of the input."""
        return [argument_name(column) for column in self.columns]

    @property
    def variances(self) -> list[Name]:
        """The inputs that hold the variance of the charge, where there are closed formulas."""
        return [Name(column, (2, 0)[: self.quantities]) for column in self.columns]

    def inputs(self, order: int) -> list[Name]:
        """List the cumulants that `order` needs, lowest first. Outside, only charges matter."""
        return [
            Name(column, index)
            for index in indices_up_to(self.quantities, order + self.extra_orders)
            for column in self.columns
            if self.form.has_observables(column) or sum(index[: self.charges]) == sum(index) > 1
        ]

    def problem(self, order: int, value: Callable[[Name], Number], domain: Domain) -> Problem:
        """Pose the problem whose cumulants and parameters are `value` of their names."""
        inputs: dict[str, dict[Index, Number]] = {column: {} for column in self.columns}
        for name in self.inputs(order):
            inputs[name.column][name.orders] = value(name)
        alpha, volume = (value(ALPHA), value(VOLUME)) if self.is_uniform else (domain.one,) * 2
        names = tuple(f"n{place}" for place in range(self.quantities))
        conserved = self.form.usual_places(self.quantities, self.charges)
        return Problem(
            self.form, inputs, names, conserved, order, self.finite_size, alpha, volume, domain
        )

    def title(self, order: int, any_number: bool = False) -> list[str]:
        """Return the lines that head every output. Index notation is for `any_number`."""
        subject = self._subject(any_number) + " in a uniform system" * self.is_uniform
        totals = "charges" if self.charges > 1 or any_number else "charge"
        source = "SAM-3.0, arXiv:2607.01783" if self.is_general else "SAM-2.0, arXiv:2106.13775"
        lines = [
            f"Susceptibilities of {subject}, to order {order}, from its cumulants"
            if self.is_inverse
            else f"Cumulants of {subject}, to order {order},",
            f"inside an acceptance and with the total {totals} fixed ({source}).",
        ]
        terms = "term" if self.finite_size == 1 else f"{self.finite_size} terms"
        return lines + [f"They include the first {terms} in 1/V."] * bool(self.finite_size)

    def _subject(self, any_number: bool) -> str:
        if any_number:
            return "any number of " + ("observables" if self.observables else "conserved charges")
        charges = _counted(self.charges, "conserved charge", "conserved charges")
        if self.is_general:
            return f"{_counted(self.observables, 'quantity', 'quantities')} beside {charges}"
        others = _counted(self.observables, "non-conserved quantity", "non-conserved quantities")
        return f"{charges} and {others}" if self.observables else charges


def _counted(number: int, one: str, several: str) -> str:
    return f"a {one}" if number == 1 else f"{number} {several}"


VARIANTS = {
    variant.name: variant
    for variant in (
        Variant("conserved", SPLIT),
        Variant("joint", SPLIT, observables=1),
        Variant("split", SPLIT),
        Variant("uniform", UNIFORM),
        Variant("general", GENERAL, observables=1),
        Variant("inverse", UNIFORM_INVERSE),
    )
}


def find_variant(
    name: str, observables: int | None = None, charges: int = 1, finite_size: int = 0
) -> Variant:
    """Check the arguments of a public call, and return the variant that they ask for."""
    if not isinstance(name, str) or name not in VARIANTS:
        raise InputError(f"the form must be one of {', '.join(VARIANTS)}, not {excerpt(name)}")
    usual = VARIANTS[name]
    if observables is None:
        observables = usual.observables
    variant = usual._replace(
        observables=limits.whole_number("`observables`", observables, int(usual.is_general)),
        charges=limits.whole_number("`charges`", charges, 1),
        finite_size=limits.whole_number("`finite_size`", finite_size),
    )
    if variant.is_inverse and variant != usual:
        raise InputError(
            "the inverse is written for one charge alone, with no finite-size terms; "
            "`samexact.uncorrect_uniform` takes several quantities"
        )
    if name in ("conserved", "joint") and variant._replace(finite_size=0) != usual:
        raise InputError(
            f"the form {name} has one charge and {'one' if usual.observables else 'no'} other "
            "quantity; for other `charges` or `observables`, take the form split"
        )
    limits.enforce("the number of quantities", variant.quantities, MOST_QUANTITIES)
    return variant
