"""What a program written against the release relies on. data/release.json records it.

The record is never renewed. Names, parameters, flags and choices may be added, and none may go.
"""

import hashlib
import inspect
import json
import pickle
from importlib import import_module

import click
import mpmath
import pytest

from samexact import Cumulants
from samexact.cli import program
from tests.support import ROOT

RELEASE = json.loads((ROOT / "tests/data/release.json").read_text(encoding="utf-8"))
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD", "VAR_POSITIONAL")


def parameters(function):
    """The name, kind and default of each parameter."""
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def public_object(dotted):
    module, _, path = dotted.partition(":")
    found = import_module(module)
    for name in path.split("."):
        found = getattr(found, name)
    return found


def command_at(words):
    command = program
    for word in words.split():
        command = command.get_command(click.Context(command), word)
    return command


@pytest.mark.parametrize("module", RELEASE["names"])
def test_public_names(module):
    assert set(RELEASE["names"][module]) <= set(import_module(module).__all__)


@pytest.mark.parametrize("name", RELEASE["parameters"])
def test_parameters(name):
    released, today = RELEASE["parameters"][name], parameters(public_object(name))
    by_position = [each for each in released if each[1] in POSITIONAL]
    assert today[: len(by_position)] == by_position
    assert [each for each in released if each not in today] == []
    assert [each for each in today if each not in released and each[2] is None] == []


@pytest.mark.parametrize("name", RELEASE["attributes"])
def test_attributes(name):
    kind = public_object(name)
    today = {*dir(kind), *getattr(kind, "__dataclass_fields__", ())}
    assert set(RELEASE["attributes"][name]) <= today


@pytest.mark.parametrize("name", RELEASE["bases"])
def test_exceptions_are_caught_as_before(name):
    assert set(RELEASE["bases"][name]) <= {base.__name__ for base in public_object(name).__mro__}


@pytest.mark.parametrize("words", RELEASE["flags"])
def test_flags(words):
    today = {flag: option for option in command_at(words).params for flag in option.opts}
    for flag, released in RELEASE["flags"][words].items():
        option = today[flag]
        assert (option.is_flag, option.multiple) == (released["is_flag"], released["repeats"]), flag
        if isinstance(option.type, click.Choice):
            assert set(released["choices"]) <= set(option.type.choices), flag


@pytest.mark.parametrize("line", RELEASE["outputs"])
def test_output_columns_and_values(cli, line):
    done = cli(*line.split())
    assert done.exit_code == 0, done.stderr
    rows = done.stdout.splitlines()
    released = RELEASE["outputs"][line]
    assert rows[: len(released)] == released


def test_results_in_json(cli):
    done = cli(*RELEASE["json"]["command"].split())
    today = json.loads(done.stdout)
    assert {key: today[key] for key in RELEASE["json"]["results"]} == RELEASE["json"]["results"]


def test_reference_1_has_the_same_bytes():
    files = sorted((ROOT / "reference_tables/v1").iterdir())
    hashes = {file.name: hashlib.sha256(file.read_bytes()).hexdigest() for file in files}
    assert hashes == RELEASE["reference-1"]


@pytest.mark.parametrize(
    ("module", "name"),
    [
        ("lhc_model", "LHCModel"),
        ("lhc_sampler", "Estimate"),
        ("independence", "BinomialAcceptance"),
    ],
)
def test_classes_that_pickles_name(module, name):
    assert pickle.loads(f"csamexact.physics.{module}\n{name}\n.".encode()).__name__ == name


def test_a_constant_of_mpmath_can_be_shown():
    assert "3.14159" in repr(Cumulants({2: mpmath.pi}))


def test_case_names_of_a_table_from_a_file_with_a_column_alpha(cli, tmp_path):
    (tmp_path / "chi.csv").write_text("alpha,chi2\n0.1,1\n")
    done = cli(
        "tables", "build", str(tmp_path / "own"), str(tmp_path / "chi.csv"), "--alpha", "0.2"
    )
    assert done.exit_code == 0, done.stderr
    case = json.loads((tmp_path / "own/v1/conserved.jsonl").read_text(encoding="utf-8"))
    assert case["name"] == "conserved/alpha=0.1_alpha=0.2"
