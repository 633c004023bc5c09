"""The floating-point arithmetics: doubles, x86's 80-bit numbers, and sums of two doubles.

A pair is an array of two rows, high and low, with |low| ≤ 2⁻⁵³ |high|. It holds about 32 digits
on any processor, but each of its operations takes some twenty passes.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from samexact.vectorized.tape import FloatArray, Storage


class Precision(NamedTuple):
    """Functions that write their result to their last argument, and how well they round.

    A product or a reciprocal is off by at most `unit` times its size. A sum of x and y is off by
    at most `unit` (|x| + |y|), and by at most `unit` |x + y| if both are plain doubles.
    """

    unit: float
    storage: Storage
    add: Callable[..., Any]
    subtract: Callable[..., Any]
    multiply: Callable[..., Any]
    reciprocal: Callable[..., Any]
    # These write doubles: |x|, the double nearest to x, and the distance of x to that.
    absolute: Callable[..., Any]
    nearest: Callable[..., Any]
    distance: Callable[..., Any]


def _two_sum(a: FloatArray, b: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The rounded sum, and exactly what the rounding lost (Knuth)."""
    total = a + b
    from_b = total - a
    return total, (a - (total - from_b)) + (b - from_b)


def _halves(a: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Two numbers of 26 bits whose sum is `a` (Veltkamp)."""
    spread = a * (2.0**27 + 1)
    upper = spread - (spread - a)
    return upper, a - upper


def _two_product(a: FloatArray, b: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The rounded product, and exactly what the rounding lost (Dekker)."""
    product, (a1, a2), (b1, b2) = a * b, _halves(a), _halves(b)
    return product, a1 * b1 - product + a1 * b2 + a2 * b1 + a2 * b2


def _store(larger: FloatArray, smaller: FloatArray, result: FloatArray) -> None:
    """Their exact sum, as a pair."""
    high = np.add(larger, smaller, result[0])
    np.subtract(smaller, high - larger, result[1])


def _add(x: FloatArray, y: FloatArray, result: FloatArray) -> None:
    total, lost = _two_sum(x[0], y[0])
    # After cancellation either part may be the larger one.
    result[0], result[1] = _two_sum(total, lost + (x[1] + y[1]))


def _subtract(x: FloatArray, y: FloatArray, result: FloatArray) -> None:
    _add(x, -y, result)


def _multiply(x: FloatArray, y: FloatArray, result: FloatArray) -> None:
    product, lost = _two_product(x[0], y[0])
    _store(product, lost + (x[0] * y[1] + x[1] * y[0]), result)


def _reciprocal(x: FloatArray, result: FloatArray) -> None:
    """One step of Newton's method from the reciprocal in doubles."""
    guess = 1 / x[0]
    product, lost = _two_product(x[0], guess)
    _store(guess, guess * (1 - product - lost - x[1] * guess), result)


def _absolute(x: FloatArray, result: FloatArray) -> None:
    np.abs(x[0], result)


def _high(x: FloatArray, result: FloatArray) -> None:
    result[:] = x[0]


def _size_of_low(x: FloatArray, result: FloatArray) -> None:
    np.abs(x[1], result)


def _distance_to_double(x: NDArray[np.floating[Any]], result: FloatArray) -> None:
    np.abs(x - x.astype(np.float64), result)


_PLAIN = np.add, np.subtract, np.multiply, np.reciprocal, np.abs, np.positive, _distance_to_double
_PAIRED = _add, _subtract, _multiply, _reciprocal, _absolute, _high, _size_of_low

DOUBLES = Precision(2.0**-53, Storage.DOUBLE, *_PLAIN)
EXTENDED = Precision(2.0**-64, Storage.EXTENDED, *_PLAIN)
PAIRS = Precision(2.0**-101, Storage.PAIR, *_PAIRED)


def is_sound(precision: Precision) -> bool:
    """Whether it rounds to nearest, underflows gradually, and flags overflow and underflow.

    The proof needs all that. WebAssembly has no flags, and a library that was built with
    -ffast-math may switch off gradual underflow for the whole process. `numpy.longdouble` has 64
    bits only on x86; elsewhere it is a double, or slower than a pair.
    """
    dtype, unit = (np.longdouble, 2.0**-64) if precision is EXTENDED else (np.float64, 2.0**-53)
    raised = []
    with np.errstate(all="call", call=lambda kind, _: raised.append(kind)):
        products = np.multiply(
            [1e-300, 1e300, 5e-324], [1e-300, 1e300, 3], np.empty(3), dtype=dtype
        )
        beyond_one = np.add(1, [unit / 2, 3 * unit / 2], dtype=dtype) - 1
    return (
        sorted(raised) == ["overflow", "underflow"]
        and products.view(np.int64)[2] == 3
        and beyond_one.tolist() == [0, 2 * unit]
    )
