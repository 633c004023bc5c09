"""The values of --alpha: numbers, and exact inclusive ranges."""

from typing import NamedTuple

from samexact import limits
from samexact.errors import InputError, excerpt
from samexact.numbers import Rational
from samexact.numbers.parsing import parse_number
from samexact.numbers.rounding import decimal_text, exact_text


class Acceptance(NamedTuple):
    text: str
    value: Rational


def parse_acceptances(text: str) -> list[Acceptance]:
    """A list such as `0.1,1/3,0.5:1:0.25`."""
    acceptances: list[Acceptance] = []
    for part in map(str.strip, text.split(",")):
        if ":" in part:
            acceptances += _range(part, already=len(acceptances))
        else:
            acceptances.append(Acceptance(part, _fraction_of_volume(part, text)))
    return acceptances


def _fraction_of_volume(part: str, text: str) -> Rational:
    value = parse_number(part)
    if not 0 <= value <= 1:
        hint = "; a comma separates values, so write 0.2 and not 0,2" if "," in text else ""
        raise InputError(f"alpha must lie in [0, 1], not {excerpt(part)}{hint}")
    return value


def _range(text: str, already: int) -> list[Acceptance]:
    if len(parts := text.split(":")) != 3:
        raise InputError(f"a range is start:stop:step, not {excerpt(text)}")
    start, stop = (_fraction_of_volume(part, text) for part in parts[:2])
    step = parse_number(parts[2])
    if not step or (stop - start) / step < 0:
        raise InputError(f"the step of {excerpt(text)} never leads from its start to its stop")
    count = int((stop - start) // step) + 1
    limits.enforce("the number of values", already + count, limits.RANGE_LENGTH)
    length = count * (start.denominator * step.denominator).num_digits(10)
    limits.enforce("the number of digits in the range", length, 10 * limits.DIGITS)
    return [Acceptance(_shortest(start + k * step), start + k * step) for k in range(count)]


def _shortest(value: Rational) -> str:
    """The decimal if it is exact, and otherwise p/q."""
    decimal = decimal_text(value, value.denominator.bit_length())
    return decimal if Rational(decimal) == value else exact_text(value)
