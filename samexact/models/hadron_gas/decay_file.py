"""Thermal-FIST's `decays.dat`: a species' number, its count of channels, and the channels."""

import re
from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import NamedTuple

from samexact.errors import InputError, abridged, excerpt, located
from samexact.models.hadron_gas.list_file import DataLine, data_lines, pdg_number
from samexact.models.hadron_gas.species import Channel, Species
from samexact.numbers import Rational
from samexact.numbers.parsing import parse_number
from samexact.numbers.rounding import decimal_text

_ROUNDING_OF_RATIOS = Rational(1, 100)
_MOST_NAMED = 3


class _Entry(NamedTuple):
    """A species' decays as they are written: the line they start on, and the channels by line."""

    line: int
    channels: dict[int, Channel]


def read_decays(
    path: str | Path, written: Sequence[Species]
) -> tuple[dict[int, tuple[Channel, ...]], list[str]]:
    """The channels of the unstable species and their antiparticles, daughters first; warnings."""
    entries = _entries(data_lines(path))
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


def _entries(lines: list[DataLine]) -> dict[int, _Entry]:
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


def _channels(pdg: int, start: DataLine, rest: Iterator[DataLine]) -> dict[int, Channel]:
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
    """Only a channel whose daughters are all in the list can be judged."""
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
