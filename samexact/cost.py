"""The model of cost: a count of products, times what a domain takes for one of that length.

A public function judges its work with it before it starts. Each computation counts its own
products, and their prices are `PRICES` in numbers/domain.py. They are good to a factor of a few.
"""

from collections.abc import Iterable, Mapping
from math import log2

from samexact import limits
from samexact.indices import Index
from samexact.numbers import Number
from samexact.numbers.conversion import Uncertain, exact_value, is_sympy
from samexact.numbers.domain import Domain
from samexact.numbers.rationals import RATIONALS


def height(numbers: Iterable[Number]) -> int:
    """The length in bits, numerator plus denominator, of the longest of `numbers`."""
    exact = (exact_value(number) for number in numbers if not is_sympy(number))
    return max((x.numerator.bit_length() + x.denominator.bit_length() for x in exact), default=0)


def bits_at_order(
    order: int, parameters: Iterable[Number], given: Mapping[Index, Number] | None = None
) -> float:
    """The length of a result that is of degree `order` in `parameters` and built from `given`."""
    per_order = max((height([x]) / sum(n) for n, x in (given or {}).items()), default=0)
    return order * (log2(order) + height(parameters) + per_order)


def runs_for(*groups: Iterable[Number]) -> int:
    """How many times the work is done: once for the values, and once for each error among them."""
    return 1 + sum(isinstance(number, Uncertain) for group in groups for number in group)


def seconds_for(products: float, bits: float, domain: Domain = RATIONALS) -> float:
    """The time to form and add up that many products of numbers of that length."""
    return min(products, 1e30) * domain.seconds(bits)


def enforce_cost(products: float, bits: float, domain: Domain = RATIONALS) -> None:
    enforce_seconds(seconds_for(products, bits, domain))


def enforce_seconds(seconds: float) -> None:
    limits.enforce("the estimated time in seconds", seconds, limits.SECONDS)


def enforce_megabytes(megabytes: float) -> None:
    limits.enforce("the estimated memory in MB", megabytes, limits.MEGABYTES)
