"""Formulas of cumulants, against moments summed by brute force and against `uncertainties`."""

from fractions import Fraction
from io import StringIO

import pytest
from hypothesis import given
from hypothesis import strategies as st
from uncertainties import ufloat

import samexact
from samexact import Cumulants, InputError, LimitError, SamexactError, SingularError, physics
from samexact.analysis import observable

OUTCOMES = st.dictionaries(
    st.tuples(st.integers(0, 6), st.integers(0, 4)), st.integers(1, 9), min_size=2, max_size=6
)
PAIR = Cumulants({(1, 0): 8, (0, 1): 2, (2, 0): 7, (1, 1): 1, (0, 2): 3}, names=("p", "pbar"))


def mean(weights, function):
    return Fraction(sum(w * function(*x) for x, w in weights.items())) / sum(weights.values())


@given(OUTCOMES)
def test_defined_and_factorial_cumulants_agree_with_brute_force(weights):
    total = sum(weights.values())
    joint = physics.finite_distribution({x: Fraction(w, total) for x, w in weights.items()}, 4)

    def value(formula):
        define = ["net=p-pbar", "mix = net/2 + 3*pbar"]
        return observable(joint, formula, define=define, names=("p", "pbar"))

    net, p = mean(weights, lambda a, b: a - b), mean(weights, lambda a, b: a)
    second, fourth = (mean(weights, lambda a, b, n=n: (a - b - net) ** n) for n in (2, 4))
    assert value("net4") == fourth - 3 * second**2
    assert value("mix1p1") == mean(weights, lambda a, b: Fraction(a + 5 * b, 2) * (a - p))
    pairs = mean(weights, lambda a, b: a * (a - 1))
    triples = mean(weights, lambda a, b: a * (a - 1) * (a - 2))
    assert value("F(p3)") == triples - 3 * pairs * p + 2 * p**3
    assert value("F(net2)") == mean(weights, lambda a, b: (a - b) * (a - b - 1)) - net**2


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("p2-p1-pbar1", -3),
        ("p1/pbar1/pbar1", 2),
        ("-pbar1^2+p1", 4),
        ("3*pbar1^-2", Fraction(3, 4)),
        ("(p1 − pbar1)**2 * 0.1", Fraction(18, 5)),
        ("p1*1e-3 + 1/3", Fraction(1, 125) + Fraction(1, 3)),
        ("p1*0.12345678901234567890123", 8 * Fraction("0.12345678901234567890123")),
        ("P2^0 + F( p1pbar1 )", 2),
    ],
)
def test_arithmetic(formula, expected):
    assert observable(PAIR, formula) == expected


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("p2^2/q1", "'q1' at character 6: this name is unknown. The quantities are p, pbar"),
        ("p2/p", "'p' at character 4: this name is unknown"),
        ("p1+F(p3)", r"'F\(p3\)' at character 4: there is no result of order 3"),
        ("p0", "no cumulant of order 0"),
        ("p2/(p1-4*pbar1)", r"divides by 'p1-4\*pbar1' at character 5, which is zero"),
        ("(p1-8)^-1", "divides by 'p1-8' at character 2"),
        ("p2^0.5", "'0.5' at character 4: a power must be a whole number"),
        ("p2^p1", "a power must be a whole number"),
        ("p2^2 p1", "cannot read it at character 6"),
        ("(p2", "never closed"),
        ("", "cannot read it"),
        ("p2 # p1", "'#' at character 4"),
        ("p2//p1", "a formula has cumulants"),
        ("sqrt(p2)", r"'sqrt\(p2\)' at character 1: a formula has"),
        ("F(p2+p1)", "a formula has"),
        ("p2.real", "a formula has"),
        ("p2*True", "this name is unknown"),
        ("4/2", "names no cumulant"),
        ("-" * 101 + "p2", "more than 100 operations deep"),
        ("(p2^40)^40", "factors is 1,600, above the limit"),
        ("p2+" * 400 + "p2", "length of the formula"),
        ("p2*1e999999999", "exponent"),
        ("p99999", "above the limit"),
    ],
)
def test_a_bad_formula_is_pointed_at(formula, message):
    with pytest.raises(SamexactError, match=message):
        observable(PAIR, formula)


@given(st.lists(st.sampled_from([*"+-*/^() .eF0_μ", "p1", "pbar2", "2", "if", "\\"]), max_size=9))
def test_no_text_escapes_as_another_exception(pieces):
    try:
        found = observable(PAIR, "".join(pieces))
    except (InputError, LimitError, SingularError):
        return
    assert isinstance(found, Fraction)


@pytest.mark.parametrize(
    ("definition", "message"),
    [
        ("p-pbar", "a name and a combination"),
        ("net1=p-pbar", "cannot end in a digit"),
        ("p=2*p", "quantity p already"),
        ("x=p*pbar/p", "rational weights"),
        ("x=p+1", "rational weights"),
        ("x=p-p", "terms cancel"),
        ("x=p2-pbar", "'p2' at character 1: this name is unknown"),
    ],
)
def test_a_bad_definition(definition, message):
    with pytest.raises(InputError, match=message):
        observable(PAIR, "p1", define=definition)


@given(st.lists(st.integers(1, 50), min_size=6, max_size=6))
def test_errors_agree_with_uncertainties(numbers):
    chi = [ufloat(x, error / 100) for x, error in zip(numbers[:3], numbers[3:], strict=True)]
    text = "chi1,chi2,chi3\n" + ",".join(f"{x.n}±{x.s}" for x in chi) + "\n"
    (problem,) = samexact.read(StringIO(text), alpha="0.20(2)")
    alpha = ufloat(0.2, 0.02)
    k1, k2 = alpha * chi[0], alpha * (1 - alpha) * chi[1]
    k3 = alpha * (1 - alpha) * (1 - 2 * alpha) * chi[2]
    expected = (k3 - 3 * k2 + 2 * k1) / k1 + k2**2 / (k1 + k2)
    formula = "F(C3)/C1 + C2^2/(C1+C2)"
    value, error = problem.observable(formula)
    assert (value, error) == pytest.approx((expected.n, expected.s))
    direct = observable({1: k1, 2: k2, 3: k3}, formula)
    assert (direct - expected).s == pytest.approx(0, abs=1e-12)


def test_radii_limit_the_digits_of_a_formula():
    rough = Cumulants({1: 3, 2: 1}, radii={1: "1e-4", 2: 0})
    with pytest.warns(samexact.SamexactWarning, match="only . of the 15 digits"):
        assert observable(rough, "n2/n1") == pytest.approx(1 / 3)


JOINT = "p,pbar,ce\n1,0,8±0.3\n0,1,2±0.4\n2,0,7\n1,1,1\n0,2,3\n"


def test_show_prints_defined_quantities_and_formulas(run):
    rows, _ = run("show --define net=p-pbar", JOINT)
    assert [(x["net"], x["exact"], x["error"]) for x in rows] == [
        ("1", "6", "0.5"),
        ("2", "8", "0"),
    ]
    rows, _ = run("show --define net=p-pbar --observable =x=net2/(p1+pbar1) --ratio 2,0/1,0", JOINT)
    found = [(x["observable"], x["exact"], x["error"]) for x in rows]
    assert found == [("2,0/1,0", "7/8", "0.0328125"), ("'=x", "4/5", "0.04")]


def test_show_reads_chi_and_ratios_and_fills_no_gap(run, refusal):
    rows, _ = run("show --order 4", "T,chi2,chi4,chi6\n150,3,5,7\n")
    assert [(x["n"], x["exact"]) for x in rows] == [("2", "3"), ("4", "5")]
    assert "does not give order 3" in refusal("show --observable F(C4)", "chi1,chi2,chi4\n1,3,5\n")
    ratios = "C2/C1,C3/C2\n1/2,1/3\n"
    assert run("show --observable F(C3)/C1", ratios)[0][0]["exact"] == "2/3"
    assert "on which this formula depends" in refusal("show --observable C2/C1^2", ratios)
    assert "inside and outside" in refusal("show --example poisson")


def test_a_formula_has_a_limit_at_the_edge_and_is_refused_at_a_pole(run, refusal):
    text = "chi1,chi2,chi3\n2,3,5\n"
    (row,), messages = run("correct --alpha 0 --observable (C3/C1)/(C2/C1)-F(C2)/C1", text)
    assert Fraction(row["exact"]) == Fraction(5, 3) - Fraction(1, 2)
    assert "its limit in alpha" in messages
    assert "divides by 'C2'" in refusal("correct --alpha 1 --observable C1/C2", text)
    assert "divides by" in refusal("correct --alpha 0 --observable C1/(C2/(C1-C1))", text)


def test_an_input_option_given_twice_drops_nothing(refusal):
    for option in ("--covariance", "--example", "--style"):
        assert "takes one input" in refusal(f"correct {option} a {option} b")


def test_a_formula_cannot_take_the_name_of_a_ratio_beside_it(refusal):
    assert "called '2/1' too" in refusal("show --ratio 2/1 --observable 2/1=F(n2)/n1", "C1,C2\n4,2")


def test_a_formula_that_passed_without_limits_is_judged_again():
    with samexact.no_limits():
        assert observable(PAIR, "pbar1^1001") == 2**1001
    with pytest.raises(LimitError, match="factors"):
        observable(PAIR, "pbar1^1001")


def test_a_quantity_may_have_the_name_of_a_python_keyword(run):
    (row,), _ = run("show --define net=lambda-in --observable net1", "lambda,in,ce\n1,0,5\n0,1,2\n")
    assert row["exact"] == "3"
