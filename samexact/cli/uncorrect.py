"""`samexact uncorrect`."""

import click

from samexact.cli.inputs import covariance_option, measurement_options, method_option, run
from samexact.cli.results import Output, observable_options, output_options
from samexact.pipeline.rows import RowMaker
from samexact.pipeline.settings import Settings


@click.command("uncorrect")
@measurement_options
@click.option(
    "--fraction",
    metavar="Q",
    help="The share of the charge's carriers that is counted: 0.44 or 0.44(2). Not for a net "
    "number, unless antiparticles are negligible.",
)
@click.option(
    "--participants",
    metavar="K1,K2,...",
    help="Unfold a number of participants that has these cumulants, from the mean up.",
)
@click.option("--from-ratios", is_flag=True, help="Use the file's ratios and not its cumulants.")
@method_option
@covariance_option
@observable_options
@output_options
def command(settings: Settings, ratio: tuple[str, ...], output: Output) -> None:
    """Remove the effect of conservation from FILE's measurements.

    The result is the susceptibilities χ of a uniform system or, if FILE has a column out, the
    grand-canonical cumulants inside. FILE has one row per problem, with columns such as C2,C4 or
    C4/C2, or one row per cumulant, with the columns n,ce. It may be the output of correct.

    \b
    samexact uncorrect --example star --ratio 3/2 --ratio 4/2
    samexact uncorrect data.csv --alpha '0.20(2)' --fraction 0.44
    """
    run(settings, RowMaker(ratio), output)
