"""Between the number types of users and exact rationals.

mpmath, SymPy and NumPy are slow to import, so their types are recognised without importing them.
"""

import numbers
import sys
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, TypeGuard

from gmpy2 import mpfr

from samexact import limits
from samexact.errors import InputError, excerpt
from samexact.numbers import Number, Rational
from samexact.numbers.parsing import parse_number
from samexact.numbers.rounding import decimal_exponent, decimal_text

_MEAN_IN = {"uncertainties": "nominal_value", "gvar": "mean"}


class Enclosure:
    """An input that is known only to lie within `radius` of `midpoint`."""

    def __init__(self, midpoint: Rational, radius: Rational) -> None:
        self.midpoint, self.radius = midpoint, radius

    @property
    def digits(self) -> int:
        """About how many digits of the midpoint mean something."""
        if not self.radius:
            return max(int(self.midpoint.numerator.num_digits(10)), 30)
        return max(decimal_exponent(abs(self.midpoint) / self.radius + 1), 15)


class Uncertain:
    """A number of `uncertainties` or `gvar`: `midpoint` plus a `deviation` of mean zero."""

    def __init__(self, midpoint: Rational, deviation: Any, library: str) -> None:
        self.midpoint, self.deviation, self.library = midpoint, deviation, library


def read_number(value: Any) -> Number:
    """A user's value as a `Rational`, a finite `mpf`, a SymPy expression or an `Uncertain`.

    A float stands for the decimal that it prints as, so 0.1 is 1/10, as it is in a file.
    """
    kind = type(value)
    if kind is Fraction:
        return _from_fraction(value)
    if kind is int or kind is Rational:
        return Rational(value)
    if is_sympy(value):
        return _read_expression(value)
    if kind.__name__ in ("bool", "timedelta64"):  # Both claim to be integers.
        raise InputError(f"{excerpt(value)} is not a real number")
    if isinstance(value, numbers.Rational):
        return Rational(int(value.numerator), int(value.denominator))
    if hasattr(value, "_mpf_") and not hasattr(value, "rad"):  # A ball would lose its radius.
        return _read_binary(value)
    if isinstance(value, str | Decimal | numbers.Real):
        return parse_number(number_text(value))
    if kind.__name__ in ("fmpz", "fmpq"):
        return from_flint(value)
    library = kind.__module__.partition(".")[0]
    if isinstance(mean := getattr(value, _MEAN_IN.get(library, ""), None), float):
        return Uncertain(parse_number(number_text(mean)), value - mean, library)
    if getattr(value, "ndim", 0):
        raise InputError("this is an array; the functions of samexact.arrays take arrays")
    raise InputError(f"{excerpt(value)} is not a real number")


def number_text(value: Any) -> str:
    """Write a value as `str` does, but a float in full, whatever NumPy's print options are."""
    if isinstance(value, float):
        return float.__repr__(value)
    numpy = sys.modules.get("numpy")
    if numpy is not None and isinstance(value, numpy.floating):
        with numpy.printoptions(legacy=False):
            return str(value)
    return str(value)


def read_rational(value: Any) -> Rational:
    """A user's value as a `Rational`, for work that constants, symbols and errors cannot do."""
    number = value if isinstance(value, Enclosure | Uncertain) else read_number(value)
    if isinstance(number, Uncertain):
        raise InputError("this takes exact numbers, not numbers with errors")
    if is_sympy(number):
        raise InputError(f"{excerpt(value)} is not a rational number")
    return exact_value(number)


def _read_expression(expression: Any) -> Number:
    """A rational where `expression` is one, else the expression, with its floats as decimals."""
    import sympy

    if not isinstance(expression, sympy.Expr) or expression.is_Matrix:
        raise InputError(f"{excerpt(expression)} is not a real number")
    expression = expression.xreplace(
        {value: to_sympy(_shortest_decimal(value)) for value in expression.atoms(sympy.Float)}
    )
    if expression.is_Rational:
        return Rational(expression.p, expression.q)
    infinite = expression.has(sympy.nan, sympy.oo, -sympy.oo, sympy.zoo)
    if infinite or expression.is_extended_real is False:
        raise InputError(f"{excerpt(expression)} is not a finite real number")
    return expression


def _shortest_decimal(value: Any) -> Rational:
    """What `repr` does for a float. SymPy prints too few digits to tell 0.1 + 0.2 from 0.3."""
    from mpmath.libmp import prec_to_dps

    decimal, digits = parse_number(str(value)), prec_to_dps(value._prec)
    exact = exact_value(value)
    while exact_value(to_mpf(decimal, value._prec)) != exact:
        digits += 1
        decimal = parse_number(decimal_text(exact, digits))
    return decimal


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


def is_sequence(value: Any) -> TypeGuard[Iterable[Any]]:
    """Whether it holds values one after another. NumPy's arrays of no dimension only claim to."""
    listed = isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
    return listed and getattr(value, "ndim", 1) > 0


def is_sympy(value: Any) -> bool:
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(value, sympy.Basic)


def exact_value(number: Number) -> Rational:
    """The value of a rational or of a finite `mpf`, or the midpoint of a less certain input."""
    if type(number) is Rational:
        return number
    if type(number) is Fraction:
        return _from_fraction(number)
    if isinstance(number, Enclosure | Uncertain):
        return number.midpoint
    if not hasattr(number, "_mpf_"):
        return Rational(number)
    negative, mantissa, exponent, _ = number._mpf_
    return Rational(-mantissa if negative else mantissa) * Rational(2) ** exponent


def _from_fraction(fraction: Fraction) -> Rational:
    """Its parts may be NumPy's or gmpy2's integers, on which `Rational(fraction)` crashes."""
    numerator, denominator = fraction.as_integer_ratio()
    if type(numerator) is int is type(denominator):
        return Rational(numerator, denominator)
    return Rational(int(numerator), int(denominator))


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
    numerator, denominator = int(value.numerator), int(value.denominator)
    if denominator.bit_length() < 100:
        return Fraction(numerator, denominator)
    parts: Any = _LowestTerms(numerator, denominator)
    return Fraction(parts)


def to_double(value: Rational) -> float:
    """Correctly rounded, whatever gmpy2's rounding mode is. It may raise `OverflowError`."""
    return int(value.numerator) / int(value.denominator)


def to_mpf(value: Rational, bits: int) -> Number:
    """The nearest `mpf` of `bits` bits, whatever mpmath's own precision is."""
    import mpmath

    nearest = mpmath.libmp.from_rational(int(value.numerator), int(value.denominator), bits, "n")
    return mpmath.mp.make_mpf(nearest)


def to_sympy(value: Number) -> Any:
    import sympy

    return sympy.Rational(int(value.numerator), int(value.denominator))


def to_flint(value: Rational) -> Number:
    import flint

    return flint.fmpq(int(value.numerator), int(value.denominator))


def from_flint(value: Number) -> Rational:
    return Rational(int(value.numerator), int(value.denominator))
