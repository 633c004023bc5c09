"""`samexact stability`."""

import click

from samexact import limits
from samexact.cli.common import note
from samexact.cli.inputs import covariance_option, input_options, run
from samexact.cli.results import Output, output_options
from samexact.errors import InputError, located
from samexact.io.growth_plot import draw_growth
from samexact.io.plots import draw_stability
from samexact.pipeline.settings import Settings
from samexact.pipeline.stability_rows import Stability, StabilitySummary, StabilityWithSingularity
from samexact.stability.precision import read_precision


@click.command("stability")
@input_options
@click.option(
    "--precision",
    metavar="LIST",
    help="Any of single, double, long-double, quadruple and numbers of bits, with commas. Default: "
    "double, and for --summary also long-double and quadruple.",
)
@click.option(
    "--summary",
    type=int,
    metavar="D",
    help="Print only the first order at which each recursion keeps fewer than D digits.",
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
    settings: Settings,
    precision: str | None,
    summary: int | None,
    want: int | None,
    singularity: bool,
    output: Output,
) -> None:
    """Measure what floating point keeps of FILE's results.

    For each cumulant: its condition number, which is the problem's share of any loss, and the
    digits that the paper's recursion and the plain partitions recursion really keep.

    \b
    samexact stability --example poisson --precision single,double --want 12
    samexact stability --example skellam --summary 6 --format latex
    samexact stability --example skellam --singularity --plot growth.png
    """
    if precision is None:
        precision = "double" if summary is None else "double,long-double,quadruple"
    with located("--precision"):
        precisions = tuple(dict.fromkeys(map(read_precision, precision.split(","))))
    if "float128" in precision.lower():
        note("float128 is read as quadruple; what NumPy calls so on x86 is long-double")
    if want is not None:
        limits.read_digits(want, "--want")
    if summary is not None:
        if want is not None or singularity or output.plot is not None:
            raise InputError("--summary goes with none of --want, --singularity and --plot")
        least = limits.read_digits(summary, "--summary")
        run(settings, StabilitySummary(precisions=precisions, least_digits=least), output)
    elif singularity:
        rows = StabilityWithSingularity(
            precisions=precisions, wanted_digits=want, digits=output.digits
        )
        run(settings, rows, output, draw_growth)
    else:
        run(settings, Stability(precisions=precisions, wanted_digits=want), output, draw_stability)
