"""Imports point one way, as docs/development.md lays out."""

import ast
import re
from collections import defaultdict
from graphlib import TopologicalSorter

import pytest

from tests.support import ROOT

PACKAGE = ROOT / "samexact"
PUBLIC = ["__init__", "partitions", "paper", "physics", "analysis", "tables", "arrays"]
LEVELS = [
    *("errors", "lazy", "limits", "extras", "indices", "numbers", "cost", "cumulants"),
    *("arguments", "algebra", "core", "transforms", "stability", "codegen", "vectorized"),
    *("examples", "parallel", "io", "events", "models", "pipeline", "sweeps", "reference"),
    *("checking", *PUBLIC, "cli", "__main__"),
]
FILES = sorted(PACKAGE.rglob("*.py"))


def syntax(path):
    return ast.parse(path.read_text(encoding="utf-8"))


def part_of(path):
    return path.relative_to(PACKAGE).parts[0].removesuffix(".py")


def imports(path):
    """The dotted names, within the package, of what a file imports from it."""
    return {
        f"{node.module}.{alias.name}".removeprefix("samexact.")
        for node in ast.walk(syntax(path))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("samexact")
        for alias in node.names
    } - {"__version__"}


def test_every_part_has_its_place():
    assert {part_of(path) for path in FILES} - set(LEVELS) == set()


def test_each_part_imports_only_from_those_before_it():
    wrong = [
        f"{path.relative_to(PACKAGE)} imports {name}"
        for path in FILES
        for name in imports(path)
        if LEVELS.index(name.split(".")[0]) > LEVELS.index(part_of(path))
    ]
    assert wrong == []


def test_no_import_cycle():
    def module_of(path):
        return ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__")

    modules = set(map(module_of, FILES))
    graph = {
        module_of(path): {x if x in modules else x.rpartition(".")[0] for x in imports(path)}
        for path in FILES
    }
    assert set(TopologicalSorter(graph).static_order()) == modules


@pytest.mark.parametrize("path", [x for x in FILES if part_of(x) in PUBLIC], ids=part_of)
def test_public_modules_hold_names_only(path):
    logic = ast.FunctionDef | ast.ClassDef | ast.Lambda | ast.For | ast.comprehension
    assert [node for node in ast.walk(syntax(path)) if isinstance(node, logic)] == []


def test_the_series_method_shares_neither_set_up_nor_arithmetic():
    files = [PACKAGE / f"core/methods/{name}.py" for name in ("series", "truncated")]
    allowed = ("errors.", "indices.", "numbers.", "core.methods.truncated.", "core.forms.")
    used = {name for path in files for name in imports(path) if not name.startswith(allowed)}
    assert used == {"core.problem.Problem"}
    set_up = {"subsystems", "coefficients", "covariance", "splitter", "means", "given_means"}
    read = {
        x.attr for path in files for x in ast.walk(syntax(path)) if isinstance(x, ast.Attribute)
    }
    assert "inputs" in read
    assert read & set_up == set()


def test_no_recursion_tests_the_type_of_a_number():
    recursions = ["algebra/bell", "algebra/layers", "algebra/matrices", "algebra/composition"]
    recursions += ["core/saddle", "core/inverse", "core/jacobian", "core/methods/bell_sums"]
    recursions += ["core/methods/listed", "core/methods/printed", "core/methods/series"]
    for name in recursions:
        source = (PACKAGE / f"{name}.py").read_text(encoding="utf-8")
        assert not re.search(r"isinstance\((?!other, int)|\btype\(", source), name


def test_the_name_of_a_type_has_one_meaning():
    places = defaultdict(list)
    for path in FILES:
        for node in syntax(path).body:
            target = getattr(node, "target", None) or getattr(node, "targets", [None])[0]
            name = node.name if isinstance(node, ast.ClassDef) else getattr(target, "id", "")
            if re.fullmatch(r"[A-Z][a-z]\w*", name):
                places[name].append(str(path.relative_to(PACKAGE)))
    assert "Problem" in places
    assert {name: files for name, files in places.items() if len(files) > 1} == {}
