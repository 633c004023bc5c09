"""A file of any size, as pieces of text that end where a line does."""

import codecs
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from itertools import chain
from typing import NamedTuple

from samexact import limits
from samexact.errors import InputError
from samexact.io.decoding import decode, encoding_of

# About 2,000 rows of cells: enough to hide the cost of a piece, and still within the cache.
CHUNK_BYTES = 1 << 18

CUT_OFF = "has no line end, so the file may be cut off"


class TextPiece(NamedTuple):
    """Whole lines of a file, and how many lines come before them."""

    lines_before: int
    text: str

    @property
    def is_cut_off(self) -> bool:
        return bool(self.text.rpartition("\n")[2].strip())


def file_chunks(path: str) -> Iterator[bytes]:
    """The bytes of a file, or of standard input for "-"."""
    if path == "-" and sys.stdin is None:
        raise InputError("it is closed")
    try:
        with nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as stream:
            while chunk := stream.read(CHUNK_BYTES):
                yield chunk
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror or error}") from None


def count_chunks(path: str) -> int:
    """How many `file_chunks` will yield, or 0 if that is not known, as for a pipe."""
    return -(-os.path.getsize(path) // CHUNK_BYTES) if path != "-" and os.path.isfile(path) else 0


def text_pieces(chunks: Iterable[bytes]) -> Iterator[TextPiece]:
    """The text, in any encoding and with any line ends that `decode` takes."""
    lines, pending = 0, b""
    for chunk in chain(_one_byte_per_ascii(iter(chunks)), [None]):
        pending += chunk or b""
        end = len(pending) if chunk is None else _end_of_last_row(pending)
        if not end:
            limits.enforce(
                f"the number of bytes in line {lines + 1}", len(pending), limits.FILE_BYTES
            )
            continue
        try:
            text = decode(pending[:end])
        except InputError:  # Once more, so that the message counts the lines of the whole file.
            decode(b"\n" * lines + pending[:end])
            raise
        yield TextPiece(lines, text)
        lines, pending = lines + text.count("\n"), pending[end:]


def _one_byte_per_ascii(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """UTF-16 and UTF-32 become UTF-8, in which a line end can be found without decoding."""
    first = next(chunks, b"")
    encoding = encoding_of(first)
    if not encoding.startswith(("utf_16", "utf_32")):
        yield from chain([first], chunks)
        return
    try:
        for text in codecs.iterdecode(chain([first], chunks), encoding):
            yield text.encode()
    except UnicodeDecodeError:
        raise InputError(f"the file starts as {encoding.upper()}, but does not stay so") from None


def _end_of_last_row(content: bytes) -> int:
    """The position after the last line end that is not within quotes, or 0."""
    # A final CR may be the start of CR LF.
    end = content.rfind(b"\n") + 1 or content.rstrip(b"\r").rfind(b"\r") + 1
    if content.count(b'"', 0, end) % 2:
        return content.rfind(b"\n", 0, content.rfind(b'"', 0, end)) + 1 or end
    return end
