"""The options that name a particle list, for every model that needs one."""

import click

from samexact.cli.common import stacked

particle_options = stacked(
    click.option(
        "--particles",
        multiple=True,
        metavar="FILE",
        help="A list in Thermal-FIST's format. Repeatable.  "
        "[default: the particle package's, without decays]",
    ),
    click.option(
        "--decays",
        multiple=True,
        metavar="FILE",
        help="Their decays. Repeatable.  [default: decays.dat or decays-X.dat beside each list]",
    ),
    click.option("--no-decays", is_flag=True, help="Count particles before any decay."),
)
