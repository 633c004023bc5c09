"""The protocols of the forms that take lists of particles or of other rows."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from string import ascii_lowercase
from tempfile import TemporaryDirectory
from typing import Any

from samexact import limits
from samexact.errors import InputError
from samexact.numbers import Rational
from samexact.numbers.parsing import parse_number
from samexact.numbers.rounding import exact_text
from samexact.reference.case import Case
from samexact.reference.protocols.base import (
    Converter,
    Line,
    LineReader,
    Protocol,
    Twin,
    as_double,
    converted,
    in_full,
)

_MOST_EVENTS = 10_000  # The second method takes a few milliseconds for each.


class EventsProtocol(Protocol):
    """The number of events, and then a line of whole numbers for each."""

    def parameters(self, case: Case) -> Line:
        return [len(case.lists["events"])]

    def further_lines(self, case: Case) -> list[Line]:
        names = case.result_index[: case.quantities]
        return [[int(event[name]) for name in names] for event in case.lists["events"]]

    def call(self, function: Twin, case: Case, number: Converter) -> Any:
        events = [[number(Rational(x)) for x in event] for event in self.further_lines(case)]
        return function(events, case.order)

    def read(self, lines: LineReader, case: Case) -> Case:
        self._require_shape(lines, case)
        count, names = lines.whole("events", lines.take(["events"])["events"], 1), case.result_index
        limits.enforce("the number of events in a case", count, _MOST_EVENTS)
        events = [_whole_row(lines, lines.take(names)) for _ in range(count)]
        return replace(case, result_index=names * case.layout.copies, lists={"events": events})


class SourcesProtocol(Protocol):
    """The number of sources and the totals, and then each source's counts, charges and mean."""

    def parameters(self, case: Case) -> Line:
        return [len(case.lists["sources"]), *case.totals().values()]

    def further_lines(self, case: Case) -> list[Line]:
        names = [*case.result_index, *case.totals()]
        rows = case.lists["sources"]
        return [[*(int(row[name]) for name in names), parse_number(row["mean"])] for row in rows]

    def call(self, function: Twin, case: Case, number: Converter) -> Any:
        names = [*case.result_index, *case.totals(), "mean"]
        rows = (converted(line, number) for line in self.further_lines(case))
        sources = [dict(zip(names, row, strict=True)) for row in rows]
        return function(sources, case.totals(), case.order)

    def read(self, lines: LineReader, case: Case) -> Case:
        lines.whole("s", Rational(case.charges), 1)
        charges = [f"Q{place}" for place in range(1, case.charges + 1)]
        totals = lines.take(["sources", *(f"total_{name}" for name in charges)])
        count, sources = lines.whole("sources", totals.pop("sources"), 1), []
        _whole_row(lines, totals)
        for _ in range(count):
            row = lines.take([*case.result_index, *charges, "mean"])
            mean = exact_text(as_double(row.pop("mean")))
            sources.append(_whole_row(lines, row) | {"mean": mean})
        return replace(case, parameters=totals, lists={"sources": sources})


def _whole_row(lines: LineReader, line: Mapping[str, Rational]) -> dict[str, str]:
    return {name: str(lines.whole(name, value)) for name, value in line.items()}


class HadronGasProtocol(Protocol):
    """A line for each quantity, each species and each decay channel follows the parameters."""

    _STATISTICS = ("boltzmann", "quantum")
    _KINDS = ("B", "Q", "S", "particles", "net")
    _SPECIES = ("pdg", "mass", "degeneracy", "eta", "B", "Q", "S")

    def parameters(self, case: Case) -> Line:
        sizes = [len(case.lists[name]) for name in ("species", "decays")]
        return [*super().parameters(case), *self._statistics(case), *sizes]

    def _statistics(self, case: Case) -> Line:
        return [self._STATISTICS.index(case.settings["statistics"])]

    def further_lines(self, case: Case) -> list[Line]:
        lines: list[Line] = [[self._KINDS.index(name), 0] for name in self._charges(case)]
        lines += [[self._KINDS.index(x["count"]), int(x["pdg"])] for x in case.lists["observed"]]
        for species in case.lists["species"]:
            pdg, mass, *others = (species[name] for name in self._SPECIES)
            lines.append([int(pdg), parse_number(mass), *map(int, others)])
        for channel in case.lists["decays"]:
            daughters = [int(pdg) for pdg in channel["daughters"].split()]
            start = [int(channel["parent"]), parse_number(channel["ratio"]), len(daughters)]
            lines.append([*start, *daughters])
        return lines

    def call(self, function: Twin, case: Case, number: Converter) -> Any:
        """Make the gas from files in Thermal-FIST's format, as `physics.HadronGas` is made."""
        given = {name: number(value) for name, value in case.parameters.items()}
        options = {"b": given["b"]} if "b" in given else {}
        with TemporaryDirectory() as folder:
            particles, decays = Path(folder, "list.dat"), Path(folder, "decays.dat")
            particles.write_text(_list_text(case))
            if channels := _decays_text(case):
                # Without a comment on the first line, Thermal-FIST expects its old format.
                decays.write_text(f"# pdg, number of channels, and each channel\n{channels}")
            files = particles, decays if channels else None
            gas = function(*files, statistics=case.settings["statistics"], **options)
            return self._ask(gas, case, given)

    def _ask(self, gas: Any, case: Case, given: Mapping[str, object]) -> Any:
        state = (given[name] for name in ("T", "muB", "muQ", "muS"))
        return gas.susceptibilities(*state, **self._quantities(case), order=case.order)

    def _quantities(self, case: Case) -> dict[str, list[str]]:
        observed = case.lists["observed"]
        observe = [f"{x['name']}={'net:' * (x['count'] == 'net')}{x['pdg']}" for x in observed]
        return {"charges": list(self._charges(case)), "observe": observe}

    def _charges(self, case: Case) -> tuple[str, ...]:
        return case.result_index[: case.observables - len(case.lists["observed"])]

    def read(self, lines: LineReader, case: Case) -> Case:
        self._require_shape(lines, case)
        given = lines.take([*self.parameter_names(case), "statistics", "species", "channels"])
        statistics = lines.choice("statistics", given.pop("statistics"), self._STATISTICS)
        return self._read_lists(lines, replace(case, settings={"statistics": statistics}), given)

    def _read_lists(self, lines: LineReader, case: Case, given: dict[str, Rational]) -> Case:
        species = lines.whole("species", given.pop("species"), 1)
        channels = lines.whole("channels", given.pop("channels"), 0)
        names, observed = self._read_quantities(lines, case.observables)
        lists = {
            "species": [self._read_species(lines) for _ in range(species)],
            "decays": [self._read_channel(lines) for _ in range(channels)],
            "observed": observed,
        }
        _require_antiparticles(lists["species"], lists["decays"])
        return replace(case, result_index=names, parameters=given, lists=lists)

    def _read_quantities(
        self, lines: LineReader, size: int
    ) -> tuple[tuple[str, ...], list[dict[str, str]]]:
        names, observed = [], list[dict[str, str]]()
        for letter in ascii_lowercase[:size]:
            line = lines.take(["kind", "pdg"])
            kind = lines.choice("kind", line["kind"], self._KINDS)
            if kind in ("particles", "net"):
                pdg = str(lines.whole("pdg", line["pdg"]))
                observed.append({"name": letter, "pdg": pdg, "count": kind})
            elif observed or kind in names:
                raise InputError(f"{lines.place}: charges come before particles, and each once")
            names.append(letter if observed else kind)
        return tuple(names), observed

    def _read_species(self, lines: LineReader) -> dict[str, str]:
        line = lines.take(self._SPECIES)
        if (mass := as_double(line.pop("mass"))) <= 0:
            raise InputError(f"{lines.place}: the mass must be positive")
        row = _whole_row(lines, line)
        return {"pdg": row["pdg"], "name": f"s{row['pdg']}", "mass": exact_text(mass)} | row

    def _read_channel(self, lines: LineReader) -> dict[str, str]:
        line = lines.take(["parent", "ratio", "count"], "daughters")
        if lines.whole("count", line["count"], 1) != len(line["daughters"]):
            raise InputError(f"{lines.place}: count is not the number of daughters that follow")
        return {
            "parent": str(lines.whole("parent", line["parent"])),
            "ratio": exact_text(as_double(line["ratio"])),
            "daughters": " ".join(str(lines.whole("a daughter", x)) for x in line["daughters"]),
        }


class CanonicalGasProtocol(HadronGasProtocol):
    """The gas is Boltzmann's, and a line `kind total` for each fixed charge precedes the others."""

    def _statistics(self, case: Case) -> Line:
        return []

    def further_lines(self, case: Case) -> list[Line]:
        totals: list[Line] = [[self._KINDS.index(name), x] for name, x in case.totals().items()]
        return [*totals, *super().further_lines(case)]

    def _ask(self, gas: Any, case: Case, given: Mapping[str, object]) -> Any:
        box = (given[name] for name in ("T", "volume", "alpha"))
        mu = {f"mu{name}": given[f"mu{name}"] for name in "BQS" if name not in case.totals()}
        return gas.canonical(*box, case.totals(), **mu, **self._quantities(case), order=case.order)

    def read(self, lines: LineReader, case: Case) -> Case:
        lines.whole("s", Rational(case.charges), 1)
        given = lines.take([*self.parameter_names(case), "species", "channels"])
        for _ in range(case.charges):
            line = lines.take(["kind", "total"])
            name = f"total_{lines.choice('kind', line['kind'], self._KINDS[:3])}"
            if name in given:
                raise InputError(f"{lines.place}: this charge has a total already")
            given[name] = Rational(lines.whole("total", line["total"]))
        return self._read_lists(lines, replace(case, settings={"statistics": "boltzmann"}), given)


def _require_antiparticles(
    species: Sequence[Mapping[str, str]], decays: Sequence[Mapping[str, str]]
) -> None:
    """Refuse a list whose antiparticles are not the images of its particles, as the files imply."""
    rows = {
        int(x["pdg"]): (x["mass"], x["degeneracy"], x["eta"], [int(x[name]) for name in "BQS"])
        for x in species
    }
    images = {pdg: -pdg if any(row[3]) else abs(pdg) for pdg, row in rows.items()}
    for pdg, (*alike, charges) in rows.items():
        if rows.get(images[pdg]) != (*alike, [-charge for charge in charges]):
            raise InputError(
                f"the species {pdg} needs a line for its antiparticle {images[pdg]}, with opposite "
                "charges and the rest alike"
            )
    channels = [
        (int(x["parent"]), x["ratio"], sorted(map(int, x["daughters"].split()))) for x in decays
    ]
    if unknown := {pdg for parent, _, rest in channels for pdg in (parent, *rest)} - rows.keys():
        raise InputError(f"the decays name {min(unknown)}, which is not among the species")
    listed = Counter((parent, ratio, *daughters) for parent, ratio, daughters in channels)
    for parent, ratio, daughters in channels:
        image = (-parent, ratio, *sorted(images[pdg] for pdg in daughters))
        if parent != images[parent] and listed[image] != listed[parent, ratio, *daughters]:
            raise InputError(f"a channel of {parent} lacks its image among those of {-parent}")


def _list_text(case: Case) -> str:
    unstable = {channel["parent"] for channel in case.lists["decays"]}
    return "".join(
        f"{x['pdg']} {x['name']} {int(x['pdg'] not in unstable)} "
        f"{in_full(parse_number(x['mass']) / 1000)} {x['degeneracy']} {x['eta']} "
        f"{x['B']} {x['Q']} {x['S']} 0 {abs(int(x['S']))} 0 0 0\n"
        for x in case.lists["species"]
        if int(x["pdg"]) > 0
    )


def _decays_text(case: Case) -> str:
    by_parent: dict[str, list[str]] = {}
    for x in case.lists["decays"]:
        if int(x["parent"]) > 0:
            channel = f"{in_full(parse_number(x['ratio']))} {x['daughters']}\n"
            by_parent.setdefault(x["parent"], []).append(channel)
    return "".join(f"{pdg}\n{len(lines)}\n{''.join(lines)}" for pdg, lines in by_parent.items())
