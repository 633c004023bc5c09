"""Generated Python, C and Fortran, as functions and as whole programs."""

import re
import shlex
from decimal import Decimal
from fractions import Fraction
from functools import cache

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import samexact
from samexact.analysis import formula_text
from tests.codegen.programs import COMPILERS, SUFFIXES, build, feed
from tests.support import all_indices, binomial_cumulants, random_cumulants

SIZES = {"conserved": 1, "joint": 2}


def source(form, order, language, main=False):
    return formula_text(form, order, language, main=main)


@cache
def generated(form, order):
    scope = {}
    exec(source(form, order, "python"), scope)
    return scope["uncorrect" if form == "inverse" else "correct"]


def seeded(seed, size, order):
    cumulants = random_cumulants(seed, size, order)
    return {n if size > 1 else n[0]: x for n, x in cumulants.items()}


def poisson(mean, order):
    return dict.fromkeys(range(1, order + 1), mean)


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    @cache
    def make(form, language):
        return build(tmp_path_factory.mktemp(form), language, source(form, 6, language, main=True))

    return make


@given(st.sampled_from(list(SIZES)), st.integers(1, 8), st.integers(0, 999))
def test_python_is_exact_on_fractions_at_each_order_up_to_its_own(form, order, seed):
    inside, outside = seeded(seed, SIZES[form], order), seeded(seed + 1, SIZES[form], order)
    expected = samexact.correct(inside, outside, method="series")
    assert list(generated(form, 8)(inside, outside, order).items()) == list(expected.items())


@given(st.fractions(0, 1, max_denominator=9), st.integers(1, 50), st.integers(0, 999))
def test_uniform_python_is_exact(alpha, volume, seed):
    chi = seeded(seed, 1, 10)
    expected = samexact.correct_uniform(chi, alpha, volume, method="series")
    assert generated("uniform", 10)(chi, alpha, volume) == dict(expected)


@pytest.mark.parametrize("kind", [int, np.int32, sympy.Integer, lambda n: Fraction(np.int64(n))])
def test_integers_give_fractions(kind):
    found = generated("conserved", 24)(poisson(kind(30), 24), poisson(kind(70), 24))
    assert found == binomial_cumulants(100, Fraction(3, 10), 24)
    assert set(map(type, found.values())) == {Fraction}


def test_fractions_of_numpy_integers_do_not_overflow():
    inside, outside, one = (Fraction(np.int64(n)) for n in (311, 698, 1))
    expected = binomial_cumulants(1009, Fraction(311, 1009), 6)
    assert generated("conserved", 6)(poisson(inside, 6), poisson(outside, 6)) == expected
    assert generated("uniform", 6)(poisson(one, 6), inside / 1009, inside + outside) == expected


@pytest.mark.parametrize("kind", [mpmath.mpf, Decimal])
def test_integers_among_long_floats_do_not_pass_through_a_double(kind):
    with mpmath.workdps(28):
        found = generated("conserved", 4)({2: 30, 3: 30, 4: kind(30)}, poisson(70, 4))[4]
        assert abs(found - kind("-5.46")) < 1e-24


def test_python_takes_symbols_and_arrays():
    a, b = sympy.symbols("a b")
    correct = generated("conserved", 2)
    assert sympy.cancel(correct({2: a}, {2: b})[2] - a * b / (a + b)) == 0
    assert correct({2: np.array([30, 70])}, {2: 70})[2] == pytest.approx([21, 35])


@pytest.mark.parametrize("alpha", [1e-12, 1 - 2**-40])
def test_doubles_keep_their_digits_when_one_side_is_tiny(alpha):
    expected = binomial_cumulants(3, Fraction(alpha), 6)
    expected = pytest.approx({n: float(x) for n, x in expected.items()}, rel=1e-13, abs=0)
    assert generated("conserved", 6)(poisson(3 * alpha, 6), poisson(3 * (1 - alpha), 6)) == expected
    assert generated("uniform", 6)(poisson(0.3, 6), alpha, 10) == expected


def test_means_and_what_is_not_conserved_outside_are_optional():
    found = generated("joint", 2)({(2, 0): 30, (1, 1): 10, (0, 2): 10}, {(2, 0): 70})
    assert found == {(2, 0): 21, (1, 1): 7, (0, 2): 9}
    assert generated("uniform", 2)({2: 1}, Fraction(3, 10)) == {2: Fraction(21, 100)}


@pytest.mark.parametrize(
    ("form", "arguments", "message"),
    [
        ("conserved", ({2: 1, 3: 1}, {2: 1}), r"outside\[3\] is absent"),
        ("conserved", ({2: 1, 3: 1}, {2: -1, 3: 1}), "total variance .* is zero"),
        ("conserved", (poisson(1, 4), poisson(1, 4), 4), "order must be from 1 to 3"),
        ("joint", ({(2, 0): 1}, {(2, 0): 1}), r"inside\[\(1, 1\)\] is absent"),
        ("uniform", ({3: 1}, 0.5), r"chi\[2\] is absent"),
        ("uniform", (poisson(1, 3), 2), "alpha must lie in"),
        ("uniform", (poisson(1, 3), 0.5, 0), "volume must be positive"),
    ],
)
def test_python_refuses_bad_arguments(form, arguments, message):
    with pytest.raises(ValueError, match=message):
        generated(form, 3)(*arguments)


def test_code_shares_subexpressions_and_computes_none_in_vain():
    code = source("joint", 7, "python")
    assert 5 * code.count("*") < source("joint", 7, "text").count("*")
    assert set(re.findall(r"\b(t\d+) =", code)) == set(re.findall(r"\bt\d+\b(?! =)", code))


@pytest.mark.parametrize("language", SUFFIXES)
@pytest.mark.parametrize("form", SIZES)
@pytest.mark.parametrize("order", [1, 3, 6])
def test_programs_agree_with_the_series_method(program, form, language, order):
    size = SIZES[form]
    inside, outside = (
        {n: Fraction(round(8 * x), 8) for n, x in random_cumulants(seed, size, order).items()}
        for seed in (1, 2)
    )
    rows = [(*n, float(inside[n]), float(outside[n])) for n in all_indices(size, order)]
    text = f"{size} 1 {order}\r\n\n" + "\n".join("\t ".join(map(str, row)) for row in rows)
    lines = map(str.split, feed(program(form, language), text).stdout.splitlines())
    found = samexact.Cumulants({tuple(map(int, n)): Fraction(x) for *n, x in lines})
    expected = dict(samexact.correct(inside, outside, method="series"))
    assert dict(found) == (expected if language == "python" else pytest.approx(expected, rel=1e-12))


@pytest.mark.parametrize("language", SUFFIXES)
@pytest.mark.parametrize("form", [*SIZES, "uniform", "inverse"])
def test_programs_pass_samexact_check(program, cli, form, language):
    command = shlex.join(program(form, language))
    cases = ["--case", "*generic*"] if language == "python" else []  # It is slow to start.
    result = cli("check", "--form", form, "--max-order", 6, "--run", command, *cases)
    assert result.exit_code == 0, result.output


@pytest.mark.parametrize("language", SUFFIXES)
@pytest.mark.parametrize(
    ("form", "text", "message"),
    [
        ("conserved", "", "first line must be"),
        ("conserved", "2 1 2\n", "first line must be"),
        ("conserved", "1 1 7\n", "order must be from 1 to 6"),
        ("conserved", "1 1 0\n", "order must be from 1 to 6"),
        ("conserved", "1 1 3\n1 3 7\n3 3 7\n", "cumulant 2 is absent"),
        ("conserved", "1 1 2\n1 3 7\n1 3 7\n", "line 3: this cumulant is given twice"),
        ("conserved", "1 1 2\n1 3 7\n2 3 -3\n", "total variance"),
        *(
            ("conserved", f"1 1 2\n1 3 7\n{line}\n", "line 3: ")
            for line in (
                *("2 3", "2 3 7 1", "3 3 7", "0 3 7", "-1 3 7", "1.5 3 7", "99999999999 3 7"),
                *(f"2 3 {x}" for x in ("nan", "inf", "7x", "1-2", "2*5", "1/0", ".", "1e", "1,5")),
                "2 3 1e999999999",
            )
        ),
        ("joint", "2 1 2\n1 0 3 7\n0 1 3 7\n2 0 3 7\n0 2 3 7\n", "cumulant 1 1 is absent"),
        ("joint", "2 1 2\n2 -1 3 7\n", "line 2: "),
        ("joint", "2 1 2\n2 1 3 7\n", "line 2: "),
    ],
)
def test_programs_refuse_bad_input(program, form, language, text, message):
    result = feed(program(form, language), text)
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr.startswith("error: ")
    assert message in result.stderr


@pytest.mark.parametrize("language", COMPILERS)
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 1 4\n1 1 1\n2 1 1\n3 1e200 1\n4 1 1\n", "cumulant 4 overflows"),
        ("1 1 2\n1 1 1\n2 1e308 1e308\n", "overflows"),
        ("1 1 1\n1 3/7 1\n", "not a finite decimal"),
        (f"1 1 1\n1 1 1{'0' * 9000}\n", "too long"),
    ],
    ids=["overflow", "overflow of the variance", "fraction", "long line"],
)
def test_programs_in_doubles_refuse_what_does_not_fit(program, language, text, message):
    result = feed(program("conserved", language), text)
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr


UNIFORM_CALLERS = {
    "c": """
#include <stdio.h>
int main(void)
{
    double chi[23], ce[23];
    for (int n = 1; n <= 22; n++) chi[n] = 1;
    printf("%d ", samexact_uniform(23, chi, 0.25, 100, ce));
    printf("%d ", samexact_uniform(22, chi, 1.25, 100, ce));
    printf("%d ", samexact_uniform(22, chi, 0.25, 100, ce));
    for (int n = 1; n <= 22; n++) printf("%.17g ", ce[n]);
    chi[2] = 0;
    printf("%d", samexact_uniform(22, chi, 0.25, 100, ce));
}
""",
    "fortran": """
program caller
  use samexact_uniform
  double precision :: chi(22) = 1, ce(22), unused(22)
  integer :: status(4)
  call correct_uniform(22, chi(:21), 0.25d0, 100d0, ce, status(1))
  call correct_uniform(22, chi, 1.25d0, 100d0, ce, status(2))
  call correct_uniform(22, chi, 0.25d0, 100d0, ce, status(3))
  chi(2) = 0
  call correct_uniform(22, chi, 0.25d0, 100d0, unused, status(4))
  print *, status(:3), ce, status(4)
end program caller
""",
}


@pytest.mark.parametrize("language", COMPILERS)
def test_compiled_uniform_function(language, tmp_path):
    text = source("uniform", 22, language)
    assert max(map(len, text.splitlines())) <= 132
    output = feed(build(tmp_path, language, text + UNIFORM_CALLERS[language], "-O0"), "").stdout
    expected = [1, 1, 0, *binomial_cumulants(100, Fraction(1, 4), 22).values(), 2]
    assert list(map(float, output.split())) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("language", COMPILERS)
@pytest.mark.parametrize("form", ["conserved", "joint", "uniform", "inverse"])
def test_the_smallest_functions_compile_without_warnings(form, language, tmp_path):
    build(tmp_path, language, source(form, 2, language), "-c")
    assert (tmp_path / "sam").stat().st_size


AWAY_FROM_SINGULARITIES = st.fractions(0, 1, max_denominator=9).filter(lambda x: 2 * x % 1)


@given(AWAY_FROM_SINGULARITIES, st.integers(1, 50), st.integers(1, 10), st.integers(0, 999))
def test_inverse_python_undoes_the_series_method(alpha, volume, order, seed):
    chi = seeded(seed, 1, order)
    measured = samexact.correct_uniform(chi, alpha, volume, method="series")
    assert generated("inverse", 10)(measured, alpha, volume, order) == chi


@pytest.mark.parametrize("alpha", [1e-12, 0.3, 1 - 2**-40])
def test_the_inverse_keeps_its_digits_in_doubles(alpha):
    measured = {n: float(x) for n, x in binomial_cumulants(30, Fraction(alpha), 6).items()}
    assert generated("inverse", 6)(measured, alpha, 10) == pytest.approx(poisson(3, 6), rel=1e-13)


def test_the_inverse_takes_arrays_and_needs_no_mean():
    found = generated("inverse", 2)({2: np.array([21, 25])}, np.array([0.3, 0.5]), 100)
    assert list(found) == [2]
    assert found[2] == pytest.approx([1, 1])


@pytest.mark.parametrize("kind", [Fraction, float, Decimal, mpmath.mpf, sympy.Float, np.array])
@pytest.mark.parametrize(("alpha", "message"), [(0.0, "0 or 1"), (1.0, "0 or 1"), (0.5, "1/2")])
def test_inverse_python_names_its_singular_acceptances(kind, alpha, message):
    with pytest.raises(ValueError, match=f"at alpha = {message}"):
        generated("inverse", 4)(poisson(1, 4), kind([0.25, alpha] if kind is np.array else alpha))


@pytest.mark.parametrize("language", SUFFIXES)
@pytest.mark.parametrize("form", ["uniform", "inverse"])
@pytest.mark.parametrize(("alpha", "order"), [(0.25, 1), (0.5, 2), (0.25, 6), (0.875, 5)])
def test_programs_of_a_uniform_system(program, form, language, alpha, order):
    chi = {n: Fraction(round(8 * x), 8) for n, x in seeded(4, 1, order).items()} | {2: Fraction(2)}
    chi = {n: chi[n] for n in range(1, order + 1)}
    measured = dict(samexact.correct_uniform(chi, Fraction(alpha), 12, method="series"))
    given, expected = (chi, measured) if form == "uniform" else (measured, chi)
    rows = "".join(f"{n} {Decimal(float(x))}\n" for n, x in reversed(given.items()))
    result = feed(program(form, language), f"1 1 {order}\n\n{alpha} 12\n{rows}")
    found = {int(n): Fraction(x) for n, x in map(str.split, result.stdout.splitlines())}
    assert found == (expected if language == "python" else pytest.approx(expected, rel=1e-11))


@pytest.mark.parametrize("language", SUFFIXES)
@pytest.mark.parametrize(
    ("form", "text", "message"),
    [
        *(
            (form, f"1 1 2\n{text}", message)
            for form in ("uniform", "inverse")
            for text, message in (
                ("", 'expected "alpha volume"'),
                ("0.25\n1 1\n2 1\n", 'line 2: expected "alpha volume"'),
                ("1.25 1\n1 1\n2 1\n", "alpha must lie in [0, 1]"),
                ("0.25 0\n1 1\n2 1\n", "volume must be positive"),
                ("0.25 1\n1 1\n2 1 1\n", 'line 4: expected "n '),
                ("0.25 1\n1 1\n", "cumulant 2 is absent"),
                ("0.25 1\n1 1\n2 0\n", "total variance"),
            )
        ),
        ("uniform", "1 1 2 1\n0.25 1\n1 1\n2 1\n3 1\n4 1\n", "error: "),
        ("inverse", "1 1 2\n0 1\n1 1\n2 1\n", "at alpha = 0 or 1"),
        ("inverse", "1 1 2\n1 1\n1 1\n2 1\n", "at alpha = 0 or 1"),
        ("inverse", "1 1 3\n0.5 1\n1 1\n2 1\n3 0\n", "at alpha = 1/2"),
        ("inverse", "1 1 4\n0.5 1\n1 1\n2 1\n3 0\n4 1\n", "at alpha = 1/2"),
    ],
)
def test_programs_of_a_uniform_system_refuse_bad_input(program, form, language, text, message):
    result = feed(program(form, language), text)
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr


@pytest.mark.parametrize("language", SUFFIXES)
@pytest.mark.parametrize("form", ["uniform", "inverse"])
def test_programs_of_a_uniform_system_decline_several_quantities(program, form, language):
    result = feed(program(form, language), "2 1 1\n0.25 1\n1 0 1\n0 1 1\n")
    assert (result.returncode, result.stdout) == (77, "declined\n")
    assert 'takes only the first line "1 1 order"' in result.stderr


INVERSE_CALLERS = {
    "c": """
#include <stdio.h>
int main(void)
{
    double ce[17] = {0, MEASURED}, chi[17], alphas[] = {-1, 0, 0.5, 1, 0.25};
    for (int i = 0; i < 5; i++) printf("%d ", samexact_inverse(16, ce, alphas[i], 10, chi));
    for (int n = 1; n <= 16; n++) printf("%.17g ", chi[n]);
}
""",
    "fortran": """
program caller
  use samexact_inverse
  double precision :: ce(16) = [MEASURED], chi(16), alphas(5) = [-1d0, 0d0, 0.5d0, 1d0, 0.25d0]
  integer :: status(5), i
  do i = 1, 5
    call uncorrect_uniform(16, ce, alphas(i), 10d0, chi, status(i))
  end do
  print *, status, chi
end program caller
""",
}


@pytest.mark.parametrize("language", COMPILERS)
def test_compiled_inverse_function(language, tmp_path):
    measured = binomial_cumulants(30, Fraction(1, 4), 16).values()
    numbers = ",\n".join(f"{float(x):.17e}" for x in measured)
    if language == "fortran":
        numbers = numbers.replace("e", "d").replace("\n", " &\n")
    text = source("inverse", 16, language) + INVERSE_CALLERS[language].replace("MEASURED", numbers)
    assert max(map(len, text.splitlines())) <= 132
    output = feed(build(tmp_path, language, text, "-O0"), "").stdout
    assert list(map(float, output.split())) == pytest.approx([1, 3, 3, 3, 0] + [3] * 16, rel=1e-4)
