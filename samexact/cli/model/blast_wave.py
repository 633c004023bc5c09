"""`samexact model blast-wave`."""

from typing import Any

import click

from samexact.cli.model.cell_options import cell_options, text_option, write_rows
from samexact.models.fireball.surface import require_libraries


@click.command("blast-wave")
@click.option(
    "--energy",
    default="19.6",
    show_default=True,
    metavar="LIST",
    help="√s in GeV, for STAR's freeze-out of central Au+Au: from 7.7 to 200. "
    "Several, as in 7.7,9.2 or 10:40:10, add a column energy.",
)
@text_option("--T", "Chemical temperature, in MeV.  [default: STAR's]")
@text_option("--muB", "In MeV.  [default: STAR's]")
@text_option("--muQ", "In MeV.  [default: 0]")
@text_option("--muS", "In MeV.  [default: no net strangeness]")
@text_option("--T-kin", "Kinetic temperature, in MeV.  [default: STAR's]")
@text_option("--beta", "Mean radial speed, in units of c.  [default: STAR's]")
@text_option("--profile", "The speed grows as r to this power.  [default: 1]")
@text_option("--eta-max", "The source fills |η| < X.  [default: the beam's rapidity less 0.8]")
@text_option("--net-baryons", "Sets the volume.  [default: 340]")
@text_option("--dvdy", "Or give the volume per unit of η, in fm³.")
@cell_options
def command(**options: Any) -> None:
    """Write the cells of a cylinder with Bjorken flow along the beam and radial flow across it.

    Particle numbers freeze out at --T, and momenta at --T-kin. A note lists what was assumed.

    \b
    samexact model blast-wave --energy 7.7 --b 1 |
      samexact model fireball - --correlated |
      samexact correct - --conserved B --ratio p4/p2
    """
    require_libraries()
    from samexact.models.fireball.surface.blast_wave import blast_wave_stream

    write_rows(blast_wave_stream, **options)
