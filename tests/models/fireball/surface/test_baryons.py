from math import factorial

import mpmath
import numpy as np
import pytest

from samexact.models.fireball.surface.baryons import BaryonGas
from samexact.models.hadron_gas.particles import load_particles
from tests.surfaces import BARYONS, write_particles


@pytest.fixture
def particles(tmp_path):
    return load_particles(write_particles(tmp_path))


@pytest.mark.parametrize(("t", "mu"), [(150, (300, -10, 70)), (2, (930, 0, 0)), (400, (0, 50, 0))])
def test_densities_and_proton_shares_equal_a_sum_in_mpmath(particles, t, mu):
    gas = BaryonGas(particles, 0, count_protons=True)
    found = gas.ideal_densities(np.array([t], float), np.array([mu], float))
    for sign, (density, share) in zip((1, -1), found, strict=True):
        each = [
            states
            * mpmath.mpf(mass) ** 2
            * t
            * mpmath.besselk(2, mpmath.mpf(mass) / t)
            * mpmath.exp(sign * (mu[0] + q * mu[1] + s * mu[2]) / t)
            / (2 * mpmath.pi**2 * 197.3269804**3)
            for mass, states, q, s, _ in BARYONS
        ]
        protons = sum(x * baryon[-1] for x, baryon in zip(each, BARYONS, strict=True))
        assert density[0] == pytest.approx(float(sum(each)), rel=1e-11, abs=0)
        assert share[0] == pytest.approx(float(protons / sum(each)), rel=1e-11)


@pytest.mark.parametrize("ideal", [1e-6, 0.02, 0.3, 40])
def test_cumulants_are_the_derivatives_of_lambert_s_function(particles, ideal):
    (found,) = BaryonGas(particles, 2, count_protons=False).cumulants(np.array([ideal]), 20)
    with mpmath.workdps(30):
        series = mpmath.taylor(lambda t: mpmath.lambertw(2 * ideal * mpmath.exp(t)) / 2, 0, 20)
    expected = [float(x) * factorial(k) for k, x in enumerate(series)][1:]
    for k in range(20):
        assert abs(found[k] - expected[k]) < 1e-10 * max(map(abs, expected[: k + 1]))


def test_without_excluded_volume_the_gas_is_poissonian(particles):
    gas = BaryonGas(particles, 0, count_protons=False)
    assert gas.cumulants(np.array([0.25]), 6).tolist() == [[0.25] * 6]
