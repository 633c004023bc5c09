import json
from fractions import Fraction

import pytest

from samexact import physics
from samexact.numbers.rounding import decimal_text
from tests.models.hadron_gas import toy
from tests.support import binomial_cumulants, rows_of

# At a fixed B the protons are binomial, with p = 1/5 in the first run and 1/2 in the second.
BARYONS = "run,B,p,mean\na,1,1,1\na,1,0,4\nb,1,1,3\nb,1,0,3\n"
PAIRS = "B,p,pbar,mean\n1,1,0,1\n1,0,0,2\n-1,0,1,1\n-1,0,0,2\n"
FLUID = "vdw --T 1.2 --density 1 --number 340 --alpha 0.2"


@pytest.fixture
def canonical(cli):
    return lambda words, stdin=None: cli("canonical", *words.split(), "--format=csv", stdin=stdin)


@pytest.fixture
def hrg(tmp_path):
    return f"hrg --particles {toy.write_list(tmp_path)} --T 155 --alpha 0.2"


def test_every_table_at_every_total(canonical):
    options = "--by run --total B=3,7:9:2 --where run=a --finite-size 1 --digits 25"
    rows = rows_of(canonical(f"sources - {options}", BARYONS))
    assert list(rows[0]) == ["run", "total_B", "p", "canonical", "sam", "sam_1"]
    assert [(x["total_B"], x["p"]) for x in rows] == [(b, n) for b in "379" for n in "1234"]
    for row in rows:
        expected = binomial_cumulants(int(row["total_B"]), "1/5", 4)[int(row["p"])]
        assert {Fraction(row[x]) for x in ("canonical", "sam", "sam_1")} == {expected}


def test_a_formula_that_cancels_keeps_all_its_digits(canonical):
    p = Fraction(1, 3 * 10**50)
    table = f"B,p,mean\n1,1,{p}\n1,0,{1 - p}\n"
    rows = rows_of(canonical("sources - --total B=7 --observable F(p2)/p1 --ratio 2/1", table))
    assert [(x["observable"], x["canonical"], x["sam"]) for x in rows] == [
        (name, *[decimal_text(value, 17)] * 2) for name, value in [("2/1", 1 - p), ("F(p2)/p1", -p)]
    ]


def test_a_ratio_or_a_formula_raises_the_order(canonical):
    expected = binomial_cumulants(9, "1/5", 7)
    for option, value in (
        ("--ratio 6/1", expected[6] / expected[1]),
        ("--observable p7", expected[7]),
    ):
        [row] = rows_of(canonical(f"sources - --total B=9 {option}", "B,p,mean\n1,1,1\n1,0,4\n"))
        assert Fraction(row["canonical"]) == value


def test_a_defined_net_number_is_that_of_the_ideal_gas(canonical):
    rows = rows_of(canonical("sources - --total B=2 --define net=p-pbar", PAIRS))
    expected = physics.ideal_gas(2, 3, "1/3", "1/3", 4, digits=17)
    assert [(x["net"], x["canonical"]) for x in rows] == [
        (str(n), expected.decimal(n)) for n in expected
    ]


def test_zeros_and_quotients_by_them(canonical):
    options = "--by run --where run=b --total B=4 --ratio 3/2 --ratio 2/3 --digits 3"
    result = canonical(f"sources - {options}", BARYONS)
    assert [(x["canonical"], x["sam"]) for x in rows_of(result)] == [("0", "0"), ("", "")]
    assert "canonical is given as 0 for 3/2, where it is only proved" in result.stderr
    assert "2/3 is left empty: its denominator is zero, or too near zero" in result.stderr


@pytest.mark.parametrize(("seen", "mean"), [(5, "0.2"), (7, "0.4"), (9, "0.4"), (13, "0.6")])
def test_a_tie_rounds_to_even_in_every_column(canonical, seen, mean):
    table = f"B,p,mean\n1,1,{seen}\n1,0,{20 - seen}\n"  # One baryon, seen with seen/20.
    (row,) = rows_of(canonical("sources - --total B=1 --order 1 --digits 1", table))
    assert (row["canonical"], row["sam"]) == (mean, mean)


def test_only_an_exact_result_lacks_its_final_zeros(canonical):
    # So cold a fluid fills the inside with 29 particles, but for a chance of 10⁻²¹⁵.
    cold = "vdw --T 0.01 --density 1 --number 50 --alpha 0.2 --order 1 --digits 5"
    assert rows_of(canonical(cold))[0]["canonical"] == "29.000"
    assert rows_of(canonical(cold.replace("0.2", "0.8")))[0]["canonical"] == "21.000"
    assert rows_of(canonical(cold.replace("0.2", "1")))[0]["canonical"] == "50"


def test_a_fluid_too_cold_for_any_fraction_is_refused(canonical):
    result = canonical("vdw --T 1e-30 --density 1 --number 10 --alpha 0.06")
    assert result.exit_code == 2
    assert "the size of the exponent at so low a T" in result.stderr


def test_sam_is_empty_at_the_edge(cli):
    table = "B,p,mean\n1,1,1\n0,1,2\n"
    words = "canonical sources - --total B=0 --order 1 --finite-size 1 --format json"
    result = cli(*words.split(), stdin=table)
    written = json.loads(result.stdout)
    assert written["rows"] == [{"p": "1", "canonical": "2", "sam": None, "sam_1": None}]
    assert (written["command"], written["total"]) == ("canonical sources", {"B": ["0"]})
    assert "SAM has no answer" in written["notes"][0]


@pytest.mark.parametrize("statistics", ["", "quantum"])
def test_the_gas_is_that_of_python(canonical, hrg, tmp_path, statistics):
    options = (
        "--fm3 5,20 --total S=0 --muB 300 --muS 9 --charges S --observe p --order 2 --digits 6"
    )
    result = canonical(f"{hrg} {options} {statistics and '--statistics quantum'}")
    rows = rows_of(result)
    assert list(rows[0]) == ["T", "muB", "muQ", "muS", "fm3", "alpha", "S", "p", "canonical", "sam"]
    assert "--muS has no effect, since S is fixed" in result.stderr
    gas = physics.HadronGas(tmp_path / "list.dat", statistics=statistics or "boltzmann")
    found = gas.canonical(
        155, 20, 0.2, {"S": 0}, muB=300, charges="S", observe="p", order=2, digits=6
    )
    assert [(x["canonical"], x["sam"]) for x in rows if x["fm3"] == "20"] == [
        (found.canonical.decimal(n), found.sam.decimal(n)) for n in found.sam
    ]


def test_the_fluid_beside_the_correction_of_its_model(cli, canonical):
    [row] = rows_of(canonical(f"{FLUID} --ratio 4/2 --digits 20"))
    assert list(row.values()) == [
        "1.2",
        "1",
        "340",
        "0.2",
        "4/2",
        "-22.338974979928067865",
        "-33.28",
    ]
    model = cli("model", "vdw", "--T", "1.2", "--density", 1, "--order", 6)
    assert [x["chi"] for x in rows_of(model)] == ["1", "8/3", "0", "-512/3", "4096/9", "98304"]
    options = "--alpha 0.2 --volume 340 --ratio 4/2 --format csv"
    [corrected] = rows_of(cli("correct", "-", *options.split(), stdin=model.stdout))
    assert corrected["decimal"] == row["sam"]


def test_the_model_of_the_fluid_warns_once_and_refuses_before_it_writes(cli):
    result = cli("model", "vdw", "--T", "0.9", "--density", "0.3:0.6:0.1", "--digits", 3)
    assert len(rows_of(result)) == 16
    assert "(T = 0.9, density = 0.5) and 1 more: a uniform fluid is only meta" in result.stderr
    result = cli("model", "vdw", "--T", "0.9", "--density", "0.3,1")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "T = 0.9, density = 1 lies on or inside the spinodal" in result.stderr


@pytest.mark.parametrize("numbers", ["20", "20,30"])
def test_a_picture_names_the_exact_answer_and_sam(canonical, tmp_path, numbers):
    words = f"vdw --T 2 --density 1 --number {numbers} --alpha 0.2 --ratio 4/2"
    assert rows_of(canonical(f"{words} --plot {tmp_path / 'fluid.svg'}"))
    picture = (tmp_path / "fluid.svg").read_text(encoding="utf-8")
    assert ("exact" in picture, "SAM" in picture) == (True, True)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("sources - --total B", "--total names each charge once"),
        ("sources - --total B=1 --total B=2", "--total names each charge once"),
        ("sources - --total B=1,0.5", "the total of B must be a whole number"),
        ("sources - --total B=x", "--total B: "),
        ("sources - --total Q=1", "--total: there is no quantity 'Q'"),
        ("sources - --total p=-1,pbar=0", "the totals p = -1, pbar = 0 are unreachable"),
        ("sources - --total B=1 --ratio p6/p2 --order 4", "they go up to order 4"),
        ("sources - --total B=1 --finite-size -1", "finite-size terms must be a whole number"),
        ("sources - --total B=1:1000:1,p=1:1000:1", "the number of systems is 1,000,000"),
        ("HRG --fm3 10,-1 --total B=0 --observe p", "--fm3 must be positive"),
        ("HRG --fm3 10 --total B=0", "--charges and --observe are both empty"),
        ("HRG --fm3 10 --total B=0,Q=0,S=0 --observe p --digits 2000", "--no-limits lifts it"),
        (f"{FLUID} --density 3", "density=3, number=340, alpha=0.2: --density must lie between"),
    ],
)
def test_refusals(canonical, hrg, words, message):
    result = canonical(words.replace("HRG", hrg), PAIRS)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_the_input_is_never_overwritten(canonical, hrg, tmp_path):
    (tmp_path / "table.csv").write_text(PAIRS)
    for words, name in (
        (f"sources {tmp_path / 'table.csv'}", "table.csv"),
        (f"{hrg} --fm3 9", "decays.dat"),
    ):
        before = (tmp_path / name).read_text()
        assert canonical(f"{words} --total B=0 --observe p -o {tmp_path / name}").exit_code == 2
        assert (tmp_path / name).read_text() == before
