"""Whether a file holds input for `correct`, or measurements for `uncorrect`."""

import warnings
from io import BytesIO

from samexact.core.forms import GENERAL
from samexact.errors import InputError, located
from samexact.io.dataset import Dataset
from samexact.io.decoding import read_bytes
from samexact.io.reading import DataSource, read_dataset
from samexact.io.reading.column_names import CUMULANT_HEADER
from samexact.io.reading.files import DataFrameLike, source_name
from samexact.io.reading.measurements import MEASUREMENT_HEADER
from samexact.sweeps.options import InputOptions


def rereadable(source: DataSource, name: str | None = None) -> DataSource:
    """The source in memory, since a stream can be read only once. `name` is for messages."""
    if isinstance(source, DataFrameLike | _Rereadable):
        return source
    name = name or source_name(source)
    with located(name):
        return _Rereadable(read_bytes(source), name)


def read_as_told(source: DataSource, options: InputOptions) -> Dataset:
    """If the file is meant for another command, the error says which."""
    try:
        dataset = _dataset(source, options, options.measured)
    except InputError as error:
        if _lacks_header(error) and _has_header(source, options, not options.measured):
            other = "correct" if options.measured else "uncorrect"
            raise InputError(f"{error}. This looks like a file for `samexact {other}`") from None
        raise
    is_one_count = dataset.form is GENERAL and len(dataset.quantities) == 1
    if is_one_count and {"charge", "acceptance", "fraction"} <= set(dataset.label_names):
        raise InputError(
            f"{dataset.source}: this is a table of cells; sum them with `samexact model fireball`"
        )
    return dataset


def _lacks_header(error: InputError) -> bool:
    return any(rule.advice in str(error) for rule in (CUMULANT_HEADER, MEASUREMENT_HEADER))


def _has_header(source: DataSource, options: InputOptions, measured: bool) -> bool:
    with warnings.catch_warnings(action="ignore"):
        try:
            _dataset(source, options, measured)
        except InputError as error:
            return not _lacks_header(error)
    return True


def read_by_header(source: DataSource, options: InputOptions) -> Dataset:
    """The file as input of `correct`, or as measurements if the names of its columns say so."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # A reading that fails for good is repeated below.
        try:
            dataset = _dataset(source, options, measured=False)
        except InputError as forward:
            try:
                return _dataset(source, options, measured=True)
            except InputError as backward:  # Report the fault of the reader that knew the header.
                measured = _lacks_header(forward) and not _lacks_header(backward)
        else:
            # Names like k2 serve both. With one quantity the general form has no observable.
            if dataset.form.observed(len(dataset.quantities), [0]):
                return dataset
            measured = True
    return _dataset(source, options, measured)


def _dataset(source: DataSource, options: InputOptions, measured: bool) -> Dataset:
    if isinstance(source, _Rereadable):
        source.seek(0)
    return read_dataset(source, by=options.by, columns=options.columns, measured=measured)


class _Rereadable(BytesIO):
    def __init__(self, content: bytes, name: str) -> None:
        super().__init__(content)
        self.name = name
