"""Text to exact numbers."""

import re

from gmpy2 import mpz

from samexact import limits
from samexact.errors import InputError, excerpt
from samexact.numbers import Rational

_FRACTION = re.compile(r"([+-]?[0-9]+)/([0-9]+)")
_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eEdD]([+-]?[0-9]+))?")


def parse_number(text: str) -> Rational:
    """The exact value of an integer, a decimal or `p/q`."""
    plain = text.strip().replace("−", "-")
    if fraction := _FRACTION.fullmatch(plain):
        if not mpz(fraction[2]):
            raise InputError(f"{excerpt(text)} divides by zero")
        return Rational(mpz(fraction[1]), mpz(fraction[2]))
    if decimal := _DECIMAL.fullmatch(plain):
        sign, whole, decimals, exponent = decimal.groups("")
        power = mpz(exponent or 0)
        limits.enforce(f"the size of the exponent of {excerpt(text)}", abs(power), limits.EXPONENT)
        return mpz(sign + whole + decimals) * Rational(10) ** (power - len(decimals))
    raise InputError(f"{excerpt(text)} is not a number")
