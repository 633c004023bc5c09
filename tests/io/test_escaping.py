"""Text stays text, in every form of output."""

import csv
import io
import json

import pytest


@pytest.fixture
def with_label(cli):
    def run(label, *options):
        text = io.StringIO()
        rows = [[f"x{label}", "k2_in", "k2_out"], [label, 1, 1], ["other", 1, 2]]
        csv.writer(text).writerows(rows)
        result = cli("correct", "-", *options, stdin=text.getvalue())
        assert result.exit_code == 0, result.stderr
        return result.stdout

    return run


@pytest.mark.parametrize("label", ["=1+2", "+SUM(A1)", "-2+3", "@cmd", "-1e3*A1"])
def test_no_formula_in_csv(with_label, label):
    assert with_label(label, "--format", "csv").split("\n")[1].startswith(f"'{label},")


@pytest.mark.parametrize("label", ["-1.5", "+2", "-1e-3", "-3/4", "-.5", "0-5%"])
def test_a_negative_number_stays_a_number(with_label, label):
    assert with_label(label, "--format", "csv").split("\n")[1].startswith(f"{label},")


@pytest.mark.parametrize("label", ["a;=1+2", "a,=1+2", 'a";=1+2', 'say "a"'])
def test_no_separator_splits_a_label_in_csv(with_label, label):
    text = with_label(label, "--format", "csv")
    header, first, _ = csv.reader(io.StringIO(text))
    assert (header[0], first) == (f"x{label}", [label, "2", "1/2", "0.5"])
    for cells in csv.reader(io.StringIO(text), delimiter=";"):
        assert len(cells) == 1


def test_no_command_in_latex(with_label):
    line = with_label(r"[\input{x}&$_^%~", "--format", "latex").split("\n")[4]
    escaped = r"{[}\textbackslash{}input\{x\}\&\$\_\textasciicircum{}\%\textasciitilde{} & 2"
    assert line.startswith(escaped)


def test_greek_letters_become_latex(with_label):
    assert r"\ensuremath{\mu}\ensuremath{\Lambda} & 2" in with_label("μΛ", "--format", "latex")


def test_no_markup_in_the_terminal(with_label):
    assert "[bold]a:smile:\\u202eb" in with_label("[bold]a:smile:\u202eb")


def test_no_escape_sequence_in_a_message(cli):
    assert "\x1b" not in cli("correct", "no\x1b[31mfile").stderr


def test_json_has_labels_as_typed(with_label):
    label = '=a"\\{'
    assert json.loads(with_label(label, "--format", "json"))["rows"][0][f"x{label}"] == label


def test_no_mathematics_in_a_plot(with_label, tmp_path):
    with_label(r"$\nosuch{$", "--plot", tmp_path / "plot.svg")
    assert "nosuch" in (tmp_path / "plot.svg").read_text()
