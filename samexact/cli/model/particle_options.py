"""The options that name a particle list, for every model that needs one."""

import click

from samexact.cli.common import stacked

particle_options = stacked(
    click.option(
        "--particles",
        metavar="FILE",
        help="A list in Thermal-FIST's format.  [default: the particle package's, without decays]",
    ),
    click.option("--decays", metavar="FILE", help="Its decays.  [default: decays.dat beside it]"),
    click.option("--no-decays", is_flag=True, help="Count particles before any decay."),
)
