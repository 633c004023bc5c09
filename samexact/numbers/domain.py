"""What a recursion needs to know about its arithmetic."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, Self, TypeVar

from samexact.numbers import Number

AnyKey = TypeVar("AnyKey")


class Domain:
    """One kind of number. As it stands, this class suits any exact ring, given its 1.

    The numbers add, subtract and multiply, with each other and with integers. Where a recursion
    divides, they divide too. They are never updated in place, since an array may be shared.
    """

    # "fmpz" or "fmpq" if FLINT has polynomials over these numbers.
    flint_name: str | None = None
    # What Python spends on one product and sum, however short the numbers are.
    overhead_seconds = 1e-6

    def __init__(self, one: Number) -> None:
        self.one = one
        self.zero = one * 0

    def convert(self, number: Number) -> Number:
        """An integer, a `Rational` or a result of `read_number`, as a number of this domain."""
        return self.one * number

    def convert_all(self, numbers: Mapping[AnyKey, Number]) -> dict[AnyKey, Number]:
        return dict(zip(numbers, map(self.convert, numbers.values()), strict=True))

    def export(self, number: Number) -> Any:
        """A number of this domain as its users see it."""
        return number

    def is_zero(self, number: Number) -> bool | None:
        """Yes, no, or None where the arithmetic cannot tell, as for a ball around zero."""
        return bool(number == 0)

    def seconds(self, bits: float) -> float:
        """The time of one product and one sum of numbers of that length."""
        return self.overhead_seconds + product_seconds(bits)


def product_seconds(bits: float) -> float:
    """The time that GMP takes: by Toom's method for short numbers, by the FFT for long ones."""
    words = min(bits, 1e30) / 64
    return float(min(6e-10 * words**1.7, 2e-8 * words**1.2))


class Arithmetic(ABC):
    """A number type of our own. The other operators follow from the three that it defines."""

    __slots__ = ()

    @abstractmethod
    def __add__(self, other: Number) -> Self: ...

    @abstractmethod
    def __mul__(self, other: Number) -> Self: ...

    @abstractmethod
    def reciprocal(self) -> Self: ...

    def __radd__(self, other: Number) -> Self:
        return self.__add__(other)

    def __rmul__(self, other: Number) -> Self:
        return self.__mul__(other)

    def __neg__(self) -> Self:
        return self * -1

    def __sub__(self, other: Number) -> Self:
        return self.__add__(-other)

    def __rsub__(self, other: Number) -> Self:
        return (-self).__add__(other)

    def __truediv__(self, other: Number) -> Self:
        return self * (self * 0).__add__(other).reciprocal()

    def __rtruediv__(self, other: Number) -> Self:
        return self.reciprocal().__mul__(other)

    def __pow__(self, power: int) -> Self:
        if power < 0:
            return self.reciprocal() ** -power
        if power < 2:
            return self if power else self * 0 + 1
        half = self ** (power // 2)
        return half * half * self if power % 2 else half * half
