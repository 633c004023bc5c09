"""The exponential and the logarithm of a series: from cumulants to moments, and back."""

from math import comb

from samexact.algebra.bell import binomials, dot
from samexact.algebra.layers import Layer, layers_for
from samexact.cumulants import Values
from samexact.indices import Index
from samexact.numbers import Number
from samexact.numbers.domain import Domain


def exponential(cumulants: Values, domain: Domain) -> dict[Index, Number]:
    """The derivatives of M = exp G from those of G, where G(0) = 0."""
    return _solve_leibniz(cumulants, domain, for_moments=True)


def logarithm(moments: Values, domain: Domain) -> dict[Index, Number]:
    """The derivatives of G = ln M from those of M, where M(0) = 1."""
    return _solve_leibniz(moments, domain, for_moments=False)


def products_of_logarithm(size: int, order: int) -> int:
    return comb(order + 2 * size, order)


def _solve_leibniz(given: Values, domain: Domain, *, for_moments: bool) -> dict[Index, Number]:
    """M = exp G obeys M′ = G′M, which gives each layer of either from those below it."""
    layers = layers_for(len(next(iter(given))), domain)
    cumulants: list[Layer] = []
    moments: list[Layer] = []
    found: dict[Index, Number] = {}
    for order in range(1, max(map(sum, given)) + 1):
        known = layers.of_order(given, order)
        weighted = (count * x for count, x in zip(binomials(order - 1), cumulants, strict=False))
        lower = dot(weighted, reversed(moments), layers.zero)
        cumulants.append(known if for_moments else known - lower)
        moments.append(known + lower if for_moments else known)
        found |= layers.unpack((moments if for_moments else cumulants)[-1], order)
    return found
