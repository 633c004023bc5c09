from fractions import Fraction

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import samexact
from samexact.analysis import Study
from tests.support import random_cumulants

FORMS = {
    "conserved": (["in", "out"], 1, 7, {}),
    "joint": (["in", "out"], 2, 4, {}),
    "two charges": (["in", "out"], 3, 3, {"conserved": 2}),
    "uniform": (["chi"], 2, 4, {"alpha": "2/7", "volume": 5}),
    "general": (["kappa"], 3, 4, {}),
    "general, two charges": (["kappa"], 3, 4, {"conserved": 2}),
}
FUNCTIONS = {
    "in": samexact.correct,
    "chi": samexact.correct_uniform,
    "kappa": samexact.correct_general,
}


@pytest.mark.parametrize("form", FORMS)
def test_equals_symbolic_derivatives_of_the_series_method(form):
    columns, size, order, options = FORMS[form]
    inputs = {name: random_cumulants(seed, size, order) for seed, name in enumerate(columns)}
    names = {"in": "inside", "out": "outside"}
    study = Study(**{names.get(name, name): x for name, x in inputs.items()}, **options)
    jacobian, step = study.jacobian, sympy.Symbol("h")
    for column, values in inputs.items():
        for index, value in values.items():
            moved = inputs | {column: values | {index: value + step}}
            formulas = FUNCTIONS[columns[0]](*moved.values(), method="series", **options)
            name = (column, index if size > 1 else index[0])
            for n, formula in formulas.items():
                assert jacobian[n].get(name, 0) == sympy.diff(formula, step).subs(step, 0)


@given(st.integers())
def test_eulers_theorem(seed):
    """The results are homogeneous of degree one in the inputs."""
    inputs = {"in": random_cumulants(seed, 1, 12), "out": random_cumulants(seed + 1, 1, 12)}
    study = Study(*inputs.values())
    for n, row in study.jacobian.items():
        terms = [inputs[column][k,] * slope for (column, k), slope in row.items()]
        assert sum(terms) == study.values[n]
        assert study.condition[n] == sum(map(abs, terms)) / abs(sum(terms))


def test_condition_of_a_mean_and_of_a_zero():
    assert Study(chi={1: 3, 2: 1, 3: 1}, alpha="1/2").condition == {1: 1, 2: 1, 3: "zero"}


def test_variances_against_the_closed_form():
    """κ₂ = αβχ₂ and κ₃/κ₂ = (1 − 2α) χ₃/χ₂, at α = 1/4."""
    study = Study(chi={2: 2, 3: 6}, alpha="1/4")
    two, three = ("chi", 2), ("chi", 3)
    assert study.variance(2, errors={two: "0.1"}) == (Fraction(3, 16) / 10) ** 2
    relative = Fraction(1, 20) ** 2 + Fraction(1, 30) ** 2
    assert study.variance(3, 2, errors={two: "0.1", three: "0.2"}) == Fraction(9, 4) * relative
    common_factor = {(two, two): 4, (two, three): 12, (three, two): 12, (three, three): 36}
    assert study.variance(3, over=2, covariance=common_factor) == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "either errors or covariance"),
        ({"errors": {("in", 2): 1}}, "no input"),
        ({"errors": {("chi", 22): 1}}, "no input"),
        ({"errors": {("chi", 2): 1, ("chi", (2,)): 2}}, "twice"),
        ({"errors": {2: 1}}, "is named as in"),
        ({"errors": {("chi", 2): -1}}, "negative"),
        ({"errors": {}, "over": 9}, "no result 9"),
        ({"errors": {}, "over": 3}, "which is zero"),
        ({"covariance": {(("chi", 2), ("chi", 2)): -1}}, "negative variance"),
    ],
)
def test_bad_errors(arguments, message):
    with pytest.raises(samexact.SamexactError, match=message):
        Study(chi={2: 2, 3: 6}, alpha="1/2").variance(2, **arguments)


@pytest.mark.parametrize(
    "arguments",
    [{}, {"inside": {2: 1}}, {"chi": {2: 1}}, {"chi": {2: sympy.pi}, "alpha": 0}],
)
def test_bad_problems(arguments):
    with pytest.raises(samexact.InputError):
        Study(**arguments)
