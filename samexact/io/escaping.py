"""Text stays text: a user's label must not act as a command wherever it is shown."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_NUMBER = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eEdD][+-]?\d+|/\d+)?")
# The Greek letters that LaTeX has a command for. Unicode spells one of them "lamda".
GREEK = {
    letter: name.lower() if letter.islower() else name.title()
    for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
    for name in [unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")]
}
# Spreadsheets in much of Europe split a line at semicolons, and a label such as #1 would turn its
# row into a comment. The csv module cannot be told to quote either.
_NEEDS_QUOTES = re.compile(r'[,;"#!]|//|^%|^\(\*')


def printable(text: str) -> str:
    """With control characters, which a terminal would obey, spelled out."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def for_spreadsheet(text: str) -> str:
    """Put an apostrophe before what a spreadsheet would run as a formula."""
    runs = text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text)
    return "'" * runs + printable(text)


@lru_cache(maxsize=4096)
def for_csv(text: str) -> str:
    """Write one cell of a CSV file, which a spreadsheet neither runs nor splits."""
    text = for_spreadsheet(text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def csv_line(texts: Iterable[str], numbers: Iterable[str] = ()) -> str:
    """Write one line of any CSV of ours. The `numbers` come last, and need no escaping."""
    return ",".join([*map(for_csv, texts), *numbers]) + "\n"


def for_plot(text: str) -> str:
    """With dollar signs escaped, since matplotlib reads what they enclose as mathematics."""
    return printable(text).replace("$", r"\$")
