"""docs/reference/equations.md covers the whole paper, and names only what exists."""

import pkgutil
import re

import pytest

from tests.support import ROOT

DOCS = ROOT / "docs" / "reference"
PAGE = (DOCS / "equations.md").read_text(encoding="utf-8")
ROWS = [
    [cell.strip() for cell in line.split("|")[1:-1]]
    for line in PAGE.partition("## Errata")[0].splitlines()
    if re.match(r"\| [ABC]?\d", line)
]
# The last equation of the main text and of each appendix.
LAST = {"": 69, "A": 7, "B": 7, "C": 14}


def numbers(cell):
    for part, first, last in re.findall(r"([ABC]?)(\d+)(?:–[ABC]?(\d+))?", cell):
        yield from (f"{part}{n}" for n in range(int(first), int(last or first) + 1))


def test_every_equation_stands_once():
    listed = [number for row in ROWS for number in numbers(row[0])]
    assert listed == [f"{part}{n}" for part, last in LAST.items() for n in range(1, last + 1)]


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row[0])
def test_the_functions_and_checks_exist(row):
    *_, functions, checks = row
    for name in functions.split(", "):
        assert callable(pkgutil.resolve_name(f"samexact.{name.strip('`')}"))
    for check in checks.split(", "):
        if test := re.fullmatch(r"\[`(\w+)`\]\((.+)\)", check):
            assert f"def {test[1]}(" in (DOCS / test[2]).read_text(encoding="utf-8")
        else:
            assert (DOCS / re.search(rf"(?m)^{re.escape(check)}: (.+)", PAGE)[1]).is_file()


def test_every_label_that_the_code_cites_is_listed():
    sources = (path.read_text(encoding="utf-8") for path in (ROOT / "samexact").rglob("*.py"))
    cited = {label for source in sources for label in re.findall(r"\beq:\w+", source)}
    assert "eq:coreEq" in cited
    assert cited <= set(re.findall(r"eq:\w+", PAGE))
