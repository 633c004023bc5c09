"""The charges and the particle numbers whose susceptibilities are asked for."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from samexact.errors import InputError, excerpt, located
from samexact.indices import Index
from samexact.io.reading.column_names import error_subject, long_column, wide_name
from samexact.models.hadron_gas.particles import pdg_number
from samexact.models.hadron_gas.species import Species
from samexact.numbers.conversion import is_sequence

LABELS = ("T", "muB", "muQ", "muS")
_CHARGES = {"B": "baryon", "Q": "charge", "S": "strangeness", "C": "charm"}
_NAMED = {
    "p": "2212",
    "pbar": "-2212",
    "net_p": "net:2212",
    "net_K": "net:321",
    "net_pi": "net:211",
    "net_Lambda": "net:3122",
}


class Observable(NamedTuple):
    """The number of one particle, less that of its antiparticle if it is `net`."""

    name: str
    pdg: int
    net: bool

    def count(self, pdg: int) -> int:
        """What one particle of this PDG number adds."""
        return (pdg == self.pdg) - (self.net and pdg == -self.pdg)


class Quantities(NamedTuple):
    """An index gives the orders of the charges, and then those of the observables."""

    charges: tuple[str, ...]
    observables: tuple[Observable, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.charges, *(observable.name for observable in self.observables))

    def charges_of(self, species: Species) -> tuple[int, ...]:
        return tuple(getattr(species, _CHARGES[name]) for name in self.charges)

    def split(self, index: Index) -> tuple[Index, Index]:
        return index[: len(self.charges)], index[len(self.charges) :]


def read_quantities(charges: str | Iterable[str], observe: str | Iterable[str]) -> Quantities:
    letters = _names("charges", charges)
    for letter in letters:
        if letter not in _CHARGES:
            raise InputError(f"`charges` takes B, Q, S and C, not {excerpt(letter)}")
    with located("`observe`"):
        observables = tuple(map(_observable, _names("observe", observe)))
    quantities = Quantities(letters, observables)
    if not quantities.names:
        raise InputError("`charges` and `observe` are both empty, so there is nothing to compute")
    for name in quantities.names:
        if quantities.names.count(name) > 1:
            raise InputError(f"the quantity {excerpt(name)} is given twice")
    return quantities


def _names(keyword: str, given: str | Iterable[str]) -> tuple[str, ...]:
    if isinstance(given, str):
        return tuple(map(str.strip, given.split(","))) if given.strip() else ()
    listed = list(given) if is_sequence(given) else None
    if listed is None or not all(isinstance(name, str) for name in listed):
        raise InputError(f"`{keyword}` must be a list of names, not {excerpt(given)}")
    return tuple(map(str.strip, listed))


def _observable(text: str) -> Observable:
    name, equals, target = map(str.strip, text.partition("="))
    if not equals:
        if name not in _NAMED:
            raise InputError(
                f"{excerpt(name)} is none of {', '.join(_NAMED)}; for another particle write "
                "NAME=ID or NAME=net:ID with its PDG number, as in net_Xi=net:3312"
            )
        target = _NAMED[name]
    # The name heads a column, and orders are written after it, as in net_p4/net_p2.
    elif not re.fullmatch("[A-Za-z][A-Za-z0-9_]*(?<![0-9])", name):
        raise InputError(
            f"the name {excerpt(name)} must start with a letter, go on in letters, digits and _, "
            "and not end in a digit, which would be taken for an order"
        )
    elif name in (*LABELS, *_CHARGES) or _means_something_to_the_reader(name):
        raise InputError(f"a column called {excerpt(name)} means something else; take another name")
    return Observable(name, pdg_number(target.removeprefix("net:")), target.startswith("net:"))


def _means_something_to_the_reader(name: str) -> bool:
    is_value = long_column(name) or wide_name(name) or error_subject(name) is not None
    return bool(is_value) or name.lower() in ("alpha", "ce")
