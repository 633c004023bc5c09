"""Find the columns that hold errors, the value to which each belongs, and which of them count."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from functools import lru_cache
from typing import NamedTuple

from samexact.errors import InputError, excerpt
from samexact.io.reading.column_names import (
    ERROR_WORD,
    error_subject,
    plain_name,
    resembles_cumulant,
)
from samexact.io.reading.splitting import looks_numeric
from samexact.io.reading.table import EMPTY, CellRow, CellTable, listing

_PERCENT = r"(?i)[ _]?[(\[]?(?:in[ _])?(?:%|percent)[)\]]?$"
_KIND = r"(?i)(?<![a-z])(stat|sys|tot)(?:istical|t(?:ematics?)?|al)?(?=err|unc|[^a-z]|$)"
_SIDE = r"(?i)(.+?)([-_.]?)(?:(\+|up|plus|(?<![cp])hi|high)|[-−]|down|minus|lo|low)"
# In sys (tracking) the brackets name a cause. In sys (up), sys (relative) or sys (sum) they do not.
_NO_CAUSE = (
    "up|down|lo|hi|plus|min|max|pos|neg|left|right|above|below"
    "|rel|frac|per|pct|squared|variance|sum|combined|overall|all(?![a-z])"
)
_WITH_CAUSE = rf"(?i)(.+?)_?\(((?:(?!{_NO_CAUSE})[a-z]++[-_.]*+)++)\)"
# In rel_err, % err and +err, what is not the word error names no column.
_MANNER = r"(?i)[\W_]*+(?:rel|relative|frac|fractional|percent|abs|absolute|combined)?[\W_]*+"
_is_nothing = re.compile(r"[-+−–—0.,%]*+(?:[eEdD][-+]?[0-9]++)?").fullmatch
_FILLER = "err(?:ors?)?|unc(?:ert(?:ainty|ainties)?)?"
_MOST_NOTES = 5


class ErrorSource(NamedTuple):
    """The column of one error of a value, or the two columns of an asymmetric one."""

    kind: str  # Such as "stat", "sys tot" or "stat+sys". It is empty for a plain error.
    places: tuple[int, ...]
    is_percent: bool = False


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

    @property
    def is_meant_for_a_value(self) -> bool:
        """False for the error of a label, as in T_err, or in `error` after T."""
        return bool(
            self.kind or self.side or (self.subject and re.fullmatch(_MANNER, self.subject))
        )


def attach_errors(
    table: CellTable,
    values: Collection[int],
    labels: Collection[int],
    find_value: Callable[[str], int | None],
    measured: bool,
    warns: bool = True,
) -> dict[int, ValueSlot]:
    """Find the errors of each column in `values`. `find_value` gives the column of a name.

    With `warns`, errors that belong to none of these columns get a warning.
    """
    headings = set(map(plain_name, table.names))
    names = {
        place: name
        for place, heading in enumerate(table.names)
        if place not in values
        and place not in labels
        and (name := _error_name(heading, headings, find_value))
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
    unowned = [n for n, x in names.items() if n not in owners and x.is_meant_for_a_value]
    strays = [table.names[n] for n in unowned if _holds_numbers(table, n)]
    if strays and warns:
        table.warnings.append(
            f"{listing(strays)}: taken as labels and not as errors; an error stands right after "
            "its cumulant, with a name like stat, sys or sys2"
        )
    return {place: ValueSlot(place, _sources(table, found[place])) for place in values}


def same_thing(table: CellTable, first: int, second: int) -> InputError:
    both = listing([table.names[first], table.names[second]])
    return InputError(f"columns {first + 1} and {second + 1} hold the same thing: {both}")


def _holds_numbers(table: CellTable, place: int) -> bool:
    cells = [cell for cell in table.column(place) if cell not in EMPTY]
    return not cells or any(map(looks_numeric, cells))


def _error_name(
    heading: str, headings: Collection[str], find_value: Callable[[str], int | None]
) -> _ErrorName | None:
    """Parse `error`, `chi2_err`, `stat`, `C2 (sys)`, `sys (%)`, `err_up` or HEPData's `lumi +`."""
    if heading in ("+", "-") and "+" in headings and "-" in headings:
        return _ErrorName("", "error", heading)
    if heading.endswith((" +", " -")):  # HEPData lets the authors call an error anything.
        label, side = heading[:-2], heading[-1]
        name = _unsided_name(plain_name(label))
        if name and name.subject and find_value(name.subject) is not None:
            return name._replace(side=side)
        return _ErrorName("", label, side)
    plain = re.sub(_PERCENT, "", plain_name(heading))
    if error_subject(heading) != "" and (sided := re.fullmatch(_SIDE, plain)):
        side = "+" if sided[3] else "-"
        if name := _unsided_name(sided[1]):
            return name._replace(side=side)
    if (found := re.fullmatch(_WITH_CAUSE, plain)) and (name := _unsided_name(found[1])):
        is_subject = found[2] in headings or find_value(found[2]) is not None
        if name.kind and not is_subject and not resembles_cumulant(found[2]):
            return name._replace(kind=f"{name.kind} {found[2].lower()}")
    return _unsided_name(plain)


def _unsided_name(plain: str) -> _ErrorName | None:
    kinds = [kind.lower() for kind in re.findall(_KIND, plain)]
    if not kinds:
        subject = error_subject(plain)
        return None if subject is None else _ErrorName(subject)
    rest, words = re.subn(f"(?i){ERROR_WORD}s?", "", re.sub(_KIND, "", plain))
    rest = rest.strip("-_.()[]" + "+⊕&" * (len(kinds) > 1))
    if kinds == ["tot"] and not words:
        return None
    kind = (" " if "tot" in kinds and len(kinds) == 2 else "+").join(kinds)
    if rest.isdigit():  # sys1 and sys2, or the stat.1 of pandas.
        return _ErrorName("", kind + rest)
    return None if rest.startswith(",") else _ErrorName(rest, kind)


def _sources(table: CellTable, columns: dict[tuple[str, str], int]) -> tuple[ErrorSource, ...]:
    """Pair the two sides of each error of one value. `columns` is keyed by kind and side."""
    sides: dict[str, dict[str, int]] = defaultdict(dict)
    for (kind, side), place in columns.items():
        sides[kind][side] = place
    sources = []
    for kind, places in sides.items():
        names = [table.names[place] for place in places.values()]
        is_percent, *others = {bool(re.search(_PERCENT, plain_name(name))) for name in names}
        if others or places.keys() not in ({""}, {"+", "-"}):
            raise InputError(
                f"{listing(names)}: an error takes one column, or one for each of its two sides, "
                "in the same unit"
            )
        sources.append(ErrorSource(kind, tuple(places.values()), is_percent))
    return tuple(sources)


class ErrorChooser:
    """Decides, value by value, which errors count, since a total replaces its parts.

    A note on the table says which columns were combined.
    """

    def __init__(self, table: CellTable) -> None:
        self._table = table
        self._left_out: dict[tuple[str, ...], set[str]] = {}

    def counted(self, slot: ValueSlot, row: CellRow) -> Sequence[ErrorSource]:
        """Return the errors that are to be added for the value in `row`."""
        # The usual case: all errors have been seen together, and none holds another.
        all_kinds = tuple([source.kind for source in slot.errors])
        if len(all_kinds) < 2 or self._left_out.get(all_kinds) == set():
            return slot.errors
        # HEPData's CSV has zeros for an error that a value does not have.
        cells = row.cells
        given = [x for x in slot.errors if not all(_is_nothing(cells[n]) for n in x.places)]
        kinds = tuple([source.kind for source in given])
        if kinds not in self._left_out:
            self._left_out[kinds] = _parts_of_totals(kinds)
            self._explain(given, self._left_out[kinds], self._table.place(row, slot.value))
        return [source for source in slot.errors if source.kind not in self._left_out[kinds]]

    def _explain(self, given: list[ErrorSource], left_out: set[str], place: str) -> None:
        names = {x.kind: re.sub(" [+-]$", "", self._table.names[x.places[0]]) for x in given}
        if names.keys() - left_out >= {"", "stat", "sys"}:
            raise InputError(
                f"column {excerpt(names[''])} may be a third error or the total of the other two; "
                "call it sys2 or total_error"
            )
        added = [name for kind, name in names.items() if kind not in left_out]
        parts = listing([name for kind, name in names.items() if kind in left_out])
        if given[1:] and sum(len(kinds) > 1 for kinds in self._left_out) <= _MOST_NOTES:
            how = "are added in quadrature" if added[1:] else "is taken as the whole error"
            rest = f"; a total already holds {parts}" if parts else ""
            self._table.notes.append(f"{listing(added)} {how}, as in {place}{rest}")


def _parts_of_totals(kinds: Sequence[str]) -> set[str]:
    """Find the errors that another holds already. Of two that hold each other, the first stays."""
    totals = [kind for kind in kinds if _terms(kind).is_total or _terms(kind).words[1:]]
    return {
        kind
        for total in totals
        for kind in kinds
        if _holds(total, kind)
        and not (_holds(kind, total) and kinds.index(kind) <= kinds.index(total))
    }


def _holds(total: str, other: str) -> bool:
    """Whether one error includes another.

    `sys (total)` holds every error whose name has the word sys, and `total` holds all. `stat+sys`
    holds just those two, so that `Stat.+Sys.A` does not hold `Sys.B`.
    """
    is_total, terms = _terms(total)
    return (is_total or len(terms) > 1) and all(
        any(term <= words if is_total else term == words for term in terms)
        for words in _terms(other).words
    )


class _Terms(NamedTuple):
    is_total: bool
    words: list[set[str]]  # Of each term of a sum, without the words total and error.


@lru_cache(maxsize=4096)
def _terms(kind: str) -> _Terms:
    """Split the name of an error: `Total (stat. ⊕ syst. A)` is a total of {stat} and {sys, a}."""
    text = re.sub(_KIND, r"\1 ", re.sub("(?<=[a-z])(?=[A-Z])", " ", kind)).lower()
    terms = [
        {x for x in re.findall(r"[^\W_0-9]+|[0-9]+", term) if not re.fullmatch(_FILLER, x)}
        for term in re.split(r"[+⊕&]|\\oplus|\band\b", text)
    ]
    if not {"stat", "sys"} <= (words := set[str]().union(*terms)):
        terms = [words]  # Neither `sys (K+)` nor `sys (tracking and PID)` is a sum of other errors.
    return _Terms(any("tot" in term for term in terms), [term - {"tot"} for term in terms])
