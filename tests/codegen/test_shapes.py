"""Code for several charges, and with finite-size terms."""

import re
import shlex
from fractions import Fraction
from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

import samexact
from samexact.analysis import formula_text
from tests.codegen.programs import SUFFIXES, build, feed
from tests.codegen.shapes import ALPHA, VOLUME, Shape
from tests.support import all_indices

SHAPES = [
    Shape("general", 1, 3),
    Shape("general", 2, 2, finite_size=1),
    Shape("split", 1, 2),
    Shape("uniform", 0, 3),
    Shape("uniform", 1, 2, finite_size=1),
    Shape("conserved", 0, 1, finite_size=2),
    Shape("joint", 1, 1, finite_size=1),
]
SMALL = Shape("split", 0, 2, finite_size=1)


@cache
def generated(shape, order):
    scope = {}
    exec(formula_text(shape.form, order, "python", **shape.options), scope)
    return scope["correct"]


def call(shape, highest, inputs, order):
    """Run the generated Python, with tuples for keys on both sides."""
    if shape.size == 1:
        inputs = {name: {n: x for (n,), x in values.items()} for name, values in inputs.items()}
    found = generated(shape, highest)(*shape.arguments(inputs), order=order)
    return {n if isinstance(n, tuple) else (n,): x for n, x in found.items()}


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    @cache
    def make(shape, order, language):
        text = formula_text(shape.form, order, language, main=True, **shape.options)
        assert max(map(len, text.splitlines())) <= 132
        return build(tmp_path_factory.mktemp(language), language, text, "-O0")

    return make


@given(st.sampled_from(SHAPES), st.integers(1, 4), st.integers(0, 999))
def test_python_is_exact_and_reads_no_input_above_its_needs(shape, order, seed):
    inputs = shape.inputs(order, seed)
    assert call(shape, 4, inputs, order) == shape.corrected(inputs, order)


def test_a_mean_that_is_absent_gives_no_result_even_with_a_finite_size_term():
    inputs = SMALL.inputs(2, seed=1)
    expected = SMALL.corrected(inputs, 2)
    del inputs["in"][0, 1], expected[0, 1]
    assert call(SMALL, 2, inputs, 2) == expected


def test_doubles_keep_their_digits_when_almost_all_of_a_uniform_system_is_inside():
    shape, alpha = Shape("uniform", 1, 2), 1 - 2.0**-40
    chi = {n: float(x) for n, x in shape.inputs(3, seed=2)["chi"].items()}
    exact = {n: Fraction(x) for n, x in chi.items()}
    expected = samexact.correct_uniform(exact, Fraction(alpha), conserved=2, method="series")
    expected = {n: float(x) for n, x in expected.items()}
    assert generated(shape, 3)(chi, alpha) == pytest.approx(expected, rel=1e-12, abs=0)


def test_c_for_one_observable_and_three_charges_passes_check_to_order_6(program, cli):
    command = shlex.join(program(Shape("general", 1, 3), 6, "c"))
    done = cli("check", "--form", "general", "--max-order", 6, "--run", command, "--format", "json")
    assert done.exit_code == 0, done.output
    assert '"order": "6"' in done.stdout
    assert re.search(r'(?s)"cases": \[[^\]]*bqs-net-protons-small', done.stdout)


@pytest.mark.parametrize(
    ("shape", "language"),
    [
        (SMALL, "c"),
        (SMALL, "fortran"),
        (SMALL, "python"),
        (Shape("general", 1, 2, finite_size=1), "fortran"),
        (Shape("uniform", 0, 3, finite_size=1), "c"),
    ],
    ids=str,
)
def test_programs_with_a_finite_size_term_pass_check(program, cli, shape, language):
    command = shlex.join(program(shape, 3, language))
    options = ["--max-order", 3, "--finite-size", 1, "--case", f"*-s{shape.charges}-*"]
    done = cli("check", "--form", shape.form, "--run", command, *options)
    assert done.exit_code == 0, done.output


def lines_of(covariance, first_line="2 2 1 1"):
    """A case of `SMALL`, in which the two sides are alike."""
    rows = (f"{n} {m}" + f" {covariance.get((n, m), 1)}" * 2 for n, m in all_indices(2, 3))
    return "\n".join([first_line, *rows, ""])


@pytest.mark.parametrize("language", SUFFIXES)
@pytest.mark.parametrize(
    ("text", "status", "message"),
    [
        # In doubles this determinant is not 0, but only its rounding.
        (lines_of({(2, 0): 0.1, (1, 1): 0.3, (0, 2): 0.9}), 2, "is singular"),
        (lines_of({(2, 0): 2}, "2 2 1"), 2, 'first line must be "2 2 order 1"'),
        (lines_of({(2, 0): 2}, "2 2 1 2"), 2, 'first line must be "2 2 order 1"'),
        (lines_of({(2, 0): 2}, "2 2 2 1"), 2, "cumulant 4 0 is absent"),
        (lines_of({(2, 0): 2}) + "4 0 1 1\n", 2, "line 11: "),
        (lines_of({(2, 0): 2}, "2 1 1 1"), 77, "declined"),
    ],
    ids=["singular", "no terms", "two terms", "too few orders", "too many", "another shape"],
)
def test_programs_refuse_or_decline(program, language, text, status, message):
    done = feed(program(SMALL, 3, language), text)
    assert (done.returncode, done.stdout) == (status, "declined\n" if status == 77 else "")
    assert message in done.stderr


def test_python_refuses_floats_whose_determinant_is_only_rounding():
    chi = {(2, 0): 0.1, (1, 1): 0.3, (0, 2): 0.9}
    with pytest.raises(ValueError, match="is singular"):
        generated(Shape("uniform", 0, 2), 2)(chi, 0.25)


@pytest.mark.parametrize("shape", [SHAPES[0], SHAPES[4], SMALL], ids=str)
def test_the_steps_for_mathematica_have_the_values_of_the_series_method(shape):
    inputs, source = (
        shape.inputs(3, seed=5),
        formula_text(shape.form, 3, "mathematica", **shape.options),
    )
    steps = re.fullmatch(r"(?s)(?:\(\*[^\n]*\*\)\n)+\nModule\[\{t\},\n(.*)\];\n", source)[1]
    heads = {"in": "kappaIn", "out": "kappaOut"}
    scope = {heads.get(name, name): values for name, values in inputs.items()}
    scope |= {"alpha": ALPHA, "V": VOLUME, "t": {}, "kappaCE": {}}
    exec(steps.replace("    ", ""), scope)
    found = {n if isinstance(n, tuple) else (n,): x for n, x in scope["kappaCE"].items()}
    assert found == shape.corrected(inputs, 3)
