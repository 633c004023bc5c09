"""The committed collection reference-3, read with the standard library as any program could."""

import json
import os
import subprocess
from decimal import Decimal
from fractions import Fraction
from hashlib import sha256
from itertools import permutations
from math import factorial, prod

import jsonschema
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import samexact
from samexact.reference.confirm import answer
from samexact.reference.forms import FORMAT_3
from samexact.reference.protocols import read_cases
from samexact.reference.reading import open_tables
from samexact.reference.verify import verify
from samexact.tables import check_function
from tests.reference.files import THIRD, build_from, contents, records, shipped, values
from tests.reference.test_building import as_csv
from tests.support import SAMEXACT, binomial_cumulants, random_cumulants

CASES = shipped(THIRD)


def results(name):
    numbers = CASES[name]["results"].items()
    return values({key: {"exact": x.get("exact") or x["midpoint"]} for key, x in numbers})


def test_the_published_bytes_have_not_changed():
    """People cite this hash. A fault or a new case calls for a new collection, not a new hash."""
    files = contents(THIRD)
    assert sum(map(len, files.values())) < 5_000_000
    assert sha256(files["manifest.json"]).hexdigest() == (
        "a08fa14c1b475c6c81f96d1deefefa2a33fedc1064bfbf1e4d746f1bb2e4fd94"
    )
    verdict = verify(open_tables(None, "reference-3").first, lambda recompute, cases: [])
    assert (verdict.cases, verdict.findings) == (len(CASES), [])


def test_a_build_in_a_fresh_process_equals_what_is_committed(tmp_path):
    command = [*SAMEXACT, "tables", "build", tmp_path, "--collection", "reference-3"]
    environment = os.environ | {"PYTHONHASHSEED": "7", "LC_ALL": "C"}
    done = subprocess.run(command, check=True, env=environment, capture_output=True, text=True)
    assert "warning" not in done.stderr
    assert contents(tmp_path / "v3") == contents(THIRD)


def test_the_schema_describes_the_tables():
    schema = json.loads((THIRD / "schema.json").read_text())
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    for document in (json.loads((THIRD / "manifest.json").read_text()), *CASES.values()):
        validator.validate(document)
    assert not validator.is_valid(CASES["vdw/above"] | {"name": "other/above"})


def test_every_input_of_a_model_is_a_double():
    """`check` never rounds them, since it would have to compute the results again."""
    for entry in open_tables(None, "all").select(
        ["ideal-gas", "hadron-gas", "canonical", "canonical-gas", "canonical-vdw"]
    ):
        rows = [row for rows in entry.case.lists.values() for row in rows]
        listed = [row[key] for row in rows for key in ("mean", "mass", "ratio") if key in row]
        for number in map(Fraction, map(str, [*entry.case.parameters.values(), *listed])):
            assert float(number) == number


def test_values_that_have_a_closed_form():
    assert results("canonical/one-sign") == binomial_cumulants(24, Fraction(1, 4), 8)
    assert results("net/poisson") == {n: 16 + 8 * (-1) ** n for n in range(1, 9)}
    assert results("net/fixed-numbers") == {n: 48 * (n == 1) for n in range(1, 9)}
    assert results("inverse-antiparticles/ideal-gas") == {n: 32 + (-1) ** n for n in range(1, 9)}
    assert results("factorial/negative-binomial") == {
        n: 24 * factorial(n - 1) for n in range(1, 13)
    }
    assert set(results("from-factorial/poisson").values()) == {128}
    # At the critical density, the variance per particle is 4T/9(T − 1).
    assert results("vdw/nearer")[2] == Fraction(4 * 1025, 9)


def test_estimates_by_their_definition():
    """A k-statistic is the mean, over distinct events, of a polynomial that is unbiased."""
    events = [int(row["X"]) for row in CASES["events/seven-events"]["lists"]["events"]]
    fourth = [
        a**4 - 4 * a**3 * b - 3 * a**2 * b**2 + 12 * a**2 * b * c - 6 * prod((a, b, c, d))
        for a, b, c, d in permutations(events, 4)
    ]
    assert results("events/seven-events")[4] == Fraction(sum(fourth), len(fourth))
    m2, m4 = (sum((x - Fraction(sum(events), 7)) ** n for x in events) / 7 for n in (2, 4))
    covariance = results("events-covariance/seven-events")
    assert (covariance[1, 1], covariance[2, 2]) == (m2 / 7, (m4 - m2**2) / 7)
    assert results("events/mean-million") == results("events/counts") | {
        1: results("events/counts")[1] + 2**20
    }


def test_a_mean_by_the_sum_over_pairs():
    """With k strange particles and as many of the opposite kind, the weight is (9/4)ᵏ/k!²."""
    weights = [Fraction(9, 4) ** k / factorial(k) ** 2 for k in range(40)]
    mean = sum(k * weight for k, weight in enumerate(weights)) / sum(weights) / 4
    number = CASES["canonical/strangeness"]["results"]["1"]
    assert abs(Fraction(number["midpoint"]) - mean) <= Decimal(number["radius"])


def answer_to(form, lines):
    [case] = read_cases("".join(" ".join(map(str, line)) + "\n" for line in lines), form, FORMAT_3)
    return answer(case)


@settings(max_examples=10)
@given(st.lists(st.tuples(st.integers(-9, 10**6), st.integers(0, 3)), min_size=3, max_size=6))
def test_both_methods_agree_on_any_events(events):
    found = answer_to("events", [(2, 0, 3), [len(events)], *events]).results
    covariance = answer_to("events-covariance", [(2, 0, 2), [len(events)], *events]).results
    assert covariance[1, 0, 0, 1] * len(events) ** 2 == found[1, 1] * (len(events) - 1)


@settings(max_examples=3)
@given(st.integers(-4, 4), st.integers(-4, 4), st.permutations([1, 3, 5, 7, 11]))
def test_both_methods_agree_on_any_totals(first, second, means):
    kinds = [(1, 1, 2), (0, -1, 0), (0, 1, -1), (2, 0, 1), (0, -2, -1)]
    sources = [(*kind, mean / 8) for kind, mean in zip(kinds, means, strict=True)]
    assert answer_to("canonical", [(1, 2, 2), (5, first, second), *sources]).results[2,] > 0


def test_later_terms_for_several_charges_run_when_asked():
    def run(**options):
        return str(check_function(samexact.correct_uniform, "uniform", 2, finite_size=2, **options))

    assert "`collection='all'` would add 2 cases" in run()
    assert "PASS: 2 uniform cases" in run(collection="reference-3")
    assert "PASS: 6 uniform cases" in run(collection="all")
    assert "PASS: 1 uniform case " in run(cases="generic-d3-s3-*")


@pytest.mark.parametrize("collection", ["reference-2", "reference-3"])
def test_a_table_of_ones_own_takes_them_too(cli, tmp_path, collection):
    text = as_csv("B,Q,in,out", random_cumulants(1, 2, 5), random_cumulants(2, 2, 5))
    options = ("--conserved", "B,Q", "--finite-size", 2, "--collection", collection)
    folder = build_from(cli, tmp_path, text, *options)
    assert (folder.name[1], records(folder, "split")[0]["finite_size"]) == (collection[-1], "2")
    assert cli("tables", "verify", tmp_path).exit_code == 0
