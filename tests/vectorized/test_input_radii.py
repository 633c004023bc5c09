"""Radii that come with the input are carried into the result."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import samexact
from samexact import Cumulants, SamexactWarning, arrays


@pytest.mark.filterwarnings("ignore:the radii of the input")
@pytest.mark.parametrize("count", [1, 8], ids=["balls", "pairs"])
@pytest.mark.parametrize("radius", ["1e-40", "1e-15", "1e-9", "1e-4", "0.05"])
def test_every_corner_of_the_input_lies_within_the_radii(radius, count):
    chi, radius = {2: Fraction(3, 2), 3: Fraction(0), 4: Fraction(-1, 3)}, Fraction(radius)
    alpha = np.linspace(0.1, 0.45, count)
    found = arrays.correct_uniform(Cumulants(chi, dict.fromkeys(chi, radius)), alpha)
    for position, signs in product(range(count), product([-1, 1], repeat=3)):
        corner = {n: x + sign * radius for (n, x), sign in zip(chi.items(), signs, strict=True)}
        exact = samexact.correct_uniform(corner, Fraction(alpha[position]))
        ours = found.at(position)
        assert all(abs(ours[n] - exact[n]) <= ours.radii[n] < 50 * radius + 1e-12 for n in chi)


def test_a_round_trip_encloses_its_start():
    chi = {n: np.linspace(1, n, 500) for n in range(2, 7)}
    measured = arrays.correct_uniform(chi, 0.2, rtol=1e-15)
    back = arrays.uncorrect_uniform(measured, 0.2)
    assert all(np.all(abs(back[n] - chi[n]) <= back.radii[n]) for n in chi)
    with pytest.warns(SamexactWarning, match="radii of the input .* exceed the tolerance"):
        back = arrays.uncorrect_uniform(measured, 0.2, rtol=2.0**-52)
    assert all(np.all(abs(back[n] - chi[n]) <= back.radii[n]) for n in chi)
    alone = arrays.uncorrect_uniform(dict(measured), 0.2, rtol=2.0**-52)
    assert np.all(alone.radii[6] <= 2.0**-52 * alone[6])


def test_a_variance_that_may_be_zero_is_singular():
    with pytest.warns(SamexactWarning, match="singular, in 9 of 9"):
        found = arrays.correct_uniform(Cumulants({2: 1}, {2: 2}), np.full(9, 0.3))
    assert np.isnan(found[2]).all()


def test_a_negative_radius():
    with pytest.raises(samexact.InputError, match=r"radius of chi\[2\] cannot be negative"):
        arrays.correct_uniform(Cumulants({2: 1}, {2: -1}), [0.3])
