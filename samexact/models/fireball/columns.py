"""Columns of exact numbers, read and multiplied a block of cells at a time."""

import re
from collections.abc import Callable, Iterator, Sequence
from operator import mul
from typing import NamedTuple

from gmpy2 import lcm, mpz

from samexact.numbers import Number, Rational

Column = Sequence[Number]

# Long enough to hide the cost of a block, short enough to stay in the cache.
BLOCK_ROWS = 2000

# Bounded in length and exponent, so that none of these can be past a limit.
_DECIMAL = r"-?+[0-9]{1,99}+(?:\.[0-9]{1,399}+)?+(?:[eE][-+]?+[0-9]{1,3}+)?+"
_DECIMALS = re.compile(rf"(?:{_DECIMAL}\n)*+")
# Any column of doubles fits. Beyond it, rationals are faster than integers of a common size.
_LONGEST_COMMON_DENOMINATOR = 1200


class CellBlock(NamedTuple):
    """Some cells, as one list of rationals per column. `place(row, column)` names an entry."""

    columns: Sequence[Column]
    place: Callable[[int, int], str]


def plain_decimals(texts: Sequence[str]) -> list[Rational] | None:
    """The exact values if all are written like -1.5e-3, several times faster than one by one."""
    distinct = set(texts)
    joined = "\n".join(distinct) + "\n"
    if joined.count("\n") != len(distinct) or not _DECIMALS.fullmatch(joined):
        return None
    if 2 * len(distinct) > len(texts):
        return list(map(Rational, texts))
    values = {text: Rational(text) for text in distinct}
    return [values[text] for text in texts]


def common_denominator(*columns: Column) -> mpz:
    return lcm(*{value.denominator for column in columns for value in column})


def scaled_up(denominator: mpz, *columns: Column) -> tuple[mpz, list[Column]]:
    """A factor, and the columns times that factor: whole numbers, unless they would be long.

    Sums of products of whole numbers need no gcd, which takes most of the time with rationals.
    """
    if denominator.bit_length() > _LONGEST_COMMON_DENOMINATOR:
        return mpz(1), list(columns)
    return denominator, [
        [denominator // value.denominator * value.numerator for value in column]
        for column in columns
    ]


def product(left: Column, right: Column) -> list[Number]:
    return list(map(mul, left, right))


def times_powers(column: Column, base: Column, highest: int) -> Iterator[Column]:
    """`column` times `base` to the power 0, 1, …, `highest`."""
    yield column
    for _ in range(highest):
        column = product(column, base)
        yield column
