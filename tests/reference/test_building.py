import os
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import samexact
from samexact.core import methods
from samexact.reference import intermediates
from samexact.reference.case import Case
from samexact.reference.catalog.inputs import exact
from samexact.reference.confirm import DisagreementError, answer
from samexact.reference.independent import rational
from tests.reference.files import SHIPPED, THREE_CASES, build_from, contents, records, values
from tests.support import binomial_cumulants, random_cumulants

OTHER_CASES = THREE_CASES.replace("1,4,31,66", "1,4,31,67")


def test_a_build_in_a_fresh_process_equals_what_is_committed(tmp_path):
    command = [sys.executable, "-m", "samexact", "tables", "build", tmp_path / "new" / "tables"]
    subprocess.run(command, check=True, env=os.environ | {"PYTHONHASHSEED": "7", "LC_ALL": "C"})
    assert contents(tmp_path / "new" / "tables" / "v1") == contents(SHIPPED)


def test_a_parallel_build_equals_a_serial_one(cli, tmp_path):
    options = ["--example", "lattice", "--alpha", "0:1:0.25", "--missing-zero"]
    assert cli("tables", "build", tmp_path / "one", *options).exit_code == 0
    command = [sys.executable, "-m", "samexact", "tables", "build", tmp_path / "two", *options]
    subprocess.run([*command, "--jobs", "2"], check=True)
    assert len(records(tmp_path / "two" / "v1", "conserved")) > 20
    assert contents(tmp_path / "two" / "v1") == contents(tmp_path / "one" / "v1")


def test_nothing_is_written_if_the_methods_disagree(cli, tmp_path, monkeypatch):
    def nearly_right(problem):
        found = methods.series.solve(problem)
        return found | {(4,): found[4,] + found[4,] / 10**300}

    monkeypatch.setattr(rational, "solve", nearly_right)
    done = cli("tables", "build", tmp_path / "table")
    assert done.exit_code == 2
    assert "conserved/generic-small: the methods partitions and series disagree" in done.stderr
    assert not list(tmp_path.iterdir())


def test_intermediates_need_agreement_too(monkeypatch):
    case = Case("f/x", "", 3, ("B",), ("B",), {"kappa": exact({2: 2, 3: 5})})
    assert answer(case).results == {(2,): Fraction(1, 2), (3,): Fraction(-5, 8)}
    monkeypatch.setitem(intermediates.DERIVATIONS["f"], "series", lambda _: {(2,): 1, (3,): 1})
    with pytest.raises(DisagreementError, match="index 2"):
        answer(case)


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.integers(2, 3), st.integers(2, 4))
def test_both_derivations_of_g_agree(seed, size, order):
    names, kappa = tuple("BQS"[:size]), exact(random_cumulants(seed, size, order))
    first, second = intermediates.DERIVATIONS["g"].values()
    case = Case("g/x", "", order, names, names, {"kappa": kappa})
    assert first(case) == second(case)


def test_changing_a_value_takes_a_flag(cli, tmp_path):
    folder = build_from(cli, tmp_path, THREE_CASES, "--by", "T")
    before = contents(folder)
    assert contents(build_from(cli, tmp_path, THREE_CASES, "--by", "T")) == before
    refused = cli("tables", "build", tmp_path, "-", "--by", "T", stdin=OTHER_CASES)
    assert refused.exit_code == 2
    assert "the case conserved/T=1 would change" in refused.stderr
    assert "--replace" in refused.stderr
    assert contents(folder) == before
    build_from(cli, tmp_path, OTHER_CASES, "--by", "T", "--replace")
    assert values(records(folder, "conserved")[1]["inputs"]["out"])[4] == 67
    assert os.listdir(tmp_path) == ["v1"]


@pytest.mark.parametrize("failing_step", ["fsync", "rename"])
def test_a_failed_write_leaves_the_old_table(cli, tmp_path, monkeypatch, failing_step):
    before = contents(build_from(cli, tmp_path, THREE_CASES, "--by", "T"))
    rename = Path.rename

    def full_disk(*arguments):
        if failing_step == "rename" and arguments[0].suffix != ".part":
            return rename(*arguments)
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os if failing_step == "fsync" else Path, failing_step, full_disk)
    done = cli("tables", "build", tmp_path, "-", "--by", "T", "--replace", stdin=OTHER_CASES)
    assert done.exit_code == 2
    assert "No space left" in done.stderr
    assert os.listdir(tmp_path) == ["v1"]
    assert contents(tmp_path / "v1") == before


def test_other_files_are_never_replaced(cli, tmp_path):
    (tmp_path / "v1").mkdir()
    (tmp_path / "v1" / "thesis.tex").write_text("mine")
    done = cli("tables", "build", tmp_path, "--replace")
    assert done.exit_code == 2
    assert "thesis.tex" in done.stderr
    assert "not a folder" in cli("tables", "build", tmp_path / "v1" / "thesis.tex").stderr
    assert "is empty" in cli("tables", "build", "").stderr
    assert contents(tmp_path / "v1") == {"thesis.tex": b"mine"}


def test_a_uniform_input_becomes_split_cases(cli, tmp_path):
    text = "n,chi\n1,1\n2,1\n3,1\n4,1\n"
    folder = build_from(cli, tmp_path, text, "--alpha", "0.3,1/3", "--volume", "100")
    first, second = records(folder, "conserved")
    assert (first["name"], second["name"]) == ("conserved/alpha=0.3", "conserved/alpha=1_3")
    assert values(first["inputs"]["out"]) == dict.fromkeys(range(1, 5), 70)
    assert values(second["results"]) == binomial_cumulants(100, Fraction(1, 3), 4)


def as_csv(header, *columns):
    rows = [(*index, *(column[index] for column in columns)) for index in columns[0]]
    return "".join(",".join(map(str, row)) + "\n" for row in [[header], *rows])


def test_the_conserved_quantity_comes_first(cli, tmp_path):
    inside, outside = random_cumulants(1, 2, 4), random_cumulants(2, 2, 4)
    folder = build_from(cli, tmp_path, as_csv("p,B,in,out", inside, outside), "--conserved", "B")
    (case,) = records(folder, "joint")
    turned = [{index[::-1]: x for index, x in side.items()} for side in (inside, outside)]
    assert case["result_index"] == ["B", "p"]
    assert [values(column) for column in case["inputs"].values()] == turned
    assert values(case["results"]) == dict(samexact.correct(*turned, method="paper"))


def test_several_charges_become_the_general_form(cli, tmp_path):
    inside, outside = random_cumulants(3, 3, 4), random_cumulants(4, 3, 4)
    text = as_csv("B,Q,p,in,out", inside, outside)
    (case,) = records(build_from(cli, tmp_path, text, "--conserved", "B,Q"), "general")
    assert case["input_index"] == ["B", "Q", "p", "B_total", "Q_total"]
    expected = samexact.correct(inside, outside, conserved=2, method="paper")
    assert values(case["results"]) == dict(expected)


def test_the_totals_come_last_in_the_general_form(cli, tmp_path):
    kappa = random_cumulants(5, 2, 4)
    folder = build_from(cli, tmp_path, as_csv("B,x,kappa", kappa), "--conserved", "B")
    expected = samexact.correct_general({k[::-1]: x for k, x in kappa.items()}, method="paper")
    assert values(records(folder, "general")[0]["results"]) == dict(expected)


def test_labels_that_give_the_same_name_stay_apart(cli, tmp_path):
    text = "T,n,in,out\n" + "".join(f"{t},2,1,{k + 1}\n" for k, t in enumerate("αβγ"))
    cases = records(build_from(cli, tmp_path, text, "--by", "T"), "conserved")
    assert len({case["name"] for case in cases}) == 3
    assert [case["probes"] for case in cases] == ["T=α", "T=β", "T=γ"]
    assert cli("tables", "verify", tmp_path).exit_code == 0


def test_an_absent_cumulant_is_not_zero_unasked(cli, tmp_path):
    done = cli("tables", "build", tmp_path / "t", "-", stdin="n,in,out\n2,1,2\n4,1,2\n")
    assert done.exit_code == 2
    assert "--missing-zero" in done.stderr
    assert not list(tmp_path.iterdir())
