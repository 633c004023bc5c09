"""A text file of cells to their sums, one piece at a time.

Each piece is read as a small file that starts with the head of the whole one, so that it may have
every form that `correct` takes. Pieces of plain decimals take a quicker way to the same values.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from samexact import limits
from samexact.errors import InputError, SamexactError, excerpt, relocated
from samexact.io.reading.column_names import long_column
from samexact.io.reading.splitting import BLANKS
from samexact.io.reading.table import EMPTY, CellRow, CellTable
from samexact.io.reading.text import text_table
from samexact.io.reading.values import choose_notation
from samexact.models.fireball.columns import CellBlock, Column, plain_decimals
from samexact.models.fireball.layout import CELL_HEADER, CellLayout, FindLayout, keyword
from samexact.models.fireball.streaming import CUT_OFF, TextPiece
from samexact.models.fireball.totals import CellTotals
from samexact.numbers import Rational
from samexact.numbers.parsing import parse_measurement

# Without these, a line has no comment, no quotes and no cell of several words.
_SPECIAL = ("#", "%", "!", "//", '"', "(", "[", "+-", "+/-")
# A mark that cannot group thousands, as in 0,125 or 2.5.
_DECIMAL_MARK = re.compile(r"(?<![0-9])0([.,])[0-9]|([.,])(?![0-9]{3}(?![0-9]))[0-9]")


@dataclass(frozen=True)
class CellReader:
    """What the start of a file says about all of it.

    `head` is the text up to the end of the first row. `example` is the first row that shows the
    decimal mark, if any does, and `has_points` says that the mark is a point. `first_energy` is set
    for a blast-wave scan whose first column, energy, is not named in `by`.
    """

    head: str
    columns: Sequence[str]
    names: list[str]
    separator: str
    layout: CellLayout
    labels: tuple[int, ...]
    example: list[CellRow]
    has_points: bool
    first_energy: str | None

    @property
    def label_names(self) -> list[str]:
        return [self.names[place] for place in self.labels]

    def add_up(self, piece: TextPiece) -> CellTotals:
        totals = CellTotals(self.layout)
        if not self._add_plain(piece, totals):
            self._add_any(piece, totals)
        if piece.is_cut_off:
            last = piece.lines_before + piece.text.count("\n") + 1
            totals.warnings["end"] = f"line {last} {CUT_OFF}"
        return totals

    def _add_plain(self, piece: TextPiece, totals: CellTotals) -> bool:
        """Add a piece in which every line is a row of plain decimals. False for any other."""
        text, width = piece.text.removesuffix("\n"), len(self.names)
        is_plain = self.has_points and text.isascii() and not any(x in text for x in _SPECIAL)
        if not (is_plain and piece.lines_before):
            return False
        separator = None if self.separator == BLANKS else self.separator
        rows = [line.split(separator) for line in text.split("\n")]
        if set(map(len, rows)) != {width}:
            return False
        cells, values = list(zip(*rows, strict=True)), []
        for place in self.layout.positions:
            if (column := plain_decimals(cells[place])) is None:
                return False
            values.append(column)
        self._add(totals, values, rows, range(piece.lines_before + 1, 1 << 62))
        return True

    def _add_any(self, piece: TextPiece, totals: CellTotals) -> None:
        table = self._table(piece)
        if table.warnings:
            totals.warnings["text"] = table.warnings[0]
        if not (rows := table.rows):
            return
        table.rows = [*self.example, *rows]
        rewrite = choose_notation(table, {n: table.column(n) for n in self.layout.positions})
        values = [self._values(rows, place, rewrite, totals) for place in self.layout.positions]
        self._add(totals, values, [row.cells for row in rows], [row.number for row in rows])

    def _table(self, piece: TextPiece) -> CellTable:
        """The rows of this piece, numbered by their lines in the whole file."""
        if not piece.lines_before:
            return text_table(piece.text, CELL_HEADER, self.columns, [])
        skipped = piece.lines_before - self.head.count("\n")
        try:
            table = text_table(self.head + piece.text, CELL_HEADER, self.columns, [])
        except InputError:
            table = None
        if table is None or table.warnings:  # Once more, for the right lines in the messages.
            with limits.no_limits():
                text, skipped = self.head + "\n" * skipped + piece.text, 0
                table = text_table(text, CELL_HEADER, self.columns, [])
        if table.names != self.names:
            raise InputError(f"the columns below line {piece.lines_before} are not as above it")
        table.rows = [CellRow(row.number + skipped, row.cells) for row in table.rows[1:]]
        return table

    def _values(
        self,
        rows: Sequence[CellRow],
        place: int,
        rewrite: Callable[[str], str] | None,
        totals: CellTotals,
    ) -> list[Rational]:
        if not rewrite and (plain := plain_decimals([row.cells[place] for row in rows])):
            return plain
        values = []
        for number, cells in rows:
            try:
                if (text := cells[place]) in EMPTY:
                    raise InputError("the value is missing")
                value, error = parse_measurement(rewrite(text) if rewrite else text)
            except SamexactError as fault:
                raise relocated(fault, self._place(number, cells, place)) from None
            if error and "error" not in totals.warnings:
                where = self._place(number, cells, place)
                totals.warnings["error"] = f"errors are left out of the sums, as at {where}"
            values.append(value)
        return values

    def _add(
        self,
        totals: CellTotals,
        values: Sequence[Column],
        rows: Sequence[Sequence[str]],
        numbers: Sequence[int],
    ) -> None:
        """`values` are the exact columns of `rows`, and `numbers` their lines in the file."""

        def place(row: int, column: int) -> str:
            return self._place(numbers[row], rows[row], self.layout.positions[column])

        if self.first_energy is not None and any(x[0].strip() != self.first_energy for x in rows):
            totals.warnings["energy"] = (
                "cells of several energies are summed to one fireball; "
                "`by='energy'` keeps them apart"
            )
        # Labels that differ only in their kind of blank look alike, and are the same.
        labels = [[" ".join(cells[n].split()) for cells in rows] for n in self.labels]
        totals.add_block(CellBlock(values, place), list(zip(*labels, strict=True)))

    def _place(self, number: int, cells: Sequence[str], column: int) -> str:
        """The line and the column, and the entry of a column `cell` if there is one."""
        own = [x for name, x in zip(self.names, cells, strict=True) if keyword(name) == "cell"]
        cell = f" (cell {own[0]})" if own and own[0].isalnum() and len(own[0]) < 20 else ""
        return f"line {number}{cell}, column {excerpt(self.names[column])}"


def open_cells(
    pieces: Iterator[TextPiece], find: FindLayout, by: Sequence[str], columns: Sequence[str]
) -> tuple[CellReader, Iterable[TextPiece]]:
    """The reader for a file, and the pieces to give it. `columns` replaces the headings."""
    columns, text, table = [name.strip() or "_" for name in columns], "", None
    for piece in pieces:
        text += piece.text
        limits.enforce("the number of bytes before the second row", len(text), limits.FILE_BYTES)
        if text.strip() and len((table := text_table(text, CELL_HEADER, columns, [])).rows) > 1:
            break
    if table is None:
        raise InputError("the file is empty")
    labels = tuple(dict.fromkeys(map(table.position, by)))
    layout = find(["" if n in labels else name for n, name in enumerate(table.names)])
    for name in (table.names[n] for n in labels):
        if name in layout.quantities or long_column(name):
            raise InputError(f"the label {excerpt(name)} would pass for a column of the result")
    if not table.rows:
        raise InputError("there are no cells below the header")
    head_lines = table.rows[1].number - 1 if table.rows[1:] else None
    head = "\n".join(text.split("\n")[:head_lines]) + "\n"
    example, mark = [], "" if table.separator == ";" else "."
    for row in table.rows:
        if found := _DECIMAL_MARK.search(" ".join(row.cells[n] for n in layout.positions)):
            example, mark = [row], found[1] or found[2]
            break
    is_unsplit_scan = table.names[:2] == ["energy", "cell"] and 0 not in labels
    energy = table.rows[0].cells[0] if is_unsplit_scan else None
    reader = CellReader(
        head, columns, table.names, table.separator, layout, labels, example, mark == ".", energy
    )
    return reader, chain([TextPiece(0, text)], pieces)
