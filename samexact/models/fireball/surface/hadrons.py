"""All hadrons of a surface as a table of independent, Poissonian sources.

In each element, species i is a source with the mean dV·n_i of a Boltzmann gas. Its decays leave
n_j of each observed particle j. Each of those is accepted independently, with the probability a_j
of a thermal particle of its mass. So the sources that show k_j of them have the mean

    Σ_elements dV n_i P_i(n) Π_j C(n_j, k_j) a_j^k_j (1 − a_j)^(n_j − k_j).

Only dV n_i and the powers of a depend on the element. Their sum is one product of matrices, and has
no negative term. A pattern is the list of exponents: how many of each mass are accepted and missed.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from math import comb, prod

import numpy as np

from samexact import limits
from samexact.errors import InputError, excerpt, located, warn
from samexact.models.fireball.sources import may_head_sources
from samexact.models.fireball.surface.acceptance import MomentumWindow, acceptance, scaled_k2
from samexact.models.fireball.surface.elements import (
    HBAR_C,
    NEGLIGIBLE,
    Doubles,
    Elements,
    RowBlock,
)
from samexact.models.hadron_gas.decays import final_outcomes, require_countable
from samexact.models.hadron_gas.quantities import Observable, Quantities
from samexact.models.hadron_gas.species import ParticleList

_PIONS = (211, -211, 111)
_LIGHTEST = 100  # MeV; the accuracy of the acceptance is tested from here up.
# Net protons, kaons, pions and Λ together take 7,000 with PDG2020.
_MOST_TERMS = 300_000
_POWERS_AT_ONCE = 1 << 20  # Bounds the memory for elements times patterns.


class HadronSources:
    """The means of sources by their charges and by what they add to each observable."""

    def __init__(self, particles: ParticleList, quantities: Quantities) -> None:
        mass_of = _observed_masses(particles, quantities.observables)
        outcomes = final_outcomes(particles, [Observable(str(x), x, net=False) for x in mass_of])
        species = [x for x in particles.species if x.degeneracy]
        if not species:
            raise InputError("every species in the particle list has a degeneracy of 0")
        terms = sum(prod(n + 1 for n in final) for x in species for final, _ in outcomes[x.pdg])
        limits.enforce("the number of ways in which decays can be accepted", terms, _MOST_TERMS)

        self._names = quantities.names
        self._observed_masses = sorted(set(mass_of.values()))
        self._masses, self._mass_of = np.unique(
            [float(x.mass) for x in species], return_inverse=True
        )
        self._states = np.array([float(x.degeneracy) for x in species])
        self._bqs = np.array([x.bqs for x in species], dtype=float)

        # Matrices that take the numbers of the final particles to those by mass and by observable.
        by_mass = np.equal.outer(list(mass_of.values()), self._observed_masses).astype(int)
        adds = np.array([[x.count(pdg) for x in quantities.observables] for pdg in mass_of], int)
        adds = adds.reshape(len(mass_of), len(quantities.observables))
        rows, patterns, kinds, weights = [], [], [], []
        for kind, x in enumerate(species):
            for final, chance in outcomes[x.pdg]:
                ways = list(product(*(range(n + 1) for n in final)))
                seen = np.array(ways, int)
                rows.append(np.hstack([[quantities.charges_of(x)] * len(ways), seen @ adds]))
                patterns.append(
                    np.hstack([seen @ by_mass, (np.array(final, int) - seen) @ by_mass])
                )
                kinds += [kind] * len(ways)
                weights += [float(chance) * prod(map(comb, final, way)) for way in ways]
        # For each term of the sum: its row of the table, its pattern, its species and its factor.
        self._rows, row = np.unique(np.vstack(rows).astype(int), axis=0, return_inverse=True)
        self._patterns, pattern = np.unique(np.vstack(patterns), axis=0, return_inverse=True)
        self._terms = row.ravel(), pattern.ravel(), np.array(kinds), np.array(weights)

    def net_baryons(self, elements: Elements) -> float:
        return float(self._numbers(elements).sum(axis=0) @ self._bqs[:, 0])

    def part(self, elements: Elements, windows: Sequence[MomentumWindow]) -> list[Doubles]:
        """Sum the means of all rows over some elements, for each window."""
        numbers, (row, pattern, kind, weight) = self._numbers(elements), self._terms
        step, means = max(_POWERS_AT_ONCE // len(self._patterns), 1), []
        for window in windows:
            accepted = [acceptance(elements, window, mass) for mass in self._observed_masses]
            chances = [*accepted, *(1 - a for a in accepted)]
            sums = np.zeros((len(self._patterns), len(self._states)))
            for start in range(0, len(numbers), step):
                some = slice(start, start + step)
                powers = np.ones((len(self._patterns), len(numbers[some])))
                for chance, exponents in zip(chances, self._patterns.T, strict=True):
                    powers *= (chance[some] ** np.arange(exponents.max() + 1)[:, None])[exponents]
                sums += powers @ numbers[some]
            means.append(
                np.bincount(row, weight * sums[pattern, kind], len(self._rows)).astype(float)
            )
        return means

    def rows(self, parts: Iterable[list[Doubles]]) -> Iterator[list[RowBlock]]:
        """Add the parts up, and yield the table of each window."""
        totals = sum(map(np.array, parts), np.zeros((1, len(self._rows))))
        if not np.isfinite(totals).all():
            raise InputError("the number of particles is beyond the range of doubles")
        # A source that adds nothing to any quantity, such as a π⁰, needs no row.
        kept = (totals >= NEGLIGIBLE) & self._rows.any(axis=1)
        yield [
            dict(zip(self._names, self._rows[chosen].T, strict=True)) | {"mean": means[chosen]}
            for means, chosen in zip(totals, kept, strict=True)
        ]

    @np.errstate(all="ignore")
    def _numbers(self, elements: Elements) -> Doubles:
        """Return dV d m² T K₂(m/T) exp(q·μ/T) / (2π² (ħc)³), by element and species."""
        # A freeze-out surface has few distinct temperatures, and a blast wave has one.
        distinct, which = np.unique(elements.temperature, return_inverse=True)
        x = self._masses / distinct[:, None]
        logarithm = np.log(self._masses**2 * distinct[:, None] * scaled_k2(x)) - x
        exponents = elements.mu / elements.temperature[:, None] @ self._bqs.T
        numbers: Doubles = np.exp(exponents + logarithm[:, self._mass_of][which])
        numbers *= np.outer(elements.volume, self._states / (2 * np.pi**2 * HBAR_C**3))
        elements.require_finite(numbers, "the number of particles")
        return numbers


def _observed_masses(
    particles: ParticleList, observables: Sequence[Observable]
) -> dict[int, float]:
    """Return the mass of each particle that is counted, by its PDG number."""
    masses = {x.pdg: float(x.mass) for x in particles.species}
    found: dict[int, float] = {}
    for name, pdg, net in observables:
        with located(name):
            require_countable(particles, pdg, net=net)
        if not may_head_sources(name):
            raise InputError(
                f"a column called {excerpt(name)} means something else; take another name"
            )
        if masses[pdg] < _LIGHTEST:
            raise InputError(
                f"{name}: the acceptance is known only for masses from {_LIGHTEST} MeV"
            )
        if pdg in _PIONS and particles.decays:
            warn(
                f"{name}: a pion from a decay is given the spectrum of a thermal one, which is a "
                "poor guess; against sampled events, κ₂ of net pions was 14% too large"
            )
        found |= {x: masses[x] for x in ((pdg, -pdg) if net else (pdg,))}
    return found
