"""The methods against each other, against listed partitions, and against closed forms."""

from fractions import Fraction
from math import comb, factorial

import pytest
from hypothesis import given
from hypothesis import strategies as st

import samexact
from samexact.paper import f_derivatives, g_derivatives
from tests.core import listed_sums
from tests.support import all_indices, binomial_cumulants, random_cumulants

METHODS = ["partitions", "paper", "series"]
each_method = pytest.mark.parametrize("method", METHODS)


def from_order_two(result):
    indexed = {key if isinstance(key, tuple) else (key,): x for key, x in result.items()}
    return {index: value for index, value in indexed.items() if sum(index) > 1}


@each_method
def test_poisson_gives_the_binomial_to_order_60(method):
    orders = range(1, 61)
    result = samexact.correct(dict.fromkeys(orders, 30), dict.fromkeys(orders, 70), method=method)
    assert result == binomial_cumulants(100, Fraction(3, 10), 60)


def multinomial_cumulants(trials, p, q, order):
    """Of (X + Y, X), where one trial is X with probability p and Y with q; from its moments."""
    cumulants = {}

    def moment(n, m):
        return p + (q if m == 0 else 0) if n + m else 1

    for n, m in sorted(all_indices(2, order), key=sum):
        a, b = (n - 1, m) if n else (n, m - 1)
        cumulants[n, m] = moment(n, m) - sum(
            comb(a, i) * comb(b, j) * moment(i, j) * cumulants[n - i, m - j]
            for i in range(a + 1)
            for j in range(b + 1)
            if i + j
        )
    return {index: trials * value for index, value in cumulants.items()}


@each_method
def test_two_poisson_species_give_the_multinomial(method):
    inside = {(n, m): 11 if m else 11 + 19 for n, m in all_indices(2, 14)}
    outside = {(n, 0): 70 for n in range(1, 15)}
    expected = multinomial_cumulants(100, Fraction(11, 100), Fraction(19, 100), 14)
    assert samexact.correct(inside, outside, method=method) == expected


@pytest.mark.parametrize("method", METHODS[1:])
@pytest.mark.parametrize(
    ("size", "conserved", "order"), [(1, 1, 24), (2, 1, 10), (2, 2, 8), (3, 2, 6), (5, 3, 4)]
)
def test_split_form_by_a_second_method(method, size, conserved, order):
    sides = random_cumulants(1, size, order), random_cumulants(2, size, order)
    default = samexact.correct(*sides, conserved=conserved)
    assert default == samexact.correct(*sides, conserved=conserved, method=method)


@given(st.integers(), st.integers(1, 3), st.integers(1, 2), st.integers(1, 5))
def test_general_form_by_every_method(seed, observables, charges, order):
    kappa = random_cumulants(seed, observables + charges, order)
    default, *others = (
        samexact.correct_general(kappa, conserved=charges, method=method)
        for method in [*METHODS, "listed"]
    )
    assert others == [default] * 3


@pytest.mark.parametrize("method", [*METHODS, "listed"])
@pytest.mark.parametrize(("size", "order"), [(1, 8), (2, 6), (3, 4)])
def test_split_form_by_listed_partitions(method, size, order):
    sides = random_cumulants(3, size, order), random_cumulants(4, size, order)
    found = samexact.correct(*sides, method=method)
    assert from_order_two(found) == listed_sums.correct_joint(*sides, order)


@pytest.mark.parametrize(("observables", "charges", "order"), [(1, 1, 7), (2, 2, 5), (2, 3, 4)])
def test_general_form_by_listed_partitions(observables, charges, order):
    kappa = random_cumulants(5, observables + charges, order)
    found = samexact.correct_general(kappa, conserved=charges)
    assert found == samexact.correct_general(kappa, conserved=charges, method="listed")


def test_intermediates_by_listed_partitions():
    one, two = random_cumulants(6, 1, 8), random_cumulants(7, 2, 6)
    assert from_order_two(f_derivatives(one)) == listed_sums.conjugate(one, 1, 8)
    assert g_derivatives(two) == listed_sums.conjugate(two, 2, 6)


def test_f_of_poisson_is_stirlings_formula():
    expected = {n: Fraction((-1) ** n * factorial(n - 2), 7 ** (n - 1)) for n in range(2, 31)}
    assert f_derivatives(dict.fromkeys(range(2, 31), 7)) == expected


@given(st.lists(st.fractions(max_denominator=10**9), min_size=16, max_size=16))
def test_any_denominators_and_signs(values):
    inside, outside = dict(enumerate(values[:8], start=2)), dict(enumerate(values[8:], start=2))
    if inside[2] + outside[2] == 0:
        outside[2] -= 1
    assert samexact.correct(inside, outside) == samexact.correct(inside, outside, method="series")
