"""The wide form: one row per problem."""

from collections.abc import Sequence

from samexact import limits
from samexact.core.problem import InputKey
from samexact.errors import InputError, excerpt
from samexact.io.dataset import Columns, Dataset, Record
from samexact.io.reading.names import WideName, error_subject, resembles_cumulant, wide_name
from samexact.io.reading.table import Table, listing, require_distinct
from samexact.io.reading.values import Slot, ValueReader, settle_errors


def read_wide(table: Table, by: Sequence[int], source: str) -> Dataset:
    cumulants = {
        place: found
        for place, name in enumerate(table.names)
        if place not in by and (found := wide_name(name))
    }
    form, quantities = _form(table, cumulants), _quantities(table, cumulants)
    _refuse_unnamed_pairs(table, cumulants)
    slots = _slots(table, by, cumulants, quantities)
    taken = {place for slot in slots.values() for place in slot}
    places = [place for place, name in enumerate(table.names) if name and place not in taken]
    table.warnings += [
        f"column {excerpt(table.names[place])} looks like a cumulant or an error, but was taken "
        "as a label; cumulants are named like chi4B, chi11BS or k2_in, errors like chi4B_error"
        for place in places
        if place not in by and resembles_cumulant(table.names[place])
    ]
    label_names, labels = _labels(table, places)
    reader = ValueReader(table, slots.values())
    records = []
    for row, own_labels in zip(table.rows, labels, strict=True):
        inputs: Columns = {column: {} for column in form}
        errors: Columns = {column: {} for column in form}
        for (column, index), slot in slots.items():
            if cell := reader.read(row, slot):
                inputs[column][index], error = cell
                if error is not None:
                    errors[column][index] = error
        records.append(Record(own_labels, inputs, errors))
    has_errors = settle_errors(records, table.warnings)
    names = tuple(quantity or "n" for quantity in quantities)
    return Dataset(source, form, names, label_names, records, has_errors, tuple(table.warnings))


def _form(table: Table, cumulants: dict[int, WideName]) -> tuple[str, ...]:
    examples = {
        ("in", "out") if name.column in ("in", "out") else (name.column,): table.names[place]
        for place, name in cumulants.items()
    }
    if not examples:
        raise InputError("no column is left for the values once `by` has taken its labels")
    if len(examples) > 1:
        raise InputError(
            f"columns {listing(list(examples.values()))} belong to different kinds of problem; "
            "keep one kind, or name the others as labels with `by`"
        )
    return next(iter(examples))


def _quantities(table: Table, cumulants: dict[int, WideName]) -> list[str]:
    """In the sequence in which the header first names them."""
    examples: dict[str, str] = {}
    for place, name in cumulants.items():
        for quantity, _ in name.orders:
            examples.setdefault(quantity, table.names[place])
    if "" in examples and len(examples) > 1:
        raise InputError(
            f"column {excerpt(examples.pop(''))} names no quantity, unlike "
            f"{listing(list(examples.values()))}; add its letter, or name it as a label with `by`"
        )
    limits.enforce("the number of quantities", len(examples), limits.QUANTITIES)
    return list(examples)


def _refuse_unnamed_pairs(table: Table, cumulants: dict[int, WideName]) -> None:
    """Without the orders below them, chi11 and chi42 are hardly of order 11 and 42."""
    orders = {name.orders[0][1]: n for n, name in cumulants.items() if len(name.orders) == 1}
    for order in sorted(orders):
        if 10 < order < 100 and not {order - 1, order - 2} & orders.keys():
            raise InputError(
                f"column {excerpt(table.names[orders[order]])} may have one index or two; name "
                "both quantities, as in chi11BS, or add the column of the order below it"
            )


def _slots(
    table: Table, by: Sequence[int], cumulants: dict[int, WideName], quantities: list[str]
) -> dict[InputKey, Slot]:
    def key(name: WideName) -> InputKey:
        orders = dict(name.orders)
        return name.column, tuple(orders.pop(q, 0) for q in quantities) + tuple(orders.values())

    def twice(first: int, second: int) -> InputError:
        both = listing([table.names[first], table.names[second]])
        return InputError(f"columns {first + 1} and {second + 1} hold the same thing: {both}")

    slots: dict[InputKey, Slot] = {}
    for place, name in cumulants.items():
        if (first := slots.setdefault(key(name), Slot(place)).value) != place:
            raise twice(first, place)
    owners, strays = dict(cumulants), []
    for place, heading in enumerate(table.names):
        if place in by or place in cumulants or (subject := error_subject(heading)) is None:
            continue
        owner = wide_name(subject) if subject else owners.get(place - 1)
        if owner and key(owner) in slots:
            if (other := slots[key(owner)].error) is not None:
                raise twice(other, place)
            slots[key(owner)] = slots[key(owner)]._replace(error=place)
            owners[place] = owner
        elif not subject:
            strays.append(place)
    if strays and all(slot.error is None for slot in slots.values()):
        table.warnings.append(
            f"column {strays[0] + 1}, {excerpt(table.names[strays[0]])}, follows no cumulant and "
            "was taken as a label; an error belongs to the column before it"
        )
    for place in filter(None, strays):  # The error of a label needs a name of its own.
        table.names[place] = f"{table.names[place - 1][:80]}_{table.names[place]}"
    return slots


def _labels(table: Table, places: list[int]) -> tuple[tuple[str, ...], list[tuple[str, ...]]]:
    """The names of the labels, and those of each row. Rows without any are numbered."""
    names = tuple(table.names[place] for place in places)
    require_distinct(names)
    labels = [tuple([row.cells[place] for place in places]) for row in table.rows]
    if len(set(labels)) == len(labels):
        return names, labels
    if not names:
        if table.has_row_names:
            return ("row",), [(row.cells[0],) for row in table.rows]
        return ("row",), [(str(count),) for count in range(1, len(labels) + 1)]
    first: dict[tuple[str, ...], int] = {}
    later = next(n for n, own in enumerate(labels) if first.setdefault(own, n) != n)
    both = " and ".join(table.place(table.rows[n]) for n in (first[labels[later]], later))
    table.warnings.append(f"{both} have the same labels; each is a problem of its own")
    return names, labels
