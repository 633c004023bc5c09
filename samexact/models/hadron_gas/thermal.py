"""One species' terms in the pressure, with a bound on those that are left out.

    p/T⁴ = Σ_k w_k,    w_k = (−η)ᵏ⁻¹ d x² K₂(kx) e^{kν} / (2π²k²),    x = m/T,    ν = q·μ/T.

A derivative of order N weighs w_k by at most kᴺ. As eʸK₂(y) falls with y, the terms |w_k| kᴺ after
the K-th shrink at least by ρ = e^{ν − x} (1 + 1/K)^max(N − 2, 0) each, so that they add up to at
most |w_K| Kᴺ ρ/(1 − ρ).
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from operator import mul
from typing import NamedTuple

from flint import arb

from samexact.models.hadron_gas.bessel import bessel_k2
from samexact.models.hadron_gas.conditions import Conditions
from samexact.models.hadron_gas.species import BOLTZMANN, BOSE, Species
from samexact.numbers import Rational
from samexact.numbers.balls import to_ball


class Weights(NamedTuple):
    """w₁, …, w_K, and a bound on Σ |w_k| kᴺ over the rest."""

    terms: list[arb]
    tail: arb


def terms_needed(gap: float, order: int, bits: int) -> int:
    """The K that makes the tail about 2⁻ᵇⁱᵗˢ of w₁, where `gap` is x − ν."""
    decay = bits * math.log(2) - math.log(-math.expm1(-gap))
    count, power = math.ceil(decay / gap), max(order - 2, 0)
    while (enough := math.ceil((decay + power * math.log(count + 1)) / gap)) > count:
        count = enough
    return count


class MassTerms:
    """x² K₂(kx)/(2π²k²) for one mass and temperature. It serves every μ and grows on demand."""

    def __init__(self, mass_over_temperature: Rational, bits: int) -> None:
        self.x = to_ball(mass_over_temperature)
        self.boltzmann_factor = (-self.x).exp()
        self._bits = bits
        self._values: list[arb] = []

    def up_to(self, count: int) -> list[arb]:
        if count >= (first := len(self._values) + 1):
            scale = (self.x / arb.pi()) ** 2 / 2
            found = bessel_k2(self.x, first, count, self._bits)
            self._values += [scale * value / (k * k) for k, value in enumerate(found, first)]
        return self._values[:count]


class Isotherm:
    """What all points of one temperature share, to `bits` bits."""

    def __init__(self, temperature: Rational, bits: int) -> None:
        self.temperature, self.bits = temperature, bits
        self._by_mass: dict[Rational, MassTerms] = {}

    def of_mass(self, mass: Rational) -> MassTerms:
        if (found := self._by_mass.get(mass)) is None:
            found = self._by_mass[mass] = MassTerms(mass / self.temperature, self.bits)
        return found


class Weigher:
    """The weights of any species at one point, for derivatives up to `order`."""

    def __init__(self, isotherm: Isotherm, conditions: Conditions, order: int, bits: int) -> None:
        self.conditions = conditions
        self._isotherm, self._order, self._bits = isotherm, order, bits
        self._exponent = lru_cache(maxsize=None)(conditions.exponent)
        self._signed_powers: dict[tuple[Sequence[int], int], list[arb]] = {}

    def weights(self, species: Species) -> Weights:
        mass_terms, degeneracy = self._isotherm.of_mass(species.mass), to_ball(species.degeneracy)
        count = 1
        if species.statistics != BOLTZMANN:
            gap = float(mass_terms.x - self._exponent(species.bqs))
            count = terms_needed(gap, self._order, self._bits)
        powers = self._powers(species, count)
        terms = [degeneracy * term for term in map(mul, mass_terms.up_to(count), powers)]
        if species.statistics == BOLTZMANN:
            return Weights(terms, arb(0))
        growth = (arb(count + 1) / count) ** max(self._order - 2, 0)
        rho = powers[0] * mass_terms.boltzmann_factor * growth
        if not rho < 1:
            return Weights(terms, arb(0, math.inf))
        return Weights(terms, arb(0, abs(terms[-1]) * count**self._order * rho / (1 - rho)))

    def _powers(self, species: Species, count: int) -> list[arb]:
        """(−η)ᵏ⁻¹ e^{kν}, for k from 1 to `count` or further."""
        key = species.bqs, species.statistics
        if key not in self._signed_powers:
            self._signed_powers[key] = [self._exponent(species.bqs).exp()]
        powers = self._signed_powers[key]
        if len(powers) < count:
            ratio = powers[0] if species.statistics == BOSE else -powers[0]
            for _ in range(len(powers), count):
                powers.append(powers[-1] * ratio)
        return powers
