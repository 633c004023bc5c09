"""A file of covariances between the inputs, one pair per row."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress

from samexact.algebra.matrices import is_semidefinite
from samexact.core.problem import InputKey
from samexact.errors import (
    InputError,
    SamexactError,
    abridged,
    excerpt,
    located,
    warn,
)
from samexact.io.dataset import RATIO, Dataset
from samexact.io.reading.assembly import input_name
from samexact.io.reading.error_columns import ValueSlot
from samexact.io.reading.files import DataSource, read_table, source_name, warnings_kept
from samexact.io.reading.input_names import COVARIANCE_HEADER, PairColumns
from samexact.io.reading.table import CellRow, CellTable, listing
from samexact.io.reading.values import ValueReader
from samexact.io.reading.written_precision import widened, written_precision
from samexact.numbers import Rational
from samexact.numbers.parsing import parse_number

LabelCells = tuple[str, ...]
PairCovariances = dict[tuple[InputKey, InputKey], Rational]


def read_covariance(source: DataSource, dataset: Dataset) -> dict[LabelCells, PairCovariances]:
    """The covariances of each record by its labels, or else those of every record under `()`.

    Each unordered pair appears once, and a pair that is not listed is uncorrelated. An input is
    keyed by (column, index), and a ratio by ("ratio", top index + bottom index).
    """
    name = source_name(source)
    with located(name), warnings_kept(name) as gathered:
        table = read_table(source, COVARIANCE_HEADER, (), gathered)
        columns = PairColumns(table, dataset)
        groups = _Groups(dataset, [table.names[place] for place in columns.unused])
        matrices = _matrices(table, columns, groups)
    for message in (*table.warnings, *_doubts(matrices, groups, table.column(columns.value))):
        warn(f"{name}: {message}")
    if not columns.unused:
        return matrices
    return {own: matrix for group, matrix in matrices.items() for own in groups.members[group]}


class _Groups:
    """The problems of a dataset, grouped by those of its labels that the covariances have."""

    def __init__(self, dataset: Dataset, label_names: Sequence[str]) -> None:
        positions = [_label_position(dataset, name) for name in label_names]
        self.members: dict[LabelCells, list[LabelCells]] = defaultdict(list)
        self.inputs: dict[LabelCells, set[InputKey]] = defaultdict(set)
        for record in dataset.records:
            group = tuple(record.labels[position] for position in positions)
            self.members[group].append(record.labels)
            self.inputs[group].update(record.input_keys())
        self._by_value: dict[tuple[object, ...], list[LabelCells]] = defaultdict(list)
        for group in self.members:
            self._by_value[tuple(map(_label_value, group))].append(group)

    def find(self, labels: LabelCells) -> LabelCells:
        if labels in self.members:
            return labels
        alike = self._by_value.get(tuple(map(_label_value, labels)), [])
        if len(alike) != 1:
            count = "more than one" if alike else "no"
            raise InputError(f"{count} problem has the labels {excerpt(', '.join(labels))}")
        return alike[0]


def _label_position(dataset: Dataset, name: str) -> int:
    with suppress(InputError):
        return CellTable(list(dataset.label_names), []).position(name)
    known = listing(dataset.label_names) or "none"
    raise InputError(f"column {excerpt(name)} is not a label of the input, which has {known}")


def _label_value(label: str) -> object:
    """So that 150 finds 150.00, and 150,5 finds 150.5. A label like 1,500 is left as it is."""
    if re.fullmatch(r"[-+−]?[0-9]*+(?:\.|,(?![0-9]{3}$))?[0-9]*+(?:[eEdD][-+]?[0-9]{1,2})?", label):
        with suppress(SamexactError):
            return parse_number(label.replace(",", "."))
    return " ".join(label.split())


def _matrices(
    table: CellTable, columns: PairColumns, groups: _Groups
) -> dict[LabelCells, PairCovariances]:
    slot = ValueSlot(columns.value)
    values, errors, _ = ValueReader(table, [slot]).read(slot)
    matrices: dict[LabelCells, PairCovariances] = defaultdict(dict)
    origins: dict[tuple[LabelCells, tuple[InputKey, InputKey]], CellRow] = {}
    for n, row in enumerate(table.rows):
        pair = columns.pair(row)
        with located(table.place(row)):
            if n not in values or n in errors:
                raise InputError("the covariance must be one number, without an error")
            if pair[0] == pair[1] and values[n] < 0:
                raise InputError(f"the variance of {input_name(pair[0])} is negative")
            group = groups.find(tuple(row.cells[place] for place in columns.unused))
            if unknown := [key for key in pair if key not in groups.inputs[group]]:
                raise InputError(f"the input does not give {input_name(unknown[0])}")
            first = origins.setdefault((group, pair), row)
            if matrices[group].setdefault(pair, values[n]) != values[n]:
                raise InputError(f"{table.place(first)} gives this pair another covariance")
    return dict(matrices)


def _doubts(
    matrices: dict[LabelCells, PairCovariances], groups: _Groups, cells: list[str]
) -> Iterator[str]:
    def where(labels: LabelCells) -> str:
        return f" at {excerpt(', '.join(labels))}" if labels else ""

    verdicts = {group: is_semidefinite(matrix) for group, matrix in matrices.items()}
    if False in verdicts.values():  # Rounding can give a singular matrix a negative eigenvalue.
        precision = written_precision(cells)
        for group in [group for group in verdicts if verdicts[group] is False]:
            verdicts[group] = is_semidefinite(widened(matrices[group], precision))
    if failed := [where(group) for group in verdicts if verdicts[group] is False]:
        yield f"the covariance matrix is not positive semidefinite{abridged(failed)}"
    if None in verdicts.values():
        yield "the covariance matrix is too large to test without `samexact.no_limits()`"
    exact = [
        input_name(key) + where(group)
        for group, matrix in matrices.items()
        # A file may give both cumulants and their ratios, and covariances for either.
        for kinds in [{key[0] == RATIO for pair in matrix for key in pair}]
        for key in sorted(groups.inputs[group])
        if sum(key[1]) > 1 and (key, key) not in matrix and (key[0] == RATIO) in kinds
    ]
    if exact:
        yield f"inputs without a variance count as exact: {abridged(exact)}"
