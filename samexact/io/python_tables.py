"""Read long tables from Python objects: columns, rows, NumPy arrays and DataFrames."""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Sized
from functools import partial
from itertools import chain, islice, repeat
from typing import Any, NamedTuple

from samexact.errors import InputError, SamexactError, excerpt, relocated
from samexact.io.streaming import NumberBlock, plain_decimals
from samexact.numbers import Number
from samexact.numbers.conversion import is_sequence, number_text, read_rational

# Long enough to hide the cost of a block, short enough to stay in the cache.
BLOCK_ROWS = 2000

# Some rows, as one list of the user's own entries for each column.
RawBlock = list[list[Any]]


class PythonTable(NamedTuple):
    """The `names` of the columns, and `raw`, which yields those at some positions in blocks.

    Messages call a row by `word` and a column by `column_word`, and number the rows from `first`.
    A histogram has its numbers of events in the column at `counts`.
    """

    names: list[str]
    raw: Callable[[Sequence[int]], Iterable[RawBlock]]
    word: str
    column_word: str = "column"
    first: int = 1
    counts: int | None = None

    def blocks(self, values: Sequence[int], labels: Sequence[int] = ()) -> Iterator[NumberBlock]:
        """Yield the columns at `values` as exact numbers, and those at `labels` as text."""
        start = self.first
        for block in self.raw([*values, *labels]):

            def place(row: int, column: int, start: int = start) -> str:
                name = excerpt(self.names[(*values, *labels)[column]])
                return f"{self.word} {start + row}, {self.column_word} {name}"

            exact = [_exact(block[n], n, place) for n in range(len(values))]
            texts = (map(number_text, column) for column in block[len(values) :])
            yield NumberBlock(exact, place, list(zip(*texts, strict=True)))
            start += len(block[0])


def python_table(
    given: Any, word: str, name_columns: Callable[[int], Iterable[Any]]
) -> PythonTable:
    """Recognise a table. `name_columns(count)` names the columns of one that has no names."""
    if (columns := named_columns(given, name_columns)) is not None:
        return table_of_columns(columns, word)
    rows = iter(given) if is_sequence(given) else iter([given])
    if (first := next(rows, None)) is None:
        raise InputError(f"there are no {word}s")
    keys = list(_as_row(first, word, 1))
    return PythonTable(
        list(map(str, keys)), partial(_blocks_of_rows, chain([first], rows), keys, word), word
    )


def named_columns(
    given: Any, name_columns: Callable[[int], Iterable[Any]]
) -> list[tuple[Any, Any]] | None:
    """List the names and the columns, or return None if the table is stored by row."""
    if hasattr(given, "items"):
        return list(given.items())
    if fields := getattr(getattr(given, "dtype", None), "names", None):
        return [(name, given[name]) for name in fields]
    if getattr(given, "ndim", None) == 2:
        return list(zip(name_columns(given.shape[1]), given.T, strict=False))
    return None


def table_of_columns(columns: Sequence[tuple[Any, Any]], word: str) -> PythonTable:
    names = [str(name) for name, _ in columns]
    return PythonTable(names, lambda at: blocks_of_columns([columns[n] for n in at], word), word)


def blocks_of_columns(columns: Sequence[tuple[Any, Any]], word: str) -> Iterator[RawBlock]:
    """Cut columns into blocks. A single number stands for a column of that value."""
    if "pandas" in sys.modules:
        from samexact.vectorized.operands import common_index

        common_index({excerpt(name): column for name, column in columns})
    lengths, entries = {}, list[Iterator[Any]]()
    for name, column in columns:
        if not is_sequence(column):
            entries.append(repeat(column))
            continue
        if isinstance(column, set | frozenset):
            raise InputError(f"column {excerpt(name)} is a set, which has no order")
        listed: Any = column if isinstance(column, Sized) else list(column)
        lengths[name] = len(listed)
        entries.append(_entries(listed))
    if len(set(lengths.values())) > 1:
        short, long = (extreme(lengths, key=lambda name: lengths[name]) for extreme in (min, max))
        raise InputError(
            f"column {excerpt(short)} has {lengths[short]} entries, "
            f"and column {excerpt(long)} has {lengths[long]}"
        )
    if not (count := max(lengths.values(), default=1)):
        raise InputError(f"there are no {word}s")
    for start in range(0, count, BLOCK_ROWS):
        yield [list(islice(column, min(BLOCK_ROWS, count - start))) for column in entries]


def _entries(column: Any) -> Iterator[Any]:
    """Iterate over a column. An array gives Python's own numbers where they print the same."""
    array = column.to_numpy() if hasattr(column, "to_numpy") else column
    dtype = getattr(array, "dtype", None)
    if getattr(dtype, "kind", "") not in ("i", "u") and dtype != "float64":
        return chain(array)
    starts = range(0, len(array), BLOCK_ROWS)
    return chain.from_iterable(array[n : n + BLOCK_ROWS].tolist() for n in starts)


def _blocks_of_rows(
    rows: Iterable[Any], keys: Sequence[Any], word: str, positions: Sequence[int]
) -> Iterator[RawBlock]:
    wanted = [keys[n] for n in positions]

    def entries(number: int, given: Any) -> list[Any]:
        row = _as_row(given, word, number)
        if absent := [key for key in wanted if key not in row]:
            raise InputError(f"{word} {number} has no {excerpt(absent[0])}")
        return [row[key] for key in wanted]

    listed = (entries(number, row) for number, row in enumerate(rows, start=1))
    while block := list(islice(listed, BLOCK_ROWS)):
        yield list(map(list, zip(*block, strict=True)))


def _as_row(row: Any, word: str, number: int) -> Mapping[Any, Any]:
    if isinstance(row, Mapping):
        return row
    if hasattr(row, "_asdict"):
        return dict(row._asdict())
    raise InputError(
        f"{word} {number} must be a mapping from each column's name to its value, "
        f"not {excerpt(row)}"
    )


def _exact(values: list[Any], column: int, place: Callable[[int, int], str]) -> list[Number]:
    """Convert a column to integers or rationals. A float stands for the decimal that it prints."""
    kinds = set(map(type, values))
    if kinds == {int}:
        return values
    printed: Callable[[Any], str] | None = str if kinds <= {float, str} else None
    if (numpy := sys.modules.get("numpy")) and kinds <= {numpy.float32, numpy.float64}:
        printed = partial(numpy.format_float_scientific, trim="-")  # It ignores print options.
    if printed and (found := plain_decimals(list(map(printed, values)))):
        return found
    exact = []
    for row, value in enumerate(values):
        try:
            exact.append(read_rational(value))
        except SamexactError as error:
            raise relocated(error, place(row, column)) from None
    return exact
