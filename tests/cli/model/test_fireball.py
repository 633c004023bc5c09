import csv
import random
from fractions import Fraction

import pytest

from samexact import limits
from samexact.io import streaming
from tests.support import rows_of

HEADER = "cell,charge,acceptance,fraction,k1,k2\n"
TWO_CELLS = HEADER + "1,1,0.25,0.5,80,64\n2,-1,0.25,0.5,16,16\n"


def random_rows(count):
    source = random.Random(1)
    return [
        [str(n), source.choice(["1", "-1"]), *(f"{source.random():.4f}" for _ in range(4))]
        for n in range(1, count + 1)
    ]


ROWS = random_rows(60)
MANY_CELLS = HEADER + "".join(",".join(row) + "\n" for row in ROWS)


def by_hand(rows):
    """The mean and the variance of the observed net number."""
    cells = [map(Fraction, row[1:]) for row in rows]
    terms = [(b * p * q * k1, p * q * k1 + (p * q) ** 2 * (k2 - k1)) for b, p, q, k1, k2 in cells]
    return list(map(sum, zip(*terms, strict=True)))


def observed(result):
    return [Fraction(row["in"]) for row in rows_of(result) if row["B"] == "0"]


@pytest.fixture
def fireball(cli, monkeypatch):
    """With pieces so small that 60 rows take many, and that they end anywhere in a line."""
    monkeypatch.setattr(streaming, "CHUNK_BYTES", 211)
    return lambda text, *options: cli("model", "fireball", "-", *options, stdin=text)


def test_the_split_form_is_exact(fireball):
    result = fireball(TWO_CELLS)
    assert result.stderr == ""
    assert result.stdout.split() == [
        *("B,p,in,out", "1,0,16,48", "0,1,8,24"),
        *("2,0,23,63", "1,1,11.5,31.5", "0,2,11.75,33.75"),
    ]


def test_the_general_form_goes_through_correct(fireball, cli):
    cells = fireball(HEADER + "1,1,1/3,1,90,60\n", "--correlated").stdout
    assert cells.startswith("Bin,p,B,kappa\n")
    rows = cli("correct", "-", "--conserved", "B", "--format", "csv", stdin=cells).stdout
    assert "0,2,20,20" in rows.split()  # The binomial variance, 90 · 1/3 · 2/3.


def test_options(fireball):
    assert observed(fireball(TWO_CELLS, "--observe", "antiparticles")) == [2, 2]
    assert observed(fireball(TWO_CELLS, "--order", 1)) == [8]
    assert fireball(TWO_CELLS, "--digits", 2).stdout.endswith("0,2,12,34\n")
    bare = MANY_CELLS.removeprefix(HEADER)
    assert observed(fireball(bare, "--columns", "_" + HEADER[4:-1])) == by_hand(ROWS)


def test_cells_with_a_volume(fireball):
    text = "x volume alpha chi2B chi11BQ chi2Q\n0 10 1/3 1 2 3\n1 20 0 1 0 1\n"
    expected = ["B,Q,in,out", "2,0,10/3,80/3", "1,1,20/3,40/3", "0,2,10,40"]
    assert fireball(text).stdout.split() == expected
    assert fireball("volume,alpha,chi2\n10,0.2,3\n").stdout == "n,in,out\n2,6,24\n"


def test_labels_keep_problems_apart_and_survive_the_pipe(fireball, cli):
    labels = ["#1", "a, b", "two\nlines"]
    text = "run," + HEADER
    text += "".join(f'"{labels[n % 3]}",{",".join(row)}\n' for n, row in enumerate(ROWS))
    result = fireball(text, "--by", "run")
    assert observed(result) == [x for n in range(3) for x in by_hand(ROWS[n::3])]
    options = "--conserved", "B", "--by", "run", "--format", "csv"
    corrected = cli("correct", "-", *options, stdin=result.stdout).stdout.splitlines()
    assert {row["run"] for row in csv.DictReader(corrected)} == {"#1", "a, b", "two lines"}


FORMS = {
    "plain": lambda text: text,
    "tabs": lambda text: text.replace(",", "\t"),
    "blanks": lambda text: "# " + text.replace(",", "   "),
    "padded": lambda text: text.replace(",", " , "),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "declared": lambda text: "sep=:\n" + text.replace(",", ":"),
    "CR LF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "UTF-8 mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.replace("-", "−").encode("utf-32"),
    "Windows": lambda text: ("Größe der Zellen\n" + text).encode("cp1252"),
    "Fortran": lambda text: text.replace("\n", "D+00\n").replace("k2D+00", "k2"),
    "comments": lambda text: text.replace("\n3", "\n# 1,1,1,1,1,1\n\n3"),
    "joined files": lambda text: text.replace("\n31,", f"\n{HEADER}31,"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_file_gives_the_same_sums_across_pieces(fireball, form):
    result = fireball(FORMS[form](MANY_CELLS))
    assert observed(result) == by_hand(ROWS)
    assert result.stderr == ""


def test_a_decimal_comma_at_the_start_holds_for_the_whole_file(fireball):
    text = (HEADER + "1,1,0;5,1,2,2\n" + "1,1,1,1,1.000,1.000\n" * 50).replace(",", "\t")
    result = fireball(text.replace(";", ","))
    assert result.exit_code == 2
    assert "is ambiguous" in result.stderr


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("late", ["1.002,5", "0,5", "1.000.000"])
def test_a_late_decimal_comma_does_not_leave_earlier_points_as_they_were(
    fireball, shipped, late, jobs
):
    def file(early):
        rows = [early] * 60 + ["1"] * 60 + [late] + ["1"] * 60
        return "volume\talpha\tchi2\n" + "".join(f"{volume}\t1\t1\n" for volume in rows)

    result = fireball(file("1.500"), "--jobs", jobs)
    assert (result.exit_code, result.stdout) == (2, "")
    assert "decimal points (line 2) and decimal commas (line 122)" in result.stderr
    total = 60 * 1500 + 120 + Fraction(late.replace(".", "").replace(",", "."))
    assert Fraction(rows_of(fireball(file("1500")))[0]["in"]) == total


def test_the_line_of_the_decimal_comma_is_named_among_points(fireball):
    text = "volume\talpha\tchi2\n" + "1.500\t1\t1\n" * 100 + "1.002,5\t1\t1\n"
    assert "decimal points (line 2) and decimal commas (line 102)" in fireball(text).stderr


def test_a_character_across_the_end_of_the_first_piece_stays_whole(fireball):
    for pad in range(4):
        label = "x" * pad + "χ€" * 60
        result = fireball(f"run,volume,alpha,chi2\n{label},1,1,1\n".encode(), "--by", "run")
        assert rows_of(result)[0]["run"] == label


def test_an_encoding_can_be_named(fireball):
    text = "run,volume,alpha,chi2\nПи,1,1,1\n".encode("cp1251")
    assert rows_of(fireball(text, "--by", "run", "--encoding", "cp1251"))[0]["run"] == "Пи"
    assert fireball(text, "--encoding", "runes").exit_code == 2


def test_a_code_page_may_first_show_late_in_the_file(fireball):
    text = "run,volume,alpha,chi2\n" + "a,1,1,1\n" * 50 + "ä,2,1,1\nö,3,1,1\n"
    rows = rows_of(fireball(text.encode("cp1252"), "--by", "run"))
    assert {row["run"]: row["in"] for row in rows} == {"a": "50", "ä": "2", "ö": "3"}


def test_several_windows_are_not_summed_without_a_word(fireball):
    rows = [f"7.7,{y},{','.join(row)}\n" for y in ("0.1", "0.5") for row in ROWS]
    text = "energy,rapidity," + HEADER + "".join(rows)
    result = fireball(text, "--by", "energy")
    assert "several windows are summed to one fireball; --by energy,rapidity keeps" in result.stderr
    assert observed(result) == [2 * x for x in by_hand(ROWS)]
    result = fireball(text, "--by", "rapidity")
    assert (observed(result), result.stderr) == (2 * by_hand(ROWS), "")


def test_pieces_can_go_to_other_processes(fireball, shipped):
    assert observed(fireball(MANY_CELLS, "--jobs", 2)) == by_hand(ROWS)
    assert shipped.count(2) > 5


def test_the_limit_on_other_files_does_not_bind(fireball, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", len(MANY_CELLS) // 4)
    assert observed(fireball(MANY_CELLS)) == by_hand(ROWS)
    assert "bytes in line 62" in fireball(MANY_CELLS + "1" * 1000).stderr


@pytest.mark.parametrize(
    ("last", "message"),
    [
        ("61,1,1.5,1,1,1\n", "line 62 (cell 61), column 'acceptance': a probability must lie in"),
        ("61,1,1,-1/2,1,1\n", "line 62 (cell 61), column 'fraction': a probability must lie in"),
        ("61,1,1,1,nan,1\n", "line 62 (cell 61), column 'k1': 'nan' is not a finite number"),
        ("61,1,1,1,1,\n", "line 62 (cell 61), column 'k2': the value is missing"),
        ("61,1,0.2", "line 62 has 3 cells for 6 columns; is the line cut off?"),
        ("61,1,1,1,1,1,1\n62,1,1,1,1\n", "line 62 has 7 cells for 6 columns"),
        ('61,1,"0,5",1,1,1\n', "both decimal points"),
        ("61,1,1,1,1,1e99999\n", "line 62 (cell 61), column 'k2': the size of the exponent"),
        ("61,1,1,\0,1,1\n", "line 62 holds a zero byte"),
        ("cell,charge,fraction,acceptance,k1,k2\n", "line 62"),
        ("# cell,charge,fraction,acceptance,k1,k2\n", "line 62 is a second header"),
    ],
)
def test_a_fault_late_in_the_file_is_named_and_nothing_is_written(fireball, last, message):
    result = fireball(MANY_CELLS + last)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


@pytest.mark.parametrize(
    ("last", "message"),
    [
        ("61,1,0,1,1,1.2", "line 62 has no line end, so the file may be cut off"),
        ("61,1,0,1,1.0(2),1\n", "errors are left out of the sums, as at line 62"),
        ("The end\n", "line 62 was skipped as text"),
    ],
)
def test_doubts_are_warnings(fireball, last, message):
    result = fireball(MANY_CELLS + last)
    assert observed(result) == by_hand(ROWS)
    assert message in result.stderr


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", [], "the file is empty"),
        (HEADER, [], "no rows below the header"),
        ("1,2,3\n", [], "no header names the columns"),
        ("charge,acceptance,k1\n1,1,1\n", [], "no column 'fraction'"),
        (TWO_CELLS, ["--order", 3], "no column k3"),
        (TWO_CELLS, ["--digits", 0], "--digits"),
        (TWO_CELLS, ["--by", "T"], "no column 'T'"),
        (TWO_CELLS.replace("cell", "p"), ["--by", "p"], "name 'p' would pass for"),
        ("volume,alpha,chi2\n1,1,1\n", ["--correlated"], "--correlated is for cells with an"),
    ],
)
def test_bad_tables_are_refused(fireball, text, options, message):
    result = fireball(text, *options)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_files(cli, tmp_path):
    cells, output = tmp_path / "cells.csv", tmp_path / "sums.csv"
    assert "cannot read it" in cli("model", "fireball", cells).stderr
    cells.write_text(TWO_CELLS)
    assert "would be lost" in cli("model", "fireball", cells, "-o", cells).stderr
    assert cli("model", "fireball", cells, "-o", output).stdout == ""
    assert output.read_text() == cli("model", "fireball", cells).stdout


def test_protons_and_antiprotons_jointly(fireball, cli):
    options = "--observe", "particles,antiparticles"
    assert "0,1,0,10,30" in fireball(TWO_CELLS, *options).stdout.split()
    # Poissonian baryons at a fixed total are a binomial number, and no antiproton is among them.
    cells = fireball(HEADER + "1,1,1/3,1/2,90,90\n", "--correlated", *options).stdout
    assert cells.startswith("Bin,p,pbar,B,kappa\n")
    rows = rows_of(cli("correct", "-", "--conserved", "B", "--format", "csv", stdin=cells))
    second = {(x["p"], x["pbar"]): x["exact"] for x in rows if x["Bin"] == "0"}
    assert (second["2", "0"], second["1", "1"], second["0", "2"]) == ("25/2", "0", "0")


SOURCES = "B,S,K,mean\n0,1,1,0.4\n0,1,0,1.1\n1,-1,0,1.5\n"


def kappas(result, *columns):
    return {"".join(row[x] for x in columns): Fraction(row["kappa"]) for row in rows_of(result)}


def test_a_table_of_sources_gives_joint_cumulants_to_order_4(fireball, cli):
    result = fireball(SOURCES)
    found = kappas(result, "B", "S", "K")
    assert (len(found), result.stderr) == (34, "")
    assert [10 * found[x] for x in ("010", "020", "130", "013", "101")] == [0, 30, -15, 4, 0]
    # At B = 1.5 and S = 0, each of the 1.5 strange mesons is a K with the chance 4/15.
    options = "--conserved", "B,S", "--format", "csv"
    variance = rows_of(cli("correct", "-", *options, stdin=result.stdout))[1]["exact"]
    assert Fraction(variance) == Fraction(3, 2) * Fraction(4, 15) * Fraction(11, 15)


@pytest.mark.parametrize("jobs", [1, 2])
def test_sources_are_merged_and_kept_apart_by_labels(fireball, shipped, jobs):
    rows = [f"{e},{run},{b},0.25\n" for e in (7.7, 39) for run in "ab" for b in [1, -2] * 40]
    text = "energy,run,B,Mean\n" + "".join(rows) + "39.0,c,1,0\n"
    found = kappas(
        fireball(text, "--by", "run", "--order", 2, "--jobs", jobs), "energy", "run", "B"
    )
    sums = {"1": -10, "2": 50}
    expected = {e + run + n: sums[n] for e in ("7.7", "39") for run in "ab" for n in sums}
    assert found == expected | {"39c1": 0, "39c2": 0}


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (SOURCES + "0,0,0,1\n" * 99 + "1,0,0,-1\n", [], "line 104, column 'mean': a mean must not"),
        (SOURCES + "1,x,0,1\n", [], "line 5, column 'S': 'x' is not a number"),
        (SOURCES, ["--observe", "particles"], "--observe is for cells with an acceptance"),
        (SOURCES, ["--order", 0], "at least 1"),
        (SOURCES.replace("K", "B"), [], "more than one column is called 'B'"),
        (SOURCES.replace("K", "in"), [], "the name 'in' would pass for a column of the result"),
        ("energy,mean\n7.7,1\n", [], "no column of a quantity"),
        ("charge,acceptance,mean\n1,1,1\n", [], "no column 'fraction'"),
    ],
)
def test_bad_sources_are_refused(fireball, text, options, message):
    result = fireball(text, *options)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
