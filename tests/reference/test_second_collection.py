"""The committed collection reference-2, read with the standard library as any program could."""

import json
import os
import subprocess
from decimal import Context, Decimal
from fractions import Fraction
from hashlib import sha256
from math import factorial, prod

import jsonschema
import pytest

import samexact
from tests.reference.files import SECOND, contents, shipped, values
from tests.support import SAMEXACT, binomial_cumulants

CASES = shipped(SECOND)
IRRATIONAL = ("ideal-gas/", "lhc/", "hadron-gas/")


def results(name):
    return values(CASES[name]["results"])


def parameters(name):
    return {key: Fraction(number["exact"]) for key, number in CASES[name]["parameters"].items()}


def midpoints(name):
    return {key: Fraction(number["midpoint"]) for key, number in CASES[name]["results"].items()}


def test_the_published_bytes_have_not_changed():
    """People cite this hash. A fault or a new case calls for a new collection, not a new hash."""
    files = contents(SECOND)
    assert sum(map(len, files.values())) < 5_000_000
    assert sha256(files["manifest.json"]).hexdigest() == (
        "310663bd1017cc4ceb184ee985126be57dcb6fa65d32829f271d840e5422dcb2"
    )
    manifest = json.loads(files.pop("manifest.json"))
    assert (manifest["version"], manifest["collection"]) == ("2", "reference-2")
    assert manifest["files"] == {name: sha256(data).hexdigest() for name, data in files.items()}
    lines = [line for name in files if name.endswith("l") for line in files[name].splitlines()]
    assert manifest["cases"] == {json.loads(x)["name"]: sha256(x).hexdigest() for x in lines}


def test_a_build_in_a_fresh_process_equals_what_is_committed(tmp_path):
    command = [*SAMEXACT, "tables", "build", tmp_path, "--collection", "reference-2"]
    environment = os.environ | {"PYTHONHASHSEED": "7", "LC_ALL": "C"}
    done = subprocess.run(command, check=True, env=environment, capture_output=True, text=True)
    assert "warning" not in done.stderr
    assert os.listdir(tmp_path) == ["v2"]
    assert contents(tmp_path / "v2") == contents(SECOND)


def test_the_schema_describes_the_tables():
    schema = json.loads((SECOND / "schema.json").read_text())
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    validator.validate(json.loads((SECOND / "manifest.json").read_text()))
    for case in CASES.values():  # The validator is slow, and the numbers of a case are all alike.
        inputs = {name: dict([*column.items()][-1:]) for name, column in case["inputs"].items()}
        validator.validate(
            case | {"inputs": inputs, "results": dict([*case["results"].items()][:2])}
        )
    case = CASES["ideal-gas/large"]
    validator.validate(case)
    for change in ({"radius": "-5e-50"}, {"radius": 0}, {"exact": "1"}):
        assert not validator.is_valid(case | {"results": {"2": case["results"]["2"] | change}})


def test_every_decimal_is_correctly_rounded_and_every_radius_is_half_a_unit():
    context = Context(prec=36)
    for name, case in CASES.items():
        for numbers in (*case["inputs"].values(), case["parameters"], case["results"]):
            for number in numbers.values():
                value = Fraction(number.get("exact") or number["midpoint"])
                assert Decimal(number["decimal"]) == context.divide(*value.as_integer_ratio())
        for number in case["results"].values():
            assert ("midpoint" in number) == name.startswith(IRRATIONAL)
            if number.get("midpoint", "0") != "0":
                _, digits, exponent = Decimal(number["midpoint"]).as_tuple()
                assert (len(digits), Decimal(number["radius"])) == (
                    50,
                    Decimal(f"5e{exponent - 1}"),
                )
            else:
                assert number.get("radius", "0") == "0"


def test_the_promised_cases_are_there():
    shapes = {
        (name.partition("/")[0], int(case["charges"]), int(case["finite_size"]))
        for name, case in CASES.items()
        if set(case["flags"]) <= {"exact-zeros"}
    }
    for form in ("split", "uniform", "inverse", "split-inverse"):
        assert {(form, charges, 0) for charges in (1, 2, 3)} <= shapes
    for form in ("split", "uniform", "general"):
        assert {(form, 1, 1), (form, 2, 1), (form, 1, 2), (form, 1, 3)} <= shapes
    assert {(form, 0, 0) for form in ("thin", "unthin", "fold", "unfold", "cells")} <= shapes
    assert {("ideal-gas", 1, 0), ("lhc", 1, 1), ("hadron-gas", 0, 0)} <= shapes
    assert all(len(set(case["confirmed_by"])) == 2 for case in CASES.values())


def test_generic_cases_are_easy_and_their_inputs_are_different_doubles():
    generic = [case for name, case in CASES.items() if "/generic" in name]
    assert len(generic) > 60
    for case in generic:
        assert case["flags"] == [], case["name"]
        sizes = [abs(x) for column in case["inputs"].values() for x in values(column).values()]
        assert len(set(sizes)) == len(sizes)
        assert all(float(x) == x for x in [*sizes, *parameters(case["name"]).values()])


@pytest.mark.parametrize(
    ("name", "trials", "p"),
    [
        ("uniform/poisson-large", 384, Fraction(13, 16)),
        ("split/poisson-30-in-70-finite-size-2", 100, Fraction(3, 10)),
        ("thin/binomial", 512, Fraction(3, 32)),
        ("unthin/fixed-number", 512, 1),
        ("unfold/poisson-participants", 1, Fraction(1, 4)),
    ],
)
def test_binomial_results(name, trials, p):
    assert results(name) == binomial_cumulants(trials, p, int(CASES[name]["order"]))


@pytest.mark.parametrize(
    ("name", "mean"),
    [
        ("inverse/binomial-medium", 4),
        ("split-inverse/binomial-in-poisson", 32),
        ("unthin/low-efficiency", 384),
        ("fold/poisson-participants", 80),
    ],
)
def test_poisson_results(name, mean):
    assert set(results(name).values()) == {mean}


def test_three_charges_obey_the_printed_formulas_at_low_order():
    """Orders 2 and 3 of arXiv:2007.03850: αβVχ, and αβ(1 − 2α)Vχ."""
    name = "uniform/generic-d3-s3-large"
    chi, (alpha, volume) = values(CASES[name]["inputs"]["chi"]), parameters(name).values()
    factors = {1: alpha, 2: alpha * (1 - alpha), 3: alpha * (1 - alpha) * (1 - 2 * alpha)}
    expected = {n: factors[sum(n)] * volume * x for n, x in chi.items() if sum(n) <= 3}
    assert {n: results(name)[n] for n in expected} == expected


def test_the_small_ideal_gas_is_a_sum_over_pairs():
    """The mean and variance from the weights z²ᵏ/(k!(k + 1)!), whose tail is below 10⁻⁹⁰."""
    _, z, p, p_bar = parameters("ideal-gas/few-pairs").values()
    weights = [z ** (2 * k) / (factorial(k) * factorial(k + 1)) for k in range(40)]
    means = [(k + 1) * p - k * p_bar for k in range(40)]
    squares = [x**2 + (k + 1) * p * (1 - p) + k * p_bar * (1 - p_bar) for k, x in enumerate(means)]
    mean, square = (
        sum(map(prod, zip(weights, each, strict=True))) / sum(weights) for each in (means, squares)
    )
    for key, expected in (("1", mean), ("2", square - mean**2)):
        number = CASES["ideal-gas/few-pairs"]["results"][key]
        assert abs(Fraction(number["midpoint"]) - expected) <= Fraction(number["radius"])


def test_the_lhc_cases_fit_together():
    """Correcting the published input gives the published result, as far as 50 digits allow."""
    sides = [
        {tuple(map(int, key.split(","))): x for key, x in midpoints(f"lhc/window-1-{side}").items()}
        for side in ("in", "out")
    ]
    found = samexact.correct(*sides, method="paper")
    for key, expected in midpoints("lhc/window-1-corrected").items():
        assert abs(found[tuple(map(int, key.split(",")))] - expected) < Fraction(1, 10**44)


def test_the_hadron_list_conserves_every_charge():
    lists = CASES["hadron-gas/quantum-decays"]["lists"]
    species, totals = {row["pdg"]: row for row in lists["species"]}, {}
    for channel in lists["decays"]:
        parent, daughters = species[channel["parent"]], channel["daughters"].split()
        totals[parent["pdg"]] = totals.get(parent["pdg"], 0) + Fraction(channel["ratio"])
        for charge in "BQS":
            assert sum(int(species[pdg][charge]) for pdg in daughters) == int(parent[charge])
    assert set(totals.values()) == {1}


@pytest.mark.parametrize(
    ("name", "function"),
    [
        ("uniform/generic-d1-s1-large-finite-size-1", samexact.correct_uniform),
        ("uniform/generic-d1-s1-small", samexact.correct_uniform),
        ("inverse/generic-d1-s1-medium", samexact.uncorrect_uniform),
    ],
)
def test_scales_are_sums_of_difference_quotients(name, function):
    case, step, terms = CASES[name], Fraction(1, 2**100), int(CASES[name]["finite_size"])
    (column,) = map(values, case["inputs"].values())
    given = {n: x for n, x in column.items() if n <= 5 + 2 * terms} | parameters(name)

    def solve(numbers):
        cumulants = {n: x for n, x in numbers.items() if isinstance(n, int)}
        return function(cumulants, numbers["alpha"], numbers["volume"], finite_size=terms)

    base, moved = solve(given), [solve(given | {key: x * (1 + step)}) for key, x in given.items()]
    for n in range(1, 6):
        total = sum(abs(each[n] - base[n]) for each in moved) / step
        expected = Context(prec=3).divide(*total.as_integer_ratio())
        assert Decimal(case["results"][str(n)]["scale"]) == expected
