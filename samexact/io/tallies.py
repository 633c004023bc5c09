"""Merge the equal rows of a long table: events to a histogram, and sources to their means."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, suppress
from functools import cache, partial
from itertools import chain, islice
from operator import attrgetter, indexOf, mul
from typing import Any, NamedTuple

from samexact import limits, parallel
from samexact.errors import InputError, SamexactError
from samexact.io.dataset import is_model_label
from samexact.io.python_tables import PythonTable
from samexact.io.reading import collector_paused
from samexact.io.reading.table import EMPTY, heads_remarks
from samexact.io.streaming import Doubts, NumberBlock, RowLabels, TableHead, TableStart, TextPiece
from samexact.numbers import Number
from samexact.numbers.parsing import parse_number

# The distinct rows stay in memory, at about 200 bytes each. There is no limit on the others.
MOST_DISTINCT_ROWS = 1_000_000
# Events repeat, and the more lines are counted together, the fewer have to be parsed.
_PIECES_IN_A_BATCH = 16
_MOST_DISTINCT_LINES = 100_000

# The total weight of each tuple of values. Whole values are Python's integers.
Histogram = dict[tuple[Number, ...], Number]
# The same by the labels and the values together, in one tuple.
_Weights = Counter[tuple[Any, ...]]


class TallyColumns(NamedTuple):
    """The positions of the columns to use. Without a `weight`, each row counts once.

    A weight must not be negative. If it `counts_events`, it must be whole too. The column of `bins`
    comes after the labels.
    """

    values: Sequence[int]
    labels: Sequence[int] = ()
    weight: int | None = None
    counts_events: bool = False
    bins: int | None = None

    @property
    def numbers(self) -> list[int]:
        return [*self.values, *([] if self.weight is None else [self.weight])]


def may_be_quantity(name: str) -> bool:
    """Tell whether a column that no option names is a quantity."""
    return bool(name) and not is_model_label(name) and not heads_remarks(name)


def is_missing(cell: str) -> bool:
    return cell in EMPTY or cell.lower() in ("nan", "na", "n/a", "#n/a", "<na>", "none", "null")


def tally(
    table: TableStart | PythonTable,
    columns: TallyColumns,
    jobs: int = 1,
    scheduler: str | None = None,
) -> tuple[dict[RowLabels, Histogram], list[str]]:
    """Return the histogram for each set of labels, in the order of the table, and the warnings."""
    labels = [*columns.labels, *([] if columns.bins is None else [columns.bins])]
    are_numbers = [n == columns.bins or is_model_label(table.names[n]) for n in labels]
    if isinstance(table, PythonTable):
        total = _Weights()
        for block in table.blocks(columns.numbers, labels):
            _enforce_distinct(_add_weights(total, block, columns))
        return _histograms(total, are_numbers), []
    total, doubts = _Weights(), Doubts()
    read = partial(_tally_batch, TableHead(table, columns.numbers, labels), columns)
    with closing(parallel.ordered_map(read, _batches(table.pieces), jobs, scheduler)) as parts:
        for weights, later in parts:
            doubts.merge(later)
            total.update(weights)
            _enforce_distinct(total)
    return _histograms(total, are_numbers), list(doubts.warnings.values())


def _enforce_distinct(total: _Weights) -> None:
    limits.enforce("the number of distinct rows so far", len(total), MOST_DISTINCT_ROWS)


def _histograms(total: _Weights, are_numbers: Sequence[bool]) -> dict[RowLabels, Histogram]:
    """Split the rows by their labels. `are_numbers` marks those that are compared by value."""
    count, spellings = len(are_numbers), dict[tuple[int, object], str]()

    @cache
    def first_spelling(labels: RowLabels) -> RowLabels:
        """Let 39 and 39.0 be one energy, or one bin. Other labels are compared as text."""
        return tuple(
            spellings.setdefault((n, _value_or_text(x)), x) if are_numbers[n] else x
            for n, x in enumerate(labels)
        )

    histograms: dict[RowLabels, Histogram] = defaultdict(dict)
    for row, weight in total.items():
        histogram, values = histograms[first_spelling(row[:count])], row[count:]
        if weight:
            histogram[values] = histogram.get(values, 0) + weight
    return dict(histograms)


def _value_or_text(label: str) -> object:
    with suppress(SamexactError):
        return parse_number(label)
    return label


def _batches(pieces: Iterator[TextPiece]) -> Iterator[list[TextPiece]]:
    """Group the pieces. The first stays alone, since it holds the header."""
    yield [next(pieces)]
    while batch := list(islice(pieces, _PIECES_IN_A_BATCH)):
        yield batch


def _tally_batch(
    head: TableHead, columns: TallyColumns, pieces: Sequence[TextPiece]
) -> tuple[_Weights, Doubts]:
    with collector_paused():
        with suppress(SamexactError):  # A message needs the true line, so it comes from below.
            if found := _tally_distinct_lines(head, columns, pieces):
                return found
        total, doubts = _Weights(), Doubts()
        for block in map(head.read, pieces):
            doubts.merge(block.doubts or Doubts())
            _add_weights(total, block, columns)
        return total, doubts


def _tally_distinct_lines(
    head: TableHead, columns: TallyColumns, pieces: Sequence[TextPiece]
) -> tuple[_Weights, Doubts] | None:
    """Parse each distinct line once. Return None if there are too many, or any doubt."""
    repeats, first = Counter[str](), pieces[0].lines_before + 1
    for piece in pieces:
        *lines, unfinished = piece.text.split("\n")
        repeats.update(lines)
        if first == 1 or unfinished or len(repeats) > _MOST_DISTINCT_LINES:
            return None
    distinct, times = list(repeats), list(repeats.values())
    text = "\n".join([*distinct, ""])
    if '"' in text and any(line.count('"') % 2 for line in distinct):  # A cell spans lines.
        return None
    block = head.read(TextPiece(first - 1, text))
    if not block.doubts or block.doubts.warnings:
        return None
    marks = {}
    for mark, number in block.doubts.marks.items():
        every = chain.from_iterable(piece.text.split("\n")[:-1] for piece in pieces)
        marks[mark] = first + indexOf(every, distinct[number - first])
    total = _add_weights(_Weights(), block, columns, [times[n - first] for n in block.numbers])
    return total, Doubts({}, marks)


def _add_weights(
    total: _Weights,
    block: NumberBlock,
    columns: TallyColumns,
    times: Iterable[Number] | None = None,
) -> _Weights:
    """Add the rows of `block` to `total`, and return that. A row stands there so many `times`."""
    if columns.bins is not None:
        bins = [labels[-1] for labels in block.labels]
        if missing := [name for name in set(bins) if is_missing(name)]:
            raise InputError(
                f"{block.place(min(map(bins.index, missing)), -1)}: the bin is missing"
            )
    values = list(map(_whole_if_possible, block.columns))
    if columns.weight is not None:
        weights, what = values.pop(), "a number of events" if columns.counts_events else "a mean"
        if wrong := block.first_outside(len(values), 0):
            raise InputError(f"{wrong.place}: {what} must not be negative, and is {wrong.text}")
        if columns.counts_events and (parts := [x for x in weights if x.denominator != 1]):
            wrong = block.entry(len(values), parts[0])
            raise InputError(
                f"{wrong.place}: {what} must be whole, and is {wrong.text}; "
                "weighted events are not covered"
            )
        times = weights if times is None else map(mul, weights, times)
    rows = zip(*zip(*block.labels, strict=True), *values, strict=True)
    if times is None:
        total.update(rows)
    else:
        for row, weight in zip(rows, times, strict=True):
            total[row] = total.get(row, 0) + weight
    return total


def _whole_if_possible(column: Sequence[Number]) -> Sequence[Number]:
    """Turn whole rationals into integers, which are several times quicker to hash and multiply."""
    if set(map(attrgetter("denominator"), column)) <= {1}:
        return list(map(int, column))
    return [int(x) if x.denominator == 1 else x for x in column]
