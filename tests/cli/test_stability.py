import csv
import io
import math
import subprocess

import pytest

from tests.support import require_program, rows_of

HALF = "n,in,out\n1,5,5\n2,5,5\n3,5,5\n4,5,5\n"


def test_its_csv_adds_to_that_of_correct(cli):
    plain, more = (cli(c, "-", "--format", "csv", stdin=HALF) for c in ("correct", "stability"))
    assert more.stdout.split()[0] == "n,exact,decimal,condition,paper_double,partitions_double"
    assert [line.rsplit(",", 3)[0] for line in more.stdout.split()] == plain.stdout.split()
    assert more.stdout.split()[3] == "3,0,0,zero,zero,zero"


def test_precisions_and_wanted_digits(cli):
    options = "--order 20 --precision single,200 --want 10 --format csv"
    result = cli("stability", "--example", "skellam", *options.split())
    last = list(csv.DictReader(io.StringIO(result.stdout)))[-1]
    assert last["paper_single"] == "overflow"
    assert 40 < float(last["paper_200"]) < float(last["partitions_200"]) <= 60.2
    assert 34 <= int(last["partitions_bits_needed"]) < 53 < int(last["paper_bits_needed"])


def test_a_singular_route_is_a_word(cli):
    text = "B,p,chi\n2,0,3\n1,1,1\n0,2,2\n"
    result = cli("stability", "-", "--alpha", "1", "--conserved", "B", stdin=text)
    assert (result.exit_code, result.stdout.split()[-2]) == (0, "singular")


@pytest.mark.parametrize(
    "options",
    ["--precision half", "--precision 1", "--want 0", "--summary 0", "--summary 6 --want 6"],
)
def test_bad_options(cli, options):
    result = cli("stability", "-", *options.split(), stdin=HALF)
    assert (result.exit_code, result.stdout) == (2, "")
    assert options.split()[0] in result.stderr


def poisson_chi(order):
    return "n,chi\n" + "".join(f"{n},1\n" for n in range(1, order + 1))


def test_the_singularity_adds_columns_and_a_picture(cli, tmp_path):
    options = ["stability", "-", "--alpha", "0,0.2", "--digits", 7, "--format", "csv"]
    plain = cli(*options, stdin=poisson_chi(30))
    result = cli(*options, "--singularity", "--plot", tmp_path / "t.svg", stdin=poisson_chi(30))
    assert [line.rsplit(",", 4)[0] for line in result.stdout.split()] == plain.stdout.split()
    (row,) = (row for row in csv.DictReader(io.StringIO(result.stdout)) if row["t0_real"])
    assert (row["alpha"], row["n"]) == ("0.2", "30")
    found = complex(float(row["t0_real"]), float(row["t0_imag"]))
    assert abs(found - complex(math.log(4), math.pi)) <= float(row["t0_uncertainty"]) < 1e-4
    assert float(row["predicted"]) == pytest.approx(float(row["decimal"]), rel=5e-3)
    assert "alpha=0: every cumulant above order 2 is zero" in result.stderr
    assert "exact (dots) and predicted (lines)" in (tmp_path / "t.svg").read_text()


def test_each_quantity_has_its_own_singularity(cli):
    # Every fourth baryon is a proton, so protons are binomial with p = α/4: t₀ = ln 7 + iπ.
    pairs = [(n - m, m) for n in range(1, 21) for m in range(n + 1)]
    text = "B,p,chi\n" + "".join(f"{n},{m},{1 if m else 4}\n" for n, m in pairs)
    options = "--conserved B --alpha 0.5 --singularity --format csv"
    result = cli("stability", "-", *options.split(), stdin=text)
    (row,) = (row for row in csv.DictReader(io.StringIO(result.stdout)) if row["t0_real"])
    assert (row["B"], row["p"]) == ("0", "20")
    found = complex(float(row["t0_real"]), float(row["t0_imag"]))
    assert abs(found - complex(math.log(7), math.pi)) <= float(row["t0_uncertainty"])
    assert "B: a series of order 20 is too short" in result.stderr


@pytest.mark.parametrize("order", [1, 6])
def test_a_short_series_gets_a_note_and_empty_cells(cli, tmp_path, order):
    options = ["--alpha", "0.2", "--singularity", "--format", "csv", "--plot", tmp_path / "t.png"]
    result = cli("stability", "-", *options, stdin=poisson_chi(order))
    assert result.exit_code == 0
    assert result.stdout.endswith(",,,,\n")
    assert f"order {order} is too short" in result.stderr


def test_the_summary_gives_the_first_row_with_too_few_digits(cli):
    options = ["stability", "-", "--alpha", "0.02,0.5", "--format", "csv"]
    precisions = ["--precision", "double,long-double,quadruple"]
    rows = rows_of(cli(*options, *precisions, stdin=poisson_chi(24)))
    summary = rows_of(cli(*options, "--summary", 12, stdin=poisson_chi(24)))
    assert list(summary[0]) == ["alpha", "recursion", "double", "long_double", "quadruple"]
    assert len(summary) == 4
    for line in summary:
        for name in ("double", "long_double", "quadruple"):
            kept = {
                x["n"]: x[f"{line['recursion']}_{name}"]
                for x in rows
                if x["alpha"] == line["alpha"]
            }
            failing = (n for n, digits in kept.items() if digits != "zero" and float(digits) < 12)
            assert line[name] == next(failing, ">24")
    assert summary[0]["double"].isdigit()


def test_the_summary_names_a_cause_other_than_rounding(cli):
    options = "--summary 3 --precision single,float128 --format csv"
    result = cli("stability", "-", *options.split(), stdin="n,in,out\n2,1,3\n3,1e40,1\n")
    assert result.stdout.split("\n")[2] == "partitions,3 (overflow),>3"
    assert "float128 is read as quadruple" in result.stderr
    assert "too small" not in result.stderr


def test_its_latex_has_headings_in_words_and_compiles(cli, tmp_path):
    options = ["stability", "--example", "skellam", "--order", 4, "--format", "latex"]
    summary = cli(*options, "--summary", 6).stdout
    rows = cli(*options, "--precision", "extended,80", "--want", 9, "--singularity").stdout
    assert r"\multicolumn{3}{c}{First order with fewer than 6 digits}" in summary
    assert "Recursion & double & long double & quadruple" in summary
    assert r"{c}{Digits, long double} & \multicolumn{2}{c}{Digits, 80 bits}" in rows
    assert r"\_" not in summary + rows
    require_program("pdflatex")
    page = rf"\documentclass{{article}}\begin{{document}}{summary}{rows}\end{{document}}"
    (tmp_path / "page.tex").write_text(page)
    command = ["pdflatex", "-halt-on-error", "-draftmode", "page.tex"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)


def test_the_picture_names_each_precision(cli, tmp_path):
    picture = tmp_path / "digits.svg"
    cli("stability", "-", "--precision", "long-double,80", "--plot", picture, stdin=HALF)
    assert all(
        name in picture.read_text() for name in ("paper, long double", "partitions, 80 bits")
    )
