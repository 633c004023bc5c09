"""What a particle list holds, and the list that is used where the user names none."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from samexact.extras import require_extra
from samexact.numbers import Rational
from samexact.numbers.parsing import parse_number

BOSE, BOLTZMANN, FERMI = -1, 0, 1
# K⁰_L and K⁰_S are the states of K⁰ and its antiparticle over again, and the last two are the
# nucleons under their numbers as nuclei.
_COUNTED_TWICE = {130, 310, 1000000010, 1000010010}
# Repulsion in other isospin channels cancels f₀(500) and K₀*(700) in the pressure.
_CANCELLED = {9000221, 9000311, 9000321}
_LONG_LIVED = {111, 211, 311, 321, 2112, 2212, 3112, 3122, 3222, 3312, 3322, 3334}


class Species(NamedTuple):
    """One kind of particle. `mass` is in MeV, and `statistics` is −1 (Bose), 0 or +1 (Fermi)."""

    pdg: int
    name: str
    stable: bool
    mass: Rational
    degeneracy: Rational
    statistics: int
    baryon: int
    charge: int
    strangeness: int
    charm: int

    @property
    def bqs(self) -> tuple[int, int, int]:
        """The charges that have a chemical potential."""
        return self.baryon, self.charge, self.strangeness

    @property
    def has_charges(self) -> bool:
        return bool(self.baryon or self.charge or self.strangeness or self.charm)

    def with_antiparticle(self) -> tuple["Species", ...]:
        """The species, followed by its antiparticle unless it is its own."""
        if not self.has_charges:
            return (self,)
        return self, self._replace(
            pdg=-self.pdg,
            name=f"anti-{self.name}",
            baryon=-self.baryon,
            charge=-self.charge,
            strangeness=-self.strangeness,
            charm=-self.charm,
        )


class Channel(NamedTuple):
    """One way to decay: its probability, and the PDG numbers of the daughters in the list."""

    probability: Rational
    daughters: tuple[int, ...]


@dataclass(frozen=True)
class ParticleList:
    """Species, antiparticles included, and the decays of those that are unstable.

    In `decays`, daughters precede their parents. `missing_decays` names the unstable species that
    have none. It is shown only where final particles are counted: as an error if nothing decays
    at all, and else as a warning. `notes` and `warnings` are for the caller to show, and `files`
    are the paths that were read. `massless` are the PDG numbers of species such as the photon,
    whose degeneracy was set to 0 since their thermal number is not computed.
    """

    species: tuple[Species, ...]
    decays: Mapping[int, tuple[Channel, ...]] = field(default_factory=dict)
    has_decays: bool = False
    missing_decays: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    files: tuple[str, ...] = ()
    massless: frozenset[int] = frozenset()

    @property
    def pdg_numbers(self) -> set[int]:
        return {species.pdg for species in self.species}


@cache
def default_list() -> ParticleList:
    """Return the light and strange hadrons of Scikit-HEP's `particle` package."""
    require_extra("particle", "particle", "the default particle list")
    import particle

    species: list[Species] = []
    for hadron in particle.Particle.all():
        pdg = hadron.pdgid
        if pdg < 0 or not pdg.is_hadron or pdg in _COUNTED_TWICE:
            continue
        if pdg.has_charm or pdg.has_bottom or pdg.has_top:
            continue
        if hadron.mass is None or pdg.j_spin is None or hadron.three_charge is None:
            continue
        # Capitals are antiquarks. Any longer text describes a mixture without strangeness.
        quarks = hadron.quarks if re.fullmatch("[udsUDS]+", hadron.quarks) else ""
        species += Species(
            pdg=int(pdg),
            name=hadron.name,
            stable=pdg in _LONG_LIVED,
            mass=parse_number(repr(hadron.mass)),
            degeneracy=Rational(0 if pdg in _CANCELLED else pdg.j_spin),
            statistics=FERMI if pdg.is_baryon else BOSE,
            baryon=int(pdg.is_baryon),
            charge=int(hadron.three_charge) // 3,
            strangeness=quarks.count("S") - quarks.count("s"),
            charm=0,
        ).with_antiparticle()
    note = (
        f"the list is the {len(species)} light and strange hadrons of the particle package "
        f"{particle.__version__}, which has no decays; `particles` takes a list of your own"
    )
    return ParticleList(tuple(species), notes=(note,))
