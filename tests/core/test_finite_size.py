from fractions import Fraction
from math import prod

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import samexact
from samexact import physics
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


def general(kappa, charges, terms, **options):
    return samexact.correct_general(kappa, conserved=charges, finite_size=terms, **options)


@pytest.mark.parametrize(
    ("size", "charges", "order", "terms"), [(3, 2, 3, 3), (3, 2, 1, 4), (4, 3, 2, 3), (4, 2, 2, 2)]
)
def test_both_derivations_agree_for_several_charges(size, charges, order, terms):
    kappa = random_cumulants(size, size, order + 2 * terms)
    assert general(kappa, charges, terms) == general(kappa, charges, terms, method="series")


def test_the_forms_agree_for_several_charges():
    chi, options = random_cumulants(5, 3, 6), {"conserved": 2, "finite_size": 2}
    uniform = samexact.correct_uniform(chi, "1/4", 12, **options)
    sides = [{n: share * x for n, x in chi.items()} for share in (3, 9)]
    assert uniform == samexact.correct(*sides, **options)
    assert uniform == samexact.correct(*sides, **options, method="series")
    # The observable inside, and the two totals.
    kappa = {(n, a, b): chi[a, b, n] * (3 if n else 12) for n, a, b in chi}
    assert general(kappa, 2, 2) == {n: uniform[0, 0, n] for n in (1, 2)}


def of_sources(rows, order):
    """The joint cumulants of Poissonian sources, each a mean and what it adds to the quantities."""
    indices = all_indices(len(rows[0][1]), order)
    return {n: sum(mean * prod(map(pow, adds, n)) for mean, adds in rows) for n in indices}


small = st.integers(-2, 2)


@settings(max_examples=4)
@given(st.tuples(small, small, small, small).filter(lambda m: m[0] * m[3] != m[1] * m[2]))
@example((2, 1, -1, 1))
def test_a_linear_map_of_the_charges_changes_nothing(matrix):
    rows = [(3, (1, 1, 1)), (5, (0, 1, 0)), (2, (-1, -1, 2)), (7, (2, 0, 1))]
    a, b, c, d = matrix
    mapped = [(mean, (n, a * x + b * y, c * x + d * y)) for mean, (n, x, y) in rows]
    assert general(of_sources(mapped, 8), 2, 3) == general(of_sources(rows, 8), 2, 3)


def test_the_terms_of_independent_systems_add():
    first, second = random_cumulants(6, 2, 8), random_cumulants(7, 2, 8)
    both = {
        (n, a, b): (0 if b else first[n, a]) + (0 if a else second[n, b])
        for n, a, b in all_indices(3, 8)
    }
    one, two = general(first, 1, 3), general(second, 1, 3)
    assert general(both, 2, 3) == {n: one[n] + two[n] for n in (1, 2)}


@pytest.mark.parametrize("method", ["partitions", "series"])
def test_the_multivariate_hypergeometric_covariance_term_by_term(method):
    """Each of 100 sites holds one of two species or none. Its covariance has M/(M − 1) = Σ M⁻ᵏ."""
    probabilities = {(1, 0): Fraction(1, 5), (0, 1): Fraction(1, 2)}
    moments = {n: probabilities.get(tuple(map(bool, n)), 0) for n in all_indices(2, 8)}
    site = physics.moments_to_cumulants(moments)
    found = samexact.correct_uniform(site, "0.3", 100, conserved=2, finite_size=3, method=method)
    factor = 21 * sum(Fraction(1, 100**k) for k in range(4))
    assert list(found.values()) == [6, 15, factor * 4 / 25, -factor / 10, factor / 4]


def test_the_distance_to_the_hadron_gas_at_fixed_b_q_s_falls_as_the_kth_power():
    gas, totals = physics.HadronGas(statistics="boltzmann"), {"B": 0, "Q": 0, "S": 0}

    def distances(fm3):
        found = gas.canonical(155, fm3, "0.2", totals, observe="net_p", finite_size=3, digits=14)
        return [float(sam[4] - found.canonical[4]) for sam in found.finite_size]

    ratios = [small / large for small, large in zip(distances(2000), distances(4000), strict=True)]
    assert ratios == pytest.approx([2, 4, 8], rel=0.02)
