"""Exact values with their exact first derivatives, which carry errors through any computation."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from samexact.errors import InputError
from samexact.numbers import Number, Rational
from samexact.numbers.conversion import Uncertain, exact_value, to_double
from samexact.numbers.domain import Arithmetic, Domain


class Dual(Arithmetic):
    """A rational, and its derivative with respect to each input. One that is left out is zero."""

    __slots__ = ("slopes", "value")

    def __init__(self, value: Rational, slopes: Mapping[Any, Rational]) -> None:
        self.value, self.slopes = value, slopes

    @classmethod
    def variable(cls, value: Rational, key: Hashable) -> "Dual":
        return cls(value, {key: Rational(1)})

    def __add__(self, other: Number) -> "Dual":
        if not isinstance(other, Dual):
            return Dual(self.value + other, self.slopes)
        slopes = dict(self.slopes)
        for key, slope in other.slopes.items():
            slopes[key] = slopes.get(key, 0) + slope
        return Dual(self.value + other.value, slopes)

    def __mul__(self, other: Number) -> "Dual":
        if not isinstance(other, Dual):
            slopes = {key: slope * other for key, slope in self.slopes.items()} if other else {}
            return Dual(self.value * other, slopes)
        product: Dual = self * other.value + Dual(Rational(0), other.slopes) * self.value
        return product

    def reciprocal(self) -> "Dual":
        value = 1 / self.value
        return Dual(value, (self * -(value * value)).slopes)


class Duals(Domain):
    """Rationals with their first derivatives. A plain number becomes a constant."""

    def __init__(self) -> None:
        super().__init__(Dual(Rational(1), {}))

    def convert(self, number: Number) -> Dual:
        return number if isinstance(number, Dual) else Dual(exact_value(number), {})

    def is_zero(self, number: Dual) -> bool:
        """Of the value alone, since that is what makes a division impossible."""
        return not number.value


class UncertainNumbers(Duals):
    """Numbers of `uncertainties` or `gvar` in, and the same kind out, correlated with them."""

    def __init__(self, inputs: Iterable[Uncertain]) -> None:
        super().__init__()
        inputs = list(inputs)
        if len({number.library for number in inputs}) > 1:
            raise InputError("the input mixes numbers of uncertainties and of gvar; use one kind")
        self._deviations = {number: number.deviation for number in inputs}
        self._nothing = inputs[0].deviation * 0

    def convert(self, number: Number) -> Dual:
        if isinstance(number, Uncertain):
            return Dual.variable(number.midpoint, number)
        return super().convert(number)

    def export(self, number: Dual) -> Any:
        """Both libraries hold doubles, so the exact value and slopes are rounded once, here."""
        terms = (self._deviations[key] * _double(slope) for key, slope in number.slopes.items())
        return sum(terms, self._nothing) + _double(number.value)


def _double(value: Rational) -> float:
    try:
        return to_double(value)
    except OverflowError:
        raise InputError(
            "a result is too large for the doubles of uncertainties and gvar; lower the order"
        ) from None


DUALS = Duals()
