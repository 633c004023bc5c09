"""The lines of a text file, with comments told from content."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from samexact.io.reading.splitting import BLANKS, looks_numeric, split

_COMMENT_MARK = re.compile(r"\s*+(?:[#%!]++|//++|\(\*)")
_DECORATION = ' \t\xa0\f,;|:+-=_*"─'
# A spreadsheet's #N/A, #DIV/0! and ### are broken values, not comments.
_REMARK = r"\s(?:#(?!N/A|[A-Z/0]++[!?]|##)|!\s|//\s)"


class Line(NamedTuple):
    """In a comment, blanks take the place of the mark, so that columns stay aligned."""

    number: int
    text: str
    is_comment: bool


def content_lines(text: str) -> Iterator[Line]:
    """All lines but the empty rows and the rules drawn across a table."""
    number, position = 1, 0
    for found in re.finditer(r"[^\n]+", text):
        number += text.count("\n", position, found.start())
        line, position = found[0], found.end()
        if mark := _COMMENT_MARK.match(line):
            rest = line[mark.end() :].removesuffix("*)")
            yield Line(number, " " * mark.end() + rest, is_comment=True)
        elif line.strip(_DECORATION) and not line.isspace():
            yield Line(number, line, is_comment=False)


def without_remark(line: str, separator: str = BLANKS) -> str:
    """Without a comment at its end. Between separators, the # of `run #3` is part of a label."""
    if "#" not in line and "!" not in line and "//" not in line:
        return line
    masked = re.sub(r'"[^"]*+"', lambda quoted: "_" * len(quoted[0]), line)
    if not (remark := re.search(_REMARK, masked)):
        return line
    before = line[: remark.start() + 1]
    if separator == BLANKS:
        return before
    last = split(before, separator)[-1]
    return (
        before if looks_numeric(last) or line.startswith(("# ", "! "), remark.start() + 1) else line
    )
