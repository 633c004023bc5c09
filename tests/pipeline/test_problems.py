from fractions import Fraction
from unittest.mock import Mock

import pytest

from samexact.pipeline import chains, rows
from tests.pipeline.differences import propagated

WITH_ALPHA = "energy,alpha,chi2\n7.7,0.25,16\n11.5,1/2,16\n"
UNEVEN = "T,chi2B,chi3B,chi4B,chi2Q,chi11BQ\n150,0.08,0.01,0.06,0.4,0.02\n"


@pytest.mark.parametrize("command", ["correct", "stability"])
def test_each_problem_may_have_its_own_alpha(run, command):
    rows, messages = run(command, WITH_ALPHA)
    assert [list(row.values())[:4] for row in rows] == [
        ["7.7", "0.25", "2", "3"],
        ["11.5", "1/2", "2", "4"],
    ]
    assert messages == ""


def test_the_option_wins_over_the_column(run):
    rows, messages = run("correct --alpha 0.125", WITH_ALPHA)
    assert list(rows[0].items())[1:3] == [("alpha_", "0.25"), ("alpha", "0.125")]
    assert [row["exact"] for row in rows] == ["7/4", "7/4"]
    assert messages.startswith("warning: --alpha is used")


def test_beside_inside_and_outside_alpha_is_only_a_label(run):
    rows, messages = run("correct", "alpha,k2_in,k2_out\nsmall,30,70\n")
    assert (rows[0]["alpha"], rows[0]["exact"], messages) == ("small", "21", "")


@pytest.mark.parametrize("cell", ["1.5", "wide", "0.2:0.3:0.1", ""])
def test_a_bad_alpha_is_named_by_its_row(refusal, cell):
    message = refusal("correct", f"T,alpha,chi2\n1,0.2,1\n2,{cell},1\n")
    assert f"T=2, alpha={cell}: column alpha" in message


def test_an_error_of_alpha_goes_forward_too(run):
    rows, _ = run("correct --alpha 0.20(2),0.3", "chi2,chi3\n5(1),7(2)\n")
    for row, alpha, error in [(rows[1], "0.2", "0.02"), (rows[3], "0.3", 0)]:
        expected = propagated(lambda a, x: a * (1 - a) * (1 - 2 * a) * x, [alpha, 7], [error, 2])
        assert float(row["error"]) == pytest.approx(expected, rel=1e-5)


def test_uneven_orders_are_first_advised_to_use_one_charge(run, refusal):
    message = refusal("correct --alpha 0.2 --conserved B", UNEVEN)
    assert 0 < message.index("To use B alone") < message.index("--by") < message.index("--missing")
    rows, _ = run("correct --alpha 0.2 --conserved B --by chi2Q,chi11BQ", UNEVEN)
    assert [row["decimal"] for row in rows[:2]] == ["0.0128", "0.00096"]


def test_a_variance_that_is_read_as_zero_beside_a_covariance(run):
    text = "# T  chi2B  chi11us\n150  0.08  -0.04\n"
    _, messages = run("correct --alpha 0.2 --conserved B --missing-zero", text)
    assert "T=150: the covariance matrix of u, s in 'chi' is not positive" in messages


def test_odd_zero_invents_no_even_order(refusal):
    assert "order 10 of chi" in refusal("correct --example lattice --order 12")


def test_an_examples_options_give_way(run):
    rows, messages = run("correct --example three-charges --conserved B --alpha 0.5")
    assert (rows[0]["alpha"], Fraction(rows[0]["exact"])) == ("0.5", Fraction("0.0790") / 4)
    assert "comes with" not in messages
    assert "comes with --conserved B,Q,S --alpha 0.2" in run("stability --example three-charges")[1]


def test_an_example_of_the_other_direction(refusal):
    assert "is for uncorrect" in refusal("correct --example star")
    assert "is for correct; choose from star" in refusal("uncorrect --example lattice")


@pytest.mark.parametrize(("order", "estimates"), [(4, 1), (14, 3)])
def test_each_record_is_posed_and_estimated_at_most_once(run, monkeypatch, order, estimates):
    monkeypatch.setattr(chains, "pose", pose := Mock(wraps=chains.pose))
    monkeypatch.setattr(rows, "estimate", cost := Mock(wraps=rows.estimate))
    run(f"correct --alpha 0.1,0.2 --order {order} --missing-zero", "T,chi2\n1,1\n2,2\n3,3\n")
    assert (pose.call_count, cost.call_count) == (3, estimates)


def test_a_small_problem_does_not_vouch_for_another_shape(refusal):
    text = "T,chi1,chi2\n1,1,1\n2,,1\n"
    assert "T=2: --ratio 2/1: the input does not" in refusal("correct --alpha .2 --ratio 2/1", text)


def test_the_alpha_column_of_a_file_with_decimal_commas(run):
    (row,), _ = run("uncorrect --volume 1", "energy;alpha;C2\n7,7;0,200(20);1,6\n")
    assert (row["alpha"], row["exact"], row["error"]) == ("0,200(20)", "10", "0.75")


@pytest.mark.parametrize(("command", "column"), [("correct", "in"), ("uncorrect", "ce")])
def test_participants_with_nothing_inside(run, command, column):
    line = f"{command} --participants 3,1 --odd-zero --missing-zero"
    assert [row["exact"] for row in run(line, f"n,{column},out\n2,,3\n")[0]] == ["0"]
