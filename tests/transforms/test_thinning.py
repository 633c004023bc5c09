from fractions import Fraction

import pytest
import sympy
from hypothesis import given

from samexact import InputError, MissingCumulantError, physics
from tests.oracles import (
    cumulants_by_definition,
    distributions,
    mapped,
    probabilities,
    with_kept,
)
from tests.support import binomial_cumulants, random_cumulants


@given(distributions(1), probabilities)
def test_joint_cumulants_against_tossing_coins(weights, q):
    found = physics.thin_joint(cumulants_by_definition(weights, 5), q)
    assert found == cumulants_by_definition(with_kept(weights, [q]), 5)


@given(distributions(2), probabilities, probabilities)
def test_two_kinds_of_particle(weights, p, q):
    cumulants, joint = cumulants_by_definition(weights, 3), with_kept(weights, [p, q])
    kept = mapped(lambda x: x[2:], joint)
    assert physics.thin_joint(cumulants, [p, q]) == cumulants_by_definition(joint, 3)
    assert physics.thin(cumulants, [p, q]) == cumulants_by_definition(kept, 3)


def test_a_thinned_binomial_is_binomial_at_high_order():
    assert physics.thin(binomial_cumulants(9, "1/2", 30), "2/3") == binomial_cumulants(9, "1/3", 30)


def test_eq_kappapbtherm_holds_with_m_where_the_paper_has_n():
    kappa = {n: value for (n,), value in random_cumulants(1, 1, 6).items()}
    q = Fraction(33, 100)
    gamma = [sympy.Rational(x) for x in binomial_cumulants(1, q, 6).values()]

    def formula(n, m, first):
        bell = (kappa[n + k] * sympy.bell(first, k, gamma) for k in range(1, m + 1) if k <= first)
        return (kappa[n] if m == 0 else 0) + sum(bell)

    found = physics.thin_joint(kappa, q)
    assert found == {(n, m): formula(n, m, m) for n, m in found}
    assert found[0, 1] != formula(0, 1, 0)


def test_bad_arguments():
    with pytest.raises(InputError, match=r"q is a probability.*not 1.01"):
        physics.thin({1: 1}, "1.01")
    with pytest.raises(InputError, match="q has 2 entries, and there are 1 quantities"):
        physics.thin_joint({1: 1}, [0, 1])
    with pytest.raises(MissingCumulantError, match=r"cumulants\[1\] is absent"):
        physics.thin({2: 1}, 0.5)
