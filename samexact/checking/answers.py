"""What the code under test answers: the lines that a program writes, or a function's mapping."""

import re

from samexact.errors import SamexactError, excerpt
from samexact.indices import Index, index_text, read_index
from samexact.numbers import Rational
from samexact.numbers.conversion import read_rational
from samexact.numbers.parsing import parse_number

# What a program gave for each index: a number, or the text that stood in its place.
Given = dict[Index, Rational | str]

# The exit status by which a program declines a case. Automake and Meson read it as "skipped".
DECLINING_STATUS = 77

# Fortran may write Q for E in quadruple precision, and drops the letter from a long exponent.
_FORTRAN_EXPONENT = re.compile(r"(?<=[0-9.])(?:[qQ](?=[+-]?[0-9]+$)|(?=[+-][0-9]{3,4}$))")
# C's %a, which prints a binary number exactly.
_HEXADECIMAL = re.compile(r"([+-]?)0x([0-9a-f]+)\.?([0-9a-f]*)p([+-]?[0-9]{1,5})", re.IGNORECASE)


class NoAnswer(Exception):
    """The code under test gave nothing that can be compared. `fatal` ends the whole check."""

    def __init__(self, what: str, detail: str = "", *, fatal: bool = False) -> None:
        super().__init__(what)
        self.detail, self.fatal = detail, fatal


class Declined(NoAnswer):
    """The program says that it does not solve problems with so many quantities and charges."""

    def __init__(self, what: str, detail: str, *, says_so: bool) -> None:
        super().__init__(what, detail)
        self.says_so = says_so  # It wrote the word "declined" too.


def parse_output(text: str, observables: int) -> Given:
    """Read lines of `observables` indices and a value. Any other line raises `NoAnswer`.

    Returns the value at each index, or its text if it is no finite number.

    >>> parse_output("2 1.5Q+01", 1), parse_output("2 0 nan", 2)
    ({(2,): mpq(15,1)}, {(2, 0): "'nan'"})
    """
    given: Given = {}
    for number, line in enumerate(text.split("\n"), 1):
        if not (fields := line.split()) or fields[0].startswith("#"):
            continue
        *orders, value = fields
        if len(orders) != observables or not all(re.fullmatch("[0-9]{1,9}", n) for n in orders):
            raise NoAnswer(
                f"line {number} of the output is {excerpt(line.strip())}, which does not have "
                f"the form '{'index ' * observables}value'"
            )
        if (index := tuple(map(int, orders))) in given:
            raise NoAnswer(f"line {number} of the output repeats the index {' '.join(orders)}")
        try:
            given[index] = _parse_value(value)
        except SamexactError:
            given[index] = excerpt(value)
    return given


def _parse_value(text: str) -> Rational:
    if not (parts := _HEXADECIMAL.fullmatch(text)):
        return parse_number(_FORTRAN_EXPONENT.sub("e", text))
    sign, whole, fraction, exponent = parts.groups()
    return int(sign + whole + fraction, 16) * Rational(2) ** (int(exponent) - 4 * len(fraction))


def read_result(result: object) -> Given:
    """Read the mapping that a function returned. Anything else raises `NoAnswer`."""
    if not hasattr(result, "items"):
        raise NoAnswer(f"the function returned {excerpt(result)}, not a mapping")
    given: Given = {}
    for key, value in result.items():
        try:
            # The key of a covariance of several quantities is a pair of indices.
            is_pair = isinstance(key, tuple) and all(isinstance(part, tuple) for part in key)
            index = read_index(sum(key, ()) if is_pair else key)
        except SamexactError as error:
            raise NoAnswer(f"in the function's result, {error}") from None
        if index in given:  # The keys 2 and (2,) are one index.
            raise NoAnswer(f"the function's result repeats the index {index_text(index)}")
        given[index] = _read_value(value)
    return given


def _read_value(value: object) -> Rational | str:
    """Read one result. A float stands for its exact binary value, since that was computed."""
    try:
        if hasattr(value, "as_integer_ratio") and not isinstance(value, bool):
            return Rational(*map(int, value.as_integer_ratio()))
        return read_rational(value)
    except (ValueError, OverflowError):
        return excerpt(value)
