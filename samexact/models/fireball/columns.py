"""Columns of exact numbers, read and multiplied a block of cells at a time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, repeat
from operator import add, attrgetter, lshift, mul
from typing import NamedTuple

from gmpy2 import lcm, mpz, pack, unpack

from samexact.numbers import Number, Rational
from samexact.numbers.parsing import parse_short_decimals

Column = Sequence[Number]

# Long enough to hide the cost of a block, short enough to stay in the cache.
BLOCK_ROWS = 2000

# In bits; any column of doubles fits. Rows with unrelated denominators go in smaller parts.
_LONGEST_COMMON_DENOMINATOR = 1200
_numerator, _denominator = attrgetter("numerator"), attrgetter("denominator")


class CellBlock(NamedTuple):
    """Some cells, as one list of rationals per column. `place(row, column)` names an entry."""

    columns: Sequence[Column]
    place: Callable[[int, int], str]


class WholeColumns(NamedTuple):
    """Whole numbers, each of which stands for itself divided by `denominator`."""

    columns: list[Column]
    denominator: mpz


def plain_decimals(texts: Sequence[str]) -> list[Rational] | None:
    """`parse_short_decimals`, but quicker still for a column with few distinct entries."""
    distinct = list(set(texts))
    if 2 * len(distinct) > len(texts):
        return parse_short_decimals(texts)
    if (values := parse_short_decimals(distinct)) is None:
        return None
    return list(map(dict(zip(distinct, values, strict=True)).__getitem__, texts))


def in_whole_numbers(groups: Sequence[Sequence[Column]]) -> Iterator[list[WholeColumns]]:
    """The rows in one or more parts. In a part, each group of columns has one denominator.

    Sums of products of whole numbers need no gcd, which takes most of the time with rationals.
    """
    common = [lcm(*set(map(_denominator, chain(*group)))) for group in groups]
    size = len(groups[0][0])
    if size > 1 and max(x.bit_length() for x in common) > _LONGEST_COMMON_DENOMINATOR:
        for half in (slice(size // 2), slice(size // 2, size)):
            yield from in_whole_numbers([[column[half] for column in group] for group in groups])
        return
    yield [
        WholeColumns(
            [list(map(_numerator, map(mul, x, repeat(unit)))) for x in group], unit.numerator
        )
        for group, unit in zip(groups, map(Rational, common), strict=True)
    ]


def product(left: Iterable[Number], right: Iterable[Number]) -> list[Number]:
    return list(map(mul, left, right))


def power_sums(columns: Sequence[Column], p: Column, q: Column) -> dict[tuple[int, int], list[mpz]]:
    """By (i, j), the sum of each of N columns times pⁱ qʲ, for j ≤ i ≤ N. All are whole numbers.

    The N entries of a row become the digits of one long number, so that one product serves all.
    """
    order, pq = len(columns), product(p, q)
    largest = max(max(max(column), -min(column)) for column in columns)
    width = (2 * len(p) * largest).bit_length() + order * max(max(p), max(pq)).bit_length() + 1
    packed = columns[-1]
    for column in reversed(columns[:-1]):
        packed = list(map(add, map(lshift, packed, repeat(width)), column))
    # Adding half of the base to each digit makes a negative one positive, without a carry.
    half = mpz(1) << (width - 1)
    offset, sums = pack([half] * order, width), {}
    for j in range(order + 1):
        terms = packed = product(packed, pq) if j else packed
        for i in range(j, order + 1):
            terms = product(terms, p) if i > j else terms
            sums[i, j] = [digit - half for digit in unpack(sum(terms, offset), width)]
    return sums
