"""MPFR's floats, to measure what a program in floating point keeps. No result comes from them."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import gmpy2

from samexact.numbers import Number, Rational
from samexact.numbers.conversion import exact_value
from samexact.numbers.domain import Domain

IEEE_WIDTHS = {"single": 32, "double": 64, "quadruple": 128}


class Floats(Domain):
    """An IEEE format by name, with its range, or a number of bits with no bound on the range."""

    def __init__(self, precision: str | int) -> None:
        super().__init__(gmpy2.mpfr(1))
        self._context: Any = (
            gmpy2.ieee(IEEE_WIDTHS[precision])
            if isinstance(precision, str)
            else gmpy2.context(precision=precision)
        )
        self.bits = int(self._context.precision)

    @contextmanager
    def rounding(self) -> Iterator[Any]:
        """Convert and compute inside this block. It yields the flags `overflow` and `underflow`."""
        with self._context.copy():
            yield gmpy2.get_context()

    def convert(self, number: Number) -> Number:
        return gmpy2.mpfr(exact_value(number))

    def export(self, number: Number) -> Rational | None:
        """The exact value, or None for an infinity or a NaN."""
        return Rational(number) if number.is_finite() else None
