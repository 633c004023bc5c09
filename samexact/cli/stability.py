"""`samexact stability`."""

from typing import Any

import click

from samexact import limits
from samexact.cli.inputs import input_options
from samexact.cli.sweeping import run_sweep, sweep_options
from samexact.errors import located
from samexact.io.growth_plot import draw_growth
from samexact.io.plots import draw_stability
from samexact.stability.precision import read_precision
from samexact.sweeps.options import InputOptions
from samexact.sweeps.singularity_rows import StabilityWithSingularity
from samexact.sweeps.stability_rows import Stability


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
@sweep_options
def command(
    options: InputOptions,
    precision: str,
    want: int | None,
    singularity: bool,
    digits: int,
    **output: Any,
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
    rows = StabilityWithSingularity if singularity else Stability
    task = rows(digits=digits, precisions=precisions, wanted_digits=want)
    run_sweep(options, task, draw_growth if singularity else draw_stability, **output)
