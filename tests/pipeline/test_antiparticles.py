"""The inverse of a net number, and of factorial cumulants: forward and back again, exactly."""

from fractions import Fraction
from io import StringIO

import pytest
from hypothesis import given
from hypothesis import strategies as st

import samexact
from samexact import SingularError, physics
from samexact.examples import STAR_BIAS
from tests.pipeline.differences import propagated

pytestmark = pytest.mark.filterwarnings("ignore:.*(is negative|near 1/2)")

SHARES = st.fractions(0, 1, max_denominator=9).filter(lambda x: 0 < x < 1 and 2 * x != 1)
CUMULANTS = st.lists(st.integers(1, 60), min_size=5, max_size=5).map(
    lambda x: dict(enumerate(x, 1))
)
NET_PROTONS = ["194/25", "4738/625", "93702/15625", "177934486/40234375"]


def forward(baryons, antibaryons, alpha, q, q_bar):
    """The joint cumulants of protons and antiprotons, by public functions that know no inverse."""
    pairs = (physics.thin_joint(*x) for x in ((baryons, q), (antibaryons, q_bar)))
    rows = [[1, 0, -1, 0], [0, 1, 0, 0], [0, 0, 0, 1]]
    chi = physics.linear_combination(physics.independent_joint(*pairs), rows)
    return {n[1:]: x for n, x in samexact.correct_uniform(chi, alpha).items() if not n[0]}


def as_file(joint):
    return "p,pbar,ce\n" + "".join(f"{a},{b},{x}\n" for (a, b), x in joint.items())


@given(CUMULANTS, CUMULANTS, SHARES, SHARES, SHARES)
def test_closure_for_any_baryons_and_antibaryons(baryons, antibaryons, alpha, q, q_bar):
    text = as_file(forward(baryons, antibaryons, alpha, q, q_bar))
    (problem,) = samexact.read(StringIO(text), net="p,pbar", fraction=[q, q_bar], alpha=alpha)
    assert dict(problem.uncorrect()) == {
        n: x + (-1) ** n * antibaryons[n] for n, x in baryons.items()
    }


@given(CUMULANTS, SHARES | st.sampled_from([0, 3]), SHARES, SHARES)
def test_closure_for_poissonian_antibaryons(baryons, ratio, alpha, q):
    mean = ratio * baryons[1]
    net = physics.net_correlated(forward(baryons, dict.fromkeys(baryons, mean), alpha, q, q))
    expected = {n: (x + (-1) ** n * mean) / Fraction(7) for n, x in baryons.items()}
    assert dict(physics.uncorrect_net(net, alpha, 7, fraction=q, antiparticles=ratio)) == expected
    text = "n,ce\n" + "".join(f"{n},{x}\n" for n, x in net.items())
    (problem,) = samexact.read(StringIO(text), alpha=alpha, volume=7, fraction=q)
    assert dict(problem.uncorrect(antiparticles=ratio)) == expected


def test_an_ideal_gas_by_both_options(run):
    hundreds, threes = (dict.fromkeys(range(1, 5), x) for x in (100, 3))
    joint = forward(hundreds, threes, "1/5", "2/5", "2/5")
    assert list(map(str, joint.values()))[:5] == ["8", "6/25", "760/103", "48/2575", "15414/64375"]
    assert list(map(str, physics.net_correlated(joint).values())) == NET_PROTONS
    net = f"R,C1,C2,C3,C4\n0.03,{','.join(NET_PROTONS)}\n"
    for option, text in [("--net p,pbar", as_file(joint)), ("--antiparticles R", net)]:
        rows, _ = run(f"uncorrect --alpha 1/5 --fraction 2/5 {option}", text)
        assert [row["exact"] for row in rows] == ["97", "103", "97", "103"]


def test_neglecting_antiprotons_turns_an_ideal_gas_into_something_else():
    baryons, antibaryons = (dict.fromkeys(range(1, 5), x) for x in (1, "0.0315"))
    net = physics.net_correlated(forward(baryons, antibaryons, "0.21", "0.3727", "0.3727"))
    chi = physics.uncorrect_net(net, "0.21", fraction="0.3727", antiparticles=0)
    assert (round(float(chi[3] / chi[2]), 2), round(chi[4] / chi[2])) == (-0.64, 16)


def test_errors_of_every_input_from_ratios_alone(run):
    def skewness(c21, c32, alpha, q, ratio):
        chi = physics.uncorrect_net(
            {1: 1, 2: c21, 3: c21 * c32}, alpha, fraction=q, antiparticles=ratio
        )
        return chi[3] / chi[2]

    text = "R,R_error,C2/C1,C3/C2\n0.03,0.004,0.92(1),0.72(2)\n"
    line = "uncorrect --alpha 0.21(2) --fraction 0.44(3) --antiparticles R --ratio 3/2"
    (row,), _ = run(line, text)
    values, errors = (
        ["0.92", "0.72", "0.21", "0.44", "0.03"],
        ["0.01", "0.02", "0.02", "0.03", "0.004"],
    )
    assert float(row["error"]) == pytest.approx(propagated(skewness, values, errors), rel=1e-5)


@pytest.mark.parametrize(
    ("fraction", "error"), [("0.50(1)", 0.24), ("0.50(1),0.50(1)", 0.08 * 17**0.5)]
)
def test_one_fraction_is_shared_and_two_are_independent(run, fraction, error):
    text = "p,pbar,ce\n1,0,8\n0,1,2\n"
    (row,), _ = run(f"uncorrect --alpha 1 --net p,pbar --fraction {fraction}", text)
    assert (row["exact"], float(row["error"])) == ("12", pytest.approx(error, rel=1e-5))


@pytest.mark.parametrize(
    ("options", "text", "message"),
    [
        ("--antiparticles 1", "C1,C2\n1,1\n", "ratio of 1"),
        ("--antiparticles -0.1", "C1,C2\n1,1\n", "cannot be '-0.1'"),
        ("--antiparticles R", "C1,C2\n1,1\n", "no column 'R'"),
        ("--antiparticles R", "R,C1,C2\nx,1,1\n", "R=x: column R"),
        ("--antiparticles .1", "C2\n1\n", "needs the mean"),
        ("--antiparticles .1 --fraction .4,.3", "C1,C2\n1,1\n", "two with --net"),
        ("--antiparticles .1 --net p,pbar", "p,pbar,ce\n1,0,8\n0,1,2\n", "give --net for a pair"),
        ("--net p,q", "p,pbar,ce\n1,0,8\n0,1,2\n", "no quantity 'q'"),
        ("--net p", "p,pbar,ce\n1,0,8\n0,1,2\n", "and then the antiparticles"),
        ("--net p,pbar", "p,pbar,ce\n1,0,8\n0,1,2\n2,0,7\n0,2,2\n", "order 1,1"),
        ("--factorial", "C1,C2\n1,1\n", "there is none"),
        ("--factorial", "k1,k2,k4\n1,1,1\n", "factorial cumulant of order 3 is absent"),
    ],
)
def test_refusals(refusal, options, text, message):
    assert message in refusal(f"uncorrect --alpha .2 {options}", text)


def test_half_the_volume_hides_the_odd_orders():
    with pytest.raises(SingularError, match="alpha = 1/2"):
        physics.uncorrect_net({1: 1, 2: 1, 3: 0}, "1/2", fraction="0.4", antiparticles="0.1")


def test_too_many_antiparticles_bring_a_warning(run):
    _, messages = run("uncorrect --alpha .2 --fraction .4 --antiparticles .5", "C1,C2\n100,90\n")
    assert "number of baryons is negative" in messages


def test_factorial_ratios_of_a_binomial(run):
    text, line = "κ2/κ1,κ3/κ1,κ4/κ1\n-0.12,0.0288,-0.010368\n", "uncorrect --alpha .3 --fraction .4"
    _, messages = run(f"{line} --ratio 2/1", text)
    assert "negative; if these are factorial cumulants" in messages
    rows, messages = run(f"{line} --ratio 2/1 --ratio 4/2 --factorial", text)
    assert ([row["exact"] for row in rows], "warning" in messages) == (["1", "1"], False)


def test_factorial_cumulants_beside_plain_ones(run):
    rows, messages = run("show --factorial", "C1,C3/C2,κ2/κ1,κ3/κ1\n10±0.3,0.7,0±0.04,0\n")
    assert [(row["exact"], row["error"]) for row in rows][:2] == [("10", "0.3"), ("10", "0.5")]
    assert (rows[2]["exact"], "and not C3/C2" in messages) == ("10", True)


def test_the_example_without_antiprotons_states_its_bias(run):
    line = "uncorrect --ratio 3/2 --from-ratios --example"
    (biased, messages), (right, _) = run(f"{line} star"), run(f"{line} star-antiprotons")
    assert "warning: the example star neglects" in messages
    for old, new in zip(biased[::2], right[:3:2], strict=True):
        assert (
            f"by {float(new['decimal']) - float(old['decimal']):.1f} at {old['sqrts']} GeV"
            in STAR_BIAS
        )


def test_a_factorial_cumulant_may_be_negative_but_a_variance_may_not(run):
    line = "uncorrect --factorial --alpha 0.2"
    assert "warning" not in run(line, "k1,k2\n1000,-200")[1]
    assert "is negative" in run(line, "k1,k2\n1000,-1200")[1]


def test_kappa_in_a_formula_is_not_the_factorial_kappa_of_the_file(run):
    text = "k1,k2\n10,-2"
    for option in ("--ratio k2/k1", "--observable κ2/κ1"):
        assert "is a plain cumulant" in run(f"show --factorial {option}", text)[1]
    (row,), messages = run("show --factorial --observable k2/k1=F(k2)/n1", text)
    assert (row["exact"], messages) == ("-1/5", "")


def test_the_error_of_a_column_of_antiparticles_cannot_be_lost():
    text = "R,R_error,C1,C2\n0.03,0.01,800,750\n"
    (problem,) = samexact.read(StringIO(text), alpha="0.2")
    with pytest.raises(samexact.InputError, match="takes its errors too"):
        problem.errors(antiparticles="R")
    (named,) = samexact.read(StringIO(text), alpha="0.2", antiparticles="R")
    assert named.errors() == problem.errors(antiparticles="0.03(1)")
