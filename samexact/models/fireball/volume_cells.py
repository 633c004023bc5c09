"""Cells of any equation of state, each with a share of its volume inside the acceptance."""

from collections.abc import Sequence
from dataclasses import dataclass

from samexact.algebra.bell import dot
from samexact.indices import Index
from samexact.models.fireball.columns import Column, common_denominator, product, scaled_up
from samexact.models.fireball.limits import enforce_length
from samexact.models.fireball.species_cells import Sums
from samexact.numbers import Rational


@dataclass(frozen=True)
class VolumeCells:
    """The columns `volume, alpha` and one χ for each of `indices`, at `positions` of a table."""

    positions: tuple[int, ...]
    quantities: tuple[str, ...]
    indices: tuple[Index, ...]

    probabilities = (1,)
    charge_column = None

    @property
    def count(self) -> int:
        """The number of cumulants in the result."""
        return 2 * len(self.indices)

    def add_up(self, columns: Sequence[Column]) -> Sums:
        """Σ αVχ inside, and Σ (1 − α)Vχ outside."""
        volume, alpha, *susceptibilities = columns
        groups = ([volume], [alpha], susceptibilities)
        of_volume, of_alpha, of_chi = (common_denominator(*group) for group in groups)
        enforce_length((of_volume * of_alpha * of_chi).bit_length())
        of_volume, (volume,) = scaled_up(of_volume, volume)
        of_alpha, (alpha,) = scaled_up(of_alpha, alpha)
        of_chi, susceptibilities = scaled_up(of_chi, *susceptibilities)
        shares = {"in": alpha, "out": [of_alpha - share for share in alpha]}
        volumes = {name: product(volume, share) for name, share in shares.items()}
        return {
            name: {
                index: Rational(dot(part, chi, 0)) / (of_volume * of_alpha * of_chi)
                for index, chi in zip(self.indices, susceptibilities, strict=True)
            }
            for name, part in volumes.items()
        }

    def expand(self, sums: Sums, charge: Rational) -> Sums:
        """These sums are the cumulants already."""
        return sums
