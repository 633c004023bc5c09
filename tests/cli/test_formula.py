import subprocess
import sys

import pytest

FORMATS = ["text", "latex", "mathematica", "python", "c", "fortran"]


def test_the_default_is_the_conserved_form_as_text(cli):
    result = cli("formula")
    assert (result.exit_code, result.stderr) == (0, "")
    assert "\nkappa2_ce = kappa2_in*kappa2_out/(kappa2_in + kappa2_out)\n" in result.stdout
    assert "kappa4_ce" in result.stdout
    assert "kappa5" not in result.stdout


@pytest.mark.parametrize("name", FORMATS)
def test_a_file_gets_what_standard_output_would(cli, tmp_path, name):
    arguments = ["formula", "--form", "joint", "--order", 3, "--format", name]
    assert cli(*arguments, "-o", tmp_path / "formulas").stdout == ""
    text = (tmp_path / "formulas").read_text(encoding="ascii")
    assert text == cli(*arguments).stdout
    assert "to order 3" in text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--order 0", "order must be a whole number of at least 1"),
        ("--order 1 --format c", "code starts at order 2"),
        ("--main", "--main needs one of the formats python, c, fortran"),
        ("--form inverse --order 15", "above the limit of 14"),
        ("--form joint --order 11", "above the limit of 10; --no-limits lifts it"),
        ("--order 1000000000000 --format fortran", "above the limit of 40"),
        ("--form thin", "'thin' is not one of"),
        ("--charges 3", "for other --charges or --observables, take the form split"),
        ("--form joint --observables 2", "take the form split"),
        ("--form inverse --charges 2", "one charge alone"),
        ("--form inverse --finite-size 1", "no finite-size terms"),
        ("--form general --observables 0", "--observables must be a whole number of at least 1"),
        ("--form uniform --charges 0", "--charges must be a whole number of at least 1"),
        ("--finite-size -1", "--finite-size must be a whole number"),
        ("--finite-size 2", "index notation has the first finite-size term only"),
        ("--form general --order 11", "above the limit of 10"),
        ("--form joint --order 17 --format c", "above the limit of 16"),
        ("--form general --charges 99999999999", "number of quantities"),
        ("--finite-size 99999999999 --format c", "above the limit"),
    ],
)
def test_a_refusal_leaves_the_earlier_file(cli, tmp_path, arguments, message):
    (path := tmp_path / "formulas").write_text("earlier")
    for where in ([], ["-o", path]):
        result = cli("formula", *arguments.split(), *where)
        assert (result.exit_code, result.stdout) == (2, "")
        assert message in result.stderr
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


def test_no_limits_lifts_the_limit(cli, monkeypatch):
    monkeypatch.setattr("samexact.codegen.statements.HIGHEST_ORDER", 2)
    arguments = ["formula", "--form", "joint", "--order", 3, "--format", "c"]
    assert cli(*arguments).exit_code == 2
    assert "ce[0][3] = " in cli(*arguments, "--no-limits").stdout


def test_the_command_does_without_sympy():
    command = [sys.executable, "-X", "importtime", "-m", "samexact", "formula", "--format", "latex"]
    imported = subprocess.run(command, check=True, capture_output=True, text=True).stderr
    assert "flint" in imported
    assert "sympy" not in imported
