"""Events as a source: their unbiased cumulants, with the covariance and without the efficiency."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from itertools import combinations_with_replacement
from typing import Any

from samexact.arguments import read_order
from samexact.core.propagation import covariance_matrix
from samexact.errors import Caution, InputError, excerpt, located, warn
from samexact.events.estimates import estimate
from samexact.events.root_files import root_table, split_root_path
from samexact.events.samples import EventColumns, count_events, dropped_note, full_bins, open_events
from samexact.io.dataset import Dataset, Record, find_label
from samexact.io.python_tables import PythonTable, python_table
from samexact.io.reading.files import DataFrameLike, source_name
from samexact.io.streaming import TableStart, file_chunks, text_pieces
from samexact.io.tallies import Histogram
from samexact.numbers import Real
from samexact.numbers.rounding import shortest_text
from samexact.pipeline.file_problems import FileProblem, problems_of
from samexact.pipeline.settings import (
    Parameter,
    Settings,
    covariance_of,
    listed_names,
    listed_texts,
    read_fraction,
)
from samexact.pipeline.sources import Source, select_problems
from samexact.pipeline.steps import Result, Unthinning

# One number for all quantities, or one for each by its name, also as the text "p=0.8,pbar=0.7".
Efficiency = Real | Mapping[str, Real] | None
ChunkOpener = Callable[[str], AbstractContextManager[Iterator[bytes]]]

_COLUMN = "ce"  # Events are counted under whatever is conserved.
# Times the square of the order. With so many events in a bin, the scatter of Poissonian samples
# exceeds the errors of first order by about a fifth.
_FEW_EVENTS = 10


def read_events(
    source: str | os.PathLike[str] | DataFrameLike,
    order: int = 4,
    *,
    quantities: str | Sequence[str] = (),
    count: str | None = None,
    bins: str | None = None,
    by: str | Sequence[str] = (),
    columns: str | Sequence[str] = (),
    where: str | Sequence[str] = (),
    efficiency: Efficiency = None,
    encoding: str | None = None,
) -> list[FileProblem]:
    """Estimate the cumulants of a file of events, as `samexact events` does.

    Args:
        source: The path of a text table, "FILE.root:NAME", or a pandas DataFrame.
        order: The highest order.
        quantities: The columns of counts. By default, all that no other argument names.
        count: The column with the number of events that each row stands for.
        bins: The column within whose values to estimate, before averaging over them.
        by: The columns of labels, which separate samples.
        columns: Names for the columns of a file without a header.
        where: Only the samples with these labels, such as "energy=7.7".
        efficiency: One for all quantities, or a mapping from name to efficiency. Each may carry an
            error, as "0.80(2)" or as a `ufloat`.
        encoding: The name of a code page other than 1252.

    Returns:
        A measurement for each sample, which brings the covariance of its cumulants along.

    >>> from pandas import DataFrame
    >>> (sample,) = read_events(DataFrame({"p": [3, 5, 4, 9, 2, 4, 7]}), order=2, efficiency=0.8)
    >>> sample.show()[2], round(sample.errors(as_is=True)[2], 3)
    (Fraction(635, 84), 3.181)
    """
    settings = Settings(
        source,
        encoding=encoding,
        by=listed_names("by", by),
        columns=listed_names("columns", columns),
        where=listed_texts("where", where),
        order=order,
    )
    chosen = EventColumns(listed_names("quantities", quantities), count, bins, settings.by)
    found = event_source(settings, chosen, efficiency)
    for message in found.dataset.warnings:
        warn(message)
    return problems_of(found)


def event_source(
    settings: Settings,
    chosen: EventColumns,
    efficiency: Efficiency,
    opened: ChunkOpener | None = None,
    parallel: tuple[int, str | None] = (1, None),
) -> Source:
    """Read `settings.file`, and estimate up to `settings.order` for each set of labels.

    `opened` yields the bytes of a path and names it in errors, perhaps under a progress bar.
    """
    assert settings.file is not None
    name, order = source_name(settings.file), read_order(settings.order)
    with located("`efficiency`"):
        by_name = _read_efficiencies(efficiency)
    with _table(settings, chosen, opened) as table:
        positions = chosen.find(table, order)
        quantities = tuple(table.names[n] for n in positions.values)
        label_names = tuple(table.names[n] for n in positions.labels)
        with located("`efficiency`"):
            fractions = _for_each_quantity(by_name, quantities)
        samples, warnings = count_events(table, chosen, positions, *parallel)
    selected, missed = select_problems(label_names, samples, settings.where)
    records, covariances, kept, dropped = [], {}, list[int](), list[int]()
    has_small_bins = False
    for labels, all_bins in selected:
        place = ", ".join([name, *map("=".join, zip(label_names, labels, strict=True))])
        with located(place):
            bins = full_bins(all_bins, order, dropped)
            values, matrix = estimate(bins, order, with_covariance=True)
            covariance = {((_COLUMN, a), (_COLUMN, b)): x for (a, b), x in matrix.items()}
            result = Result(labels, place, quantities, values, _COLUMN, covariance)
            if fractions:
                result = _without_efficiency(result, fractions, bins)
        records.append(Record(labels, {_COLUMN: dict(result.values)}, {}))
        covariances[labels] = result.covariance or {}
        kept.append(sum(sum(each.values()) for each in bins))
        has_small_bins |= len(bins) > 1 and kept[-1] < len(bins) * _FEW_EVENTS * order**2
    recorded = {
        "command": "events",
        "events": list(map(str, kept)),
        "bins": chosen.bins,
        "efficiency": {x: q.text for x, q in zip(quantities, fractions, strict=False)},
    }
    dataset = Dataset(
        name,
        (_COLUMN,),
        quantities,
        label_names,
        records,
        has_errors=True,
        warnings=(*(f"{name}: {message}" for message in warnings), *missed),
        notes=tuple(_notes(kept, dropped, order, has_small_bins)),
        recorded={key: x for key, x in recorded.items() if x},
    )
    settings = replace(settings, file=name, measured=True, order=None, covariance=name)
    return Source(dataset, settings, covariances)


@contextmanager
def _table(
    settings: Settings, chosen: EventColumns, opened: ChunkOpener | None
) -> Iterator[TableStart | PythonTable]:
    """Open whichever kind of table the file is. An error in the block gets its name."""
    file: Any = settings.file
    if isinstance(file, DataFrameLike):
        with located(source_name(file)):
            yield python_table(file, "row", range)
        return
    if not isinstance(file, str | os.PathLike):
        raise InputError(f"expected a path or a DataFrame, not a {type(file).__name__}")
    path = os.fsdecode(file)
    if inside := split_root_path(path):
        with located(path), root_table(*inside, settings.columns) as table:
            yield table
        return
    with (
        located("" if opened else source_name(path)),
        opened(path) if opened else nullcontext(file_chunks(path)) as chunks,
    ):
        yield open_events(text_pieces(chunks, settings.encoding), chosen, settings.columns)


def _read_efficiencies(given: Efficiency) -> dict[str, Parameter]:
    """Read them by the names of their quantities. One that holds for all has an empty name."""
    pairs: Iterable[tuple[str, object]] = [] if given is None else [("", given)]
    if isinstance(given, Mapping):
        pairs = given.items()
    elif isinstance(given, str):
        pairs = [part.rpartition("=")[::2] for part in given.split(",")]
    pairs = [(name.strip(), x) for name, x in pairs]
    if len(names := dict(pairs)) < len(pairs) or ("" in names and len(names) > 1):
        raise InputError("give one number such as 0.8, or each name once, as in p=0.8,pbar=0.7")
    return {name: read_fraction(n, x) for n, (name, x) in enumerate(pairs)}


def _for_each_quantity(
    by_name: Mapping[str, Parameter], quantities: Sequence[str]
) -> tuple[Parameter, ...]:
    """List the efficiency of each quantity, or none. A quantity that is not named has 1."""
    if not by_name:
        return ()
    found = {find_label(quantities, x, "quantity"): q for x, q in by_name.items() if x}
    if "" not in by_name and len(found) < len(by_name):
        raise InputError("it names a quantity twice")
    other = by_name.get("") or read_fraction(len(by_name), 1)
    return tuple(found.get(place, other) for place in range(len(quantities)))


def _without_efficiency(
    result: Result, fractions: tuple[Parameter, ...], bins: Sequence[Histogram]
) -> Result:
    """Undo the efficiencies, and add their errors to the covariance of the cumulants."""
    for place, (name, fraction) in enumerate(zip(result.names, fractions, strict=True)):
        counts = {point[place] for each in bins for point in each if fraction.value != 1}
        if odd := [x for x in counts if x < 0 or x.denominator != 1]:
            raise InputError(
                f"`efficiency` is for counts of particles, and {excerpt(name)} has the value "
                f"{shortest_text(min(odd))}; for a net number, give particles and antiparticles "
                "as two quantities"
            )
    step = Unthinning(fractions, max(map(sum, result.values)))
    step.enforce_cost(result.values, 1 + len(result.values))
    distinct = {fraction.key: fraction for fraction in fractions}
    errors = {**(result.covariance or {}), **covariance_of(list(distinct.values()))}
    result = step(result._replace(covariance=errors))
    matrix = covariance_matrix([x.slopes for x in result.duals().values()], errors)
    keys = enumerate((_COLUMN, n) for n in result.duals())
    pairs = combinations_with_replacement(keys, 2)
    return result._replace(covariance={(a, b): matrix[i][j] for (i, a), (j, b) in pairs})


def _notes(
    kept: Sequence[int], dropped: Sequence[int], order: int, has_small_bins: bool
) -> Iterator[str]:
    if has_small_bins:
        yield Caution(
            f"the bins have fewer than {_FEW_EVENTS * order**2:,} events on average, so the errors "
            f"at order {order} may be too small; the values are unbiased"
        )
    if dropped:
        yield dropped_note(dropped, sum(kept), order)
    sizes = " to ".join(dict.fromkeys(f"{size:,}" for size in (min(kept), max(kept))))
    yield f"{sizes} events{' a sample' * (len(kept) > 1)}; the errors are of first order in 1/n"
