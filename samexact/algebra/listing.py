"""The partitions of {1, …, n} one by one, and their number."""

from collections.abc import Iterator

from samexact import limits

Block = tuple[int, ...]
Partition = tuple[Block, ...]


def set_partitions(n: int) -> Iterator[Partition]:
    """Yield each partition of {1, …, n} as a tuple of blocks, in order of their least element."""
    return (blocks for (blocks,) in colored_partitions(n, colors=1))


def colored_partitions(n: int, colors: int = 2) -> Iterator[tuple[Partition, ...]]:
    """Yield each partition into colored blocks as (π₁, …, π_l): the blocks of each color."""
    n = limits.whole_number("n", n, 0, limits.ORDER)
    colors = limits.whole_number("colors", colors, 1, limits.ORDER)
    return _depth_first(n, colors)


def _depth_first(n: int, colors: int) -> Iterator[tuple[Partition, ...]]:
    # A stack, since n may be past Python's limit on recursion.
    stack: list[Iterator[tuple[Partition, ...]]] = [iter([((),) * colors])]
    while stack:
        if len(stack) > n:
            yield from stack.pop()
        elif (partition := next(stack[-1], None)) is None:
            stack.pop()
        else:
            stack.append(_with_element(partition, len(stack)))


def _with_element(
    partition: tuple[Partition, ...], element: int
) -> Iterator[tuple[Partition, ...]]:
    """App. A: the next element joins a block, or opens a block of any color."""
    for color, blocks in enumerate(partition):
        for place, block in enumerate((*blocks, ())):
            grown = (*blocks[:place], (*block, element), *blocks[place + 1 :])
            yield (*partition[:color], grown, *partition[color + 1 :])


def count_partitions(n: int, colors: int = 1, blocks: int | None = None) -> int:
    """The number of colored partitions of {1, …, n}, or of those with `blocks` blocks."""
    n = limits.whole_number("n", n, 0, limits.ORDER)
    colors = limits.whole_number("colors", colors, 1, limits.ORDER)
    by_blocks = [1]
    for _ in range(n):
        by_blocks = [
            count * joined + colors * opened
            for count, (joined, opened) in enumerate(
                zip([*by_blocks, 0], [0, *by_blocks], strict=True)
            )
        ]
    if blocks is None:
        return sum(by_blocks)
    return by_blocks[blocks] if limits.whole_number("blocks", blocks) <= n else 0
