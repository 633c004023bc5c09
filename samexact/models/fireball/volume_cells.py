"""Cells of any equation of state, each with a share of its volume inside the acceptance."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from samexact.indices import Index
from samexact.models.fireball.columns import Column, in_whole_numbers, product
from samexact.models.fireball.limits import enforce_length
from samexact.models.fireball.species_cells import Sums
from samexact.numbers import Rational


@dataclass(frozen=True)
class VolumeCells:
    """The columns `volume, alpha` and one χ for each of `indices`, at `positions` of a table."""

    positions: tuple[int, ...]
    quantities: tuple[str, ...]
    indices: tuple[Index, ...]

    # As for `SpeciesCells`.
    probabilities = (1,)
    charge_column = None
    results = ("in", "out")

    @property
    def count(self) -> int:
        """The number of cumulants in the result."""
        return 2 * len(self.indices)

    def add_up(self, columns: Sequence[Column]) -> Iterator[Sums]:
        """Σ αVχ inside and Σ (1 − α)Vχ outside, in one or more parts."""
        for volume, alpha, chi in in_whole_numbers([columns[:1], columns[1:2], columns[2:]]):
            denominator = volume.denominator * alpha.denominator * chi.denominator
            enforce_length(denominator.bit_length())
            inside = alpha.columns[0]
            shares = {"in": inside, "out": [alpha.denominator - share for share in inside]}
            volumes = {name: product(volume.columns[0], share) for name, share in shares.items()}
            yield {
                name: {
                    index: Rational(sum(product(part, column)), denominator)
                    for index, column in zip(self.indices, chi.columns, strict=True)
                }
                for name, part in volumes.items()
            }

    def expand(self, sums: Sums, charge: Rational) -> Sums:
        """These sums are the cumulants already."""
        return sums
