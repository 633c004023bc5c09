"""The partitions of {1, …, n} one by one, and their number."""

from collections.abc import Iterator

from samexact import limits

Partition = tuple[tuple[int, ...], ...]


def set_partitions(n: int) -> Iterator[Partition]:
    """The partitions of {1, …, n}, one by one.

    Args:
        n: The number of elements.

    Returns:
        Each partition as a tuple of blocks, in the order of their least elements.

    >>> list(set_partitions(2))
    [((1, 2),), ((1,), (2,))]
    """
    return (blocks for (blocks,) in colored_partitions(n, colors=1))


def colored_partitions(n: int, colors: int = 2) -> Iterator[tuple[Partition, ...]]:
    """The partitions of {1, …, n} into colored blocks, one by one (App. A).

    Args:
        n: The number of elements.
        colors: The number of colors.

    Returns:
        Each partition as (π₁, …, π_l), where π_a holds the blocks of color a.

    >>> list(colored_partitions(1, colors=2))
    [(((1,),), ()), ((), ((1,),))]
    """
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
    """Count the colored partitions of {1, …, n}, without listing them.

    Args:
        n: The number of elements.
        colors: The number of colors.
        blocks: Count only those with this many blocks.

    Returns:
        Their number. With one color it is Bell's or Stirling's.

    >>> count_partitions(4), count_partitions(4, colors=2)
    (15, 94)
    """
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
