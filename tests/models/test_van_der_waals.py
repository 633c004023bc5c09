from fractions import Fraction
from math import factorial

import pytest
from hypothesis import given
from hypothesis import strategies as st
from mpmath import mp

from samexact import InputError, LimitError, SamexactWarning, physics
from tests.models.canonical.brute_force import assert_encloses, fraction
from tests.oracles import cumulants_by_definition
from tests.support import binomial_cumulants


def potential(x, T):
    return mp.log(x / (1 - x)) + x / (1 - x) - 27 * x / (4 * T)


@pytest.mark.parametrize(("T", "density"), [("1.2", "1"), ("0.9", "0.2"), ("0.7", "2.5")])
def test_the_cumulants_are_the_derivatives_of_the_density_by_the_potential(T, density):
    found = physics.van_der_waals(T, density, 6)
    with mp.workdps(30):
        x, T = mp.mpf(density) / 3, mp.mpf(T)

        def filling(shift):
            return mp.findroot(lambda y: potential(y, T) - potential(x, T) - shift, (x, x + 1e-9))

        expected = [float(slope / x) for slope in mp.diffs(filling, 0, 5)]
    assert list(map(float, found.values())) == pytest.approx(expected, rel=1e-12, abs=1e-15)


def test_the_binodal_is_that_of_maxwells_construction():
    def differences(gas, liquid):
        pressures = [x / (1 - x) - 27 * x * x / (8 * 0.9) for x in (gas, liquid)]
        return potential(gas, 0.9) - potential(liquid, 0.9), pressures[0] - pressures[1]

    gas, liquid = (3 * float(x) for x in mp.findroot(differences, (0.14, 0.55)))
    for edge, inwards in (gas, 1e-9), (liquid, -1e-9):
        physics.van_der_waals(0.9, edge - inwards, 2)
        with pytest.warns(SamexactWarning, match="only metastable"):
            physics.van_der_waals(0.9, edge + inwards, 2)


@given(
    st.sampled_from(["0.5", "0.9", "1", "2"]),
    st.fractions("1/4", "5/2", max_denominator=4),
    st.integers(3, 25),
    st.sampled_from([Fraction(1, 5), Fraction(1, 2), Fraction(2, 3)]),
)
def test_the_exact_answer_is_the_plain_sum(T, density, number, alpha):
    def weight(count, volume):
        with mp.workdps(60):
            pull = 27 * count**2 / (8 * Fraction(T) * volume)
            attraction = fraction(mp.exp(mp.mpf(pull.numerator) / pull.denominator))
        return max(volume - count, 0) ** count * attraction / factorial(count)

    volume = 3 * number / density
    weights = {
        (n,): weight(n, alpha * volume) * weight(number - n, (1 - alpha) * volume)
        for n in range(number + 1)
    }
    if any(weights.values()):
        found = physics.canonical_van_der_waals(T, density, number, alpha).canonical
        assert_encloses(found, cumulants_by_definition(weights, 4), 30, Fraction(1, 10**45))


def test_near_the_critical_point_sam_is_half_off():
    # Both values are from a sum in another program.
    found = physics.canonical_van_der_waals("1.2", 1, 340, "0.2", digits=20)
    assert found.canonical.decimal(2) == "133.24504803575552322"
    assert float(found.canonical[4] / found.canonical[2]) == pytest.approx(-22.338974979928067865)
    assert found.sam[2] == 340 * Fraction(4, 25) * Fraction(8, 3)
    assert found.sam[4] / found.sam[2] == (1 - 3 * Fraction(4, 25)) * Fraction(-512, 8)


def test_a_dilute_fluid_is_binomial():
    found = physics.canonical_van_der_waals(2, "1e-40", 50, "0.3", 6, digits=20).canonical
    assert_encloses(found, binomial_cumulants(50, "0.3", 6), 20, Fraction(1, 10**30))


@pytest.mark.parametrize(
    ("density", "has_sam", "note"), [("0.5", True, "metastable"), (1, False, "spinodal")]
)
def test_two_phases(density, has_sam, note):
    found = physics.canonical_van_der_waals("0.9", density, 40, "0.2", 1)
    assert (found.sam is not None, note in found.notes[0]) == (has_sam, True)


@pytest.mark.parametrize(
    ("function", "arguments", "error", "message"),
    [
        ("van_der_waals", (1, 1, 2), InputError, "T = 1, density = 1 lies on or inside the spin"),
        ("van_der_waals", (0, 1, 2), InputError, "T must be positive"),
        ("van_der_waals", (2, 3, 2), InputError, "`density` must lie between 0 and 3"),
        ("canonical_van_der_waals", (2, 1, 2.5, 0.2), InputError, "`number` must be a whole"),
        ("canonical_van_der_waals", (2, 1, 5, -1), InputError, "alpha must lie"),
        ("canonical_van_der_waals", (2, 2.9, 3, 0.5), InputError, "no room for 3 whole"),
        ("canonical_van_der_waals", (2, 1, 10**30, 0.2), LimitError, "estimated time"),
    ],
)
def test_refusals(function, arguments, error, message):
    with pytest.raises(error, match=message):
        getattr(physics, function)(*arguments)
