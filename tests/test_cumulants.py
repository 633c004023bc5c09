"""Results among the other types of Python's scientific stack."""

import subprocess
import sys
from fractions import Fraction

import numpy
import pandas
import pytest

import samexact
from samexact import Cumulants

FOUND = samexact.correct({4: 30, 2: 30, 3: 30}, {2: 70, 3: 70, 4: 70}, names=["B"])


def test_an_array_holds_the_values_lowest_order_first():
    assert numpy.array(FOUND, dtype=float).tolist() == [21, 8.4, -5.46]
    assert numpy.asarray(FOUND).tolist() == [21, Fraction(42, 5), Fraction(-273, 50)]


def test_to_pandas_and_back():
    assert FOUND.to_pandas().index.name == "B"
    joint = Cumulants({(0, 2): 3, (2, 0): 5, (1, 1): Fraction(1, 3)}, names=("B", "p"))
    series = joint.to_pandas()
    assert (series.index.names, series.loc[1, 1]) == (["B", "p"], Fraction(1, 3))
    assert samexact.correct(series, pandas.Series({2: 5}))[2, 0] == Fraction(5, 2)


@pytest.mark.parametrize("array", [numpy.ones(3), pandas.Series([1.0, 2.0])])
def test_an_array_is_sent_to_the_module_for_arrays(array):
    with pytest.raises(samexact.InputError, match=r"chi\[2\].*samexact.arrays"):
        samexact.correct_uniform({2: array}, 0.5)
    with pytest.raises(samexact.InputError, match=r"alpha.*samexact.arrays"):
        samexact.correct_uniform({2: 1}, array)


def test_only_proved_digits_are_shown():
    found = samexact.correct({2: 1}, {2: 2}, digits=3)
    assert (found.decimal(2), repr(found)) == ("0.667", "Cumulants({2: mpf('0.667')})")
    assert str(found[2]) == "0.666666666666667"
    assert Cumulants({2: "1e-9"}, {2: "1e-3"}).decimal(2) == "0 ± 0.0011"


def test_a_result_larger_than_any_input_can_be_shown():
    found = samexact.correct_uniform({2: "1e9000"}, "1/2", volume="1e9000", digits=3)
    assert repr(found) == "Cumulants({2: mpf('2.50e+17999')})"  # αβVχ₂


def test_the_core_starts_without_heavy_libraries():
    script = (
        "import sys, samexact, samexact.physics, samexact.analysis, samexact.tables;"
        "samexact.correct({2: 30}, {2: 70}); print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert "samexact.physics" in loaded.split()
    assert not {"numpy", "pandas", "scipy", "sympy", "mpmath", "yaml"} & set(loaded.split())


def test_a_notebook_shows_only_the_digits_that_a_radius_leaves():
    shown = Cumulants({2: Fraction(2, 3)}, radii={2: "1e-5"})._repr_html_()
    assert "<td>2/3</td><td>0.6667</td>" in shown


def test_the_public_modules_need_no_import_of_their_own():
    script = "import samexact; print(samexact.physics.poisson(7, 1)[1], samexact.arrays.__name__)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.split() == ["7", "samexact.arrays"]
