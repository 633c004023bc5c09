"""Read columns of cells as exact values with their errors, with a decimal point or comma."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import NamedTuple, TypeVar

from samexact import limits
from samexact.errors import InputError, SamexactError, excerpt, relocated
from samexact.io.reading.error_columns import ErrorChooser, ErrorSource, ValueSlot
from samexact.io.reading.table import EMPTY, CellRow, CellTable
from samexact.numbers import Rational
from samexact.numbers.parsing import (
    ErrorSizes,
    in_quadrature,
    parse_error,
    parse_number,
    parse_short_brackets,
    parse_short_decimals,
    parse_with_errors,
)

_Parsed = TypeVar("_Parsed")

_GAPS = "'’ \xa0\u2009\u202f"  # These separate thousands, and never decimals.
# A run of digits and marks, such as either number in 1.234,5 ± 0,5. The comma of +0.2,-0.1 is none.
_RUN = r"(?:[0-9.]|,(?! ?(?:[-+][0-9.]|DSYS)))++"
_FIGURES = rf"(?=[.,]?[0-9]){_RUN}(?:[{_GAPS}](?=[0-9]{{3}}(?![0-9])){_RUN})*+"
_POWER = "[eEdD*^×x·⋅]"  # Neither a mantissa nor an exponent has thousands.
_MARK_NAMES = {".": "point", ",": "comma"}

# The row and the column of a cell that shows how a mark is used.
Sighting = tuple[CellRow, int]


class ColumnNumbers(NamedTuple):
    """The numbers of one column by the position of their row, without the empty cells."""

    values: dict[int, Rational]
    errors: dict[int, Rational]
    exact_squares: dict[int, Rational]  # Of the errors that are rounded roots.


class ValueReader:
    """Reads the columns in `slots`, which share one decimal mark."""

    def __init__(self, table: CellTable, slots: Iterable[ValueSlot]) -> None:
        self._table = table
        self._chooser = ErrorChooser(table)
        self._bits = 0
        self._has_noted_asymmetry = False
        cells = self._cells = {n: table.column(n) for slot in slots for n in slot.places}
        if rewrite := choose_notation(table, cells):
            for place, column in cells.items():
                column[:] = [self._parse(rewrite, n, place) for n in range(len(column))]
        self._plain = {place: parse_short_decimals(column) for place, column in cells.items()}
        # A number past a limit on the last line should not have to wait for all the others.
        may_be_too_large = re.compile(r"[eEdD^][+-]?[0-9]{5}").search
        for place, column in cells.items():
            if self._plain[place] is not None:
                continue
            for n, cell in enumerate(column):
                if len(cell) > limits.DIGITS or may_be_too_large(cell):
                    self._parse(self._measurement, n, place)
        self._bits = 0

    def read(self, slot: ValueSlot) -> ColumnNumbers:
        if not slot.errors and (both := parse_short_brackets(self._cells[slot.value])):
            return ColumnNumbers(dict(enumerate(both[0])), dict(enumerate(both[1])), {})
        sizes: dict[int, list[ErrorSizes]] = {}
        if (plain := self._plain[slot.value]) is None:
            values = {}
            for n, cell in enumerate(self._cells[slot.value]):
                if cell not in EMPTY:
                    values[n], own = self._parse(self._measurement, n, slot.value)
                    if own:
                        sizes[n] = own
        else:
            values = dict(enumerate(plain))
            # The usual case, one column of plain errors, needs no work for each cell.
            if len(places := slot.places) == 2 and not slot.errors[0].is_percent:
                errors = self._plain[places[1]]
                if errors and min(errors) >= 0:
                    return ColumnNumbers(values, dict(enumerate(errors)), {})
        in_cells = set(sizes)
        for n, row in enumerate(self._table.rows if slot.errors else ()):
            for source in self._chooser.counted(slot, row):
                if size := self._error(source, n, values.get(n), n in in_cells):
                    sizes.setdefault(n, []).append(size)
        return self._combined(values, sizes, slot.value)

    def _error(
        self, source: ErrorSource, n: int, value: Rational | None, has_own_error: bool
    ) -> ErrorSizes | None:
        def size(cell: str) -> Rational:
            cell = cell.removesuffix("%") + "%" if source.is_percent else cell
            return self._counted(parse_error(cell, value or Rational()))

        filled = [place for place in source.places if self._cells[place][n] not in EMPTY]
        if not filled:
            return None
        sizes = [self._parse(size, n, place) for place in filled]
        has_sides = len(source.places) == 2
        if value is None:
            if has_sides and not any(sizes):  # HEPData writes zeros beside a missing value.
                return None
            fault = "is the error of a value that is absent"
        elif has_own_error and not source.kind.startswith("sys"):
            fault = "gives the value a second error; if it is the systematic one, call it sys_error"
        elif has_sides:
            return abs(sizes[0]), abs(sum(sizes[1:], Rational()))
        elif sizes[0] < 0:
            fault = "is negative, which an error cannot be"
        else:
            return sizes[0], sizes[0]
        row = self._table.rows[n]
        place = self._table.place(row, filled[0])
        raise InputError(f"{place}: {excerpt(row.cells[filled[0]])} {fault}")

    def _combined(
        self, values: dict[int, Rational], sizes: dict[int, list[ErrorSizes]], place: int
    ) -> ColumnNumbers:
        numbers = ColumnNumbers(values, {}, {})
        for n, own in sizes.items():
            if len(own) == 1 and own[0][0] is own[0][1]:
                numbers.errors[n] = own[0][0]
                continue
            numbers.errors[n], square = in_quadrature(own)
            if numbers.errors[n] ** 2 != square:
                numbers.exact_squares[n] = square
            if not self._has_noted_asymmetry and any(up != down for up, down in own):
                self._has_noted_asymmetry = True
                self._table.notes.append(
                    "an asymmetric error counts with the mean of its two sizes, as in "
                    + self._table.place(self._table.rows[n], place)
                )
        return numbers

    def _parse(self, parse: Callable[[str], _Parsed], n: int, place: int) -> _Parsed:
        try:
            return parse(self._cells[place][n])
        except SamexactError as error:
            raise relocated(error, self._table.place(self._table.rows[n], place)) from None

    def _measurement(self, cell: str) -> tuple[Rational, list[ErrorSizes]]:
        value, sizes = parse_with_errors(cell)
        for up, down in sizes:
            self._counted(up)
            if down is not up:
                self._counted(down)
        return self._counted(value), sizes

    def _counted(self, number: Rational) -> Rational:
        """Limit the memory of the exact values: 1e9999 is short only in the file."""
        self._bits += number.numerator.bit_length() + number.denominator.bit_length()
        if self._bits > 8 * limits.FILE_BYTES:
            what = "the number of bytes that the exact values so far take"
            limits.enforce(what, self._bits // 8, limits.FILE_BYTES)
        return number


def whole_value(cell: str) -> int | None:
    """Read an order, also if it is written 2.0, 2,0 or 2e0. Return None for anything else."""
    if cell.isascii() and cell.isdigit() and len(cell) < 10:
        return int(cell)
    try:
        value = parse_number(cell.replace(",", "."))
    except SamexactError:
        return None
    return int(value) if value.denominator == 1 and 0 <= value < 10**9 else None


def choose_notation(
    table: CellTable, columns: Mapping[int, list[str]]
) -> Callable[[str], str] | None:
    """Return a function that rewrites a cell with a decimal point and no grouping, if needed.

    One file has one notation. Only cells that can be read in just one way are evidence for it.
    """
    cells = "|".join(map("|".join, columns.values()))
    has_marks = any(mark in cells for mark in f",{_GAPS}") or re.search(r"\.[0-9]{3}\.", cells)
    # Semicolons come from the locales in which 1.234 is a whole number.
    if not has_marks and table.separator != ";":
        return None
    decimal: dict[str, Sighting] = {}
    doubtful: dict[str, Sighting] = {}
    grouping = set()
    for row in table.rows:
        for column in columns:
            cell = row.cells[column].partition("`")[0]
            has_power = re.search(_POWER, cell)
            for figures in re.findall(_FIGURES, cell):
                marks = [mark for mark in ".," if mark in figures]
                readings = [mark for mark in ".," if marks and _rewritten(figures, mark)]
                if len(readings) == 2 and has_power:
                    readings = marks
                if len(readings) == 2:
                    doubtful.setdefault(marks[0], (row, column))
                elif readings:
                    decimal.setdefault(readings[0], (row, column))
                    grouping.update(set(marks) - set(readings))
    mark = _decimal_mark(table, decimal, doubtful, grouping)
    return partial(_plain_cell, mark=mark)


def _plain_cell(cell: str, mark: str) -> str:
    has_power = re.search(_POWER, cell)

    def plain(figures: re.Match[str]) -> str:
        text = _rewritten(figures[0], mark)
        if text is None or (has_power and len(text) < len(figures[0])):
            raise InputError(f"{excerpt(cell)} is not a number")
        return text

    return re.sub(_FIGURES, plain, cell)


def _decimal_mark(
    table: CellTable,
    decimal: dict[str, Sighting],
    doubtful: dict[str, Sighting],
    grouping: set[str],
) -> str:
    def show(sighting: Sighting) -> str:
        row, column = sighting
        return f"{table.place(row, column)}: {excerpt(row.cells[column])}"

    if len(decimal) == 2:
        raise InputError(
            f"the file has both decimal points ({show(decimal['.'])}) and decimal commas "
            f"({show(decimal[','])}); use one kind"
        )
    if not decimal and table.separator != ";":
        doubtful.pop(".", None)
    for mark, sighting in doubtful.items():
        if mark not in decimal and mark not in grouping:
            raise InputError(
                f"{show(sighting)} is ambiguous, since the {_MARK_NAMES[mark]} may mark decimals "
                "or thousands; remove it if it marks thousands, or else add a zero at the end"
            )
    return next(iter(decimal), ".")


def _rewritten(figures: str, mark: str) -> str | None:
    """Write `figures` plainly, taking `mark` as the decimal mark. Return None if it cannot be."""
    whole, point, decimals = figures.partition(mark)
    if whole and not whole.isdigit():
        groups = rf"[1-9][0-9]{{0,2}}([^0-9{mark}])[0-9]{{3}}(?:\1[0-9]{{3}})*+"
        if not re.fullmatch(groups, whole):
            return None
        whole = re.sub("[^0-9]", "", whole)
    if decimals and not decimals.isdigit():
        return None
    return f"{whole}.{decimals}" if point else whole
