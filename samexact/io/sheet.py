"""Rows of results as a table, CSV, JSON or LaTeX."""

import json
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple, TextIO

from samexact.io.escaping import for_csv, printable

Row = tuple[str, ...]

JSON_FORMAT_VERSION = "1"
_LONGEST_EXACT = 32
_FLUSH_SECONDS = 0.1


class Block(NamedTuple):
    """The results of one problem. Each row has the key columns, then the value columns."""

    labels: Row
    rows: Sequence[Row]
    notes: Sequence[str] = ()


@dataclass
class Sheet:
    """The columns, and what a reader of the results should know. Notes may grow while writing.

    `symbol` is the Greek letter of the results on a plot, spelled out: "kappa" or "chi".
    """

    labels: Sequence[str]
    keys: Sequence[str]
    values: Sequence[str]
    settings: Mapping[str, object] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    symbol: str = "kappa"

    @property
    def columns(self) -> list[str]:
        """The column names. A user's label that clashes with one of ours gets a final _."""
        names: list[str] = []
        for name in reversed([*self.labels, *self.keys, *self.values]):
            while name in names:
                name += "_"
            names.append(name)
        return names[::-1]


def _write_csv(sheet: Sheet, blocks: Iterable[Block], stream: TextIO) -> None:
    # Not csv.writer, which cannot be told to quote a semicolon, and would search every digit of
    # the values for a comma. Values are numbers or single words, and need no quotes.
    cell, keys = lru_cache(maxsize=4096)(for_csv), len(sheet.keys)
    key_cells = lru_cache(maxsize=4096)(lambda key: "".join([f"{for_csv(x)}," for x in key]))
    stream.write(",".join(map(for_csv, sheet.columns)) + "\n")
    flushed_at = float("-inf")
    for labels, rows, _ in blocks:
        start = "".join([f"{cell(label)}," for label in labels])
        lines = [f"{start}{key_cells(row[:keys])}{','.join(row[keys:])}\n" for row in rows]
        stream.write("".join(lines))
        # Often enough for someone who watches, without a system call for each quick problem.
        if (now := time.monotonic()) > flushed_at + _FLUSH_SECONDS:
            stream.flush()
            flushed_at = now


def _write_json(sheet: Sheet, blocks: Iterable[Block], stream: TextIO) -> None:
    columns = sheet.columns
    head = {"format": "samexact-results", "version": JSON_FORMAT_VERSION}
    stream.write("{\n")
    for name, value in {**head, **sheet.settings, "columns": columns}.items():
        stream.write(f' "{name}": {json.dumps(value)},\n')
    stream.write(' "rows": [')
    separator = "\n  "
    for block in blocks:
        for row in block.rows:
            cells = (*block.labels, *(cell or None for cell in row))
            stream.write(separator + json.dumps(dict(zip(columns, cells, strict=True))))
            separator = ",\n  "
    stream.write(f'\n ],\n "notes": {json.dumps(sheet.notes)}\n}}\n')


def _with_short_fractions(sheet: Sheet, blocks: Iterable[Block]) -> Iterator[Block]:
    """For the page and the screen, where a 400-digit fraction would wreck the columns."""
    place, shortened = len(sheet.keys) + sheet.values.index("exact"), False
    for block in blocks:
        rows = list(block.rows)
        for number, row in enumerate(rows):
            if len(row[place]) > _LONGEST_EXACT:
                digits = len(row[place].lstrip("-").replace("/", ""))
                rows[number] = (*row[:place], f"({digits} digits)", *row[place + 1 :])
                shortened = True
        yield block._replace(rows=rows)
    if shortened:
        sheet.notes.append("long fractions are left out here; `format='csv'` or json has them all")


def _write_table(sheet: Sheet, blocks: Iterable[Block], stream: TextIO) -> None:
    # Not rich's Table, which takes a millisecond a row and cuts digits to fit the screen.
    from rich.cells import cell_len

    rows = [
        (*map(printable, block.labels), *row)
        for block in _with_short_fractions(sheet, blocks)
        for row in block.rows
    ]
    names = list(map(printable, sheet.columns))
    first_decimal = len(names) - len(sheet.values) + 1
    columns = []
    for place, (name, cells) in enumerate(zip(names, zip(*rows, strict=True), strict=True)):
        texts = [name, *(_align_points(cells) if place >= first_decimal else cells)]
        width = max(map(cell_len, texts))
        texts.insert(1, "─" * width)
        columns.append([" " * (width - cell_len(text)) + text for text in texts])
    header, *lines = ("  ".join(cells).rstrip() for cells in zip(*columns, strict=True))
    if stream.isatty():
        from rich.console import Console

        Console(file=stream).out(header, style="bold", highlight=False)
    else:
        print(header, file=stream)
    stream.writelines(f"{line}\n" for line in lines)


def _align_points(cells: Sequence[str]) -> list[str]:
    """Padded on the right, so that the decimal points line up once the cells are flush right."""
    tails = {cell: len(cell.lstrip("-0123456789")) for cell in cells if not cell.isalpha()}
    longest = max(tails.values(), default=0)
    return [cell + " " * (longest - tails.get(cell, longest)) for cell in cells]


def _write_latex(sheet: Sheet, blocks: Iterable[Block], stream: TextIO) -> None:
    from samexact.io.latex import for_latex, has_code_points

    lacks_letters = False

    def line(texts: Iterable[str], numbers: Iterable[str] = ()) -> str:
        nonlocal lacks_letters
        cells = " & ".join([*map(for_latex, texts), *map(_latex_number, numbers)])
        lacks_letters |= has_code_points(cells)
        return cells + " \\\\\n"

    columns, keys = sheet.columns, len(sheet.keys)
    stream.write(f"\\begin{{tabular}}{{{'r' * len(columns)}}}\n\\hline\n")
    stream.write(line(columns) + "\\hline\n")
    for block in _with_short_fractions(sheet, blocks):
        stream.writelines(line([*block.labels, *row[:keys]], row[keys:]) for row in block.rows)
    stream.write("\\hline\n\\end{tabular}\n")
    if lacks_letters:
        sheet.notes.append("characters that LaTeX's fonts lack are given by their code points")


def _latex_number(cell: str) -> str:
    if not cell[-1:].isdigit():
        return cell
    mantissa, _, exponent = cell.partition("e")
    return f"${mantissa} \\times 10^{{{int(exponent)}}}$" if exponent else f"${cell}$"


WRITERS: dict[str, Callable[[Sheet, Iterable[Block], TextIO], None]] = {
    "table": _write_table,
    "csv": _write_csv,
    "json": _write_json,
    "latex": _write_latex,
}
