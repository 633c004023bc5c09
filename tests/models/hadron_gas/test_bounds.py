"""With few bits, the errors of the rule and the tail dwarf rounding, which tests their bounds."""

import math

import pytest
from flint import arb, ctx
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import kn

from samexact.models.hadron_gas.bessel import Trapezoid, bessel_k2
from samexact.models.hadron_gas.species import BOSE, FERMI, Species
from samexact.models.hadron_gas.thermal import Conditions, Isotherm, Weigher
from samexact.numbers import Rational


def exact_k2(y):
    with ctx.workprec(200 + 3 * int(float(y))):
        return y.bessel_k(2)


@given(st.floats(-12, 3), st.integers(1, 3), st.integers(2, 100))
def test_the_bessel_values_cover_the_truth_and_are_as_narrow_as_asked(log_x, first, bits):
    x = arb(2.0**log_x)
    with ctx.workprec(200):
        values = bessel_k2(x, first, first + 4, bits)
        for k, value in (first, values[0]), (first + 4, values[4]):
            assert value.contains(exact_k2(k * x))
            assert value.rel_accuracy_bits() >= bits - 4


@given(st.floats(0.1, 30), st.floats(0.05, 1.55), st.floats(0.05, 1), st.integers(1, 30))
def test_the_bound_holds_for_any_rule(argument, strip, step, nodes):
    y = arb(argument)
    with ctx.workprec(200):
        points = [arb(step) * j for j in range(nodes)]
        values = [(-y * u.cosh()).exp() * (2 * u).cosh() for u in points]
        rule = step * (sum(values) - values[0] / 2)
        assert Trapezoid(strip, step, nodes).relative_error(y, y).contains(exact_k2(y) / rule - 1)


@pytest.mark.parametrize("statistics", [BOSE, FERMI])
@pytest.mark.parametrize("order", [1, 2, 4, 12])
def test_the_tail_covers_the_terms_left_out(statistics, order):
    species = Species(1, "x", True, Rational(200), Rational(3), statistics, 1, 0, 0, 0)
    conditions = Conditions(Rational(100), (Rational(100), Rational(0), Rational(0)))
    with ctx.workprec(100):
        weights = Weigher(Isotherm(Rational(100), 60), conditions, order, 6).weights(species)
        first = len(weights.terms) + 1
        rest = sum(
            6 * kn(2, 2 * k) * math.exp(k) * k ** (order - 2) / math.pi**2
            for k in range(first, first + 40)
        )
        assert weights.tail.contains(float(rest))
        assert weights.tail.abs_upper() < 2 * float(rest)
