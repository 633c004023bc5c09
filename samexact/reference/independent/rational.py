"""Confirming rational results and their derivatives. An inverse is confirmed by going forwards."""

from collections.abc import Mapping
from dataclasses import replace
from hashlib import sha256
from typing import NamedTuple

from samexact.core.methods.series import solve
from samexact.core.problem import InputKey, Problem
from samexact.cumulants import Values
from samexact.indices import Index
from samexact.numbers import Rational
from samexact.numbers.domain import Domain
from samexact.numbers.rationals import RATIONALS
from samexact.reference.case import Case, SlopesByResult
from samexact.reference.forms import CORRECTIONS
from samexact.reference.independent.steps import by_substitution
from samexact.reference.independent.tangents import TANGENTS, Tangent


class _Undone(NamedTuple):
    """The form that an inverse undoes, its column of measurements, and that of its results."""

    form: str
    measured: str
    recovered: str


_INVERSES = {
    "inverse": _Undone("uniform", "ce", "chi"),
    "split-inverse": _Undone("split", "ce", "in"),
    "unthin": _Undone("thin", "kappa", "kappa"),
    "unfold": _Undone("fold", "kappa", "kappa"),
}


def second_method(form: str) -> str:
    """The name that `confirmed_by` gives to this route."""
    method = "series" if form in CORRECTIONS else "substitution"
    return f"{method}-forwards" if form in _INVERSES else method


def wrong_value(case: Case, results: Values) -> Index | None:
    """The lowest index at which the second route contradicts `results`, if there is one."""
    found, claimed = _both_sides(case, results, RATIONALS)
    return next((n for n in results if found[n] != claimed[n]), None)


def wrong_slope(case: Case, results: Values, slopes: SlopesByResult) -> Index | None:
    """The same for the results together with their derivatives.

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
    """What the second route finds, and what it must find if `results` are right."""
    if case.form not in _INVERSES:
        return _forwards(case, domain), results
    form, measured, recovered = _INVERSES[case.form]
    others = {name: values for name, values in case.inputs.items() if name != measured}
    undone = replace(case, name=f"{form}/undone", inputs={recovered: results, **others})
    return _forwards(undone, domain), case.inputs[measured]


def _forwards(case: Case, domain: Domain) -> Values:
    if case.form not in CORRECTIONS:
        return by_substitution(case, domain.zero)
    # Not through `pose`, which would share its choice of the inputs that matter.
    alpha, volume = (case.parameters.get(name, domain.one) for name in ("alpha", "volume"))
    layout = (case.input_index, case.conserved, case.order, case.finite_size)
    return solve(Problem(case.core_form, case.inputs, *layout, alpha, volume, domain))
