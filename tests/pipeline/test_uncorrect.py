import json
from fractions import Fraction
from io import StringIO

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import samexact
from samexact import physics
from tests.pipeline.differences import propagated
from tests.support import binomial_cumulants, random_cumulants

# A Poisson system of mean 100, of which 3/10 is seen: every χ is 100.
BINOMIAL = binomial_cumulants(100, "0.3", 4)
# STAR, net protons at 7.7 GeV (arXiv:2504.00817), with the statistical errors.
STAR, STAR_ERRORS = ["41.2105", "36.5726", "27.1902", "15.0646"], ["0.0044", "0.047", "0.6", "9.1"]


def wide(names, values):
    return f"{names}\n{','.join(map(str, values))}\n"


def exact(rows):
    return [Fraction(row["exact"]) for row in rows]


def chi_4_over_2(c1, c2, c3, c4, alpha, q):
    """By hand: factorial cumulants over qᵏ, then the closed forms of SAM-1.0 solved for χ."""
    f1, f2, f3 = c1 / q, (c2 - c1) / q**2, (c3 - 3 * c2 + 2 * c1) / q**3
    f4 = (c4 - 6 * c3 + 11 * c2 - 6 * c1) / q**4
    k2, k3, k4 = f2 + f1, f3 + 3 * f2 + f1, f4 + 6 * f3 + 7 * f2 + f1
    both, skew = alpha * (1 - alpha), k3 / k2 / (1 - 2 * alpha)
    return (k4 / k2 + 3 * both * skew**2) / (1 - 3 * both)


@pytest.mark.parametrize("letter", ["C", "K", "kappa", "k"])
def test_wide_cumulants(run, letter):
    text = wide(",".join(f"{letter}{n}" for n in BINOMIAL), BINOMIAL.values())
    rows, messages = run("uncorrect --alpha 0.3 --volume 4", text)
    assert (exact(rows), messages) == ([25] * 4, "")
    assert "the results are VT³χ" in run("uncorrect --alpha 0.3", text)[1]


@pytest.mark.parametrize("method", ["partitions", "series", "paper", "listed"])
def test_with_the_outside_known(run, method):
    text = "n,ce,out\n" + "".join(f"{n},{x},70\n" for n, x in BINOMIAL.items())
    assert exact(run(f"uncorrect --method {method}", text)[0]) == [30] * 4


def test_errors_with_the_outside_known(run):
    (row,), _ = run("uncorrect", "n,ce,ce_error,out,out_error\n2,21,2,70,3\n")
    expected = propagated(lambda k, b: k * b / (b - k), [21, 70], [2, 3])
    assert float(row["error"]) == pytest.approx(expected, rel=1e-5)


def test_errors_of_the_data_of_alpha_and_of_the_fraction(run):
    text = wide("C1,C2,C3,C4", map("±".join, zip(STAR, STAR_ERRORS, strict=True)))
    (row,), messages = run("uncorrect --alpha 0.20(2) --fraction 0.44(3) --ratio 4/2", text)
    values, errors = [*STAR, "0.2", "0.44"], [*STAR_ERRORS, "0.02", "0.03"]
    assert exact([row]) == [chi_4_over_2(*map(Fraction, values))]
    assert float(row["error"]) == pytest.approx(propagated(chi_4_over_2, values, errors), 1e-5)
    assert "taken as independent" in messages


def test_a_parameter_alone_may_have_the_error(run):
    (row,), messages = run("uncorrect", "energy,alpha,alpha_error,C2\n7.7,0.2,0.02,16\n")
    assert (row["exact"], row["error"], "parameters alone" in messages) == ("100", "7.5", True)


def test_ratios_alone_with_their_errors(run):
    def by_hand(r21, r32, r42, alpha, q):
        return chi_4_over_2(1 / r21, 1, r32, r42, alpha, q)

    text = "energy,alpha,C2/C1,C3/C2,C4/C2\n7.7,0.28(3),0.888(3),0.75(2),0.42±0.24±0.1\n"
    (row,), _ = run("uncorrect --fraction 0.44(2) --ratio 4/2", text)
    values, errors = ["0.888", "0.75", "0.42", "0.28", "0.44"], [0.003, 0.02, 0.26, 0.03, 0.02]
    assert exact([row]) == [by_hand(*map(Fraction, values))]
    assert float(row["error"]) == pytest.approx(propagated(by_hand, values, errors), 1e-5)


@pytest.mark.parametrize("ratios", ["2/1 3/1 4/2", "1/2 2/3 4/3", "4/1 3/1 2/1"])
def test_any_ratios_that_connect_the_orders(run, ratios):
    pairs = [tuple(map(int, ratio.split("/"))) for ratio in ratios.split()]
    names = ",".join(f"C{a}/C{b}" for a, b in pairs)
    text = wide(names, [BINOMIAL[a] / BINOMIAL[b] for a, b in pairs])
    assert exact(run("uncorrect --alpha 0.3 --ratio 4/1 --ratio 3/2", text)[0]) == [1, 1]


def test_cumulants_come_before_ratios(run):
    text = "C2,C3,C3/C2,C3/C1\n21,8.4,0.8,0.28\n"
    rows, messages = run("uncorrect --alpha 0.3", text)
    assert (exact(rows), "are not used: 3/2" in messages) == ([100] * 3, True)
    assert exact(run("uncorrect --alpha 0.3 --from-ratios --ratio 3/2", text)[0]) == [2]


def test_a_covariance_replaces_the_errors_of_the_data_but_not_of_alpha(run, tmp_path):
    path = tmp_path / "covariance.csv"
    path.write_text("first,second,covariance\nC2,C2,25\nC2,C3,10\nC3,C3,4\n")
    text, options = "C2,C3\n21(1),8.4(1)\n", f"--ratio 3/2 --covariance {path}"
    rows, messages = run(f"uncorrect --alpha 0.3,0.30(2) {options}", text)
    assert ([row["error"] for row in rows], messages) == (["0", "0.1"], "")


def test_a_covariance_of_what_is_not_used_is_doubted(run, tmp_path):
    path = tmp_path / "covariance.csv"
    path.write_text("first,second,covariance\nC3/C2,C3/C2,0.0004\n")
    line, text = f"uncorrect --alpha 0.3 --ratio 3/2 --covariance {path}", "C2,C3,C3/C2\n21,8.4,0.4"
    assert "the cumulants count as exact" in run(line, text)[1]
    (row,), messages = run(f"{line} --from-ratios", text)
    assert (row["error"], messages) == ("0.05", "")


def test_hepdata(run):
    text = (
        "independent_variables:\n- header: {name: energy}\n  values: [{value: 7.7}]\n"
        "dependent_variables:\n- header: {name: C3/C2}\n  values:\n  - value: 0.4\n"
        "    errors: [{symerror: 0.03, label: stat}, {symerror: 0.04, label: sys}]\n"
    )
    (row,), _ = run("uncorrect --alpha 0.3 --ratio 3/2", text)
    assert (row["energy"], row["exact"], row["error"]) == ("7.7", "1", "0.125")


def test_a_fraction_of_a_binomial_is_binomial(run):
    text = wide("C1,C2,C3,C4", binomial_cumulants(100, "0.12", 4).values())
    assert exact(run("uncorrect --alpha 0.3 --fraction 0.4", text)[0]) == [100] * 4


def test_unfolding_comes_before_unthinning(run):
    """With a Poisson number of participants, the count is Poisson."""
    line = "uncorrect --alpha 0.3 --fraction 0.4 --participants 100,100,100,100"
    assert exact(run(line, "C1,C2,C3,C4\n12,12,12,12\n")[0]) == [100] * 4


def test_errors_through_every_stage(run):
    def variance(c1, c2, w1, w2, q, outside):
        fixed = c2 - c1**2 * w2 / w1**2
        measured = (fixed - c1) / q**2 + c1 / q
        return measured * outside / (outside - measured)

    text = "n,ce,out\n1,12(1),\n2,13(1),70(5)\n"
    rows, _ = run("uncorrect --fraction 0.40(2) --participants 100(3),90(9)", text)
    values, errors = [12, 13, 100, 90, "0.4", 70], [1, 1, 3, 9, "0.02", 5]
    assert exact(rows)[1] == variance(*map(Fraction, values))
    assert float(rows[1]["error"]) == pytest.approx(propagated(variance, values, errors), 1e-5)


def test_an_odd_order_that_is_read_as_zero_does_not_stay_zero(run):
    line = "uncorrect --alpha 0.2 --fraction 0.5 --odd-zero --ratio 4/2"
    expected = chi_4_over_2(*map(Fraction, [10, 9, 0, 5, "0.2", "0.5"]))
    assert exact(run(line, "C1,C2,C4\n10,9,5\n")[0]) == [expected]


@pytest.mark.parametrize("style", ["csv", "json"])
@pytest.mark.parametrize(
    "options",
    ["--example lattice", "--example three-charges --conserved B,S"],
)
def test_the_output_of_correct_gives_its_input_again(cli, run, options, style):
    _, name, *conserved = options.split()
    forward = cli("correct", *options.split(), "--alpha", "0.1,1/3", "--format", style).stdout
    rows, _ = run(f"uncorrect {' '.join(conserved)}", forward)
    problems = {problem.labels["T"]: problem for problem in samexact.read(example=name)}
    assert {(row["T"], row["alpha"]) for row in rows} == {
        (temperature, alpha) for temperature in problems for alpha in ("0.1", "1/3")
    }
    for row in rows:
        problem = problems[row["T"]]
        index = tuple(int(row[quantity]) for quantity in problem.names)
        assert Fraction(row["exact"]) == problem.inputs["chi"].get(index, 0)


@settings(max_examples=10)
@given(seed=st.integers(0, 999), size=st.integers(1, 3), tenths=st.sampled_from([1, 3, 8]))
def test_unfolding_undoes_folding(seed, size, tenths):
    chi, names = random_cumulants(seed, size, 4), "BQp"[:size]
    options = {"alpha": Fraction(tenths, 10), "volume": 50, "conserved": list(names[:2])}

    def problem(column, values):
        lines = (",".join(map(str, (*n, values[n]))) for n in chi)
        return samexact.read(StringIO("\n".join([",".join([*names, column]), *lines])))[0]

    folded = problem("chi", chi).correct(participants=[34, 8, -2, 1], **options)
    back = problem("ce", folded).uncorrect(participants=[34, 8, -2, 1], **options)
    assert {n: back[n] for n in chi} == chi
    plain = physics.scale(samexact.correct_uniform(chi, names=list(names), **options), "1/34")
    assert folded == physics.fold_participants(plain, {1: 34, 2: 8, 3: -2, 4: 1})


def test_ratios_from_correct_come_back(cli, run):
    ratios = ["--ratio", "4/2", "--ratio", "6/2"]
    forward = cli("correct", "--example", "lattice", *ratios, "--format", "csv").stdout
    rows, _ = run("uncorrect --odd-zero --where T=155 --ratio 6/4", forward)
    assert exact(rows) == [Fraction("-0.029967") / Fraction("0.081287")]


def test_each_alpha_near_one_half_is_warned_of_once(run):
    text = "energy,C2,C3\n1,200,1\n2,300,1\n"
    lines = run("uncorrect --alpha 0.2,0.45,0.49,0.6 --volume 1", text)[1].splitlines()
    assert [line.split(": ")[1] for line in lines] == ["alpha=0.45", "alpha=0.49"]
    assert "= 10," in lines[0]
    assert "= 50," in lines[1]
    assert "alpha=0.52: " in run("uncorrect", "alpha,C2,C3\n0.2,2,1\n0.52,3,1\n")[1]
    assert "8 more values" in run("uncorrect --alpha 0.48:0.499:0.001", text)[1]


def test_at_one_half_the_odd_orders_may_be_declared_zero(run):
    rows, messages = run("uncorrect --alpha 0.49,0.5 --odd-zero", "C2,C4\n25,-12.5\n")
    assert (exact(rows)[3:], "warning" in messages) == ([100, 0, -200], False)


@pytest.mark.parametrize(
    ("options", "text", "message"),
    [
        ("", "n,ce,out\n2,80,70\n", "exceeds the variance outside, which no system gives"),
        ("--alpha 0.2", "C2\n-1\n", "is negative"),
        ("--alpha 0.2 --fraction 0.4", "C1,C2\n10,5\n", "effect of --fraction is removed"),
        ("--alpha 0.2 --participants 10,10", "C1,C2\n10,5\n", "effect of --participants is"),
    ],
)
def test_a_variance_that_no_system_gives(run, options, text, message):
    assert message in run(f"uncorrect {options}", text)[1].partition("warning: ")[2]


@pytest.mark.parametrize(
    ("options", "text", "message"),
    [
        ("--alpha 0.2,0", "C2\n1\n", "alpha=0: at alpha = 0 nothing is measured"),
        ("--alpha 0.2,1", "C2\n1\n", "alpha=1: at alpha = 1 conservation fixes"),
        ("--alpha 0,1/3", "C2\n1\n", "alpha=0: at alpha = 0"),
        ("--alpha 0.2,0.5", "C2,C3\n1,1\n", "alpha=0.5: at alpha = 1/2 the odd"),
        ("", "alpha,C2,C3\n0.2,1,1\n0.5,1,1\n", "alpha=0.5: at alpha = 1/2 the odd"),
        ("", "alpha,C2\n0.2,1\n1,1\n", "alpha=1: at alpha = 1"),
        ("--alpha 0.2", "T,C2\n1,1\n2,0\n", "T=2: the measured variance of n is zero"),
        ("", "n,ce,out\n2,70,70\n", "equals the variance outside"),
        ("", "C2\n1\n", "needs --alpha"),
        ("--alpha 0.2", "n,ce,out\n2,1,2\n", "without the outside"),
        ("--alpha 0.2", "C3/C2\n1\n", "no absolute χ"),
        ("--alpha 0.2", "T,C2,C3/C2\n1,1,1\n2,,1\n", "T=2: ratios alone"),
        ("--alpha 0.2 --ratio 4/2", "C4/C2\n1\n", "--odd-zero"),
        ("--alpha 0.2 --ratio 3/1", "C3/C1\n1\n", "no ratio relates another order to the variance"),
        ("--alpha 0.2 --ratio 2/1 --participants 5,1", "C2/C1\n1\n", "size of the system"),
        ("--alpha 0.2 --from-ratios", "C2\n1\n", "needs ratios"),
        ("--alpha 0.2 --fraction 0.5", "C2\n1\n", "the input gives none"),
        ("--alpha 0.2 --fraction 0", "C2\n1\n", "no particle is counted"),
        ("--alpha 0.2 --fraction 44", "C2\n1\n", "not in (0, 1]"),
        ("--alpha 0.2 --fraction 0.5 --conserved B", "C2B,C2p\n1,1\n", "for one quantity"),
    ],
)
def test_what_cannot_be_known_is_refused_before_any_row(refusal, options, text, message):
    assert message in refusal(f"uncorrect {options}", text)


def test_json_records_the_settings(cli):
    document = json.loads(cli("uncorrect", "--example", "star", "--format", "json").stdout)
    assert (document["command"], document["fraction"]) == ("uncorrect", "0.44(2)")
    assert document["columns"] == ["sqrts", "alpha", "n", "exact", "decimal", "error"]
    assert any("independent" in note for note in document["notes"])


def test_the_picture_shows_chi(run, tmp_path):
    pytest.importorskip("matplotlib")
    run(f"uncorrect --example star --ratio 4/2 --plot {tmp_path}/chi.svg")
    assert r"\chi_{4}/\chi_{2}" in (tmp_path / "chi.svg").read_text()


def test_jobs_give_the_same_rows(run):
    pytest.importorskip("distributed")
    line = "uncorrect --example star --participants 340,85,-20,12"
    assert run(f"{line} --jobs 2") == run(line)
