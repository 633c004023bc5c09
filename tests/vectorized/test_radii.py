"""The exact answer lies within every radius, and every radius within the tolerance.

The exact answers come from the method `series`, which shares no recursion with the arrays.
"""

import warnings
from fractions import Fraction
from math import isnan

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import samexact
from samexact import arrays
from tests.support import all_indices

pytestmark = pytest.mark.filterwarnings("ignore::samexact.SamexactWarning")

# A tolerance of 1 accepts the radii of doubles however wide; the last needs those of pairs.
TOLERANCES = [1.0, 1e-10, 2.0**-52]
LARGEST, SMALLEST_NORMAL = Fraction(np.finfo(float).max), Fraction(2) ** -1022


def cumulants(source, quantities, order, count):
    return {
        index: source.uniform(1, 10, count)
        * (1 if max(index) == sum(index) == 2 else source.choice([-1, 1], count))
        for index in all_indices(quantities, order)
    }


def element(argument, position):
    if isinstance(argument, dict):
        return {key: element(x, position) for key, x in argument.items()}
    number = argument[position] if np.ndim(argument) else argument
    return Fraction(number)


def exact_answers(name, arguments, count, options):
    for position in range(count):
        try:
            numbers = [element(x, position) for x in arguments]
            yield getattr(samexact, name)(*numbers, method="series", **options)
        except samexact.SingularError:
            yield None


def assert_promise(name, *arguments, tolerances=TOLERANCES, **options):
    results = {rtol: getattr(arrays, name)(*arguments, rtol=rtol, **options) for rtol in tolerances}
    (count,) = results[tolerances[0]].shape
    for position, exact in enumerate(exact_answers(name, arguments, count, options)):
        for rtol, found in results.items():
            radii = found.radii
            assert exact is None or list(found) == list(exact)
            for key in found:
                value, radius = found[key][position], radii[key][position]
                if exact is None:
                    assert isnan(value)
                elif isnan(value):
                    assert exact[key]
                    assert not SMALLEST_NORMAL <= abs(exact[key]) <= LARGEST
                else:
                    assert abs(Fraction(value) - exact[key]) <= Fraction(radius), (key, position)
                    assert Fraction(radius) <= Fraction(rtol) * abs(Fraction(value))
                assert isnan(value) == isnan(radius)


def arguments_of(name, source, quantities, order, count):
    first = cumulants(source, quantities, order, count)
    if name.endswith("uniform"):
        return [first, source.uniform(0, 1, count), source.uniform(1, 100, count)]
    return (
        [first]
        if name == "correct_general"
        else [first, cumulants(source, quantities, order, count)]
    )


# The function, the quantities, the charges, the order of the input, the finite-size terms.
SHAPES = [
    *[("correct", *x) for x in [(1, 1, 10, 0), (2, 1, 5, 0), (3, 2, 3, 0), (1, 1, 8, 2)]],
    *[("correct_uniform", *x) for x in [(1, 1, 8, 0), (2, 1, 4, 0), (2, 2, 5, 1), (2, 1, 5, 1)]],
    *[("correct_general", *x) for x in [(2, 1, 8, 0), (3, 1, 4, 0), (4, 3, 3, 0), (2, 1, 6, 1)]],
    *[("uncorrect", *x) for x in [(1, 1, 6, 0), (2, 1, 4, 0)]],
    *[("uncorrect_uniform", *x) for x in [(1, 1, 7, 0), (2, 1, 4, 0), (2, 2, 3, 0)]],
]


@pytest.mark.parametrize(("name", "quantities", "charges", "order", "terms"), SHAPES)
def test_every_form(name, quantities, charges, order, terms):
    arguments = arguments_of(name, np.random.default_rng(order), quantities, order, 12)
    assert_promise(name, *arguments, conserved=charges, finite_size=terms)


@pytest.mark.parametrize(
    ("name", "quantities", "charges", "order", "terms"), [x for x in SHAPES if "uniform" in x[0]]
)
def test_at_and_beside_special_acceptances(name, quantities, charges, order, terms):
    alpha = np.array([0, 2.0**-60, 0.5 - 2.0**-54, 0.5, 0.5 + 1e-9, 1 - 2.0**-53, 1])
    chi = cumulants(np.random.default_rng(1), quantities, order, len(alpha))
    assert_promise(name, chi, alpha, 7.0, conserved=charges, finite_size=terms)


def test_near_the_zeros_of_a_cumulant():
    """For a Poisson gas, κ₄ = αβ(1 − 6αβ)."""
    offsets = np.concatenate([np.arange(-5, 6) * 2.0**-55, 10.0 ** -np.arange(2, 16)])
    assert_promise("correct_uniform", dict.fromkeys(range(2, 7), 1.0), 0.5 - 12**-0.5 + offsets)


def test_where_everything_cancels():
    """With the same cumulants on both sides, the odd orders are exactly zero."""
    inside = cumulants(np.random.default_rng(2), 1, 7, 18)
    nudges = 1 + np.concatenate([[0], 2.0 ** -np.arange(4, 53, 3)])
    assert_promise("correct", inside, {n: x * nudges for n, x in inside.items()})


def test_nearly_singular_charges():
    gaps = np.concatenate([[0], 2.0 ** -np.arange(1, 53, 3), -(2.0 ** -np.arange(1, 53, 9))])
    kappa = cumulants(np.random.default_rng(3), 3, 4, len(gaps))
    kappa |= {(0, 2, 0): 3.0, (0, 0, 2): 0.75, (0, 1, 1): 1.5 * (1 - gaps)}
    assert_promise("correct_general", kappa, conserved=2)


def test_a_total_variance_that_nearly_cancels():
    source = np.random.default_rng(4)
    measured, outside = cumulants(source, 1, 5, 19), cumulants(source, 1, 5, 19)
    outside[2,] = measured[2,] * (1 + np.concatenate([[0], 2.0 ** -np.arange(1, 53, 3)]))
    assert_promise("uncorrect", measured, outside)


@pytest.mark.parametrize(
    "name", ["correct", "correct_uniform", "correct_general", "uncorrect_uniform"]
)
def test_the_whole_range_of_doubles(name):
    """One scale for all inputs of an element, a scale for each order, and one for each input."""
    source, count = np.random.default_rng(5), 61
    common, per_order = 10.0 ** np.linspace(-300, 300, count), 10.0 ** np.linspace(-60, 60, count)
    for scale in (
        lambda _: common,
        lambda index: per_order ** sum(index),
        lambda _: 10.0 ** (source.uniform(-1, 1, count) * np.linspace(0, 300, count)),
    ):
        arguments = arguments_of(name, source, 1 + (name == "correct_general"), 5, count)
        for column in (x for x in arguments if isinstance(x, dict)):
            for index in column:
                column[index] *= scale(index)
        assert_promise(name, *arguments, tolerances=[1.0, 2.0**-52])


ANY_DOUBLE = st.floats(allow_nan=False, allow_infinity=False) | st.integers(-3, 3).map(float)


@settings(max_examples=60)
@given(st.lists(st.tuples(*[ANY_DOUBLE] * 6), min_size=1, max_size=6))
def test_any_doubles(rows):
    columns = np.array(rows).T
    inside, outside = (
        dict(zip((2, 3, 4), part, strict=True)) for part in (columns[:3], columns[3:])
    )
    assert_promise("correct", inside, outside)


@given(st.lists(st.floats(0, 1), min_size=1, max_size=4), st.tuples(*[ANY_DOUBLE] * 3))
def test_any_acceptance(alpha, chi):
    for name in ("correct_uniform", "uncorrect_uniform"):
        assert_promise(name, dict(zip((2, 3, 4), chi, strict=True)), np.array(alpha))


def test_numbers_that_are_no_doubles():
    near_half = Fraction(1, 2) + Fraction(1, 10**25)
    alpha = [
        Fraction(1, 3),
        Fraction(1, 2),
        near_half,
        1 - Fraction(1, 10**20),
        Fraction(1, 10**290),
    ]
    chi = {2: Fraction(1, 7), 3: [2**60 + 1, 1, 2, 3, 0.1], 4: [1, 2, 3, 4, Fraction(10**400, 3)]}
    assert_promise("correct_uniform", chi, alpha, Fraction(10, 3))


def test_an_order_that_is_left_to_rationals():
    chi = {n: np.array([1.0, 0.5]) for n in range(2, 25)}
    assert_promise("correct_uniform", chi, 0.25, tolerances=[1e-10])


def test_results_that_are_no_normal_doubles():
    chi = {2: [1e-300, 1e300, 2.0**-1000, 1.0]}
    with pytest.warns(samexact.SamexactWarning, match=r"too large.*\[1\].*too small.*\[0\]"):
        found = arrays.correct_uniform(chi, 0.5, [1e-20, 1e20, 2.0**-60, 4])
    np.testing.assert_array_equal(found[2], [np.nan, np.nan, 2.0**-1062, 1])
    with warnings.catch_warnings(action="error"):
        found = arrays.correct_uniform({2: 1e-300}, 0.5, [1e-20, 1e-200], atol=5e-324)
    assert found[2].tolist() == [2.5e-321, 0]
    assert found.radii[2].tolist() == [5e-324, 5e-324]
