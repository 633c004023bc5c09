"""What a recursion needs to know about its arithmetic."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, Self, TypeVar

from samexact.numbers import Number

AnyKey = TypeVar("AnyKey")

# What one product and one sum cost, fitted on the machine of docs/performance.md: the seconds of
# Python's overhead, the seconds for each bit, and a number of products of long integers.
PRICES = {
    "integers": (5e-8, 0, 1),  # Most of their products are formed inside FLINT's polynomials.
    "rationals": (1e-6, 3e-9, 8),  # Most of it goes into the gcd.
    "balls": (4e-7, 0, 1),
    "other": (1e-6, 0, 1),
}


class Domain:
    """One kind of number. As it stands, this class suits any exact ring, given its 1.

    The numbers add, subtract and multiply, with each other and with integers. Where a recursion
    divides, they divide too. They are never updated in place, since an array may be shared.
    """

    # "fmpz", "fmpq" or "arb" if FLINT has polynomials over these numbers.
    flint_name: str | None = None
    price = PRICES["other"]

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
        """Estimate the time of one product and one sum of numbers of that length."""
        (overhead, per_bit, products), words = self.price, min(bits, 1e30) / 64
        # GMP multiplies short numbers by Toom's method, and long ones by the FFT.
        product: float = min(6e-10 * words**1.7, 2e-8 * words**1.2)
        return overhead + per_bit * 64 * words + products * product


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
