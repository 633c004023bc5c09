"""The baryons and antibaryons of many cells at once: a Boltzmann gas with excluded volume."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.special import k0e, k1e, lambertw

from samexact.errors import InputError
from samexact.models.excluded_volume import lambert_polynomials
from samexact.models.fireball.surface.elements import HBAR_C, Doubles
from samexact.models.hadron_gas.decays import mean_yields
from samexact.models.hadron_gas.species import ParticleList

PROTON = 2212
PROTON_MASS = 938.272  # MeV


class BaryonGas(NamedTuple):
    """The species with B = 1, by mass and by charges. Their antiparticles mirror them."""

    masses: Doubles  # MeV, each once
    charges: Doubles  # rows of B, Q and S, each once
    states: Doubles  # the degeneracy at each mass and row of charges
    protons: Doubles  # the same, times the mean number of final protons
    proton_mass: float
    b: float  # the excluded volume, in fm³

    def ideal_densities(self, temperature: Doubles, mu: Doubles) -> list[tuple[Doubles, Doubles]]:
        """For baryons, then antibaryons: φ in fm⁻³, and the share of it that ends as protons.

        φ = Σ d m² T K₂(m/T) exp(q·μ/T) / (2π² (ħc)³).
        """
        # A freeze-out surface has few distinct temperatures, and a blast wave has one.
        distinct, which = np.unique(temperature, return_inverse=True)
        x = self.masses / distinct[:, None]
        lightest = x.min(axis=1, keepdims=True)  # Kept apart, so that cold cells do not underflow.
        thermal = self.masses**2 * (k0e(x) + 2 * k1e(x) / x) * np.exp(lightest - x)
        states, protons = (
            np.einsum("cm,mq->cq", thermal, weights)[which]
            for weights in (self.states, self.protons)
        )
        found = []
        for sign in (1, -1):
            exponents = np.einsum("cj,qj->cq", sign * mu / temperature[:, None], self.charges)
            largest = exponents.max(axis=1, keepdims=True)
            fugacities = np.exp(exponents - largest)
            total = (states * fugacities).sum(axis=1)
            unit = np.exp(largest - lightest[which])[:, 0] / (2 * np.pi**2 * HBAR_C**3)
            share = (protons * fugacities).sum(axis=1) / total
            found.append((total * temperature * unit, np.minimum(share, 1)))
        return found

    def cumulants(self, ideal: Doubles, order: int) -> Doubles:
        """Per fm³, one column per order: the derivatives of W(bφ eᵗ)/b (Sec. III).

        Their common factor w/b is taken as φ e⁻ʷ, which holds at b = 0 too.
        """
        w = lambertw(self.b * ideal).real if self.b else np.zeros_like(ideal)
        density = ideal * np.exp(-w)
        polynomials = enumerate((np.array(p, float) for p in lambert_polynomials(order)), start=1)
        return np.column_stack(
            [density * polyval(w, p) / (1 + w) ** (2 * k - 1) for k, p in polynomials]
        )


def baryon_gas(particles: ParticleList, b: float, *, count_protons: bool) -> BaryonGas:
    """The gas of a list. Without `count_protons`, the list need not have decays."""
    baryons = [x for x in particles.species if x.baryon == 1 and x.degeneracy]
    if not baryons:
        raise InputError("the particle list has no baryons")
    yields = mean_yields(particles, PROTON) if count_protons else defaultdict(int)
    masses = sorted({x.mass for x in baryons})
    charges = sorted({(1, x.charge, x.strangeness) for x in baryons})
    states, protons = np.zeros((2, len(masses), len(charges)))
    for x in baryons:
        place = masses.index(x.mass), charges.index((1, x.charge, x.strangeness))
        states[place] += float(x.degeneracy)
        protons[place] += float(x.degeneracy * yields[x.pdg])
    proton_mass = next((float(x.mass) for x in baryons if x.pdg == PROTON), PROTON_MASS)
    return BaryonGas(
        np.array(masses, dtype=float),
        np.array(charges, dtype=float),
        states,
        protons,
        proton_mass,
        b,
    )
