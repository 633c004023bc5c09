"""The fast way to the rows of a file that a program wrote: numbers only, and no surprises."""

import re

from samexact.io.reading.lines import TextLine
from samexact.io.reading.splitting import BLANKS
from samexact.io.reading.table import CellRow, enforce_size

# Each line starts with a number, and has no quote, remark, unit or ± that would need a closer look.
_PLAIN_LINES = r"(?: *+-?[0-9][-+0-9A-Za-z_.,;|/() \t]*+\n)++"
_NOT_PLAIN = ("//", "+-", "+/-", " (", "\t(")


def plain_rows(text: str, first: TextLine, separator: str, width: int) -> list[CellRow] | None:
    """The rows from line `first` on, or None unless each is plain and has `width` cells."""
    body = text[first.offset :].rstrip("\n")
    if any(mark in body for mark in _NOT_PLAIN) or not re.fullmatch(_PLAIN_LINES, body + "\n"):
        return None
    lines = body.split("\n")
    enforce_size(len(lines), width)
    rows = [line.split(None if separator == BLANKS else separator, width) for line in lines]
    if set(map(len, rows)) != {width}:
        return None
    if separator != BLANKS and (" " in body or ("\t" in body and separator != "\t")):
        rows = [list(map(str.strip, cells)) for cells in rows]
    return list(map(CellRow._make, enumerate(rows, first.number)))
