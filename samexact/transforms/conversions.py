"""Between cumulants, moments and factorial cumulants, for any number of quantities."""

from collections.abc import Callable, Iterable, Mapping
from math import comb
from typing import Any

from samexact.algebra.bell import binomials, dot
from samexact.algebra.layers import Layer, layers_for
from samexact.arguments import Values, answer, bits_at_order, enforce_cost, read_complete
from samexact.cumulants import Cumulants
from samexact.indices import Index, indices_of_order
from samexact.numbers import Number


def cumulants_to_moments(cumulants: Mapping[Any, Any]) -> Cumulants:
    """The moments about zero. With the means set to 0, these are the central moments.

    >>> cumulants_to_moments({1: 2, 2: 3})[2]
    Fraction(7, 1)
    """
    return _convert(cumulants, "cumulants", exponential, nonlinear=True)


def moments_to_cumulants(moments: Mapping[Any, Any]) -> Cumulants:
    """The cumulants of the moments about zero."""
    return _convert(moments, "moments", logarithm, nonlinear=True)


def cumulants_to_factorial(cumulants: Mapping[Any, Any]) -> Cumulants:
    """The factorial cumulants, which are the derivatives of G[ln(1 + x)].

    >>> cumulants_to_factorial({1: 5, 2: 5})[2]
    Fraction(0, 1)
    """
    return _convert(cumulants, "cumulants", lambda values, _: to_factorial(values))


def factorial_to_cumulants(factorial: Mapping[Any, Any]) -> Cumulants:
    """The cumulants of the factorial cumulants."""
    return _convert(factorial, "factorial", lambda values, _: from_factorial(values))


def _convert(
    given: Any, name: str, convert: Callable[[Values, Number], Values], nonlinear: bool = False
) -> Cumulants:
    read = read_complete(given, name)
    products = (products_of_logarithm if nonlinear else products_of_stirling)(read.size, read.order)
    enforce_cost(products, bits_at_order(read.order, [], read.values))
    return answer(lambda lift: convert(read.lifted(lift), lift(1)), read.numbers())


def products_of_logarithm(size: int, order: int) -> int:
    return comb(order + 2 * size, order)


def products_of_stirling(size: int, order: int) -> int:
    return size * comb(order + size + 1, order)


def exponential(cumulants: Values, unit: Number) -> dict[Index, Number]:
    """Moments, on working numbers whose 1 is `unit`."""
    return _solve_leibniz(cumulants, unit, for_moments=True)


def logarithm(moments: Values, unit: Number) -> dict[Index, Number]:
    """Cumulants, on working numbers whose 1 is `unit`."""
    return _solve_leibniz(moments, unit, for_moments=False)


def _solve_leibniz(given: Values, unit: Number, *, for_moments: bool) -> dict[Index, Number]:
    """M = exp G obeys M′ = G′M, which gives each layer of either from those below it."""
    layers = layers_for(len(next(iter(given))), unit)
    cumulants: list[Layer] = []
    moments: list[Layer] = []
    found: dict[Index, Number] = {}
    for order in range(1, max(map(sum, given)) + 1):
        known = layers.pack({n: given[n] for n in indices_of_order(layers.variables, order)})
        weighted = (count * x for count, x in zip(binomials(order - 1), cumulants, strict=False))
        lower = dot(weighted, reversed(moments), layers.zero)
        cumulants.append(known if for_moments else known - lower)
        moments.append(known + lower if for_moments else known)
        found |= layers.unpack((moments if for_moments else cumulants)[-1], order)
    return found


def to_factorial(values: Values, places: Iterable[int] | None = None) -> dict[Index, Number]:
    """Substitute t = ln(1 + x) at `places`, or everywhere: Stirling numbers of the first kind."""
    return _stirling_transform(values, places, lambda n, _: -n)


def from_factorial(values: Values, places: Iterable[int] | None = None) -> dict[Index, Number]:
    """Substitute x = eᵗ − 1 at `places`, or everywhere: Stirling numbers of the second kind."""
    return _stirling_transform(values, places, lambda _, k: k)


def _stirling_transform(
    values: Values, places: Iterable[int] | None, factor: Callable[[int, int], int]
) -> dict[Index, Number]:
    """Apply the triangle T[n + 1, k] = T[n, k − 1] + factor(n, k) T[n, k] along each place."""
    result = dict(values)
    for place in range(len(next(iter(values)))) if places is None else places:
        before, row = dict(result), [1]
        for index in sorted((n for n in values if n[place]), key=lambda n: n[place]):
            if len(row) <= index[place]:
                pairs = enumerate(zip([0, *row], [*row, 0], strict=True))
                row = [left + factor(len(row) - 1, k) * above for k, (left, above) in pairs]
            head, tail = index[:place], index[place + 1 :]
            result[index] = sum(before[(*head, k, *tail)] * row[k] for k in range(1, len(row)))
    return result
