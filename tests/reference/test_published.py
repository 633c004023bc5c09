"""The committed tables, read as another program would read them."""

import json
from decimal import Context, Decimal
from fractions import Fraction
from hashlib import sha256
from math import comb, factorial, prod

import jsonschema
import pytest
import sympy

import samexact
from samexact.partitions import colored_partitions
from tests.reference.files import SHIPPED, shipped, values
from tests.support import binomial_cumulants

CORRECTIONS = ("conserved", "joint", "general")
MODELS = ("generic", "poisson", "skellam", "binomial", "negative-binomial", "excluded-volume")


def results(name):
    return values(shipped()[name]["results"])


def inputs(name, column):
    return values(shipped()[name]["inputs"][column])


def test_the_published_bytes_have_not_changed():
    """People cite this hash. A fault or a new case calls for a new collection, not a new hash."""
    assert sha256((SHIPPED / "manifest.json").read_bytes()).hexdigest() == (
        "001f731cd67676a3255ec49cfc2674a5275147362bcb89ae03b79c7708cf849e"
    )
    manifest = json.loads((SHIPPED / "manifest.json").read_text())
    files = {path.name: path.read_bytes() for path in SHIPPED.iterdir()}
    assert sum(map(len, files.values())) < 5_000_000
    del files["manifest.json"]
    assert manifest["files"] == {name: sha256(data).hexdigest() for name, data in files.items()}
    lines = [line for name in files if name.endswith("l") for line in files[name].splitlines()]
    assert manifest["cases"] == {json.loads(x)["name"]: sha256(x).hexdigest() for x in lines}


def test_the_schema_describes_the_tables():
    schema = json.loads((SHIPPED / "schema.json").read_text())
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    validator.validate(json.loads((SHIPPED / "manifest.json").read_text()))
    last_of_each_form = {name.partition("/")[0]: case for name, case in shipped().items()}
    for case in last_of_each_form.values():
        validator.validate(case)
        assert not validator.is_valid(case | {"order": 6})
        assert not validator.is_valid(case | {"results": {"2": {"exact": "0.5", "decimal": "0.5"}}})


def test_every_decimal_is_correctly_rounded():
    context = Context(prec=36)
    for case in shipped().values():
        for numbers in (*case["inputs"].values(), case["results"]):
            for number in numbers.values():
                exact = Fraction(number["exact"])
                assert str(exact) == number["exact"]
                assert Decimal(number["decimal"]) == context.divide(*exact.as_integer_ratio())


def test_the_promised_cases_are_there():
    for form, order in (("conserved", "24"), ("joint", "12")):
        for model in MODELS:
            for width in ("small", "half", "large"):
                assert shipped()[f"{form}/{model}-{width}"]["order"] == order
    assert max(results("conserved/excluded-volume-order-64")) == 64
    assert (8, 0, 0) in results("general/bqs-charges")
    for form in CORRECTIONS:
        assert sum(name.startswith(f"{form}/") for name in shipped()) <= 40
    assert all(len(set(case["confirmed_by"])) == 2 for case in shipped().values())


@pytest.mark.parametrize(
    ("name", "flag"),
    [
        ("conserved/cancellation-near-half", "cancellation"),
        ("conserved/nearly-all-inside", "nearly-singular"),
        ("conserved/poisson-half", "exact-zeros"),
        ("conserved/empty-inside", "empty-inside"),
        ("conserved/overflow", "overflow"),
        ("joint/empty-outside", "empty-outside"),
        ("joint/n-equals-b", "degenerate"),
        ("joint/nearly-singular", "nearly-singular"),
        ("joint/underflow", "overflow"),
        ("general/nearly-singular", "nearly-singular"),
        ("general/cancellation-of-the-model", "cancellation"),
    ],
)
def test_hard_cases_are_flagged(name, flag):
    assert flag in shipped()[name]["flags"]


def test_generic_inputs_all_differ_and_are_doubles():
    generic = [case for name, case in shipped().items() if "/generic" in name]
    assert len(generic) > 12
    for case in generic:
        sizes = [abs(x) for column in case["inputs"].values() for x in values(column).values()]
        assert len(set(sizes)) == len(sizes)
        assert all(float(size) == size for size in sizes)


def test_default_cases_need_no_rounding_to_order_six():
    """But for excluded volume, whose sixth cumulant has the denominator (1 + W)¹¹."""
    for name, case in shipped().items():
        dyadic = name.startswith(CORRECTIONS) and "V/b" not in case["probes"]
        if dyadic and set(case["flags"]) <= {"exact-zeros"}:
            for column in case["inputs"].values():
                for key, number in column.items():
                    exact = Fraction(number["exact"])
                    assert sum(map(int, key.split(","))) > 6 or float(exact) == exact, name


@pytest.mark.parametrize(
    ("name", "trials", "p"),
    [
        ("conserved/poisson-30-in-70", 100, Fraction(3, 10)),
        ("conserved/poisson-half", 128, Fraction(1, 2)),
        ("conserved/poisson-order-64", 128, Fraction(1, 4)),
        ("conserved/nearly-all-outside", 128, Fraction(1, 2**20)),
        ("general/cancellation-of-the-model", 128, Fraction(7, 8)),
    ],
)
def test_a_fixed_number_of_independent_particles_is_binomial(name, trials, p):
    assert results(name) == binomial_cumulants(trials, p, int(shipped()[name]["order"]))


def test_selected_particles_are_binomial_too():
    found = results("joint/poisson-small")
    expected = binomial_cumulants(128, Fraction(1, 8) * Fraction(3, 8), 12)
    assert {m: found[0, m] for m in expected} == expected


def test_degenerate_cases():
    assert not any(results("joint/empty-inside").values())
    assert [n for n, value in results("conserved/empty-outside").items() if value] == [1]
    same = results("joint/n-equals-b")
    assert all(value == same[n + m, 0] for (n, m), value in same.items())
    free = inputs("joint/zeros-independent", "in")
    assert all(x == free[n, m] for (n, m), x in results("joint/zeros-independent").items() if m)


def test_the_models_are_what_their_names_say():
    t = sympy.Symbol("t")
    generating = {
        "skellam": 96 * sympy.exp(t) + 32 * sympy.exp(-t),
        "binomial": 512 * sympy.log(3 + sympy.exp(t)),
        "negative-binomial": -128 * sympy.log(2 - sympy.exp(t)),
    }
    for model, function in generating.items():
        inside, outside = (inputs(f"conserved/{model}-small", side) for side in ("in", "out"))
        for n in range(1, 7):
            whole = Fraction(str(function.diff(t, n).subs(t, 0)))
            assert (inside[n], outside[n]) == (whole / 8, whole * 7 / 8)
    w = sympy.Symbol("w")
    derivative, inside = 4096 * w, inputs("conserved/excluded-volume-half", "in")
    for n in range(1, 7):
        derivative = sympy.cancel(w / (1 + w) * derivative.diff(w))
        assert 2 * inside[n] == Fraction(str(derivative.subs(w, sympy.Rational(1, 31))))


def test_three_charges_in_a_uniform_gas():
    """The covariance inside is α(1 − α) times that of the totals (arXiv:2007.03850)."""
    kappa, found = inputs("general/bqs-charges", "kappa"), results("general/bqs-charges")
    assert kappa[0, 0, 0, 2, 0, 0] == 24 + 26 + 12 + 3 + 10 + 11 + 6 + 2
    second = [index for index in found if sum(index) == 2]
    assert [found[n] for n in second] == [kappa[0, 0, 0, *n] * Fraction(3, 16) for n in second]


def test_partition_counts():
    counts = results("partitions/colored")
    assert [counts[n, 2] for n in range(1, 9)] == [2, 6, 22, 94, 454, 2430, 14214, 89918]
    assert counts[64, 1] == sympy.bell(64)
    assert results("bell/counts")[24, 7] == sympy.functions.combinatorial.numbers.stirling(24, 7)


def test_bell_polynomials_are_sums_over_listed_partitions():
    x = [inputs("bell/generic-three-colors", f"x{color}") for color in (1, 2, 3)]
    sums = {}
    for partition in colored_partitions(5, 3):
        index = (5, *map(len, partition))
        weight = prod(x[a][len(block)] for a, blocks in enumerate(partition) for block in blocks)
        sums[index] = sums.get(index, 0) + weight
    assert sums == {k: v for k, v in results("bell/generic-three-colors").items() if k[0] == 5}


def test_f_and_g_of_poisson_are_derivatives_of_x_log_x():
    def slope(n, mean):
        return Fraction((-1) ** n * factorial(n - 2), mean ** (n - 1))

    assert results("f/conserved-poisson-small-in") == {n: slope(n, 16) for n in range(2, 25)}
    # N and B − N are independent Poisson numbers, with means 6 and 10.
    for (n, m), value in results("g/joint-poisson-small-in").items():
        assert value == (-1) ** m * slope(n + m, 10) + (0 if n else slope(m, 6))


@pytest.mark.parametrize("name", ["conserved/generic-half", "joint/generic-large"])
def test_scales_are_sums_of_difference_quotients(name):
    order, step = 4, Fraction(1, 2**100)
    sides = [
        {
            k: x
            for k, x in inputs(name, side).items()
            if sum(k if type(k) is tuple else [k]) <= order
        }
        for side in ("in", "out")
    ]
    base = samexact.correct(*sides, method="series")
    sums = dict.fromkeys(base, 0)
    for place, side in enumerate(sides):
        for key, value in side.items():
            moved = [*sides[:place], side | {key: value * (1 + step)}, *sides[place + 1 :]]
            for index, result in samexact.correct(*moved, method="series").items():
                sums[index] += abs(result - base[index]) / step
    scales = [Decimal(number["scale"]) for number in shipped()[name]["results"].values()]
    expected = [Context(prec=3).divide(*total.as_integer_ratio()) for total in sums.values()]
    assert scales[: len(expected)] == expected
    assert len(expected) == comb(order + len(shipped()[name]["result_index"]), order) - 1
