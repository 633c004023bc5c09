"""Lists of numbers and exact inclusive ranges, as options take them."""

from typing import NamedTuple

from samexact import limits
from samexact.errors import InputError, excerpt, located
from samexact.numbers import Rational
from samexact.numbers.parsing import parse_number
from samexact.numbers.rounding import shortest_text


class Labelled(NamedTuple):
    """A value with its text: as it was typed, unless it comes from a range."""

    text: str
    value: Rational


def parse_values(text: str, most: int = limits.RANGE_LENGTH) -> list[Labelled]:
    """A list such as `0.1,1/3,0.5:1:0.25`."""
    values: list[Labelled] = []
    for part in map(str.strip, text.split(",")):
        if ":" not in part:
            values.append(Labelled(part, parse_number(part)))
            continue
        start, step, count = _range(part)
        limits.enforce("the number of values", len(values) + count, most)
        width = sum(x.num_digits(10) for end in (start, step) for x in end.as_integer_ratio())
        limits.enforce("the number of digits in the range", count * width, 10 * limits.DIGITS)
        values += (Labelled(shortest_text(x), x) for k in range(count) for x in [start + k * step])
    return values


def values_of(keyword: str, text: str) -> list[Labelled]:
    """Read the list or range that an option was given, and name the option in any error."""
    with located(f"`{keyword}`"):
        return parse_values(text)


def _range(text: str) -> tuple[Rational, Rational, int]:
    if len(parts := text.split(":")) != 3:
        raise InputError(f"a range is start:stop:step, not {excerpt(text)}")
    start, stop, step = map(parse_number, parts)
    if not step or (stop - start) / step < 0:
        raise InputError(f"the step of {excerpt(text)} never leads from its start to its stop")
    return start, step, int((stop - start) // step) + 1
