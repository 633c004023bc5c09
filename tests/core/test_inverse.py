"""The inverse against the forward map, a second method, and closed forms."""

from fractions import Fraction

import numpy
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from samexact import (
    InputError,
    SamexactWarning,
    SingularError,
    arrays,
    correct,
    correct_uniform,
    uncorrect,
    uncorrect_uniform,
)
from samexact.core.calls import read_call
from samexact.core.forms import SPLIT_INVERSE, UNIFORM_INVERSE
from samexact.core.jacobian import jacobian, jacobian_by_duals, uniform_jacobian
from samexact.core.methods import solve
from samexact.paper import f_derivatives
from tests.support import binomial_cumulants, random_cumulants

# (charges, observables, order)
shapes = st.sampled_from(
    [(1, 0, 12), (1, 1, 6), (1, 2, 4), (2, 0, 6), (2, 1, 4), (3, 0, 5), (3, 1, 4)]
)
acceptances = st.fractions(0, 1, max_denominator=50).filter(lambda a: a not in (0, 0.5, 1))
any_warning = pytest.mark.filterwarnings("ignore::samexact.SamexactWarning")


@any_warning
@given(st.integers(), shapes)
def test_split_round_trips(seed, shape):
    charges, observables, order = shape
    start, outside = (random_cumulants(seed + k, charges + observables, order) for k in (0, 1))
    outside = {n: 1009 * x for n, x in outside.items()}  # No variance equals that of `start`.
    for there, back in ((correct, uncorrect), (uncorrect, correct)):
        found = back(there(start, outside, conserved=charges), outside, conserved=charges)
        assert {n: found[n] for n in start} == start


@any_warning
@given(st.integers(), shapes, acceptances, st.fractions(1, 99, max_denominator=9))
def test_uniform_round_trips(seed, shape, alpha, volume):
    charges, observables, order = shape
    start = random_cumulants(seed, charges + observables, order)
    for there, back in ((correct_uniform, uncorrect_uniform), (uncorrect_uniform, correct_uniform)):
        middle = there(start, alpha, volume, conserved=charges)
        found = back(middle, alpha, volume, conserved=charges)
        assert {n: found[n] for n in start} == start


def test_symbolic_round_trips_to_order_6():
    start, outside = ({n: sympy.Symbol(f"{x}{n}") for n in range(1, 7)} for x in "kb")
    alpha, volume = sympy.symbols("alpha V")
    for there, back in ((correct, uncorrect), (uncorrect, correct)):
        assert back(there(start, outside), outside) == start
    for there, back in ((correct_uniform, uncorrect_uniform), (uncorrect_uniform, correct_uniform)):
        assert back(there(start, alpha, volume), alpha, volume) == start


def test_the_binomial_comes_from_poisson():
    measured, orders = binomial_cumulants(100, "3/10", 60), range(1, 61)
    assert uncorrect_uniform(measured, "3/10", 100) == dict.fromkeys(orders, 1)
    assert uncorrect(measured, dict.fromkeys(orders, 70)) == dict.fromkeys(orders, 30)


def test_the_map_is_diagonal_in_f_to_order_60():
    """The f⁽ⁿ⁾ come from the recursion of App. B, which the inverse does not use."""
    alpha, volume, chi = Fraction(1, 5), 3, random_cumulants(1, 1, 60)
    measured = correct_uniform(chi, alpha, volume)
    found = uncorrect_uniform(measured, alpha, volume)
    assert {n: found[n] for n in chi} == chi
    f_chi = f_derivatives(found)
    for n, value in f_derivatives(measured).items():
        factor = alpha ** (1 - n) + (-1) ** n * (1 - alpha) ** (1 - n)
        assert value == f_chi[n] * factor / volume ** (n - 1)


@pytest.mark.parametrize(
    ("method", "size", "charges", "order"),
    [("series", 1, 1, 60), ("series", 3, 2, 5), ("paper", 2, 1, 6), ("listed", 3, 2, 4)],
)
def test_solving_order_by_order_agrees(method, size, charges, order):
    measured = correct_uniform(random_cumulants(2, size, order), "1/5", conserved=charges)
    found = uncorrect_uniform(measured, "1/5", conserved=charges, method=method)
    assert found == uncorrect_uniform(measured, "1/5", conserved=charges)


def test_second_order_with_an_observable():
    alpha, volume = Fraction(1, 4), 10
    chi = uncorrect_uniform({(2, 0): 6, (1, 1): 2, (0, 2): 5}, alpha, volume)
    assert (chi[2, 0], chi[1, 1]) == (6 / Fraction(15, 8), 2 / Fraction(15, 8))
    assert chi[0, 2] == 5 / (alpha * volume) + alpha * chi[1, 1] ** 2 / chi[2, 0]


@pytest.mark.parametrize(
    ("size", "conserved", "order"), [(1, "B", 7), (3, "Q", 3), (3, "BS", 3), (2, "BQ", 4)]
)
def test_the_inverted_jacobian_is_that_of_dual_numbers(size, conserved, order):
    measured, names = random_cumulants(5, size, order), list("BQS"[:size])
    problem = read_call(
        UNIFORM_INVERSE, [measured], None, list(conserved), names, alpha="2/7", volume=3
    ).problem
    found, expected = (
        {(n, key): x for n, row in rows.items() for key, x in row.items() if x}
        for rows in (uniform_jacobian(problem, solve(problem)), jacobian_by_duals(problem))
    )
    assert found == expected


@pytest.mark.parametrize("form", [SPLIT_INVERSE, UNIFORM_INVERSE], ids=["split", "uniform"])
def test_the_jacobian_agrees_with_exact_finite_differences(form):
    columns = {"ce": random_cumulants(3, 2, 4)}
    columns["out"] = {n: 9 * x for n, x in random_cumulants(4, 2, 4).items()}
    given, step = [columns[name] for name in form.columns], Fraction(1, 10**40)
    problem = read_call(form, given, alpha="1/5", volume=3).problem
    gradients = jacobian(problem)

    def moved(column, index, by):
        changed = columns | {column: columns[column] | {index: columns[column][index] + by}}
        if form is SPLIT_INVERSE:
            return uncorrect(changed["ce"], changed["out"])
        return uncorrect_uniform(changed["ce"], "1/5", 3)

    for key in [(column, index) for column in problem.inputs for index in problem.inputs[column]]:
        above, below = moved(*key, step), moved(*key, -step)
        for n, gradient in gradients.items():
            slope = Fraction(str(gradient.get(key, 0)))
            assert abs((above[n] - below[n]) / (2 * step) - slope) < 1e-70


def test_proved_digits_and_mpf():
    found = uncorrect_uniform({2: sympy.pi, 3: sympy.pi}, "1/4", digits=20)
    assert found.decimal(3) == str(sympy.N(sympy.pi * 32 / 3, 20))


def test_at_one_half_odd_orders_must_be_declared_zero():
    chi = {2: 3, 4: 5, 6: -7}
    measured = correct_uniform(chi, "1/2", odd_zero=True)
    with pytest.raises(SingularError, match=r"odd.*odd_zero=True"):
        uncorrect_uniform(measured, "1/2")
    with pytest.raises(SingularError, match="odd"):
        uncorrect_uniform({2: 1, 3: 1}, "1/2", odd_zero=True)
    for given_orders in (measured, {n: measured[n] for n in chi}):
        assert uncorrect_uniform(given_orders, "1/2", odd_zero=True) == chi | {3: 0, 5: 0}
    assert uncorrect_uniform({2: 1}, "1/2") == {2: 4}


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: uncorrect_uniform({2: 1}, 0), SingularError, "nothing is measured"),
        (lambda: uncorrect_uniform({2: 1}, 1), SingularError, "conservation fixes"),
        (lambda: uncorrect_uniform({2: 0, 3: 1}, "0.2"), SingularError, "variance of n is zero"),
        (lambda: uncorrect({2: 70}, {2: 70}), SingularError, "equals the variance outside"),
        (lambda: uncorrect({2: 1, 3: 1, 4: 1}, {2: 7}, finite_size=1), InputError, "finite-size"),
    ],
)
def test_what_cannot_be_known(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_warnings():
    with pytest.warns(SamexactWarning, match="exceeds the variance outside"):
        assert uncorrect({2: 80}, {2: 70})[2] == -560
    with pytest.warns(SamexactWarning, match=r"amplified by .* = 50,"):
        uncorrect_uniform({2: 1, 3: 1}, "0.49")
    assert uncorrect_uniform({2: 1, 4: 1}, "0.49", odd_zero=True)[3] == 0  # With no warning.


@any_warning
@pytest.mark.parametrize("method", ["partitions", "series", "listed"])
def test_no_inverse_without_a_variance_outside(method):
    """Then the correction gives κ₂ = 0 for every system, so none gives this measurement."""
    with pytest.raises(SingularError, match="variance of n outside is zero"):
        uncorrect({2: 1, 3: 1}, {2: 0, 3: 1}, method=method)
    measured, outside = {(2, 0): 1, (1, 1): 0, (0, 2): 1}, {(2, 0): 4, (1, 1): 6, (0, 2): 9}
    with pytest.raises(SingularError, match="a combination of n1, n2 outside"):
        uncorrect(measured, outside, conserved=2, method=method)


@any_warning
def test_arrays_have_no_inverse_without_a_variance_outside():
    found = arrays.uncorrect({2: 1, 3: 1}, {2: [0, 2] * 150, 3: 1})
    assert numpy.isnan([found[2][::2], found[3][::2]]).all()
    assert (found[2][1::2] == 2).all()
