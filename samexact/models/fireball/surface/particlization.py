"""The options that surfaces and the blast wave share, and the table of rows that they give."""

from collections.abc import Generator, Iterable, Iterator
from math import inf
from typing import Any, NamedTuple

import numpy as np

from samexact import limits
from samexact.arguments import read_exact, shown
from samexact.errors import InputError, excerpt, located, warn
from samexact.models.fireball.surface.acceptance import MomentumWindow
from samexact.models.fireball.surface.baryons import BaryonCells
from samexact.models.fireball.surface.elements import Elements, RowBlock
from samexact.models.fireball.surface.hadrons import HadronSources
from samexact.models.hadron_gas.particles import load_particles
from samexact.models.hadron_gas.quantities import read_quantities
from samexact.numbers import Rational
from samexact.numbers.conversion import is_sequence, read_rational
from samexact.numbers.rounding import shortest_text

_ACCURACY = (
    "cells are computed in doubles: the acceptance to 1e-4 (2e-3 for a spacelike element), "
    "and the rest to 1e-9"
)
_HIGHEST_ORDER = 20
_MOST_WINDOWS = 100
_LIKELY_MEV = 200  # An end of `pt` from here up is hardly meant in GeV.


class ModelTable(dict[str, Any]):
    """A dict of NumPy columns. `notes` says what was assumed or left out."""

    notes: tuple[str, ...] = ()


class RowStream(NamedTuple):
    """A table that is computed as it is read. `notes` is complete after the last block."""

    blocks: Generator[RowBlock, None, None]
    notes: list[str]
    files: tuple[str, ...]

    def table(self) -> ModelTable:
        blocks = [dict(zip(x, np.broadcast_arrays(*x.values()), strict=True)) for x in self.blocks]
        table = ModelTable()
        for name in blocks[0]:
            column = np.concatenate([block[name] for block in blocks])
            table[name] = column.astype(float) if column.dtype == object else column
        table.notes = tuple(self.notes)
        return table


class Particlization:
    """Turns elements into cells of baryons or, with `charges` or `observe`, sources of all hadrons.

    `part` works on some elements, perhaps in another process, and `rows` on all the parts.
    """

    def __init__(
        self,
        assumed_fraction: str | None = None,
        /,
        *,
        rapidity: Any = 0.5,
        pt: Any = (0.4, 2),
        particles: Any = None,
        decays: Any = None,
        no_decays: bool = False,
        charges: Any = None,
        observe: Any = None,
        fraction: Any = None,
        b: Any = 0,
        scale: Any = 1,
        order: int | None = None,
    ) -> None:
        self.scale = read_between("scale", scale, 1e-30, 1e30)
        self._windows = _read_windows(rapidity, pt)
        excluded = read_between("b", b, 0, 1000)
        self.particles = load_particles(particles, decays, no_decays=no_decays)
        for message in self.particles.warnings:
            warn(message)
        self.notes = [*self.particles.notes, _ACCURACY]
        lacks_decays = not (self.particles.has_decays or no_decays)
        self._emitter: BaryonCells | HadronSources
        if charges is None and observe is None:
            if fraction is None and lacks_decays:
                fraction = self._assume(assumed_fraction)
            if fraction is not None:
                read_between("fraction", fraction, 0, 1)
                fraction = read_rational(fraction)
            order = limits.whole_number("`order`", 4 if order is None else order, 1, _HIGHEST_ORDER)
            self._emitter = BaryonCells(self.particles, excluded, fraction, order)
            return
        for is_given, name, reason in (
            (excluded, "`b`", "sources are Poissonian, so they have no excluded volume"),
            (
                fraction is not None,
                "`fraction`",
                "the particle list says which hadrons are protons",
            ),
            (order is not None, "`order`", "give it to the step that reads the sources"),
        ):
            if is_given:
                raise InputError(f"{name} does not go with `charges` or `observe`; {reason}")
        quantities = read_quantities("B" if charges is None else charges, observe or ())
        if quantities.observables and lacks_decays:
            raise InputError(
                "`observe` counts particles after decays, and the list has none; give `particles` "
                "with its decays, or `no_decays=True` to count particles before any decay"
            )
        self._emitter = HadronSources(self.particles, quantities)
        if quantities.observables and self.particles.decays:
            self.notes.append("a particle from a decay is given the spectrum of a thermal one")

    def net_baryons(self, elements: Elements) -> float:
        """Return the mean net baryon number of the elements, before `scale`."""
        return self._emitter.net_baryons(elements)

    def part(self, elements: Elements) -> Any:
        """Do the work on some elements, all of which have dV > 0."""
        scaled = elements._replace(normal=self.scale * elements.normal)
        return self._emitter.part(scaled, list(self._windows.values()))

    def rows(self, parts: Iterable[Any]) -> Iterator[RowBlock]:
        """Yield the rows of all the parts. Several windows add a column `rapidity`."""
        for blocks in self._emitter.rows(parts):
            for label, block in zip(self._windows, blocks, strict=False):
                yield ({"rapidity": label} if len(self._windows) > 1 else {}) | block

    def _assume(self, fraction: str | None) -> str:
        if fraction is None:
            raise InputError(
                "without decays, the share of baryons that end as protons is unknown; give "
                "`fraction`, or `particles` with its decays, or `no_decays=True` to count "
                "protons before any decay"
            )
        self.notes.append(
            f"without decays, {fraction} of the baryons are assumed to be protons; see `fraction`"
        )
        return fraction


def read_between(name: str, given: Any, least: float, most: float, unit: str = "") -> float:
    value = read_exact(f"`{name}`", given)
    if not read_rational(least) <= value <= read_rational(most):
        raise InputError(
            f"`{name}` must lie between {least:g} and {most:g}{unit}, not {shown(given)}"
        )
    return float(value)


def read_list(given: Any) -> list[Any]:
    """Return the entries of a sequence, or of a text with commas, or the one value."""
    entries = given.split(",") if isinstance(given, str) else given
    if not (entries := list(entries) if is_sequence(entries) else [given]):
        raise InputError("the list is empty")
    return entries


def _read_windows(rapidity: Any, pt: Any) -> dict[Rational | str, MomentumWindow]:
    """Return the windows by their labels: Y for |y| < Y, and else the text A:B."""
    with located("`pt`"):
        slowest, fastest = _interval(pt, least=0)
    if any(_LIKELY_MEV <= end < inf for end in (slowest, fastest)):
        warn(f"`pt` is in GeV, and {excerpt(pt)} looks like MeV")
    windows: dict[Rational | str, MomentumWindow] = {}
    with located("`rapidity`"):
        for given in read_list(rapidity):
            if is_sequence(given) or ":" in str(given):
                low, high = _interval(given)
            elif (low := -(high := _end(given))) >= 0:
                raise InputError(f"expected a positive Y for |y| < Y, or A:B, not {excerpt(given)}")
            ends = [
                str(x) if abs(x) == inf else shortest_text(read_rational(x)) for x in (low, high)
            ]
            label = (
                ":".join(ends) if low != -high else "inf" if high == inf else read_rational(high)
            )
            if label in windows:
                raise InputError(f"the window {excerpt(given)} is given twice")
            windows[label] = MomentumWindow((low, high), (1000 * slowest, 1000 * fastest))
            limits.enforce("the number of windows", len(windows), _MOST_WINDOWS)
    # A column holds numbers or texts, not both.
    if any(isinstance(label, str) for label in windows):
        return {x if isinstance(x, str) else shortest_text(x): y for x, y in windows.items()}
    return windows


def _interval(given: Any, least: float = -inf) -> tuple[float, float]:
    if len(ends := list(given) if is_sequence(given) else str(given).split(":")) != 2:
        raise InputError(f"expected A:B, such as 0.4:2, not {excerpt(given)}")
    start, stop = map(_end, ends)
    if start < least:
        raise InputError(f"{excerpt(given)} starts below {least}")
    if start >= stop:
        raise InputError(f"{excerpt(given)} must end above its start")
    return start, stop


def _end(given: Any) -> float:
    if str(given).strip().lower() in ("inf", "+inf", "-inf"):
        return float(given)
    return float(min(max(read_rational(given), -(10**100)), 10**100))
