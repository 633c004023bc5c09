"""`check` from Python: what must pass, and what must not."""

import json
import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import samexact
from samexact import InputError, SamexactWarning
from samexact.checking.report import correct_digits
from samexact.numbers import Rational
from samexact.tables import assert_correct, check_function
from tests.checking.doubles import as_printed, paper_route, saddle_route
from tests.reference.files import build_from

FORMS = ("conserved", "joint", "general")


def exactly(*columns, conserved=1):
    correct = samexact.correct if len(columns) == 2 else samexact.correct_general
    return dict(correct(*columns, conserved=conserved))


def altered(change):
    def function(*columns, **options):
        found = saddle_route(*columns, **options)
        return {index: change(index, float(value)) for index, value in found.items()}

    return function


def first_failure(report):
    assert not report.passed
    return json.loads(report.to_json())["first_failure"]


@pytest.mark.parametrize(
    ("function", "form"),
    [(route, form) for route in (paper_route, saddle_route) for form in FORMS]
    + [(as_printed, "conserved"), (as_printed, "joint")],
)
def test_sound_code_in_doubles_passes_with_a_digit_to_spare(function, form):
    report = check_function(function, form)
    assert report, report
    assert list(report.digits) == [1, 2, 3, 4, 5, 6]
    assert 10 <= report.digits[6] <= 15
    assert json.loads(report.to_json())["failures"] == []
    assert "stops at order" not in str(report)


@pytest.mark.parametrize(("form", "order"), [("conserved", 64), ("joint", 12), ("general", 6)])
def test_exact_code_passes_everything_without_tolerance(form, order):
    """The higher inputs do not fit 53 bits, so this needs the results to be made anew."""
    report = check_function(exactly, form, order, rtol=0, strict=True, number=Fraction)
    assert report.digits == dict.fromkeys(range(1, order + 1), math.inf)
    assert report.passed
    assert report.failing_input is None


def test_strict_shows_where_the_papers_route_fails():
    report = json.loads(check_function(as_printed, strict=True).to_json())
    failed = {failure["case"]: failure["what"] for failure in report["failures"]}
    assert failed["conserved/empty-inside"] == "the function raised ZeroDivisionError"
    assert "relative error" in failed["conserved/cancellation-near-half"]
    assert "conserved/poisson-half" not in failed


@pytest.mark.parametrize("order", range(1, 7))
@pytest.mark.parametrize("form", FORMS)
def test_a_small_error_at_one_order_fails(form, order):
    function = altered(lambda index, x: x * (1 + 1e-6) if sum(index) == order else x)
    report = check_function(
        function, form, cases=["generic-half", "generic-d2-s1"][form == "general"]
    )
    assert sum(map(int, first_failure(report)["index"].split(","))) == order
    assert report.digits[order] in (5, 6)
    assert min(digits for n, digits in report.digits.items() if n != order) > 9


def test_an_error_where_the_result_is_zero_fails():
    report = check_function(altered(lambda _, x: x or 1e-5), cases="poisson-half")
    assert first_failure(report)["index"] == "3"
    assert "relative to the scale" in str(report)
    assert check_function(altered(lambda _, x: x or 1e-13), cases="poisson-half")


def test_swapped_indices_and_sides_fail():
    def transposed(inside, outside):
        return {index[::-1]: x for index, x in saddle_route(inside, outside).items()}

    def reads_n_outside(inside, outside):
        return saddle_route(inside, {index[::-1]: x for index, x in outside.items()})

    assert first_failure(check_function(transposed, "joint", 2))["index"] == "1,0"
    assert first_failure(check_function(reads_n_outside, "joint", 2))["index"] == "2,0"
    assert not check_function(lambda inside, outside: saddle_route(outside, inside))


@pytest.mark.parametrize("bad", [math.nan, math.inf, None, "x", 1j, True, [1.0]])
def test_what_is_not_a_number_fails(bad):
    report = check_function(altered(lambda index, x: bad if index == (2,) else x), max_order=2)
    assert "is not a finite number" in first_failure(report)["what"]
    assert report.digits[2] == 0


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda *_: {}, "the value is missing"),
        (lambda *_: None, "returned None, not a mapping"),
        (lambda *_: {"two": 1}, "in the function's result"),
        (lambda *_: {(1, 1): 1}, "1,1, which was not asked for"),
        (lambda *x: {(2,): 999, **exactly(*x)}, "repeats the index 2"),
        (lambda *x: {**exactly(*x), (2,): 999}, "repeats the index 2"),
        (lambda *_: 1 / 0, "raised ZeroDivisionError"),
        (lambda *_: exit(0), "raised SystemExit"),
    ],
)
def test_functions_without_an_answer_fail(function, message):
    assert message in first_failure(check_function(function, cases="generic-half"))["what"]


def test_one_line_in_a_test_suite():
    assert_correct(samexact.correct, "joint", 4)
    with pytest.raises(AssertionError, match=r"(?s)at index 3: .* is 2.*Its input:.*FAIL"):
        assert_correct(altered(lambda index, x: -x if index == (3,) else x))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"form": "lhc"}, "the form must be"),
        ({"max_order": 0}, "at least 1"),
        ({"rtol": math.nan}, "rtol"),
        ({"rtol": 1}, "less than 1"),
        ({"rtol": "-1e-9"}, "at least 0"),
        ({"cases": "nothing"}, "no case .* matches 'nothing'"),
        ({"cases": "overflow"}, "none of the selected cases can be run.*`strict=True`"),
    ],
)
def test_a_check_that_could_not_fail_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        check_function(exactly, **options)


def test_inputs_are_rounded_to_doubles_and_absent_means_are_not_compared(cli, tmp_path):
    build_from(cli, tmp_path, "n,in,out\n2,0.1,1/3\n")
    seen = []

    def variance(inside, outside):
        seen.append((inside, outside))
        return {1: 12345, 2: inside[2] * outside[2] / (inside[2] + outside[2])}

    with pytest.warns(SamexactWarning, match="only to order 2"):
        report = check_function(variance, rtol=0, number=Fraction, tables=tmp_path)
    assert seen == [({1: 0, 2: Fraction(0.1)}, {1: 0, 2: Fraction(1 / 3)})]
    assert report.digits == {2: math.inf}
    assert "No case reaches order 6" in str(report)
    with pytest.raises(InputError, match="it has no means"):
        check_function(variance, max_order=1, tables=tmp_path)


def test_a_zero_that_rounding_disturbs_is_measured_against_its_scale(cli, tmp_path):
    build_from(cli, tmp_path, "n,in,out\n2,1,3\n3,0.1,2.7\n")  # κ₃ ∝ 0.1·3³ − 2.7·1³
    assert check_function(lambda *_: {2: 0.75, 3: 0.0}, max_order=3, tables=tmp_path)
    assert not check_function(lambda *_: {2: 0.75, 3: 1e-8}, tables=tmp_path)


def test_what_doubles_cannot_hold_is_said(cli, tmp_path):
    build_from(cli, tmp_path, "n,in,out\n2,1,3\n3,1e200,1\n4,1,1\n5,1e400,1\n")
    with pytest.warns(SamexactWarning, match="only to order 4"):
        report = check_function(exactly, strict=True, number=Fraction, tables=tmp_path)
    assert report.digits == {2: math.inf, 3: math.inf, 4: math.inf}
    assert "stops at order 4: an input of order 5 is out of a double's range" in str(report)
    in_doubles = check_function(saddle_route, strict=True, tables=tmp_path)
    assert first_failure(in_doubles)["index"] == "4"


def test_a_covariance_that_rounding_makes_singular_is_said(cli, tmp_path):
    build_from(cli, tmp_path, "n,in,out\n2,1.00000000000000000001,-1\n")
    with pytest.raises(InputError, match="singular once the inputs are doubles"):
        check_function(exactly, strict=True, tables=tmp_path)


def test_ill_conditioned_orders_need_strict():
    options = {"form": "joint", "max_order": 8, "cases": "negative-binomial-large"}
    with pytest.warns(SamexactWarning, match="only to order 7"):
        report = check_function(saddle_route, **options)
    assert max(report.digits) == 7
    assert "a result of order 8 is ill-conditioned" in str(report)
    assert max(check_function(saddle_route, strict=True, **options).digits) == 8


@given(st.integers(1, 10**6), st.integers(0, 400))
def test_digits_are_never_overstated(mantissa, exponent):
    error = Fraction(mantissa, 10**exponent)
    digits = correct_digits(Rational(error))
    assert digits == 0 or error <= Fraction(1, 10**digits)
    assert error > Fraction(1, 10 ** (digits + 1))


def test_an_order_that_no_case_reaches_is_not_passed_in_silence():
    with pytest.warns(SamexactWarning, match="only to order 12, since no case reaches") as caught:
        assert_correct(exactly, "joint", max_order=20, cases="generic-half")
    assert caught[0].filename == __file__


def test_the_report_leads_with_the_worst_value_of_the_lowest_wrong_order():
    """The first wrong value that is met looks like rounding, and higher orders are worse still."""
    calls = []

    def function(inside, outside):
        calls.append(found := exactly(inside, outside))
        errors = {(3, 0): 9e-6, (2, 1): 9e-6, (0, 3): 1 if len(calls) == 2 else 9e-6, (4, 0): 50}
        return {n: x * (1 + Fraction(errors.get(n, 0))) for n, x in found.items()}

    report = check_function(function, "joint", 4, cases="generic-*")
    first = first_failure(report)
    assert first["case"] == json.loads(report.to_json())["cases"][1]
    assert (first["index"], first["what"]) == ("0,3", "the relative error is 1")


def test_advice_names_keywords():
    report = str(check_function(lambda *_: {}, "joint", 10, cases=["generic-half", "empty-*"]))
    assert "`strict=True` would add" in report
    assert "get it with `report.failing_input`" in report
