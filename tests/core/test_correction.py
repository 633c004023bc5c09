"""The Python functions: their arguments, their errors and the mapping that they return."""

import pickle
import random
from fractions import Fraction

import mpmath
import numpy
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import samexact
from samexact import InputError, LimitError, MissingCumulantError, correct, correct_uniform
from samexact.partitions import partial_bell
from tests.support import all_indices, binomial_cumulants, random_cumulants

LONG = 10**5000
INSIDE, OUTSIDE = {2: 30, 3: 30, 4: 30}, {2: 70, 3: 70, 4: 70}


def test_the_result_is_an_immutable_mapping():
    result = correct(INSIDE, OUTSIDE)
    assert result[4] == result[4,] == Fraction(-273, 50)
    assert (list(result), result.order, 1 in result, "x" in result) == ([2, 3, 4], 4, False, False)
    with pytest.raises(TypeError):
        result[4] = 0


@pytest.mark.parametrize("value", [30, mpmath.mpf(30), sympy.Symbol("x") * LONG, LONG], ids=type)
def test_it_pickles_and_prints(value):
    result = correct(INSIDE | {2: value}, OUTSIDE)
    assert pickle.loads(pickle.dumps(result)) == result
    assert repr(result).startswith("Cumulants({2: ")
    assert result._repr_html_().count("<tr>") == 4


def test_what_jupyter_shows():
    assert "<th>3</th><td>42/5</td><td>8.4</td>" in correct(INSIDE, OUTSIDE)._repr_html_()
    assert "<script>" not in correct({2: sympy.Symbol("<script>")}, {2: 1})._repr_html_()
    assert len(correct({2: 3**900}, {2: 7**900})._repr_html_()) < 300


def test_only_right_digits_are_shown():
    proved, rounded = correct({2: 1}, {2: 2}, digits=5), correct({2: mpmath.mpf(1)}, {2: 2})
    with mpmath.workdps(50):
        assert repr(proved) == "Cumulants({2: mpf('0.66667')})"
        assert repr(rounded) == "Cumulants({2: mpf('0.666666666666667')})"


def test_input_that_no_distribution_has_gives_a_warning():
    with pytest.warns(samexact.SamexactWarning, match="variance of n in 'in' is negative"):
        assert correct({2: mpmath.mpf(-1)}, {2: 3}) == {2: -1.5}
    with pytest.warns(samexact.SamexactWarning, match="not positive"):
        correct({(2, 0): 1, (1, 1): 5, (0, 2): 1}, {(2, 0): 1})


def test_few_symbols_go_to_high_order():
    a, b = sympy.symbols("a b")
    formula = correct(dict.fromkeys(range(2, 31), a), dict.fromkeys(range(2, 31), b))[30]
    assert formula.subs({a: 3, b: 7}) == binomial_cumulants(10, "3/10", 30)[30]


def test_a_lower_order_needs_less():
    assert correct({2: 30, 9: 1}, {2: 70}, order=2) == {2: 21}


def test_absent_cumulants_are_zero_only_on_request():
    with pytest.raises(MissingCumulantError, match=r"order 3 of in.*missing_zero"):
        correct({2: 30, 4: 30}, OUTSIDE)
    assert correct({2: 30, 4: 30}, OUTSIDE, missing_zero=True) == correct(INSIDE | {3: 0}, OUTSIDE)
    with pytest.raises(MissingCumulantError, match="no variance"):
        correct({3: 1}, {3: 1}, missing_zero=True)


def test_odd_zero_invents_no_even_order():
    chi = {2: 1, 4: 1, 8: 1}
    # κ₄ = αβ(1 − 3αβ) χ₄ where χ₃ = 0, and no mean is invented either.
    expected = {2: Fraction(1, 4), 3: 0, 4: Fraction(1, 16), 5: 0}
    assert correct_uniform(chi, "1/2", order=5, odd_zero=True) == expected
    with pytest.raises(MissingCumulantError, match="order 6 of chi"):
        correct_uniform(chi, "1/2", odd_zero=True)


@pytest.mark.parametrize("method", ["series", "listed"])
@pytest.mark.parametrize(("size", "charges", "terms"), [(1, 1, 3), (2, 1, 2), (3, 2, 1)])
def test_finite_size_terms_by_another_method(method, size, charges, terms):
    sides = [random_cumulants(seed, size, 3 + 2 * terms) for seed in (1, 2)]
    options = {"conserved": charges, "finite_size": terms}
    assert correct(*sides, method=method, **options) == correct(*sides, **options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: correct([30, 30], OUTSIDE), "inside must be a mapping"),
        (lambda: correct({}, {}), "no cumulants"),
        (lambda: correct({-2: 1}, OUTSIDE), r"inside\[-2\]"),
        (lambda: correct({0: 1}, OUTSIDE), "order 0"),
        (lambda: correct({2: 1, (2,): 1}, OUTSIDE), "twice"),
        (lambda: correct({2: 1, (2, 0): 1}, OUTSIDE), "mixes keys"),
        (lambda: correct({(2, 0): 1}, {(2, 0, 0): 1}), "same length"),
        (lambda: correct(INSIDE, OUTSIDE, order=5), "order 5 of in"),
        (lambda: correct(INSIDE, OUTSIDE, order=1), "means"),
        (lambda: correct(INSIDE, OUTSIDE, order=2.5), "whole number"),
        (lambda: correct(INSIDE, OUTSIDE, order=numpy.arange(2, 4)), "whole number"),
        (lambda: partial_bell(2, 1, numpy.array(0.3)), "sequence"),
        (lambda: correct(INSIDE, OUTSIDE, conserved=2), "conserved"),
        (lambda: correct(INSIDE, OUTSIDE, method="fast"), "partitions, paper, series"),
        (lambda: correct(INSIDE, OUTSIDE, digits=0), "digits"),
        (lambda: correct_uniform(INSIDE, "1.1"), r"\[0, 1\]"),
        (lambda: correct_uniform(INSIDE, sympy.sqrt(2)), r"\[0, 1\]"),
        (lambda: correct_uniform(INSIDE, 0.5, 0), "volume must be positive"),
        (lambda: correct_uniform(INSIDE, 0.5, finite_size=1), "volume"),
        (lambda: samexact.correct_general(INSIDE), "needs an observable"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()


anything = st.none() | st.integers(-1, 4) | st.floats() | st.text(max_size=3) | st.just(10**400)
mappings = st.dictionaries(anything | st.tuples(anything, anything), anything, max_size=3)


@settings(max_examples=300)
@given(mappings | st.just(INSIDE), mappings | st.just(OUTSIDE), anything, anything | st.just(1))
def test_any_arguments_give_a_result_or_our_error(inside, outside, order, conserved):
    try:
        outcome = correct(inside, outside, order, conserved=conserved, missing_zero=True)
    except samexact.SamexactError as error:
        outcome = str(error)
    assert len(outcome) > 0


def unrelated_denominators():
    source = random.Random(1)
    return {i: Fraction(1, source.getrandbits(3000)) for i in all_indices(3, 16)}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: correct({2: 1}, {2: 1}, order=10**9, missing_zero=True), "the order"),
        (lambda: correct_uniform({(2,) + (0,) * 12: 1}, 0.5, missing_zero=True), "quantities"),
        (lambda: correct_uniform({(2, 0, 0): 1}, 0.5, order=900, missing_zero=True), "cumulants"),
        (
            lambda: correct_uniform({(2, 0): 1, (299, 1): 1}, 0.5, missing_zero=True),
            "seconds",
        ),
        (lambda: correct_uniform(dict.fromkeys(range(2, 200), 1), "1e-9000"), "seconds"),
        (lambda: samexact.correct_general(unrelated_denominators()), "estimated"),
        (lambda: correct_uniform({n: sympy.Symbol(f"x{n}") for n in range(2, 80)}, 0.5), "terms"),
        (lambda: correct_uniform(dict.fromkeys(range(2, 99), sympy.pi), 0.5, digits=10**6), "time"),
        (lambda: partial_bell(200, 20, sympy.symbols("x1:201")), "terms"),
        (lambda: correct({2: sympy.exp(10**11)}, {2: 1}, digits=5), "exponent"),
        (lambda: correct({2: sympy.exp(-(10**20))}, {2: 1}, digits=5), "exponent"),
        (lambda: correct({2: sympy.exp(sympy.exp(100))}, {2: 1}, digits=5), "exponent"),
        (lambda: correct(INSIDE, OUTSIDE, digits=10**9), "digits"),
    ],
)
def test_limits(call, message):
    with pytest.raises(LimitError, match=f"{message}.*no_limits"):
        call()


def test_limits_can_be_lifted():
    mean = {(1,) + (0,) * 12: 4}
    with samexact.no_limits():
        assert list(correct_uniform(mean, 0.5).values()) == [2]
    with pytest.raises(LimitError):
        correct_uniform(mean, 0.5)
