"""Reading what the input options name: the file, its covariances, and the problems chosen."""

from dataclasses import replace
from typing import NamedTuple

from samexact.core.propagation import Covariance
from samexact.examples import MEASURED_EXAMPLES
from samexact.io.dataset import Dataset
from samexact.io.reading import read_covariance, warnings_kept
from samexact.io.reading.files import source_name
from samexact.sweeps.direction import read_as_told, read_by_header, rereadable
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
    source = rereadable(source, options.example and f"the example {options.example}")
    if guess_direction and options.example is None:
        dataset = read_by_header(source, options)
        options = replace(options, measured=dataset.form.is_inverse)
    else:
        dataset = read_as_told(source, options)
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
