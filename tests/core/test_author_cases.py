"""The formulas stored in the method's own Mathematica notebooks, at rational points.

Each case's `source` names the repository, commit and notebook that the formula stands in.
"""

import json
from fractions import Fraction

import pytest

import samexact
from tests.support import ROOT

CASES = json.loads((ROOT / "tests/data/author_cases.json").read_text(encoding="utf-8"))


def by_index(values):
    return {tuple(map(int, key.split(","))): Fraction(text) for key, text in values.items()}


@pytest.mark.parametrize("method", ["partitions", "paper", "series"])
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["source"].split()[-1])
def test_agrees_exactly(case, method):
    correct = samexact.correct if case["form"] == "split" else samexact.correct_general
    result = correct(
        *map(by_index, case["inputs"].values()),
        order=case["order"],
        conserved=len(case["conserved"]),
        finite_size=case.get("finite_size", 0),
        method=method,
    )
    expected = by_index(case["expected"])
    assert {index: result[index] for index in expected} == expected
