"""`samexact model surface`."""

from typing import Any

import click

from samexact.cli.common import parallel_options
from samexact.cli.model.cell_options import cell_options, text_option, write_rows
from samexact.cli.progress import chunks_with_progress
from samexact.models.fireball.surface import require_libraries


@click.command("surface")
@click.argument("file")
@click.option(
    "--code",
    required=True,
    type=click.Choice(["music", "music-binary", "vhlle", "is3d"], case_sensitive=False),
    help="The format of the surface.",
)
@text_option("--eta-max", "Spread a boost-invariant surface over |η| < X.")
@cell_options
@parallel_options
def command(file: str, code: str, **options: Any) -> None:
    """Turn each element of a hypersurface into a row of baryons and a row of antibaryons.

    Their numbers are those of a Boltzmann hadron gas, and their acceptance is that of a proton by
    the Cooper–Frye formula. FILE may be - for standard input.

    \b
    samexact model surface surface.dat --code music --particles PDG2020/list.dat |
      samexact model fireball - --correlated |
      samexact correct - --conserved B --ratio p4/p2
    """
    require_libraries()
    from samexact.models.fireball.surface.surface_file import surface_stream

    write_rows(surface_stream, file, code, chunks_with_progress, **options)
