"""Find the header among titles and comments, and the separator of the rows below it."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from samexact.errors import InputError, located
from samexact.io.reading.splitting import (
    BLANKS,
    TextLine,
    fits,
    looks_numeric,
    split,
    trimmed,
    without_remark,
)
from samexact.io.reading.table import HeaderRule, NoHeaderError

_PROSE = frozenset(["and", "are", "for", "from", "is", "of", "the", "versus", "vs", "with"])
_MOST_TITLES = 1000


class HeaderLine(NamedTuple):
    """A line that may be the header, and the names that `separator` cuts it into."""

    line: TextLine
    names: list[str]
    separator: str


def as_header(line: TextLine, rule: HeaderRule, separators: Sequence[str]) -> HeaderLine | None:
    """Try a line as the header, with the separator that shows the most names that `rule` knows."""
    whole = line.text
    if lead := re.match(r"(?i)\s*+(?:columns?|fields|format|header) ?:", whole):
        whole = " " * lead.end() + whole[lead.end() :]
    readings = []
    for separator in separators:
        if separator != BLANKS and separator not in whole:
            continue
        with located(f"line {line.number}"):
            text = without_remark(whole, separator)
            names = trimmed(split(text.lstrip() if line.is_comment else text, separator))
        if (line.is_comment or separator == BLANKS) and not _PROSE.isdisjoint(text.split()):
            continue
        if separator == BLANKS and any(name.endswith((",", ";")) for name in names):
            continue
        if rule.accepts(names) and not any(map(_is_bare_number, names)):
            readings.append(HeaderLine(line._replace(text=text), names, separator))
    return max(readings, key=lambda header: len(known_names(header, rule)), default=None)


def _is_bare_number(name: str) -> bool:
    return bool(re.fullmatch(r"[-+−]?[0-9][-+0-9.,eEdD()]*+", name))


def known_names(header: HeaderLine, rule: HeaderRule) -> list[tuple[int, str]]:
    """List the position and the name of each column that is a keyword."""
    return [(place, name.lower()) for place, name in enumerate(header.names) if rule.knows(name)]


def find_header(
    lines: Iterable[TextLine], rule: HeaderRule, separators: Sequence[str]
) -> HeaderLine:
    """Find the header that the first row of numbers fits, and give it the rows' separator."""
    candidates: list[HeaderLine] = []
    titles = 0
    for line in lines:
        header = as_header(line, rule, separators)
        if header and not (candidates and _is_row_under(candidates[-1], header)):
            candidates = [*candidates[-20:], header]
        elif not line.is_comment:
            fitting = [
                header._replace(separator=separator)
                for header in candidates
                if (separator := row_separator(line, header, separators))
            ]
            if fitting:
                return _best(_contenders(candidates, fitting), rule)
            if (titles := titles + 1) > _MOST_TITLES:
                break
    if candidates:  # Reading the rows will tell how they differ from it.
        return _best(candidates, rule)
    raise NoHeaderError(f"no header names the columns: {rule.advice}")


def _is_row_under(header: HeaderLine, other: HeaderLine) -> bool:
    """Whether `other` only looks like a header, as the row `chi2 fit,2,5` does if cut at blanks."""
    if other.line.is_comment or header.separator in (BLANKS, other.separator):
        return False
    return bool(row_separator(other.line, header, ()))


def _contenders(candidates: list[HeaderLine], fitting: list[HeaderLine]) -> list[HeaderLine]:
    """Keep the candidates that the first row fits, except for comments above a proper header.

    A header that is not in a comment stays even if the row does not fit it, since the fault may be
    the row's. Comments above such a header only describe the file.
    """
    proper = [header for header in fitting if not header.line.is_comment]
    proper = proper or [header for header in candidates if not header.line.is_comment][-1:]
    last = proper[-1].line.number if proper else 0
    return [*proper, *(header for header in fitting if header.line.number > last)]


def _best(candidates: list[HeaderLine], rule: HeaderRule) -> HeaderLine:
    """Choose the last of the lines with the most keywords. Refuse if their keywords differ."""
    known = [known_names(header, rule) for header in candidates]
    most = max(map(len, known))
    *others, best = [n for n, names in enumerate(known) if len(names) == most]
    for other in others:
        if known[other] != known[best]:
            raise InputError(
                f"lines {candidates[other].line.number} and {candidates[best].line.number} "
                "could each be the header; remove one, or name the columns with `columns`"
            )
    return candidates[best]


def row_separator(line: TextLine, header: HeaderLine, separators: Sequence[str]) -> str | None:
    """Find a separator with which `line` is a row of numbers under `header`.

    It need not be the header's own: numpy.savetxt writes whatever header it is given.
    """
    own = [header.separator] if header.separator != BLANKS else []
    if own == [","] and re.fullmatch(r"[-+0-9,]++(?<!,)(?:[;\t][-+0-9,]++)++", line.text):
        own = ["\t", ";", ","]  # 150;0,5 is not the label "150;0" and the value 5.
    for separator in [*own, *separators]:
        with located(f"line {line.number}"):
            cells = split(without_remark(line.text, separator, len(header.names)), separator)
        if not fits(cells, len(header.names)) or separator not in line.text + BLANKS:
            continue
        # With a separator that the header lacks, `1 12,5 40,5` must not pass for three cells.
        plausible = separator in (*own, "\t", ";", BLANKS) or not re.search(r"\s", "".join(cells))
        if plausible and any(map(looks_numeric, cells)):
            return separator
    return None
