from fractions import Fraction

import pytest
import sympy
from hypothesis import given

from samexact import InputError, SingularError, physics
from tests.oracles import probabilities
from tests.support import binomial_cumulants

alpha, k1, k2, k3, total, delta = sympy.symbols("alpha k1 k2 k3 B delta")
beta = 1 - alpha


def assert_same(found, printed):
    assert [sympy.cancel(a - b) for a, b in zip(found.values(), printed, strict=True)] == [0, 0, 0]


def test_the_printed_formulas():
    found = physics.binomial_acceptance({1: k1, 2: k2, 3: k3}, alpha)
    thinned = [
        alpha * k1,
        alpha**2 * k2 + alpha * beta * k1,
        alpha**3 * k3 + alpha * beta * (3 * alpha * k2 + (1 - 2 * alpha) * k1),
    ]
    binomial = [alpha * k1, alpha * beta * k1, alpha * beta * (1 - 2 * alpha) * k1]
    sum_rules = [
        k1,
        k2 * (1 - 2 * alpha * beta) + 2 * alpha * beta * k1,
        k3 * (1 - 3 * alpha * beta) + 3 * alpha * beta * k2,
    ]
    assert_same(found.inside, thinned)
    assert_same(found.outside, [x.subs(alpha, beta) for x in thinned])
    assert_same(found.summed, sum_rules)
    assert_same(found.exact, binomial)
    assert_same(found.general, binomial)


def test_eq_compexact():
    printed = alpha**2 * beta**2 * delta * (2 * total + delta)
    printed /= total + delta - 2 * alpha * beta * delta
    found = physics.binomial_acceptance({1: total, 2: total + delta}, alpha).error[2]
    assert sympy.cancel(found - printed) == 0


@given(probabilities)
def test_the_general_form_is_exact_where_the_split_form_is_not(share):
    found = physics.binomial_acceptance(physics.negative_binomial(50, "1/3", 12), share)
    expected = binomial_cumulants(100, share, 12)
    assert found.general == found.exact == expected
    assert found.error == {n: found.split[n] - expected[n] for n in expected}
    assert all(found.error[n] != 0 for n in range(2, 13, 2)) == (0 < share < 1)


def test_poisson_alone_is_additive():
    found = physics.binomial_acceptance(physics.poisson(100, 10), "0.3")
    assert set(found.summed.values()) == {100}
    assert set(found.error.values()) == {0}
    assert found.joint[1, 5] == Fraction(30)


def test_bad_arguments():
    with pytest.raises(InputError, match=r"alpha is a probability.*not 1.2"):
        physics.binomial_acceptance({1: 1, 2: 1}, 1.2)
    with pytest.raises(InputError, match="plain orders"):
        physics.binomial_acceptance({(1, 0): 1, (0, 1): 1}, 0.5)
    with pytest.raises(SingularError, match="variance of B is zero"):
        physics.binomial_acceptance({1: 5, 2: 0}, 0.5)
