"""`measured=True`: cumulants under conservation, as experiments publish them."""

from fractions import Fraction as F

import pytest

from samexact.errors import InputError
from samexact.io.reading import read_covariance
from samexact.numbers.parsing import parse_measurement

R42, R32 = ((4,), (2,)), ((3,), (2,))


@pytest.fixture
def measured(read):
    return lambda text, **options: read(text, measured=True, **options)


@pytest.mark.parametrize(
    "text",
    [
        "n,ce,ce_error\n2,6,0.5\n4,3,1",
        "n,ce,stat,sys\n2,6,0.3,0.4\n4,3,0.6,0.8",
        "C2,error,C4,error\n6,0.5,3,1",
        "K2,K4\n6.0(5),3(1)",
        "kappa2,kappa4\n6.0(3)(4),3 ± 0.6 (stat) ± 0.8 (syst)",
        "k2,k4,k2_stat,k2_sys,k4_err\n6,3,0.3,0.4,1",
        "$C_{2}$;err_up;err_down;C₄\n6;0,7;0,3;3 ± 1",
        "kind,C2,C4\nvalue,6,3\nstat,0.3,0.6\nsys,0.4,0.8",
        "C2,stat,sys,total_error,C4,err\n6,0.1,0.1,0.5,3,1",
    ],
)
def test_forms_of_the_same_measurement(measured, text):
    dataset = measured(text)
    (record,) = dataset.records
    assert (dataset.value_columns, dataset.quantities, dataset.warnings) == (("ce",), ("n",), ())
    assert record.inputs == {"ce": {(2,): 6, (4,): 3}}
    assert record.errors == {"ce": {(2,): F(1, 2), (4,): 1}}


@pytest.mark.parametrize("text", ["n,ce,out\n2,21,70", "C2,k2_out\n21,70"])
def test_the_outside(measured, text):
    assert measured(text).records[0].inputs == {"ce": {(2,): 21}, "out": {(2,): 70}}


@pytest.mark.parametrize(
    "text",
    [
        "E,C3/C2,err,C4/C2,err\n7.7,0.8,0.1,0.4,0.2",
        "E,Sσ,κσ²\n7.7,0.8(1),0.4(2)",
        "E,ratio,ce,error\n7.7,3/2,0.8,0.1\n7.7,4/2,0.4,0.2",
    ],
)
def test_ratios_alone(measured, text):
    (record,) = measured(text).records
    assert (record.labels, record.inputs) == (("7.7",), {"ce": {}})
    assert record.ratios == {R32: F(4, 5), R42: F(2, 5)}
    assert record.ratio_errors == {R32: F(1, 10), R42: F(1, 5)}


@pytest.mark.parametrize(
    "text",
    [
        "alpha,C2\n0.20(2),6",
        "alpha,alpha_error,C2\n0.2,0.02,6",
        "C2,α,err\n6,0.2,0.02",
        "alpha,stat,sys,C2\n0.2,0.012,0.016,6",
        "alpha,stat +,stat -,C2\n0.2,0.03,-0.01,6",
        "n,ce,alpha,alpha_err\n2,6,0.2,0.02",
    ],
)
def test_alpha_is_a_label_with_its_error(measured, text):
    dataset = measured(text)
    (label,) = dataset.records[0].labels
    assert (dataset.alpha_position, parse_measurement(label)) == (0, (F(1, 5), F(1, 50)))


@pytest.mark.parametrize("alphas", [("0.2", "0.3"), ("0", "1")])
def test_alpha_needs_no_by(read, alphas):
    dataset = read("alpha,n,chi\n" + "".join(f"{alpha},2,1\n" for alpha in alphas))
    assert [record.labels for record in dataset.records] == [(alpha,) for alpha in alphas]


def test_an_irrational_total_error_has_an_exact_square(measured):
    (record,) = measured("C2,stat,sys\n6,1,1").records
    assert record.variances() == {("ce", (2,)): 2}
    assert 0 < 2 - record.errors["ce"][(2,)] ** 2 < F(1, 10**39)


@pytest.mark.parametrize("style", ["csv", "json"])
def test_the_output_of_correct(cli, measured, style):
    text = "T,chi2,chi3\n150,3(1),1\n155,6(2),2\n"
    dataset = measured(cli("correct", "-", "--alpha", "1/3", "--format", style, stdin=text).stdout)
    assert (dataset.label_names, dataset.quantities) == (("T", "alpha"), ("n",))
    assert dataset.records[0].labels == ("150", "1/3")
    assert dataset.records[0].inputs == {"ce": {(2,): F(2, 3), (3,): F(2, 27)}}


def test_the_ratios_that_correct_wrote(cli, measured):
    options = ["--alpha", "1/2", "--missing-zero", "--ratio", "4/2", "--format=csv"]
    written = cli("correct", "-", *options, stdin="chi2,chi4\n1,2\n").stdout
    assert measured(written).records[0].ratios == {R42: F(1, 2)}  # (1 − 3αβ) χ₄/χ₂


@pytest.mark.parametrize(
    ("name", "top", "bottom"),
    [
        ("M/σ²", 1, 2),
        (r"$\mu / \sigma^2$", 1, 2),
        ("σ²/M", 2, 1),
        ("σ²/µ", 2, 1),
        ("Sσ³/μ", 3, 1),
    ],
)
def test_the_mean_is_m_or_mu(measured, name, top, bottom):
    assert measured(f"mu,{name}\n1,4").records[0].ratios == {((top,), (bottom,)): 4}


def test_observables_that_are_plain_ratios(measured):
    dataset = measured("T,observable,exact,decimal\n150,p4/p2,3,3\n150,pbar2/p1,5,5\n")
    assert (dataset.label_names, dataset.quantities) == (("T",), ("p", "pbar"))
    assert dataset.records[0].ratios == {((4, 0), (2, 0)): 3, ((0, 2), (1, 0)): 5}


@pytest.mark.parametrize("header", ["energy,p,pbar,ce,_", "energy,p,pbar,exact,decimal"])
def test_joint_cumulants_of_protons_and_antiprotons(measured, header):
    dataset = measured(f"{header}\n2,1,0,8,8\n2,0,1,3,3\n2,1,1,5,5\n")
    assert (dataset.label_names, dataset.quantities) == (("energy",), ("p", "pbar"))
    assert dataset.records[0].inputs == {"ce": {(1, 0): 8, (0, 1): 3, (1, 1): 5}}


@pytest.mark.parametrize(
    "text",
    [
        "R,C2\n0.20(2),6",
        "C2,stat,sys,R,err\n6,1,1,0.2,0.02",
        "alpha,err,R,stat,sys,C2\n0.3,0.1,0.2,0.012,0.016,6",
        "n,ce,R,R_error (%)\n2,6,0.2,10",
        "kind,C2,R\nvalue,6,0.2\nstat,1,0.02",
        "#: name: x\nE,C2\n1,6\n\nE,R,stat +,stat -\n1,0.2,0.02,-0.02",
    ],
)
def test_another_label_may_have_errors_too(measured, text):
    dataset = measured(text, uncertain_labels=["r"])
    label = dataset.records[0].labels[dataset.label_names.index("R")]
    assert parse_measurement(label) == (F(1, 5), F(1, 50))
    assert set(dataset.label_names) <= {"R", "E", "alpha"}
    assert (dataset.records[0].inputs, dataset.warnings) == ({"ce": {(2,): 6}}, ())


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("C1,κ2,k3/k1,C4/C2,Sσ,K5\n1,2,3,4,5,6", {("ce", (2,)), ("ratio", (3, 1))}),
        ("κσ²,K2/K1\n1,2", set()),
        ("n,kappa_ce\n2,5", {("ce", (2,))}),
        ("n,ce\n2,5", set()),
        ("ratio,ce\nκ2/κ1,5\nC4/C2,1", {("ratio", (2, 1))}),
    ],
)
def test_what_was_written_with_kappa(measured, text, keys):
    assert measured(text, factorial=True).written_as_kappa == keys


def test_an_order_given_in_both_kinds(measured):
    dataset = measured("C2,κ2,C2_error,κ2_error\n9,-1,3,2", factorial=True)
    (record,) = dataset.records
    assert (record.inputs, record.errors) == ({"ce": {(2,): -1}}, {"ce": {(2,): 2}})
    assert (dataset.label_names, dataset.written_as_kappa) == ((), {("ce", (2,))})
    assert dataset.warnings[0].startswith("'C2': ignored")
    with pytest.raises(InputError, match="also given with κ"):
        measured("E,ratio,ce\n1,κ2/κ1,5\n2,C2/C1,6", factorial=True)


def test_covariances_of_ratios(measured, saved):
    dataset = measured("C3/C2,C4/C2\n0.8,0.4")
    text = "first,second,cov\nC3/C2,C3/C2,4\nC4/C2,C4/C2,9\nC4/C2,C3/C2,1"
    assert read_covariance(saved(text), dataset)[()][("ratio", (3, 2)), ("ratio", (4, 2))] == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("C2,K4\n1,2", "factorial cumulant; say so with `factorial`"),
        (",,C1,,C2,\n10,value,4,20,3.6,16\n,stat,1,1,1,2", "headings are empty, as merged cells"),
        ("E,C1,,C2\n10,4,20,3.6", "no name, as under merged cells"),
        ("observable,exact\n4/2,1\nF(p2)/p1,1", "line 3.*is not a plain ratio"),
        ("observable,exact\nk2/k1,1", "is not a plain ratio"),
        ("C2,error,stat,sys\n1,1,1,1", "sys2 or total_error"),
        ("C2,err_up\n1,1", "one for each of its two sides"),
        ("k2_out\n1", "add the measured"),
        ("ratio,ce\n4:2,1", "not a ratio"),
        ("T,chi2\n150,1", "expected ce"),
        ("kind,C2\nvalue,1\nstat,1\nstat,1", "follows no row"),
    ],
)
def test_refusals(measured, text, message):
    with pytest.raises(InputError, match=message):
        measured(text)
