"""Layouts in which the field publishes, through the command line. At α = 0.2, κ₂ = 0.16 χ₂."""

import zipfile
from pathlib import Path

import pytest

from tests.support import rows_of

pytestmark = pytest.mark.filterwarnings("always::samexact.SamexactWarning")

INPUTS = Path(__file__).parent / "inputs"
UNIFORM = ["--alpha", "0.2", "--missing-zero"]


@pytest.mark.parametrize(
    ("name", "options", "variance", "error"),
    [
        ("name-over-T2.dat", [], "0.0128", "0.00096"),
        ("stat-and-sys-in-cell.txt", [], "2", "0.0357771"),  # 0.16 √(0.1² + 0.2²)
        ("hepdata.csv", [], "0.0128", "0.0008"),
        ("hepdata.yaml", [], "0.0128", "0.0016"),
        ("own-names.csv", ["--columns", "T,chi2,error,chi4,error"], "0.0128", "0.00096"),
        ("blanks-shift-columns.dat", ["--columns", "T,chi2,err,chi4,err"], "0.0128", "0.00096"),
        ("blanks-in-headings.dat", ["--columns", "run,chi2B,_"], "0.0128", None),
    ],
)
def test_files_that_are_read_without_a_warning(cli, name, options, variance, error):
    result = cli("correct", INPUTS / name, *UNIFORM, *options, "--format=csv")
    first = rows_of(result)[0]
    assert (first["decimal"], first.get("error")) == (variance, error)
    assert "warning" not in result.stderr


@pytest.mark.parametrize(
    ("name", "heading"),
    [("blanks-shift-columns.dat", "'T in MeV'"), ("blanks-in-headings.dat", "'Re chi2B'")],
)
def test_a_heading_with_blanks_is_named_with_its_cure(cli, name, heading):
    result = cli("correct", INPUTS / name, *UNIFORM)
    assert (result.exit_code, result.stdout) == (2, "")
    assert all(word in result.stderr for word in (heading, "blanks", "--columns"))


def test_a_repeated_letter_is_no_variance(cli):
    path = INPUTS / "repeated-letter.dat"
    result = cli("correct", path, *UNIFORM, "--conserved", "B", "--format=csv")
    (variance,) = (row for row in rows_of(result) if row["B"] == "2")
    assert (variance["chi11ll"], variance["decimal"]) == ("-0.04", "0.0128")
    assert "warning: column 'chi11ll'" in result.stderr


def test_a_row_without_values_is_skipped(cli):
    result = cli("correct", INPUTS / "row-without-values.csv", *UNIFORM, "--format=csv")
    variances = {row["T"]: row["decimal"] for row in rows_of(result) if row["B"] == "2"}
    assert variances == {"150": "0.0128", "160": "0.0192"}
    assert "warning: a problem without values was skipped: line 3" in result.stderr


def test_remarks_are_ignored_with_a_note(cli):
    result = cli("correct", INPUTS / "remarks.csv", "--format=csv")
    assert rows_of(result)[0] == {"n": "2", "exact": "21", "decimal": "21"}
    assert result.stderr == "note: column 'Remarks' holds text, and is ignored\n"


def test_an_asymmetric_error_counts_with_its_mean_size(cli):
    result = cli("correct", "-", *UNIFORM, "--format=csv", stdin="T,chi2\n150,1 +0.3 -0.1\n")
    assert rows_of(result)[0]["error"] == "0.032"
    assert "note: an asymmetric error counts with the mean" in result.stderr


def test_a_spreadsheet_is_to_be_saved_as_csv(cli, tmp_path):
    with zipfile.ZipFile(tmp_path / "book.xlsx", "w") as book:
        book.writestr("xl/workbook.xml", "<workbook/>")
    assert "save the sheet as CSV" in cli("correct", tmp_path / "book.xlsx").stderr


@pytest.mark.parametrize(
    ("text", "options", "warning"),
    [
        ("T,chi_2^B/T^3x,chi4B\n150,1,2\n", UNIFORM, "looks like a cumulant"),
        ("T,chi2B,chi2S,C4\n150,1,2,3\n", UNIFORM, "looks like a cumulant"),
        ("n,in,out\n2,-1,1\n", [], "is negative"),
        ("n,in,out\n(units),,\n2,x1,1\n", [], "skipped as text"),
    ],
)
def test_warnings_come_before_the_error(cli, text, options, warning):
    result = cli("correct", "-", *options, stdin=text)
    first, last = result.stderr.splitlines()
    assert (result.exit_code, first[:8], last[:6]) == (2, "warning:", "error:")
    assert warning in first


def test_errors_before_their_value_are_not_dropped_in_silence(read):
    dataset = read("T,stat +,stat -,chi2\n150,0.003,-0.003,0.08\n")
    assert not dataset.has_errors
    assert any("'stat +'" in warning and "as labels" in warning for warning in dataset.warnings)
