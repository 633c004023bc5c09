"""From the bytes of one surface file, as text or as MUSIC's floats, to checked elements."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from samexact.errors import InputError, located
from samexact.io.decoding import CUT_OFF
from samexact.io.reading.splitting import (
    BLANKS,
    SEPARATORS,
    content_lines,
    looks_numeric,
    split,
    trimmed,
    without_remark,
)
from samexact.io.streaming import TextPiece, text_pieces
from samexact.models.fireball.surface.elements import Doubles, Elements
from samexact.models.fireball.surface.layouts import (
    COLDEST,
    TITLES,
    checked_elements,
    doubt_of,
    music_records,
    settle_layout,
    widths_of,
)
from samexact.numbers.parsing import parse_number

_FLOAT = np.dtype("<f4")
# The floats in a record of each version of MUSIC, without and with vorticity: before October 2018,
# since then, and on the branch XSCAPE. A boost-invariant run with vorticity writes both lengths.
_RECORD_LENGTHS = ((32,), (34, 72), (36, 74))
_SHORTEST, _LONGEST = 32, 74


def read_elements(
    chunks: Iterator[bytes], code: str, encoding: str | None, warnings: list[str]
) -> Iterator[Elements]:
    """Yield the checked elements in the bytes of a file. Doubts are added to `warnings`."""
    chunks = chain([first := next(chunks, b"")], chunks)
    is_binary = len(music_records(_floats(first[:4096]))) > 0
    if code == "music-binary":
        if first and not is_binary and _is_text(first):
            raise InputError("cell 1 is not binary, and may be text; is `code` right?")
        code, blocks = "music", _binary_blocks(chunks)
    elif is_binary and not _is_text(first):
        raise InputError("cell 1 is binary, not text; try `code='music-binary'`")
    else:
        blocks = _TextSurface(code).blocks(text_pieces(chunks, encoding), warnings)
    count, layout, is_settled = 0, None, False
    for values in blocks:
        if not (layout and is_settled):
            layout = settle_layout(values, code)
        elements = checked_elements(values, layout, count + 1)
        is_settled |= bool((elements.temperature >= COLDEST).any())  # Cold cells fit any layout.
        yield elements
        count += len(values)
    if layout and layout.warning:
        warnings.append(layout.warning)
    if first.strip() and not count:  # A thread of MUSIC may leave an empty file, but no other text.
        raise InputError("the file has no cells")


def _is_text(chunk: bytes) -> bool:
    """Test whether it is mostly the characters of numbers, in any encoding."""
    start = chunk[:4096].replace(b"\0", b"")
    return 4 * len(re.findall(rb"[ -~\t\r\n]", start)) >= 3 * len(start)


@np.errstate(invalid="ignore")  # A signalling NaN is refused later, with its cell.
def _floats(content: bytes) -> Doubles:
    return np.frombuffer(content, _FLOAT, len(content) // _FLOAT.itemsize).astype(float)


def _binary_blocks(chunks: Iterable[bytes]) -> Iterator[Doubles]:
    """Yield the first 32 floats of each record. Only where the next begins tells its length."""
    pending, count = b"", 0
    lengths: list[int] = []  # That of the latest record comes first.
    for chunk in chain(chunks, [b""]):
        pending += chunk
        floats = _floats(pending)
        evident = music_records(floats).tolist()
        # Until the file ends, a record waits for the whole of the next one.
        last = len(floats) - 2 * _LONGEST if chunk else len(floats)
        if last > 0:
            lengths = lengths or _record_lengths(evident, len(floats))
        boundaries, starts, start = {*evident, len(floats)}, [], 0
        while start < last:
            if start + lengths[0] not in boundaries and start + lengths[-1] in boundaries:
                lengths.reverse()
            if start + lengths[0] > len(floats):
                break
            starts.append(start)
            start += lengths[0]
        if starts:
            yield floats[np.add.outer(starts, range(_SHORTEST))]
        pending, count = pending[start * _FLOAT.itemsize :], count + len(starts)
    if pending:
        raise InputError(f"cell {count + 1} ends after {len(pending)} bytes; the file is cut off")


def _record_lengths(starts: list[int], size: int) -> list[int]:
    """Return the lengths that a file's records may have, from where some of them begin."""
    gaps = Counter(np.diff(starts).tolist())
    # A cold or damaged record is not recognised, and leaves a gap of two. So take the shortest gap.
    common = [gap for gap, times in gaps.items() if 10 * times >= max(gaps.values())]
    length = min(common, default=size if size in chain(*_RECORD_LENGTHS) else 34)
    for lengths in _RECORD_LENGTHS:
        if length in lengths:
            return list(lengths)
    raise InputError(
        f"the records begin {length} floats apart, and the known versions of MUSIC write "
        + " or ".join(map(str, sorted(chain(*_RECORD_LENGTHS))))
    )


class _TextSurface:
    """Rows of numbers, all as wide as the first. Comments, and titles above them, are skipped."""

    def __init__(self, code: str) -> None:
        self._code, self._widths = code, widths_of(code)
        self._count = self._width = 0
        self._separator = BLANKS

    def blocks(self, pieces: Iterable[TextPiece], warnings: list[str]) -> Iterator[Doubles]:
        for piece in pieces:
            values = self._plain_rows(piece.text)
            if values is None:
                values = np.array(list(self._any_rows(piece.text, piece.lines_before)))
            if len(values):
                self._count, self._width = self._count + len(values), values.shape[1]
                yield values
                if piece.is_cut_off:
                    warnings.append(f"cell {self._count} {CUT_OFF}")

    def _plain_rows(self, text: str) -> Doubles | None:
        """Read rows as the codes write them, quickly. Return None if there is anything else."""
        if not text.strip() or self._separator != BLANKS:
            return None
        try:
            values = np.loadtxt(text.split("\n"), comments=None, ndmin=2)
        except ValueError:
            return None
        widths = [self._width] if self._width else self._widths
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
        # Beside another separator a comma is part of a number, unless a blank follows it.
        marks = sorted(counts, key=",".__eq__, reverse=", " in line)
        wide = [mark for mark in marks if counts[mark] >= 12]
        separator = wide[0] if wide else max(counts, key=counts.__getitem__)
        entries = _entries(line, separator)
        if not entries or (not wide and 2 * counts[separator] <= len(entries)):
            return False
        if len(entries) not in self._widths:
            expected = f"{TITLES[self._code]} writes {' or '.join(map(str, self._widths))}"
            doubt = doubt_of(self._code)
            raise InputError(f"there are {len(entries)} columns, and {expected}; {doubt}")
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
