"""Cells from Python objects: columns, rows, NumPy arrays and DataFrames."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Sized
from itertools import chain, islice, repeat
from numbers import Real
from typing import Any

from samexact.errors import InputError, SamexactError, excerpt, relocated
from samexact.io.streaming import NumberBlock, plain_decimals
from samexact.models.fireball.layout import SPECIES_COLUMNS, CellLayout, FindLayout
from samexact.numbers import Rational
from samexact.numbers.conversion import is_sequence, read_rational

# Long enough to hide the cost of a block, short enough to stay in the cache.
BLOCK_ROWS = 2000


def python_blocks(cells: Any, find: FindLayout) -> tuple[CellLayout, Iterator[NumberBlock]]:
    """Return the layout of `cells`, and their exact values block by block."""
    columns = _named_columns(cells)
    if columns is not None:
        names = [str(name) for name, _ in columns]
        layout = find(names)
        raw = _blocks_of_columns([columns[place] for place in layout.positions])
    else:
        rows = iter(cells) if is_sequence(cells) else iter([cells])
        if (first := next(rows, None)) is None:
            raise InputError("there are no cells")
        keys = list(_as_row(first, 1))
        names = list(map(str, keys))
        layout = find(names)
        raw = _blocks_of_rows(chain([first], rows), [keys[place] for place in layout.positions])
    return layout, _exact_blocks(raw, [names[place] for place in layout.positions])


def _named_columns(cells: Any) -> list[tuple[Any, Any]] | None:
    """List the names and the columns, or return None if the cells are stored by row."""
    if hasattr(cells, "items"):
        return list(cells.items())
    if fields := getattr(getattr(cells, "dtype", None), "names", None):
        return [(name, cells[name]) for name in fields]
    if getattr(cells, "ndim", None) == 2:
        names = [*SPECIES_COLUMNS, *(f"k{n}" for n in range(1, cells.shape[1]))]
        return list(zip(names, cells.T, strict=False))
    return None


def _blocks_of_columns(columns: Sequence[tuple[Any, Any]]) -> Iterator[list[list[Any]]]:
    """Cut columns into blocks. A single number stands for a column of that value."""
    lengths, entries = {}, []
    for name, column in columns:
        if not is_sequence(column):
            entries.append(repeat(column))
            continue
        if isinstance(column, set | frozenset):
            raise InputError(f"column {excerpt(name)} is a set, which has no order")
        listed: Any = column if isinstance(column, Sized) else list(column)
        lengths[name] = len(listed)
        # A Series would hand out its float32 as doubles, which print with more digits.
        entries.append(iter(listed.to_numpy() if hasattr(listed, "to_numpy") else listed))
    if len(set(lengths.values())) > 1:
        short, long = (extreme(lengths, key=lambda name: lengths[name]) for extreme in (min, max))
        raise InputError(
            f"column {excerpt(short)} has {lengths[short]} entries, "
            f"and column {excerpt(long)} has {lengths[long]}"
        )
    if not (count := max(lengths.values(), default=1)):
        raise InputError("there are no cells")
    for start in range(0, count, BLOCK_ROWS):
        yield [list(islice(column, min(BLOCK_ROWS, count - start))) for column in entries]


def _blocks_of_rows(rows: Iterable[Any], keys: Sequence[Any]) -> Iterator[list[list[Any]]]:
    def entries(number: int, row: Mapping[Any, Any]) -> list[Any]:
        if absent := [key for key in keys if key not in row]:
            raise InputError(f"cell {number} has no {excerpt(absent[0])}")
        return [row[key] for key in keys]

    listed = (entries(number, _as_row(row, number)) for number, row in enumerate(rows, start=1))
    while block := list(islice(listed, BLOCK_ROWS)):
        yield list(map(list, zip(*block, strict=True)))


def _as_row(row: Any, number: int) -> Mapping[Any, Any]:
    if isinstance(row, Mapping):
        return row
    if hasattr(row, "_asdict"):
        return dict(row._asdict())
    raise InputError(
        f"cell {number} must be a mapping such as {{'charge': 1, 'acceptance': 0.2, "
        f"'fraction': 0.4, 'k1': 5}}, not {excerpt(row)}"
    )


def _exact_blocks(raw: Iterable[list[list[Any]]], names: Sequence[str]) -> Iterator[NumberBlock]:
    before = 0
    for block in raw:

        def place(row: int, column: int, before: int = before) -> str:
            return f"cell {before + row + 1}, column {excerpt(names[column])}"

        yield NumberBlock([_exact(values, n, place) for n, values in enumerate(block)], place)
        before += len(block[0])


def _exact(values: list[Any], column: int, place: Callable[[int, int], str]) -> list[Rational]:
    # A float stands for the decimal that it prints as.
    printed = all(
        kind in (float, str) or (kind.__module__ == "numpy" and issubclass(kind, Real))
        for kind in set(map(type, values))
    )
    if printed and (found := plain_decimals(list(map(str, values)))):
        return found
    exact = []
    for row, value in enumerate(values):
        try:
            exact.append(read_rational(value))
        except SamexactError as error:
            raise relocated(error, place(row, column)) from None
    return exact
