"""Rows of numbers as a table, CSV, JSON or LaTeX. This is where a result becomes text."""

import json
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, groupby
from typing import Any, NamedTuple, TextIO

from samexact.errors import InputError, located
from samexact.io.dataset import find_label
from samexact.io.escaping import csv_line, for_csv, printable
from samexact.numbers import Rational
from samexact.numbers.rounding import decimal_text, exact_text, root_text

# The keys, which are orders or names, and then the values. A value is a rational, a word, or None
# for an empty cell. The cell of an error holds its square, which is rational.
Row = tuple[Any, ...]

JSON_FORMAT_VERSION = "1"
_LONGEST_EXACT = 32
_FLUSH_SECONDS = 0.1
# Every other column of numbers has the digits that were asked for.
_FORMATS: dict[str, Callable[[Any], str]] = {
    "exact": exact_text,
    "error": lambda square: root_text(square, 6),
    "statistical": lambda square: root_text(square, 6),
    "condition": lambda number: decimal_text(number, 6),
    # A leading term, which at a branch point is off by about 1/n.
    "predicted": lambda number: decimal_text(number, 3),
}


class RowCovariance(NamedTuple):
    """The covariance of every two rows, which their `keys` name."""

    keys: Sequence[Row]
    matrix: Sequence[Sequence[Any]]


class Block(NamedTuple):
    """The results of one problem. Only JSON has room for their `covariance`."""

    labels: tuple[str, ...]
    rows: Sequence[Row]
    notes: Sequence[str] = ()
    covariance: RowCovariance | None = None


@dataclass(eq=False, repr=False)
class Sheet:
    """The columns, and what a reader of the results should know. Notes may grow while writing.

    `symbol` is the letter of the results on a plot: "chi", or "C" as experiments write it.
    `names` are the quantities that index the results. `keep`
    names the columns to write, if not all are wanted, and `kept` has their positions.
    `latex_headings` gives a column a heading that it may share with its neighbours, and its own.
    """

    labels: Sequence[str]
    keys: Sequence[str]
    values: Sequence[str]
    settings: Mapping[str, object] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    symbol: str = "C"
    names: Sequence[str] = ()
    digits: int = 17
    keep: Sequence[str] = ()
    latex_headings: Mapping[str, tuple[str, str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        names: list[str] = []
        for name in reversed([*self.labels, *self.keys, *self.values]):
            while name in names:  # A user's label that clashes with a column of ours.
                name += "_"
            names.insert(0, name)
        with located("`keep`"):
            self.kept = [find_label(names, x, "column") for x in self.keep] or range(len(names))
            if len(set(self.kept)) < len(self.kept):
                raise InputError("a column is named twice")
        self.columns = [names[place] for place in self.kept]

    def kinds(self) -> list[str | None]:
        """Name the value in each column that is written. A label or a key has None."""
        first = len(self.labels) + len(self.keys)
        return [self.values[place - first] if place >= first else None for place in self.kept]

    def texts(
        self, blocks: Iterable[Block], escape: Callable[[str], str]
    ) -> Iterator[Iterator[tuple[str, ...]]]:
        """Turn each block into lines of cells. `escape` is applied to a user's text."""
        digits = self.digits

        def decimal(value: Rational) -> str:
            return decimal_text(value, digits)

        writers = (_FORMATS.get(kind, decimal) if kind else str for kind in self.kinds())
        columns = list(zip(self.kept, writers, strict=True))
        for labels, rows, _, _ in blocks:
            cells: list[Sequence[Any]] = [[escape(label)] * len(rows) for label in labels]
            cells += zip(*rows, strict=True)
            if type(rows[0][0]) is str:  # The name of a ratio or of a formula.
                cells[len(labels)] = list(map(escape, cells[len(labels)]))
            written = [
                [x if type(x) is str else "" if x is None else write(x) for x in cells[place]]
                for place, write in columns
            ]
            yield zip(*written, strict=True)


def _write_csv(sheet: Sheet, blocks: Iterable[Block], stream: TextIO) -> None:
    stream.write(csv_line(sheet.columns))
    flushed_at = float("-inf")
    for lines in sheet.texts(blocks, for_csv):
        stream.write("\n".join(map(",".join, lines)) + "\n")
        # Often enough for someone who watches, without a system call for each quick problem.
        if (now := time.monotonic()) > flushed_at + _FLUSH_SECONDS:
            stream.flush()
            flushed_at = now


def _write_json(sheet: Sheet, blocks: Iterable[Block], stream: TextIO) -> None:
    columns, kinds = sheet.columns, sheet.kinds()
    head = {"format": "samexact-results", "version": JSON_FORMAT_VERSION}
    stream.write("{\n")
    for name, value in {**head, **sheet.settings, "columns": columns}.items():
        stream.write(f' "{name}": {json.dumps(value)},\n')
    stream.write(' "rows": [')
    separator, covariances = "\n  ", list[str]()

    def keeping_covariance(block: Block) -> Block:
        if block.covariance:
            covariances.append(json.dumps(_covariance_entry(sheet, block.labels, block.covariance)))
        return block

    for cells in chain.from_iterable(sheet.texts(map(keeping_covariance, blocks), str)):
        entries = zip(columns, cells, kinds, strict=True)
        row = {name: (cell or None) if kind else cell for name, cell, kind in entries}
        stream.write(separator + json.dumps(row))
        separator = ",\n  "
    if covariances:
        stream.write('\n ],\n "covariance": [\n  ' + separator.join(covariances))
    stream.write(f'\n ],\n "notes": {json.dumps(sheet.notes)}\n}}\n')


def _covariance_entry(
    sheet: Sheet, labels: Sequence[str], covariance: RowCovariance
) -> dict[str, object]:
    """Lay out one problem's covariance as docs/reference/events.md describes it."""
    keys = sheet.columns[len(labels) : len(labels) + len(sheet.keys)]
    return {
        "labels": dict(zip(sheet.columns, labels, strict=False)),
        "rows": [dict(zip(keys, map(str, row), strict=True)) for row in covariance.keys],
        "matrix": [list(map(exact_text, row)) for row in covariance.matrix],
    }


def _with_short_fractions(
    sheet: Sheet, texts: Iterable[Iterable[Sequence[str]]]
) -> Iterator[list[str]]:
    """Replace a long fraction by its length, since it would wreck a page or a screen."""
    places = [place for place, kind in enumerate(sheet.kinds()) if kind == "exact"]
    shortened = False
    for cells in map(list, chain.from_iterable(texts)):
        for place in places:
            if len(cells[place]) > _LONGEST_EXACT:
                digits = len(cells[place].lstrip("-").replace("/", ""))
                cells[place], shortened = f"({digits} digits)", True
        yield cells
    if shortened:
        sheet.notes.append("long fractions are left out here; `format='csv'` or json has them all")


def _write_table(sheet: Sheet, blocks: Iterable[Block], stream: TextIO) -> None:
    # Not rich's Table, which takes a millisecond a row and cuts digits to fit the screen.
    from rich.cells import cell_len

    rows = list(_with_short_fractions(sheet, sheet.texts(blocks, printable)))
    columns = []
    for name, kind, *cells in zip(sheet.columns, sheet.kinds(), *rows, strict=True):
        texts = [printable(name), *(cells if kind in (None, "exact") else _align_points(cells))]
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
    """Pad on the right, so that the decimal points line up once the cells are flush right."""
    tails = {cell: len(cell.lstrip(">-0123456789")) for cell in cells if not cell.isalpha()}
    longest = max(tails.values(), default=0)
    return [cell + " " * (longest - tails.get(cell, longest)) for cell in cells]


def _write_latex(sheet: Sheet, blocks: Iterable[Block], stream: TextIO) -> None:
    from samexact.io.latex import for_latex, has_code_points

    lacks_letters = False

    def escape(text: str) -> str:
        nonlocal lacks_letters
        lacks_letters |= has_code_points(latex := for_latex(text))
        return latex

    kinds = sheet.kinds()
    stream.write(f"\\begin{{tabular}}{{{'r' * len(kinds)}}}\n\\hline\n")
    headings = [sheet.latex_headings.get(name) or ("", escape(name)) for name in sheet.columns]
    stream.write(_shared_headings([shared for shared, _ in headings]))
    stream.write(" & ".join(own for _, own in headings) + " \\\\\n\\hline\n")
    for cells in _with_short_fractions(sheet, sheet.texts(blocks, escape)):
        typeset = (_latex_number(x) if kind else x for x, kind in zip(cells, kinds, strict=True))
        stream.write(" & ".join(typeset) + " \\\\\n")
    stream.write("\\hline\n\\end{tabular}\n")
    if lacks_letters:
        sheet.notes.append("characters that LaTeX's fonts lack are given by their code points")


def _shared_headings(headings: Sequence[str]) -> str:
    """Write a line in which each heading spans the neighbours that share it, if there is any."""
    spans = [(heading, len(list(run))) for heading, run in groupby(headings)]
    cells = (rf"\multicolumn{{{n}}}{{{'c' if n > 1 else 'r'}}}{{{text}}}" for text, n in spans)
    return " & ".join(cells) + " \\\\\n" if any(headings) else ""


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
