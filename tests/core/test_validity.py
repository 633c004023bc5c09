from fractions import Fraction

import pytest

from samexact import InputError, MissingCumulantError, physics
from samexact.analysis import validity


def test_each_sign_can_be_the_largest():
    assert validity({2: 3}, {2: 7}) == Fraction(1, 10)
    assert validity({2: 3, 3: 9, 4: 1}, {2: 7, 3: 11, 4: 1}) == Fraction(20**2, 10**3)
    assert validity({2: 3, 3: 0, 4: -40}, {2: 7, 3: 0, 4: 10}) == Fraction(30, 10**2)


def test_only_what_both_sides_give_counts():
    assert validity({2: 3, 3: 900}, {2: 7}) == Fraction(1, 10)


def test_the_van_der_waals_fluid_near_its_critical_point():
    """At T = 1.2 T_c and n = n_c, a particle has κ₂ = 8/3, κ₃ = 0 and κ₄ = −512/3."""
    assert validity(chi={2: "8/3", 3: 0, 4: "-512/3"}, volume=340) == Fraction(24, 340)


def test_several_charges_take_the_inverse_covariance():
    kappa = {(0, 2, 0): 100, (0, 1, 1): 99, (0, 0, 2): 100, (2, 0, 0): "1/1000"}
    assert validity(kappa=kappa, conserved=2) == Fraction(100, 100**2 - 99**2)
    assert validity(kappa=kappa, conserved="B", names=["p", "B", "Q"]) == Fraction(1, 100)


@pytest.mark.parametrize("pairs", [10, 100])
def test_the_variance_of_an_ideal_gas_is_off_by_half_the_figure(pairs):
    exact = physics.ideal_gas(0, pairs, "0.3", "0.3", order=2)[2]
    figure = validity(chi=physics.skellam(pairs, pairs, 4), volume=1)
    assert 0.42 * pairs / float(exact) - 1 == pytest.approx(figure / 2, rel=0.05)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"chi": {2: 1}}, InputError, "chi needs `volume`"),
        ({"inside": {2: 1}}, InputError, "inside and outside"),
        ({"chi": {2: 1}, "volume": 0}, InputError, "must be positive"),
        ({"chi": {2: -1}, "volume": 1}, InputError, "not positive"),
        ({"chi": {3: 1}, "volume": 1}, MissingCumulantError, "no variance"),
        ({"chi": {(2, 0): 1, (0, 2): 1}, "volume": 1, "conserved": 2}, InputError, "order 1,1"),
    ],
)
def test_bad_input(arguments, error, message):
    with pytest.raises(error, match=message):
        validity(**arguments)
