"""From the file of a hypersurface to its rows of cells, a block at a time.

Records begin with τ, x, y, η, dσ_μ and u^μ. The sources are `src/evolve.cpp` of MUSIC (1fd9f40),
`src/fld.cpp` of vHLLE (3ae575a), and `read_surf_VH_old` in `src/cpp/readindata.cpp` of iS3D
(ab32864), which is its mode 0.
"""

import re
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import AbstractContextManager, closing, nullcontext
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from samexact import parallel
from samexact.errors import InputError, excerpt, located, warn
from samexact.io.decoding import CUT_OFF
from samexact.io.reading.files import source_name
from samexact.io.reading.splitting import (
    BLANKS,
    SEPARATORS,
    content_lines,
    looks_numeric,
    split,
    trimmed,
    without_remark,
)
from samexact.io.streaming import file_chunks, text_pieces
from samexact.models.fireball.surface.elements import (
    HBAR_C,
    LONGEST_SOURCE,
    Doubles,
    Elements,
    boosted,
    slices_in_eta,
    spread,
)
from samexact.models.fireball.surface.particlization import (
    Particlization,
    RowBlock,
    RowStream,
    read_between,
)
from samexact.models.units import MEV_PER_GEV
from samexact.numbers.parsing import parse_number

_FLOAT = np.dtype("<f4")
# Bounds the memory of the acceptance, which holds up to 80 values of p_T for each element.
_BLOCK_ELEMENTS = 4096
_SAME_ETA = 1e-6
COLDEST, HOTTEST = 1, 400  # MeV; the accuracy of the acceptance is tested between these.
LARGEST_MU = 1500  # MeV
FASTEST_FLOW = 50  # u_T
LARGEST_ETA = 20
# Real files keep u·u = 1 to about 10⁻³.
_FLOW_TOLERANCE = 0.01

WRONG_CODE = "is `code` right?"


def surface_stream(
    file: str | Path,
    code: str,
    opened: Callable[[str], AbstractContextManager[Iterator[bytes]]] | None = None,
    /,
    *,
    eta_max: Any = None,
    jobs: Any = 1,
    scheduler: Any = None,
    **options: Any,
) -> RowStream:
    """Check the options of a surface. `opened` may give the file's bytes under a progress bar."""
    if code not in FORMATS:
        raise InputError(f"`code` is one of {', '.join(FORMATS)}, not {excerpt(code)}")
    if file == "-" and "-" in (options.get("particles"), options.get("decays")):
        raise InputError("the surface and the particles cannot both come from standard input")
    if eta_max is not None:
        eta_max = read_between("eta_max", eta_max, 0.001, LONGEST_SOURCE)
    model, path, name = Particlization(**options), str(file), source_name(file)

    def blocks() -> Generator[RowBlock, None, None]:
        census, warnings = _Census(eta_max), list[str]()
        source = opened(path) if opened else nullcontext(file_chunks(path))
        with located("" if opened else name), source as chunks:
            elements = census.emitting(_read_elements(chunks, code, warnings))
            with closing(parallel.ordered_map(model.rows, elements, jobs, scheduler)) as rows:
                yield from rows
        if census.is_one_slice and not eta_max:
            warnings.append(
                "all cells lie at one η. If the surface is boost-invariant, its sum is wrong as it "
                "stands; spread it along the beam with `eta_max`"
            )
        for message in warnings:
            warn(f"{name}: {message}")
        model.notes.append(census.summary())

    return RowStream(blocks(), model.notes, (path, *model.particles.files))


class _Census:
    """Counts elements as they pass. With `eta_max`, a slice is spread over |η| < `eta_max`."""

    def __init__(self, eta_max: float | None) -> None:
        self.eta_max = eta_max
        self.kept = self.dropped = 0
        self.volume = self.dropped_volume = 0.0
        self.is_one_slice = True
        self._first_eta = 0.0

    def emitting(self, blocks: Iterable[Elements]) -> Iterator[Elements]:
        """Yield the elements with dV > 0, in blocks of bounded size."""
        copies = len(slices_in_eta(self.eta_max)[0]) if self.eta_max else 1
        step = max(_BLOCK_ELEMENTS // copies, 1)
        for elements in blocks:
            self._follow_eta(elements)
            volume = elements.volume
            kept = elements.select(volume > 0)
            self.kept += len(kept.cell)
            self.dropped += len(volume) - len(kept.cell)
            self.volume += float(volume[volume > 0].sum())
            self.dropped_volume -= float(volume[volume < 0].sum())
            for start in range(0, len(kept.cell), step):
                some = kept.select(slice(start, start + step))
                yield spread(some, self.eta_max) if self.eta_max else some
        if not self.kept:
            raise InputError(f"none of the {self.dropped:,} cells has a volume dσ·u above 0")

    def summary(self) -> str:
        """Describe the counts and volumes of the file, before any scaling or spreading."""
        kept = f"{self.kept:,} {'cell' if self.kept == 1 else 'cells'} of {self.volume:.6g} fm³"
        if not self.dropped:
            return f"the surface has {kept} in all, and none was dropped"
        share = 100 * self.dropped_volume / self.volume
        return (
            f"dropped {self.dropped:,} of {self.kept + self.dropped:,} cells, which have dV ≤ 0; "
            f"their volume is {share:.3g}% of that of the remaining {kept}"
        )

    def _follow_eta(self, elements: Elements) -> None:
        """Note whether all elements so far lie at one η, as `eta_max` requires."""
        if not self.kept + self.dropped:
            self._first_eta = float(elements.eta[0])
        others = elements.cell[abs(elements.eta - self._first_eta) > _SAME_ETA]
        self.is_one_slice &= not len(others)
        if self.eta_max and len(others):
            raise InputError(
                f"cell {others[0]} lies at another η than cell 1, and `eta_max` is for a "
                "boost-invariant surface"
            )


def _read_elements(chunks: Iterator[bytes], code: str, warnings: list[str]) -> Iterator[Elements]:
    """Yield the checked elements in the bytes of a file. Doubts are added to `warnings`."""
    chunks = chain([first := next(chunks, b"")], chunks)
    is_binary = _starts_as_binary(first, 0)
    if code != "music-binary" and is_binary and not _is_text(first):
        raise InputError("cell 1 is binary, not text; try `code='music-binary'`")
    if code == "music-binary" and first and not is_binary and _is_text(first):
        raise InputError(f"cell 1 is not in MUSIC's binary format, and may be text; {WRONG_CODE}")
    text = _TextSurface(code)
    blocks = _binary_blocks(chunks) if code == "music-binary" else text.blocks(chunks, warnings)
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


def _starts_as_binary(chunk: bytes, skipped: int) -> bool:
    """Whether a sound record of MUSIC's begins after `skipped` floats."""
    width = FORMATS["music-binary"].widths[0]
    try:
        values = np.frombuffer(chunk, _FLOAT, width, skipped * _FLOAT.itemsize)
        checked_elements(_widened(values, width), "music-binary", 1)
    except ValueError:  # Either a fault in the record, or too few bytes.
        return False
    return True


@np.errstate(invalid="ignore")  # A signalling NaN is refused later, with its cell.
def _widened(values: NDArray[np.float32], width: int) -> Doubles:
    return values.reshape(-1, width).astype(float)


def _binary_blocks(chunks: Iterator[bytes]) -> Iterator[Doubles]:
    first = next(chunks, b"")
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
            expected = f"{self._format.title} writes {' or '.join(map(str, self._format.widths))}"
            raise InputError(f"there are {len(entries)} columns, and {expected}; {WRONG_CODE}")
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


class SurfaceFormat(NamedTuple):
    """`convert` takes the numbers of the cells and their rows of values."""

    title: str
    widths: tuple[int, ...]
    convert: Callable[[NDArray[np.int64], Doubles], Elements]


def _from_music(cell: NDArray[np.int64], values: Doubles) -> Elements:
    """Milne components in powers of fm. dσ lacks the factor τ, and u³ is τu^η."""
    normal = values[:, 4:8].copy()
    normal[:, :3] *= values[:, :1]
    temperature, mu = values[:, 13] * HBAR_C, values[:, [14, 16, 15]] * HBAR_C
    return Elements(cell, values[:, 3], normal, values[:, 8:12], temperature, temperature, mu)


def _from_vhlle(cell: NDArray[np.int64], values: Doubles) -> Elements:
    """Cartesian components in the laboratory, and GeV."""
    eta = values[:, 3]
    normal, flow = boosted(values[:, 4:8], eta), boosted(values[:, 8:12], -eta)
    temperature, mu = values[:, 12] * MEV_PER_GEV, values[:, 13:16] * MEV_PER_GEV
    return Elements(cell, eta, normal, flow, temperature, temperature, mu)


def _from_is3d(cell: NDArray[np.int64], values: Doubles) -> Elements:
    """Milne components in powers of fm, with u³ = u^η. There is no μ_Q or μ_S."""
    normal, flow = values[:, 4:8].copy(), values[:, 8:12].copy()
    normal[:, 3] /= values[:, 0]
    flow[:, 3] *= values[:, 0]
    temperature, mu = values[:, 13] * HBAR_C, np.zeros((len(values), 3))
    if values.shape[1] > 26:
        mu[:, 0] = values[:, 26] * HBAR_C
    return Elements(cell, values[:, 3], normal, flow, temperature, temperature, mu)


FORMATS = {
    "music": SurfaceFormat("MUSIC", (28, 29, 30, 31, 32, 33, 34), _from_music),
    "music-binary": SurfaceFormat("MUSIC", (34, 72), _from_music),  # 72 with vorticity
    "vhlle": SurfaceFormat("vHLLE", (17, 27, 29), _from_vhlle),  # 17 without viscous terms
    "is3d": SurfaceFormat("iS3D", (26, 27, 32), _from_is3d),  # 27 with μ_B, 32 with diffusion too
}


def checked_elements(values: Doubles, code: str, first_cell: int) -> Elements:
    """The elements of these rows of a file. The first that cannot be right is an error."""
    with np.errstate(all="ignore"):
        elements = FORMATS[code].convert(first_cell + np.arange(len(values)), values)
        square, speed = elements.flow_squared, np.hypot(*elements.flow.T[1:3])
        tau, eta, temperature = values[:, 0], elements.eta, elements.temperature
        mu, volume = np.abs(elements.mu).max(axis=1), elements.volume
    finite = np.isfinite(values)
    checks = [
        (finite.all(axis=1), finite.argmin(axis=1) + 1, "column {} is not a finite number"),
        (tau > 0, tau, f"τ is {{:.6g}} fm; {WRONG_CODE}"),
        (np.abs(eta) <= LARGEST_ETA, eta, f"η is {{:.6g}}; {WRONG_CODE}"),
        (np.abs(square - 1) <= _FLOW_TOLERANCE, square, f"u·u is {{:.6g}}, not 1; {WRONG_CODE}"),
        (elements.flow[:, 0] > 0, elements.flow[:, 0], f"u⁰ is {{:.6g}}; {WRONG_CODE}"),
        (speed <= FASTEST_FLOW, speed, f"the transverse flow u_T is {{:.6g}}, over {FASTEST_FLOW}"),
        (
            (temperature >= COLDEST) & (temperature <= HOTTEST),
            temperature,
            f"T is {{:.6g}} MeV, outside {COLDEST} to {HOTTEST}; {WRONG_CODE}",
        ),
        (mu <= LARGEST_MU, mu, f"a chemical potential is {{:.6g}} MeV in size; {WRONG_CODE}"),
        (np.isfinite(volume), volume, "the volume is {}"),
    ]
    if faults := [(int(ok.argmin()), n) for n, (ok, _, _) in enumerate(checks) if not ok.all()]:
        row, check = min(faults)
        _, found, message = checks[check]
        raise InputError(f"cell {first_cell + row}: {message.format(found[row])}")
    return elements


def refuse_lookalike(values: Doubles, code: str) -> None:
    """The text formats can have the same number of columns, and may pass each other's checks.

    Their columns 13 to 18 differ. Only MUSIC has the enthalpy, as (e + P)/T in column 18, and only
    iS3D has the pressure, in column 15. Both have e in column 13, where vHLLE has T in GeV.
    """
    if code == "music-binary" or values.shape[1] < 18:
        return
    energy, temperature, pressure = values.T[12:15]
    with np.errstate(all="ignore"):
        enthalpy = values[:, 17] * temperature
        is_music = (enthalpy > energy) & (enthalpy < 1.5 * energy)
        is_hadron_gas = (energy > temperature**4) & (energy < 100 * temperature**4)
    fits = {
        "music": is_music,
        "is3d": ~is_music & is_hadron_gas & (pressure > 0) & (pressure < energy / 2),
        "vhlle": ~is_music & (energy > 0) & (energy < HOTTEST / MEV_PER_GEV),
    }
    for other, fit in fits.items():
        if fit.all() and not fits[code].any() and values.shape[1] in FORMATS[other].widths:
            raise InputError(
                f"cell 1: columns 13 to 18 are like those of {FORMATS[other].title}, "
                f"not {FORMATS[code].title}; try `code='{other}'`"
            )
