"""The long form: one row per cumulant."""

from collections.abc import Collection, Sequence

from samexact import limits
from samexact.errors import InputError, excerpt
from samexact.indices import Index, index_text
from samexact.io.dataset import Dataset, Record
from samexact.io.reading.names import error_subject, long_column
from samexact.io.reading.table import EMPTY, Row, Table, listing, require_distinct
from samexact.io.reading.values import Slot, ValueReader, settle_errors, whole_value

_FORMS = (("in", "out"), ("chi",), ("kappa",))


def read_long(table: Table, labels: Sequence[int], source: str) -> Dataset:
    slots, axes = _layout(table, labels)
    indices = _indices(table, axes)
    _require_quantities(table, axes, set(indices))
    reader = ValueReader(table, slots.values())
    records: dict[tuple[str, ...], Record] = {}
    for row, index in zip(table.rows, indices, strict=True):
        key = _group(row, labels)
        if key not in records:
            typed = tuple(row.cells[place] for place in labels)
            records[key] = Record(typed, {c: {} for c in slots}, {c: {} for c in slots})
        record = records[key]
        for column, slot in slots.items():
            if not (found := reader.read(row, slot)):
                continue
            values, errors = record.inputs[column], record.errors[column]
            if index in values and found != (values[index], errors.get(index)):
                raise _repetition(table, row, slot, labels, indices, index)
            if not any(index):
                if found[0]:  # A sign that the rows were counted from zero.
                    raise InputError(
                        f"{table.place(row)} has order 0, but the orders start at 1, the mean"
                    )
                continue
            values[index] = found[0]
            if found[1] is not None:
                errors[index] = found[1]
    problems = list(records.values())
    has_errors = settle_errors(problems, table.warnings)
    quantities, label_names = (tuple(table.names[n] for n in group) for group in (axes, labels))
    return Dataset(
        source, tuple(slots), quantities, label_names, problems, has_errors, tuple(table.warnings)
    )


def _group(row: Row, labels: Sequence[int]) -> tuple[str, ...]:
    """Labels that differ only in their kind of blank look alike, and are the same."""
    return tuple([" ".join(row.cells[place].split()) for place in labels])


def _layout(table: Table, labels: Sequence[int]) -> tuple[dict[str, Slot], list[int]]:
    """The value columns by name, and the positions of the index columns."""
    roles: dict[tuple[str, bool], int] = {}
    axes, before = [], None
    for place, name in enumerate(table.names):
        role = long_column(name) if place not in labels else None
        if not role and place not in labels and (subject := error_subject(name)) is not None:
            if subject or not before or before[1]:
                raise InputError(
                    f"column {excerpt(name)} is not the error of a value column; "
                    "call it in_error, out_error, chi_error or kappa_error"
                )
            role = before[0], True
        if role in roles:
            both = listing([table.names[roles[role]], name])
            raise InputError(f"two columns hold the same thing: {both}")
        if role:
            roles[role] = place
        elif name and place not in labels:
            axes.append(place)
        before = role
    form = next((f for f in _FORMS if set(f) == {column for column, _ in roles}), None)
    if not form or any((column, False) not in roles for column in form):
        raise InputError(
            "the value columns must be both in and out, or chi, or kappa, not "
            f"{listing([table.names[place] for place in roles.values()])}; name a label with `by`"
        )
    if not axes:
        raise InputError("no column gives the order of each row; add or name one, such as n")
    limits.enforce("the number of quantities", len(axes), limits.QUANTITIES)
    require_distinct([table.names[place] for place in (*axes, *labels)])
    return {column: Slot(roles[column, False], roles.get((column, True))) for column in form}, axes


def _indices(table: Table, axes: list[int]) -> list[Index]:
    known: dict[tuple[str, ...], Index] = {}  # A sweep repeats its indices, so they are shared.
    indices = []
    for row in table.rows:
        cells = tuple([row.cells[place] for place in axes])
        if cells not in known:
            known[cells] = tuple(_order(table, row, place) for place in axes)
        indices.append(known[cells])
    return indices


def _order(table: Table, row: Row, place: int) -> int:
    order = whole_value(row.cells[place])
    if order is None:
        raise InputError(
            f"{table.place(row, place)}: {excerpt(row.cells[place])} is not an order, which is "
            f"a whole number; if the column is a label, {_by_advice(table, [place])}"
        )
    return order


def _require_quantities(table: Table, axes: list[int], indices: Collection[Index]) -> None:
    """Refuse to take a label that holds whole numbers, such as T = 150, for an index.

    A quantity has a mean or a variance of its own: a row in which the other indices are zero.
    A label has none, since that row would be of order 0.
    """
    if len(axes) == 1:
        return
    own = {index.index(max(index)) for index in indices if 0 < max(index) == sum(index) <= 2}
    suspects = [n for n in range(len(axes)) if n not in own]
    if not suspects:
        return
    # Beside a label that is never zero no column has such a row, so look at the values too.
    seen = {n: {index[n] for index in indices} for n in suspects}
    odd = [n for n in suspects if 2 not in seen[n] or len(seen[n]) == 1 or max(seen[n]) > 40]
    places = [axes[n] for n in odd or suspects]
    which = places if odd else places[:1]
    raise InputError(
        f"no row holds a mean or a variance of {listing([table.names[n] for n in places])} alone, "
        f"as one would for a quantity; if a column is a label, {_by_advice(table, which)}"
    )


def _by_advice(table: Table, places: list[int]) -> str:
    return f"name it with `by`, as in `by={excerpt(','.join(table.names[n] for n in places))}`"


def _repetition(
    table: Table, row: Row, slot: Slot, labels: Sequence[int], indices: list[Index], index: Index
) -> InputError:
    first = next(
        other
        for other, its_index in zip(table.rows, indices, strict=True)
        if its_index == index
        and other.cells[slot.value] not in EMPTY
        and _group(other, labels) == _group(row, labels)
    )
    return InputError(
        f"{table.place(first)} and {table.place(row)} both give order {index_text(index)} of "
        f"column {excerpt(table.names[slot.value])}, and they differ"
    )
