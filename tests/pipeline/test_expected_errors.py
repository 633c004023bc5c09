from fractions import Fraction
from math import sqrt

import numpy
import pytest

from samexact import analysis, physics
from samexact.errors import InputError, MissingCumulantError
from tests.support import binomial_cumulants, rows_of

# 30 Poissonian particles inside and 70 outside become a binomial number.
POISSON = "n,in,out\n" + "".join(f"{n},30,70\n" for n in range(1, 9))
K = binomial_cumulants(100, "0.3", 8)
VARIANCES = [K[2], K[4] + 2 * K[2] ** 2, K[6] + 9 * K[2] * K[4] + 9 * K[3] ** 2 + 6 * K[2] ** 3]


def statistical(cli, *command, stdin=None):
    rows = rows_of(cli(*command, "--events", "1e4", "--format", "csv", stdin=stdin))
    return [float(row["statistical"]) if row["statistical"] else None for row in rows]


def test_correct_prints_half_of_the_orders_with_their_textbook_errors(cli):
    expected = [sqrt(x) / 100 for x in VARIANCES]
    found = statistical(cli, "correct", "-", stdin=POISSON)
    assert (len(found), found[:3]) == (4, pytest.approx(expected, rel=1e-5))
    assert statistical(cli, "correct", "-", "--order", 3, stdin=POISSON) == found[:3]
    chi = "chi1,chi2,chi3,chi4\n1,1,1,1\n"
    uniform = statistical(cli, "correct", "-", "--alpha", "0.3", "--volume", 100, stdin=chi)
    assert uniform == found[:2]


@pytest.mark.parametrize("order", [[], ["--order", 2], ["--order", 8]])
def test_the_error_of_a_ratio_has_the_covariance_in_it(cli, order):
    square = VARIANCES[1] / K[1] ** 2 - 2 * K[2] * K[3] / K[1] ** 3 + K[2] ** 3 / K[1] ** 4
    found = statistical(cli, "correct", "-", "--ratio", "2/1", *order, stdin=POISSON)
    assert found == pytest.approx([sqrt(square) / 100], rel=1e-5)


def test_show_needs_only_the_quantities_that_are_used(cli):
    text = "p,pbar,kappa\n0,1,3\n" + "".join(f"{n},0,8\n" for n in range(1, 5))
    # For a Poisson number, the variance of the second factorial cumulant is 2λ².
    found = statistical(cli, "show", "-", "--observable", "F(p2)", stdin=text)
    assert found == pytest.approx([sqrt(2 * 64) / 100], rel=1e-5)


def test_canonical_takes_the_error_from_the_exact_answer(cli):
    sources = "B,n,mean\n1,1,3\n1,0,7\n"
    found = statistical(cli, "canonical", "sources", "-", "--total", "B=100", stdin=sources)
    assert found == statistical(cli, "correct", "-", stdin=POISSON)
    fluid = "canonical", "vdw", "--T", 2, "--density", 1, "--number", 20, "--alpha", "0.3"
    variance = Fraction(rows_of(cli(*fluid, "--format", "csv"))[1]["canonical"])
    assert statistical(cli, *fluid)[0] == pytest.approx(sqrt(variance) / 100, rel=1e-5)


def test_the_expected_error_is_the_scatter_of_pseudo_experiments():
    source, chances = numpy.random.RandomState(2), {(0, 0): 3, (1, 0): 4, (3, 1): 2, (2, 2): 1}
    formula, define = "net3/(p1+pbar1)", "net=p-pbar"
    estimates = [
        analysis.observable(
            physics.sample_cumulants(list(chances), 3, counts),
            formula,
            define=define,
            names=["p", "pbar"],
        )
        for counts in source.multinomial(5000, [x / 10 for x in chances.values()], 200)
    ]
    model = physics.finite_distribution(chances, 6)
    expected = analysis.statistical_error(model, formula, 5000, define=define, names=["p", "pbar"])
    assert numpy.array(estimates, float).std() == pytest.approx(expected, rel=0.15)


def test_what_has_no_error_is_left_empty(cli):
    impossible = "n,kappa\n1,0\n2,1\n3,0\n4,-5\n"
    assert statistical(cli, "show", "-", stdin=impossible) == [0.01, None]
    assert "no distribution has" in cli("show", "-", "--events", 9, stdin=impossible).stderr
    assert statistical(cli, "show", "-", "--ratio", "2/1", stdin=impossible) == [None]


@pytest.mark.parametrize(
    ("command", "text", "message"),
    [
        (["correct", "--ratio", "6/2"], POISSON, "--events needs results up to order 12"),
        (["show", "--ratio", "4/2"], "C2,C4,C6,C8\n1,1,1,1\n", "order 3 of n is absent"),
        (["show"], "C2\n1\n", "needs every cumulant up to order 4"),
        (["correct", "--alpha", "0.2"], "chi1,chi2\n1,1\n", "needs the size of the system"),
        (["show"], "chi1,chi2\n1,1\n", "needs the size of the system"),
        (["show", "--ratio", "2/1"], "C2/C1,C3/C2,C4/C2\n1,1,1\n", "ratios alone do not give"),
        (["correct", "--events", "0.5"], POISSON, "--events must be a whole number"),
    ],
)
def test_what_is_needed_is_named(cli, command, text, message):
    result = cli(command[0], "-", "--events", 100, *command[1:], stdin=text)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_python_names_what_is_needed():
    with pytest.raises(MissingCumulantError, match="order 4 of n is absent"):
        analysis.statistical_error({2: 1, 3: 0}, "n2", 100)
    with pytest.raises(InputError, match="no distribution"):
        analysis.statistical_error({2: 1, 3: 0, 4: -5}, "n2", 100)
