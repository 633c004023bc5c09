"""Cells to exact values, each with its error."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from samexact import limits
from samexact.errors import InputError, SamexactError, excerpt, located
from samexact.io.dataset import Record
from samexact.io.reading.notation import choose_notation
from samexact.io.reading.table import EMPTY, Row, Table
from samexact.numbers.parsing import Measurement, parse_measurement, parse_number


class Slot(NamedTuple):
    """The positions of a column of values and of the column of their errors."""

    value: int
    error: int | None = None


class ValueReader:
    """Reads the cells in `slots`, in the notation that they settle between them."""

    def __init__(self, table: Table, slots: Iterable[Slot]) -> None:
        self._table = table
        columns = [column for slot in slots for column in slot if column is not None]
        self._rewrite = choose_notation(table, columns)
        self._bits = 0
        # A number past a limit on the last line should not have to wait for all the others.
        may_be_too_large = re.compile(r"[eEdD^][+-]?[0-9]{5}").search
        for column in columns:
            for row in table.rows:
                if len(cell := row.cells[column]) > limits.DIGITS or may_be_too_large(cell):
                    self._cell(row, column)
        self._bits = 0

    def read(self, row: Row, slot: Slot) -> Measurement | None:
        """The value and its error, or None if the cell is empty."""
        found = self._cell(row, slot.value)
        if slot.error is None or not (beside := self._cell(row, slot.error)):
            return found
        if not found:
            fault = "is the error of a value that is absent"
        elif found[1] is not None or beside[1] is not None:
            fault = "gives the value a second error"
        elif beside[0] < 0:
            fault = "is negative, which an error cannot be"
        else:
            return found[0], beside[0]
        place = self._table.place(row, slot.error)
        raise InputError(f"{place}: {excerpt(row.cells[slot.error])} {fault}")

    def _cell(self, row: Row, column: int) -> Measurement | None:
        cell = row.cells[column]
        if cell in EMPTY:
            return None
        try:
            value, error = parse_measurement(self._rewrite(cell) if self._rewrite else cell)
            for number in (value, error) if error else (value,):
                self._bits += number.numerator.bit_length() + number.denominator.bit_length()
            if self._bits > 8 * limits.FILE_BYTES:  # 1e9999 is short only in the file.
                what = "the number of bytes that the exact values so far take"
                limits.enforce(what, self._bits // 8, limits.FILE_BYTES)
        except SamexactError:
            with located(self._table.place(row, column)):
                raise
        return value, error


def whole_value(cell: str) -> int | None:
    """The order in a cell, also if it is written 2.0, 2,0 or 2e0. None if it is no order."""
    if cell.isascii() and cell.isdigit() and len(cell) < 10:
        return int(cell)
    try:
        value = parse_number(cell.replace(",", "."))
    except SamexactError:
        return None
    return int(value) if value.denominator == 1 and 0 <= value < 10**9 else None


def settle_errors(records: Sequence[Record], warnings: list[str]) -> bool:
    """Return whether any input has an error, and warn if others, which count as exact, do not."""
    if not any(errors for record in records for errors in record.errors.values()):
        for record in records:
            record.errors.clear()
        return False
    lacking = [
        (record, column, index)
        for record in records
        for column, values in record.inputs.items()
        if len(values) != len(record.errors[column])
        for index in values
        if sum(index) > 1 and index not in record.errors[column]
    ]
    if lacking:
        record, column, index = lacking[0]
        where = f" at {excerpt(', '.join(record.labels))}" if record.labels else ""
        more = f" and {len(lacking) - 1} more" if lacking[1:] else ""
        warnings.append(
            "the file gives errors for only some inputs, and the rest count as exact: "
            f"order {','.join(map(str, index))} of {column}{where}{more}"
        )
    return True
