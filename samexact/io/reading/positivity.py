"""An exact test of whether a symmetric matrix is positive semidefinite."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from typing import TypeVar

from samexact.numbers import Rational

Key = TypeVar("Key", bound=Hashable)


def is_semidefinite(entries: Mapping[tuple[Key, Key], Rational]) -> bool:
    """`entries` has each unordered pair at most once, and the others are zero.

    Symmetric elimination keeps the signs of the eigenvalues. Only what is not zero is stored.
    """
    places: dict[Key, int] = {}
    rows: dict[int, dict[int, Rational]] = defaultdict(dict)
    for pair, value in entries.items():
        upper, lower = sorted(places.setdefault(key, len(places)) for key in pair)
        rows[upper][lower] = value
    for place in range(len(places)):
        row = rows.pop(place, {})
        pivot = row.pop(place, 0)
        others = sorted((column, value) for column, value in row.items() if value)
        if pivot < 0 or (others and not pivot):
            return False
        for start, (first, value) in enumerate(others):
            target, factor = rows[first], value / pivot
            for second, other in others[start:]:
                target[second] = target.get(second, 0) - factor * other
    return True
