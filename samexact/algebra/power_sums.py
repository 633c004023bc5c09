"""The power sums Σ w xⁿ of weighted points, for every multi-index n up to an order."""

from collections.abc import Mapping, Sequence
from math import comb, prod
from operator import attrgetter, mul

from gmpy2 import lcm

from samexact.cost import enforce_seconds, seconds_for
from samexact.indices import Index
from samexact.numbers import Number, Rational
from samexact.numbers.rationals import INTEGERS

_SECONDS_PER_TERM = 1e-7  # Python's own overhead


def power_sums(weights: Mapping[tuple[Number, ...], Number], order: int) -> dict[Index, Rational]:
    """Sum over at least one point of integers or rationals. Index 0 gives the total weight."""
    columns = [list(weights.values()), *zip(*weights, strict=True)]
    # Over a common denominator for each column, the sums need no gcd.
    units = [int(lcm(*set(map(attrgetter("denominator"), column)))) for column in columns]
    bits = [
        int(max(max(column), -min(column)) * unit).bit_length()
        for column, unit in zip(columns, units, strict=True)
    ]
    terms = len(weights) * comb(order + len(columns) - 1, order)
    length = bits[0] + order * max(bits[1:]) / 2
    enforce_seconds(terms * _SECONDS_PER_TERM + seconds_for(terms, length, INTEGERS))
    whole, *values = (
        column if unit == 1 else [int(x * unit) for x in column]
        for column, unit in zip(columns, units, strict=True)
    )
    return {
        index: Rational(total) / prod(map(pow, units, (1, *index)))
        for index, total in _whole_sums(whole, values, order).items()
    }


def _whole_sums(
    terms: Sequence[int], columns: Sequence[Sequence[int]], order: int
) -> dict[Index, int]:
    """Multiply `terms` by one column after another, so that each sum costs one product a point."""
    if not columns:
        return {(): sum(terms)}
    sums = {}
    for power in range(order + 1):
        terms = list(map(mul, terms, columns[0])) if power else terms
        for rest, total in _whole_sums(terms, columns[1:], order - power).items():
            sums[power, *rest] = total
    return sums
