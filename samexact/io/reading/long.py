"""Read the long form, which has one row for each cumulant."""

import re
from collections.abc import Collection, Sequence

from samexact import limits
from samexact.core.forms import form_with_columns
from samexact.errors import InputError, excerpt
from samexact.indices import Index, index_text
from samexact.io.dataset import RATIO, Dataset, Record, is_alpha, is_model_label
from samexact.io.reading.assembly import assemble, input_name
from samexact.io.reading.column_names import error_subject, long_column, plain_name
from samexact.io.reading.error_columns import ValueSlot, attach_errors, same_thing
from samexact.io.reading.measurements import ratio_indices
from samexact.io.reading.table import (
    EMPTY,
    CellRow,
    CellTable,
    heads_remarks,
    listing,
    require_distinct,
)
from samexact.io.reading.values import ValueReader, whole_value


def read_long(table: CellTable, measured: bool) -> Dataset:
    by, slots = table.named_labels, _value_slots(table, measured)
    taken = {*by, *(place for slot in slots.values() for place in slot.places)}
    others = [place for place, name in enumerate(table.names) if name and place not in taken]
    require_distinct([table.names[n] for n in (*others, *by) if not heads_remarks(table.names[n])])
    ratio = next((n for n in others if measured and table.names[n].lower() == RATIO), None)
    columns, remarks = list(slots), []
    if ratio is None:
        orders = OrderColumns(table, others)
        quantities, indices = tuple(table.names[n] for n in orders.axes), orders.indices
        labels, remarks = [*by, *orders.labels], orders.remarks
    elif "out" in slots:
        raise InputError("a file of ratios cannot have a column out")
    else:
        quantities, indices = ratio_indices(table, ratio)
        labels = [*by, *(place for place in others if place != ratio)]
        columns, slots = ["ce", RATIO], {RATIO: slots["ce"]}
    owners, records, first_rows = _problems(table, labels, columns)
    _fill_records(table, slots, owners, indices, remarks)
    for column, slot in slots.items():
        if measured and re.match("k|(?i:kappa)", plain_name(table.names[slot.value])):
            table.written_as_kappa.update((column, index) for index in indices)
    label_names = tuple(table.names[place] for place in labels)
    require_distinct([*label_names, *(quantities if ratio is None else ())])
    return assemble(table, quantities, label_names, records, first_rows)


def _fill_records(
    table: CellTable,
    slots: dict[str, ValueSlot],
    owners: Sequence[Record],
    indices: Sequence[Index],
    remarks: Sequence[int],
) -> None:
    """Put the values and errors of row n into the record `owners[n]`, under `indices[n]`."""
    reader = ValueReader(table, slots.values())
    for column, slot in slots.items():
        values, errors, squares = reader.read(slot)
        for n, value in values.items():
            record, index = owners[n], indices[n]
            own, own_errors = record.inputs[column], record.errors[column]
            if index in own and (value, errors.get(n)) != (own[index], own_errors.get(index)):
                first = next(m for m in values if owners[m] is record and indices[m] == index)
                raise _repetition(table, (first, n), slot, (column, index), remarks)
            if not any(index):
                if value:  # A sign that the rows were counted from zero.
                    place = table.place(table.rows[n])
                    raise InputError(f"{place} has order 0, but the orders start at 1, the mean")
                continue
            own[index] = value
            if n in errors:
                own_errors[index] = errors[n]
                if n in squares:
                    record.exact_squares[column, index] = squares[n]


def _problems(
    table: CellTable, labels: Sequence[int], columns: Sequence[str]
) -> tuple[list[Record], list[Record], list[CellRow]]:
    """Return the record of each row, the distinct records, still empty, and their first rows."""
    as_typed: dict[tuple[str, ...], Record] = {}
    records: dict[tuple[str, ...], Record] = {}
    owners, first_rows = [], []
    for row in table.rows:
        typed = tuple([row.cells[place] for place in labels])
        if typed not in as_typed:
            # Labels that differ only in their kind of blank look alike, and are the same.
            key = tuple([" ".join(cell.split()) for cell in typed])
            if key not in records:
                records[key] = Record(typed, {c: {} for c in columns}, {c: {} for c in columns})
                first_rows.append(row)
            as_typed[typed] = records[key]
        owners.append(as_typed[typed])
    return owners, list(records.values()), first_rows


def _value_slots(table: CellTable, measured: bool) -> dict[str, ValueSlot]:
    places: dict[str, int] = {}
    is_result = measured and "exact" in table.names  # Its labels may have any name.
    labels = {*table.named_labels, *(table.likely_labels if is_result else ())}
    for place, name in enumerate(table.names):
        column = None if place in labels else long_column(name, measured)
        if column and places.setdefault(column, place) != place:
            raise same_thing(table, places[column], place)
    rule = "be ce, with or without out" if measured else "be both in and out, or chi, or kappa"
    try:
        form = form_with_columns(places)
    except InputError:
        raise InputError(
            f"the value columns must {rule}, not "
            f"{listing([table.names[place] for place in places.values()])}; name a label with `by`"
        ) from None

    def find_value(name: str) -> int | None:
        return places.get(long_column(name, measured) or "")

    slots = attach_errors(table, places.values(), labels, find_value, measured)
    taken = {*labels, *(place for slot in slots.values() for place in slot.places)}
    for place, name in enumerate(table.names):
        if place not in taken and error_subject(name) is not None:
            raise InputError(
                f"column {excerpt(name)} is not the error of a value column, which must {rule}; "
                f"call it {' or '.join(f'{column}_error' for column in form.columns)}"
            )
    return {column: slots[places[column]] for column in form.columns}


def _repetition(
    table: CellTable,
    rows: tuple[int, int],
    slot: ValueSlot,
    key: tuple[str, Index],
    remarks: Sequence[int],
) -> InputError:
    both = " and ".join(table.place(table.rows[n]) for n in rows)
    what = input_name(key) if key[0] == RATIO else f"order {index_text(key[1])}"
    advice = f"; if the text is a label, {by_advice(table, remarks)}" if remarks else ""
    name = excerpt(table.names[slot.value])
    return InputError(f"{both} both give {what} of column {name}, and they differ{advice}")


class OrderColumns:
    """Sorts the columns at `places`, which hold neither values nor errors.

    `axes` hold orders, and `indices` has those of each row. `labels` separate problems without
    being named in `by`, and `remarks` are ignored.
    """

    def __init__(self, table: CellTable, places: Sequence[int]) -> None:
        self._table = table
        self._orders = {
            place: {cell: whole_value(cell) for cell in set(table.column(place))}
            for place in places
        }
        likely = [n for n in places if n in table.likely_labels or is_alpha(table.names[n])]
        whole = [n for n in places if n not in likely and self._is_whole(n)]
        self.axes = self._with_likely_labels(whole, likely)
        self.indices = self._indices(self.axes)
        # A column called energy is a label only if it holds neither orders nor remarks.
        of_models = [place for place in places if is_model_label(table.names[place])]
        if set(of_models) & set(whole) and _without_variance(set(self.indices)):
            others = [place for place in whole if place not in of_models]
            self.axes = self._with_likely_labels(others, sorted({*likely, *of_models}))
            self.indices = self._indices(self.axes)
        self.remarks = []
        for place in places:
            if place in likely or place in whole:
                continue
            if self._holds_remarks(place):
                self.remarks.append(place)
                name = excerpt(table.names[place])
                table.notes.append(f"column {name} holds text, and is ignored")
            elif place not in of_models:
                raise self._no_order(place)
        self.labels = [n for n in places if n not in self.axes and n not in self.remarks]
        if not self.axes:
            raise InputError("no column gives the order of each row; add or name one, such as n")
        limits.enforce("the number of quantities", len(self.axes), limits.QUANTITIES)
        self._require_quantities()

    def _is_whole(self, place: int) -> bool:
        return None not in self._orders[place].values()

    def _indices(self, axes: Sequence[int]) -> list[Index]:
        columns = [map(self._orders[n].__getitem__, self._table.column(n)) for n in axes]
        shared: dict[Index, Index] = {}  # A sweep repeats its indices.
        return [shared.setdefault(index, index) for index in zip(*columns, strict=True)]

    def _with_likely_labels(self, axes: list[int], likely: list[int]) -> list[int]:
        """Add to `axes` as many of the last `likely` labels as turn out to be quantities."""
        able = [n for n in likely if self._is_whole(n) and {1, 2} & set(self._orders[n].values())]
        for start in range(max(len(able) - limits.QUANTITIES - 1, 0), len(able)):
            trial = sorted([*axes, *able[start:]])
            if not _without_variance(set(self._indices(trial))):
                return trial
        return axes

    def _holds_remarks(self, place: int) -> bool:
        """Whether a column is free text, and no label, each of whose values has a variance."""
        if heads_remarks(self._table.names[place]):
            return True
        texts = self._orders[place].keys() - EMPTY
        if not self.axes or any(re.fullmatch(r"[-+−0-9.,/()eEdD% ]++", cell) for cell in texts):
            return False
        rows = zip(self._table.column(place), self.indices, strict=True)
        return not texts or self._orders[place].keys() != {x for x, n in rows if sum(n) == 2}

    def _no_order(self, place: int) -> InputError:
        table = self._table
        row = next(row for row in table.rows if self._orders[place][row.cells[place]] is None)
        return InputError(
            f"{table.place(row, place)}: {excerpt(row.cells[place])} is not an order, which is "
            f"a whole number; if the column is a label, {by_advice(table, [place])}"
        )

    def _require_quantities(self) -> None:
        """Refuse to take a label that holds whole numbers, such as mass = 150, for an index."""
        indices = set(self.indices)
        if not (suspects := _without_variance(indices)):
            return
        # Beside a label that is never zero, no column has a variance of its own. So name the
        # columns whose values are unlike orders: never 2, always the same, or large.
        seen = {n: {index[n] for index in indices} for n in suspects}
        unlike = [n for n in suspects if 2 not in seen[n] or len(seen[n]) == 1 or max(seen[n]) > 40]
        places = [self.axes[n] for n in unlike or suspects]
        names = listing([self._table.names[place] for place in places])
        raise InputError(
            f"no row holds a mean or a variance of {names} alone, as one would for a quantity; "
            f"if a column is a label, {by_advice(self._table, places if unlike else places[:1])}"
        )


def _without_variance(indices: Collection[Index]) -> list[int]:
    """List the entries of the index that have neither a mean nor a variance of their own.

    A quantity has a row in which its order is 1 or 2 and the others are 0. A label has none,
    since that row would be of order 0.
    """
    size = len(next(iter(indices)))
    own = {index.index(max(index)) for index in indices if 0 < max(index) == sum(index) <= 2}
    return [n for n in range(size) if n not in own and size > 1]


def by_advice(table: CellTable, places: Sequence[int]) -> str:
    names = ",".join(table.names[n] for n in dict.fromkeys([*table.named_labels, *places]))
    return f"name it with `by`, as in `by={excerpt(names)}`"
