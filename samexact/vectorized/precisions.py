"""The two floating-point arithmetics: doubles, and unevaluated sums of two doubles.

A pair is an array of two rows, high and low, with |low| ≤ 2⁻⁵³ |high|. It holds about 32 digits
on any processor, which `numpy.longdouble` does not.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from samexact.vectorized.tape import Doubles


class Precision(NamedTuple):
    """Functions that write their result to their last argument, and how well they round.

    A product or a reciprocal is off by at most `unit` times its size. A sum of x and y is off by
    at most `unit` (|x| + |y|), and by at most `unit` |x + y| if both are plain doubles.
    """

    unit: float
    rows: int
    add: Callable[..., Any]
    subtract: Callable[..., Any]
    multiply: Callable[..., Any]
    reciprocal: Callable[..., Any]
    absolute: Callable[..., Any]


def _two_sum(a: Doubles, b: Doubles) -> tuple[Doubles, Doubles]:
    """The rounded sum, and exactly what the rounding lost (Knuth)."""
    total = a + b
    from_b = total - a
    return total, (a - (total - from_b)) + (b - from_b)


def _halves(a: Doubles) -> tuple[Doubles, Doubles]:
    """Two numbers of 26 bits whose sum is `a` (Veltkamp)."""
    spread = a * (2.0**27 + 1)
    upper = spread - (spread - a)
    return upper, a - upper


def _two_product(a: Doubles, b: Doubles) -> tuple[Doubles, Doubles]:
    """The rounded product, and exactly what the rounding lost (Dekker)."""
    product, (a1, a2), (b1, b2) = a * b, _halves(a), _halves(b)
    return product, a1 * b1 - product + a1 * b2 + a2 * b1 + a2 * b2


def _store(larger: Doubles, smaller: Doubles, result: Doubles) -> None:
    """Their exact sum, as a pair."""
    high = np.add(larger, smaller, result[0])
    np.subtract(smaller, high - larger, result[1])


def _add(x: Doubles, y: Doubles, result: Doubles) -> None:
    total, lost = _two_sum(x[0], y[0])
    # After cancellation either part may be the larger one.
    result[0], result[1] = _two_sum(total, lost + (x[1] + y[1]))


def _subtract(x: Doubles, y: Doubles, result: Doubles) -> None:
    _add(x, -y, result)


def _multiply(x: Doubles, y: Doubles, result: Doubles) -> None:
    product, lost = _two_product(x[0], y[0])
    _store(product, lost + (x[0] * y[1] + x[1] * y[0]), result)


def _reciprocal(x: Doubles, result: Doubles) -> None:
    """One step of Newton's method from the reciprocal in doubles."""
    guess = 1 / x[0]
    product, lost = _two_product(x[0], guess)
    _store(guess, guess * (1 - product - lost - x[1] * guess), result)


def _absolute(x: Doubles, result: Doubles) -> None:
    np.abs(x[0], result)


DOUBLES = Precision(2.0**-53, 1, np.add, np.subtract, np.multiply, np.reciprocal, np.abs)
PAIRS = Precision(2.0**-101, 2, _add, _subtract, _multiply, _reciprocal, _absolute)
