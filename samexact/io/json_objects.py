"""JSON allows a key twice, and Python would silently keep the last value."""

from collections import Counter
from typing import Any

from samexact.errors import InputError, excerpt


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """For `object_pairs_hook`."""
    if len(members := dict(pairs)) < len(pairs):
        ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"the key {excerpt(key)} is given twice in one object")
    return members
