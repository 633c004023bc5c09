"""Named columns of text: what every kind of file is reduced to before any number is read."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from samexact import limits
from samexact.errors import InputError, abridged, excerpt
from samexact.indices import Index
from samexact.io.dataset import find_label, is_alpha

# What stands for an empty cell where blanks separate the columns, and in printed tables.
EMPTY = frozenset(["", "-", "--", "–", "—", "−"])
# The time to read a file depends on these counts more than on its size in bytes.
MOST_ROWS = 250_000
MOST_COLUMNS = 20_000
MOST_CELLS = 2_000_000


class CellRow(NamedTuple):
    """The cells of one row, and the number of its line or entry for messages."""

    number: int
    cells: list[str]


class NoHeaderError(InputError):
    """The file has no header of the kind that was looked for. It may have one of another kind."""


class HeaderRule(NamedTuple):
    """How to tell the header of one kind of file from its titles and comments.

    `knows` says whether one name is a keyword, and `accepts` whether the names make a header.
    `advice` ends the message if none does, and `sought` is what it says was not found.
    `is_entry` says whether a cell without a number, such as chi2 in a file of covariances, marks
    its line as data. `is_uncertain` says whether a label may have errors.
    """

    knows: Callable[[str], bool]
    accepts: Callable[[Sequence[str]], bool]
    advice: str
    is_for_measurements: bool = False
    is_entry: Callable[[str], bool] = lambda _: False
    is_uncertain: Callable[[str], bool] = is_alpha
    sought: str = "the values"


@dataclass(eq=False, repr=False)
class CellTable:
    """Names, and rows with one cell for each. A column that is to be ignored has the name "".

    `likely_labels` are the columns that need no `by` to be labels, such as a DataFrame's index.
    `named_labels` are those that `by` names. `quantities` are the names of the quantities, if the
    file gives them apart from its columns. `factorial` is the argument of `read_dataset`.
    `source`, `recorded` and `written_as_kappa` go to the `Dataset`.
    """

    names: list[str]
    rows: list[CellRow]
    separator: str = ""
    source: str = ""
    row_word: str = "line"
    has_row_names: bool = False
    likely_labels: Sequence[int] = ()
    named_labels: Sequence[int] = ()
    quantities: tuple[str, ...] = ()
    recorded: dict[str, object] = field(default_factory=dict)
    factorial: bool = False
    written_as_kappa: set[tuple[str, Index]] = field(default_factory=set)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def column(self, place: int) -> list[str]:
        return [row.cells[place] for row in self.rows]

    def place(self, row: CellRow, column: int | None = None) -> str:
        where = f"{self.row_word} {row.number}"
        return where if column is None else f"{where}, column {excerpt(self.names[column])}"

    def position(self, name: str) -> int:
        return find_label(self.names, name, "column")


def enforce_size(rows: int, columns: int) -> None:
    limits.enforce("the number of rows", rows, MOST_ROWS)
    limits.enforce("the number of columns counted so far", columns, MOST_COLUMNS)
    limits.enforce("the number of cells counted so far", rows * columns, MOST_CELLS)


def require_distinct(names: Sequence[str]) -> None:
    seen = set()
    for name in names:
        if name in seen:
            raise InputError(f"more than one column is called {excerpt(name)}")
        seen.add(name)


def heads_remarks(name: str) -> bool:
    return bool(
        re.fullmatch(r"(?i)(?:remark|comment|note|description|source|reference|ref)s?", name)
    )


def listing(names: Sequence[str], most: int = 8) -> str:
    """Quote users' names for a message."""
    return abridged([excerpt(name) for name in names if name], most)
