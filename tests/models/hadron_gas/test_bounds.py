"""With few bits, the errors of the rule and the tail dwarf rounding, which tests their bounds."""

import math

import pytest
from flint import arb, ctx
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import kve

from samexact.models.hadron_gas.bessel import Trapezoid, bessel_k2
from samexact.models.hadron_gas.species import BOSE, FERMI, Species
from samexact.models.hadron_gas.thermal import Conditions, Isotherm, Weigher, kinds_of
from samexact.numbers import Rational


def exact_k2(y):
    with ctx.workprec(200 + 3 * int(float(y))):
        return y.bessel_k(2)


@given(st.floats(-12, 1), st.integers(1, 40), st.integers(8, 100))
def test_the_bessel_values_cover_the_truth_and_are_as_narrow_as_asked(log_x, count, bits):
    x = arb(2.0**log_x)
    with ctx.workprec(200):
        values = bessel_k2(x, count, bits)
        assert len(values) == count
        for k in 1, (count + 1) // 2, count:
            assert values[k - 1].contains(exact_k2(k * x))
            assert values[k - 1].rel_accuracy_bits() >= bits * (1 - (k - 1) / count) - 4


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
    """Also where the series of an earlier μ is used again, and where it has been outgrown."""
    masses, isotherm = (200, 230), Isotherm(Rational(100), 12)
    [kind] = kinds_of(
        Species(m, "x", True, Rational(m), Rational(3), statistics, 1, 0, 0, 0) for m in masses
    )
    for mu in 100, 90, -100, 120, 135:
        conditions = Conditions(Rational(100), (Rational(mu), Rational(0), Rational(0)))
        with ctx.workprec(100):
            terms, tail = Weigher(isotherm, conditions, order).weights(kind)
            found = sum(abs(term) * k**order for k, term in enumerate(terms, 1)) + tail
        whole = sum(
            1.5
            * (x / math.pi) ** 2
            * kve(2, k * x)
            * math.exp(k * (mu / 100 - x))
            * k ** (order - 2)
            for x in (m / 100 for m in masses)
            for k in range(1, 300)
        )
        assert found.contains(whole)
        assert found.rel_accuracy_bits() >= 6
        rest = sum(
            6 * kve(2, 2 * k) * math.exp(k * (mu / 100 - 2)) * k ** (order - 2) / math.pi**2
            for k in range(len(terms) + 1, 300)
        )
        assert tail.contains(rest)
