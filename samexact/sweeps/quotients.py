"""The value and the variance of a ratio of results, and its limit where α = 0 or 1 gives 0/0."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from samexact.core.cost import estimate
from samexact.core.propagation import Covariance, ratio_gradient, variance
from samexact.cost import enforce_seconds
from samexact.indices import Index
from samexact.numbers import Number, Rational
from samexact.numbers.duals import Dual
from samexact.sweeps.points import Point, PointSolution, solve_point
from samexact.sweeps.ratios import Ratio


class Quotient(NamedTuple):
    """None stands for a value that does not exist, or a variance that is not known."""

    value: Rational | None
    variance: Rational | None = None
    is_limit: bool = False


def quotients(point: Point, solution: PointSolution, ratios: Sequence[Ratio]) -> list[Quotient]:
    values, linear = solution
    near: list[PointSolution] = []
    found = []
    for top, bottom, _ in ratios:
        if values[bottom]:
            spread = _variance(linear[top], linear[bottom], point.covariance) if linear else None
            found.append(Quotient(values[top] / values[bottom], spread))
        elif values[top] or not _is_at_edge(point):
            found.append(Quotient(None))
        else:
            near = near or _solutions_beside(point, ratios)
            found.append(_limit(top, bottom, near, point.covariance))
    return found


def _is_at_edge(point: Point) -> bool:
    return point.problem.form.is_uniform and point.problem.alpha in (0, 1)


def _variance(top: Dual, bottom: Dual, covariance: Covariance | None) -> Rational | None:
    if covariance is None or not bottom.value:
        return None
    gradient = ratio_gradient(top.value, top.slopes, bottom.value, bottom.slopes)
    return variance(gradient, covariance)


def _solutions_beside(point: Point, ratios: Sequence[Ratio]) -> list[PointSolution]:
    """The solutions at α, α + 1, α + 2, …, from which the results follow as polynomials in α.

    A cumulant of order n has degree n in α, with or without finite-size terms and participants.
    So n + 1 values fix it, even outside [0, 1].
    """
    degree = max(sum(index) for ratio in ratios for index in (ratio.top, ratio.bottom))
    problem = point.problem._replace(order=degree)
    cost = estimate(point.problem)._replace(order=degree)
    enforce_seconds((degree + 1) * (cost.with_jacobian() if point.covariance else cost).seconds)
    return [
        solve_point(point._replace(problem=problem._replace(alpha=problem.alpha + step)))
        for step in range(degree + 1)
    ]


def _limit(
    top: Index, bottom: Index, near: Sequence[PointSolution], covariance: Covariance | None
) -> Quotient:
    """L'Hôpital's rule: the ratio of the coefficients of the denominator's lowest power."""
    above, below = (_interpolate([each.values[n] for each in near]) for n in (top, bottom))
    power = next((k for k, coefficient in enumerate(below) if coefficient), None)
    if power is None or any(above[:power]):
        return Quotient(None)
    limit = Quotient(above[power] / below[power], is_limit=True)
    if covariance is None:
        return limit
    above, below = (_interpolate([each.linear[n] for each in near]) for n in (top, bottom))
    if any(x.value or variance(x.slopes, covariance) for x in (*above[:power], *below[:power])):
        return limit  # Within the errors a lower power takes over, so the limit jumps.
    return limit._replace(variance=_variance(above[power], below[power], covariance))


def _interpolate(samples: list[Number]) -> list[Number]:
    """The coefficients, lowest first, of the polynomial with these values at 0, 1, 2, …."""
    differences = []
    for k in range(1, len(samples) + 1):
        differences.append(samples[0])
        samples = [(b - a) * Rational(1, k) for a, b in pairwise(samples)]
    coefficients: list[Number] = []
    for node, difference in reversed(list(enumerate(differences))):
        pairs = zip([difference, *coefficients], [*coefficients, 0], strict=True)
        coefficients = [shifted - kept * node for shifted, kept in pairs]
    return coefficients
