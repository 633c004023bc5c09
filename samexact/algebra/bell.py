"""Sums over colored partitions, without listing them."""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from functools import lru_cache
from math import comb
from operator import mul

from samexact.indices import Index, indices_of_order, unit_index
from samexact.numbers import Number


class BellTable:
    """Colored partial Bell polynomials, grown one element at a time.

    A block of color a and size j weighs x[a][j]. `sums[m][k]` adds the product of the weights
    over all partitions of k elements with m[a] blocks of color a. It is also the k-th derivative
    of xᵐ/m!, which is how it enters eq:FdBmulti. Weights need only add and multiply.
    """

    def __init__(self, colors: int, zero: Number, one: Number) -> None:
        self.colors = colors
        self.size = 0
        self.sums: dict[Index, list[Number]] = {(0,) * colors: [one]}
        self._zero = zero
        self._convert: Callable[[Number], Number] | None = None
        self._weights: list[list[Number]] = [[] for _ in range(colors)]

    def grow(self) -> None:
        """Add an element, and sum the partitions of two or more blocks.

        These need smaller blocks only. The partitions of one block count as zero until
        `weigh_blocks` is called, which leaves the caller free to solve for them.
        """
        size = self.size = self.size + 1
        sums, zero = self.sums, self._zero
        for counts in indices_of_order(self.colors, size):
            sums[counts] = [zero] * size
        for column in sums.values():
            column.append(zero)
        self._sum_partitions(most_blocks=size)

    def hold_as(self, convert: Callable[[Number], Number]) -> None:
        """Keep the sums in a quicker type from now on, whose products and sums round alike."""
        self.sums = {m: list(map(convert, column)) for m, column in self.sums.items()}
        self._zero, self._convert = convert(self._zero), convert

    def without_blocks_above(self, largest: int, size: int) -> "BellTable":
        """Make the table for `size` elements, in which no block is larger than `largest`.

        Only the sums with few blocks can hold a larger one, so the others are copied.
        """
        table = copy(self)
        table.sums = {m: column[: size + 1] for m, column in self.sums.items() if sum(m) <= size}
        table._weights = [weights[:largest] for weights in self._weights]
        for elements in range(largest + 1, size + 1):
            table.size = elements
            for unit in indices_of_order(self.colors, 1):
                table.sums[unit][elements] = self._zero
            table._sum_partitions(most_blocks=elements - largest)
        return table

    def _sum_partitions(self, most_blocks: int) -> None:
        """Sum over the partitions of all the elements, with up to `most_blocks` of each color."""
        size, sums, zero = self.size, self.sums, self._zero
        for color, weights in enumerate(self._weights):
            # The block of the new element takes j − 1 of the others; the rest have one block less.
            first_block = list(map(mul, binomials(size - 1), weights))
            if self._convert:
                first_block = list(map(self._convert, first_block))
            rest = sums[_one_color(self.colors, color, 1)]
            for count in range(2, most_blocks + 1):
                column = sums[_one_color(self.colors, color, count)]
                column[size] = sum(map(mul, first_block, rest[size - 1 : count - 2 : -1]), zero)
                rest = column
        for color in range(1, self.colors):
            for count in range(1, most_blocks):
                self._combine_colors(color, count)

    def _combine_colors(self, color: int, count: int) -> None:
        """Give j elements to `count` blocks of `color`, and the rest to the colors before it."""
        size, sums = self.size, self.sums
        own = sums[_one_color(self.colors, color, count)]
        chosen = list(map(mul, binomials(size)[count:size], own[count:size]))
        later = (0,) * (self.colors - color - 1)
        for blocks in range(1, size - count + 1):
            for earlier in indices_of_order(color, blocks):
                rest = sums[(*earlier, 0, *later)][size - count : blocks - 1 : -1]
                sums[(*earlier, count, *later)][size] = dot(chosen, rest, self._zero)

    def weigh_blocks(self, weights: Sequence[Number]) -> None:
        """Set, or set anew, the weight for each color of a block of all the elements.

        Once this is left out, blocks of that size and all larger ones weigh zero, at no cost.
        """
        for color, weight in enumerate(weights):
            self._weights[color][self.size - 1 :] = [weight]
            self.sums[unit_index(self.colors, color)][self.size] = weight


def bell_table(
    weights: Sequence[Sequence[Number]], size: int, zero: Number, one: Number
) -> BellTable:
    """The table for `size` elements, where `weights[a][j - 1]` is x[a][j]."""
    table = BellTable(len(weights), zero, one)
    blocks = zip(*weights, strict=True)
    for _ in range(size):
        table.grow()
        table.weigh_blocks(next(blocks, ()))
    return table


def dot(left: Iterable[Number], right: Iterable[Number], zero: Number) -> Number:
    """The sum of products, as far as the shorter side goes."""
    return sum(map(mul, left, right), zero)


@lru_cache(maxsize=512)
def binomials(n: int) -> tuple[int, ...]:
    return tuple(comb(n, k) for k in range(n + 1))


@lru_cache(maxsize=4096)
def _one_color(colors: int, color: int, count: int) -> Index:
    return tuple(count * entry for entry in unit_index(colors, color))
