"""A share α of an ideal hadron gas, as Poissonian sources.

The k-th term of a species in the pressure is a source with the charges kq, which decays as k
particles do. With p_q(t) the sum of those terms, w_q(t) = V [α p_q(t) + (1 − α) p_q(0)].
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import zip_longest
from typing import NamedTuple

from flint import arb

from samexact.arguments import read_exact, read_positive, read_share
from samexact.cost import enforce_seconds
from samexact.errors import InputError, excerpt
from samexact.indices import Index
from samexact.models.canonical.support import Charges, Support
from samexact.models.canonical.system import CanonicalRequest, SourceTerms, System
from samexact.models.hadron_gas.decays import Outcomes, monomial, observed_indices
from samexact.models.hadron_gas.evaluation import estimate_effort
from samexact.models.hadron_gas.mixture import SpeciesGroup
from samexact.models.hadron_gas.pressure import Pressure
from samexact.models.hadron_gas.quantities import Quantities
from samexact.models.hadron_gas.species import BOLTZMANN, BOSE, Species
from samexact.models.hadron_gas.thermal import (
    Conditions,
    Isotherm,
    Triple,
    Weigher,
    Weights,
    require_convergence,
)
from samexact.models.hadron_gas.zeros import Image, is_odd
from samexact.models.units import HBAR_C
from samexact.numbers import Rational, Real
from samexact.numbers.balls import bits_for, to_ball

_ZERO = arb(0)
# Continuous momenta give Z a term of the sign (−1)ᴺ, which takes over from μ − m = 1.9 T on.
# A sea is refused well before that: where `dense_sea` estimates (m − μ)/T below this.
_DEEPEST = -0.7


class GasBox(NamedTuple):
    """The temperature and μ_B, μ_Q, μ_S in MeV, the volume in fm³, and the share observed."""

    temperature: Rational
    potentials: Triple
    volume: Rational
    alpha: Rational


def read_box(T: Real, muB: Real, muQ: Real, muS: Real, fm3: Real, alpha: Real) -> GasBox:
    potentials = read_exact("muB", muB), read_exact("muQ", muQ), read_exact("muS", muS)
    return GasBox(read_positive("T", T), potentials, read_positive("`fm3`", fm3), read_share(alpha))


class GasSystem(System):
    """`observed` counts charges and particles inside. `images` are theirs under conjugation."""

    def __init__(
        self,
        members: Sequence[tuple[Species, Outcomes]],
        observed: Quantities,
        images: Sequence[Image],
        box: GasBox,
        request: CanonicalRequest,
    ) -> None:
        super().__init__(request, observed.names)
        if unknown := [name for name in request.totals if name not in ("B", "Q", "S", "C")]:
            raise InputError(f"`total` takes B, Q, S and C, not {excerpt(unknown[0])}")
        self._observed, self._images, self._box = observed, images, box
        self._highest = max(request.order + 2 * request.finite_size, 2)
        # The answer does not depend on the potential of a fixed charge, which the saddle sets.
        pairs = zip("BQS", box.potentials, strict=True)
        mu_b, mu_q, mu_s = (Rational(0) if name in request.totals else mu for name, mu in pairs)
        self._conditions = Conditions(box.temperature, (mu_b, mu_q, mu_s))
        # The charges of a group are the fixed ones, and then the observed ones.
        quantities = Quantities((*request.totals, *observed.charges), observed.observables)
        self._pressure = Pressure(members, quantities, request.order, Rational(0))
        self._groups: dict[Charges, list[SpeciesGroup]] = {}
        for group in self._pressure.sectors[0].groups:
            self._groups.setdefault(group.charges[: len(request.totals)], []).append(group)
        self.charges = self._groups.keys()
        require_convergence((species for species, _ in members), self._conditions.fixed)
        self._isotherm = lru_cache(maxsize=None)(self._new_isotherm)
        self._isotherm(bits_for(1))

    def terms(self, exponents: Mapping[Charges, arb], bits: int, *, in_t: bool) -> SourceTerms:
        indices = self.indices if in_t else self.indices[:1]
        volume = self._box.volume * (self._box.temperature / HBAR_C) ** 3
        scales = [to_ball(volume * (self._box.alpha if any(n) else 1)) for n in indices]
        by_charges, tail = {}, [_ZERO] * len(indices)
        for q, exponent in exponents.items():
            weigher = Weigher(self._isotherm(bits), self._conditions, self._highest, exponent)
            rows: list[list[arb]] = []
            for group in self._groups[q]:
                terms, rest = self._weights(group, weigher, bits)
                found = self._derivatives(group, terms) if in_t else [[x] for x in terms]
                rows = [_added(x, y) for x, y in zip_longest(rows, found)]
                inside = tuple(map(abs, group.charges[len(q) :])) + group.decays.largest_counts
                tail = _added(tail, [rest * monomial(inside, n) for n in indices])
            by_charges[q] = [list(map(arb.__mul__, row, scales)) for row in rows]
        return SourceTerms(by_charges, [abs(x * y) for x, y in zip(tail, scales, strict=True)])

    def known_zeros(self, support: Support) -> set[Index]:
        totals, alpha, charges = self.request.totals, self._box.alpha, self._observed.charges
        is_symmetric = not any(totals.values()) and not any(self._conditions.fixed)

        def is_zero(index: Index) -> bool:
            if is_symmetric and is_odd(index, self._images):
                return True
            fixed = [x for x, n in zip(charges, index, strict=False) if n and x in totals]
            if sum(index) == 1:  # The mean of a fixed charge inside is α times its total.
                return bool(fixed) and not totals[fixed[0]]
            # At α = ½, inside and outside swap the signs of the fixed charges' deviations.
            only_fixed = sum(index[charges.index(x)] for x in fixed) == sum(index)
            is_odd_half = 2 * alpha == 1 and only_fixed and sum(index) % 2 == 1
            return is_odd_half or (alpha == 1 and bool(fixed))

        return set(filter(is_zero, self.indices[1:]))

    def nearest_divergence(self, exponents: Mapping[Charges, arb]) -> tuple[float, str]:
        if not (quantum := self._gaps(exponents)):
            return super().nearest_divergence(exponents)
        gap, nearest = min(quantum)
        fate = "condense" if nearest.statistics == BOSE else "form a Fermi sea"
        return gap, f"{nearest.name} would {fate}"

    def dense_sea(self, exponents: Mapping[Charges, arb], step: Mapping[Charges, arb]) -> str:
        # To first order, the step multiplies a fugacity by 1 + step.
        beyond = {q: x + step[q].max(0).log1p() for q, x in exponents.items()}
        gaps = sorted(self._gaps(beyond))
        return next((x.name for gap, x in gaps if gap < _DEEPEST and x.statistics != BOSE), "")

    def _gaps(self, exponents: Mapping[Charges, arb]) -> list[tuple[float, Species]]:
        """List (m − q·μ)/T for the species that have quantum statistics."""
        conditions = self._conditions
        return [
            (float(to_ball(x.mass / conditions.temperature) - conditions.exponent(x.bqs) - tilt), x)
            for q, tilt in exponents.items()
            for group in self._groups[q]
            for x in group.members
            if x.statistics != BOLTZMANN
        ]

    def _weights(self, group: SpeciesGroup, weigher: Weigher, bits: int) -> Weights:
        """Add up a group's terms. Every term costs work at each node, so drop all that can go."""
        weights = list(map(weigher.weights, group.kinds))
        by_k = zip_longest(*(x.terms for x in weights), fillvalue=_ZERO)
        terms, rest = [sum(x, _ZERO) for x in by_k], sum((x.tail for x in weights), _ZERO)
        negligible = terms[0] / 2**bits
        while (last := abs(terms[-1]) * len(terms) ** self._highest) < negligible:
            rest += arb(0, last)
            terms.pop()
        return Weights(terms, rest)

    def _derivatives(self, group: SpeciesGroup, terms: list[arb]) -> list[list[arb]]:
        """For each k, multiply the term by the moments of what k particles leave inside."""
        inside, size = group.charges[len(self.request.totals) :], len(self._observed.observables)
        column = {n: i for i, n in enumerate(observed_indices(size, self.request.order))}
        parts = map(self._observed.split, self.indices)
        recipe = [(monomial(inside, a), sum(a), column[b]) for a, b in parts]
        moments = group.decays.moments(len(terms))
        return [
            [term * (factor * k**power) * row[place] for factor, power, place in recipe]
            for k, (term, row) in enumerate(zip(terms, moments, strict=True), start=1)
        ]

    def _new_isotherm(self, bits: int) -> Isotherm:
        enforce_seconds(sum(estimate_effort(self._pressure, self._conditions, bits, bits)))
        return Isotherm(self._box.temperature, bits)


def _added(left: list[arb] | None, right: list[arb] | None) -> list[arb]:
    return list(map(arb.__add__, left, right)) if left and right else left or right or []
