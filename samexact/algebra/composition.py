"""Bell polynomials and Faà di Bruno's formula on users' numbers."""

from collections.abc import Iterable, Mapping, Sequence
from math import comb
from typing import Any

from samexact import limits
from samexact.algebra.bell import bell_table, dot
from samexact.algebra.layers import layers_for
from samexact.arguments import require_derivatives
from samexact.cumulants import Cumulants, read_cumulants, read_index
from samexact.errors import InputError, excerpt, located
from samexact.indices import (
    Index,
    enforce_index_limits,
    indices_of_order,
    indices_up_to,
)
from samexact.numbers import Number
from samexact.numbers.conversion import is_sequence, read_number
from samexact.numbers.evaluation import Lift, evaluate

# About ten minutes of products of small rationals.
_MOST_PRODUCTS = 500_000_000


def partial_bell(n: int, k: int, x: Iterable[Any]) -> Any:
    """B_{n,k}(x₁, …, x_{n−k+1}): the sum over the partitions of n elements into k blocks."""
    return colored_bell(n, (limits.whole_number("k", k),), [x])


def colored_bell(n: int, blocks: Sequence[int], x: Sequence[Iterable[Any]]) -> Any:
    """The sum, over partitions with `blocks[a]` blocks of color a, of Π x[a][|B| − 1]."""
    n, counts = limits.whole_number("n", n), read_index(tuple(_listed(blocks, "blocks")))
    if len(x := _listed(x, "x")) != len(counts):
        raise InputError(f"x must hold one sequence for each of the {len(counts)} colors")
    _enforce_limits(len(counts), 1, n)
    largest = max(n - sum(counts) + 1, 0) if any(counts) else 0
    weights = []
    for color, given in enumerate(x):
        given = _listed(given, "x")[:largest] if counts[color] else [0] * largest
        if len(given) < largest:
            raise InputError(f"x needs {largest} values for each color, and has {len(given)}")
        with located("x"):
            weights.append([read_number(value) for value in given])

    def compute(lift: Lift) -> dict[Index, Number]:
        sums = bell_table([list(map(lift, row)) for row in weights], n, lift(1)).sums
        return {counts: sums[counts][n] if counts in sums else lift(0)}

    return evaluate(compute, [value for row in weights for value in row])[0][counts]


def faa_di_bruno(
    outer: Mapping[Any, Any],
    inner: Mapping[Any, Any] | Sequence[Mapping[Any, Any]],
    order: int | None = None,
) -> Cumulants:
    """The derivatives of f[g₁(x), …, g_l(x)] of order 1 to `order` (eq:FdBmulti).

    `outer` maps an index to that derivative of f. `inner` does so for g, or is a sequence of
    such mappings, one for each argument of f.
    """
    functions = [inner] if hasattr(inner, "items") else _listed(inner, "inner")
    f = read_cumulants(outer, "outer")
    gs = [read_cumulants(g, "inner") for g in functions]
    if not (f and gs and all(gs)):
        raise InputError("outer and inner must each hold the first derivatives at least")
    if len(next(iter(f))) != len(gs):
        raise InputError(f"each key of outer must have {len(gs)} entries, one per inner function")
    if order is None:
        order = min(max(map(sum, derivatives)) for derivatives in (f, *gs))
    highest, variables = limits.whole_number("order", order, 1), len(next(iter(gs[0])))
    _enforce_limits(len(gs), variables, highest)
    require_derivatives(f, "outer", len(gs), highest)
    for g in gs:
        require_derivatives(g, "inner", variables, highest)

    def compute(lift: Lift) -> dict[Index, Number]:
        lifted = [{n: lift(value) for n, value in given.items()} for given in (f, *gs)]
        return compose(lifted[0], lifted[1:], highest, lift(1))

    return Cumulants(evaluate(compute, [x for given in (f, *gs) for x in given.values()])[0])


def compose(
    outer: Mapping[Index, Number], inner: Sequence[Mapping[Index, Number]], order: int, unit: Number
) -> dict[Index, Number]:
    """`faa_di_bruno` on working numbers whose 1 is `unit`. Every derivative must be present."""
    layers = layers_for(len(next(iter(inner[0]))), unit)
    weights = [
        [
            layers.pack({n: g[n] for n in indices_of_order(layers.variables, size)})
            for size in range(1, order + 1)
        ]
        for g in inner
    ]
    sums = bell_table(weights, order, layers.one).sums
    counts = list(indices_up_to(len(inner), order))
    factors = [layers.constant(outer[m]) for m in counts]
    derivatives: dict[Index, Number] = {}
    for size in range(1, order + 1):
        layer = dot(factors, [sums[m][size] for m in counts if sum(m) <= size], layers.zero)
        derivatives |= layers.unpack(layer, size)
    return derivatives


def _enforce_limits(colors: int, variables: int, order: int) -> None:
    enforce_index_limits(max(colors, variables), order)
    products = comb(order + colors + 2 * variables, order)
    limits.enforce("the number of products to form", products, _MOST_PRODUCTS)


def _listed(values: Any, name: str) -> list[Any]:
    if not is_sequence(values):
        raise InputError(f"{name} must be a sequence, not {excerpt(values)}")
    return list(values)
