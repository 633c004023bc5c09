"""From elements to the rows that `sum_cells` adds up: one for baryons and one for antibaryons."""

from collections.abc import Generator
from math import inf
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.special import k0e, k1e, lambertw

from samexact import limits
from samexact.arguments import read_exact, shown
from samexact.errors import InputError, excerpt, located, warn
from samexact.models.excluded_volume import lambert_polynomials
from samexact.models.fireball.surface.acceptance import MomentumWindow, acceptance
from samexact.models.fireball.surface.elements import HBAR_C, Doubles, Elements
from samexact.models.hadron_gas.decays import mean_yields
from samexact.models.hadron_gas.particles import load_particles
from samexact.models.hadron_gas.species import ParticleList
from samexact.numbers.conversion import is_sequence, read_rational

# Some rows of a table, by column. An exact number in place of an array holds for every row.
RowBlock = dict[str, Any]

PROTON = 2212
PROTON_MASS = 938.272  # MeV
_ACCURACY = (
    "cells are computed in doubles: the acceptance to 1e-4 (2e-3 for a spacelike element), "
    "and the rest to 1e-9"
)
_HIGHEST_ORDER = 20
_LIKELY_MEV = 200  # An end of `pt` from here up is hardly meant in GeV.
_ACCEPTANCE_DECIMALS = 10  # More would only lengthen the exact sums.
_NEGLIGIBLE = 1e-100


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


class BaryonGas:
    """A Boltzmann gas of the species with B = 1, each of which excludes `b` fm³.

    Their antiparticles mirror them. Without `count_protons`, the list need not have decays.
    """

    def __init__(self, particles: ParticleList, b: float, *, count_protons: bool) -> None:
        baryons = [x for x in particles.species if x.baryon == 1 and x.degeneracy]
        if not baryons:
            raise InputError("the particle list has no baryons")
        yields = mean_yields(particles, PROTON) if count_protons else {}
        self.b = b
        self.proton_mass = next((float(x.mass) for x in baryons if x.pdg == PROTON), PROTON_MASS)
        self.masses, row = np.unique([float(x.mass) for x in baryons], return_inverse=True)
        self.charges, column = np.unique([x.bqs for x in baryons], axis=0, return_inverse=True)
        # The degeneracy by mass and by charges, and the same times the mean number of protons.
        self.states, self.protons = np.zeros((2, len(self.masses), len(self.charges)))
        for x, *place in zip(baryons, row, column.ravel(), strict=True):
            self.states[*place] += float(x.degeneracy)
            self.protons[*place] += float(x.degeneracy * yields.get(x.pdg, 0))

    def ideal_densities(self, temperature: Doubles, mu: Doubles) -> list[tuple[Doubles, Doubles]]:
        """Return φ in fm⁻³ and the share of it that ends as protons: of baryons, then antibaryons.

        φ = Σ d m² T K₂(m/T) exp(q·μ/T) / (2π² (ħc)³).
        """
        # A freeze-out surface has few distinct temperatures, and a blast wave has one.
        distinct, which = np.unique(temperature, return_inverse=True)
        x = self.masses / distinct[:, None]
        lightest = x.min(axis=1, keepdims=True)  # Kept apart, so that cold cells do not underflow.
        thermal = self.masses**2 * (k0e(x) + 2 * k1e(x) / x) * np.exp(lightest - x)
        states, protons = (
            np.einsum("cm,mq->cq", thermal, weights)[which]
            for weights in (self.states, self.protons)
        )
        found = []
        for sign in (1, -1):
            exponents = np.einsum("cj,qj->cq", sign * mu / temperature[:, None], self.charges)
            largest = exponents.max(axis=1, keepdims=True)
            fugacities = np.exp(exponents - largest)
            total = (states * fugacities).sum(axis=1)
            unit = np.exp(largest - lightest[which])[:, 0] / (2 * np.pi**2 * HBAR_C**3)
            share = (protons * fugacities).sum(axis=1) / total
            found.append((total * temperature * unit, np.minimum(share, 1)))
        return found

    def cumulants(self, ideal: Doubles, order: int) -> Doubles:
        """Return the derivatives of W(bφ eᵗ)/b (Sec. III), per fm³ and in one column per order.

        Their common factor w/b is taken as φ e⁻ʷ, which holds at b = 0 too.
        """
        w = lambertw(self.b * ideal).real if self.b else np.zeros_like(ideal)
        density = ideal * np.exp(-w)
        polynomials = enumerate((np.array(p, float) for p in lambert_polynomials(order)), start=1)
        return np.column_stack(
            [density * polyval(w, p) / (1 + w) ** (2 * k - 1) for k, p in polynomials]
        )


class Particlization:
    """The options that surfaces and the blast wave share, checked, and the rows that they give."""

    def __init__(
        self,
        assumed_fraction: str | None = None,
        /,
        *,
        rapidity: Any = 0.5,
        pt: Any = (0.4, 2),
        particles: str | Path | None = None,
        decays: str | Path | None = None,
        no_decays: bool = False,
        fraction: Any = None,
        b: Any = 0,
        scale: Any = 1,
        order: int = 4,
    ) -> None:
        self.scale = read_between("scale", scale, 1e-30, 1e30)
        self.order = limits.whole_number("`order`", order, 1, _HIGHEST_ORDER)
        self.window = _read_window(rapidity, pt)
        self.particles = load_particles(particles, decays, no_decays=no_decays)
        for message in self.particles.warnings:
            warn(message)
        self.notes = [*self.particles.notes, _ACCURACY]
        if fraction is None and not (self.particles.has_decays or no_decays):
            if not (fraction := assumed_fraction):
                raise InputError(
                    "without decays, the share of baryons that end as protons is unknown; give "
                    "`fraction`, or `particles` with its decays, or `no_decays=True` to count "
                    "protons before any decay"
                )
            self.notes.append(
                f"without decays, {fraction} of the baryons are assumed to be protons; "
                "see `fraction`"
            )
        if fraction is not None:
            read_between("fraction", fraction, 0, 1)
        self.fraction = None if fraction is None else read_rational(fraction)
        excluded = read_between("b", b, 0, 1000)
        self.gas = BaryonGas(self.particles, excluded, count_protons=fraction is None)

    def rows(self, elements: Elements) -> RowBlock:
        """Give each element, all of which have dV > 0, a row of baryons and one of antibaryons."""
        accepted = acceptance(elements, self.window, self.gas.proton_mass)
        with np.errstate(all="ignore"):  # Whatever overflows is refused below.
            densities = self.gas.ideal_densities(elements.temperature, elements.mu)
            ideal, share = (np.column_stack(x).ravel() for x in zip(*densities, strict=True))
            volume = self.scale * elements.volume.repeat(2)
            cumulants = volume * self.gas.cumulants(ideal, self.order).T
            cumulants[:, cumulants[0] < _NEGLIGIBLE] = 0
        cell = elements.cell.repeat(2)
        if (broken := ~np.isfinite(cumulants).all(axis=0)).any():
            raise InputError(
                f"cell {cell[broken][0]}: a cumulant is beyond the range of doubles; "
                "check the volume, the temperature, the chemical potentials and the order"
            )
        return {
            "cell": cell,
            "charge": np.tile([1, -1], len(accepted)),
            "acceptance": accepted.round(_ACCEPTANCE_DECIMALS).repeat(2),
            "fraction": share if self.fraction is None else self.fraction,
        } | {f"k{n}": column for n, column in enumerate(cumulants, start=1)}


def read_between(name: str, given: Any, least: float, most: float, unit: str = "") -> float:
    value = read_exact(f"`{name}`", given)
    if not read_rational(least) <= value <= read_rational(most):
        raise InputError(
            f"`{name}` must lie between {least:g} and {most:g}{unit}, not {shown(given)}"
        )
    return float(value)


def _read_window(rapidity: Any, pt: Any) -> MomentumWindow:
    with located("`pt`"):
        slowest, fastest = _interval(pt, least=0)
    if any(_LIKELY_MEV <= end < inf for end in (slowest, fastest)):
        warn(f"`pt` is in GeV, and {excerpt(pt)} looks like MeV")
    with located("`rapidity`"):
        if ":" in str(rapidity):
            lowest, highest = _interval(rapidity)
        elif (lowest := -(highest := _end(rapidity))) >= 0:
            raise InputError(f"expected a positive Y for |y| < Y, or A:B, not {excerpt(rapidity)}")
    return MomentumWindow((lowest, highest), (1000 * slowest, 1000 * fastest))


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
