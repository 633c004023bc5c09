"""The hadron gas from integrals over momentum, with no Bessel function and no sum over k."""

from collections.abc import Mapping
from functools import cache, lru_cache, reduce
from operator import add, mul

from samexact.core.methods.truncated import Series
from samexact.cumulants import Values
from samexact.numbers import Number, Rational
from samexact.reference.case import Case
from samexact.reference.independent.functions import (
    derivatives_of,
    distribution,
    lambert_series,
    multiple,
    power_series,
    substituted,
)
from samexact.reference.independent.precision import MP, power_integrals, real

_HBAR_C = Rational("197.3269804")  # In MeV fm.


def hadron_gas_by_integrals(case: Case) -> Values:
    """Every derivative of p/T⁴.

    Let 1 + x be a species' generating function of charges and final particles, and n its
    occupation number. It adds (d/2π²) ∫ k² ln(1 + ηnx)/η dk, with k in units of T, which is
    Σ (−η)ʲ⁻¹ xʲ/j times the integral of nʲ.
    """
    given, order = case.parameters, case.order
    charges = case.result_index[: case.observables - len(case.lists["observed"])]
    final = cache(lambda pdg: _final_particles(case, pdg, final))
    by_baryon_number: dict[int, list[tuple[Number, Series]]] = {}
    for species in case.lists["species"]:
        carried = [int(species[name]) for name in charges] + [0] * len(case.lists["observed"])
        x = distribution([(Rational(1), carried)], order) * final(species["pdg"])
        eta = int(species["eta"]) if case.settings["statistics"] == "quantum" else 0
        moments = _occupation_integrals(species, eta, given, order)
        logarithm = [moment * (-eta) ** j / (j + 1) for j, moment in enumerate(moments)]
        in_floats = Series([{n: real(value) for n, value in grade.items()} for grade in x.grades])
        pressure = substituted(power_series(logarithm), [in_floats])
        by_baryon_number.setdefault(int(species["B"]), []).append((moments[0], pressure))
    parts = []
    for baryon_number, members in by_baryon_number.items():
        density, pressure = (reduce(add, column) for column in zip(*members, strict=True))
        if baryon_number and given["b"]:
            pressure = _with_excluded_volume(density, pressure, given)
        parts.append(pressure)
    return derivatives_of(reduce(add, parts), case.observables, MP.zero)


def _final_particles(case: Case, pdg: str, of_daughter: Number) -> Series:
    """The generating function of the observed particles that one of this species ends as."""
    observed = case.lists["observed"]
    channels = [
        multiple(reduce(mul, map(of_daughter, x["daughters"].split())), Rational(x["ratio"]))
        for x in case.lists["decays"]
        if x["parent"] == pdg
    ]
    if channels:
        return reduce(add, channels)
    counts = [(pdg == x["pdg"]) - (x["count"] == "net" and pdg == f"-{x['pdg']}") for x in observed]
    nothing = [0] * (case.observables - len(observed))
    return distribution([(Rational(1), nothing + counts)], case.order)


def _occupation_integrals(
    species: Mapping[str, str], eta: int, given: Mapping[str, Rational], order: int
) -> list[Number]:
    """(d/2π²) ∫ k² nʲ dk from j = 1. Boltzmann's statistics need only the first."""
    mass = Rational(species["mass"]) / given["T"]
    mu = sum(int(species[name]) * given[f"mu{name}"] for name in "BQS") / given["T"]
    weight = real(species["degeneracy"]) / (2 * MP.pi**2)
    return [weight * x for x in _integrals(mass, mu, eta, order if eta else 1)]


@lru_cache(maxsize=64)
def _integrals(mass: Rational, mu: Rational, eta: int, powers: int) -> list[Number]:
    m, potential = real(mass), real(mu)

    def factors(rapidity: Number) -> tuple[Number, Number]:
        """k = m sinh y, and half of the integral over every y is that over k."""
        energy = m * MP.cosh(rapidity)
        return (energy**2 - m**2) * energy / 2, 1 / (MP.exp(energy - potential) + eta)

    # There the integrand is below 10⁻⁸⁰ of its peak.
    return power_integrals(factors, MP.acosh(1 + 200 / m), powers)


def _with_excluded_volume(density: Number, change: Series, given: Mapping[str, Rational]) -> Series:
    """The density φ of ideal baryons becomes W(bφ)/b. Here both are in units of T³."""
    b = real(given["b"] * (given["T"] / _HBAR_C) ** 3)
    lambert = lambert_series(MP.lambertw(b * density), change.degree)
    return multiple(substituted(lambert, [multiple(change, 1 / density)]), 1 / b)
