"""Seeded hypersurfaces, written as each code writes them, and a small particle list."""

from typing import NamedTuple

import numpy as np

HBAR_C = 0.1973269804  # GeV fm
CODES = ("music", "music-binary", "vhlle", "is3d")

# PDG number, name, stable, mass, degeneracy, statistics, B, Q, S, C, |S|, |C|, width, threshold
PARTICLES = """\
211 pi+ 1 0.13957 1 -1 0 1 0 0 0 0 0 0
321 K+ 1 0.49368 1 -1 0 1 1 0 1 0 0 0
2212 p 1 0.938272 2 1 1 1 0 0 0 0 0 0
2112 n 1 0.939565 2 1 1 0 0 0 0 0 0 0
3122 Lambda 1 1.11568 2 1 1 0 -1 0 1 0 0 0
2114 Delta0 0 1.232 4 1 1 0 0 0 0 0 0 0
"""
DECAYS = "2114\n2\n0.25 2212 -211\n0.75 2112\n"
# Mass in MeV, degeneracy, Q, S, and final protons.
BARYONS = [
    ("938.272", 2, 1, 0, 1),
    ("939.565", 2, 0, 0, 0),
    ("1115.68", 2, 0, -1, 0),
    ("1232", 4, 0, 0, 0.25),
]


class LabSurface(NamedTuple):
    """Cartesian components in the laboratory, with GeV and fm. `mu` has μ_B, μ_Q and μ_S."""

    tau: np.ndarray
    eta: np.ndarray
    normal: np.ndarray
    flow: np.ndarray
    temperature: np.ndarray
    mu: np.ndarray


def write_particles(folder):
    (folder / "decays.dat").write_text(DECAYS)
    (folder / "list.dat").write_text(PARTICLES)
    return folder / "list.dat"


def boost(vectors, flow):
    """Upper components, from the rest frame of `flow` to the frame in which it is given."""
    along = (vectors[..., 1:] * flow[..., 1:]).sum(axis=-1, keepdims=True)
    time = flow[..., :1] * vectors[..., :1] + along
    space = vectors[..., 1:] + flow[..., 1:] * (vectors[..., :1] + along / (1 + flow[..., :1]))
    return np.concatenate([time, space], axis=-1)


def random_surface(count, seed=0, *, tilt=(0, 2), eta_max=2, fastest=1.2):
    """Every dV is positive. An element is spacelike if its tilt, |dσ|/dσ⁰ at rest, is above 1."""
    source = np.random.default_rng(seed)
    eta = source.uniform(-eta_max, eta_max, count)
    speed, angle = source.uniform(0, fastest, count), source.uniform(0, 2 * np.pi, count)
    gamma, y = np.hypot(1, speed), eta + source.uniform(-0.3, 0.3, count)
    flow = np.column_stack(
        [gamma * np.cosh(y), speed * np.cos(angle), speed * np.sin(angle), gamma * np.sinh(y)]
    )
    space = source.normal(size=(count, 3))
    space *= (source.uniform(*tilt, count) / np.linalg.norm(space, axis=1))[:, None]
    at_rest = np.column_stack([np.ones(count), space]) * source.uniform(1, 50, (count, 1))
    return LabSurface(
        tau=source.uniform(1, 12, count),
        eta=eta,
        normal=boost(at_rest, flow) * [1, -1, -1, -1],
        flow=flow,
        temperature=source.uniform(0.13, 0.16, count),
        mu=source.uniform(0.1, 0.4, (count, 1)) * [1, 0, 0],
    )


def columns_of(surface, code):
    """Milne components come from the Jacobian of t = τ cosh η, z = τ sinh η."""
    tau, eta, (s0, sx, sy, sz), (u0, ux, uy, uz) = *surface[:2], surface.normal.T, surface.flow.T
    zero, cosh, sinh = 0 * tau, np.cosh(eta), np.sinh(eta)
    s_tau, s_eta = cosh * s0 + sinh * sz, tau * (sinh * s0 + cosh * sz)
    u_tau, u_eta = cosh * u0 - sinh * uz, (cosh * uz - sinh * u0) / tau
    t, (mu_b, mu_q, mu_s) = surface.temperature / HBAR_C, surface.mu.T / HBAR_C
    energy, pressure = 5 * t**4, 0.8 * t**4
    if code == "vhlle":
        rest = [s0, sx, sy, sz, u0, ux, uy, uz, surface.temperature, *surface.mu.T, *[zero] * 11]
    elif code == "is3d":
        rest = [s_tau, sx, sy, s_eta, u_tau, ux, uy, u_eta, energy, t, pressure]
        rest += [*[zero] * 11, mu_b, *[zero] * 5]
    else:
        rest = [s_tau / tau, sx / tau, sy / tau, s_eta / tau, u_tau, ux, uy, tau * u_eta]
        rest += [energy, t, mu_b, mu_s, mu_q, (energy + pressure) / t, *[zero] * 16]
    return np.column_stack([tau, zero + 1, zero - 2, eta, *rest])


def as_bytes(columns, code):
    if code == "music-binary":
        return columns.astype("<f4").tobytes()
    line = "%.10e " * columns.shape[1] + "\n"
    return (line * len(columns) % tuple(columns.ravel().tolist())).encode()
