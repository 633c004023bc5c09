"""The one kind of result, and the steps that take one and return one.

Forward the sequence is tilt, correct, fold. Backward it is ratios to cumulants, unfold, unthin,
uncorrect. A step is written once for any domain: rationals give its values, and duals carry the
errors along.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from samexact.algebra.composition import compose, decompose, products_of_composition
from samexact.algebra.stirling import products_of_stirling
from samexact.core.forms import UNIFORM_INVERSE
from samexact.core.jacobian import uniform_jacobian
from samexact.core.methods import solve
from samexact.core.problem import ALPHA, VOLUME, Problem
from samexact.core.propagation import Covariance, linearized
from samexact.cost import bits_at_order, enforce_cost
from samexact.cumulants import Values
from samexact.errors import MissingCumulantError
from samexact.indices import Index, index_text, indices_up_to
from samexact.io.dataset import RATIO, Record
from samexact.numbers import Number, Rational
from samexact.numbers.domain import Domain
from samexact.numbers.duals import DUALS, Dual
from samexact.numbers.rationals import RATIONALS
from samexact.pipeline.settings import Parameter
from samexact.transforms.thinning import thinned
from samexact.transforms.tilting import TaylorPlan


class Result(NamedTuple):
    """Cumulants, with all that is known of them. `place` names them in messages.

    `covariance` is that of the source's values, which stand in it under `column`, and of the
    parameters. It is None if nothing has an error. `linear` holds the values as duals, with their
    slopes by those inputs; it is None until a step has changed them, and it leaves out the
    finite-size terms.
    """

    labels: tuple[str, ...]
    place: str
    names: tuple[str, ...]
    values: Values
    column: str
    covariance: Covariance | None = None
    linear: Mapping[Index, Dual] | None = None
    notes: tuple[str, ...] = ()

    def duals(self) -> Mapping[Index, Dual]:
        """Return the values with their slopes by the inputs that have errors."""
        if self.linear is not None:
            return self.linear
        uncertain = {key for pair in self.covariance or () for key in pair}
        return {
            n: Dual.variable(x, (self.column, n)) if (self.column, n) in uncertain else Dual(x, {})
            for n, x in self.values.items()
        }

    def noting(self, *notes: str) -> "Result":
        return self._replace(notes=(*self.notes, *notes))


class ChainStep(Protocol):
    def __call__(self, result: Result) -> Result: ...


class Transform:
    """A step that is one formula for the values and for their slopes."""

    def transform(self, cumulants: Values, domain: Domain) -> Values:
        raise NotImplementedError

    def __call__(self, result: Result) -> Result:
        linear = None if result.covariance is None else self.transform(result.duals(), DUALS)
        return result._replace(values=self.transform(result.values, RATIONALS), linear=linear)


class Conservation(NamedTuple):
    """The correction or its inverse. The result takes the place of `problem`'s first column."""

    problem: Problem
    method: str = "partitions"

    def problem_for(self, cumulants: Values) -> Problem:
        """Put in new values. Those that are absent were read as zero when it was posed."""
        problem = self.problem
        first = problem.form.columns[0]
        values = {n: cumulants.get(n, x) for n, x in problem.inputs[first].items()}
        return problem._replace(inputs={**problem.inputs, first: values})

    def at(self, alpha: Rational) -> "Conservation":
        if alpha is self.problem.alpha:
            return self
        return Conservation(self.problem._replace(alpha=alpha), self.method)

    def __call__(self, result: Result) -> Result:
        problem = self.problem_for(result.values)
        values = solve(problem, self.method)
        linear = None if result.covariance is None else _with_slopes(problem, values, result)
        return result._replace(names=problem.observed_names, values=values, linear=linear)


def _with_slopes(problem: Problem, values: Values, given: Result) -> dict[Index, Dual]:
    if problem.finite_size:
        problem = problem._replace(finite_size=0)
        values = solve(problem)
    covariance = given.covariance or {}
    if problem.form is UNIFORM_INVERSE or any((key, key) in covariance for key in (ALPHA, VOLUME)):
        linear = {n: Dual(values[n], row) for n, row in uniform_jacobian(problem, values).items()}
    else:
        linear = linearized(problem, values)
    if given.linear is None:
        return linear
    return {n: _chained(x, given.column, given.linear) for n, x in linear.items()}


def _chained(result: Dual, first: str, inputs: Values) -> Dual:
    """Apply the chain rule, where the `inputs` of the column `first` have slopes themselves."""
    others = {key: slope for key, slope in result.slopes.items() if key[0] != first}
    terms = (
        inputs[n] * slope
        for (column, n), slope in result.slopes.items()
        if column == first and n in inputs
    )
    return Dual(result.value, sum(terms, Dual(result.value, others)).slopes)


class Chain(NamedTuple):
    """One problem from its source to its result. This is what a worker is sent."""

    given: Result
    before: tuple[ChainStep, ...]
    conservation: Conservation
    after: tuple[ChainStep, ...] = ()

    @property
    def is_relative(self) -> bool:
        """Whether the source gave ratios alone, so that the size of the system is not known."""
        return any(isinstance(x, FromRatios) and x.unit is not None for x in self.before)

    def run(self) -> Result:
        return through((*self.before, self.conservation, *self.after), self.given)


def through(steps: Iterable[ChainStep], result: Result) -> Result:
    for step in steps:
        result = step(result)
    return result


@dataclass(frozen=True)
class Tilting(Transform):
    """Goes to another chemical potential. `shifts` holds the change in μ/T of each quantity."""

    plan: TaylorPlan
    shifts: tuple[Rational, ...]

    def transform(self, cumulants: Values, domain: Domain) -> Values:
        return self.plan.tilted(cumulants, list(map(domain.convert, self.shifts)), domain)

    def enforce_cost(self, given: Values, runs: int) -> None:
        bits = bits_at_order(self.plan.highest, self.shifts, given)
        enforce_cost(runs * self.plan.products, bits)


@dataclass(frozen=True)
class Folding(Transform):
    """Adds the fluctuations of the number W of participants, or with `undoes` removes them."""

    participants: tuple[Parameter, ...]  # The cumulants of W.
    size: int  # The number of quantities.
    order: int
    undoes: bool = False

    def transform(self, cumulants: Values, domain: Domain) -> Values:
        # W/⟨W⟩ multiplies the generating function of the system at ⟨W⟩.
        numbers = [each.in_domain(domain) for each in self.participants[: self.order]]
        relative: Values = {(k,): x / numbers[0] ** k for k, x in enumerate(numbers, start=1)}
        system = _completed(cumulants, self.size, self.order, domain)
        if self.undoes:
            return decompose(relative, system, self.order, domain)
        folded = compose(relative, [system], self.order, domain)
        return {n: folded[n] for n in cumulants}

    def enforce_cost(self, given: Values, runs: int) -> None:
        numbers = [each.value for each in self.participants]
        products = products_of_composition(self.size, self.order)
        enforce_cost(runs * products, bits_at_order(self.order, numbers, given))


@dataclass(frozen=True)
class Unthinning(Transform):
    """Goes from the particles that were counted to all. Each quantity has its own fraction."""

    fractions: tuple[Parameter, ...]
    order: int

    def transform(self, cumulants: Values, domain: Domain) -> Values:
        counted = _completed(cumulants, len(self.fractions), self.order, domain)
        return thinned(counted, [1 / q.in_domain(domain) for q in self.fractions])

    def enforce_cost(self, given: Values, runs: int) -> None:
        bits = bits_at_order(self.order, [q.value for q in self.fractions], given)
        enforce_cost(runs * 2 * products_of_stirling(len(self.fractions), self.order), bits)


def _completed(cumulants: Values, size: int, order: int, domain: Domain) -> dict[Index, Number]:
    """Fill in zeros for what is absent. The plan has checked that the user allowed them."""
    return {n: cumulants.get(n, domain.zero) for n in indices_up_to(size, order)}


class MeasuredRatio(NamedTuple):
    """The published `value` of the cumulant at `top` over that at `bottom`."""

    top: Index
    bottom: Index
    value: Rational


@dataclass(frozen=True)
class FromRatios(Transform):
    """Turns published ratios into cumulants.

    Each of `used`, in turn, gives a new cumulant from one that is known. Where ratios are all
    that is known, the cumulant at `unit` is taken as 1.
    """

    used: tuple[MeasuredRatio, ...]
    unused: tuple[MeasuredRatio, ...]
    unit: Index | None = None

    def transform(self, cumulants: Values, domain: Domain) -> Values:
        known = dict(cumulants) if self.unit is None else {self.unit: domain.one}
        for top, bottom, value in self.used:
            ratio = Dual.variable(value, (RATIO, top + bottom)) if domain is DUALS else value
            if bottom in known:
                known[top] = known[bottom] * ratio
            else:
                known[bottom] = known[top] / ratio
        return known

    def __call__(self, result: Result) -> Result:
        if not self.used:
            return result.noting(
                "the cumulants are used and not their ratios; see `from_ratios=True`"
            )
        if self.unused:
            listed = ", ".join(f"{index_text(x.top)}/{index_text(x.bottom)}" for x in self.unused)
            result = result.noting(
                f"these ratios add no cumulant to the others, and are not used: {listed}"
            )
        return super().__call__(result)


def from_ratios(record: Record, variance: Index, ratios_alone: bool) -> FromRatios:
    """Choose the ratios that supply what the measured cumulants lack.

    `variance` is the index of a conserved charge's variance, without which nothing can be solved.
    """
    ratios = [MeasuredRatio(top, bottom, x) for (top, bottom), x in record.ratios.items()]
    used, reached = _links(ratios, () if ratios_alone else record.inputs["ce"])
    unit = None
    if variance not in reached:
        unit, (used, reached) = variance, _links(ratios, [variance])
        if not used:
            raise MissingCumulantError(
                f"no ratio relates another order to the variance, of order {index_text(variance)}, "
                "on which every result depends; add one, such as C4/C2"
            )
    return FromRatios(tuple(used), tuple(x for x in ratios if x not in used), unit)


def _links(
    ratios: list[MeasuredRatio], start: Collection[Index]
) -> tuple[list[MeasuredRatio], set[Index]]:
    """Find the ratios that lead from the cumulants at `start` to others, and all that they reach.

    The search is breadth first, so each cumulant takes as few ratios, and errors, as it can.
    """
    used: list[MeasuredRatio] = []
    reached, count = set(start), -1
    while count < len(used):
        count, known = len(used), set(reached)
        for ratio in ratios:
            upward = ratio.bottom in known and ratio.top not in reached
            if upward or (ratio.top in known and ratio.bottom not in reached and ratio.value):
                used.append(ratio)
                reached |= {ratio.top, ratio.bottom}
    return used, reached
