"""The text that a program under test reads and writes."""

import re
from collections.abc import Sequence

from samexact.errors import SamexactError, excerpt
from samexact.indices import Index
from samexact.numbers import Rational
from samexact.numbers.parsing import parse_number
from samexact.numbers.rounding import decimal_text
from samexact.reference.trials import Trial

# What a program gave for each index: a number, or the text that stood in its place.
Given = dict[Index, Rational | str]

# The exit status by which a program declines a case. Automake and Meson read it as "skipped".
DECLINING_STATUS = 77

_DIGITS_OF_ANY_DOUBLE = 767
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


def input_text(trial: Trial) -> str:
    """The standard input for `trial`.

    Every decimal is written in full, so programs of any precision read the same number.

    >>> from samexact.reference.reading import open_table, select
    >>> from samexact.reference.trials import prepare_trials
    >>> entries = select(open_table(), ["conserved"], ["poisson-30-in-70"])
    >>> [trial], _ = prepare_trials(entries, 2, strict=False, results_in_doubles=True)
    >>> print(input_text(trial), end="")
    1 1 2
    1 30 70
    2 30 70
    """
    case = trial.case
    terms = [case.finite_size] if case.finite_size else []
    lines = [_line([case.observables, case.charges, case.order, *terms], [])]
    if case.core_form.is_uniform:
        lines.append(_line([], [case.parameters["alpha"], case.parameters["volume"]]))
    return "".join([*lines, *(_line(index, values) for index, values in trial.rows())])


def _line(whole: Sequence[int], doubles: Sequence[Rational]) -> str:
    decimals = (decimal_text(value, _DIGITS_OF_ANY_DOUBLE) for value in doubles)
    return " ".join([*map(str, whole), *decimals]) + "\n"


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
