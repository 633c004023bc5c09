"""The irrational models in floating point, by other formulas and quadratures than the library's."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, lru_cache, reduce
from itertools import accumulate
from math import comb
from operator import add, mul

from mpmath import MPContext

from samexact.core.forms import GENERAL, SPLIT
from samexact.core.methods.series import solve
from samexact.core.methods.truncated import Series
from samexact.core.problem import Problem
from samexact.cumulants import Values
from samexact.numbers import Number, Rational
from samexact.numbers.domain import Domain
from samexact.reference.case import Case
from samexact.reference.independent.functions import (
    derivatives_of,
    distribution,
    lambert_series,
    multiple,
    one_particle,
    power_series,
    substituted,
)

# A context of mpmath that nobody else uses, with many digits to spare.
MP = MPContext()
MP.dps = 120
# Integrals are dear, and the models that need them lose only a few digits to cancellation.
_DIGITS_OF_INTEGRALS = 75
_SETTLED = MP.mpf(10) ** -34  # The change in the last halving, which leaves about its square.


def real(value: Rational | str) -> Number:
    """A rational as a number of `MP`."""
    value = Rational(value)
    return MP.mpf(int(value.numerator)) / int(value.denominator)


def exactly(value: Number) -> Rational:
    """The rational that a number of `MP` is."""
    mantissa, exponent = MP.frexp(value)
    return int(MP.ldexp(mantissa, MP.prec)) * Rational(2) ** (exponent - MP.prec)


def power_integrals(
    factors: Callable[[Number], tuple[Number, Number]], end: Number, powers: int
) -> list[Number]:
    """Integrate w fᵏ from −`end` to `end` for k = 1 to `powers`. `factors` gives the even w, f.

    The integrands must be analytic, and negligible at `end`. Halving the step of the trapezoid
    rule then doubles its digits. Unlike `mpmath.quad`, this takes all the powers in one pass.
    """

    def sums(nodes: Iterable[Number]) -> Number:
        rows = [accumulate([f] * powers, mul, initial=w) for w, f in map(factors, nodes)]
        return MP.matrix([MP.fsum(column) for column in zip(*rows, strict=True)][1:])

    with MP.workdps(_DIGITS_OF_INTEGRALS):
        panels, integrals = 1, end * sums([MP.zero])
        while True:
            step = end / (2 * panels)
            finer = integrals / 2 + 2 * step * sums(step * n for n in range(1, 2 * panels, 2))
            if all(abs(a / b - 1) < _SETTLED for a, b in zip(integrals, finer, strict=True)):
                return list(finer)
            panels, integrals = 2 * panels, finer


def ideal_gas_by_series(case: Case) -> Values:
    """Expand the partition function of the ideal gas at a fixed net number.

    With k pairs and an excess of B baryons, the weight is z²ᵏ/(k! (k + B)!). If a baryon has the
    generating function a, and an antibaryon ā, that of the accepted net number
    is proportional to a^B ₀F₁(B + 1; z² aā), which we expand in aā − 1.
    """
    total, z, p, p_bar = (real(case.parameters[name]) for name in ("total", "z", "p", "p_bar"))
    order, b = case.order, abs(total) + 1
    baryon = distribution([(p, [1]), (1 - p, [0])], order)
    antibaryon = distribution([(p_bar, [-1]), (1 - p_bar, [0])], order)
    taylor = [
        MP.hyp0f1(b + k, z**2) * z ** (2 * k) / (MP.rf(b, k) * MP.factorial(k))
        for k in range(order + 1)
    ]
    pairs = substituted(power_series(taylor[1:]), [baryon * antibaryon])
    pairs.grades[0] = {(0,): taylor[0]}
    excess = multiple((baryon if total > 0 else antibaryon).log(), abs(total))
    return derivatives_of(excess + pairs.log(), 1, MP.zero)


def lhc_by_series(case: Case) -> Values:
    """Find the cumulants of one part of the LHC model, or correct them by the method `series`."""
    part = case.settings["part"]
    if not part.startswith("corrected"):
        return _grand_canonical(case, part)
    if part == "corrected":
        inputs = {side: _grand_canonical(case, side) for side in ("in", "out")}
        problem = Problem(SPLIT, inputs, ("B", "p"), (0,), case.order)
    else:
        inputs = {"kappa": _grand_canonical(case, "correlated")}
        problem = Problem(GENERAL, inputs, ("Bin", "p", "B"), (2,), case.order)
    return solve(problem._replace(finite_size=case.finite_size, domain=Domain(MP.one)))


def _grand_canonical(case: Case, part: str) -> Values:
    """Expand G = (dV/dy / b) ∫ dη W(bφ u), summed over baryons and antibaryons.

    A particle's generating function is u = 1 + x + P(η) y, where 1 + x is that of a particle
    which is missed, 1 + x + y that of one which is accepted, and P is the chance of that.
    """
    given, order, with_total = case.parameters, case.input_order, part == "correlated"
    shape = (given[name] for name in ("window", "eta_max", "sigma"))
    integrals = _acceptance_integrals(*shape, order, part == "out")
    density, cells = lambert_series(given["w"], order).grades, given["dvdy"] / given["b"]
    in_x_and_y = Series(
        [
            {
                (k - j, j): real(cells * density[k].get((k,), 0) * comb(k, j)) * integrals[j]
                for j in range(k + 1)
            }
            for k in range(order + 1)
        ]
    )
    whole = Series([]).to_degree(order)
    for sign in (1, -1):
        missed, accepted = (
            distribution(one_particle(sign, sign, real(p), real(given["q"]), with_total), order)
            for p in (0, 1)
        )
        whole = whole + substituted(in_x_and_y, [missed, accepted - missed])
    return derivatives_of(whole, 2 + with_total, MP.zero)


@lru_cache(maxsize=4)
def _acceptance_integrals(
    window: Rational, eta_max: Rational, sigma: Rational, order: int, is_outside: bool
) -> list[Number]:
    """∫ Pᵏ dη over the source, for k = 0 to `order`."""

    def factors(u: Number) -> tuple[Number, Number]:
        weight, inside = _node(u, window, eta_max, sigma)
        return weight, 1 - inside if is_outside else inside

    # At u = 5.5 the weight is below 10⁻¹⁰⁰.
    return [2 * real(eta_max), *power_integrals(factors, MP.mpf(5.5), order)]


@lru_cache(maxsize=4096)
def _node(u: Number, window: Rational, eta_max: Rational, sigma: Rational) -> tuple[Number, Number]:
    """dη/du and the chance of acceptance at η = η_max tanh(sinh u), the tanh-sinh substitution."""
    edge, end, width, stretched = real(window / 2), real(eta_max), real(sigma), MP.sinh(u)
    eta = end * MP.tanh(stretched)
    chance = MP.ncdf(edge, eta, width) - MP.ncdf(-edge, eta, width)
    return end * MP.cosh(u) / MP.cosh(stretched) ** 2, chance


HBAR_C = Rational("197.3269804")  # In MeV fm.


def hadron_gas_by_integrals(case: Case) -> Values:
    """Find every derivative of p/T⁴ from integrals over momentum, with no Bessel function.

    Let 1 + x be a species' generating function of charges and final particles, and n its
    occupation number. It adds (d/2π²) ∫ k² ln(1 + ηnx)/η dk, with k in units of T, which is
    Σ (−η)ʲ⁻¹ xʲ/j times the integral of nʲ.
    """
    given, order = case.parameters, case.order
    by_baryon_number: dict[int, list[tuple[Number, Series]]] = {}
    for species, series in hadron_series(case):
        eta = int(species["eta"]) if case.settings["statistics"] == "quantum" else 0
        moments = occupation_integrals(species, eta, given, order)
        logarithm = [moment * (-eta) ** j / (j + 1) for j, moment in enumerate(moments)]
        pressure = substituted(power_series(logarithm), [series])
        by_baryon_number.setdefault(int(species["B"]), []).append((moments[0], pressure))
    parts = []
    for baryon_number, members in by_baryon_number.items():
        density, pressure = (reduce(add, column) for column in zip(*members, strict=True))
        if baryon_number and given["b"]:
            pressure = _with_excluded_volume(density, pressure, given)
        parts.append(pressure)
    return derivatives_of(reduce(add, parts), case.observables, MP.zero)


def hadron_series(case: Case) -> Iterator[tuple[Mapping[str, str], Series]]:
    """Yield each species, with the generating function of its charges and final particles."""
    observed = case.lists["observed"]
    charges = case.result_index[: case.observables - len(observed)]
    final = cache(lambda pdg: _final_particles(case, pdg, final))
    for species in case.lists["species"]:
        carried = [int(species[name]) for name in charges] + [0] * len(observed)
        exact = distribution([(Rational(1), carried)], case.order) * final(species["pdg"])
        yield species, Series([{n: real(x) for n, x in grade.items()} for grade in exact.grades])


def _final_particles(case: Case, pdg: str, of_daughter: Number) -> Series:
    """The generating function of the observed particles that one of this species ends as."""
    observed = case.lists["observed"]
    channels = [
        multiple(reduce(mul, map(of_daughter, x["daughters"].split())), Rational(x["ratio"]))
        for x in case.lists["decays"]
        if x["parent"] == pdg
    ]
    if channels:
        whole = reduce(add, channels)  # Ratios that were rounded to doubles may miss 1.
        return multiple(whole, 1 / sum(whole.grades[0].values()))
    counts = [(pdg == x["pdg"]) - (x["count"] == "net" and pdg == f"-{x['pdg']}") for x in observed]
    nothing = [0] * (case.observables - len(observed))
    return distribution([(Rational(1), nothing + counts)], case.order)


def occupation_integrals(
    species: Mapping[str, str], eta: int, given: Mapping[str, Rational], order: int
) -> list[Number]:
    """(d/2π²) ∫ k² nʲ dk from j = 1. Boltzmann's statistics need only the first."""
    mass = Rational(species["mass"]) / given["T"]
    mu = sum(int(species[name]) * given[f"mu{name}"] for name in "BQS") / given["T"]
    weight = real(species["degeneracy"]) / (2 * MP.pi**2)
    return [weight * x for x in _momentum_integrals(mass, mu, eta, order if eta else 1)]


@lru_cache(maxsize=64)
def _momentum_integrals(mass: Rational, mu: Rational, eta: int, powers: int) -> list[Number]:
    m, potential = real(mass), real(mu)

    def factors(rapidity: Number) -> tuple[Number, Number]:
        """Substitute k = m sinh y. The factor ½ is there since y runs over both signs."""
        energy = m * MP.cosh(rapidity)
        return (energy**2 - m**2) * energy / 2, 1 / (MP.exp(energy - potential) + eta)

    # There the integrand is below 10⁻⁸⁰ of its peak, since quantum statistics have μ < m.
    return power_integrals(factors, MP.acosh(1 + 200 / m), powers)


def _with_excluded_volume(density: Number, change: Series, given: Mapping[str, Rational]) -> Series:
    """Turn the density φ of ideal baryons into the pressure W(bφ)/b, both in units of T³."""
    b = real(given["b"] * (given["T"] / HBAR_C) ** 3)
    lambert = lambert_series(MP.lambertw(b * density), change.degree)
    return multiple(substituted(lambert, [multiple(change, 1 / density)]), 1 / b)
