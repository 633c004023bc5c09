"""The terms of the pressure at a temperature and chemical potentials, and a bound on the rest.

    p/T⁴ = Σ_k w_k,    w_k = (−η)ᵏ⁻¹ d x² K₂(kx) e^{kν} / (2π²k²),    x = m/T,    ν = q·μ/T.

A derivative of order N weighs w_k by at most kᴺ. As eʸK₂(y) falls with y, the terms |w_k| kᴺ after
the K-th shrink at least by ρ = e^{ν − x} (1 + 1/K)^max(N − 2, 0) each, so that they add up to at
most |w_K| Kᴺ ρ/(1 − ρ).

Species that differ in mass and degeneracy alone have the same e^{kν}. Their other factors are
added once for each temperature, so that a further μ costs little.
"""

import math
import sys
from collections.abc import Iterable, Sequence
from itertools import accumulate, repeat
from operator import mul
from typing import NamedTuple

from flint import arb, arb_poly

from samexact.errors import InputError
from samexact.models.hadron_gas.bessel import bessel_k2
from samexact.models.hadron_gas.species import BOLTZMANN, BOSE, Species
from samexact.numbers import Rational
from samexact.numbers.balls import to_ball
from samexact.numbers.rounding import decimal_text

# One number for each of B, Q and S.
Triple = tuple[Rational, Rational, Rational]

_UNITS = (1, 0, 0), (0, 1, 0), (0, 0, 1)
# What is kept for a temperature allows for a rise of ν by this share of x − ν. The room is small
# at first, and larger once a scan has outgrown it by a step that the larger room would hold.
_FIRST_ROOM, _LATER_ROOM = 1 / 64, 1 / 4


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

    def shape(self) -> tuple[object, ...]:
        """Return what settles which species have the same q·μ: all but the scale of `fixed`."""
        scale = max(map(abs, self.fixed)) or 1
        return tuple(x / scale for x in self.fixed), self.directions

    def exponents(self) -> list[arb]:
        """Return μ_B/T, μ_Q/T and μ_S/T."""
        return list(map(self.exponent, _UNITS))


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


class Kind(NamedTuple):
    """Species with the same B, Q, S and statistics. `spectrum` holds their masses and degeneracies.

    It is a frozen set since that keeps its hash, and is the same for the antiparticles.
    """

    bqs: tuple[int, int, int]
    statistics: int
    spectrum: frozenset[tuple[Rational, Rational]]


def kinds_of(species: Iterable[Species]) -> list[Kind]:
    spectra: dict[tuple[tuple[int, int, int], int], dict[Rational, Rational]] = {}
    for each in species:
        spectrum = spectra.setdefault((each.bqs, each.statistics), {})
        spectrum[each.mass] = spectrum.get(each.mass, 0) + each.degeneracy
    return [Kind(*key, frozenset(spectrum.items())) for key, spectrum in spectra.items()]


class MassTerms:
    """x² K₂(kx)/(2π²) for one mass and temperature. It serves every μ, and grows on demand."""

    def __init__(self, mass_over_temperature: Rational, bits: int) -> None:
        self.x = to_ball(mass_over_temperature)
        self._bits = bits
        self._values: list[arb] = []

    def up_to(self, count: int) -> list[arb]:
        """Return the terms for k from 1 to `count`, with the falling precision of `bessel_k2`."""
        if count > len(self._values):
            # One more, so that an isospin partner at another ν does not start it all again.
            spare = count + (count > 1)
            scale = (self.x / arb.pi()) ** 2 / 2
            self._values = [scale * value for value in bessel_k2(self.x, spare, self._bits)]
        return self._values[:count]


class _Series(NamedTuple):
    """The first |w_k| of one kind at ν = 0.

    For derivatives up to `order`, and any |ν| up to `reach`, the rest is within exp(ν) `tail`.
    """

    coefficients: list[arb]
    tail: arb
    order: int
    reach: arb
    gap: float  # x − `reach`, for the lightest species


class Isotherm:
    """What all points of one temperature share, to `bits` bits, and to `order` at least."""

    def __init__(self, temperature: Rational, bits: int, order: int = 0) -> None:
        self.temperature, self.bits, self._order = temperature, bits, order
        self._by_mass: dict[Rational, MassTerms] = {}
        self._by_kind: dict[tuple[object, bool], _Series] = {}

    def of_mass(self, mass: Rational) -> MassTerms:
        if (found := self._by_mass.get(mass)) is None:
            found = self._by_mass[mass] = MassTerms(mass / self.temperature, self.bits)
        return found

    def series(self, kind: Kind, nu: arb, order: int) -> _Series:
        """Return a series that is long enough for ν and for −ν, and not far longer."""
        key = kind.spectrum, kind.statistics == BOLTZMANN
        kept, size = self._by_kind.get(key), nu.abs_upper()
        if kept and order <= kept.order and 0 <= kept.reach - size < 4 * kept.gap:
            return kept
        members = [(self.of_mass(mass), to_ball(d)) for mass, d in sorted(kind.spectrum)]
        if kind.statistics == BOLTZMANN:
            density = sum((d * terms.up_to(1)[0] for terms, d in members), arb(0))
            found = _Series([density], arb(0), sys.maxsize, arb(sys.maxsize), math.inf)
        else:
            gap = members[0][0].x - size
            has_small_steps = kept and size - kept.reach < _LATER_ROOM * gap
            reach = (size + (_LATER_ROOM if has_small_steps else _FIRST_ROOM) * gap).mid()
            found = self._quantum_series(members, max(reach, size), max(order, self._order))
        self._by_kind[key] = found
        return found

    def _quantum_series(
        self, members: Sequence[tuple[MassTerms, arb]], reach: arb, order: int
    ) -> _Series:
        total, tail, gaps = arb_poly(), arb(0), [terms.x - reach for terms, _ in members]
        for (terms, degeneracy), gap in zip(members, gaps, strict=True):
            count = terms_needed(float(gap), order, self.bits)
            values = terms.up_to(count)
            total += arb_poly(values) * degeneracy
            rho = (-gap).exp() * (arb(count + 1) / count) ** max(order - 2, 0)
            # Over e^reach, since a lower ν takes at least the factor e^{ν − reach} from each term.
            last = degeneracy * values[-1] * (reach * (count - 1)).exp() * arb(count) ** (order - 2)
            tail += arb(0, last * rho / (1 - rho) if rho < 1 else math.inf)
        coefficients = [c / (k * k) for k, c in enumerate(total.coeffs(), 1)]
        return _Series(coefficients, tail, order, reach, float(gaps[0]))


class RoughIsotherm(Isotherm):
    """An isotherm for a search, whose series have neither radii nor tails, and prove nothing.

    FLINT multiplies wide balls with few bits, which would spoil terms that cancel exactly.
    """

    def series(self, kind: Kind, nu: arb, order: int) -> _Series:
        found = super().series(kind, nu, order)
        return found._replace(coefficients=[x.mid() for x in found.coefficients], tail=arb(0))


class Weigher:
    """The weights of any kind of species at one point, for derivatives up to `order`.

    `tilt` is added to the ν of every kind.
    """

    def __init__(
        self, isotherm: Isotherm, conditions: Conditions, order: int, tilt: arb | int = 0
    ) -> None:
        self.conditions, self._exponents = conditions, conditions.exponents()
        self._isotherm, self._order, self._tilt = isotherm, order, arb(tilt)
        self._signed_powers: dict[tuple[Sequence[int], int], tuple[arb, list[arb]]] = {}

    def weights(self, kind: Kind) -> Weights:
        """Return the terms, each summed over the species of the kind."""
        if (key := kind[:2]) not in self._signed_powers:
            nu = sum(map(mul, self._exponents, kind.bqs), self._tilt)
            self._signed_powers[key] = nu, [nu.exp()]
        nu, powers = self._signed_powers[key]  # (−η)ᵏ⁻¹ e^{kν}, from k = 1
        series = self._isotherm.series(kind, nu, self._order)
        if (missing := len(series.coefficients) - len(powers)) > 0:
            ratio = powers[0] if kind.statistics == BOSE else -powers[0]
            powers[-1:] = accumulate(repeat(ratio, missing), mul, initial=powers[-1])
        return Weights(list(map(mul, series.coefficients, powers)), series.tail * powers[0])
