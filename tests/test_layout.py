"""Imports point one way, as docs/development.md lays out."""

import ast
from graphlib import TopologicalSorter

import pytest

from tests.support import ROOT

PACKAGE = ROOT / "samexact"
PUBLIC = ["__init__", "partitions", "paper", "physics", "analysis", "tables", "arrays"]
LEVELS = [
    *("errors", "limits", "extras", "indices", "numbers", "cost", "cumulants", "arguments"),
    *("algebra", "core", "vectorized", "transforms", "stability", "codegen", "examples", "io"),
    *("parallel", "models", "sweeps", "reference", "checking", *PUBLIC, "cli", "__main__"),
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
    assert all(isinstance(x, ast.Expr | ast.ImportFrom | ast.Assign) for x in syntax(path).body)
