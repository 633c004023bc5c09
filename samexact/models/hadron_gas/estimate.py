"""What a point will cost, before any of it is computed."""

from math import comb, log
from operator import mul
from typing import NamedTuple

from samexact import limits
from samexact.algebra.composition import products_of_composition
from samexact.errors import located
from samexact.models.hadron_gas.bessel import choose_trapezoid
from samexact.models.hadron_gas.conditions import Conditions
from samexact.models.hadron_gas.pressure import Pressure
from samexact.models.hadron_gas.species import BOLTZMANN, Species
from samexact.models.hadron_gas.thermal import terms_needed
from samexact.numbers import Rational
from samexact.numbers.balls import BALLS
from samexact.numbers.rounding import decimal_text

_MOST_TERMS = 1_000_000
_MOST_TEMPERATURE_OVER_MASS = 10**6
_PYTHON_OVERHEAD = 3.5e-7  # The part of a product's time that is saved inside a matrix.
_UNCOUNTED = 2.5  # The measured time, divided by that of the products counted here.


class Effort(NamedTuple):
    """Seconds that are spent once, at each temperature and at each point."""

    once: float
    per_temperature: float
    per_point: float


def estimate(pressure: Pressure, conditions: Conditions, bits: int, working_bits: int) -> Effort:
    """For exact `conditions` at which every sum converges. Refuses what is out of reach."""
    order, operation = pressure.order, BALLS.seconds(working_bits)
    in_matrix = operation - _PYTHON_OVERHEAD
    size, observed = len(pressure.quantities.names), len(pressure.quantities.observables)
    columns = comb(order + observed, observed)
    by_mass: dict[Rational, int] = {}
    once = per_point = entries = 0.0
    for mixture in pressure.sectors.values():
        for group in mixture.groups:
            counts = [_terms(species, conditions, order, bits) for species in group.members]
            for species, count in zip(group.members, counts, strict=True):
                by_mass[species.mass] = max(count, by_mass.get(species.mass, 0))
            # The sums over k form a matrix with a row for each power of k (mixture.py).
            rows, table_rows = 1 + order * any(group.charges), 1 + group.decays.last_row
            per_point += operation * (2 * sum(counts) + 30 * len(counts) + rows * max(counts))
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
    limits.enforce("the estimated memory in MB", megabytes, limits.MEGABYTES)
    per_temperature = operation * sum(
        _bessel_products(float(mass / conditions.temperature), count, bits)
        for mass, count in by_mass.items()
    )
    return Effort(*(_UNCOUNTED * x for x in (once, per_temperature, per_point)))


def _bessel_products(x: float, count: int, bits: int) -> float:
    """A product for each node and each k, and two exponentials for each node of each rule."""
    nodes, rules = choose_trapezoid(x, min(count, 4) * x, bits).nodes, 1 + log(count, 4)
    return nodes * (count + rules * 2 * log(bits))


def _bell_products(variables: int, order: int) -> float:
    return products_of_composition(variables, order) * (1.0 if variables == 1 else 2.0)


def _terms(species: Species, conditions: Conditions, order: int, bits: int) -> int:
    """The length of the species' sum over k."""
    temperature, name = conditions.temperature, species.name
    potential = sum(map(mul, species.bqs, conditions.fixed))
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
