"""How far the numbers of a covariance file may be from those that were computed."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeVar

from samexact.numbers import Rational

_Key = TypeVar("_Key")

_DECIMAL = re.compile(r"([0-9]*+)[.,]?([0-9]*+)(.*)")
_DOUBLE_DIGITS = 15  # A computation in doubles spoils the rest, even if they are printed.
# With fewer digits a number was chosen, not rounded. With more it did not come from a double.
_ROUNDED_DIGITS = range(3, 22)


class WrittenPrecision(NamedTuple):
    """A written number x is off by at most relative·|x| + absolute."""

    relative: Rational
    absolute: Rational


def written_precision(cells: Iterable[str]) -> WrittenPrecision:
    """Half a unit of the last digit. The longest cell counts, since %g drops trailing zeros."""
    digits, places = 0, set()
    for cell in cells:
        if "/" not in cell and (parts := _DECIMAL.match(cell.lstrip("+-−"))):
            whole, decimals, exponent = parts.groups()
            digits = max(digits, len((whole + decimals).lstrip("0")))
            places.add(0 if exponent else len(decimals))
    if digits not in _ROUNDED_DIGITS:
        return WrittenPrecision(Rational(), Rational())
    is_fixed_point = len(places) == 1 and 0 not in places
    absolute = Rational(1, 2 * 10 ** places.pop()) if is_fixed_point else Rational()
    return WrittenPrecision(Rational(5, 10 ** min(digits, _DOUBLE_DIGITS)), absolute)


def widened(
    matrix: Mapping[tuple[_Key, _Key], Rational], precision: WrittenPrecision
) -> dict[tuple[_Key, _Key], Rational]:
    """With variances that are larger by as much as rounding can have cost any eigenvalue.

    If entry (i, j) is off by at most ε√(CᵢᵢCⱼⱼ) + δ, then by Gershgorin's theorem adding
    εCᵢᵢ + δ to Cᵢᵢ once for each entry of its row makes up for it.
    """
    result = dict(matrix)
    for key, entries in Counter(key for pair in matrix for key in set(pair)).items():
        variance = matrix.get((key, key), Rational())
        result[key, key] = variance + entries * (precision.relative * variance + precision.absolute)
    return result
