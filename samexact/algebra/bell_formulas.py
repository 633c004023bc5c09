"""Bell polynomials and Faà di Bruno's formula on users' numbers."""

from collections.abc import Iterable, Sequence
from typing import Any

from samexact import limits
from samexact.algebra.bell import bell_table
from samexact.algebra.composition import compose, products_of_composition
from samexact.arguments import agreed_names, answer, names_of, read_cumulants, require_derivatives
from samexact.cost import enforce_cost
from samexact.cumulants import Cumulants, CumulantsLike
from samexact.errors import InputError, excerpt, located
from samexact.indices import Index, enforce_index_limits, read_index
from samexact.numbers import Computed, Number, Real
from samexact.numbers.conversion import is_sequence, read_number
from samexact.numbers.domain import Domain
from samexact.numbers.evaluation import evaluate


def partial_bell(n: int, k: int, x: Iterable[Real]) -> Computed:
    """The partial Bell polynomial B_{n,k}(x₁, …, x_{n−k+1}).

    Args:
        n: The number of elements.
        k: The number of blocks.
        x: The weights of a block of one element, of two, and so on.

    Returns:
        The product of the weights of the blocks, summed over all partitions.

    >>> partial_bell(4, 2, [1, 1, 1])
    Fraction(7, 1)
    """
    return colored_bell(n, (limits.whole_number("k", k),), [x])


def colored_bell(n: int, blocks: Sequence[int], x: Sequence[Iterable[Real]]) -> Computed:
    """The partial Bell polynomial for blocks of several colors.

    Args:
        n: The number of elements.
        blocks: The number of blocks of each color.
        x: For each color, the weights of a block of one element, of two, and so on.

    Returns:
        The product of the weights of the blocks, summed over all colored partitions.

    >>> colored_bell(3, (1, 1), [[1, 1], [2, 2]])
    Fraction(12, 1)
    """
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

    def compute(domain: Domain) -> dict[Index, Number]:
        converted = [list(map(domain.convert, row)) for row in weights]
        sums = bell_table(converted, n, domain.zero, domain.one).sums
        return {counts: sums[counts][n] if counts in sums else domain.zero}

    found: Computed = evaluate(compute, [x for row in weights for x in row]).values[counts]
    return found


def faa_di_bruno(
    outer: CumulantsLike, inner: CumulantsLike | Sequence[CumulantsLike], order: int | None = None
) -> Cumulants:
    """The derivatives of a composed function f[g₁(x), …, g_l(x)] (eq:FdBmulti).

    Args:
        outer: The derivatives of f, by order or by tuple of orders.
        inner: The same for g, or a sequence of them with one for each argument of f.
        order: The highest total order. By default the highest that all of them have.

    Returns:
        The derivatives with respect to x, from order 1.

    >>> faa_di_bruno({1: 1, 2: 1}, {1: 3, 2: 5})[2]
    Fraction(14, 1)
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

    def compute(domain: Domain) -> dict[Index, Number]:
        return compose(domain.convert_all(f), list(map(domain.convert_all, gs)), highest, domain)

    names = agreed_names({f"inner[{place}]": names_of(g) for place, g in enumerate(functions)})
    return answer(compute, [x for given in (f, *gs) for x in given.values()], names)


def _enforce_limits(colors: int, variables: int, order: int) -> None:
    enforce_index_limits(max(colors, variables), order)
    enforce_cost(products_of_composition(variables, order, colors), bits=0)


def _listed(values: Any, name: str) -> list[Any]:
    if not is_sequence(values):
        raise InputError(f"{name} must be a sequence, not {excerpt(values)}")
    return list(values)
