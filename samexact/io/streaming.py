"""Read a text file of any size in pieces, so that memory does not grow with its length.

Bytes become pieces of text that end where a row does. `open_table` finds the header in the first
piece. A `TableHead` then turns any piece into exact columns, here or in another process.
"""

import codecs
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from itertools import chain
from math import inf
from typing import NamedTuple

from samexact import limits
from samexact.arguments import shown
from samexact.errors import InputError, SamexactError, excerpt, relocated
from samexact.io.decoding import CUT_OFF, cleaned, decode, encoding_of
from samexact.io.reading.splitting import BLANKS
from samexact.io.reading.table import EMPTY, CellRow, CellTable, HeaderRule
from samexact.io.reading.text import text_table
from samexact.io.reading.values import choose_notation
from samexact.numbers import Number, Rational
from samexact.numbers.parsing import parse_measurement, parse_short_decimals
from samexact.numbers.rounding import shortest_text

# About 2,000 rows of cells: enough to hide the cost of a piece, and still within the cache.
CHUNK_BYTES = 1 << 18

# Without these, a line has no comment, no quotes and no cell of several words.
_SPECIAL = ("#", "%", "!", "//", '"', "(", "[", "+-", "+/-")
# A mark that cannot group thousands, as in 0,125 or 2.5.
_DECIMAL_MARK = re.compile(r"(?<![0-9])0([.,])[0-9]|([.,])(?![0-9]{3}(?![0-9]))[0-9]")

RowLabels = tuple[str, ...]
# The cells of each row as text, the numbers of their lines, and the exact columns.
_Rows = tuple[Sequence[Sequence[str]], Sequence[int], list[list[Rational]]]


class TextPiece(NamedTuple):
    """Whole lines of a file, and how many lines come before them."""

    lines_before: int
    text: str

    @property
    def is_cut_off(self) -> bool:
        return bool(self.text.rpartition("\n")[2].strip())


def file_chunks(path: str) -> Iterator[bytes]:
    """Yield the bytes of a file, or of standard input for "-"."""
    if path == "-" and sys.stdin is None:
        raise InputError("it is closed")
    try:
        with nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as stream:
            while chunk := stream.read(CHUNK_BYTES):
                yield chunk
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror or error}") from None


def text_pieces(chunks: Iterable[bytes], encoding: str | None = None) -> Iterator[TextPiece]:
    """Yield the text in pieces of whole rows. The first chunk settles the encoding."""
    chunks = iter(chunks)
    first = next(chunks, b"")
    codec, lines, pending = encoding_of(first, encoding), 0, ""
    # ASCII at the start passes for UTF-8, but may go on in a code page. Those bytes are kept.
    errors = "surrogateescape" if codec == "utf_8" else "backslashreplace"
    try:
        for more in chain(codecs.iterdecode(chain([first], chunks), codec, errors), [""]):
            pending += more
            if end := _end_of_last_row(pending) if more else len(pending):
                text = cleaned(pending[:end], lines)
                text = text if text.isascii() else decode(text.encode(errors=errors))
                yield TextPiece(lines, text)
                lines, pending = lines + text.count("\n"), pending[end:]
            what = f"the number of bytes in line {lines + 1}"
            limits.enforce(what, len(pending), limits.FILE_BYTES)
    except UnicodeError as error:
        raise InputError(f"the file is not in {codec}: {error}") from None


def _end_of_last_row(text: str) -> int:
    """Return the position after the last line end that is not within quotes, or 0."""
    # A final CR may be the start of CR LF.
    end = text.rfind("\n") + 1 or text.rstrip("\r").rfind("\r") + 1
    if text.count('"', 0, end) % 2:
        return text.rfind("\n", 0, text.rfind('"', 0, end)) + 1 or end
    return end


@dataclass
class Doubts:
    """The first warning of each kind, and the first line read with each decimal mark."""

    warnings: dict[str, str] = field(default_factory=dict)
    marks: dict[str, int] = field(default_factory=dict)

    def merge(self, later: "Doubts") -> None:
        """Add those of a later piece. One file has one decimal mark, in all its pieces."""
        self.warnings, self.marks = later.warnings | self.warnings, later.marks | self.marks
        if len(self.marks) > 1:
            raise InputError(
                f"the file has both decimal points (line {self.marks['.']}) and decimal commas "
                f"(line {self.marks[',']}); use one kind, and no mark between thousands"
            )


class PlacedEntry(NamedTuple):
    """A number and its place, for a message."""

    place: str
    text: str


class NumberBlock(NamedTuple):
    """Some rows, as one list of exact numbers for each column, and the `labels` of each row.

    `place(row, column)` names an entry, where the labels count as the last columns. Rows from a
    file also have line `numbers` and `doubts`.
    """

    columns: Sequence[Sequence[Number]]
    place: Callable[[int, int], str]
    labels: Sequence[RowLabels] = ()
    numbers: Sequence[int] = ()
    doubts: Doubts | None = None

    def entry(self, column: int, value: Number) -> PlacedEntry:
        """Find the first row that has `value` in this column."""
        row = self.columns[column].index(value)
        return PlacedEntry(self.place(row, column), shown(shortest_text(value)))

    def first_outside(self, column: int, least: int, most: float = inf) -> PlacedEntry | None:
        """Find the first entry of a column that lies outside these bounds, if one does."""
        values = self.columns[column]
        if not values or (min(values) >= least and (most == inf or max(values) <= most)):
            return None
        return self.entry(column, next(x for x in values if not least <= x <= most))


def plain_decimals(texts: Sequence[str]) -> list[Rational] | None:
    """Do as `parse_short_decimals`, but parse each distinct entry once if there are few."""
    distinct = list(set(texts))
    if 2 * len(distinct) > len(texts):
        return parse_short_decimals(texts)
    if (values := parse_short_decimals(distinct)) is None:
        return None
    return list(map(dict(zip(distinct, values, strict=True)).__getitem__, texts))


class TableStart(NamedTuple):
    """The `table` in the first `text` of a file, and all `pieces` of the file, from its start."""

    table: CellTable
    text: str
    rule: HeaderRule
    columns: Sequence[str]
    pieces: Iterator[TextPiece]

    @property
    def column_word(self) -> str:
        return "column"

    @property
    def names(self) -> list[str]:
        """The headings. That of a column to ignore, such as the index of pandas, is empty."""
        return ["" if name in ("_", "Unnamed: 0") else name for name in self.table.names]


def open_table(
    pieces: Iterator[TextPiece], rule: HeaderRule, columns: Sequence[str] = ()
) -> TableStart:
    """Read up to the second row, to find the header. `columns` replaces the headings."""
    columns, text, table = [name.strip() or "_" for name in columns], "", None
    for piece in pieces:
        text += piece.text
        limits.enforce("the number of bytes before the second row", len(text), limits.FILE_BYTES)
        if text.strip() and len((table := text_table(text, rule, columns, [])).rows) > 1:
            break
    if table is None:
        raise InputError("the file is empty")
    if not table.rows:
        raise InputError("there are no rows below the header")
    return TableStart(table, text, rule, columns, chain([TextPiece(0, text)], pieces))


class TableHead:
    """What the start of a file says about all of it: its columns and its decimal mark.

    A piece is read as a small file that starts with the head of the whole one, so that it may have
    every form that `correct` takes. Plain decimals take a quicker way to the same values.

    `values` are the positions of the columns of numbers, and `labels` those of the columns of text.
    """

    def __init__(
        self, start: TableStart, values: Sequence[int], labels: Sequence[int] = ()
    ) -> None:
        table = start.table
        self.names, self.values, self.labels = table.names, values, labels
        self._rule, self._columns, self._separator = start.rule, start.columns, table.separator
        last_line = table.rows[1].number - 1 if table.rows[1:] else None
        self._to_first_row = "\n".join(start.text.split("\n")[:last_line]) + "\n"
        # The first row that shows the decimal mark goes with every piece, as evidence.
        self._example, self._has_points = [], table.separator != ";"
        for row in table.rows:
            if found := _DECIMAL_MARK.search(" ".join(row.cells[n] for n in values)):
                self._example, self._has_points = [row], "." in found.groups()
                break

    def read(self, piece: TextPiece) -> NumberBlock:
        """Read the rows of one piece. The caller merges the `doubts` of all pieces."""
        doubts = Doubts()
        rows, numbers, columns = self._plain(piece, doubts) or self._any(piece, doubts)
        if piece.is_cut_off:
            last = piece.lines_before + piece.text.count("\n") + 1
            doubts.warnings["end"] = f"line {last} {CUT_OFF}"

        def place(row: int, column: int) -> str:
            return self._place(numbers[row], rows[row], (*self.values, *self.labels)[column])

        # Labels that differ only in their kind of blank look alike, and are the same.
        labels = [[" ".join(cells[n].split()) for cells in rows] for n in self.labels]
        return NumberBlock(columns, place, list(zip(*labels, strict=True)), numbers, doubts)

    def _plain(self, piece: TextPiece, doubts: Doubts) -> _Rows | None:
        """Read a piece in which every line is a row of plain decimals. None for any other."""
        text = piece.text.removesuffix("\n")
        is_plain = text.isascii() and not any(x in text for x in _SPECIAL)
        if not (is_plain and piece.lines_before and (self._has_points or "." not in text)):
            return None
        separator = None if self._separator == BLANKS else self._separator
        rows = [line.split(separator) for line in text.split("\n")]
        if set(map(len, rows)) != {len(self.names)}:
            return None
        cells, columns = list(zip(*rows, strict=True)), []
        for place in self.values:
            if (column := plain_decimals(cells[place])) is None:
                return None
            columns.append(column)
        numbers = range(piece.lines_before + 1, piece.lines_before + 1 + len(rows))
        if "." in text:
            self._note_mark(".", rows, numbers, doubts)
        return rows, numbers, columns

    def _any(self, piece: TextPiece, doubts: Doubts) -> _Rows:
        table = self._table(piece)
        if table.warnings:
            doubts.warnings["text"] = table.warnings[0]
        rows, table.rows = table.rows, [*self._example, *table.rows]
        rewrite = choose_notation(table, {n: table.column(n) for n in self.values})
        cells, numbers = [row.cells for row in rows], [row.number for row in rows]
        has_commas = rewrite and rewrite("1.000") == "1000"  # Points then group the thousands.
        self._note_mark("," if has_commas else ".", cells, numbers, doubts)
        return cells, numbers, [self._exact(rows, n, rewrite, doubts) for n in self.values]

    def _note_mark(
        self, mark: str, rows: Sequence[Sequence[str]], numbers: Sequence[int], doubts: Doubts
    ) -> None:
        """Record a line that shows `mark` to be the decimal mark, by it or by its thousands."""
        for sign in mark, "," if mark == "." else ".":
            for number, cells in zip(numbers, rows, strict=True):
                if any(sign in cells[n] for n in self.values):
                    doubts.marks[mark] = number
                    return

    def _table(self, piece: TextPiece) -> CellTable:
        """Split a piece into rows, numbered by their lines in the whole file."""
        head, rule, columns = self._to_first_row, self._rule, self._columns
        if not piece.lines_before:
            return text_table(piece.text, rule, columns, [])
        skipped = piece.lines_before - head.count("\n")
        try:
            table = text_table(head + piece.text, rule, columns, [])
        except InputError:
            table = None
        if table is None or table.warnings:  # Once more, for the right lines in the messages.
            with limits.no_limits():
                text, skipped = head + "\n" * skipped + piece.text, 0
                table = text_table(text, rule, columns, [])
        if table.names != self.names:
            raise InputError(f"the columns below line {piece.lines_before} are not as above it")
        table.rows = [CellRow(row.number + skipped, row.cells) for row in table.rows[1:]]
        return table

    def _exact(
        self,
        rows: Sequence[CellRow],
        place: int,
        rewrite: Callable[[str], str] | None,
        doubts: Doubts,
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
            if error and "error" not in doubts.warnings:
                where = self._place(number, cells, place)
                doubts.warnings["error"] = f"errors are left out of the sums, as at {where}"
            values.append(value)
        return values

    def _place(self, number: int, cells: Sequence[str], column: int) -> str:
        """Name the line and the column, and the entry of a column `cell` if there is one."""
        own = [x for name, x in zip(self.names, cells, strict=True) if name.lower() == "cell"]
        cell = f" (cell {own[0]})" if own and own[0].isalnum() and len(own[0]) < 20 else ""
        return f"line {number}{cell}, column {excerpt(self.names[column])}"
