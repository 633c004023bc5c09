"""Ratios of results as users write them: 4/2, 0,4/0,2, p4/p2 or B1p1/B2."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from samexact.errors import InputError, excerpt
from samexact.indices import Index, index_text

_BY_POSITION = r"[0-9]{1,9}(?:,[0-9]{1,9})*"
# With one quantity, a cumulant's letter may stand for the quantity's name.
_BY_SYMBOL = r"(?i)(?:C|K|kappa|chi|κ|χ)_?([0-9]{1,9})"
_LONGEST = 400


class Ratio(NamedTuple):
    """The indices of two results, and the text of their ratio in the output."""

    top: Index
    bottom: Index
    text: str


@lru_cache(maxsize=1024)
def read_ratio(text: str, names: tuple[str, ...]) -> Ratio:
    """`names` are those of the quantities that index the results."""
    sides = [",".join(map(str.strip, side.split(","))) for side in text.split("/")]
    if len(sides) > 2 and "," in text:
        raise InputError(f"`ratio` takes one ratio, not {excerpt(text)}; repeat it for each")
    if len(sides) != 2 or len(text) > _LONGEST or not all(sides):
        raise _refusal(text, names)
    if all(re.fullmatch(_BY_POSITION, side) for side in sides):
        top, bottom = (tuple(map(int, side.split(","))) for side in sides)
        if not len(top) == len(bottom) == len(names):
            raise InputError(
                f"`ratio='{text}'`: each side needs one order for each of {', '.join(names)}; "
                f"or give the names, as in {names[-1]}4/{names[-1]}2"
            )
        return Ratio(top, bottom, f"{index_text(top)}/{index_text(bottom)}")
    by_name = [_named_index(side, names) for side in sides]
    if by_name[0] and by_name[1]:
        return Ratio(by_name[0], by_name[1], "/".join(sides))
    by_symbol = [re.fullmatch(_BY_SYMBOL, side) for side in sides]
    if len(names) == 1 and by_symbol[0] and by_symbol[1]:
        return read_ratio(f"{by_symbol[0][1]}/{by_symbol[1][1]}", names)
    raise _refusal(text, names)


def _named_index(side: str, names: Sequence[str]) -> Index | None:
    """Case matters only where it tells names apart."""
    for text, known in ((side, names), (side.lower(), [name.lower() for name in names])):
        found = list(islice(_readings(text, known, {}), 2))
        if len(found) > 1:
            raise InputError(
                f"`ratio`: {excerpt(side)} can be read in two ways with the names "
                f"{', '.join(names)}; give the orders by position, as in 0,4/0,2"
            )
        if found:
            return found[0]
    return None


def _readings(text: str, names: Sequence[str], orders: dict[int, int]) -> Iterator[Index]:
    """Every way to cut `text` into names, each used once and followed by its order."""
    if not text:
        yield tuple(orders.get(place, 0) for place in range(len(names)))
    for place, name in enumerate(names):
        factor = re.match(rf"{re.escape(name)}([0-9]{{1,9}})(?![0-9]) *", text)
        if factor and place not in orders:
            yield from _readings(text[factor.end() :], names, orders | {place: int(factor[1])})


def _refusal(text: str, names: Sequence[str]) -> InputError:
    return InputError(
        f"`ratio` is written 4/2, or 0,4/0,2 for two quantities, or by name as in "
        f"{names[-1]}4/{names[-1]}2, not {excerpt(text)}; the results are of {', '.join(names)}"
    )
