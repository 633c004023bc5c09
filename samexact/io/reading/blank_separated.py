"""Resolve two doubts that arise only where blanks separate the columns.

Only the alignment shows an empty cell, and a heading of several words looks like several columns.
"""

import re
from itertools import pairwise

from samexact.errors import InputError, excerpt
from samexact.io.reading.column_names import is_long
from samexact.io.reading.splitting import PlacedWord, TextLine, looks_numeric, words
from samexact.io.reading.table import CellTable, HeaderRule

BLANKS_ADVICE = "remove the blanks, or name the columns with `columns`"

# Words that cannot head a column by themselves, since they belong to the word before or after.
_FOLLOWS = r"[kMGT]eV(?:/c|\^?-?[0-9])?|fm(?:\^?-?[0-9]|/c)?|per|[/=*%].*|[^(\[]*[)\]]"
_LEADS = r"Re|Im|per|ln|log|.*[/=]|.*[(\[][^)\]]*"


def realign(table: CellTable, header: TextLine, lines: list[TextLine]) -> None:
    """Put each cell below its heading, provided that every cell of the file has just one."""
    if all(len(row.cells) == len(table.names) for row in table.rows):
        return
    headings = words(header.text)
    if [heading.text for heading in headings] != table.names:
        return
    # A printed data frame has row names to the left of the first heading.
    has_row_names = all(len(row.cells) == len(headings) + 1 for row in table.rows)
    aligned = []
    for line in lines:
        cells = words(line.text)
        if has_row_names and cells.pop(0).end >= headings[0].start:
            return
        if not (row := _below(headings, cells)):
            return
        aligned.append(row)
    # Trust the alignment only if a full row confirms it, since short ones may line up by chance.
    if any(all(row) for row in aligned):
        for old, new in zip(table.rows, aligned, strict=True):
            old.cells[:] = new


def _below(headings: list[PlacedWord], cells: list[PlacedWord]) -> list[str] | None:
    """Give each heading the cell below it, or "". Return None if the cells do not align."""
    row, place = [""] * len(headings), 0
    for cell in cells:
        while place < len(headings) and headings[place].end <= cell.start:
            place += 1
        covered = [heading for heading in headings[place : place + 2] if heading.start < cell.end]
        if len(covered) != 1 or row[place]:
            return None
        row[place] = cell.text
    return row


def heading_with_blanks(header: TextLine) -> str | None:
    """Find words that a single blank joins, in a header whose other gaps are wider."""
    groups = re.split(r"\s{2,}|\t", header.text.strip())
    return next((x for x in groups if len(words(x)) > 1), None) if groups[1:] else None


def check_headings(table: CellTable, header: TextLine, row: TextLine, rule: HeaderRule) -> None:
    """Refuse `T in MeV  chi2`, even if unnamed columns of errors make the count of cells fit."""
    headings = words(header.text)
    if [heading.text for heading in headings] != table.names:
        return
    cells = table.rows[0].cells
    is_wide = not is_long(table.names, measured=rule.is_for_measurements)
    neighbours = [n for n, (a, b) in enumerate(pairwise(headings)) if b.start - a.end == 1]
    joined = [
        n
        for n in neighbours
        if all(map(looks_numeric, cells[n : n + 2]))
        and _belong_together(table.names[n], table.names[n + 1], is_wide)
    ]
    if joined:
        last = next(n for n in range(joined[0], len(headings)) if n not in joined)
        raise InputError(
            f"line {header.number}: {_quoted(headings[joined[0] : last + 1])} may be one heading "
            f"or several; {BLANKS_ADVICE}"
        )
    labels = [n for n in neighbours if not any(map(rule.knows, table.names[n : n + 2]))]
    stands_out = 0 < 2 * len(neighbours) < len(headings) - 1
    if labels and stands_out and is_wide and _below(headings, words(row.text)) is None:
        table.warnings.append(
            f"line {header.number}: {_quoted(headings[labels[0] : labels[0] + 2])} was taken for "
            f"two columns; if it is one, {BLANKS_ADVICE}"
        )


def _belong_together(first: str, second: str, is_wide: bool) -> bool:
    if is_wide and "in" in (first, second):  # In the long form it heads the values inside.
        return True
    return bool(re.fullmatch(_LEADS, first[:80]) or re.fullmatch(_FOLLOWS, second[:80]))


def _quoted(headings: list[PlacedWord]) -> str:
    return excerpt(" ".join(heading.text for heading in headings))
