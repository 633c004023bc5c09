"""What each species leaves behind when its chain of decays has ended, exactly.

A counted particle that is itself unstable counts as it is produced, and then decays like any
other, so the φ of `phi=333` and its kaons are both seen.
"""

from samexact.errors import InputError
from samexact.models.hadron_gas.species import ParticleList
from samexact.numbers import Rational


def mean_yields(particle_list: ParticleList, pdg: int) -> dict[int, Rational]:
    """The mean number of the particle `pdg` that one of each species gives, by PDG number."""
    require_countable(particle_list, pdg)
    yields = {species.pdg: Rational(species.pdg == pdg) for species in particle_list.species}
    for parent, channels in particle_list.decays.items():
        yields[parent] += sum(p * yields[x] for p, daughters in channels for x in daughters)
    return yields


def require_countable(particle_list: ParticleList, pdg: int) -> None:
    if all(species.pdg != pdg for species in particle_list.species):
        raise InputError(f"the particle list has no species with the PDG number {pdg}")
    if particle_list.missing_decays:
        raise InputError(particle_list.missing_decays)
