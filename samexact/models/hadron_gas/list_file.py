"""Thermal-FIST's `list.dat`: one species to a line, with antiparticles implied."""

import re
from pathlib import Path
from typing import NamedTuple

from samexact.errors import InputError, excerpt, located
from samexact.io.reading.decoding import decode
from samexact.io.reading.files import read_bytes
from samexact.models.hadron_gas.species import BOLTZMANN, BOSE, FERMI, Species
from samexact.models.units import MEV_PER_GEV
from samexact.numbers import Rational
from samexact.numbers.parsing import parse_number

_COLUMNS = (
    *("PDG number", "name", "stable", "mass", "degeneracy", "statistics"),
    *("B", "Q", "S", "C", "|S|", "|C|", "width", "threshold"),
)
_HEAVIEST_GEV = 100  # Above any hadron or light nucleus, and below a pion's mass in MeV.
_LARGEST_CHARGE = 1000


class DataLine(NamedTuple):
    """The number of a line, and its words before any comment."""

    number: int
    fields: list[str]


def data_lines(path: str | Path) -> list[DataLine]:
    """The lines that hold more than a comment."""
    lines = enumerate(decode(read_bytes(path)).split("\n"), 1)
    return [DataLine(n, fields) for n, text in lines if (fields := text.partition("#")[0].split())]


def pdg_number(text: str) -> int:
    if not re.fullmatch(r"[+\-−]?[0-9]{1,18}", text) or not (number := int(text.replace("−", "-"))):
        raise InputError(f"{excerpt(text)} is not a PDG number")
    return number


def read_species(path: str | Path) -> tuple[list[Species], dict[int, int]]:
    """The species that are written in the file, and the line of each, by PDG number."""
    written: list[Species] = []
    lines: dict[int, int] = {}
    for line in data_lines(path):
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
