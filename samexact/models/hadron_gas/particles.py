"""From the paths that a user gives to a particle list."""

import os
from pathlib import Path

from samexact.errors import InputError, excerpt, located
from samexact.io.reading.files import source_name
from samexact.models.hadron_gas.decay_file import read_decays
from samexact.models.hadron_gas.default_list import default_list
from samexact.models.hadron_gas.list_file import read_species
from samexact.models.hadron_gas.species import Channel, ParticleList

_WITHOUT_DECAYS = "pass `no_decays=True` to count particles before any decay"


def load_particles(
    particles: str | Path | None, decays: str | Path | None = None, *, no_decays: bool = False
) -> ParticleList:
    """Read a list and its decays in Thermal-FIST's format. The path "-" is standard input.

    With `particles=None`, the list is that of the `particle` package, which has no decays.
    With `decays=None`, they come from `decays.dat` beside the list, if there is one.
    """
    _check_paths(particles, decays, no_decays)
    if particles is None:
        return default_list()
    list_name = source_name(particles)
    with located(list_name):
        written, lines = read_species(particles)
    species = tuple(each for listed in written for each in listed.with_antiparticle())
    if no_decays:
        return ParticleList(species, files=(os.fspath(particles),))

    beside = Path(particles).parent / "decays.dat"
    if decays is None and particles != "-" and os.path.lexists(beside):
        decays = beside
    channels: dict[int, tuple[Channel, ...]] = {}
    warnings: list[str] = []
    if decays is None:
        cure = "there is no decays.dat beside the list; name a file with `decays`"
    else:
        with located(source_name(decays)):
            channels, warnings = read_decays(decays, written)
        warnings = [f"{source_name(decays)}: {warning}" for warning in warnings]
        cure = f"{source_name(decays)} has no decays for it; add them"
    unknown = [
        f"{list_name}: line {lines[x.pdg]}: {x.name} is unstable, and {cure}, or {_WITHOUT_DECAYS}"
        for x in written
        if not x.stable and x.pdg not in channels
    ]
    return ParticleList(
        species,
        channels,
        has_decays=decays is not None,
        missing_decays=unknown[0] if unknown else "",
        warnings=tuple(warnings),
        files=tuple(os.fspath(path) for path in (particles, decays) if path is not None),
    )


def _check_paths(particles: object, decays: object, no_decays: bool) -> None:
    for keyword, path in ("particles", particles), ("decays", decays):
        if not (path is None or isinstance(path, str | os.PathLike)):
            raise InputError(f"`{keyword}` must be a path, not {excerpt(path)}")
    if decays is not None and no_decays:
        raise InputError("`decays` and `no_decays=True` exclude each other")
    if decays is not None and particles is None:
        raise InputError("`decays` needs `particles`, the list that they belong to")
    if particles == decays == "-":
        raise InputError("`particles` and `decays` cannot both come from standard input")
