"""`correct --mu` and `--participants`. Their inverses are in test_uncorrect.py."""

from fractions import Fraction
from math import factorial

import pytest

from samexact import correct_uniform
from tests.pipeline.differences import propagated
from tests.support import all_indices, binomial_cumulants, random_cumulants

# HotQCD at T = 155 MeV (arXiv:2001.08530).
VALUES = ["0.10936", "0.081287", "-0.029967", "-1.1214"]
ERRORS = ["0.00027321", "0.0028665", "0.018776", "0.47502"]
LATTICE = "chi2,chi4,chi6,chi8\n" + ",".join(map("±".join, zip(VALUES, ERRORS, strict=True)))


def tilted(even, mu):
    chi = dict(zip((2, 4, 6, 8), map(Fraction, even), strict=True))
    return {
        n: sum(x * Fraction(mu) ** (m - n) / factorial(m - n) for m, x in chi.items() if m >= n)
        for n in range(1, 7)
    }


def test_mu_against_taylors_series(run):
    rows, _ = run("correct --mu 0:1:0.5 --alpha 0.2,0.3 --order 6 --odd-zero", LATTICE)
    assert list(rows[0]) == ["mu", "alpha", "n", "exact", "decimal", "error"]
    assert len(rows) == 3 * 2 * 6
    for row in rows:
        expected = correct_uniform(tilted(VALUES, row["mu"]), row["alpha"])
        assert Fraction(row["exact"]) == expected[int(row["n"])]


def test_errors_at_finite_mu_are_those_of_the_file(run):
    """Taking the tilted χ as independent would double this one."""

    def ratio(*chi):
        found = correct_uniform(dict(enumerate(chi, start=1)), "0.2")
        return found[6] / found[2]

    (row,), _ = run("correct --mu 1 --alpha 0.2 --order 6 --odd-zero --ratio 6/2", LATTICE)
    expected = propagated(lambda *even: ratio(*tilted(even, 1).values()), VALUES, ERRORS)
    assert float(row["error"]) == pytest.approx(expected, rel=1e-5)
    each = [propagated(lambda *x, n=n: tilted(x, 1)[n], VALUES, ERRORS) for n in range(1, 7)]
    naive = propagated(ratio, tilted(VALUES, 1).values(), each)
    assert 1.8 < naive / expected < 2.2


def test_mu_belongs_to_the_first_conserved_charge(run):
    chi = random_cumulants(1, 2, 3)
    text = "Q,B,chi\n" + "".join(f"{q},{b},{x}\n" for (q, b), x in chi.items())
    rows, _ = run("correct --conserved B,Q --mu 2 --alpha 0.5 --order 2", text)
    found = {(int(row["Q"]), int(row["B"])): Fraction(row["exact"]) for row in rows}
    for q, b in all_indices(2, 2, lowest=2):
        assert found[q, b] == (chi[q, b] + 2 * chi[q, b + 1]) / 4


def test_mu_leaves_room_for_finite_size(run):
    rows, _ = run(
        "correct --mu 1 --alpha .2 --order 4 --odd-zero --finite-size 1 --volume 90", LATTICE
    )
    expected = correct_uniform(tilted(VALUES, 1), "0.2", 90, finite_size=1)
    assert [Fraction(row["exact"]) for row in rows] == list(expected.values())


def test_the_note_on_the_last_term(run):
    text = "T,chi2,chi4\n1,10,1\n2,10,3\n"
    _, messages = run("correct --mu 0,1,2 --alpha 0.2 --order 2 --odd-zero", text)
    assert "the series in --mu stops at order 4" in messages
    assert "T=2, mu=2: " in messages
    assert "4 of 24 at order 1; 6 of 16 at order 2" in messages


def test_a_series_that_turns_the_variance_negative_is_doubted(run):
    _, messages = run("correct --mu 1,3 --alpha 0.2 --order 2 --odd-zero", "chi2,chi4\n1,-1\n")
    (warning,) = (line for line in messages.splitlines() if line.startswith("warning"))
    assert "mu=3: the variance of n in 'chi' is negative; the series in --mu" in warning


def test_a_poisson_number_of_binomial_sources(run):
    """Each of W participants is counted with probability 3/10, so a Poisson W gives Poisson."""
    rows, _ = run("correct --example poisson --order 5 --participants 100,100,100,100,100")
    assert [row["exact"] for row in rows] == ["30"] * 5


def test_a_fixed_number_of_participants_changes_nothing(run):
    rows, _ = run("correct --example poisson --order 3 --participants 7,0,0,5")
    assert [Fraction(row["exact"]) for row in rows] == [*binomial_cumulants(100, "0.3", 3).values()]


def test_folding_joint_cumulants_with_errors(run):
    def covariance(mean_b, mean_p, inside, mixed, outside, w1, w2):
        return mixed * outside / (inside + outside) + mean_b * mean_p * w2 / w1**2

    text = "B,p,in,out\n1,0,20(1),\n0,1,8(2),\n2,0,30(3),70(4)\n1,1,10(1),\n0,2,12(1),\n"
    rows, _ = run("correct --conserved B --participants 50(2),25(5)", text)
    values, errors = [20, 8, 30, 10, 70, 50, 25], [1, 2, 3, 1, 4, 2, 5]
    assert Fraction(rows[3]["exact"]) == covariance(*map(Fraction, values))
    assert float(rows[3]["error"]) == pytest.approx(propagated(covariance, values, errors), 1e-5)


def test_odd_zero_vouches_for_the_mean(run):
    """Then κ₄ gains 3κ₂² times the relative variance of W."""
    line = "correct --alpha 0.5 --odd-zero --participants 10,20,0,0"
    rows, messages = run(line, "chi2,chi4\n8,16\n")
    assert [(row["n"], row["exact"]) for row in rows] == [("2", "2"), ("3", "0"), ("4", "17/5")]
    assert "the mean of n is read as 0" in messages
    assert "without --volume" in messages


@pytest.mark.parametrize(
    ("options", "text", "message"),
    [
        ("--alpha .2 --mu 1 --odd-zero", LATTICE, "--mu needs --order"),
        ("--alpha .2 --mu 1 --order 2", LATTICE, "--odd-zero reads it as zero"),
        ("--alpha .2 --mu 1 --order 9 --odd-zero", LATTICE, "stop at order 8"),
        ("--alpha .2 --mu x --order 2", LATTICE, "--mu: 'x' is not a number"),
        ("--alpha .2 --mu 1 --order 2 --missing-zero", "chi4\n1\n", "no variance"),
        (
            "--alpha .2 --mu 0,1 --order 2 --odd-zero",
            "chi2,chi4\n1,-2\n",
            "mu=1: the total variance",
        ),
        ("--mu 1 --order 2", "n,in,out\n2,1,1\n", "--mu is for chi input"),
        ("--participants 5", "n,in,out\n1,1,1\n2,1,1\n", "stops at order 1"),
        ("--participants 5,1 --missing-zero", "n,in,out\n2,1,1\n", "with the mean of n"),
        ("--participants 0,1", "n,in,out\n2,1,1\n", "positive"),
        ("--participants 5,-1", "n,in,out\n2,1,1\n", "negative"),
        ("--participants 5,,1", "n,in,out\n2,1,1\n", "--participants: '' is not a number"),
    ],
)
def test_refusals(refusal, options, text, message):
    assert message in refusal(f"correct {options}", text)
