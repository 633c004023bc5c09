"""Reading what the input options name: the file, its covariances, and the problems chosen."""

import warnings
from dataclasses import replace
from io import BytesIO
from typing import NamedTuple

from samexact.core.forms import form_with_columns
from samexact.core.propagation import Covariance
from samexact.errors import InputError, located
from samexact.examples import MEASURED_EXAMPLES
from samexact.io.dataset import Dataset
from samexact.io.reading import DataSource, read_covariance, read_dataset, warnings_kept
from samexact.io.reading.files import read_bytes, source_name
from samexact.io.reading.frames import DataFrameLike
from samexact.io.reading.measurements import MEASUREMENT_HEADER
from samexact.io.reading.names import CUMULANT_HEADER
from samexact.sweeps.options import InputOptions, with_source
from samexact.sweeps.selection import select


class FileInput(NamedTuple):
    """`options` include an example's own. `covariances` are by labels, or for all under ()."""

    dataset: Dataset
    options: InputOptions
    covariances: dict[tuple[str, ...], Covariance] | None


def read_input(options: InputOptions, guess_direction: bool = False) -> FileInput:
    """With `guess_direction`, the file decides what `options.measured` is."""
    if guess_direction:
        options = replace(options, measured=options.example in MEASURED_EXAMPLES)
    options, notes = with_source(options)
    source = options.file
    assert source is not None
    source = _rereadable(source, options.example and f"the example {options.example}")
    if guess_direction and options.example is None:
        dataset = _either_direction(source, options)
        options = replace(options, measured=form_with_columns(dataset.value_columns).is_inverse)
    else:
        dataset = _one_direction(source, options)
    with warnings_kept() as gathered:
        gathered += dataset.warnings
        covariances: dict[tuple[str, ...], Covariance] | None = None
        if options.covariance is not None:
            covariances = dict(read_covariance(options.covariance, dataset))
            # Only its name is needed from here on, and an open file could not be copied.
            options = replace(options, covariance=source_name(options.covariance))
        dataset = select(dataset, options.where)
    dataset = replace(dataset, notes=(*notes, *dataset.notes))
    return FileInput(dataset, replace(options, file=dataset.source), covariances)


def _rereadable(source: DataSource, name: str | None) -> DataSource:
    """A stream can be read only once. `name` takes the place of the source's own in messages."""
    if isinstance(source, DataFrameLike):
        return source
    name = name or source_name(source)
    with located(name):
        return _Rereadable(read_bytes(source), name)


def _one_direction(source: DataSource, options: InputOptions) -> Dataset:
    """If the file is meant for another command, the error says which."""
    try:
        dataset = _dataset(source, options, options.measured)
    except InputError as error:
        if _lacks_header(error) and _has_header(source, options, not options.measured):
            other = "correct" if options.measured else "uncorrect"
            raise InputError(f"{error}. This looks like a file for `samexact {other}`") from None
        raise
    is_one_count = tuple(dataset.value_columns) == ("kappa",) and len(dataset.quantities) == 1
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


def _either_direction(source: DataSource, options: InputOptions) -> Dataset:
    """As measurements, if the names of the columns say so."""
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
            if form_with_columns(dataset.value_columns).observed(len(dataset.quantities), [0]):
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
