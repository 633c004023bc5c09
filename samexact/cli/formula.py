"""`samexact formula`."""

from typing import Any

import click

from samexact.cli.common import format_option, no_limits_option, output_option
from samexact.codegen.calls import FORMATS, formula_text
from samexact.codegen.variants import VARIANTS
from samexact.io.atomic import text_output

_FORMAT_BY_ENDING = {
    ".tex": "latex",
    ".wl": "mathematica",
    ".m": "mathematica",
    ".py": "python",
    ".c": "c",
    ".f90": "fortran",
}


@click.command("formula")
@click.option(
    "--form",
    type=click.Choice(list(VARIANTS)),
    default="conserved",
    show_default=True,
    help="One charge alone (conserved) or with another quantity (joint); one of the three forms "
    "of `samexact correct`; or the inverse, from measured cumulants to susceptibilities.",
)
@click.option(
    "--charges",
    type=int,
    default=1,
    show_default=True,
    metavar="S",
    help="The number of conserved charges, for split, uniform and general.",
)
@click.option(
    "--observables",
    type=int,
    metavar="D",
    help="The number of other quantities. Default: 1 for general, and 0 for split and uniform.",
)
@click.option(
    "--finite-size", type=int, default=0, metavar="K", help="Add K terms in 1/V; usually 1."
)
@click.option(
    "--order", type=int, default=4, show_default=True, metavar="N", help="The highest order."
)
@format_option(FORMATS, _FORMAT_BY_ENDING)
@click.option(
    "--main",
    is_flag=True,
    help="Make Python, C or Fortran a whole program that `samexact check` can run.",
)
@output_option
@no_limits_option
def command(form: str, order: int, style: str, output: str | None, **options: Any) -> None:
    """Write the correction or its inverse as closed formulas or as code.

    \b
    Examples:
      samexact formula --form uniform --order 6 --format latex
      samexact formula --form inverse --order 4
      samexact formula --form joint --order 6 --format c --main -o sam.c
      samexact formula --form general --observables 1 --charges 3 --order 6 -o bqs.f90
      samexact formula --form uniform --charges 3 --finite-size 1
    """
    with text_output(output) as stream:
        stream.write(formula_text(form, order, style, **options))
