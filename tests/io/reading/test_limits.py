from fractions import Fraction

import pytest

from samexact import limits
from samexact.errors import LimitError

NINES, POWER = "9" * 100_000, "1" + "0" * 100_000


@pytest.mark.parametrize(
    "form",
    ["chi1,chi2\n{0},{0}/{1}", 'chi1 chi2\n"{0}" "{0}/{1}"', '{{"chi1":{0},"chi2":"{0}/{1}"}}'],
)
def test_values_of_a_hundred_thousand_digits(read, form):
    (record,) = read(form.format(NINES, POWER)).records
    assert record.inputs["chi"] == {(1,): 10**100_000 - 1, (2,): 1 - Fraction(1, 10**100_000)}


PAST_A_LIMIT = {
    "lines": "#\n" * 250_001,
    "rows": '{"chi2": [' + "1," * 250_000 + "1]}",
    "cells": "chi2" + ",_" * 9999 + "\n1" * 201,
    "columns": "chi2\n" + "1," * 20_001,
    "quantities": ",".join(f"chi2{q}" for q in "ABCDEFGHIJKLM") + "\n" + "1," * 13,
    "JSON values": "[" + "[]," * 1_000_001,
}


@pytest.mark.parametrize("what", PAST_A_LIMIT)
def test_shape(read, what):
    with pytest.raises(LimitError, match=f"number of {what}.*no_limits"):
        read(PAST_A_LIMIT[what])


@pytest.mark.parametrize("text", ["chi2\n" + "1" * 2000, "chi2\n1e9999"], ids=["file", "values"])
def test_bytes(read, monkeypatch, text):
    monkeypatch.setattr(limits, "FILE_BYTES", 1000)
    with pytest.raises(LimitError, match="bytes"):
        read(text)
    with limits.no_limits():
        assert read(text).records[0].inputs["chi"][2,] > 10**1999
