"""The nearest singularity, against closed forms."""

import pickle
from fractions import Fraction
from math import factorial, prod
from random import Random

import flint
import mpmath
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import samexact
from samexact.analysis import nearest_singularity
from samexact.numbers import Rational
from samexact.physics import binomial, poisson, skellam
from samexact.stability.estimates import round_estimate
from tests.stability.known_singularities import (
    exactly,
    gamma_cumulants,
    negative_binomial_case,
    planted_case,
    poisson_case,
    random_case,
)


def assert_found(cumulants, truth, tolerance):
    found = nearest_singularity(cumulants)
    assert abs(truth - found.location) <= found.uncertainty <= tolerance
    return found


@pytest.mark.parametrize("means", [(30, 70), (999, 1), (5, 5)], ids=str)
def test_poisson_input_from_order_60(means):
    found = assert_found(*poisson_case(*means, 60), 1e-8)
    assert isinstance(found.location, mpmath.mpc)


@pytest.mark.parametrize(
    "parameters",
    [
        pytest.param((10, "2/5", 25, "1/2"), id="a nearer pole on the other sheet"),
        pytest.param(("110.8", "0.96", "50.2", "0.62"), id="that pole at the same distance"),
        pytest.param((3, "1/3", 3, "1/3"), id="symmetric"),
        pytest.param((1000, "0.99", 2500, "0.99"), id="nearly Poisson"),
    ],
)
def test_negative_binomial_input_from_order_60(parameters):
    assert_found(*negative_binomial_case(*parameters, 60), 1e-8)


@pytest.mark.parametrize("scale", [3, Fraction(-1, 7), Fraction(1, 10**400)])
def test_a_real_singularity_has_no_imaginary_part(scale):
    truth = exactly.mpf(scale.denominator) / scale.numerator
    found = assert_found(gamma_cumulants(scale, 20), truth, abs(truth) * 1e-20)
    assert found.location.imag == 0
    assert "i" not in str(found)


def test_of_two_mirror_images_it_is_the_one_on_the_right():
    laplace = {n: 2 * x for n, x in gamma_cumulants(4, 30).items() if n % 2 == 0}
    assert nearest_singularity(laplace, odd_zero=True).location == 0.25
    with pytest.raises(samexact.MissingCumulantError, match=r"cumulants\[3\] is absent"):
        nearest_singularity(laplace)


def test_a_symmetric_series_with_four_nearest_singularities():
    # For sinh λ = y/a inside and y/b outside, dt/dy = 0 has no root, so G′ is singular at y = ∞.
    # There t = ±ln(b/a) ± iπ.
    cumulants = samexact.correct(skellam(1, 1, 50), skellam(9, 9, 50))
    assert_found(cumulants, exactly.mpc(exactly.log(9), exactly.pi), 1e-3)


def test_a_weak_singularity_is_found_behind_a_strong_and_farther_one():
    half = Fraction(1, 2)
    terms = [(Fraction(1, 1000), (1, 0), half), (1, (Fraction(-9, 10), 0), -2)]
    assert_found(*planted_case(terms, 50), 1e-6)


def test_a_singularity_that_is_as_near_is_named():
    cumulants, _ = planted_case([(1, (1, 0), -1), (3, (0, 1), -1)], 30)
    with pytest.warns(samexact.SamexactWarning, match="another singularity, at .* as near"):
        assert abs(nearest_singularity(cumulants).location) == 1


@pytest.mark.parametrize("kind", ["Poisson", "negative binomial", "planted"])
def test_the_uncertainty_is_honest_on_a_seeded_family(kind, recwarn):
    random, answered = Random(7), 0
    for _ in range(10):
        cumulants, truth = random_case(kind, random, random.randint(26, 36))
        try:
            found = nearest_singularity(cumulants)
        except samexact.InputError:
            continue
        assert abs(truth - found.location) <= found.uncertainty
        answered += 1
    assert answered >= 7


def test_radii_widen_the_uncertainty():
    cumulants, truth = poisson_case(30, 70, 36)
    random, size = Random(1), Fraction(1, 10**8)
    moved = {n: x * (1 + size * Fraction(random.uniform(-1, 1))) for n, x in cumulants.items()}
    radii = {n: abs(x) * size for n, x in cumulants.items()}
    assert_found(samexact.Cumulants(moved, radii), truth, 1e-4)
    assert assert_found(samexact.Cumulants(cumulants, radii), truth, 1e-4).uncertainty > 1e-10
    assert_found(cumulants, truth, 1e-10)


@pytest.mark.parametrize("digits", [15, 40])
def test_mpf_input_is_as_good_as_its_digits_and_no_precision_changes(digits):
    cumulants, truth = poisson_case(30, 70, 44)
    with mpmath.workdps(digits):
        rounded = {n: mpmath.mpf(x.numerator) / x.denominator for n, x in cumulants.items()}
    before = mpmath.mp.prec, flint.ctx.prec, flint.ctx.cap
    found = assert_found(rounded, truth, 1e-10 if digits == 15 else 1e-18)
    assert found.uncertainty > 10.0 ** -(digits + 2)
    assert (mpmath.mp.prec, flint.ctx.prec, flint.ctx.cap) == before


def test_results_with_proved_digits_and_floats():
    cumulants, truth = poisson_case(30, 70, 30)
    assert_found(samexact.correct(poisson(30, 30), poisson(70, 30), digits=25), truth, 1e-6)
    assert_found({n: float(x) for n, x in cumulants.items()}, truth, 1e-6)


def test_it_predicts_orders_that_it_has_not_seen():
    found = pickle.loads(pickle.dumps(nearest_singularity(binomial(100, "0.3", 36))))
    assert found.predict(200) / binomial(100, "0.3", 200)[200] == pytest.approx(1, abs=1e-9)
    cumulants, _ = negative_binomial_case(3, "1/3", 3, "1/3", 60)
    found = nearest_singularity({n: x for n, x in cumulants.items() if n <= 40})
    assert found.predict(60) / cumulants[60] == pytest.approx(1, abs=0.02)
    assert found.predict(61) == 0


ORDERS = range(2, 41)


@pytest.mark.parametrize(
    ("cumulants", "message"),
    [
        ({n: int(n == 2) for n in ORDERS}, "that of a Gaussian"),
        ({n: int(n <= 4) for n in ORDERS}, "above order 4 is zero.* polynomial"),
        (poisson(3, 40), "entire"),
        (skellam(2, 2, 40), "entire"),
        ({n: int(sympy.bell(n)) for n in ORDERS}, "entire"),
        ({n: prod(range(1, n, 2)) * (1 - n % 2) for n in ORDERS}, "entire"),
        ({n: factorial(n) ** 2 for n in ORDERS}, "agree on no singularity"),
        (binomial(9, "0.3", 6), "order 6 is too short.* order 16 at least$"),
        (binomial(9, "0.5", 20), "order 30 at least, since the odd orders vanish"),
        ({}, "too short"),
        (samexact.Cumulants(poisson(1, 20), poisson(2, 20)), "0 within its radius"),
        ({(2, 0): 1, (0, 2): 1}, "one quantity"),
        ({2: sympy.Symbol("x")}, r"cumulants\[2\]: x is not a rational"),
        ({10**9: 1}, "above the limit"),
        ([1, 2], "must be a mapping"),
    ],
)
def test_what_shows_no_singularity_gets_a_message(cumulants, message):
    with pytest.raises(samexact.SamexactError, match=message):
        nearest_singularity(cumulants)


@given(st.fractions(-99, 99), st.fractions(0, 99), st.integers(1, 10**6), st.fractions(-1, 1))
def test_every_digit_shown_is_that_of_any_value_within_reach(real, imaginary, inverse, offset):
    reach = Fraction(1, inverse)
    estimate = round_estimate(*map(Rational, (real, imaginary, reach)))
    for text, part in zip(estimate[:2], (real, imaginary), strict=True):
        error = abs(Fraction(text) - (part + offset * reach))
        assert error <= Fraction(estimate.uncertainty)
        mantissa, _, exponent = text.partition("e")
        last_place = Fraction(10) ** (int(exponent or 0) - len(mantissa.partition(".")[2]))
        assert text == "0" or error <= last_place / 2
