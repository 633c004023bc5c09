"""From the files of a hypersurface to its rows, a block at a time."""

import os
import re
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path
from typing import Any

from samexact import parallel
from samexact.errors import InputError, abridged, excerpt, located, warn
from samexact.io.reading.files import source_name
from samexact.io.streaming import file_chunks
from samexact.models.fireball.surface.elements import (
    LONGEST_SOURCE,
    Elements,
    RowBlock,
    slices_in_eta,
    spread,
)
from samexact.models.fireball.surface.layouts import COLDEST, doubt_of
from samexact.models.fireball.surface.particlization import Particlization, RowStream, read_between
from samexact.models.fireball.surface.records import read_elements
from samexact.numbers.conversion import is_sequence

_CODES = ("music", "music-binary", "vhlle", "is3d")
# Bounds the memory of the acceptance, which holds up to 80 values of p_T for each element.
_BLOCK_ELEMENTS = 4096
_SAME_ETA = 1e-6
# MeV. GeV taken for 1/fm gives about 30, and an energy density taken for T gives about 300.
_USUAL_T = (40, 200)
# MUSIC names a file after the energy density of its surface and the thread that wrote it.
_MUSIC_FILE = re.compile(r"surface_eps_([0-9.]+)(_[0-9]+)?\.dat")


@contextmanager
def _chunks(path: str) -> Iterator[Iterator[bytes]]:
    with located(source_name(path)):
        yield file_chunks(path)


def surface_stream(
    files: Any,
    code: str,
    opened: Callable[[str], AbstractContextManager[Iterator[bytes]]] = _chunks,
    /,
    *,
    eta_max: Any = None,
    encoding: Any = None,
    jobs: Any = 1,
    scheduler: Any = None,
    **options: Any,
) -> RowStream:
    """Check the options of a surface. `opened` gives a file's bytes, and names it in errors."""
    paths = _read_paths(files)
    if code not in _CODES:
        raise InputError(f"`code` is one of {', '.join(_CODES)}, not {excerpt(code)}")
    if eta_max is not None:
        eta_max = read_between("eta_max", eta_max, 0.001, LONGEST_SOURCE)
    model = Particlization(**options)
    if "-" in paths and "-" in model.particles.files:
        raise InputError("the surface and the particles cannot both come from standard input")
    _warn_of_music_files(paths)
    census = _Census(code, eta_max)

    def elements() -> Generator[Elements, None, None]:
        for path in paths:
            before, warnings = census.count, list[str]()
            with opened(path) as chunks:
                for block in read_elements(chunks, code, encoding, warnings):
                    yield from census.emitting(block, before)
            for message in warnings:
                warn(f"{source_name(path)}: {message}")

    def blocks() -> Generator[RowBlock, None, None]:
        with (
            closing(elements()) as emitting,
            closing(parallel.ordered_map(model.part, emitting, jobs, scheduler)) as parts,
        ):
            yield from model.rows(parts)
        model.notes += census.verdict(abridged(list(map(source_name, paths))))

    return RowStream(blocks(), model.notes, (*paths, *model.particles.files))


def _read_paths(files: Any) -> list[str]:
    paths = list(files) if is_sequence(files) else [files]
    if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
        raise InputError(f"`files` must be a path or a list of paths, not {excerpt(files)}")
    seen = set()
    for path in paths:
        if (real := os.path.realpath(path)) in seen:
            raise InputError(f"{source_name(path)} is given twice, and would count twice")
        seen.add(real)
    return list(map(os.fspath, paths))


def _warn_of_music_files(paths: Sequence[str]) -> None:
    """Warn where the names show that the files are less, or more, than one surface."""
    given = {Path(path).absolute() for path in paths}
    surfaces = {(x.parent, name[1]) for x in given if (name := _MUSIC_FILE.fullmatch(x.name))}
    beside = {x for folder, eps in surfaces for x in folder.glob(f"surface_eps_{eps}_*.dat")}
    if left_out := sorted(x.name for x in beside - given if x.is_file() and x.stat().st_size):
        warn(f"MUSIC writes a file for each thread, and {abridged(left_out)} is left out")
    if len(surfaces) + any(x.name == "surface.dat" for x in given) > 1:
        warn("by their names the files are of several surfaces, and they are summed as one")


class _Census:
    """Counts the elements as they pass, and drops those that emit nothing."""

    def __init__(self, code: str, eta_max: float | None) -> None:
        self._code, self._eta_max = code, eta_max
        self.count = self._cold = self._inward = self._thin = 0
        self._volume = self._inward_volume = self._thin_volume = self._first_eta = 0.0
        self._volume_times_t = 0.0
        self._is_one_slice = True

    def emitting(self, elements: Elements, cells_before: int) -> Iterator[Elements]:
        """Yield the warm elements with dV > 0, in blocks of bounded size.

        They are numbered on from the `cells_before` of earlier files, and spread over `eta_max`.
        """
        self._follow_eta(elements)
        volume, warm = elements.volume, elements.temperature >= COLDEST
        outward, inward = warm & (volume > 0), warm & (volume <= 0)
        at_one_time = outward & ~elements.normal[:, 1:].any(axis=1)
        self.count += len(volume)
        self._cold += int((~warm).sum())
        self._inward += int(inward.sum())
        self._thin += int(at_one_time.sum())
        self._volume += float(volume[outward].sum())
        self._volume_times_t += float((volume * elements.temperature)[outward].sum())
        self._inward_volume -= float(volume[inward].sum())
        self._thin_volume += float(volume[at_one_time].sum())
        kept = elements._replace(cell=cells_before + elements.cell).select(outward)
        copies = len(slices_in_eta(self._eta_max)[0]) if self._eta_max else 1
        step = max(_BLOCK_ELEMENTS // copies, 1)
        for start in range(0, len(kept.cell), step):
            some = kept.select(slice(start, start + step))
            yield spread(some, self._eta_max) if self._eta_max else some

    def verdict(self, name: str) -> list[str]:
        """Refuse or warn of the whole surface. Return notes on its cells, before any scaling."""
        kept, cold = self.count - self._cold - self._inward, f"colder than {COLDEST} MeV"
        if not self.count:
            raise InputError(f"{name}: the file has no cells")
        if 2 * self._cold > self.count:
            many = f"{self._cold:,} of the {self.count:,} cells"
            raise InputError(f"{name}: {many} are {cold}; {doubt_of(self._code)}")
        if not kept:
            raise InputError(f"{name}: none of the {self.count:,} cells has a volume dσ·u above 0")
        if not _USUAL_T[0] <= (mean := self._volume_times_t / self._volume) <= _USUAL_T[1]:
            warn(
                f"{name}: the mean T is {mean:.3g} MeV, which is no usual surface of hadrons; "
                f"check that the file has the columns and units of `code='{self._code}'`"
            )
        if self._is_one_slice and not self._eta_max:
            warn(
                f"{name}: all cells lie at one η. If the surface is boost-invariant, its sum is "
                "wrong as it stands; spread it along the beam with `eta_max`"
            )
        if self._eta_max and self._code.startswith("music") and 0 < self._thin < kept:
            warn(
                f"{name}: the cells at constant τ, {self._thin:,} of {kept:,}, hold "
                f"{100 * self._thin_volume / self._volume:.3g}% of the volume. MUSIC makes those "
                "of its first step 0.1 thick in η and the others 1, and they count as written"
            )
        rest = f"{kept:,} {'cell' if kept == 1 else 'cells'} of {self._volume:.6g} fm³"
        notes = []
        if self._cold:
            notes.append(f"dropped {self._cold:,} of {self.count:,} cells, which are {cold}")
        if self._inward:
            notes.append(
                f"dropped {self._inward:,} of {self.count:,} cells, which have dV ≤ 0; their "
                f"volume is {100 * self._inward_volume / self._volume:.3g}% of that of the rest"
            )
        ending = "that remain" if notes else "in all, and none was dropped"
        return [*notes, f"the surface has {rest} {ending}"]

    def _follow_eta(self, elements: Elements) -> None:
        """Note whether all elements so far lie at one η, as `eta_max` requires."""
        if not self.count:
            self._first_eta = float(elements.eta[0])
        others = elements.cell[abs(elements.eta - self._first_eta) > _SAME_ETA]
        self._is_one_slice &= not len(others)
        if self._eta_max and len(others):
            raise InputError(
                f"cell {others[0]} lies at another η than cell 1, and `eta_max` is for a "
                "boost-invariant surface"
            )
