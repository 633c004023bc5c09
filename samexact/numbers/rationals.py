"""GMP's rationals, which users see as `Fraction`."""

from collections.abc import Mapping
from fractions import Fraction

from samexact.numbers import Number, Rational
from samexact.numbers.conversion import exact_value, to_fraction
from samexact.numbers.domain import AnyKey, Domain, product_seconds


class _Rationals(Domain):
    flint_name = "fmpq"

    def convert(self, number: Number) -> Rational:
        return exact_value(number)

    def convert_all(self, numbers: Mapping[AnyKey, Number]) -> dict[AnyKey, Number]:
        are_rational = set(map(type, numbers.values())) == {Rational}
        return dict(numbers) if are_rational else super().convert_all(numbers)

    def export(self, number: Rational) -> Fraction:
        return to_fraction(number)

    def seconds(self, bits: float) -> float:
        """Most of it goes into the gcd that keeps a fraction in lowest terms."""
        return self.overhead_seconds + 3e-9 * min(bits, 1e30) + 8 * product_seconds(bits)

    def __reduce__(self) -> str:
        return "RATIONALS"  # Pickled by name, so that `is RATIONALS` holds on a worker too.


RATIONALS = _Rationals(Rational(1))
