"""`samexact stability`."""

import click

from samexact import limits
from samexact.cli.inputs import covariance_option, input_options, run
from samexact.cli.results import Output, output_options
from samexact.errors import located
from samexact.io.growth_plot import draw_growth
from samexact.io.plots import draw_stability
from samexact.pipeline.settings import Settings
from samexact.pipeline.stability_rows import Stability, StabilityWithSingularity
from samexact.stability.precision import read_precision


@click.command("stability")
@input_options
@click.option(
    "--precision",
    default="double",
    metavar="LIST",
    help="Any of single, double, quadruple and numbers of bits, with commas. Default: double.",
)
@click.option("--want", type=int, metavar="D", help="Also find the bits that keep D digits.")
@click.option(
    "--singularity",
    is_flag=True,
    help="Also estimate the nearest singularity t0, from order 16 up. --plot then draws the growth "
    "of the cumulants against its prediction.",
)
@covariance_option
@output_options
def command(
    settings: Settings, precision: str, want: int | None, singularity: bool, output: Output
) -> None:
    """Measure what floating point keeps of FILE's results.

    For each cumulant: its condition number, which is the problem's share of any loss, and the
    digits that the paper's recursion and the plain partitions recursion really keep.

    \b
    samexact stability --example poisson --precision single,double --want 12
    samexact stability --example skellam --singularity --plot growth.png
    """
    with located("--precision"):
        precisions = tuple(dict.fromkeys(map(read_precision, precision.split(","))))
    if want is not None:
        limits.read_digits(want, "--want")
    if singularity:
        run(
            settings,
            StabilityWithSingularity((), precisions, want, output.digits),
            output,
            draw_growth,
        )
    else:
        run(settings, Stability((), precisions, want), output, draw_stability)
