"""From elements to the rows that `sum_cells` adds up: one for baryons and one for antibaryons."""

from dataclasses import dataclass

import numpy as np

from samexact.errors import InputError
from samexact.models.fireball.layout import SPECIES_COLUMNS
from samexact.models.fireball.surface.acceptance import MomentumWindow, acceptance
from samexact.models.fireball.surface.baryons import BaryonGas
from samexact.models.fireball.surface.elements import Elements

# Digits beyond the accuracy would only lengthen the exact sums.
_ACCEPTANCE_DIGITS = 6
_ACCEPTANCE_DECIMALS = 10
_NEGLIGIBLE = 1e-100


@dataclass(frozen=True)
class Particlization:
    """How elements become cells. `fraction` is the text of q, or None to take it from `gas`."""

    gas: BaryonGas
    window: MomentumWindow
    fraction: str | None
    scale: float
    order: int
    digits: int

    @property
    def header(self) -> str:
        cumulants = (f"k{n}" for n in range(1, self.order + 1))
        return ",".join(["cell", *SPECIES_COLUMNS, *cumulants]) + "\n"

    def rows(self, elements: Elements) -> str:
        """Lines of CSV for elements with dV > 0."""
        accepted = acceptance(elements, self.window, self.gas.proton_mass)
        accepted = accepted.round(_ACCEPTANCE_DECIMALS)
        columns, pattern, number = [], "", f"%.{self.digits}g"
        with np.errstate(all="ignore"):  # Whatever overflows is refused below.
            volume = self.scale * elements.volume[:, None]
            densities = self.gas.ideal_densities(elements.temperature, elements.mu)
            for charge, (ideal, share) in zip((1, -1), densities, strict=True):
                cumulants = volume * self.gas.cumulants(ideal, self.order)
                cumulants[cumulants[:, 0] < _NEGLIGIBLE] = 0
                columns += [elements.cell, accepted, *([] if self.fraction else [share]), cumulants]
                pattern += f"%d,{charge},%.{min(self.digits, _ACCEPTANCE_DIGITS)}g,"
                pattern += ",".join([self.fraction or number, *[number] * self.order]) + "\n"
        table = np.column_stack(columns)
        if (broken := ~np.isfinite(table).all(axis=1)).any():
            raise InputError(
                f"cell {elements.cell[broken][0]}: a cumulant is beyond the range of doubles; "
                "check the volume, the temperature, the chemical potentials and the order"
            )
        return pattern * len(table) % tuple(table.ravel().tolist())
