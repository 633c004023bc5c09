"""The closed formulas, as SymPy expressions and as text that is read back."""

import math
import re
from fractions import Fraction
from functools import cache

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy.parsing.mathematica import parse_mathematica

import samexact
from samexact.analysis import closed_formulas, formula_symbol, formula_text
from samexact.codegen import expansion
from tests.codegen.programs import typeset
from tests.support import binomial_cumulants, random_cumulants

ALPHA, VOLUME = Fraction(2, 7), Fraction(13, 3)
CASES = [("conserved", 9), ("joint", 6), ("uniform", 13), ("inverse", 10)]
RESULT = re.compile(r"\w+_ce|chi\d+")


@cache
def written(form, order, notation):
    return formula_text(form, order, notation).rstrip()


def point(form, order, seed):
    """Values by the names of the text format, and the results of the method without partitions."""
    size = 2 if form == "joint" else 1
    first, second = random_cumulants(seed, size, order), random_cumulants(seed + 1, size, order)
    if form == "inverse":  # The χ must come back from what the forward map makes of them.
        measured = samexact.correct_uniform(first, ALPHA, VOLUME, method="series")
        values = {text_name(n, "ce"): x for n, x in measured.items()}
        return values | {"alpha": ALPHA, "V": VOLUME}, samexact.Cumulants(first)
    if form == "uniform":
        values = {f"chi{n}": x for (n,), x in first.items()}
        values |= {"alpha": ALPHA, "V": VOLUME}
        return values, samexact.correct_uniform(first, ALPHA, VOLUME, method="series")
    values = {
        text_name(index, side): x
        for side, column in (("in", first), ("out", second))
        for index, x in column.items()
    }
    return values, samexact.correct(first, second, method="series")


def text_name(index, side):
    return f"kappa{'_'.join(map(str, index)) if isinstance(index, tuple) else index}_{side}"


def run(assignments, values):
    """The results of lines "name = formula", by Python's own rules of precedence."""
    scope = dict(values)
    for assignment in assignments:
        exec(" ".join(assignment.split()).replace("^", "**"), scope)
    return {name: x for name, x in scope.items() if name not in values and RESULT.fullmatch(name)}


def from_text(source):
    return source.split("\n\n")[1:]


def from_mathematica(source):
    def rename(match):
        orders = match[2].replace(",", "_")
        return f"kappa{orders}_{match[1][5:].lower()}" if match[1][5:] else match[1] + orders

    statements = re.sub(r"(\w+)\[([\d,]+)\]", rename, source).split("\n\n")[1:]
    for statement in statements:  # Both languages end a statement with its first complete line.
        assert len(compile(statement, "", "exec").co_names) > 1
        assert statement.count(";") == 1
    return statements


def from_latex(source):
    def rename(match):
        return f" {text_name(match[1].replace(',', '_'), 'ce' if match[3] == 'ce' else match[2])} "

    source = re.sub(r"(?m)^%.*|\\(begin|end)(group|\{align\*\})|\\allowdisplaybreaks", "", source)
    kappa = r"\\kappa_\{([\d,]+)[,;]\\mathrm\{(in|out)\}\}\^\{\\mathrm\{(g?ce)\}\}"
    source = re.sub(kappa, rename, source)
    source = re.sub(r"(\\chi|\bc)_\{(\d+)\}", r" \1\2 ", source).replace("V T^3", "V")
    source = re.sub(r"\\\\|&|\\quad|\\,|\\times|\\left|\\right|\\Big[lr]", " ", source)
    source = re.sub(r"\^\{(\d+)\}", r"^\1", source).replace("}{", ")/(").replace(r"\frac", "")
    source = source.translate(str.maketrans("{[]}\\", "(()) "))
    source = re.sub(r"(?<=[\w)])\s+(?=[\w(])(?!\w+\s+=)", "*", source)
    definitions = ["beta = 1 - alpha"] if "beta" in source else []
    return definitions + re.split(r"\s(?=\w+\s+=)", source.strip())


READERS = {"text": from_text, "mathematica": from_mathematica, "latex": from_latex}


@pytest.mark.parametrize("notation", READERS)
@pytest.mark.parametrize(("form", "order"), CASES)
def test_what_is_written_has_the_values_of_the_series_method(form, order, notation):
    values, expected = point(form, order, seed=order)
    found = run(READERS[notation](written(form, order, notation)), values)
    names = (f"chi{n}" if form == "inverse" else text_name(n, "ce") for n in expected)
    assert list(found.items()) == list(zip(names, expected.values(), strict=True))


@given(st.sampled_from(list(dict(CASES))), st.integers(1, 5), st.integers(0, 999))
def test_text_is_right_at_any_point(form, order, seed):
    values, expected = point(form, order, seed)
    found = run(from_text(written(form, order, "text")), values)
    assert list(found.values()) == list(expected.values())


@pytest.mark.parametrize(
    ("form", "order"), [("conserved", 7), ("joint", 5), ("uniform", 9), ("inverse", 8)]
)
def test_expressions_have_the_values_of_the_series_method(form, order):
    values, expected = point(form, order, seed=3)
    at = {sympy.Symbol(name): sympy.Rational(x) for name, x in values.items()}
    assert {n: x.xreplace(at) for n, x in closed_formulas(form, order).items()} == dict(expected)


def test_the_fourth_cumulant_is_that_of_section_2a():
    a2, a3, a4, b2, b3, b4 = (formula_symbol(side, n) for side in ("in", "out") for n in (2, 3, 4))
    printed = (
        a4 * b2**5
        + b4 * a2**5
        + b2**4 * (a2 * a4 - 3 * a3**2)
        + a2**4 * (b2 * b4 - 3 * b3**2)
        - 6 * a2**2 * b2**2 * a3 * b3
    ) / (a2 + b2) ** 5
    assert sympy.cancel(closed_formulas("conserved", 4)[4] - printed) == 0


def test_the_uniform_form_reads_as_in_the_paper():
    assert from_text(written("uniform", 4, "text"))[2:] == [
        "kappa2_ce = V*alpha*beta*chi2",
        "kappa3_ce = V*alpha*beta*(1 - 2*alpha)*chi3",
        "kappa4_ce = V*alpha*beta*((1 - 3*alpha*beta)*chi4 - 3*alpha*beta*chi3^2/chi2)",
    ]


def test_the_inverse_reads_as_those_formulas_solved_for_chi():
    assert from_text(written("inverse", 4, "text"))[2:] == [
        "chi2 = kappa2_ce/(V*alpha*beta)",
        "chi3 = kappa3_ce/(V*alpha*beta*(1 - 2*alpha))",
        "c4 = 1 - 3*alpha*beta",
        "chi4 = (kappa4_ce + 3*alpha*beta*kappa3_ce^2/((1 - 2*alpha)^2*kappa2_ce))"
        "/(V*alpha*beta*c4)",
    ]


def test_the_inverse_undoes_the_uniform_formulas_symbolically():
    measured = {formula_symbol("ce", n): x for n, x in closed_formulas("uniform", 6).items()}
    for n, formula in closed_formulas("inverse", 6).items():
        assert sympy.cancel(formula.xreplace(measured)) == formula_symbol("chi", n)


def test_a_binomial_distribution_comes_from_poisson_susceptibilities_at_order_12():
    measured = binomial_cumulants(100, Fraction(3, 10), 12)
    values = {text_name(n, "ce"): x for n, x in measured.items()}
    values |= {"alpha": Fraction(3, 10), "V": 20}
    found = run(from_text(written("inverse", 12, "text")), values)
    assert found == {f"chi{n}": 5 for n in measured}


def test_the_joint_form_reads_as_in_the_paper():
    assert from_text(written("joint", 2, "text"))[2:] == [
        "kappa2_0_ce = kappa2_0_in*kappa2_0_out/(kappa2_0_in + kappa2_0_out)",
        "kappa1_1_ce = kappa1_1_in*kappa2_0_out/(kappa2_0_in + kappa2_0_out)",
        "kappa0_2_ce = kappa0_2_in - kappa1_1_in^2/(kappa2_0_in + kappa2_0_out)",
    ]


def test_poisson_input_gives_the_binomial_distribution_at_order_12():
    sides = (("in", 30), ("out", 70))
    values = {text_name(n, side): Fraction(x) for n in range(1, 13) for side, x in sides}
    found = run(from_text(written("conserved", 12, "text")), values)
    assert list(found.values()) == list(binomial_cumulants(100, Fraction(3, 10), 12).values())


def test_a_parser_of_mathematica_reads_the_same_formulas():
    *_, last = written("conserved", 5, "mathematica").split("\n\n")
    left, right = parse_mathematica(last.rstrip(";")).args
    values, expected = point("conserved", 5, seed=8)
    at = {
        sympy.Function(f"kappa{side.title()}")(n): sympy.Rational(values[text_name(n, side)])
        for side in ("in", "out")
        for n in range(2, 6)
    }
    assert (str(left), right.xreplace(at)) == ("kappaCE(5)", expected[5])


@pytest.mark.parametrize("notation", ["text", "mathematica"])
@pytest.mark.parametrize(("form", "order"), CASES)
def test_lines_are_wrapped(form, order, notation):
    assert max(map(len, written(form, order, notation).splitlines())) <= 130


@pytest.mark.parametrize(("form", "order"), CASES)
def test_latex_compiles_and_stays_within_the_margins(form, order, tmp_path):
    assert "Overfull" not in typeset(tmp_path, written(form, order, "latex"))


@pytest.mark.parametrize(
    ("form", "order", "message"),
    [
        ("thin", 4, "form must be one of conserved, joint, split"),
        ("general", 4, "call formula_text"),
        (["joint"], 4, "form must be one of"),
        ("joint", 0, "order must be a whole number"),
        ("joint", 2.0, "order must be a whole number"),
        ("joint", math.inf, "order must be a whole number"),
    ],
)
def test_bad_arguments(form, order, message):
    with pytest.raises(samexact.InputError, match=message):
        closed_formulas(form, order)


def test_split_is_what_the_tables_call_the_conserved_form():
    a, b = formula_symbol("in", 2), formula_symbol("out", 2)
    assert closed_formulas("split", 2)[2] == a * b / (a + b)


def test_an_unknown_format_is_refused():
    with pytest.raises(samexact.InputError, match="format must be one of text, latex"):
        formula_text("joint", 2, "rust")


def test_the_limit_on_the_order_can_be_lifted(monkeypatch):
    monkeypatch.setitem(expansion.HIGHEST_ORDER, "conserved", 2)
    with pytest.raises(samexact.LimitError, match="is 3, above the limit of 2"):
        closed_formulas("conserved", 3)
    with samexact.no_limits():
        assert list(closed_formulas("conserved", 3)) == [1, 2, 3]


@pytest.mark.parametrize(("column", "index"), [("c", 4), ("in", -1), ("in", "2")])
def test_no_symbol_for_what_is_no_input(column, index):
    with pytest.raises(samexact.InputError):
        formula_symbol(column, index)
