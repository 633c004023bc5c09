"""Confirming rational results, their derivatives and their scales.

An inverse is confirmed by going forwards.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from decimal import ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from functools import partial, reduce
from hashlib import sha256
from operator import add
from typing import NamedTuple

from samexact.core.forms import GENERAL, SPLIT, UNIFORM, Form
from samexact.core.methods.series import solve
from samexact.core.methods.truncated import Series
from samexact.core.problem import InputKey, Problem
from samexact.cumulants import Values
from samexact.indices import Index, indices_of_order
from samexact.numbers import Number, Rational
from samexact.numbers.domain import Domain
from samexact.numbers.rationals import RATIONALS
from samexact.reference.case import Case, SlopesByResult
from samexact.reference.independent.functions import (
    derivatives_of,
    distribution,
    from_derivatives,
    multiple,
    one_particle,
    substituted,
)
from samexact.reference.independent.statistics import (
    covariance_by_influence,
    estimates_by_products,
    fluid_by_iteration,
)


class Tangent:
    """value + ε·slope, with ε² = 0."""

    __slots__ = ("slope", "value")

    def __init__(self, value: Rational, slope: Rational) -> None:
        self.value, self.slope = value, slope

    def __add__(self, other: Number) -> "Tangent":
        if type(other) is Tangent:
            return Tangent(self.value + other.value, self.slope + other.slope)
        return Tangent(self.value + other, self.slope)

    def __mul__(self, other: Number) -> "Tangent":
        if type(other) is Tangent:
            slope = self.value * other.slope + self.slope * other.value
            return Tangent(self.value * other.value, slope)
        return Tangent(self.value * other, self.slope * other)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Tangent":
        return Tangent(-self.value, -self.slope)

    def __sub__(self, other: Number) -> "Tangent":
        return self.__add__(-other)

    def __truediv__(self, divisor: int) -> "Tangent":
        return Tangent(self.value / divisor, self.slope / divisor)

    def __rtruediv__(self, numerator: int) -> "Tangent":
        return Tangent(numerator / self.value, -numerator * self.slope / self.value**2)


class _Tangents(Domain):
    def is_zero(self, number: Tangent) -> bool:
        """Test the value and not the slope, since only a zero value forbids a division."""
        return not number.value


TANGENTS = _Tangents(Tangent(Rational(1), Rational(0)))


def wrong_value(case: Case, results: Values) -> Index | None:
    """Find the lowest index at which the second route contradicts `results`, if any."""
    found, claimed = _both_sides(case, results, RATIONALS)
    return next((n for n in results if found[n] != claimed[n]), None)


def wrong_slope(case: Case, results: Values, slopes: SlopesByResult) -> Index | None:
    """Find the lowest index at which the second route contradicts a result or its derivatives.

    Every variable x moves by ε·r·x, where r is a 64-bit number from a hash. One exact run of the
    second route gives the change of each result, which `slopes` must predict. That tests every
    term x ∂κ/∂x of a scale at once (Freivalds's check): a wrong one escapes with chance 2⁻⁶⁴.
    """
    moved = {key: Tangent(x, x * _draw(case.name, key)) for key, x in case.variables().items()}
    predicted = {
        index: Tangent(value, _change(slopes[index], moved)) for index, value in results.items()
    }
    inputs = {name: {n: moved[name, n] for n in values} for name, values in case.inputs.items()}
    parameters = {name: moved.get((name, ()), x) for name, x in case.parameters.items()}
    found, claimed = _both_sides(
        replace(case, inputs=inputs, parameters=parameters), predicted, TANGENTS
    )
    pairs = ((n, found[n], claimed[n]) for n in results)
    return next((n for n, a, b in pairs if (a.value, a.slope) != (b.value, b.slope)), None)


def _change(row: Mapping[InputKey, Rational], moved: Mapping[InputKey, Tangent]) -> Rational:
    return sum((row[key] * moved[key].slope for key in row if key in moved), Rational(0))


def _draw(name: str, key: InputKey) -> int:
    return int.from_bytes(sha256(f"{name} {key}".encode()).digest()[:8], "big")


def _both_sides(case: Case, results: Values, domain: Domain) -> tuple[Values, Values]:
    """Return what the second route finds, and what it must find if `results` are right."""
    route = RATIONAL_ROUTES[case.form]
    if not route.undoes:
        return route.forwards(case, domain), results
    measured, recovered = route.undoes
    others = {name: values for name, values in case.inputs.items() if name != measured}
    undone = replace(case, inputs={recovered: results, **others})
    return route.forwards(undone, domain), case.inputs[measured]


def _corrected(form: Form, case: Case, domain: Domain) -> Values:
    # Not through `pose`, which would share its choice of the inputs that matter.
    alpha, volume = (case.parameters.get(name, domain.one) for name in ("alpha", "volume"))
    layout = (case.input_index, case.conserved, case.order, case.finite_size)
    return solve(Problem(form, case.inputs, *layout, alpha, volume, domain))


def _net_protons(case: Case, domain: Domain) -> Values:
    """Correct the net protons of baryons and of Poissonian antibaryons, as a general problem.

    The variables are t, for net protons inside, and λ, for the total baryon number.
    """
    alpha, volume, q, ratio = (
        case.parameters[x] for x in ("alpha", "volume", "fraction", "antiparticles")
    )
    chi, order = case.inputs["chi"], max(case.order, 2)
    antibaryons = chi[1,] * (volume * ratio / (1 - ratio))
    baryons = {n: x * volume - antibaryons * (-1) ** sum(n) for n, x in chi.items()}
    parts = [
        multiple(
            distribution([(alpha * q, [-1, -1]), (1 - alpha * q, [0, -1])], order), antibaryons
        )
    ]
    for share, chance in ((alpha, q), (1 - alpha, 0 * q)):
        baryon = distribution([(chance, [1, 1]), (1 - chance, [0, 1])], order).log()
        parts.append(multiple(substituted(from_derivatives(baryons, order), [baryon]), share))
    kappa = derivatives_of(reduce(add, parts), 2, domain.zero)
    return solve(Problem(GENERAL, {"kappa": kappa}, ("p", "B"), (1,), case.order, domain=domain))


def _thinned(case: Case, domain: Domain) -> Values:
    return _substituted(case, domain, [_kept(case, n) for n in range(case.observables)])


def _net(case: Case, domain: Domain) -> Values:
    """Keeping a particle with the "probability" 1/q undoes q."""
    signed = zip((1 / case.parameters[q] for q in ("q1", "q2")), (1, -1), strict=True)
    undone = [distribution([(x, [sign]), (1 - x, [0])], case.order).log() for x, sign in signed]
    return _substituted(case, domain, undone)


def _factorial(case: Case, domain: Domain) -> Values:
    """Put ln(1 + x) for each variable."""
    units = indices_of_order(case.observables, 1)
    sums = (Series([{(0,) * len(n): Rational(1)}, {n: Rational(1)}]) for n in units)
    return _substituted(case, domain, [x.to_degree(case.order).log() for x in sums])


def _folded(case: Case, domain: Domain) -> Values:
    each = from_derivatives(case.inputs["kappa"], case.order)
    return _substituted(case, domain, [each], "participants")


def _substituted(case: Case, domain: Domain, inner: list[Series], column: str = "kappa") -> Values:
    """Put the series `inner` for the variables in the generating function of a column."""
    whole = substituted(from_derivatives(case.inputs[column], case.order), inner)
    return derivatives_of(whole, case.observables, domain.zero)


def _summed_cells(case: Case, domain: Domain) -> Values:
    given = [from_derivatives(values, case.order) for values in case.inputs.values()]
    whole = reduce(add, (_cell(case, number, x) for number, x in enumerate(given, 1)))
    return derivatives_of(whole, case.observables, domain.zero)


def _kept(case: Case, place: int) -> Series:
    """ln(1 − q + q eᵗ), the cumulant generating function of one particle."""
    q, counted = case.parameters[f"q{place + 1}"], [n == place for n in range(case.observables)]
    return distribution([(q, counted), (1 - q, [0] * len(counted))], case.order).log()


def _cell(case: Case, number: int, cumulants: Series) -> Series:
    part = case.settings["part"]
    if f"volume{number}" in case.parameters:
        volume, alpha = (case.parameters[f"{name}{number}"] for name in ("volume", "alpha"))
        return multiple(cumulants, volume * (alpha if part == "in" else 1 - alpha))
    b, p, q = (case.parameters[f"{name}{number}"] for name in ("charge", "acceptance", "fraction"))
    seen = {"net": b, "particles": max(b, 0), "antiparticles": max(-b, 0)}[case.settings["observe"]]
    particle = one_particle(b, seen, 1 - p if part == "out" else p, q, part == "correlated")
    return substituted(cumulants, [distribution(particle, case.order).log()])


class SecondRoute(NamedTuple):
    """The second way to the results of a form, and the name that `confirmed_by` gives to it.

    An inverse `undoes` `forwards`: it has a column of measurements, and the one that it recovers.
    """

    method: str
    forwards: Callable[[Case, Domain], Values]
    undoes: tuple[str, str] | None = None


RATIONAL_ROUTES = {
    **dict.fromkeys(
        ("conserved", "joint", "split"), SecondRoute("series", partial(_corrected, SPLIT))
    ),
    "uniform": SecondRoute("series", partial(_corrected, UNIFORM)),
    "general": SecondRoute("series", partial(_corrected, GENERAL)),
    "inverse": SecondRoute("series-forwards", partial(_corrected, UNIFORM), ("ce", "chi")),
    "split-inverse": SecondRoute("series-forwards", partial(_corrected, SPLIT), ("ce", "in")),
    "inverse-antiparticles": SecondRoute("series-forwards", _net_protons, ("ce", "chi")),
    "thin": SecondRoute("substitution", _thinned),
    "unthin": SecondRoute("substitution-forwards", _thinned, ("kappa", "kappa")),
    "fold": SecondRoute("substitution", _folded),
    "unfold": SecondRoute("substitution-forwards", _folded, ("kappa", "kappa")),
    "factorial": SecondRoute("substitution", _factorial),
    "from-factorial": SecondRoute("substitution-forwards", _factorial, ("kappa", "kappa")),
    "net": SecondRoute("substitution", _net),
    "cells": SecondRoute("substitution", _summed_cells),
    "events": SecondRoute("products-of-events", lambda case, _: estimates_by_products(case)),
    "events-covariance": SecondRoute(
        "influence-of-events", lambda case, _: covariance_by_influence(case)
    ),
    "vdw": SecondRoute("iteration", lambda case, _: fluid_by_iteration(case)),
}


def wrong_scale(case: Case, slopes: SlopesByResult, scales: Values, digits: int) -> Index | None:
    """Find the lowest index whose scale does not follow from the confirmed `slopes`, if any."""
    variables = case.variables()
    for index, scale in scales.items():
        size = sum(abs(x * slopes[index].get(key, 0)) for key, x in variables.items())
        if not size:
            lower = [abs(x) for (_, n), x in variables.items() if 0 < sum(n) <= sum(index)]
            size = max(lower, default=0)
        if to_digits(Rational(size or 1), digits) != scale:
            return index
    return None


def to_digits(value: Rational, digits: int) -> Rational:
    """Round `value` to that many significant digits."""
    context = Context(digits, ROUND_HALF_EVEN, Emin=-(10**9), Emax=10**9, traps=[])
    quotient = context.divide(Decimal(int(value.numerator)), Decimal(int(value.denominator)))
    return Rational(*Fraction(quotient).as_integer_ratio())
