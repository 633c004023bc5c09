"""GMP's rationals, which users see as `Fraction`, and its integers, which need no gcd."""

from collections.abc import Mapping
from fractions import Fraction

from gmpy2 import mpz

from samexact.numbers import Number, Rational
from samexact.numbers.conversion import exact_value, to_fraction
from samexact.numbers.domain import PRICES, AnyKey, Domain


class _Rationals(Domain):
    flint_name, price = "fmpq", PRICES["rationals"]

    def convert(self, number: Number) -> Rational:
        return exact_value(number)

    def convert_all(self, numbers: Mapping[AnyKey, Number]) -> dict[AnyKey, Number]:
        are_rational = set(map(type, numbers.values())) == {Rational}
        return dict(numbers) if are_rational else super().convert_all(numbers)

    def export(self, number: Rational) -> Fraction:
        return to_fraction(number)

    def __reduce__(self) -> str:
        return "RATIONALS"  # Pickled by name, so that `is RATIONALS` holds on a worker too.


class _Integers(Domain):
    flint_name, price = "fmpz", PRICES["integers"]


RATIONALS, INTEGERS = _Rationals(Rational(1)), _Integers(mpz(1))
