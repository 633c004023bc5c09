"""In the long form, tell the columns of orders from labels and remarks."""

import re
from collections.abc import Collection, Sequence

from samexact import limits
from samexact.errors import InputError, excerpt
from samexact.indices import Index
from samexact.io.dataset import is_alpha
from samexact.io.reading.table import EMPTY, CellTable, heads_remarks, listing
from samexact.io.reading.values import whole_value


class OrderColumns:
    """Sorts the columns at `places`, which hold neither values nor errors.

    `axes` hold orders, and `indices` has those of each row. `labels` separate problems without
    being named in `by`, and `remarks` are ignored.
    """

    def __init__(self, table: CellTable, places: Sequence[int]) -> None:
        self._table = table
        self._orders = {
            place: {cell: whole_value(cell) for cell in set(table.column(place))}
            for place in places
        }
        likely = [n for n in places if n in table.likely_labels or is_alpha(table.names[n])]
        others = [place for place in places if place not in likely]
        whole = [place for place in others if self._is_whole(place)]
        self.axes = self._with_likely_labels(whole, likely)
        self.labels = [place for place in likely if place not in self.axes]
        self.indices = self._indices(self.axes)
        self.remarks = [place for place in others if place not in whole]
        for place in self.remarks:
            if not self._holds_remarks(place):
                raise self._no_order(place)
            table.notes.append(f"column {excerpt(table.names[place])} holds text, and is ignored")
        if not self.axes:
            raise InputError("no column gives the order of each row; add or name one, such as n")
        limits.enforce("the number of quantities", len(self.axes), limits.QUANTITIES)
        self._require_quantities()

    def _is_whole(self, place: int) -> bool:
        return None not in self._orders[place].values()

    def _indices(self, axes: Sequence[int]) -> list[Index]:
        columns = [map(self._orders[n].__getitem__, self._table.column(n)) for n in axes]
        shared: dict[Index, Index] = {}  # A sweep repeats its indices.
        return [shared.setdefault(index, index) for index in zip(*columns, strict=True)]

    def _with_likely_labels(self, axes: list[int], likely: list[int]) -> list[int]:
        """The axes, with as many of the last `likely` labels as turn out to be quantities."""
        able = [n for n in likely if self._is_whole(n) and {1, 2} & set(self._orders[n].values())]
        for start in range(max(len(able) - limits.QUANTITIES - 1, 0), len(able)):
            trial = sorted([*axes, *able[start:]])
            if not _without_variance(set(self._indices(trial))):
                return trial
        return axes

    def _holds_remarks(self, place: int) -> bool:
        """Text is a label if each of its values has a variance, and so could be a problem."""
        if heads_remarks(self._table.names[place]):
            return True
        texts = self._orders[place].keys() - EMPTY
        if not self.axes or any(re.fullmatch(r"[-+−0-9.,/()eEdD% ]++", cell) for cell in texts):
            return False
        rows = zip(self._table.column(place), self.indices, strict=True)
        return not texts or self._orders[place].keys() != {x for x, n in rows if sum(n) == 2}

    def _no_order(self, place: int) -> InputError:
        table = self._table
        row = next(row for row in table.rows if self._orders[place][row.cells[place]] is None)
        return InputError(
            f"{table.place(row, place)}: {excerpt(row.cells[place])} is not an order, which is "
            f"a whole number; if the column is a label, {by_advice(table, [place])}"
        )

    def _require_quantities(self) -> None:
        """Refuse to take a label that holds whole numbers, such as T = 150, for an index."""
        indices = set(self.indices)
        if not (suspects := _without_variance(indices)):
            return
        # Beside a label that is never zero, no column has a variance of its own. So name the
        # columns whose values are unlike orders: never 2, always the same, or large.
        seen = {n: {index[n] for index in indices} for n in suspects}
        unlike = [n for n in suspects if 2 not in seen[n] or len(seen[n]) == 1 or max(seen[n]) > 40]
        places = [self.axes[n] for n in unlike or suspects]
        names = listing([self._table.names[place] for place in places])
        raise InputError(
            f"no row holds a mean or a variance of {names} alone, as one would for a quantity; "
            f"if a column is a label, {by_advice(self._table, places if unlike else places[:1])}"
        )


def _without_variance(indices: Collection[Index]) -> list[int]:
    """The entries of the index that have neither a mean nor a variance of their own.

    A quantity has a row in which its order is 1 or 2 and the others are 0. A label has none,
    since that row would be of order 0.
    """
    size = len(next(iter(indices)))
    own = {index.index(max(index)) for index in indices if 0 < max(index) == sum(index) <= 2}
    return [n for n in range(size) if n not in own and size > 1]


def by_advice(table: CellTable, places: Sequence[int]) -> str:
    names = ",".join(table.names[n] for n in dict.fromkeys([*table.named_labels, *places]))
    return f"name it with `by`, as in `by={excerpt(names)}`"
