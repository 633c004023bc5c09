"""The light and strange hadrons of Scikit-HEP's `particle` package."""

import re
from functools import cache

from samexact.extras import require_extra
from samexact.models.hadron_gas.species import BOSE, FERMI, ParticleList, Species
from samexact.numbers import Rational
from samexact.numbers.parsing import parse_number

# K⁰_L and K⁰_S are the states of K⁰ and its antiparticle over again, and the last two are the
# nucleons under their numbers as nuclei.
_COUNTED_TWICE = {130, 310, 1000000010, 1000010010}
# Repulsion in other isospin channels cancels f₀(500) and K₀*(700) in the pressure.
_CANCELLED = {9000221, 9000311, 9000321}
_LONG_LIVED = {111, 211, 311, 321, 2112, 2212, 3112, 3122, 3222, 3312, 3322, 3334}


@cache
def default_list() -> ParticleList:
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
