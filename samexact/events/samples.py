"""Choose the columns of a table of events, and estimate the cumulants of each of its samples."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import starmap
from typing import Any, NamedTuple

from samexact.arguments import read_order, shown
from samexact.cumulants import Cumulants
from samexact.errors import InputError, LimitError, excerpt, located, warn
from samexact.events.estimates import SampleEstimate, enforce_shape, estimate
from samexact.indices import Key
from samexact.io.dataset import find_label, is_model_label
from samexact.io.python_tables import PythonTable, named_columns, python_table, table_of_columns
from samexact.io.reading.splitting import looks_numeric
from samexact.io.reading.table import HeaderRule, listing, require_distinct
from samexact.io.streaming import RowLabels, TableStart, TextPiece, open_table
from samexact.io.tallies import (
    Histogram,
    TallyColumns,
    is_missing,
    may_be_quantity,
    tally,
)
from samexact.numbers.conversion import is_sequence, to_fraction
from samexact.numbers.rounding import shortest_text

# Any name may head a column. These, and those that the options give, mark a line as the header.
_USUAL_NAMES = frozenset(["p", "pbar", "n", "net", "B", "Q", "S", "K", "count", "events"])
# Columns that are hardly meant as quantities, and the option that probably was.
_NO_QUANTITIES = {
    **dict.fromkeys(["count", "counts", "events", "entries", "weight"], "count"),
    **dict.fromkeys(["refmult", "refmult3", "centrality", "bin"], "bins"),
    **dict.fromkeys(["event", "evt", "id", "index", "run"], "quantities"),
}


@dataclass(frozen=True)
class EventColumns:
    """The names that a user gave for the columns of a table of events."""

    quantities: Sequence[str] = ()
    count: str | None = None
    bins: str | None = None
    by: Sequence[str] = ()

    @property
    def named(self) -> list[str]:
        return [*self.quantities, *filter(None, [self.count, self.bins]), *self.by]

    def find(self, table: TableStart | PythonTable, order: int) -> TallyColumns:
        """Find the columns in a table, and refuse an `order` too high for so many quantities."""
        names = table.names
        place = {name: find_label(names, name, table.column_word) for name in self.named}
        taken = [place[name] for name in self.named]
        if twice := [n for n in taken if taken.count(n) > 1]:
            raise InputError(f"the options name {excerpt(names[twice[0]])} twice")
        weight, bins = (place[name] if name else None for name in (self.count, self.bins))
        if isinstance(table, PythonTable) and table.counts is not None:
            if weight not in (None, table.counts):
                raise InputError("a histogram has its own numbers of events; leave out `count`")
            weight = table.counts
        free = [n for n in range(len(names)) if n not in (*taken, weight)]
        labels = [place[x] for x in self.by] + [n for n in free if is_model_label(names[n])]
        values = [place[x] for x in self.quantities]
        values = values or [n for n in free if may_be_quantity(names[n])]
        if not values:
            raise InputError(f"nothing is left for a quantity, among {listing(names)}")
        require_distinct([names[n] for n in (*values, *labels)])
        advice = f"with the quantities {listing([names[n] for n in values])} (see `quantities`)"
        with located("" if self.quantities else advice):
            enforce_shape(len(values), order, with_covariance=True)
        return TallyColumns(values, sorted(labels), weight, counts_events=True, bins=bins)


class EventSample(NamedTuple):
    """The events of one set of labels, as a histogram for each bin."""

    labels: RowLabels
    bins: list[Histogram]


def open_events(
    pieces: Iterator[TextPiece], chosen: EventColumns, columns: Sequence[str]
) -> TableStart:
    """Find the header of a text table of events. `columns` replaces it."""
    knows = _USUAL_NAMES.union(chosen.named).__contains__
    advice = "add a line such as p,pbar above the events, or give `columns`"
    return open_table(
        pieces, HeaderRule(knows, _is_header, advice, is_entry=looks_numeric), columns
    )


def _is_header(names: Sequence[str]) -> bool:
    """Accept any names but those that stand for numbers, which belong to an event."""
    are_values = (looks_numeric(x) or is_missing(x) or x.lower() == "inf" for x in names if x)
    return any(names) and not any(are_values)


def count_events(
    table: TableStart | PythonTable,
    chosen: EventColumns,
    positions: TallyColumns,
    jobs: int = 1,
    scheduler: str | None = None,
) -> tuple[list[EventSample], list[str]]:
    """Return the samples of a table, and the warnings."""
    quantities = [table.names[n] for n in positions.values]
    doubts = [
        f"{excerpt(name)} is taken as a quantity; if it is none, see `{option}`"
        for name in quantities
        if not chosen.quantities and (option := _NO_QUANTITIES.get(name.lower()))
    ]
    try:
        histograms, warnings = tally(table, positions, jobs, scheduler)
    except LimitError as error:  # A column that numbers the events makes every row distinct.
        raise LimitError("; ".join([str(error), *doubts])) from None
    for place, name in enumerate(quantities):
        values = (point[place] for each in histograms.values() for point in each)
        if part := next((x for x in values if x.denominator != 1), None):
            example = shown(shortest_text(part))
            doubts.append(
                f"{excerpt(name)} has values that are not whole, such as {example}; if it is a "
                "count, check the separator of the columns, or the centres of the bins"
            )
    samples = defaultdict(list)
    for key, histogram in histograms.items():
        samples[key[: len(positions.labels)]].append(histogram)
    return list(starmap(EventSample, samples.items())), doubts + warnings


def full_bins(bins: Sequence[Histogram], order: int, dropped: list[int]) -> list[Histogram]:
    """Keep the bins with enough events for `order`. The sizes of the others go to `dropped`."""
    counts = [sum(each.values()) for each in bins]
    if max(counts) < order:
        holder = "the fullest bin has" if len(bins) > 1 else "there are"
        raise InputError(f"order {order} needs {order} events, and {holder} {max(counts)}")
    dropped += (count for count in counts if 0 < count < order)
    return [each for each, count in zip(bins, counts, strict=True) if count >= order]


def dropped_note(dropped: Sequence[int], kept: int, order: int) -> str:
    return (
        f"bins with fewer than {order} events were dropped: {len(dropped):,} of them, "
        f"with {sum(dropped):,} of the {sum(dropped) + kept:,} events"
    )


def sample_cumulants(
    events: Iterable[object],
    order: int,
    counts: Iterable[object] | str | None = None,
    *,
    bins: Iterable[object] | str | None = None,
) -> Cumulants:
    """Estimate cumulants from events, without bias: Fisher's k-statistics, as exact fractions.

    Args:
        events: One number, or one row of numbers, for each event: a list, an array, a DataFrame or
            a mapping from name to column. A `Counter` of numbers or of tuples is a histogram.
        order: The highest total order. It takes at least as many events.
        counts: The number of events that each row stands for, or the name of that column.
        bins: The bin of centrality of each row, or the name of that column. The estimates of the
            bins are averaged by their numbers of events. A bin with too few gets a warning.

    Returns:
        The joint cumulants of all other columns, from the means, with their names if they have any.

    >>> sample_cumulants([3, 5, 4, 9, 2, 4, 7], order=4)[4]
    Fraction(232, 105)
    """
    found, names = _from_python(events, order, counts, bins, with_covariance=False)
    return Cumulants({n: to_fraction(x) for n, x in found.values.items()}, names=names)


def sample_covariance(
    events: Iterable[object],
    order: int,
    counts: Iterable[object] | str | None = None,
    *,
    bins: Iterable[object] | str | None = None,
) -> dict[tuple[Key, Key], Fraction]:
    """Estimate the covariance of what `sample_cumulants` returns, to first order in 1/n.

    Args:
        events: As for `sample_cumulants`.
        order: Likewise.
        counts: Likewise.
        bins: Likewise. With several bins the entries are rounded, to about 55 digits.

    Returns:
        The covariance for each pair of keys of the cumulants, in both sequences.

    >>> sample_covariance([0, 1], order=1, counts=[30, 10])[1, 1]
    Fraction(3, 640)
    """
    matrix = _from_python(events, order, counts, bins, with_covariance=True)[0].covariance
    pairs = {}
    for indices, value in matrix.items():
        first, second = (n if n[1:] else n[0] for n in indices)
        pairs[first, second] = pairs[second, first] = to_fraction(value)
    return pairs


def _from_python(
    events: Any, order: int, counts: Any, bins: Any, *, with_covariance: bool
) -> tuple[SampleEstimate, tuple[str, ...] | None]:
    order = read_order(order)
    if counts is None and isinstance(events, Mapping) and _is_histogram(events):
        events, counts = list(events), list(events.values())
    name_of_series = getattr(events, "name", None) if getattr(events, "ndim", 0) == 1 else None
    if counts is None and name_of_series in ("count", "proportion"):
        raise InputError(
            "this Series looks like the result of value_counts; pass its index as the events and "
            "itself as `counts`, or else rename it"
        )
    columns = _columns_of(events)
    extra = {}
    for option, given in ("counts", counts), ("bins", bins):
        if isinstance(given, str):
            extra[option] = columns.pop(find_label([str(x) for x, _ in columns], given, "column"))
        elif given is not None:
            extra[option] = option, given
    if not columns:
        raise InputError("the events have no column of a quantity")
    for name, _ in columns:
        if str(name).lower() in _NO_QUANTITIES:
            warn(
                f"{excerpt(name)} is taken as a quantity; drop it, or name it in `counts` or `bins`"
            )
    size, place = len(columns), {option: len(columns) + n for n, option in enumerate(extra)}
    enforce_shape(size, order, with_covariance=with_covariance)
    chosen = TallyColumns(range(size), (), place.get("counts"), True, place.get("bins"))
    histograms, _ = tally(table_of_columns([*columns, *extra.values()], "row"), chosen)
    kept = full_bins(list(histograms.values()), order, dropped := list[int]())
    if dropped:
        warn(dropped_note(dropped, sum(sum(each.values()) for each in kept), order))
    names = tuple(name for name, _ in columns)
    found = estimate(kept, order, with_covariance=with_covariance)
    return found, names if all(isinstance(name, str) and name for name in names) else None


def _is_histogram(events: Mapping[Any, Any]) -> bool:
    """Tell a mapping from value to count from one from name to column."""
    return not any(isinstance(key, str) or is_sequence(x) for key, x in events.items())


def _columns_of(events: Any) -> list[tuple[Any, Any]]:
    """List the name, or else the position, and the entries of each column."""
    if getattr(events, "ndim", 0) == 1 and not getattr(events.dtype, "names", None):
        if events.dtype != object:
            return [(getattr(events, "name", None) or 0, events)]
    elif (columns := named_columns(events, range)) is not None:
        return columns
    if not is_sequence(events) or isinstance(events, set | frozenset):
        raise InputError(f"the events must be a list, an array or a table, not {excerpt(events)}")
    rows = list(events)
    if rows and (isinstance(rows[0], Mapping) or hasattr(rows[0], "_asdict")):
        table = python_table(rows, "row", range)
        blocks = list(table.raw(range(len(table.names))))
        return [(x, [y for block in blocks for y in block[n]]) for n, x in enumerate(table.names)]
    if not rows or not is_sequence(rows[0]):
        return [(0, rows)]
    rows = [tuple(row) if is_sequence(row) else (row,) for row in rows]
    if odd := [n for n, row in enumerate(rows) if len(row) != len(rows[0])]:
        raise InputError(
            f"row {odd[0] + 1} has {len(rows[odd[0]])} entries, and row 1 has {len(rows[0])}"
        )
    return list(enumerate(zip(*rows, strict=True)))
