from fractions import Fraction

import pytest

import samexact
from tests.support import all_indices, binomial_cumulants, random_cumulants


def binomial_sides(order):
    return binomial_cumulants(160, "1/4", order), binomial_cumulants(240, "1/2", order)


def test_first_term_for_two_binomials():
    leading = [40, 20, Fraction(40, 9), Fraction(-70, 27)]
    terms = map(Fraction, ["-1/18", "13/324", "37/1458", "-299/17496"])
    found = samexact.correct(*binomial_sides(6), finite_size=1)
    assert list(found.values()) == [a + b for a, b in zip(leading, terms, strict=True)]


@pytest.mark.parametrize("terms", [1, 2, 3, 4, 5])
def test_the_hypergeometric_variance_term_by_term(terms):
    """Equal probabilities give the hypergeometric law, whose factor M/(M − 1) is Σ M⁻ᵏ."""
    sides = [binomial_cumulants(trials, "1/5", 2 + 2 * terms) for trials in (30, 70)]
    leading = 20 * Fraction(3, 10) * Fraction(7, 10) * Fraction(4, 5)
    expected = leading * sum(Fraction(1, 100**k) for k in range(terms + 1))
    assert samexact.correct(*sides, finite_size=terms) == {1: 6, 2: expected}


def test_poisson_needs_no_terms():
    sides = [dict.fromkeys(range(1, 13), mean) for mean in (30, 70)]
    assert samexact.correct(*sides, finite_size=3) == binomial_cumulants(100, "3/10", 6)


def test_marginal_of_the_joint_terms():
    sides = random_cumulants(1, 2, 8), random_cumulants(2, 2, 8)
    joint = samexact.correct(*sides, finite_size=2)
    alone = samexact.correct(*({n: x[n, 0] for n in range(1, 9)} for x in sides), finite_size=2)
    assert alone == {n: joint[n, 0] for n in range(1, 5)}


def test_too_few_orders_says_how_many():
    with pytest.raises(samexact.MissingCumulantError, match="need input to order 8"):
        samexact.correct(*binomial_sides(6), order=4, finite_size=2)


def test_several_charges_have_one_term_only():
    sides = [dict.fromkeys(all_indices(2, 6), 1)] * 2
    with pytest.raises(samexact.InputError, match="only one finite-size term"):
        samexact.correct(*sides, conserved=2, finite_size=2)
