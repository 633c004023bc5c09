from fractions import Fraction

import pytest

from samexact import InputError, correct_uniform, physics
from samexact.pipeline.formulas import read_ratio
from tests.pipeline.differences import propagated

CHI = "chi1,chi2,chi3,chi4\n2(1),3(1),5(2),7(3)\n"


@pytest.mark.parametrize(
    ("text", "names", "expected"),
    [
        ("4 / 2", "n", ((4,), (2,), "4/2")),
        ("0, 04/0,2", "B p", ((0, 4), (0, 2), "0,4/0,2")),
        ("p4/p2", "B p", ((0, 4), (0, 2), "p4/p2")),
        ("p1B1/B2", "B p", ((1, 1), (2, 0), "p1B1/B2")),
        ("b2/B1", "B p", ((2, 0), (1, 0), "b2/B1")),
        ("s2/S2", "S s", ((0, 2), (2, 0), "s2/S2")),
        ("net_p12/p2", "p net_p", ((0, 12), (2, 0), "net_p12/p2")),
        ("Bin1B2/B2", "B Bin", ((2, 1), (2, 0), "Bin1B2/B2")),
        ("n14/n22", "n1 n2", ((4, 0), (0, 2), "n14/n22")),
        ("C4/C2", "n", ((4,), (2,), "4/2")),
        ("chi4/chi2", "B", ((4,), (2,), "4/2")),
    ],
)
def test_spellings(text, names, expected):
    assert read_ratio(text, tuple(names.split())) == expected


@pytest.mark.parametrize("text", ["p4", "p4/2", "p/p2", "Q4/Q2", "p1p1/p2", "C4/C2", "/", "p2/p2/"])
def test_what_is_no_ratio(text):
    with pytest.raises(InputError, match="the results are of B, p"):
        read_ratio(text, ("B", "p"))


def test_names_that_allow_two_readings_are_refused():
    with pytest.raises(InputError, match="two ways"):
        read_ratio("n14/n2", ("n", "n1"))


def test_a_name_follows_the_results_and_not_the_input(run, refusal):
    text = "B,X,kappa\n2,0,100\n1,1,10\n0,2,10\n0,1,3\n"
    rows, _ = run("correct --conserved B --ratio X2/X1", text)
    assert rows == [{"ratio": "X2/X1", "exact": "3", "decimal": "3"}]
    assert "the results are of X" in refusal("correct --conserved B --ratio B2/X2", text)


def test_limits_against_the_closed_forms(run):
    """κ₁ = αχ₁, κ₂ = αβχ₂, κ₃ = αβ(1 − 2α)χ₃ and κ₄ = αβχ₄ − 3α²β²(χ₄ + χ₃²/χ₂)."""
    rows, messages = run("correct --alpha 0,1 --ratio 2/1 --ratio 3/2 --ratio 4/2 --ratio 1/2", CHI)
    assert [row["exact"] for row in rows] == ["3/2", "5/3", "7/3", "2/3", "0", "-5/3", "7/3", ""]
    expected = propagated(lambda chi2, chi4: chi4 / chi2, [3, 7], [1, 3])
    assert [float(rows[k]["error"]) for k in (2, 6)] == pytest.approx([expected] * 2, rel=1e-5)
    assert "alpha=0 and 1 more: 4/2 is 0/0, so its limit" in messages
    assert "alpha=1: 1/2 has a zero denominator" in messages


def test_a_limit_of_second_order(run):
    """With χ₄ = 0, κ₄ starts at α², and so vanishes faster than κ₂."""
    rows, _ = run("correct --alpha 0 --ratio 4/4 --ratio 2/4", "chi2,chi3,chi4\n3,5,0\n")
    assert [row["exact"] for row in rows] == ["1", ""]


def test_a_limit_that_jumps_within_the_errors_has_none(run):
    rows, messages = run("correct --alpha 0 --ratio 4/4", "chi2,chi3,chi4\n3(1),5(1),0(1)\n")
    assert (rows[0]["exact"], rows[0]["error"], "jumps" in messages) == ("1", "", True)


@pytest.mark.parametrize("edge", [0, 1])
@pytest.mark.parametrize(
    "options",
    ["--finite-size 1 --volume 50", "--participants 9,4,1,2 --volume 5", "--mu 1/2"],
)
def test_a_limit_continues_the_curve(run, edge, options):
    text = "chi1,chi2,chi3,chi4,chi5,chi6\n2(1),3(1),5(2),7(3),1(1),4(2)\n"
    beside = abs(edge - Fraction(1, 10**20))
    rows, _ = run(f"correct --alpha {edge},{beside} --ratio 4/2 --order 4 {options}", text)
    at, near = (Fraction(row["exact"]) for row in rows)
    assert abs(at - near) < 1e-15
    assert float(rows[0]["error"]) == pytest.approx(float(rows[1]["error"]), rel=1e-5, abs=1e-15)


def test_the_limit_of_an_observable(run):
    chi = physics.thin_joint({1: 5, 2: 3, 3: 2, 4: 7}, "1/3")
    text = "B,p,chi\n" + "".join(f"{b},{p},{x}\n" for (b, p), x in chi.items())
    rows, _ = run("correct --conserved B --alpha 0,1 --ratio B1p3/B2", text)
    near = correct_uniform(chi, 1 - Fraction(1, 10**20))
    assert Fraction(rows[0]["exact"]) == chi[1, 3] / chi[2, 0]
    assert abs(Fraction(rows[1]["exact"]) - near[1, 3] / near[2, 0]) < 1e-15
