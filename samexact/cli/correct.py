"""`samexact correct`."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import click

from samexact.cli.inputs import input_options
from samexact.cli.plotting import Picture, against_option
from samexact.cli.sweeping import run_sweep, sweep_options
from samexact.core.methods import METHODS
from samexact.io.plots import draw_results
from samexact.sweeps.correction_rows import Correction, parse_ratio
from samexact.sweeps.problems import InputOptions


@click.command("correct")
@input_options
@click.option(
    "--method", type=click.Choice(list(METHODS)), default="partitions", help="All agree exactly."
)
@click.option("--finite-size", default=0, metavar="K", help="Add the first K terms in 1/V.")
@click.option("--ratio", multiple=True, metavar="4/2", help="Print this ratio. Repeatable.")
@against_option
@sweep_options
def command(
    options: InputOptions,
    method: str,
    ratio: Sequence[str],
    picture: Picture | None,
    digits: int,
    **output: Any,
) -> None:
    """Correct the cumulants in FILE for exact conservation.

    FILE is a text table or JSON, and - is standard input. It has one row per cumulant, with
    columns such as n,in,out, or one row per problem, with columns such as T,chi2,chi4.

    \b
    samexact correct --example poisson
    samexact correct --example lattice --alpha 0.2 --missing-zero --ratio 4/2
    """
    task = Correction(method, tuple(map(parse_ratio, ratio)), digits)
    draw = partial(draw_results, against=picture.against if picture else None)
    run_sweep(options, task, draw, picture=picture, **output)
