"""Read a file's bytes, turn them into text, and guard the JSON objects parsed from it."""

import codecs
import math
import os
import sys
from collections import Counter
from contextlib import suppress
from typing import IO, Any

from samexact import limits
from samexact.errors import InputError, SamexactError, excerpt

CUT_OFF = "has no line end, so the file may be cut off"

# Latin-1 gives every byte a meaning, so the numbers of any other code page are still read.
_NARROW = ["cp1252", "latin_1"]
_WIDE = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32"]
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive; save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "a workbook; save the sheet as CSV",
    b"\x1f\x8b": "compressed; unpack it first",
    b"%PDF-": "a PDF; paste the table into a text file",
    b"\x93NUMPY": "a NumPy array; write it with numpy.savetxt",
}
_LINE_ENDS = ("\r\r\n", "\r\n", "\r", "\x85", "\u2028", "\u2029")
_INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060"


def read_bytes(source: str | os.PathLike[str] | IO[str] | IO[bytes]) -> bytes:
    """Read all of a file, or of standard input for "-". An open text file gives UTF-8."""
    try:
        if source == "-":
            if sys.stdin is None:
                raise InputError("it is closed")
            return _read_bounded(getattr(sys.stdin, "buffer", sys.stdin))
        if not isinstance(source, str | os.PathLike):
            return _read_bounded(source)
        with open(source, "rb") as stream:
            return _read_bounded(stream)
    except SamexactError:
        raise
    except UnicodeDecodeError as error:
        raise InputError(f"it is not in {error.encoding}; open it in binary mode") from None
    except (OSError, ValueError) as error:  # A closed file raises ValueError.
        raise InputError(f"cannot read it: {getattr(error, 'strerror', None) or error}") from None


def _read_bounded(stream: IO[Any]) -> bytes:
    """Read in pieces up to the limit, since a pipe does not tell its size and may never end."""
    pieces, size = [], 0
    while piece := stream.read(1 << 20):
        pieces.append(piece.encode(errors="replace") if isinstance(piece, str) else piece)
        size += len(pieces[-1])
        limits.enforce("the number of bytes read so far", size, limits.FILE_BYTES)
    return b"".join(pieces)


def decode(content: bytes, encoding: str | None = None) -> str:
    """Decode a whole file. Unless `encoding` names it, the encoding is found from the bytes."""
    encoding = encoding_of(content, encoding, is_whole=True)
    try:
        return cleaned(content.decode(encoding))
    except UnicodeError as error:
        raise InputError(f"the file is not in `encoding={encoding}`: {error}") from None


def encoding_of(start: bytes, encoding: str | None = None, *, is_whole: bool = False) -> str:
    """Name the codec of a file that begins with `start`, or check the one that the user named."""
    for mark, kind in _NOT_TEXT.items():
        if start.startswith(mark):
            raise InputError(f"the file is {kind}")
    if encoding is not None:
        try:
            "\n".encode(encoding)
        except (LookupError, ValueError):
            raise InputError(f"`encoding` names no encoding of text: {excerpt(encoding)}") from None
        return encoding
    # The library judges by how much a text looks like prose, which a short table does not. Given
    # the choice, it takes UTF-8 with "−1.5 ± 0.1" for cp1252, and cp1252 with "0–5%" for UTF-16.
    has_zeros = b"\0" in start
    with suppress(UnicodeDecodeError):
        if not has_zeros and codecs.utf_8_decode(start, "strict", is_whole):
            return "utf_8"
    from charset_normalizer import from_bytes

    if has_zeros and not is_whole:
        start = start[: len(start) // 4 * 4]  # Whole units of UTF-16 and UTF-32.
    offered = _NARROW + _WIDE * has_zeros
    best = from_bytes(
        start, cp_isolation=offered, threshold=math.inf, preemptive_behaviour=False
    ).best()
    assert best is not None
    return best.encoding


def cleaned(text: str, lines_before: int = 0) -> str:
    """End every line in a line feed alone, and drop byte order marks and invisible characters."""
    text = text.removesuffix("\x1a")  # The end-of-file mark of DOS.
    for line_end in _LINE_ENDS:
        text = text.replace(line_end, "\n")
    for character in _INVISIBLE:
        text = text.replace(character, "")
    if (position := text.find("\0")) >= 0:
        line = lines_before + text.count("\n", 0, position) + 1
        raise InputError(
            f"line {line} holds a zero byte, so the file is damaged or is not text; "
            "if it is in UTF-16, say so with `encoding`"
        )
    return text


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Refuse a key given twice, of which `json` would keep the last. For `object_pairs_hook`."""
    if len(members := dict(pairs)) < len(pairs):
        ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"the key {excerpt(key)} is given twice in one object")
    return members
