"""`samexact correct`."""

import click

from samexact.cli.inputs import covariance_option, events_option, input_options, method_option, run
from samexact.cli.results import Output, observable_options, output_options
from samexact.pipeline.observables import Wanted
from samexact.pipeline.rows import RowMaker
from samexact.pipeline.settings import Settings


@click.command("correct")
@input_options
@click.option(
    "--mu", metavar="X", help="First re-expand chi to this μ/T: 1, or 0:2:0.5. Needs --order."
)
@click.option(
    "--participants",
    metavar="K1,K2,...",
    help="Fold with a number of participants that has these cumulants, from the mean up.",
)
@method_option
@click.option("--finite-size", default=0, metavar="K", help="Add the first K terms in 1/V.")
@covariance_option
@events_option
@observable_options
@output_options
def command(settings: Settings, events: str | None, wanted: Wanted, output: Output) -> None:
    """Correct the cumulants in FILE for exact conservation.

    FILE is a text table or JSON, and - is standard input. It has one row per cumulant, with
    columns such as n,in,out, or one row per problem, with columns such as T,chi2,chi4.

    \b
    samexact correct --example poisson
    samexact correct --example net-protons --ratio p4/p2
    samexact correct --example lattice --alpha 0.2 --odd-zero --where T=155 --ratio 4/2
    """
    run(settings, RowMaker(wanted), output, events=events, passes_covariance=True)
