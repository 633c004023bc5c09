"""The four problems that have closed formulas, and the names of their inputs."""

from collections.abc import Callable
from typing import NamedTuple

from samexact.core.forms import SPLIT, UNIFORM, UNIFORM_INVERSE, Form
from samexact.core.problem import Problem
from samexact.errors import InputError, excerpt
from samexact.indices import Index, indices_up_to
from samexact.numbers import Number
from samexact.numbers.domain import Domain


class Name(NamedTuple):
    """A symbol in a formula: Name("in", (4,)) is κ₄ inside, and Name("alpha") is α."""

    column: str
    orders: Index = ()

    def __str__(self) -> str:
        orders = "_".join(map(str, self.orders))
        split = self.column in ("in", "out", "ce")
        return f"kappa{orders}_{self.column}" if split else f"{self.column}{orders}"

    @property
    def is_cumulant(self) -> bool:
        return self.column in CUMULANT_COLUMNS


CUMULANT_COLUMNS = ("in", "out", "chi", "ce")
WEIGHT = "c"  # The abbreviations cₙ of the inverse formulas.
ALPHA, BETA, VOLUME = Name("alpha"), Name("beta"), Name("V")


def argument_name(column: str) -> str:
    """A column or parameter in code, where `in` is a keyword."""
    return {"in": "inside", "out": "outside", "V": "volume"}.get(column, column)


class Variant(NamedTuple):
    """A form with a fixed number of quantities, of which the first is conserved."""

    name: str
    quantities: int
    form: Form
    subject: str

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
    def result(self) -> str:
        """The column that is computed."""
        return "chi" if self.is_inverse else "ce"

    @property
    def arrays(self) -> list[str]:
        """What generated code calls the columns of the input."""
        return [argument_name(column) for column in self.columns]

    @property
    def variances(self) -> list[Name]:
        """The inputs that hold the variance of the conserved quantity."""
        return [Name(column, (2, 0)[: self.quantities]) for column in self.columns]

    def inputs(self, order: int) -> list[Name]:
        """The cumulants that `order` needs, lowest first. Outside, only the charge matters."""
        return [
            Name(column, index)
            for index in indices_up_to(self.quantities, order)
            for column in self.columns
            if self.form.has_observables(column) or index[0] == sum(index) > 1
        ]

    def problem(self, order: int, value: Callable[[Name], Number], domain: Domain) -> Problem:
        """The problem whose cumulants and parameters are `value` of their names."""
        inputs: dict[str, dict[Index, Number]] = {column: {} for column in self.columns}
        for name in self.inputs(order):
            inputs[name.column][name.orders] = value(name)
        alpha, volume = (value(ALPHA), value(VOLUME)) if self.is_uniform else (domain.one,) * 2
        names = ("B", "N")[: self.quantities]
        return Problem(self.form, inputs, names, (0,), order, 0, alpha, volume, domain)

    def title(self, order: int) -> list[str]:
        """The lines that head every output."""
        return [
            f"Susceptibilities of {self.subject}, to order {order}, from its cumulants"
            if self.is_inverse
            else f"Cumulants of {self.subject}, to order {order},",
            "inside an acceptance and with the total charge fixed (SAM-2.0, arXiv:2106.13775).",
        ]


VARIANTS = {
    variant.name: variant
    for variant in (
        Variant("conserved", 1, SPLIT, "a conserved charge"),
        Variant("joint", 2, SPLIT, "a conserved charge and a non-conserved quantity"),
        Variant("uniform", 1, UNIFORM, "a conserved charge in a uniform system"),
        Variant("inverse", 1, UNIFORM_INVERSE, "a conserved charge in a uniform system"),
    )
}
VARIANTS["split"] = VARIANTS["conserved"]  # As the reference tables call it.


def find_variant(name: str) -> Variant:
    if not isinstance(name, str) or name not in VARIANTS:
        raise InputError(f"the form must be one of {', '.join(VARIANTS)}, not {excerpt(name)}")
    return VARIANTS[name]
