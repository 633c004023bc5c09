from fractions import Fraction
from math import comb, factorial

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import samexact
from samexact import InputError, MissingCumulantError, physics
from tests.oracles import (
    added,
    binomial_weights,
    cumulants_by_definition,
    distributions,
    mapped,
    with_kept,
)
from tests.support import binomial_cumulants

QUARTER, HALF = Fraction(1, 4), Fraction(1, 2)


@given(distributions(2), distributions(2), st.integers(0, 6))
def test_against_rejecting_every_other_total(inside, outside, total):
    events = mapped(lambda x, y: (x, x[0] + y[0]), inside, outside)
    kept = {x: weight for (x, charge), weight in events.items() if charge == total}
    assume(kept)
    assert physics.canonical(inside, outside, total, 4) == cumulants_by_definition(kept, 4)


def test_poisson_weights_give_the_binomial_and_so_does_the_correction():
    inside, outside = ({n: Fraction(m**n, factorial(n)) for n in range(101)} for m in (30, 70))
    printed = """30 21 42/5 -273/50 -1596/125 -21/125 22449/625 512547/12500 -2146956/15625
        -37252929/78125 31619742/78125 4427173149/781250"""
    expected = dict(enumerate(map(Fraction, printed.split()), start=1))
    assert expected == binomial_cumulants(100, "0.3", 12)
    assert physics.canonical(inside, outside, 100, 12) == expected
    assert samexact.correct(physics.poisson(30, 12), physics.poisson(70, 12)) == expected


def test_equal_binomials_give_the_hypergeometric_variance():
    inside, outside = ({k: comb(n, k) for k in range(n + 1)} for n in (7, 13))
    assert physics.canonical(inside, outside, 5, 2)[2] == Fraction(5 * 7 * 13 * 15, 20 * 20 * 19)


def test_two_binomials_and_their_first_finite_size_term():
    inside, outside = physics.binomial(160, QUARTER, 6), physics.binomial(240, HALF, 6)
    limit, first = (samexact.correct(inside, outside, 4, finite_size=k) for k in (0, 1))
    assert list(map(str, limit.values())) == ["40", "20", "40/9", "-70/27"]
    assert [str(first[n] - limit[n]) for n in limit] == ["-1/18", "13/324", "37/1458", "-299/17496"]


def distances(exact, approximate):
    return [abs(exact[n] - approximate[n]) for n in approximate]


def assert_fall(small, large, power, slack):
    """From one volume to twice that volume."""
    for before, after in zip(small, large, strict=True):
        assert abs(before / after / 2**power - 1) < slack


@pytest.mark.parametrize("terms", [0, 1, 2, 3])
def test_each_term_gains_one_power_of_the_volume(terms):
    def at(volume):
        sides = (2 * volume, QUARTER), (3 * volume, HALF)
        exact = physics.canonical(*(binomial_weights(*side) for side in sides), 2 * volume, 4)
        cumulants = (physics.binomial(*side, 4 + 2 * terms) for side in sides)
        return distances(exact, samexact.correct(*cumulants, finite_size=terms))

    assert_fall(at(80), at(160), terms, 0.03)


@pytest.mark.parametrize("terms", [0, 1, 2, 3])
def test_the_same_holds_for_a_quantity_that_is_not_conserved(terms):
    def at(volume):
        inside = with_kept(binomial_weights(2 * volume, QUARTER), [Fraction(1, 3)])
        exact = physics.canonical(inside, binomial_weights(3 * volume, HALF), 2 * volume, 3)
        order = 3 + 2 * terms
        joint = physics.thin_joint(physics.binomial(2 * volume, QUARTER, order), "1/3")
        outside = {(n, 0): x for n, x in physics.binomial(3 * volume, HALF, order).items()}
        return distances(exact, samexact.correct(joint, outside, finite_size=terms))

    assert_fall(at(14), at(28), terms, 0.15)


@pytest.mark.parametrize("terms", [0, 1])
def test_the_first_term_for_two_charges(terms):
    cells = {(0, 0): 1, (1, 0): 1, (0, 1): 2}, {(0, 0): 1, (1, 0): 1, (0, 1): 1, (1, 1): 1}
    cells = cells[0], {**cells[1], (0, 0): 2, (1, 0): 3, (0, 1): 1, (1, 1): 2}

    def copies(cell, volume):
        weights = {(0, 0): 1}
        for _ in range(volume):
            weights = mapped(added, weights, cell)
        return weights

    def at(volume):
        totals = [7 * volume // 8] * 2  # The means: 1/4 + 5/8, and 1/2 + 3/8.
        exact = physics.canonical(*(copies(cell, volume) for cell in cells), totals, 2)
        sides = (physics.scale(physics.finite_distribution(c, 4), volume) for c in cells)
        return distances(exact, samexact.correct(*sides, 2, conserved=2, finite_size=terms))

    assert_fall(at(16), at(32), terms, 0.15)


def test_too_few_orders_says_how_many_are_needed():
    with pytest.raises(MissingCumulantError, match="need input to order 10"):
        samexact.correct(physics.poisson(3, 9), physics.poisson(7, 9), 4, finite_size=3)


@pytest.mark.parametrize(
    ("inside", "total", "message"),
    [
        ({0: 1, 2: 1}, 3, "total charge 3 is unreachable"),
        ({0: 1, 1: 0}, 1, "total charge 1 is unreachable"),
        ({0: 1, 2: 1}, 0.5, "total charge 1/2 is unreachable"),
        ({0: 1}, (0, 0), "total has 2 charges, and the keys of outside only 1"),
        ({0: 1}, (), "one charge at least"),
        ({0: 1}, "x", "total: 'x' is not a number"),
        ({0: -1}, 0, r"inside\[0\] must not be negative"),
    ],
)
def test_bad_arguments(inside, total, message):
    with pytest.raises(InputError, match=message):
        physics.canonical(inside, {0: 1, 2: 1}, total, 2)
