"""Turn a file or a DataFrame into a table of text, whatever its format."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from io import TextIOBase
from typing import IO, Any, Protocol, runtime_checkable

from samexact.errors import InputError, SamexactError, excerpt, warn
from samexact.io.decoding import CUT_OFF, decode, read_bytes
from samexact.io.reading.measurements import fold_error_rows
from samexact.io.reading.table import (
    EMPTY,
    CellRow,
    CellTable,
    HeaderRule,
    NoHeaderError,
    enforce_size,
    listing,
)
from samexact.io.reading.text import text_table
from samexact.numbers.conversion import number_text
from samexact.numbers.rounding import exact_text


@runtime_checkable
class DataFrameLike(Protocol):
    """What tells a DataFrame from a file or a path, without importing pandas."""

    @property
    def columns(self) -> object: ...

    @property
    def iloc(self) -> object: ...


DataSource = str | os.PathLike[str] | IO[str] | IO[bytes] | DataFrameLike

_JSON_START = r'(?:\s*+(?:#|//|```).*+)*+\s*+(?:\{\s*+["}/]|\[\s*+[]\[{/])'
_HEPDATA_YAML = r"""(?m)^ {0,8}+["']?dependent_variables(?:["'] *+:| *+:(?!\S))"""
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
    """Gather warnings in a list. If the block fails, issue them, as they often hold the cause."""
    gathered: list[str] = []
    try:
        yield gathered
    except SamexactError:
        for message in gathered:
            warn(f"{source}: {message}" if source else message)
        raise


def load(source: DataSource, encoding: str | None, gathered: list[str]) -> str | DataFrameLike:
    """Return the text of a file, or a DataFrame as it is. Warnings are added to `gathered`."""
    if isinstance(source, DataFrameLike):
        return source
    # An open text file has been decoded already.
    text = decode(read_bytes(source), None if isinstance(source, TextIOBase) else encoding)
    if not text or text.isspace():
        raise InputError("the file is empty")
    # A file may lack its last line end, but a pipe that does has probably been cut.
    if source == "-" and text[text.rfind("\n") + 1 :].strip() and not re.match(_JSON_START, text):
        last = text.count("\n") + 1
        gathered.append(f"line {last} {CUT_OFF}")
    return text


def read_table(
    content: str | DataFrameLike, rule: HeaderRule, columns: Sequence[str], gathered: list[str]
) -> CellTable:
    """Find the table in what `load` returned. The table keeps its warnings in `gathered`."""
    columns = [name.strip() or "_" for name in columns]
    if columns and not rule.accepts(columns):
        raise NoHeaderError(f"none of {listing(columns)} names the values: {rule.advice}")
    if isinstance(content, str):
        table = _table_in(content, rule, columns, gathered)
    else:
        table = _frame_table(content, columns)
    if table.warnings is not gathered:
        gathered += table.warnings
        table.warnings = gathered
    if not rule.accepts(table.names):
        word = "key" if table.row_word == "entry" else "column"
        names = listing([name for name in table.names if not name.endswith((" +", " -"))])
        raise NoHeaderError(f"no {word} names {rule.sought}, only {names}: {rule.advice}")
    if not table.rows:
        raise InputError("there are no rows of data below the header")
    if rule.is_for_measurements:
        fold_error_rows(table, rule)
    _set_aside_unnamed(table)
    return table


def _table_in(
    text: str, rule: HeaderRule, columns: Sequence[str], gathered: list[str]
) -> CellTable:
    if re.match(_JSON_START, text):
        from samexact.io.reading.json_layouts import json_table

        return json_table(text, rule, columns)
    if "dependent_variables" in text and re.search(_HEPDATA_YAML, text):
        from samexact.io.reading.hepdata import document_table
        from samexact.io.reading.yaml_documents import yaml_documents

        return document_table(yaml_documents(text), rule, columns)
    if "#: " in text and re.search(_HEPDATA_CSV, text):
        from samexact.io.reading.hepdata import blocks_table

        if table := blocks_table(text, rule, columns):
            return table
    if "*dataend:" in text and re.search(_OLD_HEPDATA, text):
        raise InputError("this is HEPData's old format; download the table as YAML or CSV")
    return text_table(text, rule, columns, gathered)


def _set_aside_unnamed(table: CellTable) -> None:
    """Ignore the columns called _, and refuse one without a heading, unless it names the rows."""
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
                        f"{place + 1}, which has no name, as under merged cells; name it, or "
                        "call it _ to ignore it"
                    )


def _frame_table(frame: Any, columns: Sequence[str]) -> CellTable:
    """Turn a DataFrame into text, with the levels of its index first as in `frame.to_csv()`."""
    count, width = frame.shape
    enforce_size(count, width)
    if columns and len(columns) != width:
        raise InputError(f"it has {width} columns, but `columns` names {len(columns)}")
    names, cells = [], []
    for level, name in enumerate(frame.index.names):
        texts = _texts(frame.index.get_level_values(level))
        if name is not None or (not level and texts != list(map(str, range(count)))):
            names.append("" if name is None else _heading(name))
            cells.append(texts)
    levels = [place for place, name in enumerate(names) if name]
    names += columns or map(_heading, frame.columns)
    cells += [_texts(frame.iloc[:, place]) for place in range(width)]
    rows = [CellRow(n, list(row)) for n, row in enumerate(zip(*cells, strict=True), 1) if any(row)]
    return CellTable(names, rows, row_word="row", likely_labels=levels)


def _heading(name: object) -> str:
    """Join the levels of a heading: ("chi2", "error") becomes chi2_error."""
    parts = name if isinstance(name, tuple) else (name,)
    return "_".join(filter(None, (str(part).strip() for part in parts)))


def _texts(column: Any) -> list[str]:
    # Iterating over the column itself would widen a float32, and 0.1 would gain digits.
    cells = zip(column.array, column.isna().tolist(), strict=True)
    return ["" if is_missing else _text(cell) for cell, is_missing in cells]


def _text(cell: Any) -> str:
    return exact_text(cell) if type(cell) in (int, Fraction) else number_text(cell).strip()
