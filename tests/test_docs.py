"""The examples in the README and in docs/ are run, and their links followed.

A `pycon` block is a doctest. In a `console` block, each `$` line is run by the shell and must
print what follows it, where `...` stands for anything. A block with `title="name"` is written to
that file first. Each page has one scratch folder and one namespace.
"""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT, require_program

PAGES = [
    ROOT / "README.md",
    *sorted(ROOT.glob("docs/**/*.md")),
    *ROOT.glob("reference_tables/*.md"),
]
FENCE = re.compile(r'^```(\w*)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page):
    return FENCE.findall(page.read_text(encoding="utf-8"))


def run_console(text):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for step in re.split(r"^\$ ", text.replace("\\\n    ", ""), flags=re.MULTILINE)[1:]:
        command, _, expected = step.partition("\n")
        done = subprocess.run(
            command, shell=True, capture_output=True, text=True, env=os.environ | {"PATH": path}
        )
        assert done.returncode == ("FAIL" in expected), f"{command}\n{done.stderr}"
        assert "Traceback" not in done.stderr, f"{command}\n{done.stderr}"
        matches = doctest.OutputChecker().check_output(expected.strip(), done.stdout.strip(), FLAGS)
        assert matches, f"{command}\n{done.stdout}"


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if any(kind in ("pycon", "console") for kind, _, _ in blocks(page))],
    ids=lambda page: page.name,
)
def test_examples(page, tmp_path, monkeypatch):
    if "$ cc " in page.read_text(encoding="utf-8"):
        require_program("cc")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    names = {}
    for kind, title, text in blocks(page):
        if title:
            Path(title).write_text(text, encoding="utf-8")
        elif kind == "console":
            run_console(text)
        elif kind == "pycon":
            test = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
            outcome = doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False)
            assert not outcome.failed
            names = test.globs


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links():
    links = [
        (page, target.partition("#"))
        for page in PAGES
        for target in re.findall(r"\]\((?!http)([^) ]+)\)", FENCE.sub("", page.read_text("utf-8")))
    ]
    assert len(links) > 10
    for page, (name, _, anchor) in links:
        target = page.parent / name if name else page
        assert target.exists(), f"{page.name}: {name}"
        assert not anchor or anchor in anchors(target), f"{page.name}: {name}#{anchor}"
