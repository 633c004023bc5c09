"""A file of a hypersurface to its elements, a block at a time."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from samexact.errors import InputError, located
from samexact.io.reading.splitting import (
    BLANKS,
    SEPARATORS,
    content_lines,
    looks_numeric,
    split,
    trimmed,
    without_remark,
)
from samexact.models.fireball.streaming import CUT_OFF, text_pieces
from samexact.models.fireball.surface.elements import Doubles, Elements
from samexact.models.fireball.surface.formats import (
    FORMATS,
    WRONG_CODE,
    checked_elements,
    refuse_lookalike,
)
from samexact.numbers.parsing import parse_number

_FLOAT = np.dtype("<f4")


def read_elements(chunks: Iterable[bytes], code: str, warnings: list[str]) -> Iterator[Elements]:
    """The checked elements in the bytes of a file. Doubts are added to `warnings`."""
    if code == "music-binary":
        blocks = _binary_blocks(iter(chunks))
    else:
        blocks = _TextSurface(code).blocks(_refusing_binary(chunks), warnings)
    count = 0
    for values in blocks:
        if not count:
            refuse_lookalike(values, code)
        yield checked_elements(values, code, count + 1)
        count += len(values)
    if not count:
        raise InputError("the file has no cells")


def _is_text(chunk: bytes) -> bool:
    """Whether it is mostly the characters of numbers, in any encoding."""
    start = chunk[:4096].replace(b"\0", b"")
    return 4 * len(re.findall(rb"[ -~\t\r\n]", start)) >= 3 * len(start)


def _refusing_binary(chunks: Iterable[bytes]) -> Iterator[bytes]:
    for number, chunk in enumerate(chunks):
        if not number and not _is_text(chunk) and _starts_as_binary(chunk, 0):
            raise InputError("cell 1 is binary, not text; try `code='music-binary'`")
        yield chunk


def _starts_as_binary(chunk: bytes, skipped: int) -> bool:
    """Whether a sound record of MUSIC's begins after `skipped` floats."""
    width = FORMATS["music-binary"].widths[0]
    try:
        values = np.frombuffer(chunk, _FLOAT, width, skipped * _FLOAT.itemsize)
        checked_elements(_widened(values, width), "music-binary", 1)
    except ValueError:  # Either a fault in the record, or too few bytes.
        return False
    return True


def _widened(values: np.typing.NDArray[np.float32], width: int) -> Doubles:
    with np.errstate(invalid="ignore"):  # A signalling NaN is refused later, with its cell.
        return values.reshape(-1, width).astype(float)


def _binary_blocks(chunks: Iterator[bytes]) -> Iterator[Doubles]:
    first = next(chunks, b"")
    if first and _is_text(first) and not _starts_as_binary(first, 0):
        raise InputError(f"cell 1 is not in MUSIC's binary format, and may be text; {WRONG_CODE}")
    plain, with_vorticity = FORMATS["music-binary"].widths
    # Nothing in the file gives the length of a record, but for where the second one begins.
    is_long = _starts_as_binary(first, with_vorticity) or (
        len(first) == with_vorticity * _FLOAT.itemsize
    )
    width = with_vorticity if is_long and not _starts_as_binary(first, plain) else plain
    size, count, pending = width * _FLOAT.itemsize, 0, b""
    for chunk in chain([first], chunks):
        pending += chunk
        if records := len(pending) // size:
            yield _widened(np.frombuffer(pending, _FLOAT, records * width), width)
            count, pending = count + records, pending[records * size :]
    if pending:
        raise InputError(
            f"cell {count + 1} has {len(pending)} of its {size} bytes, so the file is cut off"
        )


class _TextSurface:
    """Rows of numbers, all as wide as the first. Comments, and titles above them, are skipped."""

    def __init__(self, code: str) -> None:
        self._format = FORMATS[code]
        self._count = self._width = 0
        self._separator = BLANKS

    def blocks(self, chunks: Iterable[bytes], warnings: list[str]) -> Iterator[Doubles]:
        for piece in text_pieces(chunks):
            values = self._plain_rows(piece.text)
            if values is None:
                values = np.array(list(self._any_rows(piece.text, piece.lines_before)))
            if len(values):
                self._count, self._width = self._count + len(values), values.shape[1]
                yield values
                if piece.is_cut_off:
                    warnings.append(f"cell {self._count} {CUT_OFF}")

    def _plain_rows(self, text: str) -> Doubles | None:
        """The rows as the codes write them, read in C; None if there is anything else."""
        if not text.strip() or self._separator != BLANKS:
            return None
        try:
            values = np.loadtxt(text.split("\n"), comments=None, ndmin=2)
        except ValueError:
            return None
        widths = [self._width] if self._width else self._format.widths
        return values if values.shape[1] in widths else None

    def _any_rows(self, text: str, lines_before: int) -> Iterator[list[float]]:
        cell = self._count
        for line in content_lines(text):
            if line.is_comment:
                continue
            with located(f"cell {cell + 1}, on line {lines_before + line.number}"):
                if not self._width and not self._begin(line.text):
                    continue
                entries = _entries(line.text, self._separator)
                if len(entries) != self._width:
                    hint = "; is the file cut off?" if len(entries) < self._width else ""
                    raise InputError(
                        f"there are {len(entries)} columns, and {self._width} in cell 1{hint}"
                    )
                row = [_double(entry, column) for column, entry in enumerate(entries, start=1)]
            cell += 1
            yield row

    def _begin(self, line: str) -> bool:
        """Take the separator and the width from the first row. False if the line is a title."""
        counts = {mark: sum(map(looks_numeric, _entries(line, mark))) for mark in SEPARATORS}
        # Where there is any other separator, a comma can only be part of a number.
        wide = [mark for mark in sorted(counts, key=",".__eq__) if counts[mark] >= 12]
        separator = wide[0] if wide else max(counts, key=counts.__getitem__)
        entries = _entries(line, separator)
        if not entries or (not wide and 2 * counts[separator] <= len(entries)):
            return False
        if len(entries) not in self._format.widths:
            *others, last = map(str, self._format.widths)
            expected = " or ".join(filter(None, [", ".join(others), last]))
            raise InputError(
                f"there are {len(entries)} columns, and {self._format.title} writes {expected}; "
                f"{WRONG_CODE}"
            )
        self._separator, self._width = separator, len(entries)
        return True


def _entries(line: str, separator: str) -> list[str]:
    return trimmed(split(without_remark(line, separator), separator))


def _double(text: str, column: int) -> float:
    try:
        if text.isascii() and "_" not in text:
            return float(text)
    except ValueError:
        pass
    with located(f"column {column}"):  # Rarer forms, such as Fortran's 1.5D-3.
        try:
            return float(parse_number(text))
        except OverflowError:
            return float("inf")
