"""Read a file of covariances between the inputs, with one pair in each row."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, combinations_with_replacement
from typing import Any

from samexact.algebra.matrices import is_semidefinite
from samexact.core.problem import InputKey
from samexact.errors import InputError, SamexactError, abridged, excerpt, located, warn
from samexact.indices import index_text
from samexact.io.dataset import RATIO, Dataset, find_label
from samexact.io.reading.assembly import input_name
from samexact.io.reading.column_names import long_column, measured_name, wide_name
from samexact.io.reading.error_columns import ValueSlot
from samexact.io.reading.files import DataSource, load, read_table, source_name, warnings_kept
from samexact.io.reading.measurements import ratio_sides
from samexact.io.reading.table import (
    CellRow,
    CellTable,
    HeaderRule,
    heads_remarks,
    require_distinct,
)
from samexact.io.reading.values import ValueReader, whole_value
from samexact.numbers import Rational
from samexact.numbers.parsing import parse_number

LabelCells = tuple[str, ...]
PairCovariances = dict[tuple[InputKey, InputKey], Rational]

_VALUE_NAMES = ("covariance", "cov")
_NAME_PAIRS = (("first", "second"), ("i", "j"))

_DECIMAL = re.compile(r"([0-9]*+)[.,]?([0-9]*+)(.*)")
_DOUBLE_DIGITS = 15  # A computation in doubles spoils the rest, even if they are printed.
# With fewer digits a number was chosen, not rounded. With more it did not come from a double.
_ROUNDED_DIGITS = range(3, 22)


def read_covariance(
    source: DataSource, dataset: Dataset, encoding: str | None = None
) -> dict[LabelCells, PairCovariances]:
    """Read the covariances of each record by its labels, or those of all records under `()`.

    Each unordered pair appears once, and a pair that is not listed is uncorrelated. An input is
    keyed by (column, index), and a ratio by ("ratio", top index + bottom index).
    """
    name = source_name(source)
    with located(name), warnings_kept(name) as gathered:
        table = read_table(load(source, encoding, gathered), COVARIANCE_HEADER, (), gathered)
        columns = _PairColumns(table, dataset)
        groups = _Groups(dataset, [table.names[place] for place in columns.unused])
        matrices = _matrices(table, columns, groups)
    for message in (*table.warnings, *_doubts(matrices, groups, table.column(columns.value))):
        warn(f"{name}: {message}")
    if not columns.unused:
        return matrices
    return {own: matrix for group, matrix in matrices.items() for own in groups.members[group]}


def recorded_covariance(dataset: Dataset) -> dict[LabelCells, PairCovariances]:
    """Read the covariances that a JSON file of our results holds."""
    entries: Any = dataset.recorded["covariance"]
    try:
        with located("covariance"):
            matrices = dict(_recorded_matrix(entry, dataset) for entry in entries)
    except SamexactError:
        raise
    except (AttributeError, LookupError, TypeError, ValueError):
        raise InputError(
            "the covariance does not fit the rows; restore both as they were written, or remove it"
        ) from None
    for record in dataset.records:
        matrix = matrices.get(record.labels, {})
        if absent := [key for key in record.input_keys() if (key, key) not in matrix]:
            where = f" at {excerpt(', '.join(record.labels))}" if record.labels else ""
            raise InputError(f"the covariance has no entry for {input_name(absent[0])}{where}")
    return matrices


def _recorded_matrix(entry: Any, dataset: Dataset) -> tuple[LabelCells, PairCovariances]:
    def key_of(row: Any) -> InputKey:
        if dataset.quantities[0] in row:
            return dataset.value_columns[0], tuple(int(row[x]) for x in dataset.quantities)
        (ratio,) = row.values()
        sides = ratio_sides(ratio, dataset.quantities) or ()
        return RATIO, tuple(side.get(x, 0) for side in sides for x in dataset.quantities)

    keys, rows = list(map(key_of, entry["rows"])), entry["matrix"]
    if len(rows) != len(keys) or list(map(list, zip(*rows, strict=True))) != rows:
        raise InputError("its matrix must be symmetric, with a line for each row")
    labels = tuple(entry["labels"][name].strip() for name in dataset.label_names)
    pairs = combinations_with_replacement({key: n for n, key in enumerate(keys)}.items(), 2)
    return labels, {(a, b): parse_number(rows[i][j]) for (a, i), (b, j) in pairs}


class _Groups:
    """The problems of a dataset, grouped by those of its labels that the covariances have."""

    def __init__(self, dataset: Dataset, label_names: Sequence[str]) -> None:
        with located("a further column is not a label of the input"):
            positions = [find_label(dataset.label_names, name) for name in label_names]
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


def _label_value(label: str) -> object:
    """Make 150 equal to 150.00, and 150,5 to 150.5. A label like 1,500 stays text."""
    if re.fullmatch(r"[-+−]?[0-9]*+(?:\.|,(?![0-9]{3}$))?[0-9]*+(?:[eEdD][-+]?[0-9]{1,2})?", label):
        with suppress(SamexactError):
            return parse_number(label.replace(",", "."))
    return " ".join(label.split())


def _matrices(
    table: CellTable, columns: "_PairColumns", groups: _Groups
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
        precision = _written_precision(cells)
        for group in [group for group in verdicts if verdicts[group] is False]:
            verdicts[group] = is_semidefinite(_widened(matrices[group], *precision))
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


def _names_input(cell: str) -> bool:
    return bool(wide_name(cell) or measured_name(cell) or re.match(r"[a-z]++[\[( ][0-9]", cell))


COVARIANCE_HEADER = HeaderRule(
    lambda name: name.lower() in (*_VALUE_NAMES, *chain(*_NAME_PAIRS)),
    lambda names: len(names) > 2 and any(name.lower() in _VALUE_NAMES for name in names),
    "expected first, second and covariance",
    is_entry=_names_input,
)


class _PairColumns:
    """The columns that name a pair: `first` and `second`, or n1 and n2 for each quantity n.

    `value` is the position of the covariance, and `unused` those of the labels.
    """

    def __init__(self, table: CellTable, dataset: Dataset) -> None:
        self._table, self._dataset = table, dataset
        self._measured = dataset.form.is_inverse
        self._known: dict[tuple[str, ...], InputKey] = {}
        require_distinct([name for name in table.names if name])
        self.value = next(p for name in _VALUE_NAMES if (p := self._find(name)) is not None)
        self._halves = self._find_halves()
        taken = {self.value, *self._halves[0], *self._halves[1]}
        known = {name.lower() for name in dataset.label_names}
        taken |= {
            n for n, x in enumerate(table.names) if heads_remarks(x) and x.lower() not in known
        }
        self.unused = [n for n, name in enumerate(table.names) if name and n not in taken]

    def _find(self, *spellings: str) -> int | None:
        for names in (self._table.names, [name.lower() for name in self._table.names]):
            for spelling in (*spellings, *map(str.lower, spellings)):
                if spelling in names:
                    return names.index(spelling)
        return None

    def _find_halves(self) -> list[list[int]]:
        parts = list(self._dataset.quantities)
        if len(self._dataset.value_columns) > 1:
            parts.insert(0, "column")
        layouts = [[[self._find(name)] for name in pair] for pair in _NAME_PAIRS]
        layouts.append([[self._find(f"{p}{n}", f"{p}_{n}") for p in parts] for n in (1, 2)])
        for layout in layouts:
            halves = [[place for place in half if place is not None] for half in layout]
            if halves == layout:
                return halves
        numbered = ",".join(f"{part}{n}" for n in (1, 2) for part in parts)
        raise InputError(
            f"no columns name the pairs: expected first and second, or {excerpt(numbered, 80)}"
        )

    def pair(self, row: CellRow) -> tuple[InputKey, InputKey]:
        """Return the two inputs that a row names, sorted."""
        keys = []
        for half in self._halves:
            cells = tuple(row.cells[place] for place in half)
            if cells not in self._known:
                with located(self._table.place(row, half[0] if len(half) == 1 else None)):
                    self._known[cells] = self._input(cells)
            keys.append(self._known[cells])
        return min(keys), max(keys)

    def _input(self, cells: Sequence[str]) -> InputKey:
        key = self._by_name(cells[0]) if len(cells) == 1 else None
        if key := key or self._by_orders(cells):
            return key
        columns, quantities = self._dataset.value_columns, self._dataset.quantities
        names = "C4 or C4/C2" if self._measured else "chi4B or k2_in"
        example = f"{columns[0]}[{index_text((2,) + (0,) * (len(quantities) - 1))}]"
        raise InputError(
            f"{excerpt(' '.join(cells))} names no input of {self._dataset.source}; "
            f"write a name like {names}, or a value column and an index like {example}"
        )

    def _by_name(self, cell: str) -> InputKey | None:
        quantities = self._dataset.quantities
        if self._measured and (sides := ratio_sides(cell, quantities)):
            if not set().union(*sides) <= set(quantities):
                return None
            return RATIO, tuple(side.get(q, 0) for side in sides for q in quantities)
        name = (measured_name if self._measured else wide_name)(cell)
        if not name or name.divisor:
            return None
        orders = dict(name.orders)
        if "" in orders and len(quantities) == 1:
            return name.column, (orders[""],)
        if not set(orders) <= set(quantities):
            return None
        return name.column, tuple(orders.get(quantity, 0) for quantity in quantities)

    def _by_orders(self, cells: Sequence[str]) -> InputKey | None:
        """Read an input from `in[2,0]` or from cells. The only value column needs no name."""
        parts, columns = list(cells), self._dataset.value_columns
        if len(cells) == 1:
            parts = re.findall(r"[^\s,;\[\]()]+", cells[0][:200])
        if parts and (found := long_column(parts[0], self._measured)):
            column, parts = found, parts[1:]
        elif len(columns) == 1:
            column = columns[0]
        else:
            return None
        index = tuple(order for order in map(whole_value, parts) if order is not None)
        return (
            (column, index) if len(index) == len(parts) == len(self._dataset.quantities) else None
        )


def _written_precision(cells: Iterable[str]) -> tuple[Rational, Rational]:
    """Return ε and δ such that rounding has moved a written number x by at most ε|x| + δ.

    The last digit of the longest cell counts, since %g drops trailing zeros.
    """
    digits, places = 0, set()
    for cell in cells:
        if "/" not in cell and (parts := _DECIMAL.match(cell.lstrip("+-−"))):
            whole, decimals, exponent = parts.groups()
            digits = max(digits, len((whole + decimals).lstrip("0")))
            places.add(0 if exponent else len(decimals))
    if digits not in _ROUNDED_DIGITS:
        return Rational(), Rational()
    is_fixed_point = len(places) == 1 and 0 not in places
    absolute = Rational(1, 2 * 10 ** places.pop()) if is_fixed_point else Rational()
    return Rational(5, 10 ** min(digits, _DOUBLE_DIGITS)), absolute


def _widened(matrix: PairCovariances, relative: Rational, absolute: Rational) -> PairCovariances:
    """Raise the variances by as much as rounding can have lowered any eigenvalue.

    If entry (i, j) is off by at most ε√(CᵢᵢCⱼⱼ) + δ, then by Gershgorin's theorem adding
    εCᵢᵢ + δ to Cᵢᵢ once for each entry of its row makes up for it.
    """
    result = dict(matrix)
    for key, entries in Counter(key for pair in matrix for key in set(pair)).items():
        variance = matrix.get((key, key), Rational())
        result[key, key] = variance + entries * (relative * variance + absolute)
    return result
