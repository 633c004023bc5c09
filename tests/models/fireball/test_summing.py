from fractions import Fraction
from itertools import product
from math import comb, factorial

import numpy
import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st

import samexact
from samexact import physics
from samexact.errors import InputError, LimitError, MissingCumulantError, SamexactWarning
from samexact.io.python_tables import BLOCK_ROWS
from samexact.io.streaming import plain_decimals
from samexact.models.fireball import sum_cells
from tests.support import all_indices, binomial_cumulants

PROBABILITIES = st.fractions(0, 1, max_denominator=12)
SMALL_CELLS = st.lists(
    st.tuples(
        st.sampled_from([1, -1, 2, 0, Fraction(-1, 3)]),
        PROBABILITIES,
        PROBABILITIES,
        st.lists(st.integers(1, 9), min_size=1, max_size=4),
    ),
    min_size=1,
    max_size=3,
)
TWO_CELLS = {
    "charge": [1, -1],
    "acceptance": [0.1, 0.3],
    "fraction": [0.4, 0.7],
    "k1": [2.5, 1e-5],
    "k2": [2.1, 3e-5],
}


def cell(charge, acceptance, fraction, cumulants):
    named = {f"k{n}": value for n, value in cumulants.items()}
    return {"charge": charge, "acceptance": acceptance, "fraction": fraction, **named}


def outcomes(p, q, weights):
    """Every way for a cell to hold so many particles outside, unobserved inside and observed."""
    for counts in product(range(len(weights)), repeat=3):
        if (n := sum(counts)) < len(weights):
            weight = Fraction(weights[n] * factorial(n))
            for count, chance in zip(counts, (1 - p, p * (1 - q), p * q), strict=True):
                weight *= chance**count / factorial(count)
            yield counts, weight


def counted(cells, quantities, order):
    """The cumulants of `quantities(charge, outside, unobserved, observed)`, by enumeration."""
    parts = []
    for charge, p, q, weights in cells:
        distribution = {}
        for counts, weight in outcomes(p, q, weights):
            key = quantities(charge, *counts)
            distribution[key] = distribution.get(key, 0) + weight
        parts.append(physics.finite_distribution(distribution, order))
    return {index: sum(part[index] for part in parts) for index in parts[0]}


def as_rows(cells, order):
    return [
        cell(charge, p, q, physics.finite_distribution(dict(enumerate(weights)), order))
        for charge, p, q, weights in cells
    ]


@given(SMALL_CELLS, st.sampled_from(["net", "particles", "antiparticles"]))
def test_both_forms_equal_an_enumeration_of_every_outcome(cells, observe):
    def seen(b):
        return {"net": b, "particles": b * (b > 0), "antiparticles": -b * (b < 0)}[observe]

    def inside(b, _, rest, observed):
        return b * (rest + observed), seen(b) * observed

    def general(b, *counts):
        return *inside(b, *counts), b * sum(counts)

    rows, mirrored = as_rows(cells, 4), [(b, 1 - p, q, w) for b, p, q, w in cells]
    assert sum_cells(rows, correlated=True, observe=observe) == counted(cells, general, 4)
    expected = counted(cells, inside, 4), counted(mirrored, inside, 4)
    assert sum_cells(rows, observe=observe) == expected


def test_poisson_cells_give_the_closed_form():
    cells = [(1, "0.2", "0.4", 30), (1, "0.7", "0.5", 12), (-1, "0.1", "0.3", 9)]
    rows = [cell(b, p, q, dict.fromkeys(range(1, 9), mean)) for b, p, q, mean in cells]
    kappa = sum_cells(rows, correlated=True)
    assert kappa.names == ("Bin", "p", "B")
    for n in all_indices(3, 8):
        assert kappa[n] == sum(
            b ** sum(n) * mean * Fraction(p if n[0] or n[1] else 1) * Fraction(q if n[1] else 1)
            for b, p, q, mean in cells
        )
    assert samexact.correct_general(kappa) == samexact.correct(*sum_cells(rows))


def test_conserved_poisson_baryons_are_binomial():
    rows = [cell(1, p, "1/2", dict.fromkeys(range(1, 7), 50)) for p in ("0.2", "0.6")]
    corrected = samexact.correct(*sum_cells(rows))
    assert {n: corrected[0, n] for n in range(1, 7)} == binomial_cumulants(100, "1/5", 6)


def test_the_general_form_is_exact_where_the_split_form_errs_by_eq_compexact():
    total, delta, alpha = 100, -20, Fraction(3, 10)
    rows = [cell(1, alpha, 1, {1: total, 2: total + delta, 3: 7, 4: -40})]
    general = samexact.correct_general(sum_cells(rows, correlated=True))
    assert {n: general[n, 0] for n in range(1, 5)} == binomial_cumulants(total, alpha, 4)
    both = alpha * (1 - alpha)
    error = both**2 * delta * (2 * total + delta) / (total + delta - 2 * both * delta)
    assert samexact.correct(*sum_cells(rows))[2, 0] - general[2, 0] == error


def test_volume_cells_add_their_shares():
    cells = {
        "x": ["left", "right"],
        "volume": [10, 30],
        "alpha": ["1/2", "0.1"],
        "chi2B": [1, 2],
        "chi11BQ": [3, -1],
        "chi3Q": [5, 0],
    }
    inside, outside = sum_cells(cells)
    assert inside.names == outside.names == ("B", "Q")
    assert inside == {(2, 0): 11, (1, 1): 12, (0, 3): 25}
    assert outside == {(2, 0): 59, (1, 1): -12, (0, 3): 25}
    assert sum_cells(cells, order=2)[0] == {(2, 0): 11, (1, 1): 12}


@pytest.mark.parametrize(
    "convert",
    [
        lambda columns: columns,
        lambda columns: {name: numpy.array(x, dtype="float32") for name, x in columns.items()},
        lambda columns: {name.upper(): iter(x) for name, x in columns.items()},
        pandas.DataFrame,
        lambda columns: pandas.DataFrame(columns, index=[7, 3], dtype="float32"),
        lambda columns: pandas.DataFrame(columns).to_records(),
        lambda columns: pandas.DataFrame(columns).to_numpy(),
        lambda columns: pandas.DataFrame(columns).itertuples(),
        lambda columns: iter(pandas.DataFrame(columns).to_dict("records")),
    ],
)
def test_every_container_stands_for_the_decimals_that_it_prints(convert):
    inside, _ = sum_cells(convert(TWO_CELLS))
    assert inside[0, 1] == Fraction("0.1") - Fraction("0.0000021")
    assert inside[2, 0] == Fraction("0.246") + Fraction("0.0000048")


def test_sums_run_on_across_blocks_whatever_the_denominators():
    count = BLOCK_ROWS + 50
    ps = [Fraction(1, n) for n in range(1, count + 1)]
    inside, outside = sum_cells(cell(1, p, 1, {1: 3, 2: 2}) for p in ps)
    assert inside[2, 0] == sum(3 * p - p * p for p in ps)
    assert outside[1, 0] == 3 * (count - sum(ps))


def test_a_high_order():
    kappa = sum_cells([cell(1, "1/3", "1/2", binomial_cumulants(5, "0.6", 14))], correlated=True)
    assert len(kappa) == comb(17, 3) - 1
    assert kappa[0, 14, 0] == binomial_cumulants(5, "0.1", 14)[14]


def test_the_quick_reading_of_decimals_is_exact_or_declines():
    parts = (
        ("", "-", "+"),
        ("", "0", "017"),
        ("", ".", ".0", ".050"),
        ("", "e", "e-08", "E+1", "e0"),
    )
    for text in map("".join, product(*parts)):
        assert (found := plain_decimals([text] * 3)) is None or found == [Fraction(text)] * 3
    assert plain_decimals(["-012.50e-01", "3E+2"]) == [Fraction(-5, 4), 300]
    assert plain_decimals(["1\n2"]) is None


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"acceptance": [0.1, 1.01]}, {}, r"cell 2, column 'acceptance': .* \[0, 1\].* 1.01"),
        ({"fraction": [-0.1, 1]}, {}, "cell 1, column 'fraction': a probability"),
        ({"k2": [1, float("nan")]}, {}, "cell 2, column 'k2': 'nan' is not a finite"),
        ({"k2": numpy.ma.array([1, 2], mask=[0, 1])}, {}, "cell 2, column 'k2'"),
        ({"k2": [1, None]}, {}, "cell 2, column 'k2': None is not a real"),
        ({"k2": [1, 2, 3]}, {}, "'charge' has 2 entries, and column 'k2' has 3"),
        ({"k2": {1, 2}}, {}, "is a set"),
        ({"kappa_2": [1, 2]}, {}, "two columns hold the same"),
        ({"Charge": [1, 2]}, {}, "more than one column is called 'charge'"),
        ({"volume": 1, "alpha": 1, "chi2": 1}, {}, "both kinds"),
        ({}, {"observe": "protons"}, "`observe` must be one of"),
        ({}, {"observe": "net,particles"}, "`observe` must be one of"),
        ({}, {"correlated": "yes"}, "True or False"),
        ({}, {"order": 0}, "at least 1"),
    ],
)
def test_bad_columns_are_refused(change, options, message):
    with pytest.raises(InputError, match=message):
        sum_cells(TWO_CELLS | change, **options)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ([], "no cells"),
        ({name: [] for name in TWO_CELLS}, "no cells"),
        (5, "cell 1 must be a mapping"),
        ([cell(1, 1, 1, {1: 1}), {"charge": 1}], "cell 2 has no 'acceptance'"),
        ({"charge": 1, "acceptance": 1, "k1": 1}, "no column 'fraction'"),
        ({"volume": [1, -2], "alpha": 1, "chi2": 1}, "cell 2, column 'volume'"),
        ({"volume": 1, "alpha": 2, "chi2": 1}, "column 'alpha': a probability"),
        ({"volume": 1, "alpha": 1}, "no column of susceptibilities"),
        ({"volume": 1, "alpha": 1, "chi2": 1, "chi2B": 1}, "names no quantity"),
    ],
)
def test_bad_tables_are_refused(cells, message):
    with pytest.raises(InputError, match=message):
        sum_cells(cells)


def test_an_error_counts_cells_across_blocks():
    rows = [cell(1, 0, 0, {1: 1})] * (BLOCK_ROWS + 4) + [cell(1, 2, 0, {1: 1})]
    with pytest.raises(InputError, match=f"cell {BLOCK_ROWS + 5},"):
        sum_cells(rows)


def test_an_absent_cumulant_is_never_zero():
    with pytest.raises(MissingCumulantError, match="no column k3, and order 4"):
        sum_cells(TWO_CELLS | {"k4": 1})
    with pytest.raises(MissingCumulantError, match="no column of order 3"):
        sum_cells({"volume": 1, "alpha": 1, "chi2": 1}, order=3)
    assert sum_cells(TWO_CELLS | {"k4": 1}, order=2) == sum_cells(TWO_CELLS)


def test_volume_cells_have_no_general_form():
    with pytest.raises(InputError, match="`correlated=True` is for cells with an acceptance"):
        sum_cells({"volume": 1, "alpha": 1, "chi2": 1}, correlated=True)


def test_a_signed_mean_gets_a_warning():
    with pytest.warns(SamexactWarning, match="the mean at cell 2, column 'k1' is negative"):
        sum_cells(TWO_CELLS | {"k1": [1, -1]})


def test_unrelated_denominators_meet_a_limit():
    ps = [Fraction(1, 10**200 + n) for n in range(600)]
    with pytest.raises(LimitError, match="digits in an exact sum"):
        sum_cells({"charge": 1, "acceptance": ps, "fraction": 1, "k1": 1, "k2": 1})


@given(SMALL_CELLS)
def test_particles_and_antiparticles_jointly_equal_an_enumeration(cells):
    def inside(b, _, rest, observed):
        return b * (rest + observed), max(b, 0) * observed, max(-b, 0) * observed

    def general(b, *counts):
        return *inside(b, *counts), b * sum(counts)

    rows, mirrored = as_rows(cells, 3), [(b, 1 - p, q, w) for b, p, q, w in cells]
    joint = sum_cells(rows, correlated=True, observe="particles,antiparticles")
    assert (joint.names, joint) == (("Bin", "p", "pbar", "B"), counted(cells, general, 3))
    sides = sum_cells(rows, observe=["particles", "antiparticles"])
    assert sides == (counted(cells, inside, 3), counted(mirrored, inside, 3))
    assert sides[0].names == ("B", "p", "pbar")


def test_the_sequence_of_observe_is_that_of_the_quantities():
    inside, _ = sum_cells(TWO_CELLS, observe="antiparticles, particles")
    assert (inside.names, inside[0, 0, 1]) == (("B", "pbar", "p"), Fraction("0.1"))


def test_series_with_differing_indexes_are_not_paired_by_position():
    k1, acceptance = pandas.Series({"a": 10, "b": 0}), pandas.Series({"b": 0, "a": 1})
    cells = {"charge": 1, "fraction": 1, "k1": k1, "acceptance": acceptance}
    with pytest.raises(InputError, match="'acceptance' and 'k1' are pandas columns with different"):
        sum_cells(cells)
    assert sum_cells(cells | {"acceptance": acceptance[k1.index]})[0][1, 0] == 10


@pytest.mark.parametrize("container", [numpy.array, lambda x: list(numpy.array(x))])
def test_numpy_print_options_change_nothing(container):
    cells = {"charge": 1, "acceptance": 1, "fraction": 1, "k1": container([0.1234567890123456])}
    with numpy.printoptions(legacy="1.13"):
        assert sum_cells(cells)[0][1, 0] == Fraction("0.1234567890123456")


def test_the_cells_of_a_scan_are_not_summed_without_a_word():
    with pytest.warns(SamexactWarning, match="cells of several windows are summed"):
        sum_cells({"energy": 7.7, "rapidity": [0.1, 0.5], "cell": 1} | TWO_CELLS)
    assert sum_cells({"cell": [1, 2], "rapidity": [0.1, 0.5]} | TWO_CELLS) == sum_cells(TWO_CELLS)
