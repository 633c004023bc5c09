"""The probability that a particle from an element lands in a window of y and p_T.

By the Cooper–Frye formula, with inward flow left out so that it is a probability,

    p = I(window) / I(everything),    I = ∫ dy dφ p_T dp_T max(p·dσ, 0) exp(−p·u/T).

The integrals over φ are done in closed form, and the rest by Gauss–Legendre rules on intervals
that end at every kink in y. Momenta are in units of the mass m, and every integral carries a
factor exp(m/T), so that none underflows. The ratio m/T is called `coldness`.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import i0e, i1e, k0e, k1e

from samexact.models.fireball.surface.elements import Doubles, Elements, boosted, gauss_legendre

_POINTS, _WEIGHTS = gauss_legendre(20)
# Kinetic energies above this many T are left out: at most 3 in 10⁶ of the particles.
_CUTOFF = 20
# The longest panel in ρ of a spacelike element, as a share of the reach of thermal motion.
_PANEL = 0.55
# Above this peaking, the particles of a ring lie within about 0.15 of one φ.
_CONFINED = 50
# Keeps the arrays of the inner loop in the cache.
_RINGS_AT_ONCE = 1024


class MomentumWindow(NamedTuple):
    """The ranges of rapidity, and of transverse momentum in MeV. Ends may be infinite."""

    rapidity: tuple[float, float]
    pt: tuple[float, float]


class _Rings(NamedTuple):
    """The particles of one element and one p_T, with y and φ counted from those of the flow.

    p·u/T = steepness cosh y − peaking cos φ,
    p·dσ = forward e^y + backward e^−y + sideways cos(φ − angle).
    """

    steepness: Doubles
    peaking: Doubles
    forward: Doubles
    backward: Doubles
    sideways: Doubles
    angle: Doubles


def acceptance(elements: Elements, window: MomentumWindow, mass: float) -> Doubles:
    """Return p for each element, all of which have dV > 0, and a particle of `mass` in MeV."""
    if window == ((-np.inf, np.inf), (0, np.inf)):
        return np.ones(len(elements.cell))
    # A file's u is not quite a unit vector. Dividing u and T alike leaves p·u/T as it is.
    length = np.sqrt(elements.flow_squared)
    coldness = mass * length / elements.kinetic_temperature
    u0, ux, uy, uz = elements.flow.T / length
    drift, transverse = np.arctanh(uz / u0), np.hypot(ux, uy)
    normal = elements.normal / np.abs(elements.normal).max(axis=1, keepdims=True)
    s0, sx, sy, sz = boosted(normal, drift).T
    gamma, radial = np.hypot(1, transverse), np.hypot(sx, sy)
    angle = np.arctan2(sy, sx) - np.arctan2(uy, ux)

    # Transverse rapidities ρ, with p_T = sinh ρ, around that of the flow.
    reach, centre = np.arccosh(1 + _CUTOFF / coldness), np.arcsinh(transverse)
    slowest, fastest = (
        np.clip(np.arcsinh(pt / mass), centre - reach, centre + reach) for pt in window.pt
    )
    lowest, highest = (y - elements.eta - drift for y in window.rapidity)
    near = np.flatnonzero((slowest < fastest) & (lowest < reach) & (highest > -reach))
    # The spectrum of a spacelike element has kinks in ρ too, so it gets shorter panels.
    is_spacelike = s0 < np.hypot(radial, sz)
    panels = np.ceil((fastest - slowest) / np.where(is_spacelike, _PANEL, 3) / reach)
    owner, step, rho = _in_panels(near, slowest, fastest, panels[near].astype(int))
    of = owner.repeat(len(_POINTS))  # The element of each ring.
    mt, pt = np.cosh(rho), np.sinh(rho)
    rings = _Rings(
        steepness=(coldness * gamma)[of] * mt,
        peaking=(coldness * transverse)[of] * pt,
        forward=(s0 + sz)[of] * mt / 2,
        backward=(s0 - sz)[of] * mt / 2,
        sideways=radial[of] * pt,
        angle=angle[of],
    )
    thermal = np.exp(-coldness[of] * (np.cosh(rho - centre[of]) - 1))
    spectrum = mt * pt * thermal * _over_rapidity(rings, lowest[of], highest[of])
    inside = np.bincount(owner, step * _summed(spectrum.reshape(-1, len(_POINTS))), len(length))

    # I(everything) is invariant, so take it in the rest frame of the fluid.
    along, across = radial * np.cos(angle), radial * np.sin(angle)
    at_rest = np.sqrt((s0 * transverse + along * gamma) ** 2 + across**2 + sz**2)
    everything = _all_momenta(np.maximum(s0 * gamma + along * transverse, 0), at_rest, coldness)
    share: Doubles = np.clip(inside / everything, 0, 1)
    return share


def scaled_k2(x: Doubles) -> Doubles:
    """Return eˣ K₂(x), several times faster than SciPy's `kve` does."""
    value: Doubles = k0e(x) + 2 * k1e(x) / x
    return value


def _in_panels(
    chosen: NDArray[np.intp], start: Doubles, stop: Doubles, panels: NDArray[np.intp]
) -> tuple[NDArray[np.intp], Doubles, Doubles]:
    """Cut the interval of each chosen element into its number of equal panels.

    Returns the element and the width of each panel, and the nodes of all panels in one row.
    """
    owner, width = chosen.repeat(panels), ((stop - start)[chosen] / panels).repeat(panels)
    position = np.arange(len(owner)) - (panels.cumsum() - panels).repeat(panels)
    nodes = start[owner, None] + width[:, None] * (position[:, None] + _POINTS)
    return owner, width, nodes.ravel()


def _all_momenta(time: Doubles, space: Doubles, coldness: Doubles) -> Doubles:
    """I(everything), from the sizes of the two parts of dσ in the rest frame of the fluid."""
    total: Doubles = 4 * np.pi * time * scaled_k2(coldness) / coldness
    # That has subtracted the inward flow, which particles faster than time/space can have.
    inward = np.flatnonzero(space > time)
    time, space, coldness = (column[inward, None] for column in (time, space, coldness))
    first = np.arctanh(np.minimum(time / space, 1 - 1e-15))
    last = np.arccosh(np.cosh(first) + _CUTOFF / coldness)
    rapidity = first + (last - first) * _POINTS
    energy, momentum = np.cosh(rapidity), np.sinh(rapidity)
    flux = (space * momentum - time * energy) ** 2 * np.exp(-coldness * (energy - 1))
    total[inward] += np.pi * _summed((last - first) / space * momentum * flux)
    return total


def _over_rapidity(rings: _Rings, lowest: Doubles, highest: Doubles) -> Doubles:
    """∫ dy dφ max(p·dσ, 0) exp(−steepness (cosh y − 1) + peaking (cos φ − 1)).

    The sign of p·dσ depends on φ in just one interval of y, where |forward e^y + backward e^−y|
    is below `sideways`. Before it, the sign is that of `backward`, and after it of `forward`.
    """
    reach = np.arccosh(1 + _CUTOFF / rings.steepness)
    lowest, highest = np.clip(lowest, -reach, reach), np.clip(highest, -reach, reach)
    discriminant = rings.sideways**2 - 4 * rings.forward * rings.backward
    root = np.maximum(rings.sideways + np.sqrt(np.abs(discriminant)), 1e-100)
    with np.errstate(divide="ignore", over="ignore"):  # A lightlike dσ puts an end at infinity.
        ends = np.log([2 * np.abs(rings.backward) / root, root / (2 * np.abs(rings.forward))])
    start, stop = np.clip(np.where(discriminant < 0, np.inf, ends), lowest, highest)
    early, late = np.clip(_turning_points(rings), start, stop)
    total = np.zeros(len(reach))
    for over_angle, below, above, emits in (
        (_whole_ring, lowest, start, rings.backward > 0),
        *(
            (_outward_arc, a, b, rings.sideways > 0)
            for a, b in pairwise([start, early, late, stop])
        ),
        (_whole_ring, stop, highest, rings.forward > 0),
    ):
        chosen = np.flatnonzero(emits & (below < above))
        if over_angle is _outward_arc:  # Rings that need a like number of terms go together.
            chosen = chosen[np.argsort(rings.peaking[chosen])]
        for first in range(0, len(chosen), _RINGS_AT_ONCE):
            batch = chosen[first : first + _RINGS_AT_ONCE]
            some = _Rings._make(column[batch, None] for column in rings)
            width = above[batch] - below[batch]
            rising = np.exp(below[batch, None] + width[:, None] * _POINTS)
            falling = 1 / rising
            thermal = np.exp(some.steepness / 2 * (2 - rising - falling))
            level = some.forward * rising + some.backward * falling
            total[batch] += width * _summed(thermal * over_angle(some, level))
    return total


def _turning_points(rings: _Rings) -> Doubles:
    """The two y at which p·dσ changes sign at φ = 0, in order, and −∞ for any that is absent.

    They are kinks where the flow confines the particles to that direction, and are left out
    elsewhere.
    """
    along = rings.sideways * np.cos(rings.angle)
    with np.errstate(all="ignore"):
        root = np.sqrt(along**2 - 4 * rings.forward * rings.backward)
        half_sum = -(along + np.copysign(root, along)) / 2
        points = np.log([half_sum / rings.forward, rings.backward / half_sum])
    return np.sort(
        np.where(np.isnan(points) | (rings.peaking < _CONFINED), -np.inf, points), axis=0
    )


def _whole_ring(rings: _Rings, level: Doubles) -> Doubles:
    """∫ dφ [level + sideways cos(φ − angle)] exp(peaking (cos φ − 1)) over all φ."""
    tilt = rings.sideways * np.cos(rings.angle) * i1e(rings.peaking)
    integral: Doubles = level * (2 * np.pi * i0e(rings.peaking)) + 2 * np.pi * tilt
    return integral


def _outward_arc(rings: _Rings, level: Doubles) -> Doubles:
    """The same over the arc |φ − angle| < ψ on which the bracket is positive.

    The exponential is a Fourier series in φ, with Bessel's I_n(peaking) as its coefficients. Term
    by term, and with g_n = I_n cos(n angle), the integral is 2 sideways times

        ψ (g₁ − g₀ cos ψ) + (g₀ + g₂/2) sin ψ + Σ_{k≥2} [g_{k+1}/(k+1) − g_{k−1}/(k−1)] sin(kψ)/k.
    """
    cosine = np.clip(-level / rings.sideways, -1, 1)
    bessel = _scaled_bessel_series(rings.peaking)
    g = [value * np.cos(n * rings.angle) for n, value in enumerate(bessel)]
    twice, latest, before = 2 * cosine, np.zeros_like(cosine), np.zeros_like(cosine)
    for k in range(len(g) - 2, 0, -1):  # Clenshaw's recurrence for a series of sines.
        coefficient = (g[k + 1] / (k + 1) - g[k - 1] / (k - 1)) / k if k > 1 else g[0] + g[2] / 2
        latest, before = twice * latest - before + coefficient, latest
    arc = np.arccos(cosine) * (g[1] - g[0] * cosine) + np.sqrt(1 - cosine**2) * latest
    integral: Doubles = 2 * rings.sideways * arc
    return integral


def _scaled_bessel_series(z: Doubles) -> list[Doubles]:
    """e⁻ᶻ I_n(z) for n = 0, 1, …, until it has fallen, as exp(−n²/2z), by 10⁶."""
    count = 4 + int(np.sqrt(28 * z.max()))
    # The recurrence for I_n/I_{n−1} is stable downwards, and forgets its rough start.
    ratios = [z / (count + np.hypot(count, z))]
    for n in range(count - 1, 0, -1):
        ratios.append(z / (2 * n + z * ratios[-1]))
    return list(np.cumprod([i0e(z), *reversed(ratios)], axis=0))


def _summed(values: Doubles) -> Doubles:
    """The rule along each row. Unlike `@`, this starts no threads."""
    sums: Doubles = np.einsum("ij,j->i", values, _WEIGHTS)
    return sums
