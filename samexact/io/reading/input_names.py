"""The ways in which a row of a covariance file names its two inputs."""

import re
from collections.abc import Sequence

from samexact.core.problem import InputKey
from samexact.errors import InputError, excerpt, located
from samexact.indices import index_text
from samexact.io.dataset import RATIO, Dataset
from samexact.io.reading.measurements import ratio_sides
from samexact.io.reading.names import long_column, measured_name, wide_name
from samexact.io.reading.table import (
    CellRow,
    CellTable,
    HeaderRule,
    heads_remarks,
    require_distinct,
)
from samexact.io.reading.values import whole_value

_VALUE_NAMES = ("covariance", "cov")
_NAME_PAIRS = (("first", "second"), ("i", "j"))


def _is_keyword(name: str) -> bool:
    return name.lower() in (*_VALUE_NAMES, *(half for pair in _NAME_PAIRS for half in pair))


def _names_values(names: Sequence[str]) -> bool:
    return len(names) > 2 and any(name.lower() in _VALUE_NAMES for name in names)


def _names_input(cell: str) -> bool:
    return bool(wide_name(cell) or measured_name(cell) or re.match(r"[a-z]++[\[( ][0-9]", cell))


COVARIANCE_HEADER = HeaderRule(
    _is_keyword, _names_values, "expected first, second and covariance", is_entry=_names_input
)


class PairColumns:
    """Either `first` and `second`, or for each quantity n the two index columns n1 and n2.

    `value` is the position of the covariance, and `unused` those of the labels.
    """

    def __init__(self, table: CellTable, dataset: Dataset) -> None:
        self._table, self._dataset = table, dataset
        self._measured = dataset.form.is_inverse
        self._known: dict[tuple[str, ...], InputKey] = {}
        require_distinct([name for name in table.names if name])
        self.value = next(p for name in _VALUE_NAMES if (p := self._find(name)) is not None)
        self._halves = self._find_halves()
        taken = {self.value, *self._halves[0], *self._halves[1]}
        known = {name.lower() for name in dataset.label_names}
        taken |= {
            n for n, x in enumerate(table.names) if heads_remarks(x) and x.lower() not in known
        }
        self.unused = [n for n, name in enumerate(table.names) if name and n not in taken]

    def _find(self, *spellings: str) -> int | None:
        for names in (self._table.names, [name.lower() for name in self._table.names]):
            for spelling in (*spellings, *map(str.lower, spellings)):
                if spelling in names:
                    return names.index(spelling)
        return None

    def _find_halves(self) -> list[list[int]]:
        parts = list(self._dataset.quantities)
        if len(self._dataset.value_columns) > 1:
            parts.insert(0, "column")
        layouts = [[[self._find(name)] for name in pair] for pair in _NAME_PAIRS]
        layouts.append([[self._find(f"{p}{n}", f"{p}_{n}") for p in parts] for n in (1, 2)])
        for layout in layouts:
            halves = [[place for place in half if place is not None] for half in layout]
            if halves == layout:
                return halves
        numbered = ",".join(f"{part}{n}" for n in (1, 2) for part in parts)
        raise InputError(
            f"no columns name the pairs: expected first and second, or {excerpt(numbered, 80)}"
        )

    def pair(self, row: CellRow) -> tuple[InputKey, InputKey]:
        """The two inputs of a row, in a sequence that does not depend on how it lists them."""
        keys = []
        for half in self._halves:
            cells = tuple(row.cells[place] for place in half)
            if cells not in self._known:
                with located(self._table.place(row, half[0] if len(half) == 1 else None)):
                    self._known[cells] = self._input(cells)
            keys.append(self._known[cells])
        return min(keys), max(keys)

    def _input(self, cells: Sequence[str]) -> InputKey:
        key = self._by_name(cells[0]) if len(cells) == 1 else None
        if key := key or self._by_orders(cells):
            return key
        columns, quantities = self._dataset.value_columns, self._dataset.quantities
        names = "C4 or C4/C2" if self._measured else "chi4B or k2_in"
        example = f"{columns[0]}[{index_text((2,) + (0,) * (len(quantities) - 1))}]"
        raise InputError(
            f"{excerpt(' '.join(cells))} names no input of {self._dataset.source}; "
            f"write a name like {names}, or a value column and an index like {example}"
        )

    def _by_name(self, cell: str) -> InputKey | None:
        quantities = self._dataset.quantities
        if self._measured and (sides := ratio_sides(cell, quantities)):
            if not set().union(*sides) <= set(quantities):
                return None
            return RATIO, tuple(side.get(q, 0) for side in sides for q in quantities)
        name = (measured_name if self._measured else wide_name)(cell)
        if not name or name.divisor:
            return None
        orders = dict(name.orders)
        if "" in orders and len(quantities) == 1:
            return name.column, (orders[""],)
        if not set(orders) <= set(quantities):
            return None
        return name.column, tuple(orders.get(quantity, 0) for quantity in quantities)

    def _by_orders(self, cells: Sequence[str]) -> InputKey | None:
        """From `in[2,0]` or from cells of their own. The only value column may go unsaid."""
        parts, columns = list(cells), self._dataset.value_columns
        if len(cells) == 1:
            parts = re.findall(r"[^\s,;\[\]()]+", cells[0][:200])
        if parts and (found := long_column(parts[0], self._measured)):
            column, parts = found, parts[1:]
        elif len(columns) == 1:
            column = columns[0]
        else:
            return None
        index = tuple(order for order in map(whole_value, parts) if order is not None)
        return (
            (column, index) if len(index) == len(parts) == len(self._dataset.quantities) else None
        )
