"""`samexact uncorrect`."""

from typing import Any

import click

from samexact.cli.inputs import measurement_options
from samexact.cli.plotting import Picture, against_option
from samexact.cli.sweeping import method_option, ratio_option, run_sweep, sweep_options
from samexact.sweeps.correction_rows import Correction
from samexact.sweeps.options import InputOptions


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
    """Remove the effect of conservation from FILE's measurements.

    The result is the susceptibilities χ of a uniform system or, if FILE has a column out, the
    grand-canonical cumulants inside. FILE has one row per problem, with columns such as C2,C4 or
    C4/C2, or one row per cumulant, with the columns n,ce. It may be the output of correct.

    \b
    samexact uncorrect --example star --ratio 3/2 --ratio 4/2
    samexact uncorrect data.csv --alpha '0.20(2)' --fraction 0.44
    """
    run_sweep(options, Correction(method, ratio, digits), picture=picture, **output)
