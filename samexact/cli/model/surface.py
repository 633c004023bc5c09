"""`samexact model surface`."""

from typing import Any

import click

from samexact.cli.common import encoding_option, parallel_options
from samexact.cli.model.cell_options import cell_options, text_option, write_rows
from samexact.cli.progress import chunks_with_progress
from samexact.models.fireball.surface import require_libraries


@click.command("surface")
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@click.option(
    "--code",
    required=True,
    type=click.Choice(["music", "music-binary", "vhlle", "is3d"], case_sensitive=False),
    help="The format of the surface.",
)
@text_option("--eta-max", "Spread a boost-invariant surface over |η| < X.")
@cell_options
@encoding_option
@parallel_options
def command(files: tuple[str, ...], code: str, **options: Any) -> None:
    """Turn each element of a hypersurface into a row of baryons and a row of antibaryons.

    Their numbers are those of a Boltzmann hadron gas, and their acceptance is that of a proton by
    the Cooper–Frye formula. Several files are the parts of one surface, and - is standard input.
    With --charges and --observe, the result is a table of sources for all hadrons.

    \b
    samexact model surface surface.dat --code music --particles PDG2020/list.dat |
      samexact model fireball - --correlated |
      samexact correct - --conserved B --ratio p4/p2
    """
    require_libraries()
    from samexact.models.fireball.surface.surface_file import surface_stream

    write_rows(surface_stream, files, code, chunks_with_progress, **options)
