"""`samexact model vdw`."""

from itertools import product

import click

from samexact import limits
from samexact.arguments import read_order
from samexact.cli.common import no_limits_option, note, output_option, stacked
from samexact.cli.progress import progress
from samexact.errors import abridged
from samexact.io.atomic import text_output
from samexact.numbers.ranges import values_of

fluid_options = stacked(
    click.option(
        "--T", "T", required=True, metavar="LIST", help="The temperature over the critical one."
    ),
    click.option(
        "--density", required=True, metavar="LIST", help="The density over the critical one."
    ),
)


@click.command("vdw")
@fluid_options
@click.option("--order", default=4, show_default=True, metavar="N", help="The highest order.")
@click.option("--digits", type=int, metavar="D", help="Round to D digits. Default: exact.")
@output_option
@no_limits_option
def command(T: str, density: str, order: int, digits: int | None, output: str | None) -> None:
    """The exact cumulants per particle of a van der Waals fluid.

    A LIST is a number, several, or a range: 1.2, 0.9,1.2 or 1:2:0.1. In `correct`, the number of
    particles takes the place of the volume.

    \b
    samexact model vdw --T 1.2 --density 1 --order 6 |
      samexact correct - --alpha 0.2 --volume 340 --ratio 4/2
    """
    from samexact.models.input_table import write_input
    from samexact.models.van_der_waals import METASTABLE, NAMES, Fluid

    axes, order = [values_of("T", T), values_of("density", density)], read_order(order)
    digits = None if digits is None else limits.read_digits(digits, "--digits")
    limits.enforce("the number of states", len(axes[0]) * len(axes[1]), limits.RANGE_LENGTH)
    fluids = {(t.text, n.text): Fluid(t.value, n.value) for t, n in product(*axes)}
    for fluid in fluids.values():
        fluid.require_stable()
    if metastable := [f"({x})" for x in fluids.values() if x.has_two_phases()]:
        note(f"{abridged(metastable)}: {METASTABLE}", "warning")
    with text_output(output) as stream, progress(fluids.items(), len(fluids)) as states:
        inputs = [(labels, [fluid.per_particle(order)]) for labels, fluid in states]
        write_input(stream, ["T", "density", *NAMES], ["chi"], inputs, digits)
