"""The warning that a system is too small, or too near a critical point, for the method."""

from io import StringIO

import pytest

import samexact

CHI = "T,chi2,chi3,chi4\n100,1,1,1\n110,0.1,0.1,0.1\n120,0.4,0.4,0.4\n"
# The van der Waals fluid at T = 1.2 T_c and n = n_c. Only its fourth order shows the danger.
FLUID = "n,chi\n2,8/3\n3,0\n4,-512/3\n"


def test_one_warning_names_the_worst_problem(run):
    _, messages = run("correct --alpha 0.1,0.2 --volume 40", CHI)
    (warning,) = messages.splitlines()
    assert warning.startswith("warning: standard input, T=110, the worst of 2 such problems:")
    assert "has 1/κ₂ = 0.25, and doubt begins at 0.05" in warning


@pytest.mark.parametrize("options", ["--volume 200", ""])
def test_no_warning_for_a_large_or_an_unknown_size(run, options):
    assert run(f"correct --alpha 0.2 {options}", CHI)[1] == ""


def test_orders_above_those_asked_for_count(run):
    assert "|κ₄|/κ₂² = 0.071" in run("correct --alpha 0.2 --volume 340 --order 2", FLUID)[1]


@pytest.mark.parametrize(
    ("line", "text"),
    [
        ("correct", "n,in,out\n2,2,8\n"),
        ("correct --conserved B", "p,B,kappa\n2,0,1\n1,1,1\n0,2,10\n"),
        ("uncorrect", "n,ce,out\n2,1.6,8\n"),
        ("uncorrect --alpha 0.2", "n,ce\n2,1.6\n"),
        ("uncorrect --alpha 0.01,0.2 --volume 7", "n,ce\n2,1.6\n"),
    ],
)
def test_every_form_judges_the_total_without_conservation(run, line, text):
    assert "1/κ₂ = 0.1," in run(line, text)[1]


def test_ratios_alone_give_no_size(run):
    assert "too small" not in run("uncorrect --alpha 0.2 --ratio 3/2", "ratio,ce\n3/2,0.6\n")[1]


@pytest.mark.filterwarnings("error")
def test_python_has_it_in_the_notes_and_raises_no_warning():
    (problem,) = samexact.read(StringIO(FLUID))
    assert problem.correct(alpha="0.5", volume=30)[2] == 20
    assert "too near a critical point" in problem.notes(alpha="0.5", volume=30)[-1]


@pytest.mark.parametrize(
    ("chi", "sign"), [((9, 2), "κ₃²/κ₂³ = 0.81"), ((3, -70), "|κ₄|/κ₂² = 0.7")]
)
def test_uncorrect_recovers_the_higher_orders_of_the_total(run, chi, sign):
    given = dict(zip((2, 3, 4), (1, *chi), strict=True))
    measured = samexact.correct_uniform(given, "0.3", 100)
    text = "n,ce\n" + "".join(f"{n},{x}\n" for n, x in measured.items())
    assert f"{sign}," in run("uncorrect --alpha 0.3", text)[1]


def test_antiparticles_count_towards_the_size(run):
    """These are the net protons of a system with the variance 103, and a tenth of that."""
    line = "uncorrect --alpha 0.2 --fraction 0.4 --antiparticles 0.03"
    assert "too small" not in run(line, "C1,C2\n194/25,4738/625\n")[1]
    assert "1/κ₂ = 0.097," in run(line, "C1,C2\n194/250,4738/6250\n")[1]
