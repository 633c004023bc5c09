"""Split text into lines, without the comments, and a line into its cells.

The csv module would do for quotes, but its limit on the length of a cell is shorter than our
exact values and can only be raised for the whole process.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from samexact.io.reading.table import MOST_COLUMNS, enforce_size

# A spreadsheet's #N/A and #DIV/0! are broken values, not comments; so is ### after a cell.
_BROKEN = r"#(?:N/A|[A-Z/0]++[!?])"
_COMMENT_MARK = re.compile(rf"\s*+(?!{_BROKEN}\s*+[,;\t0-9+-])(?:[#%!]++|//++|\(\*)")
_DECORATION = ' \t\xa0\f,;|:+-=_*`"─'
_REMARK = rf"\s(?:(?!{_BROKEN})#(?!##)|!\s|//\s)"

BLANKS = " "
SEPARATORS = ("\t", ";", ",", "|", BLANKS)

_QUOTED = r'"((?:[^"]++|"")*+)"'
# One cell where blanks separate them. Blanks do not end 1.5 ± 0.1, 0.37 (12), 1.2 × 10^3 or
# a name with its [unit].
_WORD = rf"""(?x) {_QUOTED}(?!\S) | \S++ (?:
    (?: (?<=[±×]) | (?<=\+-) | (?<=\+/-) ) \s++ \S++
    | \s++ (?= [±×\[] | \+/?- | \([^\s()]*+\) ) \S++
)*+"""


class TextLine(NamedTuple):
    """One line. In a comment, blanks replace the mark, so that the columns stay aligned."""

    number: int
    text: str
    is_comment: bool = False
    offset: int = 0


def content_lines(text: str) -> Iterator[TextLine]:
    """Yield every line, except for empty rows and the rules drawn across a table."""
    number, position = 1, 0
    for found in re.finditer(r"[^\n]+", text):
        number += text.count("\n", position, found.start())
        line, position = found[0], found.end()
        if mark := _COMMENT_MARK.match(line):
            rest = line[mark.end() :].removesuffix("*)")
            yield TextLine(number, " " * mark.end() + rest, True, found.start())
        elif line.strip(_DECORATION) and not line.isspace():
            yield TextLine(number, line, False, found.start())


def without_remark(line: str, separator: str, width: int = 0) -> str:
    """Cut off a comment that follows the `width` cells. The # of `run #3,1` is part of a label."""
    if "#" not in line and "!" not in line and "//" not in line:
        return line
    masked = re.sub(r'"[^"]*+"', lambda quoted: "_" * len(quoted[0]), line)
    if not (remark := re.search(_REMARK, masked)):
        return line
    before = line[: remark.start() + 1]
    if separator == BLANKS:
        return before
    cells = split(before, separator)
    stands_apart = line[remark.end() - 1 : remark.end() + 1] == "# " or remark[0][1] != "#"
    return before if looks_numeric(cells[-1]) or (stands_apart and len(cells) >= width) else line


class PlacedWord(NamedTuple):
    """A cell, and the characters of its line that it spans."""

    text: str
    start: int
    end: int


def split(line: str, separator: str) -> list[str]:
    """Split a line into cells, without their quotes and the blanks around them."""
    if len(line) > MOST_COLUMNS:
        enforce_size(1, len(line.split(separator.strip(" ") or None, MOST_COLUMNS)))
    if separator == BLANKS:
        if line.isascii() and not re.search(r'["\[]|\s\(|\+/?-', line):
            return line.split()
        return [word.text for word in words(line)]
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    end = re.escape(separator)
    pattern = rf"(?:^|{end})(?:[^\S{end}]*+{_QUOTED}[^\S{end}]*+(?={end}|\Z)|([^{end}]*+))"
    # The blank keeps an empty first cell from being an empty match.
    found = re.findall(pattern, f" {line}")
    return [(quoted.replace('""', '"') or bare).strip() for quoted, bare in found]


def words(line: str) -> list[PlacedWord]:
    """Split a line at its blanks, and keep the place of each cell."""
    if " " in line or "\t" in line:
        # Beside ordinary blanks, a narrow or no-break one before three digits groups them.
        line = re.sub(r"(?<=[0-9])[\xa0\u2009\u202f](?=[0-9]{3}(?![0-9]))", "'", line)
    return [
        PlacedWord(word[0] if word[1] is None else word[1].replace('""', '"').strip(), *word.span())
        for word in re.finditer(_WORD, line.expandtabs())
    ]


def has_open_quote(line: str, separator: str) -> bool:
    """Whether a quoted cell goes on in the next line."""
    if separator == BLANKS or line.count('"') % 2 == 0:
        return False
    end = re.escape(separator)
    return bool(re.search(rf'(?:^|{end}) *+"', re.sub(_QUOTED, "_", line)))


def trimmed(cells: list[str]) -> list[str]:
    """Drop the empty cells that trailing separators leave."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def fits(cells: list[str], width: int) -> bool:
    """Whether there are `width` cells, followed at most by empty ones."""
    return len(cells) >= width and not "".join(cells[width:]).strip()


def looks_numeric(cell: str) -> bool:
    return bool(re.match(r"(?:\$?\\left)?\(?[-+−–]?[.,]?\d", cell))
