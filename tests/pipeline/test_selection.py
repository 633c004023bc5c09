import pytest

FILE = "T[MeV],system,chi2\n145,AuAu,1\n150.0,AuAu,2\n1.55e2,PbPb,3\n160,0:5,4\n"


@pytest.mark.parametrize(
    ("conditions", "expected"),
    [
        ("T[MeV]=150,155", "150.0 1.55e2"),
        ("T=155,145", "145 1.55e2"),
        ("t=150:160", "150.0 1.55e2 160"),
        ("T=160:150", "150.0 1.55e2 160"),
        ("T=:150,160", "145 150.0 160"),
        ("T=310/2:", "1.55e2 160"),
        ("system=AuAu", "145 150.0"),
        ("system=0:5", "160"),
        ("system=AuAu,PbPb --where T=150:160", "150.0 1.55e2"),
    ],
)
@pytest.mark.parametrize("command", ["correct", "stability"])
def test_the_problems_chosen(run, command, conditions, expected):
    rows, messages = run(f"{command} --alpha 0.5 --where {conditions}", FILE)
    assert ([row["T[MeV]"] for row in rows], messages) == (expected.split(), "")


@pytest.mark.parametrize(
    ("conditions", "message"),
    [
        ("T=151", "no problem has T=151; the nearest is 150.0"),
        ("T=200:300", "the nearest is 160"),
        ("system=pp", "the values are 'AuAu', 'PbPb', '0:5'"),
        ("mu=1", "no label 'mu', only 'T[MeV]', 'system'"),
        ("T", "as in T=150,155"),
        ("T=", "as in T=150,155"),
        ("T=1:2:3", "without a step"),
        ("T=a:b", "not a number"),
        ("T=145 --where T=150", "list them in one"),
    ],
)
def test_no_match_is_an_error(refusal, conditions, message):
    assert message in refusal(f"correct --alpha 0.5 --where {conditions}", FILE)


def test_another_unit_is_not_converted_without_a_word(run):
    assert "no unit is converted" in run("correct --alpha 0.5 --where T[GeV]=150", FILE)[1]


def test_a_value_that_matches_nothing_beside_others_is_a_warning(run):
    rows, messages = run("correct --alpha 0.5 --where T=145,146", FILE)
    assert (len(rows), messages.startswith("warning: no problem has T=146")) == (1, True)


def test_a_problem_that_is_left_out_cannot_spoil_the_run(run):
    rows, _ = run("correct --alpha 0.5 --where T=2", "T,chi2\n1,0\n2,8\n")
    assert [row["exact"] for row in rows] == ["2"]


def test_covariances_may_cover_problems_that_are_left_out(run, tmp_path):
    path = tmp_path / "covariance.csv"
    path.write_text("T,first,second,covariance\n1,chi2,chi2,16\n2,chi2,chi2,64\n")
    rows, _ = run(f"correct --alpha 0.5 --where T=2 --covariance {path}", "T,chi2\n1,4\n2,8\n")
    assert [row["error"] for row in rows] == ["2"]


def test_a_range_does_not_skip_a_word_in_silence(run):
    rows, messages = run("correct --alpha 0.5 --where T=1:9", "T;chi2\n7,7;1\nca. 8;1\n")
    assert ([row["T"] for row in rows], "in no range: 'ca. 8'" in messages) == (["7,7"], True)
