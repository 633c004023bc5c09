"""Imports point one way, as docs/development.md lays out."""

import ast

from tests.support import ROOT

PACKAGE = ROOT / "samexact"
LEVELS = [
    *("errors", "limits", "extras", "indices", "numbers", "cumulants", "partitions", "methods"),
    *("api", "paper", "physics", "analysis", "examples", "io", "parallel", "sweeps", "tables"),
    *("cli", "__main__"),
]


def imports(path):
    """The dotted names, within the package, of what a file imports from it."""
    return {
        f"{node.module}.{alias.name}".removeprefix("samexact.")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("samexact")
        for alias in node.names
    } - {"__version__"}


def test_each_part_imports_only_from_those_before_it():
    wrong = [
        f"{path.relative_to(PACKAGE)} imports {name}"
        for path in PACKAGE.rglob("*.py")
        if (part := path.relative_to(PACKAGE).parts[0].removesuffix(".py")) in LEVELS
        for name in imports(path)
        if LEVELS.index(name.split(".")[0]) > LEVELS.index(part)
    ]
    assert wrong == []


def test_the_series_method_shares_no_arithmetic():
    used = imports(PACKAGE / "methods/series.py") | imports(PACKAGE / "methods/truncated.py")
    allowed = ("indices.", "numbers.", "methods.problem.", "methods.truncated.")
    assert "methods.truncated.Series" in used
    assert [name for name in used if not name.startswith(allowed)] == []
