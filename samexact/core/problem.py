"""One problem, complete and checked, as every method takes it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from operator import itemgetter, mul
from typing import NamedTuple

from samexact import limits
from samexact.errors import InputError, MissingCumulantError, SingularError, excerpt
from samexact.indices import (
    Index,
    add_indices,
    enforce_index_limits,
    index_text,
    indices_up_to,
    unit_index,
)
from samexact.numbers import Number, Rational
from samexact.numbers.conversion import is_negative, is_outside_unit_interval

Inputs = Mapping[str, Mapping[Index, Number]]
InputKey = tuple[str, Index]


class Subsystem(NamedTuple):
    """One summand of G(t, λ): the sum of κ[n, m] tⁿ (λ + shift·t)ᵐ / (n! m!), from order 2.

    κ[n, m] stands in `terms[m][|n|][n]`, and is `weight` times an input of `column`. Inside the
    acceptance a charge is also observed, and `shift` is 1; elsewhere it is 0.
    """

    terms: dict[Index, list[dict[Index, Number]]]
    shift: int
    column: str
    weight: Number

    def cumulant(self, n: Index, m: Index) -> Number:
        return self.terms[m][sum(n)][n]


@dataclass(frozen=True)
class Problem:
    """Grand-canonical cumulants, and what is asked of them. Make one with `pose`.

    `inputs` has the columns "in" and "out" (split form), "chi" (uniform) or "kappa" (general).
    `conserved` gives the positions, in every input index, of the conserved charges.
    """

    inputs: Inputs
    names: tuple[str, ...]
    conserved: tuple[int, ...]
    order: int
    finite_size: int = 0
    alpha: Number = field(default_factory=Rational)
    volume: Number = field(default_factory=lambda: Rational(1))
    unit: Number = field(default_factory=lambda: Rational(1))
    read_as_zero: tuple[InputKey, ...] = ()

    @property
    def is_general(self) -> bool:
        return "kappa" in self.inputs

    @property
    def observed(self) -> tuple[int, ...]:
        """The positions of the quantities that index the result."""
        hidden = self.conserved if self.is_general else ()
        return tuple(place for place in range(len(self.names)) if place not in hidden)

    def numbers(self) -> list[Number]:
        values = [value for column in self.inputs.values() for value in column.values()]
        return [*values, self.alpha, self.volume]

    def convert(self, lift: Callable[[Number], Number]) -> "Problem":
        """The same problem in another arithmetic."""
        return replace(
            self,
            inputs={
                column: dict(zip(values, map(lift, values.values()), strict=True))
                for column, values in self.inputs.items()
            },
            alpha=lift(self.alpha),
            volume=lift(self.volume),
            unit=lift(self.unit),
        )

    def means(self) -> dict[Index, Number]:
        """The means that were given, by result index. Conservation leaves them as they are."""
        column, weight, _ = self._roles()[0]
        given, size, observed = self.inputs[column], len(self.names), self.observed
        return {
            unit_index(len(observed), position): given[unit_index(size, place)] * weight
            for position, place in enumerate(observed)
            if unit_index(size, place) in given
        }

    def subsystems(self) -> list[Subsystem]:
        subsystems, split, size = [], self.splitter(), len(self.conserved)
        highest = self.order + 2 * self.finite_size
        for column, weight, inside in self._roles():
            only_charges = not (inside or self.is_general) or len(self.names) == size
            terms: dict[Index, list[dict[Index, Number]]] = {
                m: [{} for _ in range(1 if only_charges else highest - sum(m) + 1)]
                for m in indices_up_to(size, highest, lowest=0)
            }
            for index, value in self.inputs[column].items():
                n, m = split(index)
                if 1 < sum(index) <= highest and (power := sum(n)) < len(by_power := terms[m]):
                    by_power[power][n] = value * weight if column == "chi" else value
            subsystems.append(Subsystem(terms, int(inside), column, weight))
        return subsystems

    def _roles(self) -> list[tuple[str, Number, bool]]:
        """Column, weight and whether the charges are observed, for each subsystem."""
        if self.is_general:
            return [("kappa", self.unit, False)]
        if "chi" in self.inputs:
            rest = self.unit - self.alpha
            return [("chi", self.alpha * self.volume, True), ("chi", rest * self.volume, False)]
        return [("in", self.unit, True), ("out", self.unit, False)]

    def splitter(self) -> Callable[[Index], tuple[Index, Index]]:
        """The function from an input index to (n, m), the powers of t and of λ."""
        charges = _picker(self.conserved)
        if self.is_general:
            observables = _picker(self.observed)
            return lambda index: (observables(index), charges(index))
        free = [place not in self.conserved for place in self.observed]
        return lambda index: (tuple(map(mul, index, free)), charges(index))

    def covariance(self) -> list[list[Number]]:
        """The covariance matrix of the conserved totals."""
        units = [unit_index(len(self.names), place) for place in self.conserved]
        roles = self._roles()
        return [
            [
                sum(self.inputs[column][add_indices(a, b)] * weight for column, weight, _ in roles)
                for b in units
            ]
            for a in units
        ]

    def singular(self) -> SingularError:
        """The error for a `covariance` that cannot be inverted."""
        names = ", ".join(self.names[place] for place in self.conserved)
        if len(self.conserved) == 1:
            return SingularError(
                f"the total variance of {names} is zero, so the covariance of the totals is "
                "singular and there is no fluctuation to constrain"
            )
        return SingularError(
            f"the covariance matrix of the totals of {names} is singular: a combination of "
            "them has no variance, so conserve fewer of them"
        )

    def describe(self, keys: Sequence[InputKey], most: int = 6) -> str:
        """Inputs by name, for messages: "order 3 of in", or "order 1,2 (B,p) of in"."""
        names = f" ({','.join(self.names)})" if len(self.names) > 1 else ""
        named = [f"order {index_text(index)}{names} of {column}" for column, index in keys[:most]]
        return ", ".join(named) + (f" and {len(keys) - most} more" if len(keys) > most else "")


def _picker(places: Sequence[int]) -> Callable[[Index], Index]:
    if len(places) == 1:
        return itemgetter(slice(places[0], places[0] + 1))
    return itemgetter(*places)


def pose(
    inputs: Inputs,
    names: Sequence[str],
    conserved: Sequence[int],
    *,
    order: int | None = None,
    finite_size: int = 0,
    missing_zero: bool = False,
    alpha: Number = None,
    volume: Number = None,
) -> Problem:
    """Check `inputs`, whose values come from `read_number`, and keep those that `order` needs."""
    finite_size = limits.whole_number("the number of finite-size terms", finite_size)
    problem = Problem(inputs, tuple(names), tuple(conserved), 0, finite_size)
    if not problem.observed:
        raise InputError("every quantity is conserved; the general form needs an observable too")
    if finite_size > 1 and len(conserved) > 1:
        raise InputError("with several conserved charges, only one finite-size term is available")
    if "chi" in inputs:
        problem = with_acceptance(problem, alpha, volume)
    problem = replace(problem, order=_choose_order(problem, order))
    _require_variances(problem)
    return _complete(problem, missing_zero)


def with_acceptance(problem: Problem, alpha: Number, volume: Number = None) -> Problem:
    """The uniform `problem` at another acceptance and, if given, volume."""
    volume = problem.volume if volume is None else volume
    if is_outside_unit_interval(alpha):
        raise InputError(f"alpha must lie in [0, 1], not {excerpt(str(alpha))}")
    if volume == 0 or is_negative(volume):
        raise InputError(f"the volume must be positive, not {excerpt(str(volume))}")
    return replace(problem, alpha=alpha, volume=volume)


def _choose_order(problem: Problem, order: int | None) -> int:
    present = max(max(map(sum, values), default=0) for values in problem.inputs.values())
    if not present:
        raise InputError("there are no cumulants to correct")
    extra = 2 * problem.finite_size
    if order is None:
        with_means = bool(problem.means())
        order = max(present - extra, 1 if with_means else 2)
    order = limits.whole_number("the order", order, 1)
    if order == 1 and not problem.means():
        raise MissingCumulantError("order 1 asks for the means alone, and the input has none")
    enforce_index_limits(len(problem.names), order + extra)
    if extra and order + extra > present:
        raise MissingCumulantError(
            f"{problem.finite_size} finite-size term(s) at order {order} need input to order "
            f"{order + extra}, and the input stops at order {present}"
        )
    return order


def _require_variances(problem: Problem) -> None:
    """Without a variance there is nothing to correct, so not even `missing_zero` supplies it."""
    if problem.order == 1 and not problem.finite_size:
        return
    for place in problem.conserved:
        index = tuple(2 * entry for entry in unit_index(len(problem.names), place))
        if not any(index in values for values in problem.inputs.values()):
            raise MissingCumulantError(
                f"the input has no variance of the conserved quantity {problem.names[place]} "
                f"({problem.describe([(column, index) for column in problem.inputs])}); "
                "the correction divides by it, so `missing_zero=True` cannot stand in for it"
            )


def _needed(problem: Problem, column: str) -> Iterator[Index]:
    size, order = len(problem.names), problem.order
    free = [place not in problem.conserved for place in range(size)]
    indices = indices_up_to(size, order + 2 * problem.finite_size, lowest=2)
    if column != "out" and not problem.finite_size:
        return indices
    # Outside, only the charges matter (Sec. II B); and no power of t beyond `order` does.
    most = 0 if column == "out" else order
    return (index for index in indices if sum(map(mul, index, free)) <= most)


def _complete(problem: Problem, missing_zero: bool) -> Problem:
    inputs, absent, zero = {}, [], Rational(0)
    for column, given in problem.inputs.items():
        means = [] if column == "out" else list(indices_up_to(len(problem.names), 1))
        needed = [*filter(given.__contains__, means), *_needed(problem, column)]
        absent += [(column, index) for index in needed if index not in given]
        inputs[column] = {index: given.get(index, zero) for index in needed}
    absent.sort(key=lambda key: sum(key[1]))
    if absent and not missing_zero:
        raise MissingCumulantError(
            f"absent from the input: {problem.describe(absent)}. Supply what is absent, lower "
            "the order, or read it as zero with `missing_zero=True`"
        )
    return replace(problem, inputs=inputs, read_as_zero=tuple(absent))
