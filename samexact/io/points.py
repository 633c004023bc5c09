"""The rows of a CSV file of our results, as points beside the curves of a picture."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from math import nan
from pathlib import Path
from typing import Any

from samexact.errors import Caution, InputError, SamexactError, located, warn
from samexact.io.appearance import position
from samexact.io.dataset import find_label, unit_doubt
from samexact.io.escaping import for_plot, for_spreadsheet
from samexact.io.reading.files import load, read_table, source_name
from samexact.io.reading.table import EMPTY, HeaderRule, listing
from samexact.io.sheet import Sheet
from samexact.numbers.parsing import parse_measurement, parse_number

_VALUES = ("decimal", "canonical", "exact")
_ERRORS = ("error", "statistical")
_NUMBERS = (*_VALUES, *_ERRORS, "sam")
_HEADER = HeaderRule(
    knows=_VALUES.__contains__,
    accepts=lambda names: any(name in _VALUES for name in names),
    advice="it takes the CSV of our results, such as `samexact show` writes",
)


class PointFile:
    """The rows of one file. It keeps count of those that have been drawn."""

    def __init__(self, path: str, number: int) -> None:
        self._name, self._marker, warnings = source_name(path), "os^Dv"[number % 5], list[str]()
        with located(f"`points`: {self._name}"):
            self._table = table = read_table(load(path, None, warnings), _HEADER, (), warnings)
            value = next(table.names.index(x) for x in _VALUES if x in table.names)
            error = [table.names.index(x) for x in _ERRORS if x in table.names]
            self._values, self._errors = (self._numbers(x) for x in ([value], error))
        for warning in warnings:
            warn(f"{self._name}: {warning}")
        self._drawn: set[int] = set()
        self._overlapping: set[str] = set()  # Columns in which points at one place differ.
        self.handle: Any = None
        self.title = for_plot(Path(self._name).stem)

    def matching(
        self, sheet: Sheet, key: Sequence[str], labels: Sequence[str], axis: int | None = None
    ) -> tuple[int, ...]:
        """Find the rows with this key, and with those of the labels that the file has too."""
        wanted = dict(zip(map(self._require_column, sheet.keys), key, strict=True))
        for place, name in enumerate(sheet.labels):
            if place != axis and (own := self._column(name)) is not None:
                wanted[own] = labels[place]
        are_alike = cache(_are_alike)  # Keys and labels repeat down the rows, and parsing is slow.
        return tuple(
            number
            for number, (_, cells) in enumerate(self._table.rows)
            if all(are_alike(cells[place], text) for place, text in wanted.items())
        )

    def positions(self, rows: Sequence[int], label: str, is_numeric: bool) -> list[Any]:
        """Place rows along the axis of `label`."""
        column = self._require_column(label)
        texts = [self._table.rows[number].cells[column] for number in rows]
        with located(f"`points`: {self._name}, column {label}"):
            return [position(parse_measurement(x)[0]) if is_numeric else for_plot(x) for x in texts]

    def draw(self, axes: Any, rows: Sequence[int], xs: Sequence[Any], color: Any = "black") -> None:
        if rows:
            values, errors = [self._values[n] for n in rows], [abs(self._errors[n]) for n in rows]
            style = {"color": color, "markersize": 4, "capsize": 2, "markerfacecolor": "white"}
            self.handle = axes.errorbar(xs, values, errors, fmt=self._marker, elinewidth=1, **style)
            self._drawn.update(rows)
            self._note_overlaps(rows, xs)

    def _note_overlaps(self, rows: Sequence[int], xs: Sequence[Any]) -> None:
        first: dict[Any, list[str]] = {}
        for number, x in zip(rows, xs, strict=True):
            cells = self._table.rows[number].cells
            columns = zip(self._table.names, cells, first.setdefault(x, cells), strict=True)
            self._overlapping.update(name for name, a, b in columns if a != b)

    def notes(self, sheet: Sheet) -> list[str]:
        """Say how many rows found no place. It is an error if none did."""
        cause = f"their {' and '.join(sheet.keys)} or their labels are not in the picture"
        if not self._drawn:
            raise InputError(f"`points`: no rows of {self._name} can be drawn, since {cause}")
        left = len(self._values) - len(self._drawn)
        notes = [f"{left} of the rows of {self._name} are not drawn, since {cause}"] * bool(left)
        if names := [x for x in self._table.names if x in self._overlapping and x not in _NUMBERS]:
            differing = f"rows of {self._name} that differ in {listing(names)} are drawn alike"
            notes.append(Caution(f"{differing}, since the picture has no such label"))
        for label in sheet.labels:
            own = label if (place := self._column(label)) is None else self._table.names[place]
            if doubt := unit_doubt(label, own):
                notes.append(Caution(f"{self._name}: {doubt}"))
        return notes

    def _numbers(self, columns: Sequence[int]) -> list[float]:
        """Read the first of `columns`, if there is one."""
        numbers = []
        for row in self._table.rows:
            cell = row.cells[columns[0]] if columns else ""
            with located(self._table.place(row)):
                numbers.append(nan if cell in EMPTY else position(parse_number(cell)))
        return numbers

    def _column(self, name: str) -> int | None:
        """Find a column. `ratio` and `observable` stand for each other."""
        for spelling in ("ratio", "observable") if name in ("ratio", "observable") else (name,):
            with suppress(InputError):
                return find_label(self._table.names, spelling)
        return None

    def _require_column(self, name: str) -> int:
        if (place := self._column(name)) is None:
            listed = ", ".join(self._table.names)
            raise InputError(f"`points`: {self._name} has no column {name}, only {listed}")
        return place


def _are_alike(cell: str, text: str) -> bool:
    """Compare as text, or else as numbers. The ratios 4/2 and 2/1 are not alike."""
    if cell.replace(" ", "") in (text.replace(" ", ""), for_spreadsheet(text).replace(" ", "")):
        return True
    with suppress(SamexactError):
        are_equal = parse_measurement(cell)[0] == parse_measurement(text)[0]
        return bool(are_equal and not ("/" in cell and "/" in text))
    return False
