"""Observables, which are functions of a result: what was asked for, and its value and error."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import pairwise, zip_longest
from typing import NamedTuple

from samexact import limits
from samexact.arguments import names_of, read_cumulants
from samexact.core.calls import placeholder_names
from samexact.core.cost import estimate
from samexact.core.propagation import Covariance, Slopes, variance
from samexact.cost import enforce_cost, enforce_seconds, height
from samexact.cumulants import CumulantsLike, Values, read_names
from samexact.errors import InputError, MissingCumulantError, SingularError, excerpt, located
from samexact.indices import Index, enforce_index_limits, index_text, indices_up_to
from samexact.numbers import Number, Rational, Real
from samexact.numbers.conversion import Enclosure
from samexact.numbers.domain import Arithmetic, Domain
from samexact.numbers.duals import DUALS
from samexact.numbers.evaluation import evaluate
from samexact.numbers.rationals import RATIONALS
from samexact.pipeline.formulas import (
    Combination,
    Definitions,
    Formula,
    Operator,
    combinations_in,
    count_factors,
    cumulant_of,
    own_quantities,
    read_definition,
    read_formula,
    read_ratio,
    value_of,
)
from samexact.pipeline.settings import listed_texts
from samexact.pipeline.steps import Chain, Conservation, Result


class WantedRow(NamedTuple):
    """One row of results. `keys` are its first cells, and `option` names it in messages."""

    keys: tuple[int | str, ...]
    formula: Formula
    option: str = ""

    @property
    def is_ratio(self) -> bool:
        return self.option.startswith("`ratio")

    def indices(self) -> set[Index]:
        return {n for part in combinations_in(self.formula) for n, _ in part.weights}


class Wanted(NamedTuple):
    """The texts of the options `define`, `ratio` and `observable`."""

    define: tuple[str, ...] = ()
    ratio: tuple[str, ...] = ()
    observable: tuple[str, ...] = ()

    def key_columns(self, names: Sequence[str]) -> Sequence[str]:
        if self.ratio or self.observable:
            return ["observable" if self.observable else "ratio"]
        return list(self.quantities(names))[len(names) :] or names

    def quantities(self, names: Sequence[str]) -> Definitions:
        """Return the result's own quantities, which have `names`, and then the defined ones."""
        quantities = own_quantities(names)
        for text in self.define:
            with located(_option("define", text)):
                name, weights = read_definition(text, quantities)
            quantities[name] = weights
        return quantities

    def formulas(self) -> dict[str, str]:
        """Return the text of each `observable` by its name. One without a name is its own."""
        found: dict[str, str] = {}
        for text in self.observable:
            name, _, formula = map(str.strip, text.rpartition("="))
            if found.setdefault(name or formula, formula) != formula:
                raise InputError(f"`observable`: two formulas are called {excerpt(name)}")
        return found

    def kappa_symbol(self, names: Sequence[str]) -> str | None:
        """Find a cumulant that is asked for as κ2 or k2, which STAR's readers take as factorial."""
        text = " ".join([*self.ratio, *self.formulas().values()])
        symbols = re.finditer(r"(?<!F\()\b(κ|k|kappa)_?[0-9]+", text)
        return next((x[0] for x in symbols if x[1] not in self.quantities(names)), None)

    def recorded(self) -> dict[str, object]:
        """Return what a file of results must record for its rows to be understood."""
        recorded = {"define": self.define, "observables": self.formulas()}
        return {name: texts for name, texts in recorded.items() if texts}

    def observables(self, names: Sequence[str], available: Collection[Index]) -> list[WantedRow]:
        """List the rows for a result that has the cumulants at the indices `available`."""
        return _observables(self, tuple(names), tuple(available), limits.are_lifted())


@lru_cache(maxsize=64)
def _observables(
    wanted: Wanted,
    names: tuple[str, ...],
    available: tuple[Index, ...],
    limits_are_lifted: bool,  # Only for the cache: what passed without limits may fail with them.
) -> list[WantedRow]:
    quantities, found, present = wanted.quantities(names), [], set(available)
    for text in wanted.ratio:
        top, bottom, shown = read_ratio(text, list(quantities), len(wanted.define))
        with located(option := _option("ratio", shown)):
            if not (any(top) and any(bottom)):
                raise InputError("there is no result of order 0")
            for index in (top, bottom):
                _require_order(sum(index), available)
            quotient = Operator("/", cumulant_of(top, quantities), cumulant_of(bottom, quantities))
        found.append(WantedRow((shown,), quotient, option))
    for name, text in wanted.formulas().items():
        with located(option := _option("observable", text)):
            if name != text and any(row.keys == (name,) for row in found):
                raise InputError(f"a `ratio` is called {excerpt(name)} too")
            found.append(WantedRow((name,), read_formula(text, quantities), option))
    for observable in found:
        for weights, place in combinations_in(observable.formula):
            with located(observable.option), located(place):
                for index in sorted({n for n, _ in weights} - present, key=sum, reverse=True):
                    _refuse_absent(index, names, available)
    if found:
        return found
    if not wanted.define:
        return [WantedRow(n, Combination(((n, Rational(1)),))) for n in available]
    defined = dict(list(quantities.items())[len(names) :])
    enforce_index_limits(len(defined), order := max(map(sum, available)))
    every = (WantedRow(n, cumulant_of(n, defined)) for n in indices_up_to(len(defined), order))
    if not (found := [x for x in every if x.indices() <= present]):
        raise MissingCumulantError("`define` needs joint cumulants that the input does not give")
    return found


def _option(keyword: str, text: str) -> str:
    return f"`{keyword}='{text[:80]}{'…' * (len(text) > 80)}'`"


def _require_order(order: int, available: Collection[Index]) -> None:
    if order > (highest := max(map(sum, available))):
        raise InputError(
            f"there is no result of order {order}; they go up to order {highest}, as far as "
            "`order` and the input allow"
        )


def _refuse_absent(index: Index, names: Sequence[str], available: Collection[Index]) -> None:
    _require_order(sum(index), available)
    if sum(index) == 1:
        raise InputError(f"the input does not give the mean of {names[index.index(1)]}")
    raise InputError(f"the input does not give order {index_text(index)} of {','.join(names)}")


class Observed(NamedTuple):
    """None stands for a value that does not exist, or for slopes that are not known."""

    value: Rational | None
    slopes: Slopes | None = None
    note: str = ""


def observe(observables: Sequence[WantedRow], result: Result, chain: Chain) -> list[Observed]:
    """Evaluate each. At α = 0 or 1, where a quotient is often 0/0, give its limit.

    Any other division by zero is an error in a formula, and leaves a ratio without a value.
    """
    covariance, found = result.covariance, []
    duals = None if covariance is None else result.duals()
    near: list[Result] = []
    for observable in observables:
        try:
            value = value_of(observable.formula, result.values, RATIONALS)
        except SingularError as error:
            limit = None
            if (
                chain.conservation
                and chain.problem.form.is_uniform
                and chain.problem.alpha in (0, 1)
            ):
                near = near or _results_beside(chain, observables)
                limit = _limit(observable, near, covariance)
            if not (limit or observable.is_ratio):
                raise SingularError(f"{observable.option}: {error}") from None
            empty = f"{observable.keys[0]} has a zero denominator; its cells are empty"
            found.append(limit or Observed(None, note=empty))
        else:
            found.append(Observed(value, _slopes(observable.formula, duals) if duals else None))
    return found


def _slopes(formula: Formula, duals: Values) -> Slopes | None:
    try:
        slopes: Slopes = value_of(formula, duals, DUALS).slopes
    except SingularError:  # Errors omit the finite-size terms, without which a divisor may be 0.
        return None
    return slopes


def values_by_row(
    observables: Sequence[WantedRow], cumulants: Values, domain: Domain
) -> dict[int, Number]:
    """Evaluate the observables, by their positions. Those that divide by zero are left out."""
    found = {}
    for place, observable in enumerate(observables):
        with suppress(SingularError):
            found[place] = value_of(observable.formula, cumulants, domain)
    return found


def _results_beside(chain: Chain, observables: Sequence[WantedRow]) -> list[Result]:
    """Solve at α, α + 1, α + 2, …, from which the results follow as polynomials in α.

    A cumulant of order n has degree n in α, with or without finite-size terms and participants.
    So n + 1 values fix it, even outside [0, 1].
    """
    degree = max(sum(n) for observable in observables for n in observable.indices())
    cost = estimate(chain.problem)._replace(order=degree)
    solving = (degree + 1) * (cost.with_jacobian() if chain.given.covariance else cost).seconds
    longest = degree * max(count_factors(observable.formula) for observable in observables)
    enforce_seconds(solving + longest**2 * (1 + len(chain.given.covariance or ())) * 1e-4)
    lowered = Conservation(chain.problem._replace(order=degree))
    return [
        chain._replace(conservation=lowered.at(chain.problem.alpha + step)).run()
        for step in range(degree + 1)
    ]


def _limit(
    observable: WantedRow, near: Sequence[Result], covariance: Covariance | None
) -> Observed | None:
    """Apply l'Hôpital's rule: divide the coefficients of the denominator's lowest power."""

    def in_alpha(samples: Sequence[Values], domain: Domain) -> tuple[list[Number], list[Number]]:
        polynomials = {
            n: _Quotient(_interpolate([each[n] for each in samples]), [domain.one])
            for n in observable.indices()
        }
        quotients = Domain(_Quotient([domain.one], [domain.one]))
        found = value_of(observable.formula, polynomials, quotients)
        return [*found.top, *[domain.zero] * len(found.bottom)], found.bottom

    above, below = in_alpha([each.values for each in near], RATIONALS)
    power = next((k for k, coefficient in enumerate(below) if coefficient), None)
    if power is None or any(above[:power]):
        return None
    value, name = above[power] / below[power], observable.keys[0]
    limit = Observed(value, None, f"{name} is 0/0, so its limit in alpha is given")
    if covariance is None:
        return limit
    above, below = in_alpha([each.duals() for each in near], DUALS)
    lower = (*above[:power], *below[:power])
    if not below[power].value or any(x.value or variance(x.slopes, covariance) for x in lower):
        jump = "and its limit has no error, since it jumps within the errors"
        return limit._replace(note=f"{name} is 0/0, {jump}")
    return limit._replace(slopes=(above[power] / below[power]).slopes)


class _Quotient(Arithmetic):
    """Two polynomials, each as its coefficients from the lowest. Nothing is ever cancelled."""

    def __init__(self, top: list[Number], bottom: list[Number]) -> None:
        self.top, self.bottom = top, bottom

    def __add__(self, other: Number) -> "_Quotient":
        other = other if isinstance(other, _Quotient) else _Quotient([other], [1])
        parts = _times(self.top, other.bottom), _times(other.top, self.bottom)
        top = [a + b for a, b in zip_longest(*parts, fillvalue=0)]
        return _Quotient(top, _times(self.bottom, other.bottom))

    def __mul__(self, other: Number) -> "_Quotient":
        other = other if isinstance(other, _Quotient) else _Quotient([other], [1])
        return _Quotient(_times(self.top, other.top), _times(self.bottom, other.bottom))

    def __truediv__(self, other: Number) -> "_Quotient":
        # 1/(a/b) is taken as b²/(ab), so that a division by b = 0 is still seen.
        return self * _Quotient(_times(other.bottom, other.bottom), _times(other.top, other.bottom))

    def reciprocal(self) -> "_Quotient":
        return _Quotient(self.bottom, self.top)


def _times(left: Sequence[Number], right: Sequence[Number]) -> list[Number]:
    product: list[Number] = [0] * (len(left) + len(right) - 1)
    for i, a in enumerate(left):
        for j, b in enumerate(right):
            product[i + j] = product[i + j] + a * b
    return product


def _interpolate(samples: list[Number]) -> list[Number]:
    """Find the coefficients, lowest first, of the polynomial with these values at 0, 1, 2, …."""
    differences = []
    for k in range(1, len(samples) + 1):
        differences.append(samples[0])
        samples = [(b - a) * Rational(1, k) for a, b in pairwise(samples)]
    coefficients: list[Number] = []
    for node, difference in reversed(list(enumerate(differences))):
        pairs = zip([difference, *coefficients], [*coefficients, 0], strict=True)
        coefficients = [shifted - kept * node for shifted, kept in pairs]
    return coefficients


def read_formula_call(
    cumulants: CumulantsLike,
    available: Collection[Index],
    formula: str,
    define: str | Sequence[str],
    names: Sequence[str] | None,
) -> tuple[WantedRow, Sequence[str]]:
    """Read the formula of a Python call. Return its row, and the names of the quantities."""
    if not available:
        raise InputError("cumulants is empty")
    size = len(next(iter(available)))
    given = names_of(cumulants) if names is None else read_names(names, size)
    known = given or placeholder_names(size)
    wanted = Wanted(listed_texts("define", define), observable=listed_texts("formula", [formula]))
    (row,) = wanted.observables(known, available)
    return row, known


def observable(
    cumulants: CumulantsLike,
    formula: str,
    *,
    define: str | Sequence[str] = (),
    names: Sequence[str] | None = None,
    digits: int | None = None,
) -> Real:
    """Evaluate a formula of cumulants, as the commands' option `observable` does.

    Args:
        cumulants: Those of any system. One quantity without a name is called n.
        formula: Such as "F(p2)/p1", where F marks a factorial cumulant.
        define: New quantities for the formula, such as "net=p-pbar".
        names: One name for each quantity, unless `cumulants` bring their own.
        digits: Return an `mpf` with that many proved digits. For input with radii the default is
            15, and a warning says if the radii leave fewer.

    Returns:
        A number of the input's kind. Numbers with errors keep their correlations.

    >>> observable({1: 10, 2: 8}, "F(n2)/n1")
    Fraction(-1, 5)
    """
    values = read_cumulants(cumulants, "cumulants")
    row, _ = read_formula_call(cumulants, values, formula, define, names)
    used = {n: values[n] for n in row.indices()}
    enforce_cost(count_factors(row.formula), count_factors(row.formula) * height(used.values()))
    if digits is None and any(isinstance(x, Enclosure) for x in used.values()):
        digits = 15
    with located(row.option):
        found = evaluate(
            lambda domain: {0: value_of(row.formula, domain.convert_all(used), domain)},
            used.values(),
            digits=digits,
        )
    value: Real = found.values[0]
    return value
