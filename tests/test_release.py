"""What a program written against a release relies on, and what its users stored.

data/release.json was recorded by running 19a43ad, which offers all that 65718e3 did. It is never
renewed from later code. Names, parameters, flags and keys may be added, and none may go.
"""

import base64
import hashlib
import inspect
import json
import pickle
import shlex
from fractions import Fraction
from importlib import import_module

import click
import mpmath
import pytest

from samexact import Cumulants, analysis, physics, read
from samexact.cli import program
from tests.support import ROOT

RELEASE = json.loads((ROOT / "tests/data/release.json").read_text(encoding="utf-8"))
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD", "VAR_POSITIONAL")
SCOPE = {"analysis": analysis, "physics": physics, "read": read}
SCOPE |= {"Fraction": Fraction, "json": json, "mpmath": mpmath}


@pytest.fixture
def among_files(tmp_path, monkeypatch):
    """Work in a folder with the files that the recorded commands and calls read."""
    for name, text in RELEASE["files"].items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def output_of(cli, among_files):
    def run(line):
        done = cli(*shlex.split(line))
        assert done.exit_code == 0, done.stderr
        return done.stdout

    return run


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
    # A keyword may become positional too. What `**options` took is among the recorded calls.
    old, new = (
        {name: default for name, kind, default in each if not kind.startswith("VAR")}
        for each in (released, today)
    )
    assert old.items() <= new.items()
    assert [name for name in new.keys() - old.keys() if new[name] is None] == []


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
        assert option.is_flag == released["is_flag"], flag
        assert option.multiple or not released["repeats"], flag
        if isinstance(option.type, click.Choice):
            assert set(released["choices"]) <= set(option.type.choices), flag


@pytest.mark.parametrize("line", RELEASE["outputs"])
def test_output_columns_and_values(output_of, line):
    released = RELEASE["outputs"][line]
    assert output_of(line).splitlines()[: len(released)] == released


@pytest.mark.parametrize("line", RELEASE["columns"])
def test_columns_of_results_that_are_not_exact(output_of, line):
    assert output_of(line).splitlines()[0] == RELEASE["columns"][line]


@pytest.mark.parametrize("line", RELEASE["json"])
def test_results_in_json(output_of, line):
    released, today = RELEASE["json"][line], json.loads(output_of(line))
    assert {key: today[key] for key in released} == released


@pytest.mark.parametrize("call", RELEASE["calls"])
def test_calls_give_what_they_gave(among_files, call):
    assert repr(eval(call, dict(SCOPE))) == RELEASE["calls"][call]


@pytest.mark.parametrize("made_by", RELEASE["pickles"])
def test_stored_pickles_open(made_by):
    stored = RELEASE["pickles"][made_by]
    result = pickle.loads(base64.b64decode(stored["base64"]))
    assert repr(eval(stored["read"], SCOPE | {"x": result})) == stored["gives"]


@pytest.mark.parametrize("folder", RELEASE["tables"])
def test_reference_tables_have_the_same_bytes(folder):
    files = (ROOT / "reference_tables" / folder).iterdir()
    hashes = {file.name: hashlib.sha256(file.read_bytes()).hexdigest() for file in files}
    assert hashes == RELEASE["tables"][folder]


@pytest.mark.parametrize(
    ("module", "name"),
    [
        ("lhc_model", "LHCModel"),
        ("lhc_sampler", "Estimate"),
        ("independence", "BinomialAcceptance"),
    ],
)
def test_classes_that_pickles_of_65718e3_name(module, name):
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
