import random
from collections import Counter
from fractions import Fraction
from itertools import combinations_with_replacement
from math import factorial, prod

import numpy
import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import kstat

from samexact import physics
from samexact.algebra.matrices import is_semidefinite
from samexact.errors import InputError, LimitError, SamexactWarning
from samexact.events.estimates import expected_covariance
from samexact.numbers import Rational
from samexact.physics import sample_covariance, sample_cumulants

SEVEN = [3, 5, 4, 9, 2, 4, 7]
PAIRS = {(0, 1): Fraction(1, 2), (2, -1): Fraction(1, 3), (5, 3): Fraction(1, 6)}
TRIPLES = {(0, 1, 2): Fraction(3, 4), (Fraction(1, 2), -1, 7): Fraction(1, 4)}


def every_sample(distribution, size):
    """Each histogram that so many events can give, with its probability."""
    for events in combinations_with_replacement(distribution, size):
        histogram = Counter(events)
        chances = (distribution[x] ** k / factorial(k) for x, k in histogram.items())
        yield histogram, factorial(size) * prod(chances)


@pytest.mark.parametrize(
    ("distribution", "order", "size"),
    [
        (PAIRS, 6, 6),
        (PAIRS, 6, 8),
        (TRIPLES, 6, 7),
        ({-1: Fraction(2, 3), 4: Fraction(1, 3)}, 14, 15),
    ],
)
def test_the_mean_over_all_samples_is_the_cumulant(distribution, order, size):
    mean = Counter()
    for histogram, chance in every_sample(distribution, size):
        mean.update({n: chance * x for n, x in sample_cumulants(histogram, order).items()})
    assert dict(mean) == physics.finite_distribution(distribution, order)


def test_known_values():
    k = sample_cumulants(SEVEN, 6)
    assert [k[n] * 105 for n in (2, 3, 4, 6)] == [610, 1224, 232, -351560]


@given(st.lists(st.integers(-20, 20), min_size=4, max_size=30))
def test_orders_to_4_are_those_of_scipy(events):
    for n, value in sample_cumulants(events, 4).items():
        assert float(value) == pytest.approx(kstat(events, n), rel=1e-9, abs=1e-6)


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=8, max_size=12))
def test_a_shift_costs_no_digit_and_net_numbers_are_linear(events):
    net = physics.net_correlated(sample_cumulants(events, 8))
    shifted = sample_cumulants([10**30 + p - pbar for p, pbar in events], 8)
    assert shifted == {**net, 1: net[1] + 10**30}


def test_undoing_an_efficiency_stays_unbiased():
    kept = {0: Fraction(4, 9), 1: Fraction(4, 9), 2: Fraction(1, 9)}  # A third of two particles
    mean = Counter()
    for histogram, chance in every_sample(kept, 4):
        undone = physics.unthin(sample_cumulants(histogram, 4), "1/3")
        mean.update({n: chance * x for n, x in undone.items()})
    assert dict(mean) == {1: 2, 2: 0, 3: 0, 4: 0}


def test_the_covariance_is_the_textbook_one():
    k2, k3, k4, k5, k6, k7, k8 = map(Rational, (2, 3, 5, 7, 11, 13, 17))
    given = {(n,): x for n, x in enumerate((k2, k3, k4, k5, k6, k7, k8), start=2)}
    found = expected_covariance(given, 4, Rational(1))
    assert found[(1,), (3,)] == k4
    assert found[(2,), (2,)] == k4 + 2 * k2**2
    assert found[(2,), (3,)] == k5 + 6 * k2 * k3
    assert found[(3,), (3,)] == k6 + 9 * k2 * k4 + 9 * k3**2 + 6 * k2**3
    assert (
        found[(4,), (4,)]
        == (k8 + 16 * k2 * k6 + 48 * k3 * k5 + 34 * k4**2)
        + 72 * k2**2 * k4
        + 144 * k2 * k3**2
        + 24 * k2**4
    )


def influence_covariance(bins, order):
    """The delta method: how the average of the plain cumulants moves with one event's weight."""
    step = Fraction(1, 10**40)

    def average(changed):
        sizes = [Fraction(sum(x.values())) for x in changed]
        parts = [physics.finite_distribution(x, order) for x in changed]
        shares = [size / sum(sizes) for size in sizes]
        return physics.independent_sum(*map(physics.scale, parts, shares))

    centre, matrix = average(bins), Counter()
    for place, histogram in enumerate(bins):
        for point, count in histogram.items():
            moved = average([*bins[:place], histogram | {point: count + step}, *bins[place + 1 :]])
            slopes = {n: (moved[n] - centre[n]) / step for n in centre}
            matrix.update({(a, b): count * slopes[a] * slopes[b] for a in slopes for b in slopes})
    return {pair: float(x) for pair, x in matrix.items()}


def test_the_covariance_of_a_sample_is_that_of_the_delta_method():
    histogram = {(0, 1): 5, (2, 0): 3, (5, 3): 2, (1, 1): 7}
    found = {pair: float(x) for pair, x in sample_covariance(histogram, 4).items()}
    assert found == pytest.approx(influence_covariance([histogram], 4), rel=1e-13)


def test_bins_are_averaged_by_their_events_and_their_sizes_fluctuate():
    many = 10**15  # So that k-statistics and plain cumulants agree.
    bins = [{0: 3 * many, 1: many, 4: many}, {7: many, 9: 2 * many}]
    table = {"n": [0, 1, 4, 7, 9], "ref": [5, 5.0, "5", 6, 6]}
    counts = [x for each in bins for x in each.values()]
    parts = [sample_cumulants(each, 3) for each in bins]
    averaged = sample_cumulants(table, 3, counts, bins="ref")
    assert averaged == {n: (5 * parts[0][n] + 3 * parts[1][n]) / 8 for n in (1, 2, 3)}
    found = {pair: float(x) for pair, x in sample_covariance(table, 3, counts, bins="ref").items()}
    assert found == pytest.approx(influence_covariance(bins, 3), rel=1e-12, abs=0)


def test_rounding_over_bins_leaves_a_singular_covariance_positive():
    source = random.Random(3)
    events = [(n := source.randrange(9), 3 * n, 1) for _ in range(60)]
    matrix = sample_covariance(events, 2, bins=[n % 3 for n in range(60)])
    assert is_semidefinite({(a, b): Rational(x) for (a, b), x in matrix.items() if a <= b})
    assert matrix[(0, 0, 1), (0, 0, 1)] == 0
    assert abs(matrix[(0, 1, 0), (0, 1, 0)] / matrix[(1, 0, 0), (1, 0, 0)] - 9) < 1e-55


@pytest.mark.parametrize("binned", [False, True])
def test_the_errors_are_the_scatter_of_pseudo_experiments(binned):
    """With 300 experiments, a standard deviation is known to about 4%."""
    source, runs = numpy.random.RandomState(7), 300
    rows = [(size, p) for size in (3, 12) for p in range(size + 1)]
    chances = [factorial(n) / factorial(p) / factorial(n - p) / 2 ** (n + 1) for n, p in rows]
    values, bins = [p for _, p in rows], [n for n, _ in rows] if binned else None
    samples = source.multinomial(20_000, chances, runs)
    estimates = numpy.array([sample_cumulants(values, 4, x, bins=bins) for x in samples], float)
    matrix = sample_covariance(values, 4, samples[0], bins=bins)
    expected = numpy.array([[matrix[a, b] for b in range(1, 5)] for a in range(1, 5)], float)
    errors = numpy.sqrt(expected.diagonal())
    assert estimates.std(axis=0) == pytest.approx(errors, rel=0.15)
    assert numpy.corrcoef(estimates.T) == pytest.approx(
        expected / numpy.outer(errors, errors), abs=0.2
    )


COLUMNS = {"p": [3, 5, 3, 9], "pbar": [0, 1, 0, 2]}
ROWS = list(zip(*COLUMNS.values(), strict=True))


@pytest.mark.parametrize(
    ("events", "counts", "is_named"),
    [
        (ROWS, None, False),
        (iter(map(list, ROWS)), None, False),
        (numpy.array(ROWS), None, False),
        (numpy.array(ROWS, "float32"), None, False),
        (Counter(ROWS), None, False),
        (ROWS[1:], numpy.array([1.0, 2.0, 1.0]), False),
        (COLUMNS, None, True),
        (pandas.DataFrame(COLUMNS), None, True),
        (pandas.DataFrame(COLUMNS).to_records(index=False), None, True),
        (pandas.DataFrame(COLUMNS).to_dict("records"), None, True),
        (pandas.DataFrame(COLUMNS).value_counts().reset_index(), "count", True),
    ],
)
def test_every_container_gives_the_same(events, counts, is_named):
    k = sample_cumulants(events, 2, counts)
    assert list(k.values()) == [5, Fraction(3, 4), 8, Fraction(8, 3), Fraction(11, 12)]
    assert k.names == (("p", "pbar") if is_named else None)


def test_one_quantity_may_be_a_series_or_hold_decimals():
    k = sample_cumulants(pandas.Series([0.1, 0.2, 0.6], name="pt"), 2)
    assert (k.names, k) == (("pt",), {1: Fraction("0.3"), 2: Fraction("0.07")})


def test_a_column_that_is_hardly_a_quantity_gets_a_warning():
    with pytest.warns(SamexactWarning, match="'count' is taken as a quantity"):
        sample_cumulants({"p": [1, 2], "count": [5, 6]}, 1)


def test_small_bins_are_dropped_with_a_warning():
    with pytest.warns(SamexactWarning, match="dropped: 2 of them, with 3 of the 10 events"):
        k = sample_cumulants([*SEVEN, 50, 60, 70], 3, bins=[*"aaaaaaabbc"])
    assert k[3] == Fraction(408, 35)


@pytest.mark.parametrize(
    ("events", "options", "message"),
    [
        ([1, 2], {}, "order 3 needs 3 events, and there are 2"),
        ([1, 2, 3], {"counts": [0, 0, 0]}, "and there are 0"),
        ([1, 2, 3], {"bins": [1, 1, 2]}, "the fullest bin has 2"),
        ([], {}, "there are no rows"),
        ([1, 2, float("nan")], {}, "row 3, column '0': 'nan' is not a finite number"),
        ([1, 2, True], {}, "row 3, column '0': True is not a real number"),
        ([(1, 2), (3,), (4, 5)], {}, "row 2 has 1 entries, and row 1 has 2"),
        ([1, 2], {"counts": [5, -1]}, "row 2, column 'counts': .* must not be negative"),
        ([1, 2], {"counts": [5, 0.5]}, "weighted events are not covered"),
        ([1, 2], {"counts": [5]}, "column 'counts' has 1 entries"),
        (COLUMNS, {"counts": "weight"}, "there is no column 'weight'"),
        (pandas.Series([1, 1, 2, 5]).value_counts(), {}, "the result of value_counts"),
        ([1, 2, 3], {"bins": [1, None, 1]}, "row 2, column 'bins': the bin is missing"),
        ([1, 2, 3], {"bins": pandas.cut([1, 1, 9], [0, 2])}, "row 3, column 'bins': the bin is"),
        ({1, 2, 3}, {}, "must be a list, an array or a table"),
    ],
)
def test_bad_events_are_refused(events, options, message):
    with pytest.raises(InputError, match=message):
        sample_cumulants(events, 3, **options)


def test_work_past_the_limits_is_refused_at_once():
    with pytest.raises(LimitError, match="estimated time"):
        sample_cumulants(range(1000), 1000)
    with pytest.raises(LimitError, match="cumulants in one covariance matrix"):
        sample_covariance([(1, 2, 3, 4)] * 12, 12)
