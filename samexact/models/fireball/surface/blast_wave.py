"""A blast wave: a cylinder at one proper time, with Bjorken flow along it and radial flow."""

from math import acosh
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import kve

from samexact.errors import InputError
from samexact.models.fireball.surface.baryons import PROTON_MASS, BaryonGas
from samexact.models.fireball.surface.elements import Elements, gauss_legendre, spread
from samexact.models.hadron_gas.species import ParticleList
from samexact.models.units import MEV_PER_GEV

_RINGS = 12
_LARGEST_MU_S = 1000  # MeV
_FASTEST_EDGE = 0.99


class FreezeOut(NamedTuple):
    """Chemistry is settled at `temperature` and `mu_b`, and momenta at `kinetic`; all in MeV."""

    temperature: float
    mu_b: float
    kinetic: float
    mean_speed: float


# Central Au+Au collisions, by √s in GeV: STAR, arXiv:1701.07065.
STAR_FREEZE_OUT = {
    7.7: FreezeOut(143.8, 399.8, 116, 0.462),
    11.5: FreezeOut(150.6, 292.5, 118, 0.464),
    19.6: FreezeOut(157.5, 195.6, 113, 0.458),
    27.0: FreezeOut(159.8, 151.9, 117, 0.482),
    39.0: FreezeOut(159.9, 104.7, 117, 0.492),
}


def beam_rapidity(energy: float) -> float:
    """In the centre of mass, for √s in GeV."""
    return acosh(MEV_PER_GEV * energy / (2 * PROTON_MASS))


def neutral_mu_s(particles: ParticleList, freeze_out: FreezeOut, mu_q: float) -> float:
    """The μ_S, in MeV, at which an ideal Boltzmann gas has no net strangeness."""
    strange = [x for x in particles.species if x.strangeness and x.degeneracy and x.mass]
    if not strange or not (freeze_out.mu_b or mu_q):
        return 0.0
    mass, states, baryon, charge, strangeness = np.array(
        [(x.mass, x.degeneracy, x.baryon, x.charge, x.strangeness) for x in strange], dtype=float
    ).T
    temperature = freeze_out.temperature
    weights = strangeness * states * mass**2 * kve(2, mass / temperature)
    energies = baryon * freeze_out.mu_b + charge * mu_q - mass

    def net_strangeness(mu_s: float) -> float:
        """Up to a positive factor, which keeps the sum within the range of doubles."""
        exponents = (energies + strangeness * mu_s) / temperature
        return float((weights * np.exp(exponents - exponents.max())).sum())

    if not net_strangeness(-_LARGEST_MU_S) < 0 < net_strangeness(_LARGEST_MU_S):
        raise InputError("no μ_S makes the net strangeness of this gas vanish; give `muS`")
    return float(brentq(net_strangeness, -_LARGEST_MU_S, _LARGEST_MU_S))


def blast_wave(
    freeze_out: FreezeOut, *, mu_q: float, mu_s: float, profile: float, eta_max: float
) -> Elements:
    """Elements with 1 fm³ per unit of η, in the rest frame of the fluid, for |η| < `eta_max`.

    The radial speed grows as the power `profile` of the radius, so its mean over the disc is
    2/(2 + profile) of that at the edge. An element is a whole ring, since no window depends on φ.
    """
    edge = freeze_out.mean_speed * (2 + profile) / 2
    if edge > _FASTEST_EDGE:
        raise InputError(
            f"the edge would move at {edge:.4g} c, above {_FASTEST_EDGE}; lower `beta` or `profile`"
        )
    radius, weights = gauss_legendre(_RINGS)
    speed = edge * radius**profile
    gamma, area, zero = 1 / np.sqrt(1 - speed**2), radius * weights, np.zeros(_RINGS)
    disc = Elements(
        cell=np.arange(_RINGS),
        eta=zero,
        normal=np.column_stack([area / (area * gamma).sum(), zero, zero, zero]),
        flow=np.column_stack([gamma, gamma * speed, zero, zero]),
        temperature=zero + freeze_out.temperature,
        kinetic_temperature=zero + freeze_out.kinetic,
        mu=np.tile([freeze_out.mu_b, mu_q, mu_s], (_RINGS, 1)),
    )
    cylinder = spread(disc, eta_max)
    return cylinder._replace(cell=1 + np.arange(len(cylinder.cell)))


def net_baryons(elements: Elements, gas: BaryonGas) -> float:
    """The mean number of baryons less that of antibaryons."""
    with np.errstate(all="ignore"):
        baryons, antibaryons = (
            float((elements.volume * gas.cumulants(ideal, 1)[:, 0]).sum())
            for ideal, _ in gas.ideal_densities(elements.temperature, elements.mu)
        )
    return baryons - antibaryons
