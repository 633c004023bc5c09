"""A blast wave: a cylinder at one proper time, with Bjorken flow along it and radial flow."""

from collections import defaultdict
from math import acosh, exp, log
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq

from samexact import limits
from samexact.errors import InputError, excerpt, located, warn
from samexact.models.fireball.surface.acceptance import scaled_k2
from samexact.models.fireball.surface.baryons import PROTON_MASS
from samexact.models.fireball.surface.elements import (
    LONGEST_SOURCE,
    NEGLIGIBLE,
    Elements,
    gauss_legendre,
    spread,
)
from samexact.models.fireball.surface.particlization import (
    Particlization,
    RowStream,
    read_between,
    read_list,
)
from samexact.models.hadron_gas.species import ParticleList
from samexact.models.units import MEV_PER_GEV
from samexact.numbers import Rational
from samexact.numbers.conversion import read_rational
from samexact.numbers.ranges import parse_values

_RINGS = 12
_LARGEST_MU_S = 1000  # MeV
_FASTEST_EDGE = 0.99

# None of these is measured. The notes and docs/reference/fireball.md say that they are assumed.
_FRACTION = "0.4"
_NET_BARYONS = 340
_RAPIDITY_LOSS = 0.8

# STAR's fits to central Au+Au collisions, by √s in GeV. T and μ_B are from Fig. 33a of
# arXiv:1701.07065, and T_kin and ⟨β⟩ from its Fig. 38 and, at 200 GeV, from Fig. 4 of
# arXiv:nucl-ex/0310004.
_STAR = {
    "T": {7.7: 143.8, 11.5: 150.6, 19.6: 157.5, 27: 159.8, 39: 159.9, 62.4: 164.3, 200: 167.8},
    "muB": {7.7: 399.8, 11.5: 292.5, 19.6: 195.6, 27: 151.9, 39: 104.7, 62.4: 69.2, 200: 27.0},
    "T_kin": {7.7: 116.0, 11.5: 118, 19.6: 113, 27: 117, 39: 117, 200: 89},
    "beta": {7.7: 0.462, 11.5: 0.464, 19.6: 0.458, 27: 0.482, 39: 0.492, 200: 0.592},
}
_SYMBOLS = {"T": "T", "muB": "μB", "T_kin": "T_kin", "beta": "⟨β⟩"}
_MOST_ENERGIES = 1000
_MOST_NOTED_ENERGIES = 3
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
    mu = {name: abs(given[name]) for name in ("muB", "muQ", "muS") if given.get(name)}
    # A μ_Q below 1 MeV is common at high energies, so it is no sign by itself.
    if mu.keys() - {"muQ"} and max(mu.values()) < 1:
        warn(f"`{next(iter(mu))}` is in MeV, and a value below 1 looks like GeV")
    energies, model = _read_energies(energy), Particlization(_FRACTION, **options)
    noted = energies
    if len(energies) > _MOST_NOTED_ENERGIES:
        noted = [min(energies), max(energies)]
        model.notes.append(
            "the parameters change with the energy, and are interpolated where STAR has none; the "
            "notes give those at the two ends, and a run at one energy gives its own"
        )
    blocks = (
        ({"energy": value} if len(energies) > 1 else {}) | block
        for value in energies
        for block in model.rows([model.part(_elements(float(value), given, model, value in noted))])
    )
    return RowStream(blocks, model.notes, model.particles.files)


def _read_energies(given: Any) -> list[Rational]:
    with located("`energy`"):
        is_range = isinstance(given, str) and ":" in given
        parts = [text for text, _ in parse_values(given)] if is_range else read_list(given)
        limits.enforce("the number of energies", len(parts), _MOST_ENERGIES)
        energies = []
        for part in parts:
            if not Rational("7.7") <= (energy := read_rational(part)) <= 200:
                raise InputError(
                    f"there are parameters from 7.7 to 200 GeV, not at {excerpt(part)}; for "
                    "another, leave out `energy` and give `T`, `muB`, `T_kin`, `beta` and `eta_max`"
                )
            if energy in energies:
                raise InputError(f"{excerpt(part)} is given twice")
            energies.append(energy)
    return energies


def _from_star(name: str, energy: float) -> float:
    """Follow a power of √s between STAR's two nearest values, and keep four digits as they do."""
    known = _STAR[name]
    logarithm = np.interp(log(energy), np.log(list(known)), np.log(list(known.values())))
    return float(f"{exp(logarithm):.4g}")


def _elements(
    energy: float, given: dict[str, float], model: Particlization, is_noted: bool
) -> Elements:
    """Make the elements at one energy, and note their parameters if asked to."""
    star = {name: _from_star(name, energy) for name in _STAR}
    beam_rapidity = acosh(MEV_PER_GEV * energy / (2 * PROTON_MASS))
    wave = FreezeOut(**{"eta_max": beam_rapidity - _RAPIDITY_LOSS, **star, **given})
    mu_s = _neutral_mu_s(model.particles, wave) if wave.muS is None else wave.muS
    elements = _cylinder(wave, mu_s)
    net = model.net_baryons(elements)
    # At μ = 0, rounding leaves a little of the difference of baryons and antibaryons.
    if not wave.dvdy and not (net > NEGLIGIBLE and (wave.muB or wave.muQ or mu_s)):
        raise InputError(
            "this gas has no net baryons to set its size by; give the volume with `dvdy`"
        )
    dvdy = wave.dvdy or wave.net_baryons / net
    if is_noted:
        model.notes.append(
            f"T = {wave.T:g}, μB = {wave.muB:g}, T_kin = {wave.T_kin:g} MeV and "
            f"⟨β⟩ = {wave.beta:g} are {_origin(energy, given)}; assumed: μQ = {wave.muQ:g}, "
            f"μS = {mu_s:.4g} MeV, profile {wave.profile:g}, |η| < {wave.eta_max:.4g} and "
            f"{model.scale * dvdy * net:.6g} net baryons (dV/dη = {model.scale * dvdy:.5g} fm³)"
        )
    return elements._replace(normal=dvdy * elements.normal)


def _origin(energy: float, given: dict[str, float]) -> str:
    """Say which of the parameters are given, STAR's or interpolated."""
    if not (taken := [name for name in _STAR if name not in given]):
        return "as given"
    origin = "as given, or else " * (len(taken) < len(_STAR))
    between = defaultdict(list)
    for name in taken:
        if energy not in (known := _STAR[name]):
            ends = max(x for x in known if x < energy), min(x for x in known if x > energy)
            between[ends].append(_SYMBOLS[name])
    spans = [f"{', '.join(names)} between {a:g} and {b:g} GeV" for (a, b), names in between.items()]
    if not spans:
        return f"{origin}STAR's at {energy:g} GeV"
    return f"{origin}for {energy:g} GeV, from STAR's fits (interpolated: {', and '.join(spans)})"


def _neutral_mu_s(particles: ParticleList, wave: FreezeOut) -> float:
    """Find the μ_S, in MeV, at which an ideal Boltzmann gas has no net strangeness."""
    strange = [x for x in particles.species if x.strangeness and x.degeneracy and x.mass]
    if not strange or not (wave.muB or wave.muQ):
        return 0.0
    mass, states, baryon, charge, strangeness = np.array(
        [(x.mass, x.degeneracy, x.baryon, x.charge, x.strangeness) for x in strange], dtype=float
    ).T
    weights = strangeness * states * mass**2 * scaled_k2(mass / wave.T)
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
