"""`samexact correct`."""

from collections.abc import Sequence
from typing import Any

import click

from samexact.cli.inputs import input_options
from samexact.cli.sweeping import run_sweep, sweep_options
from samexact.core.methods import METHODS
from samexact.errors import InputError
from samexact.io.sheet import Block, Sheet
from samexact.sweeps.correction_rows import Correction, parse_ratio
from samexact.sweeps.problems import InputOptions


@click.command("correct")
@input_options
@click.option(
    "--method", type=click.Choice(list(METHODS)), default="partitions", help="All agree exactly."
)
@click.option("--finite-size", default=0, metavar="K", help="Add the first K terms in 1/V.")
@click.option("--ratio", multiple=True, metavar="4/2", help="Print this ratio. Repeatable.")
@click.option("--against", metavar="LABEL", help="The horizontal axis of --plot: a label or alpha.")
@sweep_options
def command(
    options: InputOptions,
    method: str,
    ratio: Sequence[str],
    against: str | None,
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
    if against is not None and output["plot"] is None:
        raise InputError("--against acts on the picture, so it needs --plot")

    def draw(figure: Any, sheet: Sheet, blocks: Sequence[Block]) -> None:
        from samexact.io.plots import draw_results

        draw_results(figure, sheet, blocks, against)

    run_sweep(options, Correction(method, tuple(map(parse_ratio, ratio)), digits), draw, **output)
