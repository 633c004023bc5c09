"""From a path to a table, whichever kind of file it is."""

import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO

from samexact import limits
from samexact.errors import InputError, excerpt
from samexact.io.reading.decoding import decode
from samexact.io.reading.table import EMPTY, HeaderRule, Table, listing
from samexact.io.reading.text import text_table

_JSON_START = r'(?:\s*+(?:#|//|```).*+)*+\s*+(?:\{\s*+["}/]|\[\s*+[]\[{/])'


def source_name(path: str | Path) -> str:
    return "standard input" if path == "-" else str(path)


def read_table(path: str | Path, rule: HeaderRule, columns: Sequence[str] = ()) -> Table:
    text = decode(_read_bytes(path))
    if not text or text.isspace():
        raise InputError("the file is empty")
    columns = [name.strip() or "_" for name in columns]
    if columns and not rule.accepts(columns):
        raise InputError(f"none of {listing(columns)} names the values: {rule.advice}")
    if re.match(_JSON_START, text):
        from samexact.io.reading.json_layouts import json_table

        table = json_table(text, columns)
        if not rule.accepts(table.names):
            raise InputError(f"no key names the values: {rule.advice}")
    else:
        table = text_table(text, rule, columns)
    if not table.rows:
        raise InputError("there are no rows of data below the header")
    _set_aside_unnamed(table)
    return table


def _read_bytes(path: str | Path) -> bytes:
    try:
        if path != "-":
            with open(path, "rb") as stream:
                return _read_bounded(stream)
        if sys.stdin is None:
            raise InputError("it is closed")
        return _read_bounded(sys.stdin.buffer)
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror or error}") from None


def _read_bounded(stream: BinaryIO) -> bytes:
    """In pieces, since a pipe does not tell its size and may never end."""
    pieces, size = [], 0
    while piece := stream.read(1 << 20):
        size += len(piece)
        limits.enforce("the number of bytes read so far", size, limits.FILE_BYTES)
        pieces.append(piece)
    return b"".join(pieces)


def _set_aside_unnamed(table: Table) -> None:
    """Only the row names of pandas and R, which come first, may go without a heading."""
    first = table.names[0]
    table.has_row_names = first in ("", "Unnamed: 0") and all(row.cells[0] for row in table.rows)
    may_be_shifted = table.has_row_names and table.separator and not first
    if may_be_shifted and not any(row.cells[-1] for row in table.rows):
        raise InputError(
            "the first column has no name and the last has no values, so the header may be "
            "out of step with the rows; name the one or remove the other"
        )
    for place, name in enumerate(table.names):
        if name == "_" or re.fullmatch(r"Unnamed: [0-9]+(?:\.[0-9]+)?", name):
            table.names[place] = ""
        elif place and not name:
            for row in table.rows:
                if row.cells[place] not in EMPTY:
                    raise InputError(
                        f"{table.place(row)}: {excerpt(row.cells[place])} stands in column "
                        f"{place + 1}, which has no name; name it, or call it _ to ignore it"
                    )
