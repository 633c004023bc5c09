"""A file of covariances between the inputs, one pair per row."""

import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

from samexact.errors import InputError, SamexactError, SamexactWarning, excerpt, located
from samexact.io.dataset import Dataset, Record
from samexact.io.reading.files import read_table, source_name
from samexact.io.reading.input_names import COVARIANCE_HEADER, InputKey, PairColumns, input_text
from samexact.io.reading.positivity import is_semidefinite
from samexact.io.reading.table import Row, Table, listing
from samexact.io.reading.values import Slot, ValueReader
from samexact.numbers import Rational
from samexact.numbers.parsing import parse_number

Labels = tuple[str, ...]
Matrix = dict[tuple[InputKey, InputKey], Rational]


def read_covariance(path: str | Path, dataset: Dataset) -> dict[Labels, Matrix]:
    """The covariances of each record by its labels, or else those of every record under `()`.

    Each unordered pair appears once, and a pair that is not listed is uncorrelated.
    """
    source = source_name(path)
    with located(source):
        table = read_table(path, COVARIANCE_HEADER)
        matrices = _matrices(table, dataset)
    for message in (*table.warnings, *_doubts(matrices, dataset)):
        warnings.warn(f"{source}: {message}", SamexactWarning, stacklevel=2)
    return matrices


def _matrices(table: Table, dataset: Dataset) -> dict[Labels, Matrix]:
    columns = PairColumns(table, dataset)
    select = _selector(table, columns.unused, dataset)
    reader = ValueReader(table, [Slot(columns.value)])
    matrices: dict[Labels, Matrix] = defaultdict(dict)
    origins: dict[tuple[Labels, tuple[InputKey, InputKey]], Row] = {}
    for row in table.rows:
        pair = columns.pair(row)
        found = reader.read(row, Slot(columns.value))
        with located(table.place(row)):
            if not found or found[1] is not None:
                raise InputError("the covariance must be one number, without an error")
            if pair[0] == pair[1] and found[0] < 0:
                raise InputError(f"the variance of {input_text(pair[0])} is negative")
            chosen = select(tuple(row.cells[place] for place in columns.unused))
            for labels, inputs in chosen.items():
                if unknown := [key for key in pair if key not in inputs]:
                    raise InputError(f"{dataset.source} does not give {input_text(unknown[0])}")
                first = origins.setdefault((labels, pair), row)
                if matrices[labels].setdefault(pair, found[0]) != found[0]:
                    raise InputError(f"{table.place(first)} gives this pair another covariance")
    return dict(matrices)


def _inputs(records: Sequence[Record]) -> set[InputKey]:
    return {(c, index) for r in records for c, values in r.inputs.items() for index in values}


def _selector(
    table: Table, places: list[int], dataset: Dataset
) -> Callable[[Labels], dict[Labels, set[InputKey]]]:
    """The function from a row's labels to the problems that it is about, with their inputs."""
    if not places:
        everywhere: dict[Labels, set[InputKey]] = {(): _inputs(dataset.records)}
        return lambda _: everywhere
    theirs = Table(list(dataset.label_names), [])
    positions = []
    for place in places:
        try:
            positions.append(theirs.position(table.names[place]))
        except InputError:
            known = (
                f"whose labels are {listing(theirs.names)}" if theirs.names else "which has none"
            )
            raise InputError(
                f"column {excerpt(table.names[place])} is not a label of {dataset.source}, {known}"
            ) from None
    as_typed: dict[Labels, list[Record]] = defaultdict(list)
    by_value: dict[tuple[object, ...], list[Record]] = defaultdict(list)
    for record in dataset.records:
        labels = tuple(record.labels[position] for position in positions)
        as_typed[labels].append(record)
        by_value[tuple(map(_label_value, labels))].append(record)

    @cache
    def select(labels: Labels) -> dict[Labels, set[InputKey]]:
        records = as_typed.get(labels) or by_value.get(tuple(map(_label_value, labels)))
        if not records:
            raise InputError(f"no problem has the labels {excerpt(', '.join(labels))}")
        return {record.labels: _inputs([record]) for record in records}

    return select


def _label_value(label: str) -> object:
    """So that 150 finds 150.00, and 150,5 finds 150.5."""
    if len(label) < 40 and not re.search(r"[1-9][0-9]{0,2},[0-9]{3}$|[eEdD^].?[0-9]{3}", label):
        with suppress(SamexactError):
            return parse_number(label.replace(",", "."))
    return label


def _doubts(matrices: dict[Labels, Matrix], dataset: Dataset) -> list[str]:
    def where(labels: Labels) -> str:
        return f" at {excerpt(', '.join(labels))}" if labels else ""

    def summary(message: str, cases: list[str]) -> list[str]:
        more = f" and {len(cases) - 1} more" if cases[1:] else ""
        return [f"{message}{cases[0]}{more}"] if cases else []

    indefinite = [where(labels) for labels, m in matrices.items() if not is_semidefinite(m)]
    groups = {(): dataset.records} if () in matrices else {r.labels: [r] for r in dataset.records}
    exact = [
        input_text(key) + where(labels)
        for labels, records in groups.items()
        for key in sorted(_inputs(records))
        if sum(key[1]) > 1 and (key, key) not in matrices.get(labels, ())
    ]
    return [
        *summary("the covariance matrix is not positive semidefinite", indefinite),
        *summary("inputs without a variance count as exact: ", exact),
    ]
