"""The digits from balls against the rounded exact results."""

from fractions import Fraction
from io import StringIO

import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import samexact
from samexact import LimitError, SingularError, limits
from samexact.core import digits as fast
from samexact.core.calls import read_call
from samexact.core.cost import Cost, estimate
from samexact.core.forms import GENERAL, SPLIT, SPLIT_INVERSE, UNIFORM, UNIFORM_INVERSE
from samexact.core.methods import solve
from samexact.numbers import Rational
from samexact.numbers.evaluation import intervals_to_mpf
from samexact.numbers.rounding import decimal_text
from tests.support import binomial_cumulants, random_cumulants, rows_of

pytestmark = pytest.mark.filterwarnings("ignore::samexact.SamexactWarning")

# (form, quantities, charges, order, finite-size terms)
shapes = st.sampled_from(
    [
        *((form, 1, 1, 13, 0) for form in (SPLIT, UNIFORM, SPLIT_INVERSE, UNIFORM_INVERSE)),
        *((SPLIT, 1, 1, 6, 2), (UNIFORM, 2, 1, 5, 0), (UNIFORM, 2, 2, 4, 1), (SPLIT, 3, 1, 4, 0)),
        *((GENERAL, 2, 1, 8, 0), (GENERAL, 4, 2, 4, 0), (UNIFORM_INVERSE, 2, 1, 5, 0)),
    ]
)


def problem_of(seed, shape, alpha="2/7"):
    form, size, charges, order, terms = shape
    given = [
        {n: 1009**k * x for n, x in random_cumulants(seed + k, size, order + 2 * terms).items()}
        for k in range(len(form.columns))
    ]
    return read_call(form, given, order, charges, finite_size=terms, alpha=alpha, volume=3).problem


def in_balls(problem, digits):
    """Balls would not be chosen for so small a problem."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Cost, "favors_balls", True)
        return fast.solve_to_digits(problem, digits, estimate(problem, digits))


def shown(values, digits):
    exact = {n: (x, Rational(0)) for n, x in values.items()}
    texts = [(n, decimal_text(x, digits)) for n, x in values.items()]
    return texts, intervals_to_mpf(exact, digits)


@given(st.integers(), shapes, st.integers(1, 60))
def test_balls_give_the_text_the_mpf_and_the_radius_of_the_fractions(seed, shape, digits):
    problem = problem_of(seed, shape)
    found, exact = in_balls(problem, digits), solve(problem)
    assert shown(found, digits) == shown(exact, digits)
    assert found != exact  # Otherwise no ball has decided anything.


@settings(max_examples=60)
@given(
    st.integers(),
    shapes.filter(lambda shape: not shape[-1]),
    st.sampled_from(["0", "1.25", "-1.35", "9.95", "10", "1.3", "0.000125", "3/1024"]),
    st.sampled_from([0, 1, -1]),
    st.sampled_from([8, 30, 60, 100, 400]),
)
def test_near_ties_zeros_and_short_decimals(seed, shape, target, side, distance):
    """The last result is linear in one input of its order, so it can be put anywhere."""
    problem = problem_of(seed, shape)
    column, last = problem.form.columns[0], list(solve(problem))[-1]
    key = tuple(problem.order * (p == problem.observed[-1]) for p in range(len(problem.names)))

    def with_input(x):
        changed = {**problem.inputs[column], key: Rational(x)}
        return problem._replace(inputs={**problem.inputs, column: changed})

    wanted = Rational(target) + Rational(side, 10**distance)
    at_0, at_1 = (solve(with_input(x))[last] for x in (0, 1))
    tuned = with_input((wanted - at_0) / (at_1 - at_0))
    exact = solve(tuned)
    assert exact[last] == wanted
    assert shown(in_balls(tuned, 2), 2) == shown(exact, 2)


@pytest.mark.parametrize("alpha", ["0", "1/2", "1"])
@pytest.mark.parametrize("shape", [(UNIFORM, 1, 1, 11, 0), (UNIFORM, 2, 1, 5, 1)])
def test_zeros_by_symmetry_are_those_of_the_fractions(shape, alpha):
    problem = problem_of(1, shape, alpha)
    assert shown(in_balls(problem, 20), 20) == shown(solve(problem), 20)


def poisson(order):
    return dict.fromkeys(range(1, order + 1), 100)


@pytest.mark.parametrize("alpha", ["0.3", "0.5"])
def test_high_order_needs_no_fractions(monkeypatch, alpha):
    monkeypatch.setattr(limits, "SECONDS", 0.5)
    with pytest.raises(LimitError):
        samexact.correct_uniform(poisson(200), alpha)
    found = samexact.correct_uniform(poisson(200), alpha, digits=30)
    expected = binomial_cumulants(100, alpha, 200)
    for n, x in expected.items():
        assert Fraction(found.decimal(n)) == Fraction(decimal_text(x, 30))


def test_mpf_input_is_right_to_the_last_place():
    alpha = mpmath.mpf(0.3)
    found = samexact.correct_uniform(poisson(70), alpha)
    for n, x in binomial_cumulants(100, Fraction(0.3), 70).items():
        assert found[n]._mpf_ == mpmath.libmp.from_rational(*x.as_integer_ratio(), 53, "n")


def test_fractions_past_the_limits_are_refused_with_the_reason(monkeypatch):
    measured = binomial_cumulants(100, "0.3", 120)
    monkeypatch.setattr(limits, "SECONDS", 0.1)
    with pytest.raises(LimitError, match="order 120 may be zero or a short decimal"):
        samexact.uncorrect_uniform(measured, "0.3", digits=30)


def test_a_singular_problem_says_so_at_any_order():
    with pytest.raises(SingularError, match="total variance"):
        samexact.correct(poisson(900), dict.fromkeys(range(1, 901), -100), digits=30)


def chi_file(order):
    return "n,chi\n" + "".join(f"{n},100\n" for n in range(1, order + 1))


@pytest.mark.parametrize("command", ["correct", "uncorrect"])
def test_the_command_without_fractions_writes_the_same_decimals(cli, command):
    text = chi_file(60).replace("chi", "ce" if command == "uncorrect" else "chi")
    options = [command, "-", "--alpha", "0.3,1/7", "--digits", 25, "--format", "csv"]
    every = rows_of(cli(*options, stdin=text))
    kept = rows_of(cli(*options, "--keep", "n,decimal", stdin=text))
    assert kept == [{"n": row["n"], "decimal": row["decimal"]} for row in every]


def test_only_what_needs_fractions_is_refused_for_their_cost(cli, monkeypatch):
    monkeypatch.setattr(limits, "SECONDS", 0.5)
    options, text = ["correct", "-", "--alpha", "0.3", "--format", "csv"], chi_file(200)
    expected = decimal_text(binomial_cumulants(100, "0.3", 200)[200], 17)
    assert rows_of(cli(*options, "--keep", "decimal", stdin=text))[-1] == {"decimal": expected}
    assert samexact.read(StringIO(text))[0].correct(alpha="0.3", digits=17).decimal(200) == expected
    for more in (["--keep", "exact"], ["--keep", "decimal", "--ratio", "200/2"]):
        assert "above the limit" in cli(*options, *more, stdin=text).stderr
