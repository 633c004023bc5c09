"""The one reader: a source → a `CellTable` of text → a `Dataset` of exact numbers.

docs/reference/input.md describes the formats. `files` chooses the reader of a format, and
each of those returns a `CellTable`. `long` and `wide` then give its columns their meaning.
"""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from samexact.errors import located
from samexact.io.dataset import Dataset
from samexact.io.reading.covariance import read_covariance
from samexact.io.reading.files import DataSource, read_table, source_name, warnings_kept
from samexact.io.reading.long import read_long
from samexact.io.reading.measurements import MEASUREMENT_HEADER, adopt_results, join_alpha_error
from samexact.io.reading.names import CUMULANT_HEADER, is_long
from samexact.io.reading.table import CellTable
from samexact.io.reading.wide import read_wide

__all__ = ["DataSource", "read_covariance", "read_dataset", "warnings_kept"]


def read_dataset(
    source: DataSource,
    *,
    by: Sequence[str] = (),
    columns: Sequence[str] = (),
    measured: bool = False,
) -> Dataset:
    """The problems in a file.

    Text, JSON and HEPData's YAML and CSV are told apart by their content.

    `source` is a path, "-" for standard input, an open text or binary file, or a pandas DataFrame.
    In a frame a float stands for the decimal that it prints as, NaN is an empty cell, and a named
    index is a label, unless it holds the orders of a long table.

    `by` names the label columns of a long file, and `columns` replaces the file's own headings.
    A column `alpha` is a label without `by` (see `Dataset.alpha_position`), unless it holds the
    orders of a quantity of that name.

    With `measured`, the values are cumulants under conservation, and go to the column "ce":

    - long, under `ce`, with or without `out`; a column `ratio` may take the place of the orders;
    - wide, under C2, K2, kappa2 or k2, with ratios under C4/C2, Sσ or κσ², and `out` under k2_out;
    - the CSV or JSON that `correct` wrote, whose labels need no `by`.

    The one quantity of C2 or of the ratio 4/2 is called n. Those of a ratio like 0,4/0,2 are called
    n1, n2, …, unless the file names them.

    If reading fails, the warnings so far are issued as `SamexactWarning` before the error.

    >>> from io import StringIO
    >>> (record,) = read_dataset(StringIO("alpha,C4/C2\\n0.20(2),0.75(5)"), measured=True).records
    >>> record.labels, str(record.ratios[(4,), (2,)]), str(record.ratio_errors[(4,), (2,)])
    (('0.20(2)',), '3/4', '1/20')
    """
    name = source_name(source)
    with located(name), warnings_kept(name) as warnings, _collector_paused():
        rule = MEASUREMENT_HEADER if measured else CUMULANT_HEADER
        return _dataset(read_table(source, rule, columns, warnings), name, by, measured)


def _dataset(table: CellTable, source: str, by: Sequence[str], measured: bool) -> Dataset:
    if measured:
        adopt_results(table)
        join_alpha_error(table)
    table.named_labels = labels = list(dict.fromkeys(map(table.position, by)))
    others = [heading for place, heading in enumerate(table.names) if place not in labels]
    read = read_long if is_long(others, measured) else read_wide
    return read(table, labels, source, measured)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Rows form no reference cycles, and the garbage collector's search for them is slow."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()
