"""`samexact formula`."""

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
    help="A charge alone, with a non-conserved quantity, or in a uniform system; or the inverse "
    "of the last, from measured cumulants to susceptibilities.",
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
def command(form: str, order: int, style: str, main: bool, output: str | None) -> None:
    """Write the correction or its inverse as closed formulas or as code.

    \b
    Examples:
      samexact formula --form uniform --order 6 --format latex
      samexact formula --form inverse --order 4
      samexact formula --form joint --order 6 --format c --main -o sam.c
    """
    with text_output(output) as stream:
        stream.write(formula_text(form, order, style, main=main))
