"""Sum the cells of a fireball, from Python objects or from a stream of text."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import closing
from functools import partial, reduce
from itertools import repeat
from typing import Literal, overload

from samexact import limits, parallel
from samexact.arguments import shown
from samexact.cumulants import Cumulants
from samexact.errors import InputError, excerpt, warn
from samexact.io.reading.column_names import long_column
from samexact.io.streaming import Doubts, NumberBlock, RowLabels, TableHead, TableStart, TextPiece
from samexact.models.fireball.cells import SpeciesCells, Sums, enforce_length
from samexact.models.fireball.layout import CellLayout, FindLayout, find_layout
from samexact.models.fireball.python_cells import python_blocks
from samexact.numbers import Rational
from samexact.numbers.conversion import to_fraction
from samexact.numbers.rounding import shortest_text

# The running sums of all problems and charges, which stay in memory. The cells do not.
MOST_SUMS = 1_000_000
# The labels that our models write before the column `cell`, and what their values are.
_SCANNED = {"energy": "energies", "rapidity": "windows", "window": "windows"}


@overload
def sum_cells(
    cells: Iterable[object],
    order: int | None = None,
    *,
    correlated: Literal[False] = False,
    observe: str = "net",
) -> tuple[Cumulants, Cumulants]: ...


@overload
def sum_cells(
    cells: Iterable[object],
    order: int | None = None,
    *,
    correlated: Literal[True],
    observe: str = "net",
) -> Cumulants: ...


def sum_cells(
    cells: Iterable[object],
    order: int | None = None,
    *,
    correlated: bool = False,
    observe: str = "net",
) -> tuple[Cumulants, Cumulants] | Cumulants:
    """Sum independent cells exactly, to the grand-canonical input of the correction (Sec. V).

    There are two kinds of cells, and columns of other names are ignored:

    - `charge, acceptance, fraction, k1, k2, …`: one species in one cell. These are the charge of
      a particle, the probability that it is accepted, the probability that it is of the observed
      kind, and the cumulants of the number of particles.
    - `volume, alpha, chi2B, …`: the cell's VT³, the share of it that lies inside, and
      susceptibilities of any quantities, which are dimensionless.

    No cells, a NaN, a negative volume or a probability outside [0, 1] raises `InputError`, which
    counts cells from 1. A negative k1 or k2 gives a warning.

    Args:
        cells: A DataFrame, a structured NumPy array, a mapping from name to column, or an iterable
            of one mapping per cell, which is read once and not kept. In a mapping of columns, a
            single number holds for every cell. A plain two-dimensional array has the columns of
            the first kind. A float stands for the decimal that it prints as.
        order: The highest order. By default, the highest present.
        correlated: For the first kind, keep the correlation of inside and outside. This is the
            form to use unless the cells are Poissonian.
        observe: What p counts: "net", "particles" (of positive charge) or "antiparticles". Each
            counts with the size of its charge.

    Returns:
        The cumulants inside and outside, for `correct`: those of (B, p), or of the quantities that
        the χ name. With `correlated=True`, the joint cumulants of (Bin, p, B), for
        `correct_general`. They carry these names.

    >>> cells = {"charge": [1, -1], "acceptance": 0.25, "fraction": 0.5}
    >>> inside, outside = sum_cells(cells | {"k1": [80, 16], "k2": [64, 16]})
    >>> inside[0, 1], inside[0, 2], outside[2, 0]
    (Fraction(8, 1), Fraction(47, 4), Fraction(63, 1))
    """
    layout, blocks = python_blocks(
        cells, lambda names: find_layout(names, order, correlated, observe)
    )
    totals = CellTotals(layout)
    for block in blocks:
        totals.add_block(block)
    for message in totals.doubts.warnings.values():
        warn(message)
    found = totals.cumulants((), totals.problems()[()])
    return found[0] if correlated else (found[0], found[1])


def sum_cell_file(
    start: TableStart, find: FindLayout, by: Sequence[str], jobs: int, scheduler: str | None
) -> tuple[list[str], "CellTotals"]:
    """Sum a text table of cells. Return the names of its labels, and the sums."""
    names = start.table.names
    labels = tuple(dict.fromkeys(map(start.table.position, by)))
    layout = find(["" if n in labels else name for n, name in enumerate(names)])
    for name in (names[n] for n in labels):
        if name in layout.quantities or long_column(name):
            raise InputError(f"the label {excerpt(name)} would pass for a column of the result")
    before_cell = names[: names.index("cell")] if "cell" in names else []
    unsplit = {
        n: start.table.rows[0].cells[n]
        for n, name in enumerate(before_cell)
        if name in _SCANNED and n not in labels
    }
    head, totals = TableHead(start, layout.positions, (*labels, *unsplit)), CellTotals(layout)
    add_up = partial(_sum_piece, head, layout, unsplit)
    with closing(parallel.ordered_map(add_up, start.pieces, jobs, scheduler)) as parts:
        for part in parts:
            totals.merge(part)
    return [names[n] for n in labels], totals


def _sum_piece(
    head: TableHead, layout: CellLayout, unsplit: dict[int, str], piece: TextPiece
) -> "CellTotals":
    """Sum one piece of a file.

    `unsplit` holds the first row's entry in each column of a scan that `by` does not name. `head`
    reads those as its last labels, and they only serve to warn.
    """
    block, totals = head.read(piece), CellTotals(layout)
    totals.doubts, count = block.doubts or Doubts(), len(head.labels) - len(unsplit)
    for position, (place, first) in enumerate(unsplit.items(), start=count):
        if any(labels[position] != first for labels in block.labels):
            name = head.names[place]
            by = ",".join(head.names[n] for n in head.labels)
            totals.doubts.warnings[name] = (
                f"cells of several {_SCANNED[name]} are summed to one fireball; "
                f"`by={by!r}` keeps them apart"
            )
    if block.numbers:
        totals.add_block(block._replace(labels=[x[:count] for x in block.labels]))
    return totals


class CellTotals:
    """Sums over any number of cells, in memory that does not grow with that number."""

    def __init__(self, layout: CellLayout) -> None:
        self.layout = layout
        self.doubts = Doubts()
        self._sums: dict[tuple[RowLabels, Rational], Sums] = {}

    def add_block(self, block: NumberBlock) -> None:
        """Check some cells, and add each to the problem that its labels name."""
        self._check(block)
        place, size = self.layout.charge_column, len(block.columns[0])
        charges = repeat(Rational(0), size) if place is None else block.columns[place]
        groups = defaultdict(list)
        for row, key in enumerate(zip(block.labels or repeat((), size), charges, strict=True)):
            groups[key].append(row)
        _enforce_sums(len(groups) * self.layout.count)
        for key, rows in groups.items():
            columns = [[column[row] for row in rows] for column in block.columns]
            for sums in self.layout.add_up(columns):
                self._add(key, sums)

    def merge(self, later: "CellTotals") -> None:
        """Take over the sums of cells that were added elsewhere."""
        self.doubts.merge(later.doubts)
        for key, sums in later._sums.items():
            self._add(key, sums)

    def problems(self) -> dict[RowLabels, list[Rational]]:
        """Return the charges of each problem, by its labels, in the order of first appearance."""
        charges = defaultdict(list)
        for labels, charge in self._sums:
            charges[labels].append(charge)
        return charges

    def cumulants(self, labels: RowLabels, charges: Sequence[Rational]) -> list[Cumulants]:
        """Return the cumulants of one problem, for each of the layout's `results`."""
        sums = reduce(_plus, (self.layout.expand(self._sums[labels, x], x) for x in charges))
        return [
            Cumulants(
                {index: to_fraction(value) for index, value in sums[result].items()},
                names=self.layout.quantities,
            )
            for result in self.layout.results
        ]

    def _add(self, key: tuple[RowLabels, Rational], sums: Sums) -> None:
        total = self._sums[key] = _plus(self._sums.get(key), sums)
        _enforce_sums(len(self._sums) * self.layout.count)
        enforce_length(max(x.denominator.bit_length() for s in total.values() for x in s.values()))

    def _check(self, block: NumberBlock) -> None:
        def entry(column: int, value: Rational) -> tuple[str, str]:
            row = block.columns[column].index(value)
            return block.place(row, column), shown(shortest_text(value))

        for column in self.layout.probabilities:
            values = block.columns[column]
            if min(values) < 0 or max(values) > 1:
                place, text = entry(column, next(x for x in values if not 0 <= x <= 1))
                raise InputError(f"{place}: a probability must lie in [0, 1], and this is {text}")
        if not isinstance(self.layout, SpeciesCells):
            if (least := min(block.columns[0])) < 0:
                place, text = entry(0, least)
                raise InputError(f"{place}: a volume must not be negative, and this is {text}")
            return
        for column, name in zip(range(3, len(block.columns)), ("mean", "variance"), strict=False):
            if name not in self.doubts.warnings and min(block.columns[column]) < 0:
                place, text = entry(column, next(x for x in block.columns[column] if x < 0))
                self.doubts.warnings[name] = (
                    f"the {name} at {place} is negative, {text}; k1, k2, … are the cumulants of a "
                    "number of particles, and only the charge carries a sign"
                )


def _plus(earlier: Sums | None, later: Sums) -> Sums:
    if earlier is None:
        return later
    return {name: {n: x + later[name][n] for n, x in own.items()} for name, own in earlier.items()}


def _enforce_sums(count: int) -> None:
    limits.enforce("the number of sums to keep, over all problems and charges", count, MOST_SUMS)
