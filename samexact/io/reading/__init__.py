"""The one reader: a source → a `CellTable` of text → a `Dataset` of exact numbers.

docs/reference/input.md describes the formats. `files` chooses the reader of a format, and
each of those returns a `CellTable`. `long` and `wide` then give its columns their meaning.
"""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from samexact.core.forms import GENERAL
from samexact.errors import InputError, located
from samexact.io.dataset import Dataset, find_label, is_alpha
from samexact.io.reading.column_names import CUMULANT_HEADER, is_long, long_column
from samexact.io.reading.covariance import read_covariance
from samexact.io.reading.files import (
    DataFrameLike,
    DataSource,
    load,
    read_table,
    source_name,
    warnings_kept,
)
from samexact.io.reading.long import read_long
from samexact.io.reading.measurements import MEASUREMENT_HEADER, adopt_results, join_label_errors
from samexact.io.reading.table import CellTable, NoHeaderError
from samexact.io.reading.wide import read_wide

__all__ = ["DataSource", "collector_paused", "read_covariance", "read_dataset", "warnings_kept"]

_CELL_COLUMNS = frozenset(["charge", "acceptance", "fraction"])


def read_dataset(
    source: DataSource,
    *,
    by: Sequence[str] = (),
    columns: Sequence[str] = (),
    measured: bool | None = False,
    encoding: str | None = None,
    name: str | None = None,
    factorial: bool = False,
    uncertain_labels: Sequence[str] = (),
) -> Dataset:
    """Read the problems in a file.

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

    With `measured=None` the header decides, and `Dataset.form.is_inverse` tells how.

    `factorial` admits measurements with both C and κ; see `Dataset.written_as_kappa`. The values
    are not converted. `uncertain_labels` need no `by`, and like `alpha` they take the columns of
    their errors into their text, as in "0.03 ± 0.01".

    `encoding` is needed for a code page other than 1252. `name` stands for the source in messages.

    If reading fails, the warnings so far are issued as `SamexactWarning` before the error.

    >>> from io import StringIO
    >>> (record,) = read_dataset(StringIO("alpha,C4/C2\\n0.20(2),0.75(5)"), measured=True).records
    >>> record.labels, str(record.ratios[(4,), (2,)]), str(record.ratio_errors[(4,), (2,)])
    (('0.20(2)',), '3/4', '1/20')
    """
    name = name or source_name(source)
    with located(name), warnings_kept(name) as warnings, collector_paused():
        content = load(source, encoding, warnings)
        reader = _Reader(content, name, by, columns, factorial, uncertain_labels, warnings)
        return reader.by_header() if measured is None else reader.as_told(measured)


@dataclass(eq=False, repr=False)
class _Reader:
    """Reads a loaded file as the input of `correct`, or as measurements for `uncorrect`."""

    content: str | DataFrameLike
    name: str
    by: Sequence[str]
    columns: Sequence[str]
    factorial: bool
    uncertain_labels: Sequence[str]
    warnings: list[str]

    def __post_init__(self) -> None:
        self._warnings_of_loading = tuple(self.warnings)

    def as_told(self, measured: bool) -> Dataset:
        """Read in one direction. If the file is meant for another command, say which."""
        try:
            dataset = self._read(measured)
        except NoHeaderError as error:
            if not self._suits(not measured):
                raise
            if self.factorial:
                raise InputError(f"{error}. With `factorial`, write kappa as kappa_ce") from None
            other = "correct`" if measured else "uncorrect` or `samexact show`"
            raise InputError(f"{error}. This looks like a file for `samexact {other}") from None
        if _has_no_observable(dataset) and _CELL_COLUMNS.issubset(dataset.label_names):
            raise InputError("this is a table of cells; sum them with `samexact model fireball`")
        return dataset

    def by_header(self) -> Dataset:
        """Read as input of `correct`, or else as measurements. Names like k2 serve both."""
        try:
            dataset = self._read(measured=False)
        except InputError as forward:
            its_warnings = list(self.warnings)
            try:
                return self._read(measured=True)
            except InputError as backward:  # Report the fault of the reading that found a header.
                if isinstance(forward, NoHeaderError) and not isinstance(backward, NoHeaderError):
                    raise
            self.warnings[:] = its_warnings
            raise
        if not _has_no_observable(dataset):
            return dataset
        # The long form n,kappa can be shown as it is. Without a variance, κ may be the kurtosis.
        if (2,) in dataset.records[0].inputs["kappa"] and not self._suits(measured=True):
            return dataset
        return self._read(measured=True)

    def _suits(self, measured: bool) -> bool:
        """Whether the header is one for this direction. Faults below it do not count."""
        try:
            table = self._table(measured, [])
        except InputError as error:
            return not isinstance(error, NoHeaderError)
        if measured or "kappa" not in map(long_column, table.names):
            return True
        with suppress(InputError):  # A bare κ may be the kurtosis, so the rows have to decide.
            return not _has_no_observable(self._dataset(table, measured))
        return False

    def _read(self, measured: bool) -> Dataset:
        self.warnings[:] = self._warnings_of_loading
        return self._dataset(self._table(measured, self.warnings), measured)

    def _table(self, measured: bool, warnings: list[str]) -> CellTable:
        rule = MEASUREMENT_HEADER if measured else CUMULANT_HEADER
        rule = rule._replace(is_uncertain=self._is_uncertain)
        return read_table(self.content, rule, self.columns, warnings)

    def _is_uncertain(self, heading: str) -> bool:
        for name in self.uncertain_labels:
            with suppress(InputError):
                return find_label([heading], name) == 0
        return is_alpha(heading)

    def _dataset(self, table: CellTable, measured: bool) -> Dataset:
        table.source, table.factorial = self.name, self.factorial
        if measured:
            adopt_results(table)
        uncertain = list(map(table.position, self.uncertain_labels))
        alpha = [place for place, name in enumerate(table.names) if measured and is_alpha(name)]
        for place in (*alpha[:1], *uncertain):
            join_label_errors(table, place)
        table.named_labels = list(dict.fromkeys([*map(table.position, self.by), *uncertain]))
        others = [x for place, x in enumerate(table.names) if place not in table.named_labels]
        return (read_long if is_long(others, measured) else read_wide)(table, measured)


def _has_no_observable(dataset: Dataset) -> bool:
    """Whether the file has the general form with one quantity, which must be the conserved one."""
    return dataset.form is GENERAL and len(dataset.quantities) == 1


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause the garbage collector, whose search for cycles is slow and finds none in rows."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()
