"""The exponential and the logarithm of a series: from cumulants to moments, and back."""

from collections.abc import Callable, Sequence
from math import comb
from operator import mul

from samexact.algebra.bell import binomials, dot
from samexact.algebra.layers import Layer, layers_for
from samexact.cumulants import Values
from samexact.indices import Index
from samexact.numbers import Number
from samexact.numbers.domain import Domain


def exponential(cumulants: Values, domain: Domain) -> dict[Index, Number]:
    """Find the derivatives of M = exp G from those of G, where G(0) = 0."""
    return _by_layers(exp_derivatives, cumulants, domain)


def logarithm(moments: Values, domain: Domain) -> dict[Index, Number]:
    """Find the derivatives of G = ln M from those of M, where M(0) = 1."""
    return _by_layers(log_derivatives, moments, domain)


def products_of_logarithm(size: int, order: int) -> int:
    return comb(order + 2 * size, order)


def exp_derivatives(cumulants: Sequence[Number], zero: Number) -> list[Number]:
    """Turn G′, G″, … into M′, M″, … in one variable. They may belong to any ring."""
    moments: list[Number] = []
    for cumulant in cumulants:
        moments.append(cumulant + _from_lower_orders(cumulants, moments, zero))
    return moments


def log_derivatives(moments: Sequence[Number], zero: Number) -> list[Number]:
    """Turn M′, M″, … into G′, G″, … in one variable. They may belong to any ring."""
    cumulants: list[Number] = []
    for lower, moment in enumerate(moments):
        cumulants.append(moment - _from_lower_orders(cumulants, moments[:lower], zero))
    return cumulants


def _from_lower_orders(
    cumulants: Sequence[Number], moments: Sequence[Number], zero: Number
) -> Number:
    """Find M⁽ⁿ⁾ − G⁽ⁿ⁾ from the n − 1 `moments` below it, by Leibniz's rule for M′ = G′M."""
    return dot(map(mul, binomials(len(moments)), cumulants), reversed(moments), zero)


def _by_layers(
    convert: Callable[[list[Layer], Layer], list[Layer]], given: Values, domain: Domain
) -> dict[Index, Number]:
    layers, orders = layers_for(len(next(iter(given))), domain), range(1, max(map(sum, given)) + 1)
    found = convert([layers.of_order(given, order) for order in orders], layers.zero)
    return layers.unpack_all(found, lowest=1)
