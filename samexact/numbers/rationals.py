"""GMP's rationals, which users see as `Fraction`."""

from fractions import Fraction

from samexact.numbers import Number, Rational
from samexact.numbers.conversion import exact_value, to_fraction
from samexact.numbers.domain import Domain, product_seconds


class _Rationals(Domain):
    flint_name = "fmpq"

    def convert(self, number: Number) -> Rational:
        return exact_value(number)

    def export(self, number: Rational) -> Fraction:
        return to_fraction(number)

    def seconds(self, bits: float) -> float:
        """Most of it goes into the gcd that keeps a fraction in lowest terms."""
        return self.overhead_seconds + 3e-9 * min(bits, 1e30) + 8 * product_seconds(bits)

    def __reduce__(self) -> str:
        return "RATIONALS"  # A worker must get its own one instance back.


RATIONALS = _Rationals(Rational(1))
