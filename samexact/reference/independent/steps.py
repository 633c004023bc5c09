"""Thinning, participants and sums of cells, by substitution into generating functions."""

from functools import reduce
from operator import add

from samexact.core.methods.truncated import Series
from samexact.cumulants import Values
from samexact.numbers import Number, Rational
from samexact.reference.case import Case
from samexact.reference.independent.functions import (
    derivatives_of,
    distribution,
    from_derivatives,
    multiple,
    substituted,
)


def by_substitution(case: Case, zero: Number) -> Values:
    """The results of a case of the form thin, fold or cells, in the numbers of its inputs."""
    given = {name: from_derivatives(values, case.order) for name, values in case.inputs.items()}
    if case.form == "thin":
        whole = substituted(given["kappa"], [_kept(case, n) for n in range(case.observables)])
    elif case.form == "fold":
        whole = substituted(given["participants"], [given["kappa"]])
    else:
        whole = reduce(add, (_cell(case, n, given[f"cell{n}"]) for n in range(1, len(given) + 1)))
    return derivatives_of(whole, case.observables, zero)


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


def one_particle(
    charge: Number, seen: Number, p: Number, q: Number, with_total: bool
) -> list[tuple[Number, list[Rational]]]:
    """Missed, accepted, or accepted and observed: each with what it adds to (B, p, total B)."""
    fates = [(1 - p, [0, 0]), (p * (1 - q), [charge, 0]), (p * q, [charge, seen])]
    return [(chance, [*counts, *[charge] * with_total]) for chance, counts in fates]
