"""Merge the equal rows of a long table: events to a histogram, and sources to their means."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from contextlib import closing, suppress
from functools import cache, partial
from operator import attrgetter, mul
from typing import Any, NamedTuple

from samexact import limits, parallel
from samexact.errors import InputError, SamexactError
from samexact.io.dataset import MODEL_LABELS
from samexact.io.python_tables import PythonTable
from samexact.io.reading.table import heads_remarks
from samexact.io.streaming import Doubts, NumberBlock, RowLabels, TableHead, TableStart, TextPiece
from samexact.numbers import Number
from samexact.numbers.parsing import parse_number

# The distinct rows stay in memory, at about 200 bytes each. There is no limit on the others.
MOST_DISTINCT_ROWS = 1_000_000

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


def is_model_label(name: str) -> bool:
    """Tell whether a column is a label without being named as one, as `energy [GeV]` is."""
    bare = name.partition("[")[0].strip()
    return bare == "T" or any(bare.lower() == x.lower() for x in MODEL_LABELS if x != "T")


def may_be_quantity(name: str) -> bool:
    """Tell whether a column that no option names is a quantity."""
    return bool(name) and not is_model_label(name) and not heads_remarks(name)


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
        blocks = table.blocks(columns.numbers, labels)
        return _merged(((_weights(block, columns), Doubts()) for block in blocks), are_numbers)
    read = partial(_tally_piece, TableHead(table, columns.numbers, labels), columns)
    with closing(parallel.ordered_map(read, table.pieces, jobs, scheduler)) as parts:
        return _merged(parts, are_numbers)


def _merged(
    parts: Iterable[tuple[_Weights, Doubts]], are_numbers: Sequence[bool]
) -> tuple[dict[RowLabels, Histogram], list[str]]:
    total, doubts = _Weights(), Doubts()
    for weights, later in parts:
        doubts.merge(later)
        total.update(weights)
        limits.enforce("the number of distinct rows so far", len(total), MOST_DISTINCT_ROWS)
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
    return dict(histograms), list(doubts.warnings.values())


def _value_or_text(label: str) -> object:
    with suppress(SamexactError):
        return parse_number(label)
    return label


def _tally_piece(
    head: TableHead, columns: TallyColumns, piece: TextPiece
) -> tuple[_Weights, Doubts]:
    """Tally one piece. Events repeat, so each distinct line is parsed once where that is safe."""
    lines, first = piece.text.split("\n"), piece.lines_before + 1
    repeats = Counter(lines[:-1])
    has_whole_rows = first > 1 and not lines[-1] and not any(x.count('"') % 2 for x in repeats)
    if has_whole_rows and 2 * len(repeats) < len(lines):
        distinct, times = list(repeats), list(repeats.values())
        with suppress(SamexactError):  # A message needs the true line, so it comes from below.
            block = head.read(TextPiece(piece.lines_before, "\n".join([*distinct, ""])))
            if block.doubts and not block.doubts.warnings:
                marks = block.doubts.marks.items()
                doubts = Doubts({}, {x: first + lines.index(distinct[n - first]) for x, n in marks})
                return _weights(block, columns, [times[n - first] for n in block.numbers]), doubts
    block = head.read(piece)
    return _weights(block, columns), block.doubts or Doubts()


def _weights(
    block: NumberBlock, columns: TallyColumns, times: Iterable[Number] | None = None
) -> _Weights:
    """Add up the weights of equal rows. A row of `block` stands for so many `times`."""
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
        return Counter(rows)
    total = _Weights()
    for row, weight in zip(rows, times, strict=True):
        total[row] += weight
    return total


def _whole_if_possible(column: Sequence[Number]) -> Sequence[Number]:
    """Turn whole rationals into integers, which are several times quicker to hash and multiply."""
    if set(map(attrgetter("denominator"), column)) <= {1}:
        return list(map(int, column))
    return [int(x) if x.denominator == 1 else x for x in column]
