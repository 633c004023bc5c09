"""Multi-indices: one order of differentiation per quantity."""

from collections.abc import Iterator
from functools import lru_cache
from math import comb, factorial, prod
from operator import add
from typing import Any

from samexact import limits
from samexact.errors import excerpt

Index = tuple[int, ...]
# An index as users write it: with one quantity, a plain order will do.
Key = int | Index


def read_index(key: Any) -> Index:
    """An order, or a tuple of orders, as an index."""
    if type(key) is int and key >= 0:
        return (key,)
    if type(key) is tuple and key:
        for entry in key:  # The plain loop is the quickest test, and there are many keys.
            if type(entry) is not int or entry < 0:
                break
        else:
            return key
    entries = key if isinstance(key, tuple) and key else (key,)
    return tuple(
        limits.whole_number(f"each order in the key {excerpt(key)}", entry) for entry in entries
    )


@lru_cache(maxsize=1024)
def indices_of_order(size: int, order: int) -> tuple[Index, ...]:
    """The indices of `size` entries that sum to `order`: (2, 0), (1, 1), (0, 2)."""
    if size <= 1:
        return ((order,) * size,) if size or not order else ()
    return tuple(
        (first, *rest)
        for first in range(order, -1, -1)
        for rest in indices_of_order(size - 1, order - first)
    )


def indices_up_to(size: int, order: int, lowest: int = 1) -> Iterator[Index]:
    """The indices of total order `lowest` to `order`, in the sequence of every output."""
    for total in range(lowest, order + 1):
        yield from indices_of_order(size, total)


def output_rank(index: Index) -> tuple[int, ...]:
    """The sort key that gives the sequence of `indices_up_to`."""
    return (sum(index), *(-entry for entry in index))


def enforce_index_limits(size: int, order: int) -> None:
    """Refuse a set of indices too large to list."""
    limits.enforce("the number of quantities", size, limits.QUANTITIES)
    limits.enforce("the order", order, limits.ORDER)
    limits.enforce(
        f"the number of cumulants of {size} quantities up to order {order}",
        comb(size + order, size) - 1,
        limits.CUMULANTS,
    )


@lru_cache(maxsize=1024)
def unit_index(size: int, position: int) -> Index:
    return tuple(int(place == position) for place in range(size))


def add_indices(left: Index, right: Index) -> Index:
    return tuple(map(add, left, right))


def index_factorial(index: Index) -> int:
    return prod(map(factorial, index))


@lru_cache(maxsize=1 << 16)
def multinomial(index: Index) -> int:
    return factorial(sum(index)) // index_factorial(index)


def index_text(index: Index) -> str:
    return ",".join(map(str, index))
