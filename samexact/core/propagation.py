"""From the errors of the inputs to those of results and ratios, to first order."""

from collections.abc import Mapping

from samexact.core.jacobian import Gradient
from samexact.core.problem import InputKey, Inputs
from samexact.errors import InputError
from samexact.numbers import Rational

# Each unordered pair of inputs stands once.
Covariance = Mapping[tuple[InputKey, InputKey], Rational]


def independent(errors: Inputs) -> Covariance:
    return {
        ((column, index), (column, index)): error * error
        for column, values in errors.items()
        for index, error in values.items()
    }


def ratio_gradient(
    top: Rational, top_gradient: Gradient, bottom: Rational, bottom_gradient: Gradient
) -> Gradient:
    """The quotient rule, so that what numerator and denominator share cancels in the error."""
    ratio = top / bottom
    return {
        key: (top_gradient.get(key, 0) - ratio * bottom_gradient.get(key, 0)) / bottom
        for key in top_gradient | bottom_gradient
    }


def variance(gradient: Gradient, covariance: Covariance) -> Rational:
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
