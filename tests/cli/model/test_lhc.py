import csv
import re
import subprocess
import sys
from fractions import Fraction

import pytest

from samexact.physics import LHCModel


def rows(text):
    return list(csv.DictReader(text.splitlines()))


def corrected(cli, *options):
    model = cli("model", "lhc", *options)
    result = cli(
        *("correct", "-", "--conserved", "B", "--by", "window", "--format", "csv", "--digits", 12),
        stdin=model.stdout,
    )
    assert (model.exit_code, result.exit_code) == (0, 0)
    return {tuple(row.values())[:3]: row["decimal"] for row in rows(result.stdout)}


def test_the_input_is_plain_csv_and_called_a_reconstruction(cli):
    result = cli("model", "lhc", "--window", "0.50,1", "--order", 2, "--sigma", "0.28")
    assert result.stdout.splitlines()[:2] == ["window,B,p,in,out", "0.50,1,0,0,0"]
    assert len(rows(result.stdout)) == 10
    assert re.search("reconstruction.*sigma = 0.28 assumed", result.stderr)


@pytest.mark.parametrize("options", [[], ["--errors"]])
def test_it_pipes_into_correct(cli, options):
    found = corrected(cli, "--window", "1,4.8", *options)
    assert found["1", "6", "0"] == "-65.9364300257"
    assert found["4.8", "0", "6"] == "-101.297716854"
    assert found["1", "2", "1"] == "0"


def test_the_correlated_form_pipes_in_the_same_way(cli, tmp_path):
    options = "--window", "2", "--correlated"
    cli("model", "lhc", *options, "--digits", 12, "--figure", tmp_path / "f.csv")
    baryons, protons = rows((tmp_path / "f.csv").read_text())
    found = corrected(cli, *options)
    assert (found["2", "4", "0"], found["2", "0", "6"]) == (baryons["k4"], protons["k6"])
    assert found["2", "2", "0"] != corrected(cli, "--window", "2")["2", "2", "0"]


def test_every_parameter_acts(cli):
    options = "--dvdy", 96, "--b", 3, "--eta-max", 2, "--w", 1, "--q", "1/4", "--sigma", 0
    result = cli("model", "lhc", "--window", 1, "--order", 2, *options)
    # Per unit of η, 32 w/(1 + w) = 16 baryons have the variance 32 w/(1 + w)³ = 4.
    assert result.stdout.splitlines()[3:] == ["1,2,0,8,24", "1,1,1,2,6", "1,0,2,6.5,19.5"]


def test_errors_bound_the_distance_to_the_truth(cli):
    few, many = (
        rows(cli("model", "lhc", "--window", "3", "--errors", "--digits", digits).stdout)
        for digits in (4, 40)
    )
    for rounded, precise in zip(few, many, strict=True):
        for side in "in", "out":
            distance = abs(Fraction(rounded[side]) - Fraction(precise[side]))
            assert distance <= Fraction(rounded[f"{side}_error"]) <= Fraction("1.1") * distance


def test_ranges_are_exact_and_the_default_spans_the_source(cli):
    def windows(*options):
        result = cli("model", "lhc", "--order", 1, "--sigma", 0, *options)
        return [row["window"] for row in rows(result.stdout)][::2]

    assert windows("--window", "0:0.3:0.1, 1:4/3:1/3") == ["0", "0.1", "0.2", "0.3", "1", "4/3"]
    assert windows("--eta-max", 12) == [str(k) for k in range(1, 25)]


def test_the_numbers_of_the_figure(cli, tmp_path):
    path = tmp_path / "figure.csv"
    options = "--window", "0,1", "--digits", 12, "--events", 1000, "--figure", path
    result = cli("model", "lhc", *options)
    empty, _, baryons, protons = rows(path.read_text())
    assert (baryons["species"], baryons["k2"]) == ("B", "213.928262565")
    assert Fraction(baryons["mean"]) == pytest.approx(8000 * 0.0321856 / 1.0321856, rel=1e-11)
    assert float(protons["k2/mean"]) == pytest.approx(78.4514898935 / float(protons["mean"]))
    assert abs(float(protons["mc_k2"]) - 78.45) < 4 * float(protons["mc_k2_error"]) < 20
    assert (empty["k2"], empty["k4/k2"], empty["mc_k4/k2"]) == ("0", "", "")
    assert protons["input"] == "reconstruction (sigma is assumed)"
    assert "denominator is zero" in result.stderr
    assert "leaves k6/k2 in the noise" in result.stderr


def test_the_picture_names_the_reconstruction_and_the_noise(cli, tmp_path):
    paths = [tmp_path / "a.svg", tmp_path / "b.svg"]
    for path in paths:
        cli("model", "lhc", "--window", "4,1", "--dvdy", 100, "--events", 1000, "--figure", path)
    picture = paths[0].read_text(encoding="utf-8")
    for words in "reconstruction, with σ = 0.3 assumed", "net protons", "(c)", "in the noise":
        assert words in picture
    assert paths[0].read_bytes() == paths[1].read_bytes()


def test_a_picture_with_nothing_to_draw(cli, tmp_path):
    result = cli("model", "lhc", "--window", 0, "--figure", tmp_path / "f.png")
    assert "denominator is zero" in result.stderr
    assert (tmp_path / "f.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--q 1.5", "q is a probability, so it must lie in [0, 1], not 1.5"),
        ("--sigma -1", "sigma must not be negative"),
        ("--w 0", "w must be above 0"),
        ("--window -1", "--window: a width must not be negative"),
        ("--window 1,,2", "--window: '' is not a number"),
        ("--window 1,1.0", "given twice"),
        ("--window 2:1:1", "never leads"),
        ("--window 1:2", "start:stop:step"),
        ("--window 0:1:1e-9", "--no-limits"),
        ("--window 1e9000", "--no-limits"),
        ("--order 0", "the order must be"),
        ("--order 999", "--no-limits"),
        ("--digits 0", "digits must be"),
        ("--digits 100000", "--no-limits"),
        ("--sigma 1e-9000", "--no-limits"),
        ("--events 5000", "need --figure"),
        ("--figure f.png --events 1000000000", "--no-limits"),
        ("--figure f.png --events -1", "at least 1000"),
        ("--figure f.png --finite-size -1", "finite-size terms must be"),
        ("--figure f.png --finite-size 300", "--no-limits"),
        ("--figure f.png --sigma 0 --window 1e400", "too large to draw"),
        ("--figure f.gif", "must end in .png, .pdf, .svg or .csv"),
        ("--figure nowhere/f.csv", "cannot write"),
        ("--figure ./out.csv", "another output"),
    ],
)
def test_bad_options_leave_nothing_behind(cli, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    result = cli("model", "lhc", "--output", "out.csv", *options.split())
    assert (result.exit_code, result.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert message in result.stderr


def test_the_help_gives_the_true_defaults(cli):
    text = " ".join(cli("model", "lhc", "--help").stdout.split())
    assert "reconstruction, in which sigma is assumed" in text
    for name, value in vars(LHCModel()).items():
        shown = re.search(rf"--{name.replace('_', '-')} X .*?\[default: (.*?)\]", text)
        assert Fraction(shown[1]) == value


def test_loading_the_command_imports_nothing_heavy():
    heavy = "{'flint', 'mpmath', 'numpy', 'sympy', 'matplotlib'}"
    code = f"import sys, samexact.cli.model.lhc; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
