"""The one kind of result, and the steps that take one and return one.

Forward the sequence is tilt, correct, fold. Backward it is the steps of measurements.py, then
unfold, unthin, net number and uncorrect. A step is written once for any domain: rationals give its
values, and duals carry the errors along.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from samexact.algebra.composition import compose, decompose, products_of_composition
from samexact.algebra.stirling import products_of_stirling
from samexact.core.cost import estimate, is_tiny
from samexact.core.digits import solve_to_digits
from samexact.core.forms import UNIFORM_INVERSE
from samexact.core.jacobian import uniform_jacobian
from samexact.core.methods import solve
from samexact.core.problem import ALPHA, VOLUME, Problem
from samexact.core.propagation import Covariance, linearized
from samexact.cost import bits_at_order, enforce_cost
from samexact.cumulants import Values
from samexact.indices import Index, indices_up_to, output_rank
from samexact.numbers import Number, Rational
from samexact.numbers.domain import Domain
from samexact.numbers.duals import DUALS, Dual
from samexact.numbers.rationals import RATIONALS
from samexact.pipeline.settings import Parameter
from samexact.transforms.antiparticles import solve_net_inverse
from samexact.transforms.thinning import thinned
from samexact.transforms.tilting import TaylorPlan


class Result(NamedTuple):
    """Cumulants, with all that is known of them. `place` names them in messages.

    `covariance` is that of the source's values, which stand in it under `column`, and of the
    parameters. It is None if nothing has an error. `linear` holds the values as duals, with their
    slopes by those inputs; it is None until a step has changed them, and it leaves out the
    finite-size terms. `is_derived` says that a step has changed the values.
    """

    labels: tuple[str, ...]
    place: str
    names: tuple[str, ...]
    values: Values
    column: str
    covariance: Covariance | None = None
    linear: Mapping[Index, Dual] | None = None
    notes: tuple[str, ...] = ()
    is_derived: bool = False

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
    """A step with one formula, which runs on rationals for values and on duals for errors."""

    def transform(self, cumulants: Values, domain: Domain) -> Values:
        raise NotImplementedError

    def __call__(self, result: Result) -> Result:
        values = self.transform(result.values, RATIONALS)
        linear = None if result.covariance is None else self.transform(result.duals(), DUALS)
        return result._replace(values=values, linear=linear, is_derived=True)


class Conservation(NamedTuple):
    """The correction or its inverse. The result takes the place of `problem`'s first column.

    `net` holds the fraction q and the ratio R of antiparticles, for the inverse of a net number.
    With `digits`, the values serve only to be rounded to that many digits (core/digits.py).
    """

    problem: Problem
    method: str = "partitions"
    net: tuple[Parameter, Parameter] | None = None
    digits: int | None = None

    def problem_for(self, cumulants: Values) -> Problem:
        """Put `cumulants` into the problem. Any that they lack keep the zero that was posed."""
        problem = self.problem
        first = problem.form.columns[0]
        values = {n: cumulants.get(n, x) for n, x in problem.inputs[first].items()}
        return problem._replace(inputs={**problem.inputs, first: values})

    def at(self, alpha: Rational) -> "Conservation":
        if alpha is self.problem.alpha:
            return self
        return Conservation(self.problem._replace(alpha=alpha), self.method, self.net, self.digits)

    def __call__(self, result: Result) -> Result:
        # The source's own values are those that the problem was posed with.
        problem = self.problem_for(result.values) if result.is_derived else self.problem
        if self.net:
            values = solve_net_inverse(problem, self.net[0].value, self.net[1].value, self.method)
        elif self.digits and not is_tiny(problem):
            cost = estimate(problem, self.digits)
            values = solve_to_digits(problem, self.digits, cost, self.method)
        else:
            values = solve(problem, self.method)
        linear = None
        if result.covariance is not None:
            linear = (
                self._net_with_slopes(result) if self.net else _with_slopes(problem, values, result)
            )
        labels, place, _, _, column, covariance, _, notes, _ = result  # `_replace` is slow.
        names = problem.observed_names
        return Result(labels, place, names, values, column, covariance, linear, notes, True)

    def _net_with_slopes(self, result: Result) -> dict[Index, Dual]:
        problem = self.problem_for(result.duals())
        alpha, volume = Dual.variable(problem.alpha, ALPHA), Dual.variable(problem.volume, VOLUME)
        q, ratio = (each.in_domain(DUALS) for each in self.net or ())
        return solve_net_inverse(
            problem._replace(alpha=alpha, volume=volume).convert(DUALS), q, ratio
        )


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
    """One problem from its source to its result. This is what a worker is sent.

    Without `conservation` the cumulants are shown as they are, and `after` is a `Truncation`. With
    `is_relative` the source gave ratios alone, so that the size of the system is not known.
    """

    given: Result
    before: tuple[ChainStep, ...]
    conservation: Conservation | None
    after: tuple[ChainStep, ...] = ()
    is_relative: bool = False

    @property
    def problem(self) -> Problem:
        assert self.conservation is not None
        return self.conservation.problem

    def indices(self) -> Sequence[Index]:
        """List the cumulants that the result will have, without solving for them."""
        if self.conservation is None:
            (truncation,) = self.after
            assert isinstance(truncation, Truncation)
            return truncation.kept
        problem = self.problem
        return [*problem.given_means(), *indices_up_to(len(problem.observed), problem.order, 2)]

    def with_errors(self, covariance: Covariance | None) -> "Chain":
        if covariance is self.given.covariance:
            return self
        return self._replace(given=self.given._replace(covariance=covariance))

    def run(self) -> Result:
        result = through(self.before, self.given)
        return through(self.after, self.conservation(result) if self.conservation else result)


def through(steps: Iterable[ChainStep], result: Result) -> Result:
    for step in steps:
        result = step(result)
    return result


@dataclass(eq=False, repr=False)
class Tilting(Transform):
    """Goes to another chemical potential. `shifts` holds the change in μ/T of each quantity."""

    plan: TaylorPlan
    shifts: tuple[Rational, ...]

    def transform(self, cumulants: Values, domain: Domain) -> Values:
        return self.plan.tilted(cumulants, list(map(domain.convert, self.shifts)), domain)

    def enforce_cost(self, given: Values, runs: int) -> None:
        bits = bits_at_order(self.plan.highest, self.shifts, given)
        enforce_cost(runs * self.plan.products, bits)


@dataclass(eq=False, repr=False)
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


@dataclass(eq=False, repr=False)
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


@dataclass(eq=False, repr=False)
class Truncation(Transform):
    """Keeps the cumulants at the indices `kept`."""

    kept: Sequence[Index]

    @classmethod
    def up_to(cls, order: int | None, indices: Iterable[Index]) -> "Truncation":
        """Keep those up to an order, or all, in the sequence of every output."""
        return cls(sorted((n for n in indices if not order or sum(n) <= order), key=output_rank))

    def transform(self, cumulants: Values, domain: Domain) -> Values:
        return {n: cumulants[n] for n in self.kept}


def _completed(cumulants: Values, size: int, order: int, domain: Domain) -> dict[Index, Number]:
    """Fill in zeros for what is absent. The plan has checked that the user allowed them."""
    return {n: cumulants.get(n, domain.zero) for n in indices_up_to(size, order)}
