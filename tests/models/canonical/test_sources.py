from fractions import Fraction
from itertools import product
from math import factorial

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import samexact
from samexact import InputError, LimitError, physics
from samexact.models.canonical.support import find_support
from tests.models.canonical.brute_force import (
    assert_encloses,
    at_totals,
    columns,
    convolved,
    fraction,
)
from tests.support import all_indices, binomial_cumulants

HALF, FIFTH = Fraction(1, 2), Fraction(1, 5)


def baryons(plus, minus, p, p_bar):
    shares = {(1, 1): plus * p, (1, 0): plus * (1 - p)}
    return columns("Bn", shares | {(-1, -1): minus * p_bar, (-1, 0): minus * (1 - p_bar)})


def assert_same(found, expected, digits):
    expected = {n: fraction(x) for n, x in expected.items()}
    assert_encloses(found, expected, digits, max(map(abs, expected.values())) / 10 ** (digits + 4))


@st.composite
def small_problems(draw):
    charges, lowest = draw(st.integers(1, 2)), draw(st.integers(-2, 0))
    rows = st.tuples(*[st.integers(lowest, 3)] * charges, st.integers(-1, 2))
    means = st.sampled_from([HALF, FIFTH, Fraction(1, 100)])
    totals = st.tuples(*[st.integers(-1, 3)] * charges)
    return draw(st.dictionaries(rows, means, min_size=2, max_size=4)), draw(totals)


@settings(max_examples=25)
@given(small_problems())
def test_small_tables_against_convolution(problem):
    sources, totals = problem
    names = "BS"[: len(totals)]
    call = columns(f"{names}n", sources), dict(zip(names, totals, strict=True)), 3
    if expected := at_totals(convolved(sources, Fraction(1, 10**24)), totals, 3):
        found = physics.canonical_sources(*call, digits=6).canonical
        assert_encloses(found, expected, 6, Fraction(1, 10**10))
    else:
        with pytest.raises(InputError, match="unreachable"):
            physics.canonical_sources(*call, digits=6)


def test_all_thirty_digits_of_two_observables_at_two_charges():
    sources = {(0, 1, 1, 0): FIFTH, (0, 1, 0, 0): HALF, (1, -1, 0, 1): HALF, (0, -1, -1, 0): FIFTH}
    expected = at_totals(convolved(sources, Fraction(1, 10**48)), (2, 0), 4)
    found = physics.canonical_sources(columns("BSKL", sources), {"B": 2, "S": 0}, observe="K,L")
    assert found.canonical.names == found.sam.names == ("K", "L")
    assert_encloses(found.canonical, expected, 30, Fraction(1, 10**38))


@pytest.mark.parametrize(
    ("total", "plus", "minus"),
    [
        *((0, 3, 12), (-7, Fraction(1, 50), 2), (10**6, 10**7, 10**7)),
        *((5, Fraction(1, 10**300), 10**300), (0, Fraction(1, 10**90), Fraction(1, 10**90))),
    ],
    ids=range(5),
)
def test_one_charge_is_the_ideal_gas(total, plus, minus):
    found = physics.canonical_sources(baryons(plus, minus, FIFTH, HALF), {"B": total}, 6)
    z = sympy.sqrt(sympy.Rational(plus * minus))
    assert_same(found.canonical, physics.ideal_gas(total, z, FIFTH, HALF, 6, digits=40), 30)


def test_baryons_alone_are_binomial_and_so_is_sam():
    found = physics.canonical_sources(baryons(7, 0, FIFTH, 0), {"B": 100}, 12, finite_size=1)
    for cumulants in found.canonical, found.sam, *found.finite_size:
        assert_encloses(cumulants, binomial_cumulants(100, FIFTH, 12), 30, 0)


def test_sam_is_taken_where_the_means_are_the_totals():
    # At the fugacity 2, the means 4 and 12 become 8 and 6, whose difference is the total.
    found = physics.canonical_sources(baryons(4, 12, FIFTH, HALF), {"B": 2}, finite_size=2)
    kappa = {
        (n, m): 8 * (FIFTH if n else 1) + 6 * (HALF if n else 1) * (-1) ** (n + m)
        for n, m in all_indices(2, 8)
    }
    for terms, sam in enumerate([found.sam, *found.finite_size]):
        assert_encloses(sam, samexact.correct_general(kappa, 4, finite_size=terms), 30, 0)


def test_the_distance_of_k_terms_falls_as_that_power_of_the_volume_for_three_charges():
    hadrons = {(1, 1, 0, 1): 1, (1, 1, 0, 0): 2, (1, 0, 0, 0): 3, (1, 0, -1, 0): 1}
    hadrons |= {(0, 1, 0, 0): 3, (0, -1, 0, 0): 4, (0, 1, 1, 0): 2, (0, -1, -1, 0): 1}

    def distances(volume):
        table = columns("BQSp", {q: volume * mean for q, mean in hadrons.items()})
        totals = {"B": 7 * volume, "Q": 3 * volume, "S": 0}
        found = physics.canonical_sources(table, totals, 2, finite_size=3, digits=13)
        exact = fraction(found.canonical[2])
        return [fraction(sam[2]) - exact for sam in (found.sam, *found.finite_size)]

    for terms, (small, large) in enumerate(zip(distances(20), distances(40), strict=True)):
        assert float(small / large) == pytest.approx(2**terms, rel=0.05)


def test_dependent_charges_and_common_factors_change_nothing():
    plain = physics.canonical_sources(baryons(3, 2, FIFTH, HALF), {"B": 4}, finite_size=1)
    table = baryons(3, 2, FIFTH, HALF)
    table |= {"X": [6 * b for b in table["B"]], "Y": [-4 * b for b in table["B"]], "C": [0] * 4}
    found = physics.canonical_sources(
        table, {"X": 24, "Y": -16, "C": 0}, observe=["n"], finite_size=1
    )
    assert repr(found) == repr(plain)


def test_at_the_edge_some_sources_are_absent_and_sam_has_no_answer():
    # Without antibaryons, B = 0 leaves the kaons alone, and the neutral sources are Poissonian.
    sources = {(1, -1, 5): 9, (0, 1, 1): 2, (0, -1, -1): HALF, (0, 0, 2): 3}
    found = physics.canonical_sources(columns("BSn", sources), {"B": 0, "S": 3}, finite_size=1)
    assert (found.sam, found.finite_size) == (None, ())
    assert "SAM has no answer" in found.notes[0]
    assert_encloses(found.canonical, {1: 9, 2: 12, 3: 24, 4: 48}, 30, 0)


def test_zeros_are_exact_where_a_symmetry_or_the_conservation_law_shows_them():
    table = baryons(3, 3, FIFTH, FIFTH)
    found = physics.canonical_sources(table | {"twice": [2, 2, -2, -2]}, {"B": 0}, 3)
    for cumulants in found.canonical, found.sam:
        assert [n for n in cumulants if cumulants[n] or cumulants.radii[n]] == [(2, 0)]
    assert found.notes == ()
    found = physics.canonical_sources(table, {"B": 5}, 2, observe="B")
    assert_encloses(found.canonical, {1: 5, 2: 0}, 30, 0)


def test_any_other_zero_keeps_its_radius_and_brings_a_note():
    found = physics.canonical_sources(baryons(1, 0, HALF, 0), {"B": 3}, 3, digits=5)
    assert found.canonical[3] == 0 < found.canonical.radii[3] < 1e-50
    assert "canonical is given as 0 for order 3, where it is only proved" in found.notes[0]


def test_a_tiny_result_is_not_taken_for_zero():
    p = HALF - Fraction(1, 10**60)
    found = physics.canonical_sources(baryons(1, 0, p, 0), {"B": 3}, 3, digits=5)
    assert_encloses(found.canonical, binomial_cumulants(3, p, 3), 5, 0)
    assert (found.canonical.decimal(3), found.notes) == ("1.5000e-60", ())


def test_an_exact_tie_is_rounded_either_way():
    found = physics.canonical_sources(baryons(1, 0, Fraction(1, 8), 0), {"B": 1}, 1, digits=2)
    assert found.canonical.decimal(1) in ("0.12", "0.13")


def test_which_totals_can_be_made():
    sources = [(2, 0), (3, 0), (1, 3), (0, 2)]
    made = {
        tuple(sum(n * q[a] for n, q in zip(counts, sources, strict=True)) for a in (0, 1))
        for counts in product(range(3), repeat=4)
    }
    table = columns("BSn", {(*q, 0): HALF for q in sources})
    for totals in product(range(-1, 4), repeat=2):
        call = table, dict(zip("BS", totals, strict=True)), 1
        if totals in made:
            assert physics.canonical_sources(*call, digits=1).canonical[1] == 0
        else:
            with pytest.raises(InputError, match=r"the totals B = .* are unreachable"):
                physics.canonical_sources(*call, digits=1)


def test_the_gaps_of_two_coins_are_those_of_sylvester():
    # Of n and 7·11 − 7 − 11 − n, exactly one can be paid, and half of those up to there cannot.
    def is_made(total):
        try:
            return bool(find_support([(-7,), (-11,)], (-total,)))
        except InputError:
            return False

    assert all(is_made(n) != is_made(59 - n) for n in range(80))


@pytest.mark.parametrize("charge", [0, 10**12])
def test_a_gap_is_refused_before_any_work_is_judged(charge):
    rows = [(2, 0, 1), (3, 1, 0), (0, 1, 0), (0, -1, 1)]
    with pytest.raises(InputError, match="unreachable: no whole numbers"):
        physics.canonical_sources(
            columns("BQn", dict.fromkeys(rows, 1)), {"B": 1, "Q": charge}, digits=10**5
        )


def test_a_total_that_needs_a_very_rare_source():
    # Only that source makes an odd total, so the first ball around Z covers zero.
    table = columns("Bn", {(2, 0): HALF, (1, 1): Fraction(1, 10**60)})
    found = physics.canonical_sources(table, {"B": 10**12 + 1}, 1, digits=3)
    assert found.canonical.decimal(1) == "1.00"


def test_a_total_far_beyond_the_means_of_large_charges():
    # 2a + 3b = 31 has five solutions.
    weights = {
        (31, b): Fraction(1, factorial(b) * factorial((31 - 3 * b) // 2)) for b in range(1, 10, 2)
    }
    found = physics.canonical_sources(columns("Bn", {(2, 0): 1, (3, 1): 1}), {"B": 31})
    assert_encloses(found.canonical, at_totals(weights, [31], 4), 30, 0)


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"total": {"B": HALF}}, InputError, "the total of B must be a whole number, not 1/2"),
        ({"total": 3}, InputError, "`total` must map names to numbers"),
        ({"total": {"Q": 0}}, InputError, "`total`: there is no quantity 'Q', only 'B', 'n'"),
        ({"total": {"B": 0, "b": 0}}, InputError, "`total` names a quantity twice"),
        ({"total": {"B": 0, "n": 0}}, InputError, "nothing is left to observe"),
        ({"observe": "p"}, InputError, "`observe`: there is no quantity 'p'"),
        ({"sources": {"B": [0.5], "n": [1], "mean": [1]}}, InputError, "B = 1/2, but a fixed"),
        ({"sources": {"B": [1], "n": [1], "mean": [-1]}}, InputError, "negative"),
        ({"total": {"B": 10**20}}, LimitError, "the size of the total of B"),
        ({"digits": 10**5}, LimitError, "above the limit"),
        ({"finite_size": 600}, LimitError, "above the limit"),
        ({"sources": {"B": [1, 10**9], "n": [1, 0], "mean": [1, 1]}, "total": {"B": 10**9 + 1}},
         LimitError, "memory"),
        ({"sources": {"B": [1, -10**9], "n": [1, 0], "mean": [1, 1]}}, LimitError, "nodes"),
    ],
)  # fmt: skip
def test_refusals(changes, error, message):
    call = {"sources": baryons(3, 2, FIFTH, HALF), "total": {"B": 1}} | changes
    with pytest.raises(error, match=message):
        physics.canonical_sources(**call)
