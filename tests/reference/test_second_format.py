"""Building, verifying and exporting tables of format 2."""

import csv
import io
import json
import re
from contextlib import nullcontext
from fractions import Fraction

import jsonschema
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import samexact
import samexact.tables
from samexact.errors import SamexactError
from samexact.reference import build, catalog, verify
from samexact.reference.forms import COLLECTIONS, FORMAT_2
from samexact.reference.reading import digest, open_tables
from samexact.reference.records import decode
from samexact.reference.schema import case_schema, validate
from tests.reference.files import (
    SECOND,
    THREE_CASES,
    build_from,
    edit_manifest,
    records,
    rewrite,
    shipped,
    values,
)
from tests.reference.test_building import as_csv
from tests.reference.test_verifying import JSON, error, findings, put
from tests.support import binomial_cumulants, random_cumulants

SECOND_FORMAT = ("--collection", "reference-2")
POISSON = "n,chi\n" + "".join(f"{n},1\n" for n in range(1, 7))
BINOMIAL = "".join(f"{n},{x}\n" for n, x in binomial_cumulants(100, Fraction(3, 10), 4).items())
SOME = ("uniform/poisson-half", "unfold/poisson-participants", "ideal-gas/few-pairs")


@pytest.fixture(scope="module")
def few():
    cases = [case.up_to(2) for case in catalog.published_cases(FORMAT_2) if case.name in SOME]
    return cases, build.table_files(map(build.solved_line, cases), FORMAT_2, "reference-2")


@pytest.fixture
def published(few, tmp_path, monkeypatch):
    """The collection, cut down so that it verifies at once."""
    cases, files = few
    monkeypatch.setattr(verify, "published_cases", lambda _: cases)
    smaller = FORMAT_2._replace(manifest_hash=digest(files["manifest.json"]))
    monkeypatch.setitem(COLLECTIONS, "reference-2", smaller)
    build.write_table(tmp_path / "v2", files)
    return tmp_path / "v2"


@pytest.fixture
def table(cli, tmp_path):
    return build_from(cli, tmp_path, POISSON, "--alpha", "0.3", "--volume", "100", *SECOND_FORMAT)


def test_the_shipped_files_are_the_published_ones():
    table = open_tables(collection="reference-2").first
    assert verify.verify(table, lambda recompute, cases: []) == (
        len(shipped(SECOND)),
        sum(len(case["results"]) for case in shipped(SECOND).values()),
        [],
    )


def test_every_changed_digit_of_an_irrational_case_is_found(cli, published):
    done = cli("tables", "verify", published.parent, *SECOND_FORMAT)
    assert done.stdout == "OK: 6 values in 3 cases of the collection reference-2\n"
    path = published / "ideal-gas.jsonl"
    data = path.read_bytes()
    for place in [match.start() for match in re.finditer(rb"\d", data)][::3]:
        path.write_bytes(data[:place] + b"%d" % ((data[place] - 47) % 10) + data[place + 1 :])
        found = verify.verify(open_tables(published).first, lambda recompute, cases: []).findings
        assert any("ideal-gas/few-pairs" in line for line in found)


@pytest.mark.parametrize(
    ("form", "path", "wrong"),
    [
        ("ideal-gas", ("results", "2", "midpoint"), lambda text: text[:-1] + "0"),
        ("ideal-gas", ("results", "2", "radius"), lambda _: "5e-52"),
        ("ideal-gas", ("results", "2", "radius"), lambda _: "0"),
        ("ideal-gas", ("results", "2", "scale"), lambda _: "1"),
        ("ideal-gas", ("parameters", "z", "exact"), lambda _: "1"),
        ("unfold", ("results", "2", "exact"), lambda _: "3/17"),
        ("uniform", ("parameters", "volume", "exact"), lambda _: "4"),
        ("uniform", ("results", "2", "scale"), lambda _: "97"),
    ],
)
def test_a_forged_value_is_found_under_a_matching_hash(cli, published, form, path, wrong):
    (case,) = records(published, form)
    put(case, path, wrong(case[path[0]][path[1]][path[2]]))
    rewrite(published, form, [case])
    first = findings(cli, published).splitlines()[0]
    assert first.startswith(f"{case['name']}: {path[0]}[{path[1]}][{path[2]}] is ")


def test_a_table_of_ones_own_cannot_pass_off_the_lhc_model(cli, published):
    rewrite(published, "lhc", records(SECOND, "lhc")[:1])
    edit_manifest(published, lambda manifest: manifest.update(collection="custom"))
    assert "lhc/window-1-in: only a published collection has" in findings(cli, published)


def test_a_uniform_input_stays_uniform(cli, table):
    (case,) = records(table, "uniform")
    assert (table.name, case["name"]) == ("v2", "uniform/alpha=0.3")
    assert values(case["results"]) == binomial_cumulants(100, Fraction(3, 10), 6)
    assert cli("tables", "verify", table.parent).stdout.startswith("OK: 6 values in 1 case")


def test_both_formats_live_in_one_folder(cli, table):
    build_from(cli, table.parent, THREE_CASES, "--by", "T")
    assert "conserved/T=1" in cli("tables", "list", table.parent).stdout
    for options in (SECOND_FORMAT, ("--form", "uniform"), ("--case", "uniform/*")):
        assert "uniform/alpha=0.3" in cli("tables", "list", table.parent, *options).stdout
    done = cli("tables", "list", table.with_name("v1"), *SECOND_FORMAT)
    assert "has format version 1, and reference-2 has version 2" in done.stderr


@pytest.mark.parametrize("options", [("--form", "inverse"), SECOND_FORMAT])
def test_a_measurement_makes_an_inverse_case(cli, tmp_path, options):
    folder = build_from(cli, tmp_path, f"n,ce\n{BINOMIAL}", "--alpha", "0.3", *options)
    assert set(values(records(folder, "inverse")[0]["results"]).values()) == {100}


def test_a_measurement_with_its_outside(cli, tmp_path):
    text = "n,ce,out\n" + BINOMIAL.replace("\n", ",70\n")
    (case,) = records(build_from(cli, tmp_path, text, *SECOND_FORMAT), "split-inverse")
    assert set(values(case["results"]).values()) == {30}


@pytest.mark.parametrize("order", [1, 2])
def test_split_with_several_charges_and_finite_size(cli, tmp_path, order):
    inside, outside = random_cumulants(3, 3, 4), random_cumulants(4, 3, 4)
    options = ("--conserved", "B,Q", "--finite-size", "1", "--order", order)
    folder = build_from(cli, tmp_path, as_csv("p,B,Q,in,out", inside, outside), *options)
    (case,) = records(folder, "split")
    assert (case["input_index"], case["charges"]) == (["B", "Q", "p"], "2")
    turned = [{(b, q, p): x for (p, b, q), x in side.items()} for side in (inside, outside)]
    expected = samexact.correct(*turned, order, conserved=2, finite_size=1, method="paper")
    assert values(case["results"]) == dict(expected)
    assert cli("tables", "verify", folder).exit_code == 0
    assert samexact.tables.check_function(
        samexact.correct, "split", order, finite_size=1, tables=folder
    )


def test_chi_can_be_stored_as_split(cli, tmp_path):
    folder = build_from(cli, tmp_path, POISSON, "--alpha", "0.25", "--form", "split")
    assert set(values(records(folder, "split")[0]["inputs"]["out"]).values()) == {Fraction(3, 4)}


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (THREE_CASES, "--by T --form uniform", "T=0: this is a problem of the form split"),
        (POISSON, "--form uniform --collection reference-1", "needs --collection reference-2"),
        (POISSON, "--finite-size 1 --collection reference-1", "--finite-size needs --collection"),
        (POISSON, "--alpha 0.3 --finite-size -1 --volume 1", "finite-size terms"),
        (POISSON, "--collection reference-2", "chi input needs --alpha"),
        (f"n,ce\n{BINOMIAL}", "--collection reference-2", "a measurement needs --alpha"),
        (f"n,ce\n{BINOMIAL}", "--alpha 0.3 --form inverse --finite-size 1", "no finite-size"),
        ("n,ce\n2,1\n4,1\n", "--alpha 0.5 --form inverse --odd-zero", "at alpha = 1/2"),
    ],
)
def test_what_cannot_be_built_is_refused(cli, tmp_path, text, options, message):
    done = cli("tables", "build", tmp_path / "t", "-", *options.split(), stdin=text)
    assert done.exit_code == 2
    assert message in done.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("path", "wrong", "message"),
    [
        (("charges",), "0", "charges is 0"),
        (("charges",), "2", "does not fit input_index"),
        (("finite_size",), "1", "the input chi at index 7 is absent"),
        (("finite_size",), "999999999", "above the limit"),
        (("parameters", "alpha"), ..., "lacks the key 'alpha'"),
        (("parameters", "alpha", "exact"), "3/2", "alpha must lie in [0, 1]"),
        (("parameters", "volume", "exact"), "0", "the volume must be positive"),
        (("settings",), {"=A1": "x"}, "a key of case[settings]"),
        (("lists",), {"species": [1]}, "an entry of case[lists][species] must be a JSON object"),
        (("lists",), ..., "lacks the key 'lists'"),
        (("results", "2"), {"midpoint": "1", "radius": "0"}, "lacks the key 'decimal'"),
    ],
)
def test_malformed_cases(cli, table, path, wrong, message):
    (case,) = records(table, "uniform")
    put(case, path, wrong)
    rewrite(table, "uniform", [case])
    assert message in error(cli, table)


@settings(max_examples=100)
@given(data=st.data(), name=st.sampled_from([*SOME, "cells/volumes-in", "hadron-gas/boltzmann"]))
def test_any_json_anywhere_is_refused_or_read(data, name):
    record = node = json.loads(json.dumps(shipped(SECOND)[name]))
    while node and isinstance(node, dict) and (node is record or data.draw(st.booleans())):
        parent, key = node, data.draw(st.sampled_from(sorted(node)))
        node = parent[key]
    parent[key] = data.draw(JSON)
    fits = jsonschema.Draft202012Validator(case_schema(FORMAT_2)).is_valid(record)
    with nullcontext() if fits else pytest.raises(SamexactError):
        validate(record, case_schema(FORMAT_2), "case")
    try:
        _, answer = decode(json.loads(json.dumps(record)), FORMAT_2)
    except SamexactError:
        return
    assert len(answer.results) == len(shipped(SECOND)[name]["results"])


def test_csv_loses_nothing(cli):
    names = [*SOME, "cells/volumes-in", "hadron-gas/boltzmann"]
    done = cli("tables", "export", *(f"--case={name}" for name in names))
    found = {
        (row.pop("case"), row.pop("column"), row.pop("quantities"), row.pop("index")): {
            key: text.lstrip("'") for key, text in row.items() if text and key != "flags"
        }
        for row in csv.DictReader(io.StringIO(done.stdout))
    }
    for name in names:
        case = shipped(SECOND)[name]
        quantities = " ".join(case["result_index"])
        for index, number in case["results"].items():
            assert found[name, "result", quantities, index.replace(",", " ")] == number
        for key, number in case["parameters"].items():
            assert found[name, "parameter", key, ""] == number
    assert found["unfold/poisson-participants", "participants", "W", "3"]["exact"] == "320"
    assert found["hadron-gas/boltzmann", "setting", "statistics", ""] == {"text": "boltzmann"}
    assert found["hadron-gas/boltzmann", "decays", "daughters", "1"] == {"text": "211 -211"}


def test_ordinary_input_with_three_charges_is_not_hard(cli, tmp_path):
    options = ("--example", "three-charges", "--alpha", "0.05,0.1,0.0001", "--form", "uniform")
    assert cli("tables", "build", tmp_path, *options).exit_code == 0
    cases = records(tmp_path / "v2", "uniform")
    assert [case["flags"] for case in cases[:3]] == [[], [], ["nearly-singular"]]
    # Release 19a43ad flagged them all. Its tables still verify, and `check` runs their cases.
    rewrite(tmp_path / "v2", "uniform", [case | {"flags": ["nearly-singular"]} for case in cases])
    assert cli("tables", "verify", tmp_path).exit_code == 0
    report = samexact.tables.check_function(samexact.correct_uniform, "uniform", 2, tables=tmp_path)
    assert "would add 2 hard cases.\n\nPASS: 4 uniform cases" in str(report)
    rewrite(tmp_path / "v2", "uniform", [case | {"flags": []} for case in cases])
    assert "alpha=0.0001: flags is []" in findings(cli, tmp_path)


def test_check_takes_the_only_form_of_a_table(cli, table):
    assert "of 1 uniform case" in cli("check", "--tables", table, "--run", "false").stdout
    asked = cli("check", "--tables", table, "--form", "joint", "--run", "false")
    assert "has no case of the form joint, only of uniform" in asked.stderr
    several = cli(
        "check", "--collection", "reference-2", "--case", "binomial-in*", "--run", "false"
    )
    assert "of the form conserved" in several.stderr
    rewrite(table, "thin", records(SECOND, "thin")[:1])
    done = cli("check", "--tables", table, "--run", "false")
    assert "has the forms uniform, thin; choose one with --form" in done.stderr
