"""Faà di Bruno's formula (eq:FdBmulti), forwards and backwards. All derivatives must be present."""

from collections.abc import Sequence
from math import comb

from samexact.algebra.bell import BellTable, bell_table, dot
from samexact.algebra.layers import layers_for
from samexact.cumulants import Values
from samexact.indices import Index, indices_up_to
from samexact.numbers import Number
from samexact.numbers.domain import Domain


def products_of_composition(variables: int, order: int, functions: int = 1) -> int:
    """About how many products `compose` or `decompose` forms, for so many inner functions."""
    return comb(order + functions + 2 * variables, order)


def compose(
    outer: Values, inner: Sequence[Values], order: int, domain: Domain
) -> dict[Index, Number]:
    """The derivatives of f[g₁(x), …, g_l(x)] from those of f, `outer`, and of each g."""
    layers = layers_for(len(next(iter(inner[0]))), domain)
    weights = [[layers.of_order(g, size) for size in range(1, order + 1)] for g in inner]
    sums = bell_table(weights, order, layers.zero, layers.one).sums
    counts = list(indices_up_to(len(inner), order))
    factors = [layers.constant(outer[m]) for m in counts]
    by_order = ([sums[m][size] for m in counts if sum(m) <= size] for size in range(1, order + 1))
    return layers.unpack_all((dot(factors, each, layers.zero) for each in by_order), lowest=1)


def decompose(outer: Values, composed: Values, order: int, domain: Domain) -> dict[Index, Number]:
    """The derivatives of g from those of f and of f[g(x)], where f has one argument and f′ ≠ 0.

    Only the partition into one block holds the highest derivative of g, so solve for that.
    """
    layers = layers_for(len(next(iter(composed))), domain)
    table, undo_slope = BellTable(1, layers.zero, layers.one), layers.constant(1 / outer[1,])
    factors = [layers.constant(outer[k,]) for k in range(2, order + 1)]
    derivatives: dict[Index, Number] = {}
    for size in range(1, order + 1):
        table.grow()
        lower = dot(factors, [table.sums[k,][size] for k in range(2, size + 1)], layers.zero)
        layer = (layers.of_order(composed, size) - lower) * undo_slope
        table.weigh_blocks([layer])
        derivatives |= layers.unpack(layer, size)
    return derivatives
