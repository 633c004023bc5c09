"""Sum the cells of a fireball, from Python objects or from a stream of text."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from functools import partial, reduce
from itertools import islice, repeat
from math import comb
from typing import Literal, NamedTuple, overload

from samexact import limits, parallel
from samexact.arguments import read_order
from samexact.cumulants import Cumulants
from samexact.errors import InputError, excerpt, warn
from samexact.io.python_tables import python_table
from samexact.io.reading.column_names import long_column
from samexact.io.streaming import Doubts, NumberBlock, RowLabels, TableHead, TableStart, TextPiece
from samexact.models.fireball.cells import SpeciesCells, Sums, enforce_length
from samexact.models.fireball.layout import SPECIES_COLUMNS, CellLayout, find_layout, holds_sources
from samexact.models.fireball.sources import SourceFile, Sources, source_cumulants, tally_sources
from samexact.numbers import Rational
from samexact.numbers.conversion import to_fraction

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
    observe: str | Sequence[str] = "net",
) -> tuple[Cumulants, Cumulants]: ...


@overload
def sum_cells(
    cells: Iterable[object],
    order: int | None = None,
    *,
    correlated: Literal[True],
    observe: str | Sequence[str] = "net",
) -> Cumulants: ...


def sum_cells(
    cells: Iterable[object],
    order: int | None = None,
    *,
    correlated: bool = False,
    observe: str | Sequence[str] = "net",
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
            counts with the size of its charge. "particles,antiparticles" follows both, as the
            quantities p and pbar.

    Returns:
        The cumulants inside and outside, for `correct`: those of (B, p), or of the quantities that
        the χ name. With `correlated=True`, the joint cumulants of (Bin, p, B), for
        `correct_general`. They carry these names, with pbar after p if it is observed.

    >>> cells = {"charge": [1, -1], "acceptance": 0.25, "fraction": 0.5}
    >>> inside, outside = sum_cells(cells | {"k1": [80, 16], "k2": [64, 16]})
    >>> inside[0, 1], inside[0, 2], outside[2, 0]
    (Fraction(8, 1), Fraction(47, 4), Fraction(63, 1))
    """
    table = python_table(cells, "cell", _name_columns)
    totals = CellTotals(find_layout(table.names, order, correlated, observe))
    scanned = _scanned_columns(table.names)
    for block in table.blocks(totals.layout.positions, scanned):
        totals.add_block(block, len(scanned))
    for name in totals.mixed([table.names[n] for n in scanned]):
        warn(f"cells of several {_SCANNED[name]} are summed to one fireball; sum each by itself")
    for message in totals.doubts.warnings.values():
        warn(message)
    found = totals.cumulants((), totals.problems()[()])
    return found[0] if correlated else (found[0], found[1])


def _name_columns(count: int) -> list[str]:
    return [*SPECIES_COLUMNS, *(f"k{n}" for n in range(1, count))]


def _scanned_columns(names: Sequence[str]) -> list[int]:
    """Find the labels of a scan. After the column `cell`, a rapidity would be the cell's own."""
    before_cell = names[: names.index("cell")] if "cell" in names else []
    return [n for n, name in enumerate(before_cell) if name in _SCANNED]


class TableSums(NamedTuple):
    """The sums of a file. Each of `problems` gives its cumulants when called, one for each result.

    `keys` are the names of the labels and then of the quantities.
    """

    keys: list[str]
    results: Sequence[str]
    problems: Mapping[RowLabels, Callable[[], list[Cumulants]]]
    cumulant_count: int
    warnings: list[str]


def sum_table(
    start: TableStart,
    order: int | None,
    correlated: bool,
    observe: Sequence[str],
    by: Sequence[str] = (),
    jobs: int = 1,
    scheduler: str | None = None,
) -> TableSums:
    """Sum a text table of cells or of sources, whichever its columns show it to be."""
    names = start.table.names
    labels = tuple(dict.fromkeys(map(start.table.position, by)))
    unlabelled = ["" if n in labels else name for n, name in enumerate(names)]
    if holds_sources(unlabelled):
        if tuple(observe) != ("net",):
            raise InputError("`observe` is for cells with an acceptance, and these are sources")
        order = 4 if order is None else read_order(order)
        _refuse_clashes([name for name in start.names if name], ())
        return _sums_of_sources(tally_sources(start, by, jobs, scheduler), order)
    layout = find_layout(unlabelled, order, correlated, observe)
    _refuse_clashes([names[n] for n in labels], layout.quantities)
    scanned = [n for n in _scanned_columns(names) if n not in labels]
    head, totals = TableHead(start, layout.positions, (*labels, *scanned)), CellTotals(layout)
    add_up = partial(_sum_piece, head, layout, len(scanned))
    with closing(parallel.ordered_map(add_up, start.pieces, jobs, scheduler)) as parts:
        for part in parts:
            totals.merge(part)
    label_names, mixed = [names[n] for n in labels], totals.mixed([names[n] for n in scanned])
    if mixed:
        totals.doubts.warnings["scan"] = (
            f"cells of several {' and '.join(map(_SCANNED.__getitem__, mixed))} are summed to one "
            f"fireball; `by={','.join([*label_names, *mixed])!r}` keeps them apart"
        )
    problems = {
        key: partial(totals.cumulants, key, charges) for key, charges in totals.problems().items()
    }
    keys, warnings = [*label_names, *layout.quantities], list(totals.doubts.warnings.values())
    return TableSums(keys, layout.results, problems, layout.count, warnings)


def _refuse_clashes(names: Sequence[str], quantities: Sequence[str]) -> None:
    for name in names:
        if name in quantities or long_column(name):
            raise InputError(f"the name {excerpt(name)} would pass for a column of the result")


def _sums_of_sources(found: SourceFile, order: int) -> TableSums:
    def cumulants(sources: Sources) -> list[Cumulants]:
        return [source_cumulants(sources, order)]

    quantities = next(iter(found.problems.values())).names
    count = comb(order + len(quantities), order)
    _enforce_sums(len(found.problems) * count)
    problems = {key: partial(cumulants, sources) for key, sources in found.problems.items()}
    return TableSums([*found.label_names, *quantities], ["kappa"], problems, count, found.warnings)


def _sum_piece(head: TableHead, layout: CellLayout, watched: int, piece: TextPiece) -> "CellTotals":
    block, totals = head.read(piece), CellTotals(layout)
    totals.doubts = block.doubts or Doubts()
    totals.add_block(block, watched)
    return totals


class CellTotals:
    """Sums over any number of cells, in memory that does not grow with that number."""

    def __init__(self, layout: CellLayout) -> None:
        self.layout = layout
        self.doubts = Doubts()
        self._sums: dict[tuple[RowLabels, Rational], Sums] = {}
        # Up to two of the values that each watched label has had.
        self._seen: dict[int, set[str]] = defaultdict(set)

    def add_block(self, block: NumberBlock, watched: int) -> None:
        """Check some cells, and add each to the problem that its labels name.

        The last `watched` labels separate no problems, but `mixed` tells whether they varied.
        """
        self._check(block)
        for position in range(-watched, 0):
            self._see(position, {labels[position] for labels in block.labels})
        own = [labels[:-watched] for labels in block.labels] if watched else block.labels
        place, size = self.layout.charge_column, len(block.columns[0])
        charges = repeat(Rational(0), size) if place is None else block.columns[place]
        groups = defaultdict(list)
        for row, key in enumerate(zip(own or repeat((), size), charges, strict=True)):
            groups[key].append(row)
        _enforce_sums(len(groups) * self.layout.count)
        for key, rows in groups.items():
            columns = [[column[row] for row in rows] for column in block.columns]
            for sums in self.layout.add_up(columns):
                self._add(key, sums)

    def merge(self, later: "CellTotals") -> None:
        """Take over the sums of cells that were added elsewhere."""
        self.doubts.merge(later.doubts)
        for position, values in later._seen.items():
            self._see(position, values)
        for key, sums in later._sums.items():
            self._add(key, sums)

    def mixed(self, names: Sequence[str]) -> list[str]:
        """Return those `names` of the watched labels that had more than one value."""
        return [name for n, name in enumerate(names, -len(names)) if len(self._seen[n]) > 1]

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

    def _see(self, position: int, values: set[str]) -> None:
        self._seen[position] = set(islice(self._seen[position] | values, 2))

    def _add(self, key: tuple[RowLabels, Rational], sums: Sums) -> None:
        total = self._sums[key] = _plus(self._sums.get(key), sums)
        _enforce_sums(len(self._sums) * self.layout.count)
        enforce_length(max(x.denominator.bit_length() for s in total.values() for x in s.values()))

    def _check(self, block: NumberBlock) -> None:
        for column in self.layout.probabilities:
            if wrong := block.first_outside(column, 0, 1):
                raise InputError(
                    f"{wrong.place}: a probability must lie in [0, 1], and this is {wrong.text}"
                )
        if not isinstance(self.layout, SpeciesCells):
            if wrong := block.first_outside(0, 0):
                raise InputError(
                    f"{wrong.place}: a volume must not be negative, and this is {wrong.text}"
                )
            return
        for column, name in zip(range(3, len(block.columns)), ("mean", "variance"), strict=False):
            if name not in self.doubts.warnings and (wrong := block.first_outside(column, 0)):
                self.doubts.warnings[name] = (
                    f"the {name} at {wrong.place} is negative, {wrong.text}; k1, k2, … are the "
                    "cumulants of a number of particles, and only the charge carries a sign"
                )


def _plus(earlier: Sums | None, later: Sums) -> Sums:
    if earlier is None:
        return later
    return {name: {n: x + later[name][n] for n, x in own.items()} for name, own in earlier.items()}


def _enforce_sums(count: int) -> None:
    limits.enforce("the number of sums to keep, over all problems and charges", count, MOST_SUMS)
