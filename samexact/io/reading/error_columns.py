"""Find the columns that hold errors, and the value to which each belongs."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection
from typing import NamedTuple

from samexact.errors import InputError, excerpt
from samexact.io.reading.column_names import ERROR_WORD, error_subject, plain_name
from samexact.io.reading.splitting import looks_numeric
from samexact.io.reading.table import EMPTY, CellTable, listing

_KIND = r"(?<![a-z])(stat|sys|tot)(?:istical|t(?:ematic)?|al)?(?=err|unc|[^a-z]|$)"
_SIDE = r"(?i)(.+?)([-_.]?)(?:(\+|up|plus|hi|high)|-|down|minus|lo|low)"


class ErrorSource(NamedTuple):
    """The column of one error of a value, or the two columns of an asymmetric one."""

    kind: str  # Such as "stat" or "sys". It is empty for a plain error.
    places: tuple[int, ...]


class ValueSlot(NamedTuple):
    """The position of a column of values, and those of their errors."""

    value: int
    errors: tuple[ErrorSource, ...] = ()

    @property
    def places(self) -> list[int]:
        return [self.value, *(place for source in self.errors for place in source.places)]


class _ErrorName(NamedTuple):
    subject: str  # The heading of the value, or empty if that is the column before.
    kind: str = ""
    side: str = ""


def attach_errors(
    table: CellTable,
    values: Collection[int],
    labels: Collection[int],
    find_value: Callable[[str], int | None],
    measured: bool,
) -> dict[int, ValueSlot]:
    """Find the errors of each column in `values`. `find_value` gives the column of a name."""
    names = {
        place: name
        for place, heading in enumerate(table.names)
        if place not in values
        and place not in labels
        and (name := _error_name(heading, find_value))
    }
    if len(names) == 1 and not measured:  # By itself, `sys` may as well be the colliding system.
        names = {n: x for n, x in names.items() if table.names[n].lower() not in ("stat", "sys")}
    owners = {place: place for place in values}
    found: dict[int, dict[tuple[str, str], int]] = {place: {} for place in values}
    for place, name in names.items():
        owner = find_value(name.subject) if name.subject else owners.get(place - 1)
        if owner is None or ((name.kind or name.side) and not _holds_numbers(table, place)):
            continue
        if (first := found[owner].setdefault((name.kind, name.side), place)) != place:
            raise same_thing(table, first, place)
        owners[place] = owner
    unowned = [n for n, x in names.items() if n not in owners and (x.kind or x.side)]
    if strays := [table.names[n] for n in unowned if _holds_numbers(table, n)]:
        table.warnings.append(
            f"{listing(strays)}: taken as labels and not as errors, since no cumulant stands "
            "before them; an error belongs to the column before it"
        )
    return {place: ValueSlot(place, _sources(table, found[place])) for place in values}


def same_thing(table: CellTable, first: int, second: int) -> InputError:
    both = listing([table.names[first], table.names[second]])
    return InputError(f"columns {first + 1} and {second + 1} hold the same thing: {both}")


def _holds_numbers(table: CellTable, place: int) -> bool:
    cells = [cell for cell in table.column(place) if cell not in EMPTY]
    return not cells or any(map(looks_numeric, cells))


def _error_name(heading: str, find_value: Callable[[str], int | None]) -> _ErrorName | None:
    """From `error`, `chi2_err`, `stat`, `C2 (sys)`, `err_up` or HEPData's `lumi +`."""
    if heading.endswith((" +", " -")):  # HEPData lets the authors call an error anything.
        label, side = heading[:-2], heading[-1]
        name = _unsided_name(plain_name(label))
        if name and name.subject and find_value(name.subject) is not None:
            return name._replace(side=side)
        return _ErrorName("", "tot" if _is_total(label) else label, side)
    plain = plain_name(heading)
    if error_subject(heading) != "" and (sided := re.fullmatch(_SIDE, plain)):
        side = "+" if sided[3] else "-"
        if name := _unsided_name(sided[1]):
            return name._replace(side=side)
    return _unsided_name(plain)


def _unsided_name(plain: str) -> _ErrorName | None:
    kind = re.search(_KIND, plain, re.IGNORECASE)
    if not kind:
        subject = error_subject(plain)
        return None if subject is None else _ErrorName(subject)
    rest, words = re.subn(f"(?i){ERROR_WORD}s?", "", plain[: kind.start()] + plain[kind.end() :])
    rest = rest.strip("-_.()[]")
    if kind[1].lower() == "tot" and not words:
        return None
    if rest.isdigit():  # sys1 and sys2, or the stat.1 of pandas.
        return _ErrorName("", kind[1].lower() + rest)
    return None if rest.startswith(",") else _ErrorName(rest, kind[1].lower())


def _is_total(label: str) -> bool:
    """Whether an error of this name already holds the others."""
    return bool(re.fullmatch(rf"(?i)tot(?:al)?\.?(?:[ _](?:{ERROR_WORD}|unc)\.?)?", label))


def _sources(table: CellTable, columns: dict[tuple[str, str], int]) -> tuple[ErrorSource, ...]:
    """The errors of one value, from their columns by kind and side. A total replaces the rest."""
    sides: dict[str, dict[str, int]] = defaultdict(dict)
    for (kind, side), place in columns.items():
        sides[kind][side] = place
    for places in sides.values():
        if places.keys() not in ({""}, {"+", "-"}):
            raise InputError(
                f"{listing([table.names[place] for place in places.values()])}: an error takes "
                "one column, or one for each of its two sides"
            )
    if "tot" in sides and len(sides) > 1:
        total = sides["tot"]
        name = excerpt(table.names[min(total.values())])
        table.notes.append(f"column {name} is taken as the whole error, without the others")
        for place in set(columns.values()) - set(total.values()):
            table.names[place] = ""
        sides = {"tot": total}
    if sides.keys() >= {"", "stat", "sys"}:
        raise InputError(
            f"column {excerpt(table.names[min(sides[''].values())])} may be a third error or the "
            "total of the other two; call it sys2 or total_error"
        )
    return tuple(ErrorSource(kind, tuple(places.values())) for kind, places in sides.items())
