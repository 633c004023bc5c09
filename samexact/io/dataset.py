"""What a user's file holds, once it has been read."""

from collections.abc import Sequence
from dataclasses import dataclass

from samexact.indices import Index
from samexact.numbers import Rational

Columns = dict[str, dict[Index, Rational]]


@dataclass(frozen=True)
class Record:
    """One problem: its labels as typed, and its cumulants and their errors by value column.

    `inputs` always has every value column of its form: "in" and "out", "chi", or "kappa".
    `errors` is empty if the file has none.
    """

    labels: tuple[str, ...]
    inputs: Columns
    errors: Columns


@dataclass(frozen=True)
class Dataset:
    """The problems of one file. Every index follows the sequence of `quantities`."""

    source: str
    value_columns: tuple[str, ...]
    quantities: tuple[str, ...]
    label_names: tuple[str, ...]
    records: Sequence[Record]
    has_errors: bool = False
    warnings: tuple[str, ...] = ()
