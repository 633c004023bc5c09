"""What passes from one command to the next arrives whole, or somebody says that it did not."""

import csv
import io
import json
import os
import subprocess

import pytest
from click.testing import CliRunner
from hypothesis import example, given
from hypothesis import strategies as st

import samexact
from samexact.cli import program
from samexact.io.escaping import for_spreadsheet
from tests.support import SAMEXACT

PIECES = [*"#%!/(*'\",;=+-@|\\ ±aμ15.", "//", "(*", " # ", "nan", "chi2", "1,5"]
LABELS = st.lists(st.sampled_from(PIECES), min_size=1, max_size=5).map("".join).map(str.strip)


def piped(text, *lines):
    for line in lines:
        done = CliRunner().invoke(program, line.split(), text, catch_exceptions=False)
        assert done.exit_code == 0, done.stderr
        text = done.stdout
    return text


def quoted(rows):
    stream = io.StringIO()
    csv.writer(stream, quoting=csv.QUOTE_ALL).writerows(rows)
    return stream.getvalue()


# A label that starts like our escape for spreadsheets is read as one.
@given(st.lists(LABELS.filter(lambda x: x and x[0] != "'"), min_size=1, max_size=3, unique=True))
@example(["#1", "%5", "!c"])
@example(["x;=1+2", "=1+2", "a # b"])
def test_labels_survive_every_pipe(labels):
    chi = quoted([("run", "n", "chi"), *((label, 2, 8) for label in labels)])
    cells = [("run", "charge", "acceptance", "fraction", "k1", "k2")]
    cells = quoted(cells + [(label, 1, "1/2", 1, 8, 8) for label in labels])
    forward = "correct - --by run --alpha 1/4 --format"
    for text, *lines in [
        (chi, f"{forward} json"),
        (chi, f"{forward} csv", "uncorrect - --format json"),
        (chi, f"{forward} json", "uncorrect - --format json"),
        (cells, "model fireball - --by run", "correct - --by run --conserved B --format json"),
    ]:
        rows = json.loads(piped(text, *lines))["rows"]
        # Only in results can the apostrophe be told from a user's own.
        expected = list(map(for_spreadsheet, labels)) if text is cells else labels
        assert list(dict.fromkeys(row["run"] for row in rows)) == expected, lines


def test_keep_chooses_columns_and_their_sequence(cli):
    line = ["correct", "-", "--alpha", "1/2", "--keep", "decimal,t,n", "--format"]
    shown = {
        x: cli(*line, x, stdin="T,chi2\n=1,6\n").stdout for x in ("csv", "json", "latex", "table")
    }
    assert shown["csv"] == "decimal,T,n\n1.5,'=1,2\n"
    assert json.loads(shown["json"])["rows"] == [{"decimal": "1.5", "T": "=1", "n": "2"}]
    assert "$1.5$ & =1 & 2 \\\\" in shown["latex"]
    assert shown["table"].splitlines()[2].split() == ["1.5", "=1", "2"]


@pytest.mark.parametrize(
    ("keep", "message"), [("n,eror", "no column 'eror', only 'n', 'exact'"), ("n,N", "named twice")]
)
def test_keep_refuses(refusal, keep, message):
    assert message in refusal(f"correct --example poisson --keep {keep}")


JOINT = "B,Q,chi\n1,0,1\n0,1,1\n2,0,3\n1,1,1\n0,2,2\n"


@pytest.mark.parametrize(
    ("forward", "back", "warning"),
    [
        ("--participants 9,3", "--conserved B", "made with --participants 9,3; repeat it"),
        ("--participants 9,3", "--conserved B --participants 9,2", "made with --participants"),
        ("--participants 9,3", "--conserved B --participants 9.0,3", None),
        ("", "--conserved B,Q", "made with --conserved B, and are now inverted for B, Q"),
        ("", "--conserved b", None),
    ],
)
def test_uncorrect_heeds_what_json_records(run, forward, back, warning):
    text = piped(JOINT, f"correct - --conserved B --alpha .2 --volume 1e4 --format json {forward}")
    _, messages = run(f"uncorrect --volume 1e4 {back}", text)
    assert (warning in messages) if warning else ("warning" not in messages)


def test_uncorrect_knows_its_own_results_and_finite_size_terms(run):
    own = piped("C2\n4\n", "uncorrect - --alpha .2 --format json")
    assert "inverted a second time" in run("uncorrect", own)[1]
    sized = piped(
        "chi2,chi3,chi4\n1,1,1\n", "correct - --alpha .2 --volume 99 --finite-size 1 --format json"
    )
    assert "hold finite-size terms" in run("uncorrect", sized)[1]


def test_show_passes_on_where_its_values_came_from(run, refusal):
    show = "show - --format json"
    own = piped("C2\n4\n", "uncorrect - --alpha .2 --format json", show, show)
    assert "inverted a second time" in run("uncorrect", own)[1]
    chi = piped("chi1,chi2\n4,4\n", show)
    assert "no effect of conservation" in run("uncorrect --alpha .2", chi)[1]
    per_volume = piped("chi1,chi2\n4,4\n", "correct - --alpha .2 --format json", show)
    for text in (chi, per_volume):
        assert "size of the system" in refusal("show --events 100 --order 1", text)


@pytest.mark.parametrize(
    ("text", "options", "error"),
    [
        ("k1,k2\n10(3),0\n", "--factorial", "0"),  # Poissonian, whatever the mean is.
        ("C1,C2/C1\n10(3),1.0(1)\n", "", "0.1"),
    ],
)
def test_the_json_of_show_keeps_the_correlations_that_it_brings_about(run, text, options, error):
    (row,), _ = run("show --ratio 2/1", piped(text, f"show - --format json {options}"))
    assert (row["exact"], row["error"]) == ("1", error)


@pytest.mark.parametrize(
    "text", ["C5/C1,C4/C2,C6/C2\n3(0),2(1),8(0)\n", "C1,C5,C4/C2,C6/C2\n2(0),6(0),2(1),8(0)\n"]
)
def test_show_gives_ratios_that_nothing_links(run, refusal, text):
    rows, _ = run("show --ratio 5/1 --ratio 4/2 --observable C4/C6+C5/C1", text)
    found = [(row["exact"], row["error"]) for row in rows]
    assert found == [("3", "0"), ("2", "1"), ("13/4", "0.125")]
    for wanted in ("--ratio 2/1", "--observable F(C2)/C2"):
        assert "none links its orders" in refusal(f"show {wanted}", text)
    (problem,) = samexact.read(io.StringIO(text), as_is=True)
    assert problem.ratio("6/4") == (4, 2)


def test_show_gives_no_cumulant_for_a_ratio_that_nothing_links(run):
    rows, messages = run("show", "C1,C4/C2\n3,2\n")
    assert [row["n"] for row in rows] == ["1"]
    assert "the ratio 4/2 is left out" in messages


@pytest.mark.parametrize("start", ["ulimit -f 1; exec > out.csv", "exec >&-"])
def test_a_short_write_is_an_error(start, tmp_path):
    command = [*SAMEXACT, "correct", "--example", "skellam", "--format", "csv"]
    done = subprocess.run(
        ["sh", "-c", f'{start}; exec "$@"', "sh", *command],
        cwd=tmp_path,
        env=os.environ | {"PYTHONUNBUFFERED": "1", "PYTHONDONTWRITEBYTECODE": "1"},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr[:6]) == (2, "error:")


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("chi2,chi3,chi4\n1.0(1),2.0(3),1.0(2)\n", "correct - --alpha 0.20(2)"),
        ("C2,C3,C4\n1.0(1),2.0(3),1.0(2)\n", "uncorrect - --alpha 0.20(2)"),
    ],
)
def test_a_formula_has_one_error_before_and_after_a_pipe(run, text, line):
    formula = "--observable n4*n2/n3^2"
    (direct,), _ = run(f"{line.replace(' - ', ' ')} {formula}", text)
    (later,), messages = run(f"show {formula}", piped(text, f"{line} --format json"))
    assert (later, messages) == (direct, "")


def test_the_errors_come_back_through_json(run):
    forward = "correct - --alpha 0,0.2 --format json"
    text = "chi2,chi3,chi4\n1.0(1),2.0(3),1.0(2)\n"
    rows, _ = run("uncorrect --where alpha=0.2", piped(text, forward))
    assert [row["error"] for row in rows] == ["0.1", "0.3", "0.2"]
    # At α = 0 the ratio is a limit: χ₃/χ₂ = 2 ± √(0.3² + 0.2²).
    rows, _ = run("show --ratio 3/2", piped(text, f"{forward} --ratio 3/2"))
    assert rows[0]["error"] == "0.360555"
    twice = piped(text, "correct - --alpha 0.20(2) --format json")
    assert "count twice" in run("uncorrect", twice)[1]


def test_a_covariance_follows_any_label_but_no_new_names(run):
    text = piped("cut,chi2\n0  5,1.0(1)\n", "correct - --alpha 0.2 --format json")
    for options in ("", "--columns run,alpha,B,exact,decimal,error"):
        (row,), messages = run(f"uncorrect {options}", text)
        assert (row["error"], "as independent" in messages) == ("0.1", bool(options))


def test_a_long_sweep_says_that_its_json_has_no_covariance(monkeypatch):
    monkeypatch.setattr("samexact.cli.inputs._COVARIANCE_MEGABYTES", 0)
    text, line = "chi2,chi3\n1.0(1),2.0(3)\n", "correct - --alpha 0.1,0.2 --format json"
    document = json.loads(piped(text, line))
    assert "covariance" not in document
    assert "is left out" in document["notes"][-1]
    assert len(json.loads(piped(text, f"{line} --no-limits"))["covariance"]) == 2
