"""The cells that `sum_cells` adds up: for each element, a row of baryons and one of antibaryons."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.special import lambertw

from samexact.errors import InputError
from samexact.models.excluded_volume import lambert_polynomials
from samexact.models.fireball.surface.acceptance import MomentumWindow, acceptance, scaled_k2
from samexact.models.fireball.surface.elements import (
    HBAR_C,
    NEGLIGIBLE,
    Doubles,
    Elements,
    RowBlock,
)
from samexact.models.hadron_gas.decays import mean_yields
from samexact.models.hadron_gas.species import ParticleList
from samexact.numbers import Rational

PROTON = 2212
PROTON_MASS = 938.272  # MeV
_ACCEPTANCE_DECIMALS = 10  # More would only lengthen the exact sums.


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
        thermal = self.masses**2 * scaled_k2(x) * np.exp(lightest - x)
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


class BaryonCells:
    """The rows of a baryon gas. Without a `fraction` of protons, each cell gets its own."""

    def __init__(
        self, particles: ParticleList, b: float, fraction: Rational | None, order: int
    ) -> None:
        self._gas = BaryonGas(particles, b, count_protons=fraction is None)
        self._fraction, self._order = fraction, order

    def net_baryons(self, elements: Elements) -> float:
        baryons, antibaryons = self._cumulants(elements, 1)[0].reshape(-1, 2).T
        return float(baryons.sum() - antibaryons.sum())

    def part(self, elements: Elements, windows: Sequence[MomentumWindow]) -> list[RowBlock]:
        """Make the rows of some elements, in one block for each window."""
        cumulants, share = self._cumulants(elements, self._order)
        cumulants[:, cumulants[0] < NEGLIGIBLE] = 0
        return [
            {
                "cell": elements.cell.repeat(2),
                "charge": np.tile([1, -1], len(accepted)),
                "acceptance": accepted.round(_ACCEPTANCE_DECIMALS).repeat(2),
                "fraction": share if self._fraction is None else self._fraction,
                **{f"k{n}": column for n, column in enumerate(cumulants, start=1)},
            }
            for accepted in (acceptance(elements, x, self._gas.proton_mass) for x in windows)
        ]

    def rows(self, parts: Iterable[list[RowBlock]]) -> Iterator[list[RowBlock]]:
        """Pass the parts on as they are, since `sum_cells` adds them up exactly."""
        return iter(parts)

    @np.errstate(all="ignore")
    def _cumulants(self, elements: Elements, order: int) -> tuple[Doubles, Doubles]:
        """Return the cumulants by order, and the share of protons. Antibaryons follow baryons."""
        densities = self._gas.ideal_densities(elements.temperature, elements.mu)
        ideal, share = (np.column_stack(x).ravel() for x in zip(*densities, strict=True))
        cumulants = elements.volume.repeat(2) * self._gas.cumulants(ideal, order).T
        elements.require_finite(cumulants.T, "a cumulant")
        return cumulants, share
