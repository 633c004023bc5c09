"""A pandas DataFrame to a table, without importing pandas."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, Protocol, runtime_checkable

from samexact.errors import InputError
from samexact.io.reading.table import CellRow, CellTable, enforce_size
from samexact.numbers.rounding import exact_text


@runtime_checkable
class DataFrameLike(Protocol):
    """What tells a DataFrame from a file or a path."""

    @property
    def columns(self) -> object: ...

    @property
    def iloc(self) -> object: ...


def frame_table(frame: Any, columns: Sequence[str]) -> CellTable:
    """The levels of the index come first, as they do in `frame.to_csv()`."""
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
    """The two levels of ("chi2", "error") become chi2_error."""
    parts = name if isinstance(name, tuple) else (name,)
    return "_".join(filter(None, (str(part).strip() for part in parts)))


def _texts(column: Any) -> list[str]:
    # Iterating over the column itself would widen a float32, and 0.1 would gain digits.
    cells = zip(column.array, column.isna().tolist(), strict=True)
    return ["" if is_missing else _text(cell) for cell, is_missing in cells]


def _text(cell: Any) -> str:
    return exact_text(cell) if type(cell) in (int, Fraction) else str(cell).strip()
