"""Between the number types of users and exact rationals.

mpmath, SymPy and NumPy are slow to import, so their types are recognised without importing them.
"""

import numbers
import sys
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from gmpy2 import mpfr

from samexact import limits
from samexact.errors import InputError, excerpt
from samexact.numbers import Number, Rational
from samexact.numbers.parsing import parse_number


def read_number(value: Any) -> Number:
    """A user's value as a `Rational`, or else as a finite `mpf` or a SymPy expression.

    A float stands for the decimal that it prints as, so 0.1 is 1/10, as it is in a file.
    """
    if type(value) in (Fraction, int, Rational):
        return Rational(value)
    if is_sympy(value):
        from samexact.numbers.symbols import read_expression

        return read_expression(value)
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Rational(int(value.numerator), int(value.denominator))
    if hasattr(value, "_mpf_") and not hasattr(value, "rad"):  # A ball would lose its radius.
        return _read_binary(value)
    if isinstance(value, str | Decimal | numbers.Real):
        return parse_number(str(value))
    if type(value).__name__ in ("fmpz", "fmpq"):
        return from_flint(value)
    raise InputError(f"{excerpt(value)} is not a real number")


def read_rational(value: Any) -> Rational:
    """A user's value as a `Rational`, for work that irrational constants and symbols cannot do."""
    number = read_number(value)
    if is_sympy(number):
        raise InputError(f"{excerpt(value)} is not a rational number")
    return exact_value(number)


def _read_binary(value: Any) -> Number:
    import mpmath

    if isinstance(value, mpmath.ctx_mp_python._constant):
        raise InputError(
            f"{excerpt(value)} has no fixed value: use SymPy's constant for proved digits, "
            "or put + before it for the nearest mpf"
        )
    if isinstance(value, mpfr):  # Its `_mpf_` is not normalised, and hides NaN.
        if not value.is_finite():
            raise InputError(f"{excerpt(value)} is not a finite number")
        value = mpmath.mp.make_mpf(mpmath.libmp.from_man_exp(*map(int, value.as_mantissa_exp())))
    number = mpmath.mp.make_mpf(value._mpf_)
    if not mpmath.isfinite(number):
        raise InputError(f"{excerpt(value)} is not a finite number")
    _, _, exponent, width = number._mpf_
    limits.enforce("the size of the exponent", abs(exponent + width) * 3 // 10, limits.EXPONENT)
    return number


def is_sequence(value: Any) -> bool:
    """Whether it holds values one after another. NumPy's arrays of no dimension only claim to."""
    listed = isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
    return listed and getattr(value, "ndim", 1) > 0


def is_sympy(value: Any) -> bool:
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(value, sympy.Basic)


def exact_value(number: Number) -> Rational:
    """The value of a rational or of a finite `mpf`, which is a dyadic rational."""
    if not hasattr(number, "_mpf_"):
        return Rational(number)
    negative, mantissa, exponent, _ = number._mpf_
    return Rational(-mantissa if negative else mantissa) * Rational(2) ** exponent


def is_negative(number: Number) -> bool:
    """Whether that is certain; for a symbol the question may be open."""
    return bool(number.is_negative if is_sympy(number) else exact_value(number) < 0)


def is_outside_unit_interval(number: Number) -> bool:
    exact = number if is_sympy(number) else exact_value(number)
    return is_negative(exact) or is_negative(1 - exact)


@numbers.Rational.register
class _LowestTerms(NamedTuple):
    """`Fraction` copies the parts of any rational, which spares it a second, slow gcd."""

    numerator: int
    denominator: int


def to_fraction(value: Rational) -> Fraction:
    parts: Any = _LowestTerms(int(value.numerator), int(value.denominator))
    return Fraction(parts)


def to_mpf(value: Rational, bits: int) -> Number:
    """The nearest `mpf` of `bits` bits, whatever mpmath's own precision is."""
    import mpmath

    nearest = mpmath.libmp.from_rational(int(value.numerator), int(value.denominator), bits, "n")
    return mpmath.mp.make_mpf(nearest)


def to_flint(value: Rational) -> Number:
    import flint

    return flint.fmpq(int(value.numerator), int(value.denominator))


def from_flint(value: Number) -> Rational:
    return Rational(int(value.numerator), int(value.denominator))
