"""Read the wide form, which has one row for each problem."""

from collections.abc import Callable, Sequence

from samexact import limits
from samexact.errors import InputError, excerpt
from samexact.indices import Index
from samexact.io.dataset import RATIO, Columns, Dataset, Record
from samexact.io.reading.assembly import assemble
from samexact.io.reading.column_names import (
    WideName,
    divides_by_temperature,
    error_subject,
    measured_name,
    resembles_cumulant,
    wide_name,
)
from samexact.io.reading.error_columns import ValueSlot, attach_errors, same_thing
from samexact.io.reading.table import CellTable, listing, require_distinct
from samexact.io.reading.values import ValueReader
from samexact.numbers import Rational


def read_wide(table: CellTable, measured: bool) -> Dataset:
    by = table.named_labels
    cumulants = _cumulants(table, measured_name if measured else wide_name)
    if not cumulants:
        raise InputError("no column is left for the values once `by` has taken its labels")
    columns = (_measured_columns if measured else _value_columns)(table, cumulants)
    quantities = _quantities(table, cumulants)
    _refuse_unnamed_pairs(table, cumulants)
    slots = _slots(table, cumulants, quantities, measured)
    taken = {place for slot in slots.values() for place in slot.places}
    places = [place for place, name in enumerate(table.names) if name and place not in taken]
    _name_errors_of_labels(table, [n for n in places if n not in by], len(taken) > len(slots))
    for place in places:
        if place not in by:
            _warn_of_lookalike(table, table.names[place], measured)
    label_names, labels = _labels(table, places)
    reader = ValueReader(table, slots.values())
    numbers = {key: reader.read(slot) for key, slot in slots.items()}
    inputs = _by_row({key: x.values for key, x in numbers.items()}, columns, len(labels))
    errors = _by_row({key: x.errors for key, x in numbers.items()}, columns, len(labels))
    records = list(map(Record, labels, inputs, errors))
    for key, column in numbers.items():
        for n, square in column.exact_squares.items():
            records[n].exact_squares[key] = square
    names = tuple(quantity or "n" for quantity in quantities)
    return assemble(table, names, label_names, records, table.rows)


def _warn_of_lookalike(table: CellTable, label: str, measured: bool) -> None:
    """Warn of a label that was probably meant as a cumulant or an error."""
    bare, bracket, _ = label.partition("[")
    if bracket and (measured_name if measured else wide_name)(bare.strip()):
        cause = "its unit may scale it, so give the values in full and remove the unit"
    elif resembles_cumulant(label):
        first, others = ("C4", "C11Bp or C4/C2") if measured else ("chi4B", "chi11BS or k2_in")
        cause = f"cumulants are named like {first}, {others}, errors like {first}_error"
    else:
        return
    table.warnings.append(
        f"column {excerpt(label)} looks like a cumulant or an error, but was taken as a label; "
        + cause
    )


def _by_row(
    numbers: dict[tuple[str, Index], dict[int, Rational]], columns: Sequence[str], count: int
) -> list[Columns]:
    """Regroup numbers by (value column, index) and row as numbers by row, column and index."""
    rows: list[Columns] = [{} for _ in range(count)]
    for column in columns:
        own: list[dict[Index, Rational]] = [{} for _ in range(count)]
        for (name, index), found in numbers.items():
            if name == column:
                for n, number in found.items():
                    own[n][index] = number
        for row, by_index in zip(rows, own, strict=True):
            row[column] = by_index
    return rows


def _cumulants(
    table: CellTable, read_name: Callable[[str], WideName | None]
) -> dict[int, WideName]:
    """Find the columns of values. Beside a column chi2, one called chi2/T^2 is a label."""
    found = {
        place: name
        for place, heading in enumerate(table.names)
        if place not in table.named_labels and (name := read_name(heading))
    }
    divided = {place for place in found if divides_by_temperature(table.names[place])}
    plain = {name for place, name in found.items() if place not in divided}
    return {n: name for n, name in found.items() if n not in divided or name not in plain}


def _measured_columns(table: CellTable, cumulants: dict[int, WideName]) -> tuple[str, ...]:
    symbols = {x.symbol: table.names[n] for n, x in cumulants.items() if x.column != "out"}
    if symbols.keys() >= {"c", "k"} and not table.factorial:
        raise InputError(
            f"columns {listing([symbols['c'], symbols['k']])} differ in their symbol, so one may "
            "be a factorial cumulant; say so with `factorial`, or name one kind as labels with `by`"
        )
    if not symbols:
        raise InputError("the columns give the outside alone; add the measured cumulants")
    columns = {name.column for name in cumulants.values()}
    return ("ce", *(column for column in ("out", RATIO) if column in columns))


def _value_columns(table: CellTable, cumulants: dict[int, WideName]) -> tuple[str, ...]:
    examples = {
        ("in", "out") if name.column in ("in", "out") else (name.column,): table.names[place]
        for place, name in cumulants.items()
    }
    if len(examples) > 1:
        raise InputError(
            f"columns {listing(list(examples.values()))} belong to different kinds of problem; "
            "keep one kind, or name the others as labels with `by`"
        )
    return next(iter(examples))


def _quantities(table: CellTable, cumulants: dict[int, WideName]) -> list[str]:
    """List the quantities in the sequence in which the header first names them."""
    examples: dict[str, str] = {}
    for place, name in cumulants.items():
        for quantity, _ in name.orders + name.divisor:
            examples.setdefault(quantity, table.names[place])
    if "" in examples and len(examples) > 1:
        raise InputError(
            f"column {excerpt(examples.pop(''))} names no quantity, unlike "
            f"{listing(list(examples.values()))}; add its letter, or name it as a label with `by`"
        )
    limits.enforce("the number of quantities", len(examples), limits.QUANTITIES)
    return list(examples)


def _refuse_unnamed_pairs(table: CellTable, cumulants: dict[int, WideName]) -> None:
    """Refuse chi11, which may be mixed or of order 11, unless chi10 or chi9 stands beside it."""
    orders = {name.orders[0][1]: n for n, name in cumulants.items() if len(name.orders) == 1}
    for order in sorted(orders):
        if 10 < order < 100 and not {order - 1, order - 2} & orders.keys():
            raise InputError(
                f"column {excerpt(table.names[orders[order]])} may have one index or two; name "
                "both quantities, as in chi11BS, or add the column of the order below it"
            )


def _slots(
    table: CellTable, cumulants: dict[int, WideName], quantities: list[str], measured: bool
) -> dict[tuple[str, Index], ValueSlot]:
    def key(name: WideName) -> tuple[str, Index]:
        sides = [dict(orders) for orders in (name.orders, name.divisor) if orders]
        return name.column, tuple(side.get(q, 0) for side in sides for q in quantities)

    def find_value(heading: str) -> int | None:
        name = (measured_name if measured else wide_name)(heading)
        if not name or any(q not in quantities for q, _ in name.orders + name.divisor):
            return None
        place = places.get((key(name), table.factorial and name.is_kappa))
        if place is None or divides_by_temperature(heading) > divides_by_temperature(
            table.names[place]
        ):
            return None
        return place

    # A factorial cumulant and an ordinary one of the same order are two columns.
    places: dict[tuple[tuple[str, Index], bool], int] = {}
    for place, name in cumulants.items():
        first = places.setdefault((key(name), table.factorial and name.is_kappa), place)
        if first != place:
            raise same_thing(table, first, place)
    table.written_as_kappa = {key(name) for name in cumulants.values() if name.is_kappa}
    slots = attach_errors(table, cumulants, table.named_labels, find_value, measured)
    chosen = {own: places.get((own, True), place) for (own, _), place in places.items()}
    if twins := sorted(slots.keys() - chosen.values()):
        names = listing([table.names[place] for place in twins])
        table.warnings.append(f"{names}: ignored, since a column with κ gives the same order")
        for place in (place for twin in twins for place in slots[twin].places):
            table.names[place] = ""
    return {own: slots[place] for own, place in chosen.items()}


def _name_errors_of_labels(table: CellTable, labels: Sequence[int], has_errors: bool) -> None:
    """Rename a bare `error` after the label T to T_error, since labels need distinct names."""
    strays = [place for place in labels if error_subject(table.names[place]) == ""]
    if strays and not has_errors:
        table.warnings.append(
            f"column {strays[0] + 1}, {excerpt(table.names[strays[0]])}, follows no cumulant and "
            "was taken as a label; an error belongs to the column before it"
        )
    for place in filter(None, strays):
        table.names[place] = f"{table.names[place - 1][:80]}_{table.names[place]}"


def _labels(table: CellTable, places: list[int]) -> tuple[tuple[str, ...], list[tuple[str, ...]]]:
    """Return the names of the labels, and those of each row. Rows without any are numbered."""
    names = tuple(table.names[place] for place in places)
    require_distinct(names)
    labels = list(zip(*map(table.column, places), strict=True)) or [()] * len(table.rows)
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
