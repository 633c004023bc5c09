"""The lines of a text file, with comments told from content."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from samexact.io.reading.splitting import BLANKS, looks_numeric, split

# A spreadsheet's #N/A and #DIV/0! are broken values, not comments; so is ### after a cell.
_BROKEN = r"#(?:N/A|[A-Z/0]++[!?])"
_COMMENT_MARK = re.compile(rf"\s*+(?!{_BROKEN}\s*+[,;\t0-9+-])(?:[#%!]++|//++|\(\*)")
_DECORATION = ' \t\xa0\f,;|:+-=_*`"─'
_REMARK = rf"\s(?:(?!{_BROKEN})#(?!##)|!\s|//\s)"


class TextLine(NamedTuple):
    """In a comment, blanks take the place of the mark, so that columns stay aligned."""

    number: int
    text: str
    is_comment: bool = False
    offset: int = 0


def content_lines(text: str) -> Iterator[TextLine]:
    """All lines but the empty rows and the rules drawn across a table."""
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
    """Without a comment at the end of its `width` cells. The # of `run #3,1` is in a label."""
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
