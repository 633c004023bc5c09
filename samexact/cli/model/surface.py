"""`samexact model surface`."""

from contextlib import closing
from typing import Any

import click

from samexact import limits
from samexact.cli.common import note, parallel_options
from samexact.cli.model.cell_options import (
    ACCURACY,
    LONGEST_SOURCE,
    cell_options,
    number_option,
    read_particles,
    read_particlization,
    whole_output,
)
from samexact.cli.model.file_progress import chunks_with_progress


@click.command("surface")
@click.argument("file")
@click.option(
    "--code",
    required=True,
    type=click.Choice(["music", "music-binary", "vhlle", "is3d"], case_sensitive=False),
    help="The format of the surface.",
)
@number_option("--eta-max", 0.001, LONGEST_SOURCE, "Spread a boost-invariant surface over |η| < X.")
@cell_options
@parallel_options
def command(
    file: str, code: str, eta_max: float | None, jobs: int, scheduler: str | None, **options: Any
) -> None:
    """Turn each element of a hypersurface into a row of baryons and a row of antibaryons.

    Their numbers are those of a Boltzmann hadron gas, and their acceptance is that of a proton by
    the Cooper–Frye formula. FILE may be - for standard input.

    \b
    samexact model surface surface.dat --code music --particles PDG2020/list.dat |
      samexact model fireball - --correlated |
      samexact correct - --conserved B --ratio p4/p2
    """
    limits.whole_number("--jobs", jobs, 1, limits.JOBS)
    particlization = read_particlization(options, read_particles(options, file))

    from samexact.io.reading.files import source_name
    from samexact.models.fireball.surface.census import Census
    from samexact.models.fireball.surface.surface_file import read_elements
    from samexact.parallel import ordered_map

    census, warnings = Census(eta_max), list[str]()
    with whole_output(options["output"]) as stream:
        stream.write(particlization.header)
        with chunks_with_progress(file) as chunks:
            blocks = census.emitting(read_elements(chunks, code, warnings))
            with closing(ordered_map(particlization.rows, blocks, jobs, scheduler)) as texts:
                for text in texts:
                    stream.write(text)
        if census.is_one_slice and not eta_max:
            warnings.append(
                "all cells lie at one η. If the surface is boost-invariant, its sum is wrong as it "
                "stands; spread it along the beam with --eta-max"
            )
        for message in warnings:
            note(f"{source_name(file)}: {message}", "warning")
        note(census.summary())
        note(ACCURACY)
