"""`check` in the forms split, uniform, inverse and split-inverse, and with finite-size terms."""

import json
import shlex
from fractions import Fraction

import pytest

import samexact
from samexact.checking.answers import parse_output
from samexact.checking.check import check
from samexact.checking.scope import Scope
from samexact.errors import InputError
from samexact.reference.protocols import input_text
from samexact.tables import assert_correct, check_function
from tests.checking.doubles import program_in_doubles
from tests.reference.files import THREE_CASES, build_from
from tests.support import compiled_c

FORMS = [("split", 0), ("uniform", 0), ("inverse", 0), ("split-inverse", 0)]
FORMS += [("split", 1), ("uniform", 2), ("general", 1)]


def through_the_protocol(program, scope):
    def ask(trial):
        return parse_output(program(input_text(trial.case)), trial.case.observables)

    return check(ask, scope, "1e-9")


@pytest.mark.parametrize(("form", "terms"), FORMS)
def test_a_sound_program_in_doubles_passes(form, terms):
    report = through_the_protocol(program_in_doubles(form), Scope(form, 6, finite_size=terms))
    assert (report.passed, report.order) == (True, 6)
    assert 9 < report.digits[6] < 17


def one_input_off(problem):
    """At order 3, the highest cumulant of the last charge is wrong in its sixth digit."""
    column = problem.form.columns[0]
    values = dict(problem.inputs[column])
    if problem.order == 3:
        values[max(values, key=lambda n: (sum(n), n[problem.conserved[-1]]))] *= Fraction("1.00001")
    return problem._replace(inputs={**problem.inputs, column: values})


@pytest.mark.parametrize(("form", "terms"), FORMS)
def test_a_slip_in_one_term_fails(form, terms):
    scope = Scope(form, 3, finite_size=terms, max_quantities=2)
    report = through_the_protocol(program_in_doubles(form, one_input_off), scope)
    assert not report.passed
    assert report.digits[2] > 9 > report.digits[3]


@pytest.mark.parametrize(
    ("form", "terms", "fault"),
    [
        ("split", 0, lambda x: x._replace(conserved=x.conserved[:2])),
        ("uniform", 0, lambda x: x._replace(volume=Fraction(1))),
        ("inverse", 0, lambda x: x._replace(alpha=1 - x.alpha)),
        ("uniform", 2, lambda x: x._replace(finite_size=1)),
        ("split", 3, lambda x: x._replace(finite_size=2)),
    ],
    ids=["third charge", "volume", "alpha", "second term", "third term"],
)
def test_what_a_program_forgets_is_found(form, terms, fault):
    scope = Scope(form, 2, finite_size=terms)
    assert through_the_protocol(program_in_doubles(form, fault), scope).digits[2] < 4


def test_the_protocol_word_for_word():
    def failing_input(form, case, **options):
        return check_function(lambda *_, **__: {}, form, 1, cases=case, **options).failing_input

    assert failing_input("uniform", "poisson-small") == "1 1 1\n0.125 3\n1 128\n"
    assert failing_input("inverse", "binomial-small") == "1 1 1\n0.125 24\n1 12\n"
    assert failing_input("split", "hadrons-bq") == "2 2 1\n1 0 36 0\n0 1 13 0\n"
    with_terms = failing_input("conserved", "poisson-30*", finite_size=1)
    assert with_terms == "1 1 1 1\n1 30 70\n2 30 70\n3 30 70\n"


@pytest.mark.parametrize(
    ("form", "function", "terms"),
    [
        ("split", samexact.correct, 0),
        ("joint", samexact.correct, 2),
        ("uniform", samexact.correct_uniform, 1),
        ("inverse", samexact.uncorrect_uniform, 0),
        ("split-inverse", samexact.uncorrect, 0),
    ],
)
@pytest.mark.filterwarnings("ignore::samexact.SamexactWarning")
def test_each_function_of_samexact_fits_its_form_exactly(form, function, terms):
    assert_correct(function, form, 3, rtol=0, strict=True, number=Fraction, finite_size=terms)


def test_a_function_of_one_quantity_needs_no_keyword():
    def variance(chi, alpha, volume):
        return {1: alpha * volume * chi[1], 2: alpha * (1 - alpha) * volume * chi[2]}

    assert check_function(variance, "uniform", 2, max_quantities=1)
    assert not check_function(variance, "uniform", 2)
    one_charge = json.loads(check_function(variance, "uniform", 2, max_charges=1).to_json())
    assert {name.split("-")[2] for name in one_charge["cases"] if "generic" in name} == {"s1"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"form": "inverse", "finite_size": 1}, "the inverse has no finite-size terms"),
        ({"form": "uniform", "finite_size": 4}, "has `finite_size=4`, only 0, 1, 2, 3"),
        ({"form": "uniform", "finite_size": -1}, "finite-size terms"),
        ({"form": "uniform", "cases": "*-size-1"}, "has `finite_size=0`, only 1"),
        ({"form": "joint", "max_quantities": 1}, "a fitting number of quantities"),
        ({"form": "split", "max_charges": 0}, "`max_charges` must be"),
        ({"form": "uniform", "collection": "reference-1"}, "^reference-1 has no .* leave out"),
        ({"collection": "reference-9"}, "the collection must be"),
    ],
)
def test_a_selection_without_cases_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        check_function(samexact.correct, **options)


def test_tables_of_ones_own_serve_every_form_that_fits(cli, tmp_path):
    first = build_from(cli, tmp_path / "first", THREE_CASES, "--by", "T")
    second = build_from(cli, tmp_path / "second", THREE_CASES, "--by", "T", "--form", "split")
    assert_correct(samexact.correct, "split", 4, tables=first)
    assert_correct(samexact.correct, "conserved", 4, tables=second.parent)
    done = cli("check", "--form", "uniform", "--tables", first, "--run", "true")
    assert "makes such a table with --collection reference-2" in done.stderr


def test_alpha_is_rounded_to_a_double_too(cli, tmp_path):
    table = build_from(cli, tmp_path, "n,chi\n2,1\n3,1\n", "--alpha", "0.3", "--form", "uniform")
    seen = []

    def exact(chi, alpha, volume):
        seen.append(alpha)
        return samexact.correct_uniform(chi, alpha, volume)

    assert_correct(exact, "uniform", 3, tables=table, rtol=0, number=Fraction)
    assert seen == [Fraction(0.3)]


@pytest.mark.parametrize("form", ["uniform", "inverse"])
def test_generated_c_passes_and_a_wrong_sign_in_it_fails(cli, tmp_path, form):
    source = cli("formula", "--form", form, "--order", "6", "--format", "c", "--main").stdout
    done = cli("check", "--form", form, "--run", compiled_c(source, tmp_path / "sound"))
    assert done.exit_code == 0
    assert "with d s = 2 1, 2 2, 3 1, 3 2, 3 3, 4 3." in done.stdout
    assert done.stdout.endswith(" more declined\n")
    sign = source.rindex(" - ", 0, source.index("enum {"))  # The last before the reader begins.
    wrong = compiled_c(f"{source[:sign]} + {source[sign + 3 :]}", tmp_path / "wrong")
    done = cli("check", "--form", form, "--run", wrong)
    assert done.exit_code == 1
    assert " at index 6: the relative error" in done.stdout


def test_generated_c_of_one_charge_passes_the_split_form(cli, tmp_path):
    source = cli("formula", "--order", "6", "--format", "c", "--main").stdout
    program = compiled_c(source, tmp_path / "conserved")
    assert cli("check", "--form", "split", "--max-quantities", "1", "--run", program).exit_code == 0


MEANS = 'read d s n; read a v; read i x; awk "BEGIN {printf \\"1 %.17g\\", $a * $v * $x}"'


@pytest.mark.parametrize(
    ("form", "script", "status", "declined"),
    [
        ("uniform", MEANS.replace("; read a", "; [ $d = 1 ] || exit 77; read a"), 0, 1),
        ("uniform", MEANS.replace("; read a", "; [ $d = 1 ] || exit 1; read a"), 1, 0),
        ("uniform", MEANS.replace("; read i", "; [ $a = 0.125 ] || exit 77; read i"), 1, 1),
        ("uniform", "exit 77", 1, 0),
        ("general", "read d s n; [ $d = 1 ] || exit 77; read i j x; echo 1 $x", 1, 0),
        (
            "general",
            "read d s n; [ $d = 1 ] || { echo declined; exit 77; }; read i j x; echo 1 $x",
            0,
            1,
        ),
    ],
    ids=["a shape", "another status", "some cases of a shape", "everything", "general", "in words"],
)
def test_only_a_whole_shape_can_be_declined(cli, form, script, status, declined):
    cases = ["poisson-*", "selected-protons"] if form == "uniform" else ["generic-d[12]-s1"]
    options = ["--form", form, "--max-order", "1", *(f"--case={case}" for case in cases)]
    done = cli("check", *options, "--format", "json", "--run", shlex.join(["sh", "-c", script]))
    assert (done.exit_code, len(json.loads(done.stdout)["declined"])) == (status, declined)


def test_a_program_for_three_charges_need_not_know_the_collection(cli, tmp_path):
    options = ["--form", "general", "--finite-size", 1]
    code = cli("formula", *options, "--charges", 3, "--order", 2, "--format", "c", "--main").stdout
    options += ["--max-order", 2, "--run", compiled_c(code, tmp_path / "bqs")]
    assert "PASS: 1 general case to order 2" in cli("check", *options).stdout
    done = cli("check", *options, "--collection", "reference-2")
    assert done.exit_code == 1
    assert "declined every case, so nothing was tested" in done.stdout


@pytest.mark.parametrize(("form", "terms"), [("split", 2), ("uniform", 3), ("general", 1)])
def test_later_terms_for_several_charges_pass_in_doubles_and_fail_if_forgotten(form, terms):
    scope = Scope(form, 4, finite_size=terms, collection="reference-3")
    assert through_the_protocol(program_in_doubles(form), scope)
    forgetful = program_in_doubles(form, lambda x: x._replace(finite_size=terms - 1))
    assert through_the_protocol(forgetful, scope).digits[2] < 4
