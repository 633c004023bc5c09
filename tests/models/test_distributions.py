from fractions import Fraction

import mpmath
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from samexact import InputError, LimitError, physics
from tests.oracles import (
    binomial_weights,
    cumulants_by_definition,
    distributions,
    probabilities,
)
from tests.support import binomial_cumulants

t, a, b = sympy.symbols("t a b", positive=True)


@pytest.mark.parametrize(
    ("cumulants", "generating"),
    [
        (lambda: physics.poisson(a, 5), a * (sympy.exp(t) - 1)),
        (lambda: physics.skellam(a, b, 5), a * (sympy.exp(t) - 1) + b * (sympy.exp(-t) - 1)),
        (lambda: physics.binomial(a, b, 5), a * sympy.log(1 - b + b * sympy.exp(t))),
        (lambda: physics.negative_binomial(a, b, 5), -a * sympy.log(1 - (1 - b) * sympy.exp(t))),
    ],
)
def test_cumulants_are_derivatives_of_the_generating_function(cumulants, generating):
    found = cumulants()
    assert list(found) == [1, 2, 3, 4, 5]
    for n, value in found.items():
        assert sympy.cancel(value - generating.diff(t, n).subs(t, 0)) == 0


@given(st.integers(0, 6), probabilities)
def test_binomial_against_its_probabilities(trials, p):
    assert physics.binomial(trials, p, 5) == cumulants_by_definition(binomial_weights(trials, p), 5)


def test_binomial_at_high_order():
    assert physics.binomial(100, "0.3", 60) == binomial_cumulants(100, "0.3", 60)


def test_geometric_distribution_gives_twice_the_fubini_numbers():
    assert list(physics.negative_binomial(1, "1/2", 6).values()) == [1, 2, 6, 26, 150, 1082]


@given(st.integers(1, 3).flatmap(lambda size: distributions(size, lowest=-3)))
def test_finite_distribution_against_the_definition(weights):
    assert physics.finite_distribution(weights, 4) == cumulants_by_definition(weights, 4)


def test_values_need_not_be_whole():
    assert physics.finite_distribution({"1/3": 1, 1: 1}, 2) == {
        1: Fraction(2, 3),
        2: Fraction(1, 9),
    }


def test_mpf_is_right_to_the_last_place_however_much_cancels():
    found = physics.finite_distribution({10**30: mpmath.mpf(1), 10**30 + 1: 1}, 4)
    assert isinstance(found[4], mpmath.mpf)
    assert (found[2], found[3], found[4]) == (0.25, 0, -0.125)


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (physics.binomial, (5, "1.5", 2), r"p is a probability.*\[0, 1\], not 1.5"),
        (physics.binomial, (5, -0.1, 2), r"\[0, 1\], not -0.1"),
        (physics.binomial, (5, sympy.sqrt(2), 2), r"\[0, 1\], not sqrt"),
        (physics.binomial, (5, mpmath.mpf(2), 2), r"\[0, 1\]"),
        (physics.binomial, (5, 10**5000, 2), r"\[0, 1\]"),
        (physics.binomial, (-5, 0.5, 2), "trials must not be negative"),
        (physics.negative_binomial, (5, 0, 2), "above 0"),
        (physics.poisson, ("many", 2), "mean: 'many' is not a number"),
        (physics.poisson, (1, 0), "the order must be"),
        (physics.skellam, (1, -1, 2), "minus must not be negative"),
        (physics.finite_distribution, ([1, 2], 2), "must be a mapping"),
        (physics.finite_distribution, ({0: 0}, 2), "no value with a weight"),
        (physics.finite_distribution, ({0: 2, 1: -1}, 2), r"weights\[1\] must not be negative"),
        (physics.finite_distribution, ({1: 1, "1": 1}, 2), "given twice"),
        (physics.finite_distribution, ({1: 1, (1, 2): 1}, 2), "mixes keys"),
        (
            physics.finite_distribution,
            ({0: sympy.Symbol("x"), 1: -sympy.Symbol("x")}, 2),
            "up to 0",
        ),
    ],
)
def test_bad_arguments(function, arguments, message):
    with pytest.raises(InputError, match=message):
        function(*arguments)


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (physics.poisson, (1, 10**9)),
        (physics.binomial, (1, "1e-9000", 1000)),
        (physics.finite_distribution, ({(0, 1): 1, (1, 5): 2}, 600)),
    ],
)
def test_too_much_work_is_refused(function, arguments):
    with pytest.raises(LimitError):
        function(*arguments)
