"""What must hold for any input, and the limits where the paper's route is singular."""

from fractions import Fraction
from math import comb

import pytest
from hypothesis import given
from hypothesis import strategies as st

import samexact
from tests.support import all_indices, random_cumulants

seeds = st.integers(0, 10**6)
regular_methods = pytest.mark.parametrize("method", ["partitions", "series"])


def two_sides(seed, size, order):
    return random_cumulants(seed, size, order), random_cumulants(seed + 1, size, order)


def scaled(cumulants, factor):
    return {index: factor * value for index, value in cumulants.items()}


@given(seeds)
def test_exchanging_inside_and_outside_flips_the_odd_orders(seed):
    inside, outside = two_sides(seed, 1, 10)
    there, back = samexact.correct(inside, outside), samexact.correct(outside, inside)
    assert all(there[n] == (-1) ** n * back[n] for n in range(2, 11))


@given(seeds, st.fractions(Fraction(1, 9), 1000))
def test_results_scale_with_the_volume(seed, volume):
    inside, outside = two_sides(seed, 2, 5)
    larger = samexact.correct(scaled(inside, volume), scaled(outside, volume))
    assert larger == scaled(samexact.correct(inside, outside), volume)


@given(seeds)
def test_marginal_of_the_joint_result(seed):
    sides = two_sides(seed, 2, 7)
    joint = samexact.correct(*sides)
    alone = samexact.correct(*({n: side[n, 0] for n in range(1, 8)} for side in sides))
    assert alone == {n: joint[n, 0] for n in range(1, 8)}


@given(seeds, st.tuples(*[st.integers(-3, 3)] * 4).filter(lambda m: m[0] * m[3] != m[1] * m[2]))
def test_a_linear_change_of_the_charges_changes_nothing(seed, matrix):
    a, b, c, d = matrix
    kappa = random_cumulants(seed, 3, 5)
    mixed = {
        (x, n, m): sum(
            comb(n, i) * a**i * b ** (n - i) * comb(m, j) * c**j * d ** (m - j)
            * kappa[x, i + j, n + m - i - j]
            for i in range(n + 1)
            for j in range(m + 1)
        )
        for x, n, m in kappa
    }  # fmt: skip
    before, after = (samexact.correct_general(k, conserved=2) for k in (kappa, mixed))
    assert before == after


@given(seeds, st.fractions(0, 1, max_denominator=50))
def test_the_three_forms_are_one(seed, alpha):
    chi = random_cumulants(seed, 2, 5)
    inside, outside = scaled(chi, 3 * alpha), scaled(chi, 3 * (1 - alpha))
    kappa = {
        (n, m, k): inside[n + k, m] + (0 if n + m else outside[k, 0])
        for n, m, k in all_indices(3, 5)
    }
    split = samexact.correct(inside, outside)
    assert split == samexact.correct_uniform(chi, alpha, 3) == samexact.correct_general(kappa)


@regular_methods
def test_nothing_or_everything_inside(method):
    chi = random_cumulants(1, 1, 9)
    still = dict.fromkeys(range(2, 10), 0)
    assert samexact.correct_uniform(chi, 0, method=method) == {1: 0} | still
    assert samexact.correct_uniform(chi, 1, method=method) == {1: chi[1,]} | still


@regular_methods
def test_n_equal_to_b(method):
    sides = two_sides(2, 1, 7)
    doubled = [{(n, m): side[n + m,] for n, m in all_indices(2, 7)} for side in sides]
    alone = samexact.correct(*sides)
    expected = {(n, m): alone[n + m] for n, m in all_indices(2, 7)}
    assert samexact.correct(*doubled, method=method) == expected


@pytest.mark.parametrize(
    ("chi", "alpha"),
    [({2: 1}, 0), ({2: 1}, 1), (dict.fromkeys(all_indices(2, 2), 1), "1/2")],
)
def test_the_papers_route_names_the_default_where_it_is_singular(chi, alpha):
    with pytest.raises(samexact.SingularError, match="default method, partitions"):
        samexact.correct_uniform(chi, alpha, method="paper")


@pytest.mark.parametrize("method", ["partitions", "paper", "series"])
def test_singular_totals(method):
    with pytest.raises(samexact.SingularError, match="total variance of n is zero"):
        samexact.correct({2: 1, 3: 1}, {2: -1, 3: 1}, method=method)
    twins = dict.fromkeys(all_indices(2, 3), 1)
    with pytest.raises(
        samexact.SingularError, match=r"covariance matrix of the totals .* singular"
    ):
        samexact.correct(twins, twins, conserved=2, method=method)


@regular_methods
def test_a_regular_covariance_with_zeros_on_its_diagonal(method):
    kappa = {(2, 0, 0): 10, (1, 1, 0): 2, (1, 0, 1): 3, (0, 2, 0): 0, (0, 1, 1): 4, (0, 0, 2): 0}
    result = samexact.correct_general(kappa, conserved=2, method=method)
    assert result == {2: 10 - Fraction(2 * 2 * 3, 4)}
