"""What a particle list holds, wherever it came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from samexact.numbers import Rational

BOSE, BOLTZMANN, FERMI = -1, 0, 1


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

    def with_antiparticle(self) -> tuple["Species", ...]:
        """The species, followed by its antiparticle unless it is its own."""
        if not (self.baryon or self.charge or self.strangeness or self.charm):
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

    `decays` lists every daughter that decays before its parents. `missing_decays` is the message
    to refuse with when final particles are asked for and some species' decays are unknown.
    `notes` and `warnings` are for the caller to show, and `files` are the paths that were read.
    """

    species: tuple[Species, ...]
    decays: Mapping[int, tuple[Channel, ...]] = field(default_factory=dict)
    has_decays: bool = False
    missing_decays: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    files: tuple[str, ...] = ()
