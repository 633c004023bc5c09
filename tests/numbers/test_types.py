"""What each kind of input number gives."""

from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import flint
import gmpy2
import mpmath
import numpy
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import samexact
from samexact.numbers import balls
from tests.support import binomial_cumulants, random_cumulants

each_method = pytest.mark.parametrize("method", ["partitions", "paper", "series"])


def dyadic(value):
    sign, mantissa, exponent, _ = value._mpf_
    return (-1) ** sign * int(mantissa) * Fraction(2) ** int(exponent)


def assert_nearest(value, exact, bits):
    _, mantissa, exponent, width = value._mpf_
    assert width <= bits
    last_place = Fraction(2) ** int(exponent + width - bits) if mantissa else 0
    assert abs(dyadic(value) - exact) <= last_place / 2


def poisson(mean, order):
    return dict.fromkeys(range(1, order + 1), mean)


@pytest.mark.parametrize(
    "tenth",
    [
        *(Fraction(1, 10), Decimal("0.1"), "0.1", "1/10", "1D-1", gmpy2.mpq(1, 10)),
        *(sympy.Rational(1, 10), sympy.Float("0.1"), flint.fmpq(1, 10)),
        *(0.1, numpy.float64(0.1), numpy.float32(0.1)),
    ],
    ids=lambda value: type(value).__name__,
)
def test_rationals_and_floats_give_fractions(tenth):
    value = samexact.correct({numpy.int64(2): tenth}, {2: numpy.int8(3)})[2]
    assert value == Fraction(3, 31)
    assert (type(value), type(value.numerator), type(value.denominator)) == (Fraction, int, int)


@pytest.mark.parametrize(
    "value",
    [
        *(None, True, 1j, [1], b"1", "x", "__import__('os')", float("nan"), float("inf")),
        *(Decimal("NaN"), mpmath.mpf("inf"), mpmath.mpc(1, 1), gmpy2.mpfr("nan"), numpy.ones(2)),
        *(sympy.oo, sympy.I, sympy.nan, sympy.true, flint.arb(1), mpmath.pi),
    ],
    ids=repr,
)
def test_what_is_no_real_number_is_named(value):
    with pytest.raises(samexact.InputError, match=r"outside\[2\]"):
        samexact.correct({2: 1}, {2: value})


@pytest.mark.parametrize("value", ["1e999999999", Decimal("1e999999999"), mpmath.mpf("1e99999999")])
def test_huge_exponents_are_refused(value):
    with pytest.raises(samexact.SamexactError, match="exponent"):
        samexact.correct({2: 1}, {2: value})


@each_method
@pytest.mark.parametrize("bits", [24, 53, 300])
@pytest.mark.parametrize("order", [12, 45])
def test_mpf_is_right_to_the_last_place(method, bits, order):
    with mpmath.workprec(bits):
        inside, outside = mpmath.mpf(1) / 3, 10 * mpmath.pi
        result = samexact.correct(poisson(inside, order), poisson(outside, order), method=method)
    total = dyadic(inside) + dyadic(outside)
    for n, exact in binomial_cumulants(total, dyadic(inside) / total, order).items():
        assert type(result[n]) is mpmath.mpf
        assert_nearest(result[n], exact, bits)


def test_mpf_zeros_are_exact_where_balls_leave_them_open():
    side = {n: mpmath.sqrt(n + 1) for n in range(2, 61)}
    result = samexact.correct(side, side)
    assert all(result[n] == 0 for n in range(3, 61, 2))
    assert result[2] == side[2] / 2


def test_mpf_input_is_not_rounded_before_use():
    with mpmath.workprec(400):
        nearly = 1 + mpmath.mpf(2) ** -300
    assert samexact.correct({2: 1, 3: nearly}, {2: 1, 3: 1})[3] == mpmath.mpf(2) ** -303


def test_other_binary_floats_count_as_mpf():
    other = mpmath.mp.clone()
    for three in (gmpy2.mpfr(3), other.mpf(3)):
        value = samexact.correct({2: three}, {2: 1})[2]
        assert (type(value), value) == (mpmath.mpf, 0.75)


@each_method
@pytest.mark.parametrize("digits", [5, 60])
def test_digits_of_irrational_input_are_proved(method, digits):
    inside, outside = sympy.sqrt(2) / 1000, sympy.pi + sympy.log(3)
    result = samexact.correct(
        poisson(inside, 30), poisson(outside, 30), method=method, digits=digits
    )
    a, b = (Fraction(str(x.evalf(300))) for x in (inside, outside))
    for n, truth in binomial_cumulants(a + b, a / (a + b), 30).items():
        assert abs(dyadic(result[n]) - truth) <= dyadic(result.radii[n]) < abs(truth) / 10**digits


@pytest.mark.parametrize(
    "constant",
    [
        *(sympy.E, sympy.EulerGamma, sympy.GoldenRatio, sympy.Catalan, 2 ** sympy.sqrt(3)),
        *(sympy.LambertW(2), sympy.besselk(2, 3), sympy.besseli(1, 3), sympy.erf(1)),
        *(sympy.zeta(3), sympy.gamma(sympy.Rational(1, 3)), sympy.atan(2), 1 / sympy.cosh(1)),
        *(sympy.sec(1), sympy.csch(1), sympy.acot(-2), sympy.acoth(3)),
    ],
)
def test_constants_agree_with_sympy(constant):
    value = samexact.correct({1: constant}, {}, digits=40)[1]
    assert abs(dyadic(value) / Fraction(str(constant.evalf(60))) - 1) < Fraction(1, 10**40)


def test_a_zero_that_balls_cannot_prove_comes_with_its_radius():
    result = samexact.correct(poisson(sympy.pi, 3), poisson(sympy.pi, 3), digits=20)
    assert result[3] == 0
    assert 0 < result.radii[3] < mpmath.mpf("1e-1000")


def test_a_wide_ball_is_not_taken_for_zero():
    with pytest.raises(samexact.LimitError, match="do not prove 5 digits"):
        samexact.correct({2: sympy.exp(23000)}, {2: 1}, digits=5)


def test_digits_from_input_that_has_radii_come_with_a_warning():
    rounded = samexact.correct({2: sympy.pi}, {2: 1}, digits=5)
    with pytest.warns(samexact.SamexactWarning, match="radii"):
        samexact.correct(rounded, {2: 1}, digits=30)


def test_a_tiny_value_is_not_taken_for_zero():
    inside = {2: sympy.pi, 3: sympy.E + sympy.Rational(8, 10**500)}
    result = samexact.correct(inside, {2: sympy.pi, 3: sympy.E}, digits=10)
    assert mpmath.nstr(result[3], 10) == "1.0e-500"


@pytest.mark.parametrize(("mean", "text"), [("0.15", "0.2"), ("0.25", "0.2"), ("0.45", "0.4")])
def test_digits_survive_the_rounding_to_binary(mean, text):
    assert mpmath.nstr(samexact.correct({1: mean}, {}, digits=1)[1], 1) == text


def test_expressions_give_expressions():
    root = sympy.sqrt(2)
    value = samexact.correct({2: root}, {2: sympy.Rational(1, 2)})[2]
    assert sympy.simplify(value - root / (2 * root + 1)) == 0


@given(st.integers(), st.fractions(0, 1, max_denominator=20))
def test_a_symbolic_result_agrees_with_the_number(seed, alpha):
    chi, symbol = random_cumulants(seed, 2, 4), sympy.Symbol("alpha")
    formulas = samexact.correct_uniform(chi, symbol)
    values = {index: formula.subs(symbol, alpha) for index, formula in formulas.items()}
    assert samexact.correct_uniform(chi, alpha) == values


@pytest.mark.parametrize("digits", [None, 10])
def test_a_hidden_zero_variance_is_singular(digits):
    inside = {2: (1 + sympy.sqrt(2)) ** 2}
    with pytest.raises(samexact.SingularError, match="variance"):
        samexact.correct(inside, {2: -3 - 2 * sympy.sqrt(2)}, digits=digits)


@pytest.mark.parametrize(
    ("value", "message"), [(sympy.Symbol("x"), "symbol x"), (sympy.airyai(1), "cannot prove")]
)
def test_digits_that_cannot_be_proved(value, message):
    with pytest.raises(samexact.InputError, match=message):
        samexact.correct({2: value}, {2: 1}, digits=10)


def test_threads_do_not_truncate_each_others_series():
    def run(order):
        return samexact.correct(poisson(30, order), poisson(70, order), method="series")

    orders = [3, 40, 5, 30] * 10
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(run, orders))
    assert results == [binomial_cumulants(100, "3/10", order) for order in orders]


def test_the_callers_flint_settings_do_not_matter():
    with balls.flint_settings(bits=5, terms=2):
        result = samexact.correct(poisson(30, 20), poisson(70, 20), method="series")
    assert result == binomial_cumulants(100, "3/10", 20)
