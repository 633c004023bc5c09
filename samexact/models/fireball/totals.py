"""The running sums over cells, kept apart by problem and by charge."""

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from itertools import repeat

from samexact.arguments import shown
from samexact.cumulants import Cumulants
from samexact.errors import InputError
from samexact.models.fireball.columns import CellBlock
from samexact.models.fireball.layout import CellLayout
from samexact.models.fireball.limits import enforce_length, enforce_sums
from samexact.models.fireball.species_cells import SpeciesCells, Sums
from samexact.numbers import Rational
from samexact.numbers.conversion import to_fraction
from samexact.numbers.rounding import shortest_text

Labels = tuple[str, ...]


class CellTotals:
    """Sums over any number of cells, in memory that does not grow with that number."""

    def __init__(self, layout: CellLayout) -> None:
        self.layout = layout
        self.warnings: dict[str, str] = {}  # The first of each kind.
        self._sums: dict[tuple[Labels, Rational], Sums] = {}

    def add_block(self, block: CellBlock, labels: Sequence[Labels] | None = None) -> None:
        """Check and add some cells. `labels` says to which problem each belongs."""
        self._check(block)
        place, size = self.layout.charge_column, len(block.columns[0])
        charges = repeat(Rational(0), size) if place is None else block.columns[place]
        groups = defaultdict(list)
        for row, key in enumerate(zip(labels or repeat((), size), charges, strict=True)):
            groups[key].append(row)
        enforce_sums(len(groups) * self.layout.count)
        for key, rows in groups.items():
            columns = [[column[row] for row in rows] for column in block.columns]
            for sums in self.layout.add_up(columns):
                self._add(key, sums)

    def merge(self, later: "CellTotals") -> None:
        """Take over the sums of cells that were added elsewhere."""
        self.warnings = later.warnings | self.warnings
        for key, sums in later._sums.items():
            self._add(key, sums)

    def problems(self) -> dict[Labels, list[Rational]]:
        """The charges that each problem has, in the order of first appearance."""
        charges = defaultdict(list)
        for labels, charge in self._sums:
            charges[labels].append(charge)
        return charges

    def cumulants(self, labels: Labels, charges: Sequence[Rational]) -> list[Cumulants]:
        """Those of one of `problems`, for each of the layout's `results`."""
        sums = reduce(_plus, (self.layout.expand(self._sums[labels, x], x) for x in charges))
        return [
            Cumulants(
                {index: to_fraction(value) for index, value in sums[result].items()},
                names=self.layout.quantities,
            )
            for result in self.layout.results
        ]

    def _add(self, key: tuple[Labels, Rational], sums: Sums) -> None:
        total = self._sums[key] = _plus(self._sums.get(key), sums)
        enforce_sums(len(self._sums) * self.layout.count)
        enforce_length(max(x.denominator.bit_length() for s in total.values() for x in s.values()))

    def _check(self, block: CellBlock) -> None:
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
            if name not in self.warnings and min(block.columns[column]) < 0:
                place, text = entry(column, next(x for x in block.columns[column] if x < 0))
                self.warnings[name] = (
                    f"the {name} at {place} is negative, {text}; k1, k2, … are the cumulants of a "
                    "number of particles, and only the charge carries a sign"
                )


def _plus(earlier: Sums | None, later: Sums) -> Sums:
    if earlier is None:
        return later
    return {name: {n: x + later[name][n] for n, x in own.items()} for name, own in earlier.items()}
