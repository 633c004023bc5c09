"""From the variables of a HEPData table, in any of its formats, to columns of cells."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from samexact.errors import InputError, excerpt
from samexact.io.dataset import is_alpha
from samexact.io.reading.table import EMPTY, CellRow, CellTable, HeaderRule, enforce_size, listing


@dataclass
class HepVariable:
    """One column. `errors` has the plus and the minus side, by the error's label and the row.

    `qualifiers` say what the whole column is for, such as a beam energy.
    """

    name: str
    cells: list[str]
    errors: dict[str, dict[int, tuple[str, str]]] = field(default_factory=dict)
    qualifiers: dict[str, str] = field(default_factory=dict)


def variables_table(
    independent: list[HepVariable],
    dependent: list[HepVariable],
    rule: HeaderRule,
    columns: Sequence[str],
) -> CellTable:
    """Variables of one name, such as C2 at two energies, follow each other down one column.

    The qualifiers that tell them apart become labels.
    """
    _rename([*independent, *dependent], columns, rule)
    count = _common_length([*independent, *dependent])
    dependent = [variable for variable in dependent if variable.name != "_"]
    qualifiers = _label_qualifiers(dependent)
    groups = _groups(dependent, qualifiers)
    error_labels: dict[str, dict[str, None]] = {variable.name: {} for variable in dependent}
    for variable in dependent:
        error_labels[variable.name].update(dict.fromkeys(_kept_errors(variable, rule)))
    layout = [(variable.name, _kept_errors(variable, rule)) for variable in independent]
    layout += [(name, list(labels)) for name, labels in error_labels.items()]
    names = list(qualifiers)
    for name, labels in layout:
        names += [name, *(f"{label} {side}" for label in labels for side in "+-")]
    enforce_size(count * len(groups), len(names))
    table = CellTable(names, [], row_word="row")
    table.likely_labels = [n for n, name in enumerate(names) if _is_label(name, rule)]
    for qualities, group in groups.items():
        _warn_of_mixed_qualifiers(table, [x for x in group.values() if rule.knows(x.name)])
        variables = [*independent, *map(group.get, error_labels)]
        for row in range(count):
            cells = list(qualities)
            for source, (_, labels) in zip(variables, layout, strict=True):
                cells += _cells(source, labels, row)
            table.rows.append(CellRow(row + 1, cells))
    return table


def _is_label(name: str, rule: HeaderRule) -> bool:
    return not rule.knows(name) and not name.endswith((" +", " -"))


def _kept_errors(variable: HepVariable, rule: HeaderRule) -> list[str]:
    """The errors of a label, such as the number of participants, do not enter any result."""
    return list(variable.errors) if rule.knows(variable.name) or is_alpha(variable.name) else []


def _cells(variable: HepVariable | None, labels: Sequence[str], row: int) -> list[str]:
    if variable is None:
        return [""] * (1 + 2 * len(labels))
    sides = [variable.errors.get(label, {}).get(row, ("", "")) for label in labels]
    value = variable.cells[row]
    return ["" if value in EMPTY else value, *(side for both in sides for side in both)]


def _rename(variables: Sequence[HepVariable], columns: Sequence[str], rule: HeaderRule) -> None:
    if columns and len(columns) != len(variables):
        raise InputError(
            f"the table has {len(variables)} variables ({listing([x.name for x in variables])}), "
            f"but `columns` names {len(columns)}; their errors need no names"
        )
    for place, variable in enumerate(variables):
        bare = re.sub(r" \[[^][]*+\]$", "", variable.name)  # Without its unit.
        if columns:
            variable.name = columns[place]
        elif rule.knows(bare) or is_alpha(bare):
            variable.name = bare


def _common_length(variables: Sequence[HepVariable]) -> int:
    if not variables:
        raise InputError("the table has no variables")
    first = variables[0]
    for other in variables:
        if len(other.cells) != len(first.cells):
            raise InputError(
                f"{excerpt(first.name)} has {len(first.cells)} values, but "
                f"{excerpt(other.name)} has {len(other.cells)}; write '-' for a missing one"
            )
    return len(first.cells)


def _label_qualifiers(dependent: Sequence[HepVariable]) -> list[str]:
    """The acceptance, and those qualifiers in which two variables of one name differ."""
    first: dict[str, HepVariable] = {}
    labels: set[str] = set()
    for variable in dependent:
        labels.update(_differences(first.setdefault(variable.name, variable), variable))
    named = dict.fromkeys(name for variable in dependent for name in variable.qualifiers)
    return [name for name in named if name in labels or is_alpha(name)]


def _differences(one: HepVariable, other: HepVariable) -> set[str]:
    return {name for name, _ in one.qualifiers.items() ^ other.qualifiers.items()}


def _groups(
    dependent: Sequence[HepVariable], qualifiers: Sequence[str]
) -> dict[tuple[str, ...], dict[str, HepVariable]]:
    """The variables that share a row, by the values of their qualifiers and then by name."""
    enforce_size(len(dependent), len(qualifiers))
    groups: dict[tuple[str, ...], dict[str, HepVariable]] = defaultdict(dict)
    for variable in dependent:
        group = groups[tuple(variable.qualifiers.get(name, "") for name in qualifiers)]
        if group.setdefault(variable.name, variable) is not variable:
            raise InputError(
                f"two variables are called {excerpt(variable.name)}, and no qualifier tells them "
                "apart; `columns` renames the variables, and ignores one that it calls _"
            )
    return groups


def _warn_of_mixed_qualifiers(table: CellTable, values: Sequence[HepVariable]) -> None:
    for other in values[1:]:
        if differing := sorted(_differences(values[0], other)):
            message = (
                f"{listing([values[0].name, other.name])} are taken as one problem, though they "
                f"differ in {listing(differing)}"
            )
            if message not in table.warnings:
                table.warnings.append(message)
            return
