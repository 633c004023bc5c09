from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from samexact.errors import InputError, LimitError, SamexactError
from samexact.limits import no_limits
from samexact.numbers.parsing import (
    parse_measurement,
    parse_number,
    parse_short_brackets,
    parse_short_decimals,
)

SPELLINGS = {
    "0.0012": [
        *["1.2e-3", "1.2E-03", "1.2D-3", "1.2d-003", "12e-4", ".0012", "+0.0012", " 0.0012\xa0"],
        *["1.2*^-3", "1.2`*^-3", "1.2`15.95*^-3", "0.0012`20.", "0.0012``20", "3/2500", "6 / 5000"],
        *["1.2×10^-3", "1.2 × 10⁻³", "1.2 × 10−3", "1.2*10**-3", r"1.2\times10^{-3}", "1.2e−3"],
    ],
    "-3.5": ["−3.5", "–3.5", "-7/2", "-0.3500D+01", "－３．５"],
    "40": ["40.", "040", "4e1", "4*^1", "4·10¹"],
    "1.234e-101": ["0.1234-100"],
    "0": ["0", "-0.0", "0/7", "0e5"],
}


@pytest.mark.parametrize(("value", "text"), [(v, t) for v, ts in SPELLINGS.items() for t in ts])
def test_spellings(value, text):
    assert parse_number(text) == Fraction(value)
    assert parse_measurement(text) == (Fraction(value), None)


@pytest.mark.parametrize(
    ("text", "value", "error"),
    [
        ("0.3736(126)", "0.3736", "0.0126"),
        ("−0.0101(08)", "-0.0101", "0.0008"),
        ("0.5(123)", "0.5", "12.3"),
        ("150(3)", "150", "3"),
        ("150.(3)", "150", "3"),
        ("12.3(1.2)", "12.3", "1.2"),
        ("1.230 (4)", "1.23", "0.004"),
        ("1.23(4)e-3", "0.00123", "0.00004"),
        ("1.23e-3(4)", "0.00123", "0.00004"),
        ("1.23(4) × 10³", "1230", "40"),
        ("1.5 ± 0.1", "1.5", "0.1"),
        ("1.5+/-0.1", "1.5", "0.1"),
        ("1.5 +- 1e-3", "1.5", "0.001"),
        ("3/2±1/10", "1.5", "0.1"),
        ("(1.5+/-0.1)e-03", "0.0015", "0.0001"),
        ("(1.5 ± 0.1) × 10^2", "150", "10"),
        ("2(0)", "2", "0"),
    ],
)
def test_values_with_errors(text, value, error):
    assert parse_measurement(text) == (Fraction(value), Fraction(error))
    with pytest.raises(InputError):
        parse_number(text)


@pytest.mark.parametrize(
    "text",
    [
        *["", ".", "-", "e5", "1e", "1.2.3", "--1", "1 2", "1_000", "0x10", "1,5", "5%", "(3.5)"],
        *["3.5-", "1-2", "1.5-10", "1/2/3", "1.5/2", "1/-2", "1/0", "nan", "-inf", "2²", "½", "٣"],
        *["1.2×103", "1.2(3)4", "1.2(3)e", "1e2(3)e2", "1.2e3(0.4)", "(1 ± 2)3"],
        *["1.5 ± -0.1", "1.5 ±", "± 1", "1(2) ± 3", "1 ± 2(3)", "12(3).5"],
        "1.5 ± 0.1 × 10^-3",
    ],
)
def test_refusals(text):
    for parse in (parse_number, parse_measurement):
        with pytest.raises(InputError):
            parse(text)


@pytest.mark.parametrize(
    "text", ["1e10001", "1e-999999999", "1*^99999", "1(1)e99999", "1 ± 1e99999", "1e" + "9" * 5000]
)
def test_the_exponent_is_bounded_before_any_work(text):
    with pytest.raises(LimitError, match="exponent"):
        parse_measurement(text)


def test_limits_can_be_lifted_but_not_to_where_gmp_aborts():
    with no_limits():
        assert parse_number("1e20000") == 10**20000
        with pytest.raises(InputError, match="too many digits"):
            parse_number("1e9999999999")
        with pytest.raises(LimitError, match="no computer"):
            parse_number("1e999999999999999")


def test_long_numbers():
    assert parse_number(f"-{'9' * 100_000}/1{'0' * 100_000}") == Fraction(1, 10**100_000) - 1
    with pytest.raises(LimitError, match="digits"):
        parse_number("1" * 1_000_001)


@given(st.decimals(allow_nan=False, allow_infinity=False), st.integers(-400, 400))
def test_decimals_agree_with_the_standard_library(number, shift):
    sign, digits, exponent = number.as_tuple()
    number = Decimal((sign, digits, exponent % 50 + shift))
    scientific = f"{number:e}"
    for text in (f"{number:f}", *(scientific.replace("e", e) for e in ("e", "D", "*^", "×10^"))):
        assert parse_number(text) == Fraction(number)


@given(st.integers(-(10**9), 10**9), st.integers(0, 10**5), st.integers(0, 12))
def test_an_error_in_brackets_counts_in_the_last_place(value, error, places):
    text = f"{Decimal(value).scaleb(-places):f}({error})"
    assert parse_measurement(text) == (Fraction(value, 10**places), Fraction(error, 10**places))


@settings(max_examples=300)
@given(st.text("0123456789.+-eD/*^`()± ×⁻³", max_size=12) | st.text(max_size=12))
def test_any_text_gives_a_number_or_our_error(text):
    try:
        value, error = parse_measurement(text)
    except SamexactError:
        return
    assert error is None or error >= 0
    assert value.denominator > 0


@pytest.mark.parametrize(
    "text",
    [
        *["1.5(3)(4)", "1.5 ± 0.3 ± 0.4", "1.5 +- 0.3 (stat.) +- 0.4 (syst.)", "1.5 ± 20% ± 0.4"],
        *["1.5 +0.7 -0.3", "1.5 -0.3/+0.7", r"$1.5 \pm 0.3^{+0.5}_{-0.3}$", "15(3)(4)e-1"],
        *["1.5 +- 0.3 (DSYS=+0.5,-0.3)", "1.5 (DSYS=0.3:lumi,DSYS=0.4)", "(15 ± 3 ± 4)e-1"],
    ],
)
def test_several_errors_add_in_quadrature(text):
    assert parse_measurement(text) == (Fraction(3, 2), Fraction(1, 2))


FIGURES = r"-?[0-9]{1,20}(\.[0-9]{1,20})?"


@given(st.lists(st.from_regex(FIGURES + "([eE][-+]?[0-9]{1,2})?", fullmatch=True), min_size=1))
@settings(max_examples=50)
def test_a_column_of_decimals_at_once(texts):
    assert parse_short_decimals(texts) == list(map(Fraction, texts))
    assert parse_short_decimals([*texts, "1\n2"]) is None


@given(st.from_regex(FIGURES, fullmatch=True), st.integers(0, 999))
@settings(max_examples=50)
def test_a_column_with_errors_at_once(value, error):
    unit = Fraction(10) ** Decimal(value).as_tuple().exponent
    assert parse_short_brackets([f"{value}({error})"]) == ([Fraction(value)], [error * unit])
