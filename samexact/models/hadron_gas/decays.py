"""What each species leaves behind when its chain of decays has ended, exactly.

A counted particle that is itself unstable counts as it is produced, and then decays like any
other, so the φ of `phi=333` and its kaons are both seen.
"""

from collections import defaultdict
from collections.abc import Sequence

from samexact import limits
from samexact.errors import InputError, located
from samexact.indices import add_indices
from samexact.models.hadron_gas.quantities import Observable
from samexact.models.hadron_gas.species import ParticleList
from samexact.numbers import Rational

# Each possible value of the observables, with its probability.
Outcomes = tuple[tuple[tuple[int, ...], Rational], ...]

# About a minute of work. Net protons, kaons and pions together take 50,000 with PDG2020.
_MOST_STEPS = 30_000_000


def mean_yields(particle_list: ParticleList, pdg: int) -> dict[int, Rational]:
    """The mean number of the particle `pdg` that one of each species gives, by PDG number."""
    _require_countable(particle_list, pdg)
    yields = {species.pdg: Rational(species.pdg == pdg) for species in particle_list.species}
    for parent, channels in particle_list.decays.items():
        yields[parent] += sum(p * yields[x] for p, daughters in channels for x in daughters)
    return yields


def final_outcomes(
    particle_list: ParticleList, observables: Sequence[Observable]
) -> dict[int, Outcomes]:
    """The joint distribution of the observables that one of each species gives, by PDG number."""
    for observable in observables:
        with located(observable.name):
            _require_countable(particle_list, observable.pdg, net=observable.net)
    outcomes: dict[int, Outcomes] = {
        species.pdg: ((tuple(x.count(species.pdg) for x in observables), Rational(1)),)
        for species in particle_list.species
    }
    steps = 0
    for parent, channels in particle_list.decays.items() if observables else ():
        [(own_count, _)] = outcomes[parent]
        total: dict[tuple[int, ...], Rational] = defaultdict(Rational)
        for probability, daughters in channels:
            so_far: Outcomes = ((own_count, probability),)
            for daughter in daughters:
                steps += _words(so_far) * _words(outcomes[daughter])
                limits.enforce("the number of steps to follow the decays", steps, _MOST_STEPS)
                so_far = _convolve(so_far, outcomes[daughter])
            for counts, chance in so_far:
                total[counts] += chance
        outcomes[parent] = tuple(sorted(total.items()))
    return outcomes


def _convolve(left: Outcomes, right: Outcomes) -> Outcomes:
    """The distribution of the sum of two independent sets of counts."""
    total: dict[tuple[int, ...], Rational] = defaultdict(Rational)
    for first, p in left:
        for second, q in right:
            total[add_indices(first, second)] += p * q
    return tuple(total.items())


def _words(outcomes: Outcomes) -> int:
    """The size of a distribution, in which a long probability counts several times."""
    return sum(1 + probability.denominator.bit_length() // 2048 for _, probability in outcomes)


def _require_countable(particle_list: ParticleList, pdg: int, *, net: bool = False) -> None:
    listed = {species.pdg for species in particle_list.species}
    if pdg not in listed:
        raise InputError(f"the particle list has no species with the PDG number {pdg}")
    if net and -pdg not in listed:
        raise InputError(f"{pdg} is its own antiparticle, so it has no net number")
    if particle_list.missing_decays:
        raise InputError(particle_list.missing_decays)
