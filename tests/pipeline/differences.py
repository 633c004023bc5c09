"""Errors by finite differences, to compare with those that the product carries analytically."""

from fractions import Fraction
from math import sqrt

STEP = Fraction(1, 10**30)


def propagated(function, values, errors):
    """The first-order error of `function(*values)`, whose arguments are independent."""
    values = list(map(Fraction, values))
    centre, square = function(*values), 0
    for place, error in enumerate(errors):
        moved = [x + STEP * (k == place) for k, x in enumerate(values)]
        square += ((function(*moved) - centre) / STEP * Fraction(error)) ** 2
    return sqrt(square)
