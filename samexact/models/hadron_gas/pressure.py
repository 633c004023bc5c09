"""The derivatives of the pressure of the whole gas, with or without excluded volume.

With an excluded volume b, baryons repel baryons and antibaryons repel antibaryons (Sec. III).
The ideal density φ of either kind then enters the pressure as T W(bφ)/b, with Lambert's W.
"""

from collections.abc import Sequence
from math import factorial

from flint import arb, arb_series

from samexact.algebra.composition import compose
from samexact.indices import Index, indices_up_to
from samexact.models.hadron_gas.decays import Outcomes, largest_counts
from samexact.models.hadron_gas.mixture import Mixture
from samexact.models.hadron_gas.quantities import Quantities
from samexact.models.hadron_gas.species import Species
from samexact.models.hadron_gas.thermal import Conditions, Isotherm, Weigher
from samexact.models.hadron_gas.zeros import Cancellations, Image, is_odd, straddles_zero
from samexact.models.units import HBAR_C
from samexact.numbers import Rational
from samexact.numbers.balls import BALLS, flint_settings, to_ball


def sector(species: Species, b: Rational) -> int:
    """+1 for baryons and −1 for antibaryons if they repel, and 0 for the ideal rest."""
    return (species.baryon > 0) - (species.baryon < 0) if b else 0


def scaled_volume(b: Rational, temperature: Rational) -> arb:
    """bT³, without a dimension."""
    return to_ball(b * (temperature / HBAR_C) ** 3)


class Pressure:
    """The susceptibilities of one gas, up to `order`, at any conditions.

    `images` come from `zeros.conjugation`. Without them, an exact zero is left as a ball around 0.
    """

    def __init__(
        self,
        members: Sequence[tuple[Species, Outcomes]],
        quantities: Quantities,
        order: int,
        b: Rational,
        images: Sequence[Image] | None = None,
    ) -> None:
        self.quantities, self.order, self.b, self._images = quantities, order, b, images
        self.indices = list(indices_up_to(len(quantities.names), order))
        visible = [
            (species, outcomes)
            for species, outcomes in members
            if sector(species, b)
            or any(quantities.charges_of(species))
            or any(largest_counts(outcomes))
        ]
        self.sectors = {
            side: Mixture([x for x in visible if sector(x[0], b) == side], quantities, order)
            for side in ((0, 1, -1) if b else (0,))
        }
        self._cancellations = {side: Cancellations(x) for side, x in self.sectors.items()}

    def derivatives(self, isotherm: Isotherm, conditions: Conditions) -> dict[Index, arb]:
        """Return the susceptibilities, to about the precision of `isotherm`."""
        weigher = Weigher(isotherm, conditions, self.order)
        odd = self._odd_indices(0, conditions)
        total = self._ideal(0, weigher, known_zeros=odd)
        if self.b:
            volume = scaled_volume(self.b, conditions.temperature)
            baryons, antibaryons = (
                self._repelled(self._ideal(side, weigher, set()), volume) for side in (1, -1)
            )
            for index in set(self.indices) - self._odd_indices(1, conditions):
                total[index] += baryons[index] + antibaryons[index]
        return {index: total[index] for index in self.indices}

    def _odd_indices(self, side: int, conditions: Conditions) -> set[Index]:
        """Where particles cancel antiparticles, as they do if none has a chemical potential."""
        charges = (kind.bqs for group in self.sectors[side].groups for kind in group.kinds)
        if self._images is None or any(any(conditions.exact_parts(q)) for q in charges):
            return set()
        return {index for index in self.indices if is_odd(index, self._images)}

    def _ideal(self, side: int, weigher: Weigher, known_zeros: set[Index]) -> dict[Index, arb]:
        found = self.sectors[side].derivatives(weigher) | dict.fromkeys(known_zeros, arb(0))
        if self._images is None:
            return found
        doubtful = [n for n in self.indices if straddles_zero(found[n])]
        zeros = self._cancellations[side].among(doubtful, weigher.conditions)
        return found | dict.fromkeys(zeros, arb(0))

    def _repelled(self, ideal: dict[Index, arb], volume: arb) -> dict[Index, arb]:
        """The derivatives of W(vφ)/v from those of φ, by Faà di Bruno's formula."""
        density = ideal[(0,) * len(self.indices[0])]
        with flint_settings(terms=self.order + 1):
            series = arb_series([volume * density, volume]).lambertw()
        outer: dict[Index, arb] = {
            (n,): series[n] * factorial(n) / volume for n in range(1, self.order + 1)
        }
        return compose(outer, [ideal], self.order, BALLS)
