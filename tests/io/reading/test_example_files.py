"""The files in inputs/, through the command line."""

from pathlib import Path

import pytest

INPUTS = Path(__file__).parent / "inputs"
EXPECTED = ["25/2", "3075/382", "-13259841/6967871", "325616513867/1016779607804"]


def exact_column(result):
    assert (result.exit_code, result.stderr) == (0, "")
    return [line.split(",")[1] for line in result.stdout.splitlines()[1:]]


@pytest.mark.parametrize(
    "name",
    ["clean.csv", "spreadsheet.csv", "fortran.dat", "mathematica.tsv", "pasted.txt", "wide.csv"],
)
def test_each_form_gives_the_same_result(cli, name):
    assert exact_column(cli("correct", INPUTS / name, "--format", "csv")) == EXPECTED


def test_standard_input(cli):
    content = (INPUTS / "clean.csv").read_text().encode("utf-16")
    assert exact_column(cli("correct", "-", "--format", "csv", stdin=content)) == EXPECTED


def test_columns_supplies_the_header(cli):
    result = cli("correct", INPUTS / "bad-no-header.dat", "--columns", "n,in,out", "--format=csv")
    assert exact_column(result) == EXPECTED[:3]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("bad-gap.csv", ["order 3", "--missing-zero"]),
        ("bad-twice.csv", ["line 3", "line 4", "order 3"]),
        ("bad-nan.csv", ["line 3, column 'in'"]),
        ("bad-no-variance.csv", ["total variance", "zero"]),
        ("bad-exponent.csv", ["exponent", "limit of 10,000"]),
        ("bad-no-header.dat", ["no header", "--columns"]),
        ("absent.csv", ["absent.csv", "cannot read"]),
        (".", ["cannot read"]),
    ],
)
def test_bad_files_name_the_cause(cli, name, words):
    result = cli("correct", INPUTS / name)
    assert (result.exit_code, result.stdout) == (2, "")
    assert all(word in result.stderr for word in words), result.stderr
