"""Exact numbers to text. Every decimal is correctly rounded, with ties to even."""

from fractions import Fraction
from functools import lru_cache

from gmpy2 import isqrt, mpz

from samexact.numbers import Rational

_power_of_ten = lru_cache(maxsize=64)(mpz(10).__pow__)


def exact_text(value: Rational | Fraction | int) -> str:
    """An integer or `p/q`, of any length: Python's own `str` stops at 4300 digits."""
    return str(value if type(value) is Rational else _rational(value))


def decimal_text(value: Rational | Fraction | int, digits: int, keep_zeros: bool = False) -> str:
    """`value` to `digits` significant digits. An exact one has no final zeros, unless asked."""
    exact: Rational = value if type(value) is Rational else _rational(value)
    top, bottom = exact.numerator, exact.denominator
    if not top:
        return "0"
    # One division of integers gives the digits wanted and one to four more, which decide the
    # rounding. GMP may count a digit too many, hence the margin.
    shift = digits + 2 + bottom.num_digits() - top.num_digits()
    if shift >= 0:
        quotient, rest = divmod(abs(top) * _power_of_ten(shift), bottom)
    else:
        quotient, rest = divmod(abs(top), bottom * _power_of_ten(-shift))
    figures = str(quotient)
    kept, dropped = figures[:digits], figures[digits:].rstrip("0")
    if dropped > "5" or (dropped == "5" and (rest or kept[-1] in "13579")):
        kept = str(mpz(kept) + 1)
    text = _layout(
        kept, len(figures) - 1 - shift, digits, exact=not (dropped or rest or keep_zeros)
    )
    return f"-{text}" if top < 0 else text


def rounded(value: Rational, digits: int) -> Rational:
    """The number that `decimal_text` prints."""
    return Rational(decimal_text(value, digits))


def is_settled(midpoint: Rational, radius: Rational, digits: int) -> bool:
    """Whether everything within `radius` rounds to the same `digits` digits."""
    low, high = midpoint - radius, midpoint + radius
    return decimal_text(low, digits, keep_zeros=True) == decimal_text(high, digits, keep_zeros=True)


def settled_digits(midpoint: Rational, radius: Rational, most: int) -> int:
    """The most digits, up to `most`, to which everything within `radius` rounds alike."""
    if abs(midpoint) <= radius:
        return 0 if radius else most
    digits = min(most, decimal_exponent(abs(midpoint) / radius) + 1) if radius else most
    while digits and not is_settled(midpoint, radius, digits):
        digits -= 1
    return digits


def shortest_text(value: Rational) -> str:
    """The decimal if it ends, and otherwise `p/q`."""
    decimal = decimal_text(value, value.numerator.bit_length() + value.denominator.bit_length())
    return decimal if Rational(decimal) == value else exact_text(value)


def root_text(square: Rational, digits: int) -> str:
    """The square root of `square`, in the manner of `decimal_text`."""
    if not square:
        return "0"
    exponent = decimal_exponent(square) // 2
    scaled = square * Rational(100) ** (digits - 1 - exponent)
    below = isqrt(scaled.numerator // scaled.denominator)
    halfway = (below + Rational(1, 2)) ** 2
    up = scaled > halfway or (scaled == halfway and below % 2 == 1)
    return _layout(str(below + up), exponent, digits, exact=below * below == scaled)


def decimal_exponent(size: Rational) -> int:
    """The floor of the decimal logarithm of a positive number."""
    # GMP may count one digit too many in either part, so start above and step down.
    exponent: int = size.numerator.num_digits(10) - size.denominator.num_digits(10) + 1
    while size < Rational(10) ** exponent:
        exponent -= 1
    return exponent


def _rational(value: Rational | Fraction | int) -> Rational:
    return Rational(int(value.numerator), int(value.denominator))


def _layout(figures: str, exponent: int, digits: int, *, exact: bool) -> str:
    if len(figures) > digits:  # 9.99… has rounded up to 10.0…
        figures, exponent = figures[:-1], exponent + 1
    if exact:
        figures = figures.rstrip("0")
    if not -5 < exponent < digits:
        return f"{figures[0]}.{figures[1:]}".rstrip(".") + f"e{exponent:+03d}"
    if exponent < 0:
        return "0." + "0" * (-exponent - 1) + figures
    whole = figures[: exponent + 1].ljust(exponent + 1, "0")
    return f"{whole}.{figures[exponent + 1 :]}".rstrip(".")
