"""One point of a sweep, and its solution with the slopes that carry the errors."""

from collections.abc import Iterable
from typing import NamedTuple

from samexact.core.methods import solve
from samexact.core.problem import Problem
from samexact.core.propagation import Covariance, linearized
from samexact.cumulants import Values
from samexact.indices import Index
from samexact.numbers import Number, Rational
from samexact.numbers.domain import Domain
from samexact.numbers.duals import DUALS, Dual
from samexact.numbers.rationals import RATIONALS
from samexact.sweeps.parameters import ALPHA
from samexact.sweeps.stages import Stage


class Route(NamedTuple):
    """The stages from `given`, the file's first value column, to a problem; and those after it.

    With `is_relative` the file gave ratios alone, and only ratios of the results mean anything.
    """

    given: Values
    before: tuple[Stage, ...] = ()
    after: tuple[Stage, ...] = ()
    is_relative: bool = False


class Point(NamedTuple):
    """One problem of a sweep. `labels` follow `Sweep.label_names`; `place` names it in errors.

    `problem` is what the stages before it have made of the file's values. `covariance` is that
    of the file's own values and of the parameters.
    """

    labels: tuple[str, ...]
    place: str
    problem: Problem
    covariance: Covariance | None
    route: Route

    @property
    def solves_in_duals(self) -> bool:
        """Whether the errors need more than the Jacobian of a stationary value."""
        form = self.problem.form
        return (form.is_uniform and form.is_inverse) or (ALPHA, ALPHA) in (self.covariance or ())


class PointSolution(NamedTuple):
    """The results, and if there are errors, the same without finite-size terms but with slopes."""

    values: dict[Index, Rational]
    linear: dict[Index, Dual]


def solve_point(point: Point, method: str = "partitions") -> PointSolution:
    values, after = solve(point.problem, method), point.route.after
    linear = {} if point.covariance is None else _with_slopes(point, point.covariance, values)
    if after:
        values = through(after, values, RATIONALS)
        linear = linear and through(after, linear, DUALS)
    return PointSolution(values, linear)


def through(stages: Iterable[Stage], cumulants: Values, domain: Domain) -> dict[Index, Number]:
    for stage in stages:
        cumulants = stage(cumulants, domain)
    return dict(cumulants)


def with_first_column(problem: Problem, cumulants: Values) -> Problem:
    """With new values for the inputs of the first column. Those that are absent were zero."""
    first = problem.form.columns[0]
    values = {n: cumulants.get(n, x) for n, x in problem.inputs[first].items()}
    return problem._replace(inputs={**problem.inputs, first: values})


def _with_slopes(point: Point, covariance: Covariance, values: Values) -> dict[Index, Dual]:
    problem, route = point.problem, point.route
    if problem.finite_size:
        problem = problem._replace(finite_size=0)
        values = solve(problem)
    if not (route.before or point.solves_in_duals):
        return linearized(problem, values)
    uncertain = {key for pair in covariance for key in pair}

    def as_duals(column: str, numbers: Values) -> dict[Index, Dual]:
        return {
            n: Dual.variable(x, (column, n)) if (column, n) in uncertain else Dual(x, {})
            for n, x in numbers.items()
        }

    first = problem.form.columns[0]
    duals = problem._replace(inputs={c: as_duals(c, x) for c, x in problem.inputs.items()})
    if route.before:
        duals = with_first_column(duals, through(route.before, as_duals(first, route.given), DUALS))
    if not point.solves_in_duals:
        return {n: _chained(x, duals) for n, x in linearized(problem, values).items()}
    if ALPHA in uncertain:
        duals = duals._replace(alpha=Dual.variable(problem.alpha, ALPHA))
    return solve(duals.convert(DUALS))


def _chained(result: Dual, duals: Problem) -> Dual:
    """From slopes by the problem's inputs to slopes by what those were made from."""
    terms = (duals.inputs[column][n] * slope for (column, n), slope in result.slopes.items())
    return Dual(result.value, sum(terms, DUALS.zero).slopes)
