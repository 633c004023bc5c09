"""Whether a file holds the input of `correct` or measurements, and how a label is found."""

import io

import pytest

from samexact.errors import InputError
from samexact.io.dataset import find_label
from samexact.io.reading import read_dataset


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("n,in,out\n2,3,4\n", ("in", "out")),
        ("chi2,C2\n1,2\n", ("chi",)),
        ("k20pB,k11pB,k02pB\n3,1,2\n", ("kappa",)),
        ("C2,C4\n1,2\n", ("ce",)),
        ("k2,k4\n1,2\n", ("ce",)),
        ("k2,k2_out\n1,2\n", ("ce", "out")),
    ],
)
def test_the_header_decides_even_in_a_stream(text, columns):
    assert read_dataset(io.StringIO(text), measured=None).value_columns == columns


@pytest.mark.parametrize(
    ("text", "measured", "message"),
    [
        ("C2\nx1\n", None, "^mine: line 2, column 'C2'"),
        ("chi2\nx1\n", None, "^mine: line 2, column 'chi2'"),
        ("a,b\n1,2\n", None, "expected both in and out"),
        ("a,b\n1,2\n", True, "C4,error'`$"),
        ("C2\n1\n", False, "looks like a file for `samexact uncorrect` or"),
        ("chi2\n", True, "looks like a file for `samexact correct`$"),
        ("Npart,κ\n300,0.05\n", True, "C4,error'`$"),
        ("Npart,κ\n33.5,0.05\n", True, "C4,error'`$"),
        ('{"Npart": 300, "κ": 0.05}', True, "names a cumulant, only 'Npart', 'κ'.*C4,error'`$"),
        ("p,B,κ\n2,0,3\n0,2,3\n", True, "looks like a file for `samexact correct`$"),
        ("charge,acceptance,fraction,k2\n1,1,1,1\n", False, "^mine: this is a table of cells"),
    ],
)
def test_the_error_is_that_of_the_right_reading(read, text, measured, message):
    with pytest.raises(InputError, match=message):
        read(text, measured=measured, name="mine")


@pytest.mark.parametrize(
    ("names", "wanted"),
    [
        (["t", "T"], "T"),
        (["muB", "T[MeV]"], "t"),
        (["muB", "T"], "T[MeV]"),
        (["muB", "T / MeV"], "T (GeV)"),
        (["T/Tc", "T [MeV]"], "t"),
        (["t[fm]", "T[MeV]"], "T"),
        (["muB[MeV]", "muB/T (scaled)"], "muB/T"),
        (["T", "$\\alpha$"], "α"),
    ],
)
def test_a_label_is_found_without_its_case_or_unit(names, wanted):
    assert find_label(names, wanted) == 1


def test_a_label_that_is_absent_or_ambiguous_is_refused():
    with pytest.raises(InputError, match="no label 'mu', only 'T', 'muB'"):
        find_label(["T", "muB"], "mu")
    with pytest.raises(InputError, match="more than one label"):
        find_label(["T[MeV]", "T[GeV]"], "T")
