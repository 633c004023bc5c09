"""`samexact show`."""

from dataclasses import replace
from functools import partial

import click

from samexact.cli.inputs import (
    covariance_option,
    events_option,
    input_options,
    published_options,
    run,
)
from samexact.cli.results import Output, observable_options, output_options
from samexact.pipeline.observables import Wanted
from samexact.pipeline.rows import RowMaker
from samexact.pipeline.settings import Settings


@click.command("show")
@partial(input_options, measured=None)
@published_options
@covariance_option
@events_option
@observable_options
@output_options
def command(settings: Settings, events: str | None, wanted: Wanted, output: Output) -> None:
    """Print or draw the cumulants in FILE as they are, with no correction.

    FILE is what uncorrect reads, or the chi or kappa input of correct.

    \b
    samexact show --example lattice --ratio 4/2
    samexact show joint.csv --define net=p-pbar --observable 'net2/(p1+pbar1)'
    """
    settings = replace(settings, as_is=True)
    run(settings, RowMaker(wanted), output, events=events, passes_covariance=True)
