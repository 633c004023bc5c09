"""`samexact correct`."""

from typing import Any

import click

from samexact.cli.inputs import input_options
from samexact.cli.plotting import Picture, against_option
from samexact.cli.sweeping import method_option, ratio_option, run_sweep, sweep_options
from samexact.sweeps.correction_rows import Correction
from samexact.sweeps.options import InputOptions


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
@ratio_option
@against_option
@sweep_options
def command(
    options: InputOptions,
    method: str,
    ratio: tuple[str, ...],
    picture: Picture | None,
    digits: int,
    **output: Any,
) -> None:
    """Correct the cumulants in FILE for exact conservation.

    FILE is a text table or JSON, and - is standard input. It has one row per cumulant, with
    columns such as n,in,out, or one row per problem, with columns such as T,chi2,chi4.

    \b
    samexact correct --example poisson
    samexact correct --example net-protons --ratio p4/p2
    samexact correct --example lattice --alpha 0.2 --odd-zero --where T=155 --ratio 4/2
    """
    run_sweep(options, Correction(method, ratio, digits), picture=picture, **output)
