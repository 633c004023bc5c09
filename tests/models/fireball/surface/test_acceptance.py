from math import erf, inf, sqrt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import kn

from samexact.models.fireball.surface.acceptance import MomentumWindow, acceptance
from samexact.models.fireball.surface.elements import Elements
from tests.surfaces import boost, random_surface

MASS = 938.272
STAR = MomentumWindow((-0.5, 0.5), (400, 2000))
EVERYTHING = MomentumWindow((-inf, inf), (0, inf))


def elements_of(normal, flow, temperature, eta=0.0):
    temperature, zero = np.array(temperature, float), np.zeros(len(flow))
    vectors = np.array(normal, float), np.array(flow, float)
    return Elements(zero.astype(int), zero + eta, *vectors, temperature, temperature, zero)


def in_the_lab(surface):
    return elements_of(surface.normal, surface.flow, 1000 * surface.temperature)


def sampled(normal, flow, temperature, window, count=300_000):
    """The share of the outward flux, and its error, from thermal momenta drawn at rest."""
    source = np.random.default_rng(5)
    size = np.linspace(0, 5000, 20_001)
    cumulative = np.cumsum(size**2 * np.exp(-np.hypot(MASS, size) / temperature))
    size = np.interp(source.uniform(0, cumulative[-1], count), cumulative, size + 0.125)
    space = source.normal(size=(count, 3))
    space *= (size / np.linalg.norm(space, axis=1))[:, None]
    energy = np.hypot(MASS, size)
    p = boost(np.column_stack([energy, space]), flow)
    weight = np.maximum((p * normal).sum(axis=1), 0) / energy
    y, pt = np.arctanh(p[:, 3] / p[:, 0]), np.hypot(p[:, 1], p[:, 2])
    (low, high), (slow, fast) = window
    inside = (low < y) & (y < high) & (slow < pt) & (pt < fast)
    share = (weight * inside).sum() / weight.sum()
    return share, sqrt(((weight * (inside - share)) ** 2).sum()) / weight.sum()


def on_a_grid(normal, flow, temperature, window, mass=MASS):
    """The Cooper–Frye integral as it is written, by brute force in the laboratory."""
    points, weights = np.polynomial.legendre.leggauss(72)
    (y, dy), (pt, dpt) = (
        ((a + b + (b - a) * points) / 2, (b - a) * weights / 2) for a, b in window
    )
    y, pt, angle = y[:, None, None], pt[:, None], np.arange(64) * np.pi / 32
    mt = np.hypot(mass, pt)
    p = mt * np.cosh(y), pt * np.cos(angle), pt * np.sin(angle), mt * np.sinh(y)
    flux, energy = (sum(map(np.multiply, p, x)) for x in (normal, flow * [1, -1, -1, -1]))
    spectrum = (pt * np.maximum(flux, 0) * np.exp(-energy / temperature)).sum(axis=2)
    return np.einsum("i,ij,j", dy, spectrum, dpt) * np.pi / 32


@pytest.mark.parametrize("tilt", [(0, 1), (1, 3), (20, 30)], ids=["timelike", "spacelike", "steep"])
def test_it_agrees_with_direct_sampling_of_momenta(tilt):
    elements = in_the_lab(random_surface(3, seed=2, tilt=tilt, eta_max=0.6))
    found = acceptance(elements, STAR, MASS)
    for n, value in enumerate(found):
        share, error = sampled(elements.normal[n], elements.flow[n], elements.temperature[n], STAR)
        assert 0.02 < share < 0.98
        assert abs(value - share) < 4 * error < 0.008


@pytest.mark.parametrize("mass", [100, 493.677, MASS, 3728])
def test_a_timelike_element_agrees_with_brute_force_and_bessel_s_closed_form(mass):
    elements = in_the_lab(random_surface(4, seed=3, tilt=(0, 1), eta_max=1))
    found = acceptance(elements, STAR, mass)
    for value, normal, flow, temperature in zip(found, *elements[2:5], strict=True):
        everything = 4 * np.pi * (normal @ flow) * mass**2 * temperature * kn(2, mass / temperature)
        assert abs(value - on_a_grid(normal, flow, temperature, STAR, mass) / everything) < 1e-6


@pytest.mark.parametrize("window", [STAR, MomentumWindow((-0.2, 2), (0, 5000))])
def test_a_spacelike_element_agrees_with_brute_force(window):
    elements = in_the_lab(random_surface(8, seed=4, tilt=(1, 8), eta_max=0.5, fastest=0.8))
    found = acceptance(elements, window, MASS)
    for value, *element in zip(found, *elements[2:5], strict=True):
        everything = on_a_grid(*element, ((-3, 3), (0, 7000)))
        assert abs(value - on_a_grid(*element, window) / everything) < 5e-4


@given(
    st.integers(0, 1000),
    st.sampled_from([1, 20, 150, 400]),
    st.sampled_from([0, 1, 8]),
    st.sampled_from([(0, 0), (0, 1), (1, 1), (1, 2), (2, 1000)]),
    st.sampled_from([100, MASS]),
)
def test_windows_that_cover_all_momenta_add_up_to_one(seed, temperature, fastest, tilt, mass):
    surface = random_surface(5, seed, tilt=tilt, fastest=fastest)
    elements = elements_of(surface.normal, surface.flow, [temperature] * 5)
    halves = ((-inf, 0.3), (0.3, inf)), ((0, 700), (700, inf))
    parts = [MomentumWindow(y, pt) for y in halves[0] for pt in halves[1]]
    for windows in (parts, [EVERYTHING._replace(pt=(0, 1e9))]):
        total = sum(acceptance(elements, window, mass) for window in windows)
        assert abs(total - 1).max() < (1e-5 if tilt[1] <= 1 else 5e-4)


def test_a_cold_and_fast_element_that_faces_along_the_beam():
    flow = [sqrt(1 + 1.01**2 + 4.11**2 + 0.15**2), 1.01, -4.11, 0.15]
    elements = elements_of([[0.116, 0.042, 0.096, -1]], [flow], [1.3])
    parts = [EVERYTHING._replace(pt=pt) for pt in [(0, 4000), (4000, inf)]]
    assert sum(acceptance(elements, window, MASS) for window in parts) == pytest.approx(1, abs=2e-4)


def test_a_cold_gas_at_rest_is_gaussian_around_its_own_rapidity():
    elements = elements_of([[1, 0, 0, 0]], [[1, 0, 0, 0]], [1], eta=0.47)
    (found,) = acceptance(elements, EVERYTHING._replace(rapidity=(-0.5, 0.5)), MASS)
    assert found == pytest.approx((1 + erf(0.03 * sqrt(MASS / 2))) / 2, abs=5e-4)


def test_a_window_that_no_particle_reaches():
    elements = elements_of([[1, 2, 0, 0]], [[1, 0, 0, 0]], [150], eta=9)
    assert acceptance(elements, STAR, MASS).tolist() == [0]
