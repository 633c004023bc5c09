"""`check`, `check_function` and `tables build` in the forms beyond the corrections."""

import inspect
import json
from fractions import Fraction

import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st

from samexact import physics
from samexact.checking.scope import Scope
from samexact.errors import InputError, SamexactError
from samexact.reference.forms import CORRECTIONS, format_for
from samexact.reference.protocols import PROTOCOLS, input_text, read_cases
from samexact.reference.reading import open_tables
from samexact.tables import assert_correct, check_function
from tests.checking import programs
from tests.checking.test_later_forms import through_the_protocol
from tests.reference.files import build_from, records, rewrite, values
from tests.reference.test_verifying import error, put

# For each form, a slip in tests/checking/programs.py: the right text, and the wrong one.
FAULTS = {
    "thin": ("(q[k], unit", "(q[0], unit"),
    "unthin": ("[1 / q for", "[1 / q + 1e-7 for"),
    "fold": ("(*participants, each, order)", "(*participants, each, order - 1)"),
    "unfold": ("for _ in range(order):\n        each", "for _ in range(order - 1):\n        each"),
    "cells": ("max(-b, 0)]", "min(b, 0)]"),
    "ideal-gas": ("(k + 1 + abs(total))), int(2 * z) + 40", "(k + 1 + abs(total))), int(z) + 9"),
    "hadron-gas": ("enumerate(integrals)}", "enumerate(integrals[:3])}"),
    "factorial": (
        "[log1p({tuple(unit(size, k)): 1}, order)",
        "[log1p({tuple(unit(size, k)): 1}, 3)",
    ),
    "from-factorial": (
        "unit(size, k))], order) for k in range(size)]\n    return",
        "unit(size, 0))], order) for k in range(size)]\n    return",
    ),
    "net": ("(q_bar, -1)", "(q, -1)"),
    "inverse-antiparticles": ("(-1) ** n * anti", "anti"),
    "events": ("[[x - mean for", "[[x for"),
    "events-covariance": ("rows], 2 * order)", "rows], 2 * order - 1)"),
    "vdw": ("27 / (4 * temperature)", "27 / (4 * temperature + 1e-9)"),
    "canonical": ("{1: 256, 2: 64, 3: 48}", "{1: 256, 2: 64, 3: 12}"),
    "canonical-gas": ("HBAR_C = 197.3269804", "HBAR_C = 197.327"),
    "canonical-vdw": ("(2 * k + 1)", "(2 * k)"),
}
TWINS = {
    "thin": physics.thin,
    "unthin": physics.unthin,
    "fold": physics.fold_participants,
    "unfold": physics.unfold_participants,
    "cells": physics.sum_cells,
    "ideal-gas": physics.ideal_gas,
    "hadron-gas": physics.HadronGas,
    "factorial": physics.cumulants_to_factorial,
    "from-factorial": physics.factorial_to_cumulants,
    "net": lambda cumulants, q: physics.net_correlated(physics.unthin(cumulants, q)),
    "inverse-antiparticles": physics.uncorrect_net,
    "events": physics.sample_cumulants,
    "events-covariance": physics.sample_covariance,
    "vdw": physics.van_der_waals,
    "canonical": physics.canonical_sources,
    "canonical-gas": physics.HadronGas,
    "canonical-vdw": physics.canonical_van_der_waals,
}
FORMS = [form for form in PROTOCOLS if form not in CORRECTIONS]
SHELF = open_tables()


@pytest.mark.parametrize("form", FORMS)
def test_a_sound_program_in_doubles_passes(form):
    report = through_the_protocol(lambda text: programs.run(form, text), Scope(form, 6))
    assert report.passed, report
    assert report.order == 6
    assert 9 <= report.digits[6] < 17


@pytest.mark.parametrize("form", FORMS)
def test_a_planted_fault_fails(form):
    source, (right, wrong), faulty = inspect.getsource(programs), FAULTS[form], {}
    assert source.count(right) == 1
    exec(source.replace(right, wrong), faulty)
    report = through_the_protocol(lambda text: faulty["run"](form, text), Scope(form, 4))
    assert json.loads(report.to_json())["first_failure"]["got"]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.filterwarnings("ignore::samexact.SamexactWarning")
def test_a_function_is_called_as_its_twin_is(form):
    assert_correct(TWINS[form], form, 2, max_charges=2)


def test_the_calls_word_for_word():
    def call(form, case):
        seen = []
        check_function(lambda *a, **k: seen.append((a, k)), form, 1, cases=case, number=Fraction)
        return seen[0]

    assert call("thin", "binomial") == (({1: 128}, 0.375), {})
    assert call("unthin", "generic-d2")[0][1] == [0.375, 0.8125]
    assert call("fold", "poisson*") == (({1: 0.25}, {1: 320}), {})
    assert call("ideal-gas", "few-pairs") == ((1, 0.75, 0.375, 0.25, 1), {})
    assert call("events", "seven*") == (([[3], [5], [4], [9], [2], [4], [7]], 1), {})
    sources = [{"p": 1, "B": 1, "mean": 5}, {"p": 0, "B": 1, "mean": 15}]
    assert call("canonical", "one-sign") == ((sources, {"B": 24}, 1), {})
    (cells,), options = call("cells", "zeros*")
    assert cells[1] == {"charge": 1, "acceptance": 0.25, "fraction": 0.375, "k1": 24}
    assert options == {"correlated": True}


def test_the_decays_start_with_the_comment_by_which_thermal_fist_knows_their_format():
    texts = []
    check_function(lambda _, decays, **k: texts.append(decays.read_text()), "hadron-gas", 1)
    assert {text[0] for text in texts} == {"#"}


def test_a_program_may_decline_quantum_statistics(cli):
    script = "read d s n; read T B Q S b quantum rest; [ $quantum = 0 ] || exit 77; echo 1 0 1"
    done = cli("check", "--form", "hadron-gas", "--max-order", 1, "--run", f"sh -c '{script}'")
    assert "declined 3 cases, with d s = 2 0 (quantum), 3 0 (quantum)." in done.stdout


@pytest.mark.parametrize("form", FORMS)
def test_the_lines_of_a_case_build_the_same_case(cli, tmp_path, form):
    case, answer = min(SHELF.select([form])[::-1], key=lambda entry: entry.case.charges)
    folder = build_from(cli, tmp_path, input_text(case.up_to(2)) * 2, "--form", form)
    first, second = records(folder, form)
    assert (first["name"], second["name"]) == (f"{form}/input-1", f"{form}/input-2")
    found = {key: Fraction(x.get("exact") or x["midpoint"]) for key, x in first["results"].items()}
    assert list(found.values()) == [answer.results[n] for n in case.up_to(2).result_indices()]
    done = cli("check", "--tables", tmp_path, "--run", "false", "--format", "json")
    assert json.loads(done.stdout)["first_failure"]["input"] == input_text(case.up_to(2))


def test_a_case_of_ones_own_is_exact_and_verifies(cli, tmp_path):
    text = "# Ten particles\r\n1 0 2\r\n0.3  # q\r\n\r\n1\t10\r\n2 0\r\n"
    folder = build_from(cli, tmp_path, text, "--form", "thin")
    assert values(records(folder, "thin")[0]["results"]) == {1: 3, 2: Fraction(21, 10)}
    assert cli("tables", "verify", tmp_path).stdout.startswith("OK: 2 values in 1 case")
    assert_correct(physics.thin, "thin", 2, tables=tmp_path, rtol=0, number=Fraction)


def test_without_a_file_a_form_builds_its_published_cases(cli, tmp_path):
    assert cli("tables", "build", tmp_path, "--form", "fold").exit_code == 0
    [table] = open_tables(tmp_path)
    assert table.manifest.collection == "custom"
    assert (
        table.case_file("fold").read_bytes()
        == open_tables(None, "reference-2").first.case_file("fold").read_bytes()
    )


PIONS = "1 0 1\n150 0 0 0 0 0 2 {}\n1 0\n211 140 1 -1 0 1 0\n"


@pytest.mark.parametrize("counted", ["1 0", "4 211"])
def test_a_gas_needs_no_decays(cli, tmp_path, counted):
    """χ₂ of the charge, or of the net pions, is (m/T)² K₂(m/T)/π² for Boltzmann's π⁺ and π⁻."""
    text = f"1 0 2\n140 0 0 0 0 0 2 0\n{counted}\n211 140 1 -1 0 1 0\n-211 140 1 -1 0 -1 0\n"
    [case] = records(build_from(cli, tmp_path, text, "--form", "hadron-gas"), "hadron-gas")
    expected = float(mpmath.besselk(2, 1) / mpmath.pi**2)
    assert float(case["results"]["2"]["decimal"]) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    ("form", "text", "message"),
    [
        ("thin", "", "ends where the line 'd s N' should follow"),
        ("thin", "n,kappa\n1,10\n", "line 1 should be 'd s N': it has 1 field"),
        ("thin", "1 1 2\n", "line 1: the form thin starts with 'd 0 N'"),
        ("thin", "1 0 2.5\n", "line 1: N must be a whole number from 1"),
        ("thin", "99 0 2\n", "the number of quantities is 99"),
        ("thin", "1 0 2\nhalf\n", "line 2 should be 'q1': 'half'"),
        ("thin", "1 0 2\n0.5\n2 1\n1 1\n", "line 3: the next index is 1"),
        ("thin", "1 0 1\n1.5\n1 1\n", "thin/input-1: q is a probability"),
        ("unfold", "1 0 1\n1 1\n1 0\n", "unfold/input-1: "),
        ("cells", "2 0 1\n1 2 0 1\n", "part must be 0 for in, 1 for out"),
        ("ideal-gas", "1 1 2\n0.5 1 0.5 0.5\n", "line 2: total must be a whole number"),
        ("ideal-gas", "1 1 2\n0 1e400 0.5 0.5\n", "too large for a double"),
        ("events", "1 0 2\n2\n3\n0.5\n", "line 4: X1 must be a whole number"),
        ("events", "1 0 2\n1\n3\n", "events/input-1: "),
        ("events", "1 0 2\n1000000\n", "the number of events in a case is 1,000,000"),
        ("canonical", "1 0 2\n1\n1 2\n", "line 1: s must be a whole number from 1"),
        ("canonical-gas", "1 0 2\n", "line 1: s must be a whole number from 1"),
        ("canonical", "1 1 2\n1 3\n1 2 1\n", "canonical/input-1: "),
        ("vdw", "1 0 2\n0.5 1\n", "spinodal"),
        ("hadron-gas", PIONS.format(0) + "22 0 2 -1 0 0 0\n", "line 5: the mass must be positive"),
        ("hadron-gas", PIONS.format(0) + "-211 139 1 -1 0 -1 0\n", "211 needs a line for its anti"),
        (
            "hadron-gas",
            PIONS.format(1) + "-211 140 1 -1 0 -1 0\n211 1 1 13\n",
            "the decays name 13",
        ),
    ],
)
def test_bad_lines_are_refused_by_their_place(cli, tmp_path, form, text, message):
    done = cli("tables", "build", tmp_path / "t", "-", "--form", form, stdin=text)
    assert (done.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert message in done.stderr


def test_the_options_of_a_correction_are_not_dropped(cli, tmp_path):
    done = cli("tables", "build", tmp_path, "-", "--form", "thin", "--order", "1", stdin="")
    assert "and no other option of input" in done.stderr
    with pytest.raises(InputError, match="the form thin has no finite-size terms"):
        check_function(physics.thin, "thin", finite_size=1)


@pytest.mark.parametrize(
    ("path", "wrong"),
    [
        (("parameters", "z"), ...),
        (("parameters", "more"), {"exact": "1", "decimal": "1"}),
        (("parameters", "total", "exact"), "1/2"),
        (("charges",), "2"),
        (("finite_size",), "1"),
    ],
)
def test_a_stored_case_must_fit_its_protocol(cli, tmp_path, path, wrong):
    folder = build_from(cli, tmp_path, "1 1 1\n1 2 0.5 0.25\n", "--form", "ideal-gas")
    (case,) = records(folder, "ideal-gas")
    put(case, path, wrong)
    rewrite(folder, "ideal-gas", [case])
    assert "ideal-gas/input-1: " in error(cli, folder)


@given(data=st.data(), form=st.sampled_from(FORMS))
def test_any_word_anywhere_is_refused_or_read_faithfully(data, form):
    case = data.draw(st.sampled_from(SHELF.select([form]))).case.up_to(1)
    lines = [line.split() for line in input_text(case).splitlines()]
    line = data.draw(st.sampled_from(lines[:12]))
    line[data.draw(st.integers(0, len(line) - 1))] = data.draw(
        st.sampled_from(["", "0", "-1", "2", "0.5", "1 1", "x", "1e+99"])
    )
    text = "".join(" ".join(line) + "\n" for line in lines)
    try:
        read = list(read_cases(text, form, format_for([form])))
    except SamexactError:
        return
    again = "".join(map(input_text, read))
    assert list(map(float, again.split())) == list(map(float, text.split()))
