"""The one reader: bytes → text → a `Table` of cells → a `Dataset` of exact numbers."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from samexact.errors import located
from samexact.io.dataset import Dataset
from samexact.io.reading.covariance import read_covariance
from samexact.io.reading.files import read_table, source_name
from samexact.io.reading.long import read_long
from samexact.io.reading.names import CUMULANT_HEADER, is_long
from samexact.io.reading.wide import read_wide

__all__ = ["read_covariance", "read_dataset"]


def read_dataset(
    path: str | Path, *, by: Sequence[str] = (), columns: Sequence[str] = ()
) -> Dataset:
    """The problems in a file, or on standard input if `path` is "-".

    `by` names the label columns of a long file, and `columns` those of a file without a header.
    """
    source = source_name(path)
    with located(source), _collector_paused():
        table = read_table(path, CUMULANT_HEADER, columns)
        labels = list(dict.fromkeys(map(table.position, by)))
        others = [name for place, name in enumerate(table.names) if place not in labels]
        return (read_long if is_long(others) else read_wide)(table, labels, source)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Rows form no cycles, and searching them for some makes a long file slower per row."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()
