"""From the errors of the inputs to those of results and ratios, to first order."""

from collections.abc import Mapping, Sequence

from samexact.algebra.bell import dot
from samexact.core.jacobian import Gradient, jacobian
from samexact.core.methods.replay import is_small, replayed
from samexact.core.problem import InputKey, Problem
from samexact.cumulants import Values
from samexact.errors import InputError
from samexact.indices import Index
from samexact.numbers import Number, Rational
from samexact.numbers.conversion import from_flint, to_flint
from samexact.numbers.duals import Dual
from samexact.numbers.rounding import rounded

# Each unordered pair of inputs stands once.
Covariance = Mapping[tuple[InputKey, InputKey], Rational]
Slopes = Mapping[InputKey, Rational]

# A longer slope is rounded, so that a matrix of covariances can be written and read again.
_LONGEST_SLOPE_BITS = 2000
_SLOPE_DIGITS = 60
_FEW_SLOPES = 50  # For so few, it does not pay to load FLINT.


def linearized(problem: Problem, results: Values) -> dict[Index, Dual]:
    """The `results` of a rational problem without finite-size terms, with their slopes.

    The uniform inverse is no stationary value, so it takes `uniform_jacobian` instead.
    """
    if not is_small(problem):
        return {n: Dual(results[n], row) for n, row in jacobian(problem).items()}
    rows: dict[Index, dict[InputKey, Rational]] = {n: {} for n in results}
    for (n, key), slope in replayed(_jacobian_entries, problem).items():
        rows[n][key] = slope
    return {n: Dual(results[n], row) for n, row in rows.items()}


def _jacobian_entries(problem: Problem) -> dict[tuple[Index, InputKey], Number]:
    return {(n, key): x for n, row in jacobian(problem).items() for key, x in row.items()}


def ratio_gradient(
    top: Rational, top_gradient: Slopes, bottom: Rational, bottom_gradient: Slopes
) -> Gradient:
    """The quotient rule, so that what numerator and denominator share cancels in the error."""
    ratio = top / bottom
    return {
        key: (top_gradient.get(key, 0) - ratio * bottom_gradient.get(key, 0)) / bottom
        for key in {*top_gradient, *bottom_gradient}
    }


def variance(gradient: Slopes, covariance: Covariance) -> Rational:
    total = Rational(0)
    for (first, second), value in covariance.items():
        if first in gradient and second in gradient:
            total += gradient[first] * gradient[second] * value * (1 if first == second else 2)
    if total < 0:
        raise InputError(
            "the covariance of the inputs gives a result a negative variance, "
            "so it is not a covariance matrix"
        )
    return total


def covariance_matrix(gradients: Sequence[Slopes], covariance: Covariance) -> list[list[Rational]]:
    """Find the covariance of every two results, J C Jᵀ. It stays positive if J is rounded."""

    def shortened(slope: Rational) -> Rational:
        is_long = slope.denominator.bit_length() > _LONGEST_SLOPE_BITS
        return rounded(slope, _SLOPE_DIGITS) if is_long else slope

    zero = Rational(0)
    places = {key: n for n, key in enumerate({key for pair in covariance for key in pair})}
    slopes = [[shortened(x.get(key, zero)) for key in places] for x in gradients]
    inputs = {}
    for (first, second), value in covariance.items():
        i, j = places[first], places[second]
        inputs[i, j] = inputs[j, i] = value
    if len(slopes) * len(places) <= _FEW_SLOPES:
        halves = [[zero] * len(places) for _ in slopes]
        for half, row in zip(halves, slopes, strict=True):
            for (i, j), value in inputs.items():
                half[j] += row[i] * value
        return [[dot(half, row, zero) for row in slopes] for half in halves]
    from flint import fmpq_mat

    outer = fmpq_mat([list(map(to_flint, row)) for row in slopes])
    inner = fmpq_mat(len(places), len(places))
    for place, value in inputs.items():
        inner[place] = to_flint(value)
    return [list(map(from_flint, row)) for row in (outer * inner * outer.transpose()).tolist()]
