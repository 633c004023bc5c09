"""Proved digits of irrational results, none of which may be passed off as zero."""

from collections.abc import Callable, Mapping
from typing import Any

import flint
from flint import arb

from samexact.errors import SamexactError
from samexact.numbers import Rational
from samexact.numbers.balls import flint_settings, prove_digits
from samexact.numbers.domain import AnyKey
from samexact.numbers.evaluation import intervals_to_mpf


def binary_exponent(value: Rational) -> int:
    """The binary logarithm of a positive number of any size, to within 1."""
    return int(value.numerator.bit_length() - value.denominator.bit_length())


def proved(
    compute: Callable[[int], Mapping[AnyKey, arb]], digits: int, guard_bits: int
) -> tuple[dict[AnyKey, Any], dict[AnyKey, Any]]:
    """`mpf` values and their radii. `compute` is told the bits wanted, and runs with more.

    A result that is exactly zero must come out of `compute` as an exact zero.
    """

    def guarded() -> Mapping[AnyKey, arb]:
        context: Any = flint.ctx
        wanted = context.prec
        with flint_settings(bits=wanted + guard_bits):
            return compute(wanted)

    intervals = prove_digits(guarded, digits)
    for key, (midpoint, radius) in intervals.items():
        if radius and not midpoint:
            raise SamexactError(
                f"the result {key} is too near zero to prove {digits} digits of it; ask for "
                "more digits, which raises the precision that is tried"
            )
    return intervals_to_mpf(intervals, digits)
