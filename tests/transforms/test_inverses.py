from fractions import Fraction

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from samexact import SingularError, physics
from tests.support import binomial_cumulants, random_cumulants

sizes = st.integers(1, 3)


def test_unthinning_a_binomial_raises_its_probability():
    assert physics.unthin(binomial_cumulants(9, "1/6", 12), "1/2") == binomial_cumulants(
        9, "1/3", 12
    )


def test_a_thinned_binomial_unfolds_to_one_trial():
    """With W ~ Binomial(9, ½) participants that each give 1 with probability ⅓."""
    found = physics.unfold_participants(*(binomial_cumulants(9, p, 12) for p in ("1/6", "1/2")))
    assert found == binomial_cumulants(1, Fraction(1, 3), 12)


@given(st.integers(), sizes, st.fractions("1/9", 1, max_denominator=9))
def test_round_trips(seed, size, q):
    start, participants = random_cumulants(seed, size, 5), random_cumulants(seed + 1, 1, 5)
    pairs = [(physics.thin, physics.unthin, q)]
    pairs += [(physics.fold_participants, physics.unfold_participants, participants)]
    for forward, backward, argument in pairs:
        for there, back in ((forward, backward), (backward, forward)):
            found = back(there(start, argument), argument)
            assert {n: found[n] for n in start} == start


def test_symbolic_round_trips_to_order_6():
    start, w = ({n: sympy.Symbol(f"{x}{n}") for n in range(1, 7)} for x in "kw")
    q = sympy.Symbol("q")
    assert physics.unthin(physics.thin(start, q), q) == start
    assert physics.unfold_participants(physics.fold_participants(start, w), w) == start


def test_nothing_comes_of_nothing():
    with pytest.raises(SingularError, match="q = 0"):
        physics.unthin({1: 1}, 0)
    with pytest.raises(SingularError, match="participants is zero"):
        physics.unfold_participants({1: 1}, {1: 0})
