"""Test a correction against the reference tables, with nothing but pytest installed.

Copy this file into your project, and put manifest.json and uniform.jsonl from v2/ beside it.
"""

import json
from fractions import Fraction
from hashlib import sha256
from pathlib import Path

import pytest

HERE = Path(__file__).parent
TABLES = HERE if (HERE / "manifest.json").exists() else HERE.parents[1] / "v2"
MANIFEST_SHA256 = "310663bd1017cc4ceb184ee985126be57dcb6fa65d32829f271d840e5422dcb2"  # reference-2
HIGHEST_ORDER = 4
TOLERANCE = 1e-9


def correct(chi, alpha, volume):
    """The code under test: one conserved charge in a uniform system. Import yours in its place."""
    beta = 1 - alpha
    factor = volume * alpha * beta
    return {
        1: volume * alpha * chi[1],
        2: factor * chi[2],
        3: factor * (beta - alpha) * chi[3],
        4: factor * (chi[4] - 3 * alpha * beta * (chi[4] + chi[3] ** 2 / chi[2])),
    }


def read_cases(form):
    """Read a form's cases, and make sure that they are the published ones."""
    manifest = (TABLES / "manifest.json").read_bytes()
    lines = (TABLES / f"{form}.jsonl").read_bytes()
    assert sha256(manifest).hexdigest() == MANIFEST_SHA256
    assert sha256(lines).hexdigest() == json.loads(manifest)["files"][f"{form}.jsonl"]
    return [json.loads(line) for line in lines.splitlines()]


def last_safe_order(case):
    """A hard case has none. Any other ends before its first condition number above 10⁴."""
    if set(case["flags"]) - {"exact-zeros"}:
        return 0
    for index, number in case["results"].items():  # The lowest order comes first.
        if 0 < 10**4 * abs(Fraction(number["exact"])) < Fraction(number["scale"]):
            return sum(map(int, index.split(","))) - 1
    return int(case["order"])


def double(number):
    return float(Fraction(number["exact"]))


CASES = [
    case
    for case in read_cases("uniform")
    if len(case["result_index"]) == 1 and case["finite_size"] == "0" and last_safe_order(case)
]
assert CASES


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_against_the_tables(case):
    chi = {int(n): double(number) for n, number in case["inputs"]["chi"].items()}
    found = correct(chi, double(case["parameters"]["alpha"]), double(case["parameters"]["volume"]))
    for order in range(1, min(HIGHEST_ORDER, last_safe_order(case)) + 1):
        result = case["results"][str(order)]
        yardstick = abs(double(result)) or float(result["scale"])
        assert abs(found[order] - double(result)) <= TOLERANCE * yardstick, f"order {order}"
