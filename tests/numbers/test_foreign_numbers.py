"""Numbers and settings of other libraries that once gave a wrong result or a traceback."""

from fractions import Fraction

import gmpy2
import numpy
import pandas
import pytest
import sympy

import samexact
from samexact import InputError, physics
from samexact.analysis import Study
from samexact.partitions import partial_bell


@pytest.mark.parametrize("mode", [gmpy2.RoundDown, gmpy2.RoundUp, gmpy2.RoundToZero])
def test_no_result_depends_on_the_callers_rounding_mode(mode):
    sides = {2: Fraction(7, 10), 3: Fraction(1, 3)}, {2: Fraction(93, 10), 3: Fraction(1, 7)}
    kept = Study(*sides).digits_kept(), Study(*sides).digits_kept(precision=20)
    with gmpy2.context(round=mode, precision=5):
        root = samexact.correct({2: sympy.sqrt(2)}, {2: sympy.sqrt(2)}, digits=6)
        third = samexact.correct({2: 1}, {2: "1/2"}, digits=4)
        assert (root.decimal(2), third.decimal(2)) == ("0.707107", "0.3333")
        assert (Study(*sides).digits_kept(), Study(*sides).digits_kept(precision=20)) == kept


@pytest.mark.parametrize("kind", [numpy.int64, gmpy2.mpq, gmpy2.mpz])
def test_a_fraction_with_foreign_parts(kind):
    thirty = Fraction(kind(30))
    assert samexact.correct({2: thirty}, {2: 70})[2] == Study({2: thirty}, {2: 70}).values[2] == 21
    assert samexact.correct_uniform({2: 100}, thirty / 100)[2] == 21
    assert physics.binomial(100, thirty / 100, 2)[2] == 21
    assert partial_bell(2, 2, [thirty]) == 900
    assert physics.lhc_input(1, 1, model=physics.LHCModel(dvdy=thirty, sigma=0))[0][1, 0] == 0
    assert "Fraction(30, 1)" in repr(samexact.Cumulants({2: thirty}))


def test_a_users_function_is_not_taken_for_its_namesake():
    with pytest.raises(InputError, match="cannot prove digits of zeta"):
        samexact.correct({2: sympy.Function("zeta")(2)}, {2: 1}, digits=10)


def test_floats_beside_symbols_are_read_as_plain_floats_are():
    x = sympy.Symbol("x")
    found = samexact.correct({2: 1, 3: x * (0.1 + 0.2)}, {2: 1, 3: x * 0.3})[3]
    assert found == x * sympy.Rational(4, 10**17) / 8


@pytest.mark.parametrize("value", [numpy.timedelta64(3), numpy.timedelta64(3, "s"), numpy.True_])
def test_what_only_claims_to_be_an_integer(value):
    with pytest.raises(InputError, match="not a real number"):
        samexact.correct({2: value}, {2: 1})


@pytest.mark.parametrize(
    ("kind", "text"), [(numpy.float64, "0.1234567890123456"), (numpy.float32, "0.12345679")]
)
def test_no_result_depends_on_numpys_print_options(kind, text):
    with numpy.printoptions(legacy="1.13", precision=3):
        assert samexact.correct({1: kind(text), 2: 1}, {2: 1})[1] == Fraction(text)
        assert numpy.get_printoptions()["legacy"] == "1.13"


def test_no_table_depends_on_numpys_print_options():
    column = numpy.array([0.1234567890123456, 1])
    frame = pandas.DataFrame({"n": [1, 2], "in": column, "out": column})
    with numpy.printoptions(legacy="1.13"):
        assert samexact.read(frame)[0].correct()[1] == Fraction("0.1234567890123456")
        sources = physics.sum_sources({"B": [1], "mean": [column[0]]}, order=1)
        assert sources[1] == Fraction("0.1234567890123456")
