"""From a source to a table, whichever kind of file it is."""

import os
import re
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import IO, Any

from samexact import limits
from samexact.errors import InputError, SamexactError, SamexactWarning, excerpt
from samexact.io.reading.decoding import decode
from samexact.io.reading.frames import DataFrameLike, frame_table
from samexact.io.reading.measurements import fold_error_rows
from samexact.io.reading.table import EMPTY, CellTable, HeaderRule, listing
from samexact.io.reading.text import text_table

DataSource = str | os.PathLike[str] | IO[str] | IO[bytes] | DataFrameLike

_JSON_START = r'(?:\s*+(?:#|//|```).*+)*+\s*+(?:\{\s*+["}/]|\[\s*+[]\[{/])'
_HEPDATA_YAML = r"""(?m)^ {0,8}+["']?dependent_variables["']? *+:"""
_HEPDATA_CSV = r'\A\s*+"?#: (?:table_doi|name|description): |\n#: data_file: '
_OLD_HEPDATA = r"(?m)^\*dataset:"


def source_name(source: DataSource) -> str:
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else os.fsdecode(source)
    if isinstance(source, DataFrameLike):
        return "the DataFrame"
    if not hasattr(source, "read"):
        kind = type(source).__name__
        raise InputError(f"expected a path, an open file or a DataFrame, not a {kind}")
    name = getattr(source, "name", None)
    return name if isinstance(name, str) else "the open file"


@contextmanager
def warnings_kept(source: str = "") -> Iterator[list[str]]:
    """A list for warnings. If the block fails they are issued, since they often hold the cause."""
    gathered: list[str] = []
    try:
        yield gathered
    except SamexactError:
        for message in gathered:
            text = f"{source}: {message}" if source else message
            warnings.warn(text, SamexactWarning, stacklevel=4)
        raise


def read_table(
    source: DataSource, rule: HeaderRule, columns: Sequence[str], gathered: list[str]
) -> CellTable:
    """The table keeps its warnings in `gathered`."""
    columns = [name.strip() or "_" for name in columns]
    if columns and not rule.accepts(columns):
        raise InputError(f"none of {listing(columns)} names the values: {rule.advice}")
    if isinstance(source, DataFrameLike):
        table = frame_table(source, columns)
    else:
        table = _table_in(decode(read_bytes(source)), rule, columns, gathered)
    if table.warnings is not gathered:
        gathered += table.warnings
        table.warnings = gathered
    if not rule.accepts(table.names):
        word = "key" if table.row_word == "entry" else "column"
        names = listing([name for name in table.names if not name.endswith((" +", " -"))])
        raise InputError(f"no {word} names the values, only {names}: {rule.advice}")
    if not table.rows:
        raise InputError("there are no rows of data below the header")
    if rule.is_for_measurements:
        fold_error_rows(table)
    _set_aside_unnamed(table)
    return table


def _table_in(
    text: str, rule: HeaderRule, columns: Sequence[str], gathered: list[str]
) -> CellTable:
    if not text or text.isspace():
        raise InputError("the file is empty")
    if re.match(_JSON_START, text):
        from samexact.io.reading.json_layouts import json_table

        return json_table(text, rule, columns)
    if "dependent_variables" in text and re.search(_HEPDATA_YAML, text):
        from samexact.io.reading.hepdata.document import document_table
        from samexact.io.reading.yaml_documents import yaml_documents

        return document_table(yaml_documents(text), rule, columns)
    if "#: " in text and re.search(_HEPDATA_CSV, text):
        from samexact.io.reading.hepdata.csv_blocks import blocks_table

        if table := blocks_table(text, rule, columns):
            return table
    if "*dataend:" in text and re.search(_OLD_HEPDATA, text):
        raise InputError("this is HEPData's old format; download the table as YAML or CSV")
    return text_table(text, rule, columns, gathered)


def read_bytes(source: str | os.PathLike[str] | IO[str] | IO[bytes]) -> bytes:
    """All of a file, or of standard input for "-", within the limit on its size."""
    try:
        if source == "-":
            if sys.stdin is None:
                raise InputError("it is closed")
            return _read_bounded(getattr(sys.stdin, "buffer", sys.stdin))
        if not isinstance(source, str | os.PathLike):
            return _read_bounded(source)
        with open(source, "rb") as stream:
            return _read_bounded(stream)
    except SamexactError:
        raise
    except UnicodeDecodeError as error:
        raise InputError(f"it is not in {error.encoding}; open it in binary mode") from None
    except (OSError, ValueError) as error:  # A closed file raises ValueError.
        raise InputError(f"cannot read it: {getattr(error, 'strerror', None) or error}") from None


def _read_bounded(stream: IO[Any]) -> bytes:
    """In pieces, since a pipe does not tell its size and may never end."""
    pieces, size = [], 0
    while piece := stream.read(1 << 20):
        pieces.append(piece.encode(errors="replace") if isinstance(piece, str) else piece)
        size += len(pieces[-1])
        limits.enforce("the number of bytes read so far", size, limits.FILE_BYTES)
    return b"".join(pieces)


def _set_aside_unnamed(table: CellTable) -> None:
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
