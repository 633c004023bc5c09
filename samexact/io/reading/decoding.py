"""Bytes to text, whatever the encoding and the line ends."""

import codecs
import re

from samexact.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # Before UTF-16, whose mark it begins with.
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive; save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "a workbook; save the sheet as CSV",
    b"\x1f\x8b": "compressed; unpack it first",
    b"%PDF-": "a PDF; paste the table into a text file",
    b"\x93NUMPY": "a NumPy array; write it with numpy.savetxt",
}
_LINE_ENDS = ("\r\r\n", "\r\n", "\r", "\x85", "\u2028", "\u2029")
_INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060"


def decode(content: bytes) -> str:
    """Text whose lines end in a line feed alone."""
    for start, kind in _NOT_TEXT.items():
        if content.startswith(start):
            raise InputError(f"the file is {kind}")
    text = _characters(content).removesuffix("\x1a")  # The end-of-file mark of DOS.
    for line_end in _LINE_ENDS:
        text = text.replace(line_end, "\n")
    for character in _INVISIBLE:
        text = text.replace(character, "")
    if (position := text.find("\0")) >= 0:
        line = text.count("\n", 0, position) + 1
        raise InputError(f"line {line} holds a zero byte, so the file is damaged or is not text")
    return text


def _characters(content: bytes) -> str:
    if encoding := evident_encoding(content):
        try:
            return content.decode(encoding)
        except UnicodeDecodeError as error:
            raise InputError(
                f"the file starts as {encoding.upper()}, but byte {error.start + 1} breaks it"
            ) from None
    try:
        return content.decode()
    except UnicodeDecodeError:
        # The code pages agree on ASCII, so beyond χ and κ the choice only affects labels.
        greek = re.search(rb"(?<![A-Za-z\x80-\xff])[\xea\xf7](?:_|[0-9]|[,;\t\r\n])", content)
        return content.decode("cp1253" if greek else "cp1252", errors="replace")


def evident_encoding(content: bytes) -> str | None:
    """The encoding that the first bytes show, if they do."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each ASCII character.
    start = content[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if 8 * abs(even - odd) > len(start):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
