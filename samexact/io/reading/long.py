"""The long form: one row per cumulant."""

from collections.abc import Sequence

from samexact.core.forms import form_with_columns
from samexact.errors import InputError, excerpt
from samexact.indices import Index, index_text
from samexact.io.dataset import RATIO, Dataset, Record
from samexact.io.reading.assembly import assemble, input_name
from samexact.io.reading.axes import OrderColumns, by_advice
from samexact.io.reading.error_columns import ValueSlot, attach_errors
from samexact.io.reading.measurements import ratio_indices
from samexact.io.reading.names import error_subject, long_column
from samexact.io.reading.table import CellRow, CellTable, heads_remarks, listing, require_distinct
from samexact.io.reading.values import ValueReader


def read_long(table: CellTable, by: Sequence[int], source: str, measured: bool) -> Dataset:
    slots = _value_slots(table, by, measured)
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
    label_names = tuple(table.names[place] for place in labels)
    require_distinct([*label_names, *(quantities if ratio is None else ())])
    return assemble(table, source, quantities, label_names, records, first_rows)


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
    """The record of each row, the distinct records, still empty, and the first row of each."""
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


def _value_slots(table: CellTable, by: Sequence[int], measured: bool) -> dict[str, ValueSlot]:
    places: dict[str, int] = {}
    is_result = measured and "exact" in table.names  # Its labels may have any name.
    labels = {*by, *(table.likely_labels if is_result else ())}
    for place, name in enumerate(table.names):
        column = None if place in labels else long_column(name, measured)
        if column and places.setdefault(column, place) != place:
            both = listing([table.names[places[column]], name])
            raise InputError(f"two columns hold the same thing: {both}")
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
