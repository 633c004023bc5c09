from fractions import Fraction
from math import factorial, perm, prod

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from samexact import MissingCumulantError, physics
from tests.oracles import cumulants_by_definition, distributions, key, moment
from tests.support import all_indices, binomial_cumulants

any_distribution = st.integers(1, 3).flatmap(distributions)


@given(any_distribution)
def test_moments_and_cumulants(weights):
    moments = {key(n): moment(weights, n) for n in all_indices(len(next(iter(weights))), 4)}
    cumulants = cumulants_by_definition(weights, 4)
    assert physics.cumulants_to_moments(cumulants) == moments
    assert physics.moments_to_cumulants(moments) == cumulants


@given(any_distribution)
def test_factorial_cumulants_are_the_logarithm_of_the_factorial_moments(weights):
    falling = {
        n: Fraction(
            sum(w * prod(map(perm, x, n)) for x, w in weights.items()), sum(weights.values())
        )
        for n in all_indices(len(next(iter(weights))), 4)
    }
    cumulants, expected = cumulants_by_definition(weights, 4), physics.moments_to_cumulants(falling)
    assert physics.cumulants_to_factorial(cumulants) == expected
    assert physics.factorial_to_cumulants(expected) == cumulants


def test_high_order_closed_forms():
    orders = range(1, 41)
    moments = physics.cumulants_to_moments(dict.fromkeys(orders, 1))
    assert moments == {n: int(sympy.bell(n)) for n in orders}
    assert physics.cumulants_to_factorial(binomial_cumulants(7, "1/3", 40)) == {
        n: -7 * factorial(n - 1) * Fraction(-1, 3) ** n for n in orders
    }


def test_symbols_in_two_quantities():
    x, y, xx, xy, yy = sympy.symbols("x y xx xy yy")
    moments = {(1, 0): x, (0, 1): y, (2, 0): xx, (1, 1): xy, (0, 2): yy}
    assert physics.moments_to_cumulants(moments)[1, 1] == xy - x * y


@pytest.mark.parametrize("gappy", [{2: 1, 3: 1}, {1: 1, 3: 1}, {(1, 0): 1, (0, 1): 1, (2, 0): 1}])
def test_a_gap_is_never_read_as_zero(gappy):
    with pytest.raises(MissingCumulantError, match="is absent"):
        physics.cumulants_to_moments(gappy)
