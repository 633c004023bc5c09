"""Exact numbers that carry their derivative along one direction."""

from samexact.numbers import Number, Rational
from samexact.numbers.domain import Domain


class Tangent:
    """value + ε·slope, with ε² = 0."""

    __slots__ = ("slope", "value")

    def __init__(self, value: Rational, slope: Rational) -> None:
        self.value, self.slope = value, slope

    def __add__(self, other: Number) -> "Tangent":
        if type(other) is Tangent:
            return Tangent(self.value + other.value, self.slope + other.slope)
        return Tangent(self.value + other, self.slope)

    def __mul__(self, other: Number) -> "Tangent":
        if type(other) is Tangent:
            slope = self.value * other.slope + self.slope * other.value
            return Tangent(self.value * other.value, slope)
        return Tangent(self.value * other, self.slope * other)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Tangent":
        return Tangent(-self.value, -self.slope)

    def __sub__(self, other: Number) -> "Tangent":
        return self.__add__(-other)

    def __truediv__(self, divisor: int) -> "Tangent":
        return Tangent(self.value / divisor, self.slope / divisor)

    def __rtruediv__(self, numerator: int) -> "Tangent":
        return Tangent(numerator / self.value, -numerator * self.slope / self.value**2)


class _Tangents(Domain):
    def is_zero(self, number: Tangent) -> bool:
        """Of the value alone, since that is what makes a division impossible."""
        return not number.value


TANGENTS = _Tangents(Tangent(Rational(1), Rational(0)))
