import json
from decimal import Context, Decimal
from fractions import Fraction

import pytest

from samexact.examples import EXAMPLES
from tests.support import ROOT, binomial_cumulants, rows_of

LATTICE = "T,chi2,error,chi4,error\n150,0.08,0.01,0.07,0.02\n160,0.13,0.01,0.08,0.02\n"
POISSON = "n,in,out\n2,30,70\n3,30,70\n4,30,70\n"


@pytest.fixture
def rows(cli):
    def run(text, *options):
        return rows_of(cli("correct", "-", "--format", "csv", *options, stdin=text))

    return run


def test_csv(cli):
    result = cli("correct", "-", "--format", "csv", stdin=POISSON)
    assert result.stdout == "n,exact,decimal\n2,21,21\n3,42/5,8.4\n4,-273/50,-5.46\n"
    assert (result.exit_code, result.stderr) == (0, "")


@pytest.mark.parametrize("method", ["partitions", "paper", "series", "listed"])
def test_the_poisson_example_is_binomial(rows, method):
    order = 8 if method == "listed" else 12
    text = (ROOT / "samexact/examples/poisson.csv").read_text()
    found = rows(text, "--method", method, "--order", order)
    exact = {int(row["n"]): Fraction(row["exact"]) for row in found}
    assert exact == binomial_cumulants(100, "3/10", order)


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_gives_a_table_that_fits_the_screen(cli, name):
    result = cli("correct", "--example", name)
    assert (result.exit_code, "warning" in result.stderr) == (0, False)
    assert 15 < max(map(len, result.stdout.splitlines())) <= 100


def test_long_fractions_are_left_to_csv(cli):
    table = cli("correct", "--example", "skellam")
    exact = cli("correct", "--example", "skellam", "--format", "csv").stdout.split()[-1].split(",")
    assert f"({sum(map(str.isdigit, exact[1]))} digits)" in table.stdout
    assert "--format csv" in table.stderr


def test_ratios_and_their_errors_against_the_closed_form(rows):
    """κ₄/κ₂ = (1 − 3αβ) χ₄/χ₂ when χ₃ = 0."""
    found = rows(LATTICE, "--alpha", "0.2", "--missing-zero", "--ratio", "4/2", "--digits", "4")
    relative = Context(prec=30).sqrt((Decimal(2) / 7) ** 2 + (Decimal(1) / 8) ** 2)
    assert found[0] == {
        "T": "150",
        "alpha": "0.2",
        "ratio": "4/2",
        "exact": "91/200",
        "decimal": "0.455",
        "error": f"{Decimal('0.455') * relative:.6f}",
    }


def test_errors_of_cumulants_scale_with_the_volume(rows):
    found = rows(LATTICE, "--alpha", "0.5", "--missing-zero", "--volume", "100")
    assert [row["error"] for row in found[:3]] == ["0.25", "0", "0.125"]


def test_a_covariance_takes_the_place_of_errors(rows, tmp_path):
    path = tmp_path / "covariance.csv"
    path.write_text("first,second,covariance\nchi2,chi2,64\nchi2,chi4,56\nchi4,chi4,49\n")
    found = rows(
        LATTICE, "--alpha", "0.2", "--missing-zero", "--ratio", "4/2", "--covariance", path
    )
    assert [row["error"] == "0" for row in found] == [True, False]


@pytest.mark.parametrize(
    ("alpha", "expected"),
    [
        ("0.10,1/3", ["0.10", "1/3"]),
        ("0:1:0.25", ["0", "0.25", "0.5", "0.75", "1"]),
        ("1:0:-1/3", ["1", "2/3", "1/3", "0"]),
        ("0.1:0.35:0.1, 1", ["0.1", "0.2", "0.3", "1"]),
    ],
)
def test_lists_and_ranges_of_alpha(rows, alpha, expected):
    found = rows("n,chi\n2,1\n", "--alpha", alpha)
    assert [row["alpha"] for row in found] == expected
    values = map(Fraction, expected)
    assert [Fraction(row["exact"]) for row in found] == [a * (1 - a) for a in values]


def test_a_zero_denominator_gives_empty_cells_and_a_note(cli):
    options = "--alpha 0,0.5 --odd-zero --ratio 4/3 --format csv"
    result = cli("correct", "-", *options.split(), stdin=LATTICE)
    assert (result.exit_code, result.stdout.split()[1]) == (0, "150,0,4/3,,,")
    assert "T=150, alpha=0 and 3 more: 4/3 has a zero denominator" in result.stderr
    assert "read as zero: order 3 of chi" in result.stderr


def test_indices_keep_the_sequence_of_the_file(rows):
    text = "p,B,in,out\n0,2,30,70\n1,1,10,\n2,0,10,\n"
    found = {(row["p"], row["B"]): row["exact"] for row in rows(text, "--conserved", "B")}
    assert found == {("2", "0"): "9", ("1", "1"): "7", ("0", "2"): "21"}
    assert rows(text, "--conserved", "B", "--ratio", "2,0/0,2")[0]["exact"] == "3/7"


def test_the_general_form_is_indexed_by_the_observables(rows):
    found = rows("B,X,kappa\n2,0,100\n1,1,10\n0,2,10\n", "--conserved", "B")
    assert found == [{"X": "2", "exact": "9", "decimal": "9"}]


def test_finite_size_says_what_its_errors_leave_out(cli):
    sides = binomial_cumulants(30, "1/5", 4), binomial_cumulants(70, "1/5", 4)
    text = "n,in,out,in_error\n" + "".join(f"{n},{sides[0][n]},{sides[1][n]},1\n" for n in sides[0])
    result = cli("correct", "-", "--finite-size", "1", "--format", "json", stdin=text)
    document = json.loads(result.stdout)
    assert Fraction(document["rows"][-1]["exact"]) == Fraction("3.36") * Fraction("1.01")
    assert "without the finite-size terms" in document["notes"][0]
    # κ₂ = ab/(a + b) has the slope b²/(a + b)² = 0.49 in a.
    assert document["rows"][-1]["error"] == "0.49"
    # A ratio's error needs the values too, and those must be of the leading order as well.
    ratio = ["correct", "-", "--order", "2", "--ratio", "2/1", "--keep", "error", "--format", "csv"]
    (row,) = rows_of(cli(*ratio, "--finite-size", "1", stdin=text))
    assert float(row["error"]) == pytest.approx((0.49**2 + (3.36 / 6) ** 2) ** 0.5 / 6, rel=1e-5)


def test_json_version_1_is_still_written(cli):
    """Stored results must keep their meaning: a later release may add fields, and no more."""
    result = cli("correct", "-", "--format", "json", "--order", "3", stdin=POISSON)
    stored = {
        "format": "samexact-results",
        "version": "1",
        "command": "correct",
        "quantities": ["n"],
        "conserved": ["n"],
        "method": "partitions",
        "finite_size": "0",
        "volume": None,
        "columns": ["n", "exact", "decimal"],
        "rows": [
            {"n": "2", "exact": "21", "decimal": "21"},
            {"n": "3", "exact": "42/5", "decimal": "8.4"},
        ],
        "notes": [],
    }
    assert json.loads(result.stdout).items() >= stored.items()


def test_latex(cli):
    result = cli("correct", "-", "--format", "latex", stdin="n,in,out\n2,3e-9,6e-9\n")
    assert "2 & $1/500000000$ & $2 \\times 10^{-9}$ \\\\\n" in result.stdout


def test_a_hundred_thousand_digits_print_and_read_back(cli):
    value = "1" + "0" * 100_000 + "/3"
    for _ in range(2):
        result = cli("correct", "-", "--format", "csv", stdin=f"n,in,out\n1,{value},1\n")
        _, printed, decimal = result.stdout.split()[1].split(",")
        assert (printed, decimal) == (value, "3.3333333333333333e+99999")
        value = printed


def test_a_label_gives_way_to_our_column_of_that_name(rows):
    assert rows("exact,k2_in,k2_out\nyes,30,70\n")[0] == {
        "exact_": "yes",
        "n": "2",
        "exact": "21",
        "decimal": "21",
    }


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("n,in,out\n2,1,1\n4,1,1\n", "", "order 3 of in, order 3 of out"),
        ("n,in,out\n2,1,1\n4,1,1\n", "", "--missing-zero"),
        ("n,in,out\n2,0,0\n", "", "total variance of n is zero"),
        ("T,k2_in,k2_out\n1,1,1\n2,0,0\n", "--format csv", "T=2: the total variance"),
        ("T,chi2B,chi2Q,chi11BQ\n1,1,1,1\n", "--alpha .5 --conserved B,Q", "singular"),
        ("T,chi11BQ\n1,1\n", "--alpha .5 --conserved B,Q --missing-zero", "no variance"),
        ("B,p,in,out\n2,0,1,1\n0,2,1,\n", "", "(B, p); name the conserved with --conserved"),
        ("T,chi2,chi42\n1,1,1\n", "--alpha .2 --missing-zero", "'chi42' may have one index"),
        (POISSON, "--output absent/", "cannot write"),
        (POISSON, "--digits 99999999999999999999 --no-limits", "no computer"),
        (POISSON, "--conserved Q", "has one quantity, n"),
        (POISSON, "--conserved n,n", "twice"),
        (POISSON, "--alpha 0.2", "for chi input"),
        (POISSON, "--example poisson", "give one input"),
        (POISSON, "--order 0", "at least 1"),
        (POISSON, "--order 1000000000 --missing-zero", "--no-limits"),
        (POISSON, "--digits 0", "--digits"),
        (POISSON, "--digits 1000000000", "--no-limits"),
        (POISSON, "--ratio 4", "is written 4/2"),
        (POISSON, "--ratio 6/2", "up to order 4"),
        (POISSON, "--ratio 2/1", "mean of n"),
        (POISSON, "--ratio 0,4/0,2", "one order for each"),
        (POISSON, "--finite-size 2", "need input to order 6"),
        (POISSON, "--against T", "needs --plot"),
        (POISSON, "--jobs 0", "--jobs"),
        (POISSON, "--plot picture.bmp", ".png, .pdf or .svg"),
        (LATTICE, "--missing-zero", "needs --alpha"),
        (LATTICE, "--alpha 1.5", "[0, 1]"),
        (LATTICE, "--alpha 0,2", "write 0.2"),
        (LATTICE, "--alpha 0:1", "start:stop:step"),
        (LATTICE, "--alpha 0:1:0", "never leads"),
        (LATTICE, "--alpha 0:1:1e-30", "--no-limits"),
        (LATTICE, "--alpha 0:1:1e-4 --order 99 --missing-zero", "--format csv needs none"),
        (LATTICE, "--alpha 0.5 --volume -1", "positive"),
        (LATTICE, "--alpha 0.5 --finite-size 1", "needs --volume"),
        (LATTICE, "--alpha 0 --missing-zero --method paper --format csv", "T=150, alpha=0: the"),
    ],
)
def test_bad_input_is_named_and_nothing_is_printed(cli, text, options, message):
    result = cli("correct", "-", *options.split(), stdin=text)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_a_negative_variance_is_a_warning(cli):
    result = cli("correct", "-", stdin="T,k2_in,k2_out\n7,-1,3\n")
    assert (result.exit_code, "-1.5" in result.stdout) == (0, True)
    assert all(word in result.stderr for word in ("warning", "T=7", "negative"))


def test_a_blank_cell_does_not_hide_among_the_odd_orders(cli):
    text = "T,chi2,chi4\n150,1,1\n160,1,\n"
    result = cli("correct", "-", "--alpha", "0.2", "--missing-zero", "--order", "4", stdin=text)
    (warning,) = (line for line in result.stderr.splitlines() if line.startswith("warning"))
    assert "T=160: order 4 of chi is read as zero" in warning


def test_no_limits_lifts_a_limit(cli):
    text = "n,in,out\n1,1e20000,1\n"
    assert cli("correct", "-", stdin=text).exit_code == 2
    assert "1e+20000" in cli("correct", "-", "--no-limits", stdin=text).stdout
