"""A blast wave: a cylinder at one proper time, with Bjorken flow along it and radial flow."""

from math import acosh
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import kve

from samexact.arguments import read_exact
from samexact.errors import InputError, excerpt
from samexact.models.fireball.surface.elements import (
    LONGEST_SOURCE,
    Elements,
    gauss_legendre,
    spread,
)
from samexact.models.fireball.surface.particlization import (
    PROTON_MASS,
    Particlization,
    RowBlock,
    RowStream,
    read_between,
)
from samexact.models.hadron_gas.species import ParticleList
from samexact.models.units import MEV_PER_GEV
from samexact.numbers import Rational
from samexact.numbers.conversion import is_sequence

_RINGS = 12
_LARGEST_MU_S = 1000  # MeV
_FASTEST_EDGE = 0.99

# None of these is measured. The notes and docs/reference/fireball.md say that they are assumed.
_FRACTION = "0.4"
_NET_BARYONS = 340
_RAPIDITY_LOSS = 0.8

# Central Au+Au collisions, by √s in GeV: STAR, arXiv:1701.07065.
_FROM_STAR = ("T", "muB", "T_kin", "beta")
_STAR_FREEZE_OUT = {
    Rational("7.7"): (143.8, 399.8, 116, 0.462),
    Rational("11.5"): (150.6, 292.5, 118, 0.464),
    Rational("19.6"): (157.5, 195.6, 113, 0.458),
    Rational("27"): (159.8, 151.9, 117, 0.482),
    Rational("39"): (159.9, 104.7, 117, 0.492),
}
_RANGES: dict[str, tuple[Any, ...]] = {
    **dict.fromkeys(["T", "T_kin"], (1, 400, " MeV")),
    **dict.fromkeys(["muB", "muQ", "muS"], (-1500, 1500)),
    **dict.fromkeys(["net_baryons", "dvdy"], (1e-30, 1e30)),
    "beta": (0, 1),
    "profile": (0, 4),
    "eta_max": (0.001, LONGEST_SOURCE),
}


class FreezeOut(NamedTuple):
    """The parameters of a blast wave, in MeV. Numbers are settled at T, and momenta at T_kin."""

    T: float
    muB: float
    T_kin: float
    beta: float
    eta_max: float
    muQ: float = 0
    muS: float | None = None
    profile: float = 1
    net_baryons: float = _NET_BARYONS
    dvdy: float | None = None


def blast_wave_stream(energy: Any, **options: Any) -> RowStream:
    """Check the options of a blast wave. Several energies add a column `energy`."""
    given = {
        name: read_between(name, value, *bounds)
        for name, bounds in _RANGES.items()
        if (value := options.pop(name, None)) is not None
    }
    if "net_baryons" in given and "dvdy" in given:
        raise InputError("`net_baryons` and `dvdy` both set the volume; give one")
    energies, model = _read_energies(energy), Particlization(_FRACTION, **options)
    blocks = (
        ({"energy": value} if len(energies) > 1 else {}) | _rows(value, given, model)
        for value in energies
    )
    return RowStream(blocks, model.notes, model.particles.files)


def _read_energies(given: Any) -> list[Rational]:
    energies = []
    for part in given if is_sequence(given) else str(given).split(","):
        if (energy := read_exact("`energy`", part)) not in _STAR_FREEZE_OUT:
            known = ", ".join(f"{float(x):g}" for x in _STAR_FREEZE_OUT)
            raise InputError(
                f"`energy`: there are parameters for {known} GeV, not {excerpt(part)}; for "
                "another, leave out `energy` and give `T`, `muB`, `T_kin`, `beta` and `eta_max`"
            )
        if energy in energies:
            raise InputError(f"`energy`: {excerpt(part)} is given twice")
        energies.append(energy)
    return energies


def _rows(energy: Rational, given: dict[str, float], model: Particlization) -> RowBlock:
    """Make the cells at one energy, and note the parameters that they have."""
    beam_rapidity = acosh(MEV_PER_GEV * float(energy) / (2 * PROTON_MASS))
    wave = FreezeOut(*_STAR_FREEZE_OUT[energy], beam_rapidity - _RAPIDITY_LOSS)._replace(**given)
    mu_s = _neutral_mu_s(model.particles, wave) if wave.muS is None else wave.muS
    elements = _cylinder(wave, mu_s)
    with np.errstate(all="ignore"):
        baryons, antibaryons = (
            float((elements.volume * model.gas.cumulants(ideal, 1)[:, 0]).sum())
            for ideal, _ in model.gas.ideal_densities(elements.temperature, elements.mu)
        )
    if not wave.dvdy and not baryons - antibaryons > 1e-100:
        raise InputError(
            "this gas has no net baryons to set its size by; give the volume with `dvdy`"
        )
    dvdy = wave.dvdy or wave.net_baryons / (baryons - antibaryons)
    replaced, star = len(given.keys() & _FROM_STAR), f"STAR's at {float(energy):g} GeV"
    source = {0: star, len(_FROM_STAR): "as given"}.get(replaced, f"as given, or else {star}")
    model.notes.append(
        f"T = {wave.T:g}, μB = {wave.muB:g}, T_kin = {wave.T_kin:g} MeV and ⟨β⟩ = {wave.beta:g} "
        f"are {source}; assumed: μQ = {wave.muQ:g}, μS = {mu_s:.4g} MeV, profile {wave.profile:g}, "
        f"|η| < {wave.eta_max:.4g} and {model.scale * dvdy * (baryons - antibaryons):.6g} net "
        f"baryons (dV/dη = {model.scale * dvdy:.5g} fm³)"
    )
    return model.rows(elements._replace(normal=dvdy * elements.normal))


def _neutral_mu_s(particles: ParticleList, wave: FreezeOut) -> float:
    """Find the μ_S, in MeV, at which an ideal Boltzmann gas has no net strangeness."""
    strange = [x for x in particles.species if x.strangeness and x.degeneracy and x.mass]
    if not strange or not (wave.muB or wave.muQ):
        return 0.0
    mass, states, baryon, charge, strangeness = np.array(
        [(x.mass, x.degeneracy, x.baryon, x.charge, x.strangeness) for x in strange], dtype=float
    ).T
    weights = strangeness * states * mass**2 * kve(2, mass / wave.T)
    energies = baryon * wave.muB + charge * wave.muQ - mass

    def net_strangeness(mu_s: float) -> float:
        """Up to a positive factor, which keeps the sum within the range of doubles."""
        exponents = (energies + strangeness * mu_s) / wave.T
        return float((weights * np.exp(exponents - exponents.max())).sum())

    if not net_strangeness(-_LARGEST_MU_S) < 0 < net_strangeness(_LARGEST_MU_S):
        raise InputError("no μ_S makes the net strangeness of this gas vanish; give `muS`")
    return float(brentq(net_strangeness, -_LARGEST_MU_S, _LARGEST_MU_S))


def _cylinder(wave: FreezeOut, mu_s: float) -> Elements:
    """Make elements with 1 fm³ per unit of η, in the rest frame of the fluid.

    The radial speed grows as the power `profile` of the radius, so its mean over the disc is
    2/(2 + profile) of that at the edge. An element is a whole ring, since no window depends on φ.
    """
    edge = wave.beta * (2 + wave.profile) / 2
    if edge > _FASTEST_EDGE:
        raise InputError(
            f"the edge would move at {edge:.4g} c, above {_FASTEST_EDGE}; lower `beta` or `profile`"
        )
    radius, weights = gauss_legendre(_RINGS)
    speed = edge * radius**wave.profile
    gamma, area, zero = 1 / np.sqrt(1 - speed**2), radius * weights, np.zeros(_RINGS)
    disc = Elements(
        cell=np.arange(_RINGS),
        eta=zero,
        normal=np.column_stack([area / (area * gamma).sum(), zero, zero, zero]),
        flow=np.column_stack([gamma, gamma * speed, zero, zero]),
        temperature=zero + wave.T,
        kinetic_temperature=zero + wave.T_kin,
        mu=np.tile([wave.muB, wave.muQ, mu_s], (_RINGS, 1)),
    )
    cylinder = spread(disc, wave.eta_max)
    return cylinder._replace(cell=1 + np.arange(len(cylinder.cell)))
