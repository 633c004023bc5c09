"""One species' terms in the pressure, with a bound on those that are left out.

    p/T⁴ = Σ_k w_k,    w_k = (−η)ᵏ⁻¹ d x² K₂(kx) e^{kν} / (2π²k²),    x = m/T,    ν = q·μ/T.

A derivative of order N weighs w_k by at most kᴺ. As eʸK₂(y) falls with y, the terms |w_k| kᴺ after
the K-th shrink at least by ρ = e^{ν − x} (1 + 1/K)^max(N − 2, 0) each, so that they add up to at
most |w_K| Kᴺ ρ/(1 − ρ).
"""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from operator import mul
from typing import NamedTuple

from flint import arb

from samexact.errors import InputError
from samexact.models.hadron_gas.bessel import bessel_k2
from samexact.models.hadron_gas.species import BOLTZMANN, BOSE, Species
from samexact.numbers import Rational
from samexact.numbers.balls import to_ball
from samexact.numbers.rounding import decimal_text

# One number for each of B, Q and S.
Triple = tuple[Rational, Rational, Rational]


class Conditions(NamedTuple):
    """μ = `fixed` + T Σ `amounts`·`directions`, in MeV.

    Only the amounts are inexact: they are the balls that `Neutrality` solves for. Keeping them
    apart from the exact numbers shows which species have exactly the same chemical potential.
    """

    temperature: Rational
    fixed: Triple
    directions: tuple[Triple, ...] = ()
    amounts: tuple[arb, ...] = ()

    def exact_parts(self, bqs: Sequence[int]) -> tuple[Rational, ...]:
        """Return q·`fixed` and q·each direction. Species that agree in these have the same q·μ."""
        return tuple(dot(bqs, vector) for vector in (self.fixed, *self.directions))

    def exponent(self, bqs: Sequence[int]) -> arb:
        """Return q·μ/T."""
        fixed, *slopes = self.exact_parts(bqs)
        solved = map(mul, map(to_ball, slopes), self.amounts)
        return sum(solved, to_ball(fixed / self.temperature))


def dot(charges: Sequence[int], vector: Sequence[Rational]) -> Rational:
    return sum(map(mul, charges, vector), Rational(0))


def require_convergence(species: Iterable[Species], potentials: Triple) -> None:
    """Refuse q·μ ≥ m under quantum statistics, naming the species that is furthest past it."""

    def gap(each: Species) -> Rational:
        return each.mass - dot(each.bqs, potentials)

    worst = min((x for x in species if x.statistics != BOLTZMANN), key=gap, default=None)
    if worst is None or gap(worst) > 0:
        return
    reaches = (
        f"its chemical potential, {decimal_text(worst.mass - gap(worst), 9)} MeV, is not below "
        f"its mass, {decimal_text(worst.mass, 9)} MeV"
    )
    if worst.statistics == BOSE:
        raise InputError(f"Bose condensation of {worst.name}: {reaches}")
    raise InputError(
        f"{worst.name} forms a Fermi sea, for which the sum over k diverges: {reaches}; "
        "only `statistics='boltzmann'` goes there"
    )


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
