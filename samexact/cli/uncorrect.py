"""`samexact uncorrect`."""

import click

from samexact.cli.inputs import (
    covariance_option,
    measurement_options,
    method_option,
    published_options,
    run,
)
from samexact.cli.results import Output, observable_options, output_options
from samexact.pipeline.observables import Wanted
from samexact.pipeline.rows import RowMaker
from samexact.pipeline.settings import Settings


@click.command("uncorrect")
@measurement_options
@click.option(
    "--fraction",
    metavar="Q",
    help="The share of the charge's carriers that is counted: 0.44 or 0.44(2). With --net a second "
    "may follow, for the antiparticles. A net number needs --net or --antiparticles too.",
)
@click.option(
    "--net",
    metavar="p,pbar",
    help="FILE holds the joint cumulants of these particles and antiparticles. Invert their net "
    "number.",
)
@click.option(
    "--antiparticles",
    metavar="R",
    help="FILE holds a net number, with R antiparticles to a particle: 0.03, 0.030(3) or the name "
    "of a column.",
)
@click.option(
    "--participants",
    metavar="K1,K2,...",
    help="Unfold a number of participants that has these cumulants, from the mean up.",
)
@published_options
@method_option
@covariance_option
@observable_options
@output_options
def command(settings: Settings, wanted: Wanted, output: Output) -> None:
    """Remove the effect of conservation from FILE's measurements.

    The result is the susceptibilities χ of a uniform system or, if FILE has a column out, the
    grand-canonical cumulants inside. FILE has one row per problem, with columns such as C2,C4 or
    C4/C2, or one row per cumulant, with the columns n,ce. It may be the output of correct.

    \b
    samexact uncorrect --example star-antiprotons --ratio 3/2 --ratio 4/2
    samexact uncorrect data.csv --alpha '0.20(2)' --fraction 0.44 --antiparticles 0.03
    """
    run(settings, RowMaker(wanted), output, passes_covariance=True)
