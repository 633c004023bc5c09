from fractions import Fraction

import mpmath
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import samexact
from samexact import InputError, LimitError, physics
from samexact.numbers.conversion import exact_value
from samexact.numbers.rounding import decimal_text
from tests.support import binomial_cumulants

percent = st.integers(1, 99).map(lambda k: Fraction(k, 100))


def test_published_check_values():
    found = physics.ideal_gas(350, "86.13349566066633", "0.068", "0.106", 6, digits=15)
    assert [decimal_text(exact_value(x), 15) for x in found.values()] == [
        *("23.0400000000000", "25.3718057839044", "18.4234645376768"),
        *("16.8549768866900", "3.91958320029636", "-6.50687092180258"),
    ]


@settings(max_examples=12)
@given(st.integers(-20, 20), st.integers(1, 40), percent, percent)
def test_against_derivatives_of_the_bessel_function(total, z, p, p_bar):
    found = physics.ideal_gas(total, z, p, p_bar, 4)
    with mpmath.workdps(60):
        p, p_bar = (mpmath.mpf(x.numerator) / x.denominator for x in (p, p_bar))

        def generating(t):
            a, a_bar = 1 - p + p * mpmath.exp(t), 1 - p_bar + p_bar * mpmath.exp(-t)
            bessel = mpmath.besseli(abs(total), 2 * z * mpmath.sqrt(a * a_bar))
            return total * mpmath.log(a / a_bar) / 2 + mpmath.log(bessel)

        for n, value in found.items():
            distance = abs(value - mpmath.diff(generating, 0, n))
            assert distance <= found.radii[n] + 1e-50 < 1e-30


def test_zeros_by_symmetry_are_exact():
    neutral = physics.ideal_gas(0, sympy.sqrt(7), "0.3", "0.3", 7)
    assert [(neutral[n], neutral.radii[n]) for n in (1, 3, 5, 7)] == [(0, 0)] * 4
    assert list(physics.ideal_gas(-5, 3, 1, 1, 4).values()) == [-5, 0, 0, 0]
    assert list(physics.ideal_gas(0, 0, "0.2", "0.9", 3).values()) == [0, 0, 0]


def test_with_equal_acceptance_odd_cumulants_are_those_of_the_excess_alone():
    found, binomial = physics.ideal_gas(8, 50, "1/4", "1/4", 5), binomial_cumulants(8, "1/4", 5)
    assert all(abs(exact_value(found[n]) - binomial[n]) < 1e-35 for n in (1, 3, 5))


@pytest.mark.parametrize("terms", [0, 1, 2, 3])
def test_large_systems_approach_the_correction_term_by_term(terms):
    def distance(volume):
        order = 4 + 2 * terms
        inside = physics.skellam(9 * volume // 5, volume // 2, order)
        outside = physics.skellam(36 * volume // 5, volume // 2, order)
        exact = physics.ideal_gas(8 * volume, 3 * volume, "1/5", "1/2", 4, digits=40)
        return exact_value(exact[4]) - samexact.correct(inside, outside, finite_size=terms)[4]

    assert abs(distance(10_000) / distance(100_000) / 10**terms - 1) < 1e-3


def test_high_order_digits_do_not_change_with_more():
    few, many = (physics.ideal_gas(3, 1000, "0.1", "0.2", 40, digits=d) for d in (20, 80))
    for n in few:
        assert decimal_text(exact_value(few[n]), 20) == decimal_text(exact_value(many[n]), 20)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0.5, 1, 0.5, 0.5), "total charge 0.5 is unreachable: it is not whole"),
        ((2, 0, 0.5, 0.5), "total charge 2 is unreachable: at z = 0"),
        ((0, -1, 0.5, 0.5), "z must not be negative"),
        ((0, sympy.pi, 0.5, 0.5), "z squared: .* is not a rational number"),
        ((0, 1, 0.5, 2), r"p_bar is a probability.*\[0, 1\], not 2"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        physics.ideal_gas(*arguments, 2)


@pytest.mark.parametrize(("z", "order", "digits"), [("1e30", 2, 5), (9, 2, 10**6), ("1e9", 999, 5)])
def test_too_much_work_is_refused(z, order, digits):
    with pytest.raises(LimitError):
        physics.ideal_gas(0, z, 0.5, 0.5, order, digits=digits)
