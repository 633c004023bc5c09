"""Floating point with many digits to spare, in a context of mpmath that nobody else uses."""

from collections.abc import Callable, Iterable
from itertools import accumulate
from operator import mul

from mpmath import MPContext

from samexact.numbers import Number, Rational

MP = MPContext()
MP.dps = 120
# Integrals are dear, and the models that need them lose only a few digits to cancellation.
_DIGITS_OF_INTEGRALS = 75
_SETTLED = MP.mpf(10) ** -34  # The change in the last halving, which leaves about its square.


def real(value: Rational | str) -> Number:
    """A rational as a number of `MP`."""
    value = Rational(value)
    return MP.mpf(int(value.numerator)) / int(value.denominator)


def exactly(value: Number) -> Rational:
    """The rational that a number of `MP` is."""
    mantissa, exponent = MP.frexp(value)
    return int(MP.ldexp(mantissa, MP.prec)) * Rational(2) ** (exponent - MP.prec)


def power_integrals(
    factors: Callable[[Number], tuple[Number, Number]], end: Number, powers: int
) -> list[Number]:
    """∫ w fᵏ from −`end` to `end` for k = 1 to `powers`, where `factors` gives the even w and f.

    The integrands must be analytic, and negligible at `end`. Halving the step of the trapezoid
    rule then doubles its digits. Unlike `mpmath.quad`, this takes all the powers in one pass.
    """

    def sums(nodes: Iterable[Number]) -> Number:
        rows = [accumulate([f] * powers, mul, initial=w) for w, f in map(factors, nodes)]
        return MP.matrix([MP.fsum(column) for column in zip(*rows, strict=True)][1:])

    with MP.workdps(_DIGITS_OF_INTEGRALS):
        panels, integrals = 1, end * sums([MP.zero])
        while True:
            step = end / (2 * panels)
            finer = integrals / 2 + 2 * step * sums(step * n for n in range(1, 2 * panels, 2))
            if all(abs(a / b - 1) < _SETTLED for a, b in zip(integrals, finer, strict=True)):
                return list(finer)
            panels, integrals = 2 * panels, finer
