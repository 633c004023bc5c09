"""Particle lists and their decays, from files in Thermal-FIST's format.

`list.dat` has one species to a line, with antiparticles implied. `decays.dat` has, for each
species, its PDG number, its count of channels, and a line for each channel.
"""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any, NamedTuple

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
from samexact.numbers.conversion import is_sequence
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
_SCALED = "branching ratios that do not add up to 1 were scaled to do so"
_UNBALANCED = "channels that do not conserve B or Q were kept as written"
_DROPPED = "daughters that are not in the list were dropped, though they carry a charge"
# Lists seldom hold the electron, the muon and the tau, which carry charge away all the same.
_LEPTON_CHARGES = {11: -1, 13: -1, 15: -1, -11: 1, -13: 1, -15: 1}

Paths = str | Path | Iterable[str | Path] | None


def load_particles(
    particles: Paths, decays: Paths = None, *, no_decays: bool = False
) -> ParticleList:
    """Read lists and their decays, each from one path or several. "-" is standard input.

    Without `particles`, the list is that of the `particle` package, which has no decays.
    Without `decays`, they come from `decays.dat` beside each list, or else from the
    `decays-X.dat` of a `list-X.dat`.
    """
    lists, decay_files = _paths("particles", particles), _paths("decays", decays)
    if decay_files and no_decays:
        raise InputError("`decays` and `no_decays=True` exclude each other")
    if decay_files and not lists:
        raise InputError("`decays` needs `particles`, the list that they belong to")
    if (lists + decay_files).count("-") > 1:
        raise InputError("only one file of `particles` and `decays` can come from standard input")
    if not lists:
        return default_list()
    written, places = _read_species(lists)
    # A massless species has no charges, so it matters only as a daughter, or where it is counted.
    massless = frozenset(x.pdg for x in written if not x.mass and x.degeneracy)
    written = [x._replace(degeneracy=Rational(0)) if x.pdg in massless else x for x in written]
    species = tuple(each for listed in written for each in listed.with_antiparticle())
    if no_decays:
        return ParticleList(species, files=tuple(lists), massless=massless)

    notes: list[str] = []
    if not decay_files:
        decay_files, notes = _decays_beside(lists)
    channels, warnings = _read_decays(decay_files, written)
    without = [x for x in written if not x.stable and x.pdg not in channels]
    return ParticleList(
        species,
        channels,
        has_decays=bool(decay_files),
        missing_decays=_missing_decays(without, places, decay_files, others_decay=bool(channels)),
        notes=tuple(notes),
        warnings=tuple(warnings),
        files=(*lists, *decay_files),
        massless=massless,
    )


def _paths(keyword: str, given: Any) -> list[str]:
    paths = [] if given is None else list(given) if is_sequence(given) else [given]
    # () is an option that was left out.
    if not (paths or given is None or isinstance(given, tuple)):
        raise InputError(f"`{keyword}` holds no paths")
    for path in paths:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"`{keyword}` must be a path, or several, not {excerpt(path)}")
    return list(map(os.fspath, paths))


def _decays_beside(lists: Sequence[str]) -> tuple[list[str], list[str]]:
    """Return the files of decays that belong to the lists, and notes on those passed over."""
    found: dict[str, str] = {}
    notes: list[str] = []
    for path in (Path(x) for x in lists if x != "-"):
        names = dict.fromkeys(["decays.dat", re.sub("^list", "decays", path.name)])
        beside = [str(path.parent / x) for x in names if x != path.name]
        if present := list(filter(os.path.lexists, beside)):
            found.setdefault(os.path.realpath(present[0]), present[0])
        notes += (
            f"the decays are those of {source_name(present[0])}; to add {source_name(other)}, "
            "name both with `decays`"
            for other in present[1:]
        )
    return list(found.values()), notes


def _missing_decays(
    without: Sequence[Species],
    places: Mapping[int, str],
    decay_files: Sequence[str],
    *,
    others_decay: bool,
) -> str:
    """Word the `ParticleList.missing_decays` for the unstable species `without` decays."""
    if not without:
        return ""
    files = " or ".join(map(source_name, decay_files))
    if others_decay:
        named = abridged([f"{x.name} ({x.pdg})" for x in without], 2 * _MOST_NAMED)
        return f"unstable species that have no decays in {files} were taken as stable: {named}"
    cure = (
        f"there are no decays for it in {files}; add them"
        if decay_files
        else "there is no decays.dat beside the list; name a file with `decays`"
    )
    first = without[0]
    return f"{places[first.pdg]}: {first.name} is unstable, and {cure}, or {_WITHOUT_DECAYS}"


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


def _read_species(paths: Sequence[str]) -> tuple[list[Species], dict[int, str]]:
    """Return the species as they are written, and the file and line of each by PDG number."""
    written: dict[int, Species] = {}
    places: dict[int, str] = {}
    for path in paths:
        with located(name := source_name(path)):
            if not (lines := _data_lines(path)):
                raise InputError("the file lists no particles")
        for line in lines:
            with located(place := f"{name}: line {line.number}"):
                species = _species(line.fields)
                pdg = species.pdg
                if pdg in written:
                    raise InputError(f"the PDG number {pdg} is already in {places[pdg]}")
                if -pdg in written and not all(map(_is_neutrino, (species, written[-pdg]))):
                    raise InputError(
                        f"{pdg} is the antiparticle of the species in {places[-pdg]}; "
                        "antiparticles are implied, so list only one of the two"
                    )
            written[pdg], places[pdg] = species, place
    return list(written.values()), places


def _is_neutrino(species: Species) -> bool:
    """Tell a species whose antiparticle has to be listed, since no charge implies it."""
    return species.stable and not species.mass and not species.has_charges


def _species(fields: list[str]) -> Species:
    if len(fields) != len(_COLUMNS):
        raise InputError(
            f"a species takes {len(_COLUMNS)} fields, and this line has {len(fields)}, "
            f"starting with {excerpt(fields[0])}; they are {', '.join(_COLUMNS)}"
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
    is_inert = values["stable"] == 1 and not any(values[column] for column in "BQSC")
    may_be_massless = is_inert or not degeneracy
    require("mass", mass > 0 or (mass == 0 and may_be_massless), "positive")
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
    """A species' decays as they are written: where they start, and the channels by line."""

    file: str
    line: int
    channels: dict[int, Channel]


def _read_decays(
    paths: Sequence[str], written: Sequence[Species]
) -> tuple[dict[int, tuple[Channel, ...]], list[str]]:
    """Return the channels by PDG number, and the warnings. Daughters precede parents."""
    known = {each.pdg: each for species in written for each in species.with_antiparticle()}
    doubts: dict[tuple[str, str], list[str]] = defaultdict(list)
    entries: dict[int, _Entry] = {}
    for path in paths:
        with located(source_name(path)):
            found = _entries(path)
        for pdg in (x.pdg for x in written if not x.stable and x.pdg in found and x.pdg in entries):
            if sorted(found[pdg].channels.values()) != sorted(entries[pdg].channels.values()):
                doubt = f"these decays replace those of {entries[pdg].file}"
                doubts[found[pdg].file, doubt].append(f"{known[pdg].name} (line {found[pdg].line})")
        entries |= found

    decays: dict[int, tuple[Channel, ...]] = {}
    for species in written:
        pdg = species.pdg
        if species.has_charges and (entry := entries.get(-pdg)):
            raise InputError(
                f"{entry.file}: line {entry.line}: {-pdg} is the antiparticle of {species.name}, "
                f"and its decays are implied; give those of {pdg} alone"
            )
        if species.stable or not (entry := entries.get(pdg)):
            continue
        if not (total := sum(channel.probability for channel in entry.channels.values())):
            continue
        if abs(total - 1) > _ROUNDING_OF_RATIOS:
            doubts[entry.file, _SCALED].append(
                f"{species.name} ({decimal_text(total, 3)}, line {entry.line})"
            )
        for line, channel in entry.channels.items():
            if channel.probability and (lost := _lost_charges(species, channel, known)):
                dropped = [str(x) for x in channel.daughters if x not in known]
                doubt, how = _UNBALANCED, ""
                if dropped:
                    doubt, how = _DROPPED, f" loses {lost} with {' '.join(dropped)}"
                doubts[entry.file, doubt].append(f"{species.name} (line {line}){how}")
        decays[pdg] = tuple(
            Channel(ratio / total, tuple(x for x in daughters if x in known))
            for ratio, daughters in entry.channels.values()
            if ratio
        )
        if species.has_charges:
            decays[-pdg] = tuple(
                Channel(probability, tuple(-x if -x in known else x for x in daughters))
                for probability, daughters in decays[pdg]
            )
    warnings = [
        f"{file}: {doubt}: {abridged(places, _MOST_NAMED)}"
        for (file, doubt), places in doubts.items()
    ]
    return _daughters_first(decays, entries, known), warnings


def _entries(path: str) -> dict[int, _Entry]:
    if not (lines := _data_lines(path)):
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
        entries[pdg] = _Entry(source_name(path), start.number, _channels(pdg, start, rest))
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


def _lost_charges(parent: Species, channel: Channel, known: Mapping[int, Species]) -> str:
    """Name those of B and Q that the listed daughters and the leptons do not carry away."""
    listed = [known[x] for x in channel.daughters if x in known]
    dropped = [x for x in channel.daughters if x not in known]
    charge = sum(x.charge for x in listed) + sum(_LEPTON_CHARGES.get(x, 0) for x in dropped)
    lost = {"B": sum(x.baryon for x in listed) != parent.baryon, "Q": charge != parent.charge}
    if dropped and not any(x.charge and not x.baryon for x in known.values()):
        del lost["Q"]  # A list of baryons alone leaves out the charged mesons on purpose.
    return " and ".join(filter(lost.get, lost))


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
        raise InputError(
            f"{entry.file}: line {entry.line}: the decays form a cycle: {chain}"
        ) from None
