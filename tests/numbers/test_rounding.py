from decimal import Context, Decimal
from fractions import Fraction

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from samexact.numbers import Rational
from samexact.numbers.rounding import decimal_text, exact_text, root_text


@settings(max_examples=500)
@given(st.fractions(), st.integers(-40, 40), st.integers(1, 30))
@example(Fraction(25, 10), 0, 1)
@example(Fraction(35, 10), 0, 1)
@example(Fraction(-9995, 1000), 0, 3)
def test_decimals_agree_with_the_decimal_module(value, shift, digits):
    value *= Fraction(10) ** shift
    expected = Context(prec=digits).divide(value.numerator, value.denominator)
    assert Decimal(decimal_text(value, digits)) == expected


@settings(max_examples=500)
@given(st.integers(0, 10**30), st.integers(-40, 40), st.integers(1, 12))
@example(625, -2, 1)
@example(1225, -2, 1)
@example(99999999, 0, 3)
def test_roots_agree_with_the_decimal_module(mantissa, shift, digits):
    expected = Context(prec=digits).sqrt(Decimal(f"{mantissa}e{shift}"))
    assert Decimal(root_text(mantissa * Rational(10) ** shift, digits)) == expected


@pytest.mark.parametrize(
    ("value", "digits", "text"),
    [
        ("0", 5, "0"),
        ("2100", 17, "2100"),
        ("-42/5", 17, "-8.4"),
        ("1.00001", 3, "1.00"),
        ("999.9", 3, "1.00e+03"),
        ("123456", 3, "1.23e+05"),
        ("1/3000", 2, "0.00033"),
        ("1e-5", 9, "1e-05"),
    ],
)
def test_layout(value, digits, text):
    assert decimal_text(Fraction(value), digits) == text


def test_very_long_numbers():
    assert exact_text(Fraction(10**100_000, 3)) == "1" + "0" * 100_000 + "/3"
    assert decimal_text(Fraction(2, 3), 100_000) == "0." + "6" * 99_999 + "7"


def test_final_zeros_are_kept_on_request():
    cases = {"1.500": Fraction(3, 2), "-0.02000": Fraction(-1, 50), "1.000e+06": 10**6, "0": 0}
    assert [decimal_text(x, 4, keep_zeros=True) for x in cases.values()] == list(cases)
