"""Read what only files of measurements have: ratios, errors in rows, and our own results."""

import re
from collections.abc import Sequence

from samexact import limits
from samexact.errors import InputError, excerpt
from samexact.indices import Index
from samexact.io.dataset import RATIO, is_alpha
from samexact.io.escaping import for_spreadsheet
from samexact.io.reading.column_names import (
    WideName,
    error_subject,
    long_column,
    measured_name,
    plain_name,
)
from samexact.io.reading.error_columns import ErrorChooser, attach_errors
from samexact.io.reading.table import EMPTY, CellRow, CellTable, HeaderRule

_ORDERS = "[0-9]{1,4}(?:,[0-9]{1,4})*+"
_NAMED_ORDER = r"([^\W0-9]++)([0-9]{1,4})"
_ERROR_ROW = r"(?i)(?:stat|syst?)\.?(?:[ _]?err(?:or)?\.?)?|err(?:or)?"


def _names_value(name: str) -> bool:
    return long_column(name, measured=True) == "ce" or bool(measured_name(name))


def _is_keyword(name: str) -> bool:
    is_long = bool(long_column(name, measured=True))
    return is_long or _names_value(name) or error_subject(name) is not None


MEASUREMENT_HEADER = HeaderRule(
    _is_keyword,
    lambda names: any(map(_names_value, names)),
    "expected ce, or names like C2, K2, kappa2 and C4/C2, or the output of `correct`. "
    "`columns` names them, as in `columns='energy,C2,error,C4,error'`",
    is_for_measurements=True,
    sought="a cumulant",
)


def adopt_results(table: CellTable) -> None:
    """Recognise our own results: labels, then orders or a ratio, then exact, decimal and error."""
    if "exact" not in table.names:
        return
    exact = table.names.index("exact")
    table.likely_labels = list(range(exact))
    for place in range(exact + 1, len(table.names)):
        table.names[place] = "exact_error" if table.names[place] == "error" else ""
    if "decimal" in table.names:  # `keep` can put it first.
        table.names[table.names.index("decimal")] = ""
    if "error" in table.names:
        table.warnings.append("column 'error' stands before 'exact', and was taken as a label")
    for row in () if table.recorded else table.rows:  # Our JSON has no escapes.
        row.cells[:exact] = map(_without_escape, row.cells[:exact])
    if exact and table.names[exact - 1] == "observable":
        _adopt_observables(table, exact - 1)


def _without_escape(cell: str) -> str:
    """Drop the apostrophe with which our CSV keeps a spreadsheet from running a label."""
    is_escaped = cell.startswith("'") and for_spreadsheet(cell[1:]) == cell
    return cell[1:].strip() if is_escaped else cell


def _adopt_observables(table: CellTable, place: int) -> None:
    """Take a column of observables for one of ratios, if that is all that it holds."""
    if all(map(str.isdigit, table.column(place))):  # They are orders, of a quantity so called.
        return
    # A name like k2/k1 or F2/F1 may stand for any formula, and only our JSON records which.
    formulas, names = table.recorded.get("observables"), table.quantities
    for row in table.rows:
        cell = row.cells[place]
        is_name = isinstance(formulas, dict) and formulas.get(cell, cell) != cell
        if is_name or _as_measurement(cell, names) or not ratio_sides(cell, names):
            raise InputError(
                f"{table.place(row, place)}: {excerpt(cell)} is not a plain ratio like 4/2 or "
                "p4/p2, but a formula or its name, from which cumulants cannot be found; write "
                "the file without `observable`"
            )
    if not isinstance(formulas, dict):
        table.warnings.append(
            f"observables such as {excerpt(table.rows[0].cells[place])} are taken as plain ratios "
            "of cumulants, which is wrong if they are the names of other formulas"
        )
    table.names[place] = RATIO


def join_label_errors(table: CellTable, label: int) -> None:
    """Move the errors of a label from columns of their own into its text: 0.2 ± 0.02."""

    def find_value(name: str) -> int | None:
        own = table.names[label]
        is_own = is_alpha(name) if is_alpha(own) else name.lower() == plain_name(own).lower()
        return label if is_own else None

    slot = attach_errors(table, [label], (), find_value, measured=True, warns=False)[label]
    chooser = ErrorChooser(table)
    for row in table.rows if slot.errors else ():
        for source in chooser.counted(slot, row):
            cells = [row.cells[place] for place in source.places]
            if EMPTY.issuperset(cells):
                continue
            if source.is_percent:
                cells = [x if x in EMPTY else x.removesuffix("%") + "%" for x in cells]
            sizes = ["0" if cell in EMPTY else cell.lstrip("+-−") for cell in cells]
            if len(set(sizes)) == 2:
                row.cells[label] += f" +{sizes[0]} -{sizes[1]}"
            else:
                row.cells[label] += f" ± {sizes[0] if sizes[1:] else cells[0]}"
    for place in slot.places[1:]:
        table.names[place] = ""


def fold_error_rows(table: CellTable, rule: HeaderRule) -> None:
    """Where a column reads value, stat, sys down the rows, move the errors into the values."""
    kinds = (n for n, cell in enumerate(table.rows[0].cells) if cell.lower() == "value")
    kind = next(kinds, None)
    if "exact" in table.names:  # In our own results, value and stat are labels.
        return
    if kind is None or not any(re.fullmatch(_ERROR_ROW, cell) for cell in table.column(kind)):
        return
    values = [n for n, x in enumerate(table.names) if _names_value(x) or rule.is_uncertain(x)]
    labels = [place for place in range(kind) if place not in values]
    folded: list[CellRow] = []
    seen: set[str] = set()
    for row in table.rows:
        word = row.cells[kind].lower()
        if word == "value":
            folded.append(row)
            seen.clear()
            continue
        owner = folded[-1].cells
        if not re.fullmatch(_ERROR_ROW, word):
            raise InputError(
                f"{table.place(row)}: expected value, stat or sys, not {excerpt(word)}"
            )
        if word in seen or any(row.cells[n] not in ("", owner[n]) for n in labels):
            raise InputError(f"{table.place(row)} holds errors, but follows no row of their values")
        seen.add(word)
        for place in values:
            if place > kind and row.cells[place] not in EMPTY:
                owner[place] += f" ± {row.cells[place]}"
    table.rows, table.names[kind] = folded, "_"
    if kind and not table.names[0]:
        table.names[0] = "row"


def ratio_indices(table: CellTable, place: int) -> tuple[tuple[str, ...], list[Index]]:
    """Read a column of ratios. Return the quantities, and each row's two indices, joined."""
    sides: dict[str, list[dict[str, int]]] = {}
    for row in table.rows:
        if (cell := row.cells[place]) not in sides:
            if not (found := ratio_sides(cell, table.quantities)):
                raise InputError(
                    f"{table.place(row, place)}: {excerpt(cell)} is not a ratio like 4/2, "
                    "0,4/0,2 or p4/p2"
                )
            sides[cell] = found
    named = dict.fromkeys(name for both in sides.values() for side in both for name in side)
    limits.enforce("the number of quantities", len(named), limits.QUANTITIES)
    quantities = table.quantities if named.keys() <= set(table.quantities) else tuple(named)
    if len({bool(re.match("[0-9]", cell)) for cell in sides}) > 1 and not table.quantities:
        raise InputError("some ratios name their quantities and others do not; write all alike")
    if len({cell.count(",") for cell in sides if re.match("[0-9]", cell)}) > 1:
        raise InputError("the ratios differ in their number of quantities")
    joined = {
        cell: tuple(side.get(quantity, 0) for side in both for quantity in quantities)
        for cell, both in sides.items()
    }
    kappas = {x for x in sides if (name := _as_measurement(x, table.quantities)) and name.is_kappa}
    table.written_as_kappa = {(RATIO, joined[cell]) for cell in kappas}
    others = [x for x in sides if x not in kappas and (RATIO, joined[x]) in table.written_as_kappa]
    if others and table.factorial:
        raise InputError(f"the ratio {excerpt(others[0])} is also given with κ; keep one kind")
    return quantities, [joined[cell] for cell in table.column(place)]


def ratio_sides(text: str, quantities: Sequence[str]) -> list[dict[str, int]] | None:
    """Read the orders above and below the line, by quantity, in 4/2, 0,4/0,2, B1p1/B2 or C4/C2."""
    text = text[:200].replace(" ", "")
    if name := _as_measurement(text, quantities):
        sole = quantities[0] if len(quantities) == 1 else "n"
        sides = [{q or sole: n for q, n in orders} for orders in (name.orders, name.divisor)]
    elif re.fullmatch(f"{_ORDERS}/{_ORDERS}", text):
        top, bottom = (list(map(int, side.split(","))) for side in text.split("/"))
        if len(top) != len(bottom):
            return None
        if len(quantities) != len(top):
            quantities = [f"n{n + 1}" for n in range(len(top))] if top[1:] else ["n"]
        sides = [dict(zip(quantities, side, strict=True)) for side in (top, bottom)]
    elif re.fullmatch(f"(?:{_NAMED_ORDER})++/(?:{_NAMED_ORDER})++", text):
        pairs = [re.findall(_NAMED_ORDER, side) for side in text.split("/")]
        sides = [{quantity: int(order) for quantity, order in side} for side in pairs]
        if list(map(len, sides)) != list(map(len, pairs)):
            return None
    else:
        return None
    return sides if all(any(side.values()) for side in sides) else None


def _as_measurement(text: str, quantities: Sequence[str]) -> WideName | None:
    """Read a ratio like C4/C2 or Sσ, unless its letter is the name of a quantity."""
    name = measured_name(text[:200].replace(" ", ""))
    return name if name and name.divisor and name.symbol.upper() not in quantities else None
