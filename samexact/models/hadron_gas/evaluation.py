"""Evaluate the gas at one point: judge the cost, and raise the precision until all is proved."""

from fractions import Fraction
from math import comb, log
from typing import TYPE_CHECKING, NamedTuple

from flint import arb

from samexact import limits
from samexact.algebra.composition import products_of_composition
from samexact.cost import enforce_megabytes, enforce_seconds
from samexact.cumulants import Cumulants
from samexact.errors import LimitError, located
from samexact.indices import Index, index_text
from samexact.models.hadron_gas.bessel import choose_trapezoid
from samexact.models.hadron_gas.decays import Outcomes, largest_counts, monomial
from samexact.models.hadron_gas.neutrality import Neutrality
from samexact.models.hadron_gas.pressure import Pressure
from samexact.models.hadron_gas.quantities import LABELS, Quantities
from samexact.models.hadron_gas.species import BOLTZMANN, Species
from samexact.models.hadron_gas.thermal import (
    Conditions,
    Isotherm,
    Triple,
    dot,
    require_convergence,
    terms_needed,
)
from samexact.models.hadron_gas.zeros import Image, straddles_zero
from samexact.numbers import Rational
from samexact.numbers.balls import BALLS, bits_for, to_ball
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
_MOST_TERMS = 1_000_000
_MOST_TEMPERATURE_OVER_MASS = 10**6
_PYTHON_OVERHEAD = 3.5e-7  # The part of a product's time that is saved inside a matrix.
_UNCOUNTED = 2.5  # The measured time, divided by that of the products counted here.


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


class Effort(NamedTuple):
    """Seconds that are spent once, at each temperature and at each point."""

    once: float
    per_temperature: float
    per_point: float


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
        self._forced_zeros: dict[object, bool] = {}
        ratio = request.q_over_b
        self._neutrality = None if ratio is None else Neutrality(self._species, request.b, ratio)

    def effort(self, point: GasPoint, bits: int = 0) -> Effort:
        """What a point will cost. Refuses one at which the sums diverge, or cannot be finished."""
        bits = bits or bits_for(self._request.digits)
        precisions = bits - _TRUNCATION_BITS, bits + self._guard_bits
        with located(_place(point)):
            require_convergence(self._species, point[1])
            effort = estimate_effort(self._pressure, Conditions(*point), *precisions)
            if self._neutrality is None:
                return effort
            solving = estimate_effort(self._neutrality.pressure, Conditions(*point), *precisions)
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
            kept = self._isotherms[bits] = Isotherm(temperature, bits, self._request.order)
        return kept

    def _susceptibilities(self, isotherm: Isotherm, conditions: Conditions) -> dict[Index, arb]:
        found = self._pressure.derivatives(isotherm, conditions)
        if self._neutrality:
            for index in filter(lambda n: straddles_zero(found[n]), self._pressure.indices):
                key = index, conditions.shape()
                if key not in self._forced_zeros:
                    carried = self._as_density(index)
                    self._forced_zeros[key] = bool(
                        carried and self._neutrality.constraints.force_to_zero(carried, conditions)
                    )
                if self._forced_zeros[key]:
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


def estimate_effort(
    pressure: Pressure, conditions: Conditions, bits: int, working_bits: int
) -> Effort:
    """Estimate the work at `conditions`, where every sum converges, or refuse it as too much."""
    order, operation = pressure.order, BALLS.seconds(working_bits)
    in_matrix = operation - _PYTHON_OVERHEAD
    size, observed = len(pressure.quantities.names), len(pressure.quantities.observables)
    columns = comb(order + observed, observed)
    by_mass: dict[Rational, int] = {}
    once = per_temperature = per_point = entries = 0.0
    for mixture in pressure.sectors.values():
        for group in mixture.groups:
            counts = [_terms(species, conditions, order, bits) for species in group.members]
            for species, count in zip(group.members, counts, strict=True):
                by_mass[species.mass] = max(count, by_mass.get(species.mass, 0))
            # The sums over k form a matrix with a row for each power of k (mixture.py).
            rows, table_rows = 1 + order * any(group.charges), 1 + group.decays.last_row
            per_temperature += operation * (sum(counts) + 30 * len(counts))
            per_point += operation * (30 + (2 * len(group.kinds) + rows) * max(counts))
            per_point += in_matrix * rows * table_rows * (max(counts) + columns)
        for decays in {group.decays for group in mixture.groups}:
            entries += (decays.last_row + 2) * columns
            once += operation * columns * (len(decays.outcomes) + 10)
            if decays.last_row > 1:
                once += operation * _bell_products(observed, order)
        charges = len({group.charges for group in mixture.groups})
        per_point += 2 * in_matrix * charges * columns * comb(order + size - observed, order)
    if pressure.b:
        per_point += 2 * operation * _bell_products(size, order)
    per_point += 150 * operation * len(pressure.indices)  # To round and to write the results.

    entries += sum(by_mass.values())
    megabytes = entries * (100 + working_bits / 8) / 1e6
    enforce_megabytes(megabytes)
    per_temperature += operation * sum(
        _bessel_products(float(mass / conditions.temperature), count, bits)
        for mass, count in by_mass.items()
    )
    return Effort(*(_UNCOUNTED * x for x in (once, per_temperature, per_point)))


def _bessel_products(x: float, count: int, bits: int) -> float:
    """Count an exponential for each node, and a product for each k and a third of the nodes."""
    nodes, rules = choose_trapezoid(x, min(count, 4) * x, bits).nodes, 1 + log(count, 16)
    return nodes * (count / 3 + rules * log(bits))


def _bell_products(variables: int, order: int) -> float:
    return products_of_composition(variables, order) * (1.0 if variables == 1 else 2.0)


def _terms(species: Species, conditions: Conditions, order: int, bits: int) -> int:
    """The length of the species' sum over k."""
    temperature, name = conditions.temperature, species.name
    potential = dot(species.bqs, conditions.fixed)
    limits.enforce(
        f"the size of the exponent in the density of {name}",
        int((species.mass + abs(potential)) / temperature * Rational(10, 23)),
        limits.EXPONENT,
    )
    limits.enforce(
        f"T over the mass of {name}", int(temperature / species.mass), _MOST_TEMPERATURE_OVER_MASS
    )
    if species.statistics == BOLTZMANN:
        return 1
    gap = species.mass - potential
    count = terms_needed(max(float(gap / temperature), 1e-30), order, bits)
    if count > _MOST_TERMS:
        distance = f"{decimal_text(gap, 3)} MeV"
        with located(f"the chemical potential of {name} is {distance} below its mass"):
            limits.enforce("the number of terms in its sum over k", count, _MOST_TERMS)
    return count
