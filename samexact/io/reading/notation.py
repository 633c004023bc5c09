"""Whether a comma in a file's numbers marks the decimals or groups the thousands."""

import re
from collections.abc import Callable, Mapping
from functools import partial

from samexact.errors import InputError, excerpt
from samexact.io.reading.table import CellRow, CellTable

_GAPS = "'’ \xa0\u2009\u202f"  # These separate thousands, and never decimals.
# A run of digits and marks, such as either number in 1.234,5 ± 0,5. The comma of +0.2,-0.1 is none.
_RUN = r"(?:[0-9.]|,(?! ?(?:[-+][0-9.]|DSYS)))++"
_FIGURES = rf"(?=[.,]?[0-9]){_RUN}(?:[{_GAPS}](?=[0-9]{{3}}(?![0-9])){_RUN})*+"
_POWER = "[eEdD*^×x·⋅]"  # Neither a mantissa nor an exponent has thousands.
_MARK_NAMES = {".": "point", ",": "comma"}

# The row and the column of a cell that shows how a mark is used.
Sighting = tuple[CellRow, int]


def choose_notation(
    table: CellTable, columns: Mapping[int, list[str]]
) -> Callable[[str], str] | None:
    """The function that rewrites a cell with a decimal point and no grouping, if one is needed.

    One file has one notation. Only cells that can be read in just one way are evidence for it.
    """
    cells = "|".join(map("|".join, columns.values()))
    has_marks = any(mark in cells for mark in f",{_GAPS}") or re.search(r"\.[0-9]{3}\.", cells)
    # Semicolons come from the locales in which 1.234 is a whole number.
    if not has_marks and table.separator != ";":
        return None
    decimal: dict[str, Sighting] = {}
    doubtful: dict[str, Sighting] = {}
    grouping = set()
    for row in table.rows:
        for column in columns:
            cell = row.cells[column].partition("`")[0]
            has_power = re.search(_POWER, cell)
            for figures in re.findall(_FIGURES, cell):
                marks = [mark for mark in ".," if mark in figures]
                readings = [mark for mark in ".," if marks and _rewritten(figures, mark)]
                if len(readings) == 2 and has_power:
                    readings = marks
                if len(readings) == 2:
                    doubtful.setdefault(marks[0], (row, column))
                elif readings:
                    decimal.setdefault(readings[0], (row, column))
                    grouping.update(set(marks) - set(readings))
    mark = _decimal_mark(table, decimal, doubtful, grouping)
    return partial(_plain_cell, mark=mark)


def _plain_cell(cell: str, mark: str) -> str:
    has_power = re.search(_POWER, cell)

    def plain(figures: re.Match[str]) -> str:
        text = _rewritten(figures[0], mark)
        if text is None or (has_power and len(text) < len(figures[0])):
            raise InputError(f"{excerpt(cell)} is not a number")
        return text

    return re.sub(_FIGURES, plain, cell)


def _decimal_mark(
    table: CellTable,
    decimal: dict[str, Sighting],
    doubtful: dict[str, Sighting],
    grouping: set[str],
) -> str:
    def show(sighting: Sighting) -> str:
        row, column = sighting
        return f"{table.place(row, column)}: {excerpt(row.cells[column])}"

    if len(decimal) == 2:
        raise InputError(
            f"the file has both decimal points ({show(decimal['.'])}) and decimal commas "
            f"({show(decimal[','])}); use one kind"
        )
    if not decimal and table.separator != ";":
        doubtful.pop(".", None)
    for mark, sighting in doubtful.items():
        if mark not in decimal and mark not in grouping:
            raise InputError(
                f"{show(sighting)} is ambiguous, since the {_MARK_NAMES[mark]} may mark decimals "
                "or thousands; remove it if it marks thousands, or else add a zero at the end"
            )
    return next(iter(decimal), ".")


def _rewritten(figures: str, mark: str) -> str | None:
    """`figures` in plain form if `mark` is the decimal mark, or None if it cannot be."""
    whole, point, decimals = figures.partition(mark)
    if whole and not whole.isdigit():
        groups = rf"[1-9][0-9]{{0,2}}([^0-9{mark}])[0-9]{{3}}(?:\1[0-9]{{3}})*+"
        if not re.fullmatch(groups, whole):
            return None
        whole = re.sub("[^0-9]", "", whole)
    if decimals and not decimals.isdigit():
        return None
    return f"{whole}.{decimals}" if point else whole
