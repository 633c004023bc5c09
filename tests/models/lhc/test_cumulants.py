from fractions import Fraction

import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import samexact
from samexact import InputError, LimitError, physics
from samexact.numbers.conversion import exact_value
from samexact.numbers.rounding import decimal_text
from samexact.physics import LHCModel


def text(value, digits):
    return decimal_text(exact_value(value), digits)


def close(found, expected, tolerance):
    found, expected = exact_value(found), exact_value(expected)
    return abs(found - expected) <= tolerance * abs(expected)


@pytest.mark.parametrize(
    ("window", "baryons", "protons"),
    [
        (
            1,
            "213.928262565 117.975881491 -65.9364300257",
            "78.4514898935 65.1093645147 22.4570608306",
        ),
        (
            4.8,
            "564.531443968 96.4354518085 -6.95823546417",
            "326.220044329 172.449845472 -101.297716854",
        ),
    ],
)
def test_check_values(window, baryons, protons):
    for kappa in physics.lhc_corrected(window), samexact.correct(*physics.lhc_input(window)):
        assert [text(kappa[n, 0], 12) for n in (2, 4, 6)] == baryons.split()
        assert [text(kappa[0, n], 12) for n in (2, 4, 6)] == protons.split()
    ratios = physics.lhc_ratios(window)
    for species, printed in ("B", baryons), ("p", protons):
        k2, k4, k6 = map(Fraction, printed.split())
        assert close(ratios[species, "k4/k2"], k4 / k2, 1e-11)
        assert close(ratios[species, "k6/k2"], k6 / k2, 1e-11)
        assert close(ratios[species, "k2/mean"], k2 / exact_value(ratios[species, "mean"]), 1e-11)


def test_the_source_without_smearing():
    model = LHCModel(sigma=0)
    inside, ratios = physics.lhc_input(1, model=model)[0], physics.lhc_ratios(1, model=model)
    k2, k4, k6 = (inside[n, 0] for n in (2, 4, 6))
    found = ratios["B", "mean"] / 2, k2 / ratios["B", "mean"], k4 / k2, k6 / k2
    assert [text(x, 5) for x in found] == ["124.73", "0.93861", "0.65962", "-0.27052"]
    assert close(ratios["p", "mean"], exact_value(ratios["B", "mean"]) * Fraction("0.33"), 1e-30)


def by_quadrature(model, window, index, *, missed=False):
    """One cumulant, straight from the generating function, with mpmath's numerics."""
    dvdy, b, eta_max, w, q, sigma = (
        mpmath.mpf(x.numerator) / x.denominator for x in vars(model).values()
    )
    edge = mpmath.mpf(window) / 2

    def accepted(eta):
        p = mpmath.ncdf(edge, eta, sigma) - mpmath.ncdf(-edge, eta, sigma)
        return 1 - p if missed else p

    def generating(p, t_b, t_p, total):
        weight = mpmath.exp(total) * (1 - p + p * mpmath.exp(t_b) * (1 - q + q * mpmath.exp(t_p)))
        return dvdy / b * mpmath.lambertw(w * mpmath.exp(w) * weight)

    def derivative(p):
        return mpmath.diff(lambda *t: generating(p, *t), (0, 0, 0), index)

    # It is a polynomial in p, so a few derivatives give it everywhere.
    points = mpmath.linspace(0, 1, sum(index) + 1)
    powers = mpmath.matrix([[p**k for k in range(len(points))] for p in points])
    polynomial = list(mpmath.lu_solve(powers, list(map(derivative, points))))
    panels = mpmath.linspace(0, eta_max, 5)

    def at_acceptance(p):
        return mpmath.fdot((coefficient, p**k) for k, coefficient in enumerate(polynomial))

    return 4 * mpmath.quad(lambda x: at_acceptance(accepted(x)), panels)


@pytest.mark.parametrize("window", ["0.7", "3.5", "5"])
def test_against_the_generating_function(window):
    model = LHCModel(dvdy=900, b="1.5", eta_max=2, w="0.2", q="0.4", sigma="0.45")
    inside, outside = physics.lhc_input(window, 4, model=model)
    general = physics.lhc_correlated_input(window, 4, model=model)
    with mpmath.workdps(28):
        assert close(inside[1, 3], by_quadrature(model, window, (1, 3, 0)), 1e-24)
        assert close(outside[4, 0], by_quadrature(model, window, (4, 0, 0), missed=True), 1e-24)
        assert close(general[1, 1, 2], by_quadrature(model, window, (1, 1, 2)), 1e-24)
        assert close(general[0, 0, 2], by_quadrature(model, window, (0, 0, 2)), 1e-24)


@pytest.mark.parametrize("window", ["1e-30", "0.5", "4.8", "9.6", "30"])
@pytest.mark.parametrize("correlated", [False, True])
def test_thirty_digits_do_not_change_at_sixty(window, correlated):
    def everything(digits):
        if correlated:
            inputs = [physics.lhc_correlated_input(window, digits=digits)]
        else:
            inputs = physics.lhc_input(window, digits=digits)
        return [*inputs, physics.lhc_corrected(window, digits=digits, correlated=correlated)]

    for few, many in zip(everything(30), everything(60), strict=True):
        for index, value in few.items():
            assert text(value, 30) == text(many[index], 30)
            distance = abs(exact_value(value) - exact_value(many[index]))
            assert distance <= exact_value(few.radii[index]) + exact_value(many.radii[index])
            assert (value == 0 and few.radii[index] == 0) == (sum(index) % 2 == 1)


def test_the_far_tail_against_its_closed_form():
    """Outside a window this wide, only ∫(1 − p) counts, and that is an iterated erfc."""
    with mpmath.workdps(50):
        width, w = mpmath.sqrt(2) * mpmath.mpf("0.3"), mpmath.mpf("0.0321856")
        x = (10 - mpmath.mpf("4.8")) / width
        missed = width * (mpmath.exp(-x * x) / mpmath.sqrt(mpmath.pi) - x * mpmath.erfc(x))
        assert close(physics.lhc_input(20, 2)[1][2, 0], 8000 * w / (1 + w) * missed, 1e-30)
        assert close(physics.lhc_corrected(20, 2)[2, 0], 8000 * w / (1 + w) * missed, 1e-30)


@settings(max_examples=10)
@given(st.fractions(0, 12, max_denominator=10), st.integers(0, 2))
def test_without_smearing_the_two_forms_agree(window, terms):
    settings = {"model": LHCModel(sigma=0), "finite_size": terms}
    split = physics.lhc_ratios(window, **settings)
    assert split == physics.lhc_ratios(window, correlated=True, **settings)


def test_with_smearing_far_beyond_the_source_the_acceptance_is_binomial():
    """Then net baryons have κ₂ = αβ⟨N⁺ + N⁻⟩ whatever their interaction (Sec. IV B)."""
    model = LHCModel(eta_max=1, w=1, sigma="1e9")
    alpha = mpmath.erf(1 / mpmath.sqrt(2))
    general, split = (physics.lhc_ratios("2e9", model=model, correlated=c) for c in (True, False))
    assert close(general["B", "k2/mean"], 1 - alpha, 1e-14)
    assert not close(split["B", "k2/mean"], 1 - alpha, 0.1)


@pytest.mark.parametrize("correlated", [False, True])
def test_finite_size_terms_of_the_dilute_limit_approach_the_bessel_form(correlated):
    model = LHCModel(dvdy=10, b="1e-20", w="1e-20", eta_max=5, sigma=0)
    found = physics.lhc_ratios(3, model=model, correlated=correlated, finite_size=3)
    baryons = physics.ideal_gas(0, 100, "0.3", 0, 1)[1]
    assert close(found["B", "mean"], 2 * baryons, 1e-9)
    assert close(found["B", "k4"], physics.ideal_gas(0, 100, "0.3", "0.3", 4)[4], 1e-8)
    assert close(found["p", "k6"], physics.ideal_gas(0, 100, "0.099", "0.099", 6)[6], 1e-8)


def test_the_correlated_input_corrects_to_the_same():
    piped = samexact.correct_general(physics.lhc_correlated_input(2))
    direct = physics.lhc_corrected(2, correlated=True)
    assert all(close(piped[n], direct[n], 1e-15) for n in direct)


def test_undefined_ratios_are_left_out():
    assert physics.lhc_ratios(0) == {(s, n): 0 for s in "Bp" for n in ("mean", "k2", "k4", "k6")}
    assert ("p", "k4/k2") not in physics.lhc_ratios(1, model=LHCModel(q=0))
    everything = physics.lhc_ratios(10, model=LHCModel(sigma=0))
    assert everything["B", "k2/mean"] == 0
    assert ("B", "k4/k2") not in everything


def test_a_tie_in_the_last_digit_ends():
    model = LHCModel(dvdy=1, w=1, eta_max="2.5")  # The variance of the total is 1.25.
    assert text(physics.lhc_correlated_input(1, 2, model=model, digits=2)[0, 0, 2], 2) == "1.2"


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"q": 1.5}, r"q is a probability.*\[0, 1\], not 1.5"),
        ({"sigma": -0.3}, "sigma must not be negative"),
        ({"b": 0}, "b must be above 0"),
        ({"eta_max": "wide"}, "eta_max: 'wide' is not a number"),
    ],
)
def test_bad_parameters(parameters, message):
    with pytest.raises(InputError, match=message):
        LHCModel(**parameters)


def test_bad_arguments():
    with pytest.raises(InputError, match="width of the window must not be negative, and is -1"):
        physics.lhc_input(-1)
    with pytest.raises(InputError, match="must be an LHCModel"):
        physics.lhc_input(1, model={"q": 1})
    with pytest.raises(LimitError, match="so wide a window"):
        physics.lhc_input(1000)
    with pytest.raises(LimitError, match="time in seconds"):
        physics.lhc_corrected(1, 300)
