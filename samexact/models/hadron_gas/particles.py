"""Particle lists and their decays, from files in Thermal-FIST's format.

`list.dat` has one species to a line, with antiparticles implied. `decays.dat` has, for each
species, its PDG number, its count of channels, and a line for each channel.
"""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import NamedTuple

from samexact.errors import InputError, abridged, excerpt, located
from samexact.io.decoding import decode, read_bytes
from samexact.io.reading.files import source_name
from samexact.models.hadron_gas.species import (
    BOLTZMANN,
    BOSE,
    FERMI,
    Channel,
    ParticleList,
    Species,
    default_list,
)
from samexact.models.units import MEV_PER_GEV
from samexact.numbers import Rational
from samexact.numbers.parsing import parse_number
from samexact.numbers.rounding import decimal_text

_WITHOUT_DECAYS = "pass `no_decays=True` to count particles before any decay"
_COLUMNS = (
    *("PDG number", "name", "stable", "mass", "degeneracy", "statistics"),
    *("B", "Q", "S", "C", "|S|", "|C|", "width", "threshold"),
)
_HEAVIEST_GEV = 100  # Above any hadron or light nucleus, and below a pion's mass in MeV.
_LARGEST_CHARGE = 1000
_ROUNDING_OF_RATIOS = Rational(1, 100)
_MOST_NAMED = 3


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
        written, lines = _read_species(particles)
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
            channels, warnings = _read_decays(decays, written)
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


class _DataLine(NamedTuple):
    """The number of a line, and its words before any comment."""

    number: int
    fields: list[str]


def _data_lines(path: str | Path) -> list[_DataLine]:
    """The lines that hold more than a comment."""
    lines = enumerate(decode(read_bytes(path)).split("\n"), 1)
    return [_DataLine(n, fields) for n, text in lines if (fields := text.partition("#")[0].split())]


def pdg_number(text: str) -> int:
    if not re.fullmatch(r"[+\-−]?[0-9]{1,18}", text) or not (number := int(text.replace("−", "-"))):
        raise InputError(f"{excerpt(text)} is not a PDG number")
    return number


def _read_species(path: str | Path) -> tuple[list[Species], dict[int, int]]:
    """Return the species that are written in the file, and the line of each by PDG number."""
    written: list[Species] = []
    lines: dict[int, int] = {}
    for line in _data_lines(path):
        with located(f"line {line.number}"):
            species = _species(line.fields)
            pdg = species.pdg
            if pdg in lines:
                raise InputError(f"the PDG number {pdg} is already on line {lines[pdg]}")
            if -pdg in lines:
                raise InputError(
                    f"{pdg} is the antiparticle of the species on line {lines[-pdg]}; "
                    "antiparticles are implied, so list only one of the two"
                )
        written.append(species)
        lines[pdg] = line.number
    if not written:
        raise InputError("the file lists no particles")
    return written, lines


def _species(fields: list[str]) -> Species:
    if len(fields) != len(_COLUMNS):
        raise InputError(
            f"a species takes {len(_COLUMNS)} fields, and this line has {len(fields)}; "
            f"they are {', '.join(_COLUMNS)}"
        )
    pdg, texts = pdg_number(fields[0]), dict(zip(_COLUMNS, fields, strict=True))
    values: dict[str, Rational] = {}
    for column in _COLUMNS[2:]:
        with located(column):
            values[column] = parse_number(texts[column])

    def require(column: str, holds: bool, rule: str) -> None:
        if not holds:
            raise InputError(f"{column} must be {rule}, not {excerpt(texts[column])}")

    mass, degeneracy, statistics = values["mass"], values["degeneracy"], values["statistics"]
    require("stable", values["stable"] in (0, 1), "0 or 1")
    require("degeneracy", degeneracy >= 0, "0 or more")
    require("mass", mass > 0 or mass == degeneracy == 0, "positive")
    require("mass", mass <= _HEAVIEST_GEV, f"in GeV, and at most {_HEAVIEST_GEV}")
    require("statistics", statistics in (BOSE, BOLTZMANN, FERMI), "-1 (Bose), 0 or 1 (Fermi)")
    for column in "BQSC":
        whole = values[column].denominator == 1 and abs(values[column]) <= _LARGEST_CHARGE
        require(column, whole, f"a whole number within ±{_LARGEST_CHARGE}")
    return Species(
        pdg,
        texts["name"],
        bool(values["stable"]),
        mass * MEV_PER_GEV,
        degeneracy,
        int(statistics),
        *(int(values[column]) for column in "BQSC"),
    )


class _Entry(NamedTuple):
    """A species' decays as they are written: the line they start on, and the channels by line."""

    line: int
    channels: dict[int, Channel]


def _read_decays(
    path: str | Path, written: Sequence[Species]
) -> tuple[dict[int, tuple[Channel, ...]], list[str]]:
    """Return the channels by PDG number, and the warnings. Daughters precede parents."""
    entries = _entries(_data_lines(path))
    known = {each.pdg: each for species in written for each in species.with_antiparticle()}
    decays: dict[int, tuple[Channel, ...]] = {}
    far_from_one: list[str] = []
    unbalanced: list[str] = []
    for species in written:
        pdg, has_antiparticle = species.pdg, -species.pdg in known
        if has_antiparticle and -pdg in entries:
            raise InputError(
                f"line {entries[-pdg].line}: {-pdg} is the antiparticle of {species.name}, and "
                f"its decays are implied; give those of {pdg} alone"
            )
        channels = {} if species.stable or pdg not in entries else entries[pdg].channels
        if not (total := sum(channel.probability for channel in channels.values())):
            continue
        if abs(total - 1) > _ROUNDING_OF_RATIOS:
            far_from_one.append(
                f"{species.name} ({decimal_text(total, 3)}, line {entries[pdg].line})"
            )
        unbalanced += (
            f"{species.name} (line {line})"
            for line, channel in channels.items()
            if _breaks_conservation(species, channel, known)
        )
        decays[pdg] = tuple(
            Channel(ratio / total, tuple(x for x in daughters if x in known))
            for ratio, daughters in channels.values()
            if ratio
        )
        if has_antiparticle:
            decays[-pdg] = tuple(
                Channel(probability, tuple(-x if -x in known else x for x in daughters))
                for probability, daughters in decays[pdg]
            )
    warnings = [
        f"{text}: {abridged(places, _MOST_NAMED)}"
        for text, places in (
            ("branching ratios that do not add up to 1 were scaled to do so", far_from_one),
            ("channels that do not conserve B or Q were kept as written", unbalanced),
        )
        if places
    ]
    return _daughters_first(decays, entries, known), warnings


def _entries(lines: list[_DataLine]) -> dict[int, _Entry]:
    if not lines:
        raise InputError("the file lists no decays")
    entries: dict[int, _Entry] = {}
    rest = iter(lines)
    for start in rest:
        with located(f"line {start.number}"):
            if len(start.fields) != 1:
                raise InputError(
                    f"expected a PDG number alone, not {excerpt(' '.join(start.fields))}"
                    + ("; is the count of channels above too small?" if entries else "")
                )
            if (pdg := pdg_number(start.fields[0])) in entries:
                raise InputError(f"the decays of {pdg} are already on line {entries[pdg].line}")
        entries[pdg] = _Entry(start.number, _channels(pdg, start, rest))
    return entries


def _channels(pdg: int, start: _DataLine, rest: Iterator[_DataLine]) -> dict[int, Channel]:
    if (counted := next(rest, None)) is None:
        raise InputError(f"line {start.number}: the file ends before the decays of {pdg}")
    if not re.fullmatch("[0-9]{1,9}", count := " ".join(counted.fields)):
        raise InputError(
            f"line {counted.number}: expected the count of channels of {pdg}, not {excerpt(count)}"
        )
    channels: dict[int, Channel] = {}
    while len(channels) < int(count):
        line = next(rest, None)
        if line is None or len(line.fields) < 2:
            cause = "the file ends" if line is None else f"line {line.number} names no daughters"
            raise InputError(
                f"line {counted.number}: the count of channels of {pdg} is {count}, but after "
                f"{len(channels)} of them {cause}"
            )
        with located(f"line {line.number}"):
            if (ratio := parse_number(line.fields[0])) < 0:
                raise InputError(f"the branching ratio {excerpt(line.fields[0])} is negative")
            channels[line.number] = Channel(ratio, tuple(map(pdg_number, line.fields[1:])))
    return channels


def _breaks_conservation(parent: Species, channel: Channel, known: Mapping[int, Species]) -> bool:
    """Tell whether a channel changes B or Q. One with an unlisted daughter is not judged."""
    if not channel.probability or any(x not in known for x in channel.daughters):
        return False
    daughters = [known[x] for x in channel.daughters]
    final = sum(x.baryon for x in daughters), sum(x.charge for x in daughters)
    return final != (parent.baryon, parent.charge)


def _daughters_first(
    decays: Mapping[int, tuple[Channel, ...]],
    entries: Mapping[int, _Entry],
    known: Mapping[int, Species],
) -> dict[int, tuple[Channel, ...]]:
    graph = {
        pdg: [x for channel in channels for x in channel.daughters if x in decays]
        for pdg, channels in decays.items()
    }
    try:
        return {pdg: decays[pdg] for pdg in TopologicalSorter(graph).static_order()}
    except CycleError as error:
        cycle = error.args[1][::-1]
        entry = entries.get(cycle[0]) or entries[-cycle[0]]
        chain = " → ".join(known[pdg].name for pdg in cycle)
        raise InputError(f"line {entry.line}: the decays form a cycle: {chain}") from None
