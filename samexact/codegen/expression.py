"""A formula as it is to be read: unlike SymPy's, these sums and products keep their sequence."""

from typing import NamedTuple

from samexact.codegen.variants import Name


class Product(NamedTuple):
    """An integer times powers of names and of sums. The negative powers are the denominator."""

    coefficient: int
    factors: tuple["Factor", ...] = ()

    @property
    def above(self) -> list["Factor"]:
        return [(base, power) for base, power in self.factors if power > 0]

    @property
    def below(self) -> list["Factor"]:
        return [(base, -power) for base, power in self.factors if power < 0]


class Sum(NamedTuple):
    """Products, each with its sign in its coefficient."""

    terms: tuple[Product, ...]


Factor = tuple[Name | Sum, int]
Formulas = dict[Name, Sum]
