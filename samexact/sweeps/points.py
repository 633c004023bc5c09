"""One point of a sweep, and its solution with the slopes that carry the errors."""

from collections.abc import Iterable
from typing import NamedTuple

from samexact.core.forms import UNIFORM_INVERSE
from samexact.core.jacobian import uniform_jacobian
from samexact.core.methods import solve
from samexact.core.problem import ALPHA, Problem
from samexact.core.propagation import Covariance, linearized
from samexact.cumulants import Values
from samexact.indices import Index
from samexact.numbers import Number, Rational
from samexact.numbers.domain import Domain
from samexact.numbers.duals import DUALS, Dual
from samexact.numbers.rationals import RATIONALS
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


class PointSolution(NamedTuple):
    """`values` are the results, and `linear` has them as duals, whose slopes carry the errors.

    `linear` is empty if the input has no errors, and it leaves out the finite-size terms.
    """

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
    uncertain = {key for pair in covariance for key in pair}
    if problem.form is UNIFORM_INVERSE or (problem.form.is_uniform and ALPHA in uncertain):
        linear = {n: Dual(values[n], row) for n, row in uniform_jacobian(problem, values).items()}
    else:
        linear = linearized(problem, values)
    if not route.before:
        return linear
    first = problem.form.columns[0]
    given = {
        n: Dual.variable(x, (first, n)) if (first, n) in uncertain else Dual(x, {})
        for n, x in route.given.items()
    }
    staged = through(route.before, given, DUALS)
    return {n: _chained(x, first, staged) for n, x in linear.items()}


def _chained(result: Dual, first: str, staged: Values) -> Dual:
    """From slopes by the `staged` inputs of the column `first` to slopes by their sources."""
    others = {key: slope for key, slope in result.slopes.items() if key[0] != first}
    terms = (
        staged[n] * slope
        for (column, n), slope in result.slopes.items()
        if column == first and n in staged
    )
    return Dual(result.value, sum(terms, Dual(result.value, others)).slopes)
