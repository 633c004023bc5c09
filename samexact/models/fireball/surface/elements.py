"""The elements of a hypersurface, in one convention whichever code wrote them."""

from math import ceil
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from samexact.errors import InputError
from samexact.models import units
from samexact.numbers.conversion import to_double

Doubles = NDArray[np.float64]
# Some rows of a table, by column. A text or an exact number in place of an array holds for all.
RowBlock = dict[str, Any]

HBAR_C = to_double(units.HBAR_C)

LONGEST_SOURCE = 10  # in η, on either side

NEGLIGIBLE = 1e-100  # particles; fewer would only lengthen the exact sums

# Four points to half a unit of rapidity follow the acceptance, which changes over about 0.3.
_PANEL_WIDTH = 0.5
_PANEL_POINTS = 4


class Elements(NamedTuple):
    """One entry per element. Vectors are Cartesian, in the frame that moves with rapidity η."""

    cell: NDArray[np.int64]  # the position in the file, from 1
    eta: Doubles
    normal: Doubles  # dσ_μ in fm³, with lower indices; four columns
    flow: Doubles  # u^μ; four columns
    temperature: Doubles  # MeV; sets the numbers of particles
    kinetic_temperature: Doubles  # MeV; sets their momenta
    mu: Doubles  # μ_B, μ_Q and μ_S in MeV; three columns

    @property
    def volume(self) -> Doubles:
        """dV = dσ_μ u^μ, in fm³."""
        volume: Doubles = (self.normal * self.flow).sum(axis=1)
        return volume

    @property
    def flow_squared(self) -> Doubles:
        """u·u, which is 1 to the accuracy of the file."""
        square: Doubles = self.flow[:, 0] ** 2 - (self.flow[:, 1:] ** 2).sum(axis=1)
        return square

    def require_finite(self, values: Doubles, what: str) -> None:
        """Refuse the first element whose values, in one row or several, have overflowed."""
        if not (finite := np.isfinite(values).reshape(len(self.cell), -1).all(axis=1)).all():
            raise InputError(
                f"cell {self.cell[finite.argmin()]}: {what} is beyond the range of doubles; "
                "check the volume, the temperature and the chemical potentials"
            )

    def select(self, chosen: NDArray[np.bool_] | NDArray[np.intp] | slice) -> "Elements":
        return Elements._make(column[chosen] for column in self)


def gauss_legendre(count: int) -> tuple[Doubles, Doubles]:
    """Return points and weights on [0, 1]."""
    points, weights = np.polynomial.legendre.leggauss(count)
    return (points + 1) / 2, weights / 2


def slices_in_eta(eta_max: float) -> tuple[Doubles, Doubles]:
    """Return the positions and widths of slices that fill |η| < `eta_max`."""
    panels = ceil(2 * eta_max / _PANEL_WIDTH)
    points, weights = gauss_legendre(_PANEL_POINTS)
    width = 2 * eta_max / panels
    positions = (np.arange(panels)[:, None] + points).ravel() * width - eta_max
    return positions, np.tile(weights, panels) * width


def spread(elements: Elements, eta_max: float) -> Elements:
    """Copy a boost-invariant slice, one unit of η thick, to fill |η| < `eta_max`."""
    positions, widths = slices_in_eta(eta_max)
    count = len(elements.cell)
    copies = elements.select(np.arange(count).repeat(len(positions)))
    return copies._replace(
        eta=np.tile(positions, count), normal=copies.normal * np.tile(widths, count)[:, None]
    )


def boosted(vectors: Doubles, rapidity: Doubles) -> Doubles:
    """Boost lower components to this rapidity along the beam. Negate it for upper components."""
    cosh, sinh = np.cosh(rapidity), np.sinh(rapidity)
    t, x, y, z = vectors.T
    return np.column_stack([cosh * t + sinh * z, x, y, sinh * t + cosh * z])
