"""One request, from point to point: the precision is raised until every digit is proved."""

from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from flint import arb

from samexact.cost import enforce_seconds
from samexact.cumulants import Cumulants
from samexact.errors import LimitError, located
from samexact.indices import Index, index_text
from samexact.models.hadron_gas.conditions import Conditions, Triple, require_convergence
from samexact.models.hadron_gas.decays import Outcomes
from samexact.models.hadron_gas.estimate import Effort, estimate
from samexact.models.hadron_gas.moments import largest_counts, monomial
from samexact.models.hadron_gas.neutrality import Neutrality
from samexact.models.hadron_gas.pressure import Pressure
from samexact.models.hadron_gas.quantities import LABELS, Quantities
from samexact.models.hadron_gas.species import BOLTZMANN, Species
from samexact.models.hadron_gas.thermal import Isotherm
from samexact.models.hadron_gas.zeros import Image, straddles_zero
from samexact.numbers import Rational
from samexact.numbers.balls import bits_for, to_ball
from samexact.numbers.conversion import to_fraction
from samexact.numbers.pickling import unrounded
from samexact.numbers.proofs import proved
from samexact.numbers.rounding import decimal_text

if TYPE_CHECKING:
    from mpmath import mpf

# `bits_for` adds 64 guard bits. Cutting off the sums over k may use up this many of them.
_TRUNCATION_BITS = 32
_LEAST_CAP = 1024  # The precision is raised to four times its start, or else to this.
_NEWTON_STEPS = 6  # In units of one evaluation at full precision.
_SOLVED = {"muQ": (0, 1, 0), "muS": (0, 0, 1)}

# T, and μ_B, μ_Q and μ_S, in MeV.
GasPoint = tuple[Rational, Triple]


class GasRequest(NamedTuple):
    """All that the points of a scan share. Workers receive it, and it is the key to their cache."""

    members: tuple[tuple[Species, Outcomes], ...]
    b: Rational
    quantities: Quantities
    images: tuple[Image, ...]
    order: int
    digits: int
    q_over_b: Rational | None


class GasState(NamedTuple):
    """A point of a scan and its susceptibilities.

    T and the chemical potentials are in MeV: a `Fraction` where they are known exactly, or else
    an `mpf` that was solved for, with as many proved digits as `chi`.
    """

    T: Fraction
    muB: Fraction
    muQ: "Fraction | mpf"
    muS: "Fraction | mpf"
    chi: Cumulants

    def __reduce__(self) -> tuple[object, ...]:
        return GasState, tuple(map(unrounded, self))

    def __copy__(self) -> "GasState":
        return self


class GasEvaluator:
    """Keeps the tables of the decays, and the Bessel functions of the latest temperature."""

    def __init__(self, request: GasRequest) -> None:
        self._request = request
        self._species = [species for species, _ in request.members]
        self._pressure = Pressure(
            request.members, request.quantities, request.order, request.b, request.images
        )
        self._guard_bits = 16 + 2 * request.order
        self._isotherms: dict[int, Isotherm] = {}
        ratio = request.q_over_b
        self._neutrality = None if ratio is None else Neutrality(self._species, request.b, ratio)

    def effort(self, point: GasPoint, bits: int = 0) -> Effort:
        """What a point will cost. Refuses one at which the sums diverge, or cannot be finished."""
        bits = bits or bits_for(self._request.digits)
        precisions = bits - _TRUNCATION_BITS, bits + self._guard_bits
        with located(_place(point)):
            require_convergence(self._species, point[1])
            effort = estimate(self._pressure, Conditions(*point), *precisions)
            if self._neutrality is None:
                return effort
            solving = estimate(self._neutrality.pressure, Conditions(*point), *precisions)
        return Effort(
            effort.once,
            max(effort.per_temperature, solving.per_temperature),
            effort.per_point + _NEWTON_STEPS * solving.per_point,
        )

    def state(self, point: GasPoint) -> GasState:
        request, first_bits = self._request, bits_for(self._request.digits)
        latest: dict[Index | str, arb] = {}
        exact = dict(zip(LABELS, (point[0], *point[1]), strict=True))

        def compute(bits: int) -> dict[Index | str, arb]:
            if bits > first_bits:
                if bits > max(4 * first_bits, _LEAST_CAP):
                    raise self._out_of_precision(latest)
                enforce_seconds(sum(self.effort(point, bits)))
            latest.clear()
            isotherm = self._isotherm(point[0], bits - _TRUNCATION_BITS)
            conditions = Conditions(*point)
            if self._neutrality:
                conditions = self._neutrality.solve(isotherm, point[1][0])
                for name, unit in _SOLVED.items():
                    exact[name], *slopes = conditions.exact_parts(unit)
                    if any(slopes):
                        latest[name] = conditions.exponent(unit) * to_ball(point[0])
            latest.update(self._susceptibilities(isotherm, conditions).items())
            return latest

        with located(_place(point)):
            values, radii = proved(compute, request.digits, self._guard_bits)
        labels = [values.get(name, to_fraction(exact[name])) for name in LABELS]
        indices, names = self._pressure.indices, request.quantities.names
        chi = Cumulants(
            {n: values[n] for n in indices}, {n: radii[n] for n in indices}, request.digits, names
        )
        return GasState._make([*labels, chi])

    def _isotherm(self, temperature: Rational, bits: int) -> Isotherm:
        kept = self._isotherms.get(bits)
        if kept is None or kept.temperature != temperature:
            kept = self._isotherms[bits] = Isotherm(temperature, bits)
        return kept

    def _susceptibilities(self, isotherm: Isotherm, conditions: Conditions) -> dict[Index, arb]:
        found = self._pressure.derivatives(isotherm, conditions, isotherm.bits)
        if self._neutrality:
            for index in filter(lambda n: straddles_zero(found[n]), self._pressure.indices):
                carried = self._as_density(index)
                if carried and self._neutrality.constraints.force_to_zero(carried, conditions):
                    found[index] = arb(0)
        return found

    def _as_density(self, index: Index) -> dict[int, Rational] | None:
        """What one particle of each species adds, if this susceptibility is a sum of densities.

        A mean always is. A higher order is where only ideal Boltzmann particles add to it.
        """
        request, carried = self._request, {}
        for species, outcomes in request.members:
            charges = request.quantities.charges_of(species)
            is_quantum = species.statistics != BOLTZMANN
            adds_to_it = monomial(charges + largest_counts(outcomes), index) != 0
            if sum(index) > 1 and (request.b or (is_quantum and adds_to_it)):
                return None
            carried[species.pdg] = sum(p * monomial(charges + n, index) for n, p in outcomes)
        return carried

    def _out_of_precision(self, balls: dict[Index | str, arb]) -> LimitError:
        cure = "more `digits` raise the precision that is tried"
        if not balls:
            return LimitError(f"the solution for μ_Q and μ_S cannot be enclosed; {cure}")
        what = min(balls, key=lambda key: balls[key].rel_accuracy_bits())
        if not isinstance(what, str):
            names = ",".join(self._request.quantities.names)
            what = f"the susceptibility of order {index_text(what)} in {names}"
        return LimitError(
            f"so much cancels in {what} that its digits cannot be proved, nor "
            f"can it be shown to be zero; {cure}"
        )


def _place(point: GasPoint) -> str:
    values = zip(LABELS, (point[0], *point[1]), strict=True)
    return "at " + ", ".join(f"{name} = {decimal_text(x, 15)}" for name, x in values if x)
