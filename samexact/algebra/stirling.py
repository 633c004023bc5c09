"""Between cumulants and factorial cumulants, by Stirling's numbers."""

from collections.abc import Callable, Iterable
from math import comb

from samexact.cumulants import Values
from samexact.indices import Index
from samexact.numbers import Number


def products_of_stirling(size: int, order: int) -> int:
    return size * comb(order + size + 1, order)


def to_factorial(values: Values, places: Iterable[int] | None = None) -> dict[Index, Number]:
    """Substitute t = ln(1 + x) at `places`, or everywhere: Stirling numbers of the first kind."""
    return _stirling_transform(values, places, lambda n, _: -n)


def from_factorial(values: Values, places: Iterable[int] | None = None) -> dict[Index, Number]:
    """Substitute x = eᵗ − 1 at `places`, or everywhere: Stirling numbers of the second kind."""
    return _stirling_transform(values, places, lambda _, k: k)


def _stirling_transform(
    values: Values, places: Iterable[int] | None, factor: Callable[[int, int], int]
) -> dict[Index, Number]:
    """Apply the triangle T[n + 1, k] = T[n, k − 1] + factor(n, k) T[n, k] along each place."""
    result = dict(values)
    for place in range(len(next(iter(values)))) if places is None else places:
        before, row = dict(result), [1]
        for index in sorted((n for n in values if n[place]), key=lambda n: n[place]):
            if len(row) <= index[place]:
                pairs = enumerate(zip([0, *row], [*row, 0], strict=True))
                row = [left + factor(len(row) - 1, k) * above for k, (left, above) in pairs]
            head, tail = index[:place], index[place + 1 :]
            result[index] = sum(before[(*head, k, *tail)] * row[k] for k in range(1, len(row)))
    return result
