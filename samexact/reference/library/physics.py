"""The steps around a correction, and the models, as `samexact.physics` computes them."""

from dataclasses import replace
from functools import partial
from typing import Any

from samexact.algebra.composition import compose, decompose
from samexact.arguments import read_cumulants
from samexact.core.forms import UNIFORM_INVERSE
from samexact.core.jacobian import Jacobian
from samexact.core.problem import Problem
from samexact.cumulants import Cumulants, Values
from samexact.events.samples import sample_covariance, sample_cumulants
from samexact.indices import read_index
from samexact.models.canonical.digits import CanonicalResult
from samexact.models.canonical.sources import canonical_sources
from samexact.models.fireball import sum_cells
from samexact.models.hadron_gas.gas import HadronGas
from samexact.models.ideal_gas import ideal_gas
from samexact.models.lhc.cumulants import lhc_corrected, lhc_correlated_input, lhc_input
from samexact.models.lhc.parameters import LHCModel
from samexact.models.van_der_waals import canonical_van_der_waals, van_der_waals
from samexact.numbers import Rational
from samexact.numbers.duals import DUALS, Dual
from samexact.reference.case import Case, SlopesByResult
from samexact.reference.protocols import PROTOCOLS
from samexact.reference.protocols.base import Twin
from samexact.transforms.antiparticles import solve_net_inverse, uncorrect_net
from samexact.transforms.combinations import net_correlated
from samexact.transforms.conversions import cumulants_to_factorial, factorial_to_cumulants
from samexact.transforms.participants import fold_participants, unfold_participants
from samexact.transforms.thinning import thin, unthin

PROVED_DIGITS = 60


class _ProvedGas(HadronGas):
    def susceptibilities(self, *state: Any, **options: Any) -> Cumulants:
        return super().susceptibilities(*state, **options, digits=PROVED_DIGITS)

    def canonical(self, *box: Any, **options: Any) -> CanonicalResult:
        return super().canonical(*box, **options, digits=PROVED_DIGITS)


def _covariance(events: list[list[Rational]], order: int) -> Cumulants:
    pairs = sample_covariance(events, order).items()
    return Cumulants({read_index(n) + read_index(m): value for (n, m), value in pairs})


# The name that `confirmed_by` gives to each route, and the function that `check_function` knows as
# the form's twin. Calling it through the protocol tests the protocol too.
ROUTES: dict[str, tuple[str, Twin]] = {
    "thin": ("factorial-cumulants", thin),
    "unthin": ("factorial-cumulants", unthin),
    "fold": ("partitions", fold_participants),
    "unfold": ("partitions", unfold_participants),
    "cells": ("power-sums", sum_cells),
    "ideal-gas": ("continued-fraction-in-balls", partial(ideal_gas, digits=PROVED_DIGITS)),
    "hadron-gas": ("bessel-sum-in-balls", _ProvedGas),
    "factorial": ("stirling-numbers", cumulants_to_factorial),
    "from-factorial": ("stirling-numbers", factorial_to_cumulants),
    "net": ("factorial-cumulants", lambda cumulants, q: net_correlated(unthin(cumulants, q))),
    "inverse-antiparticles": ("partitions", uncorrect_net),
    "events": ("power-sums", sample_cumulants),
    "events-covariance": ("power-sums", _covariance),
    "vdw": ("recursion", van_der_waals),
    "canonical": ("fourier-sum-in-balls", partial(canonical_sources, digits=PROVED_DIGITS)),
    "canonical-gas": ("fourier-sum-in-balls", _ProvedGas),
    "canonical-vdw": ("sum-in-balls", partial(canonical_van_der_waals, digits=PROVED_DIGITS)),
}


def method_of(form: str) -> str:
    """Return the name that `confirmed_by` gives to the route of a form."""
    return "gauss-quadrature-in-balls" if form == "lhc" else ROUTES[form][0]


def computed(case: Case) -> Cumulants:
    """Compute the results of a case. Those of the `MODELS` have radii that prove 60 digits."""
    if case.form == "lhc":
        return _lhc(case, PROVED_DIGITS)
    found = PROTOCOLS[case.form].call(ROUTES[case.form][1], case, Rational)
    cumulants: Cumulants = getattr(found, "canonical", found)
    return cumulants


def exact_results(case: Case) -> Values:
    """Compute the results of a case that has rational ones."""
    return read_cumulants(computed(case), "the result")


def slopes_of_step(case: Case) -> SlopesByResult:
    """Find the derivatives of the results of one of the `STEPS` by the cumulants of the input."""
    if case.form not in ("fold", "unfold", "inverse-antiparticles"):
        return _slopes_of_linear_step(case)
    inputs = {
        column: {index: Dual.variable(value, (column, index)) for index, value in values.items()}
        for column, values in case.inputs.items()
    }
    if case.form == "fold":
        found = compose(inputs["participants"], [inputs["kappa"]], case.order, DUALS)
    elif case.form == "unfold":
        found = decompose(inputs["participants"], inputs["kappa"], case.order, DUALS)
    else:
        alpha, volume, q, ratio = map(DUALS.convert, PROTOCOLS[case.form].parameters(case))
        problem = Problem(
            UNIFORM_INVERSE, inputs, ("B",), (0,), case.order, 0, alpha, volume, DUALS
        )
        found = solve_net_inverse(problem, q, ratio)
    return {index: value.slopes for index, value in found.items()}


def _slopes_of_linear_step(case: Case) -> Jacobian:
    """Find the derivative by each input as the result when it is 1 and all others are 0."""
    rows: Jacobian = {index: {} for index in case.result_indices()}
    for column, index in case.variables():
        unit = {n: Rational(n == index) for n in case.inputs[column]}
        for result, slope in exact_results(replace(case, inputs={column: unit})).items():
            rows[result][column, index] = slope
    return rows


def _lhc(case: Case, digits: int) -> Cumulants:
    parameters, part = dict(case.parameters), case.settings["part"]
    window, model = parameters.pop("window"), LHCModel(**parameters)
    if part == "correlated":
        return lhc_correlated_input(window, case.order, model=model, digits=digits)
    if part in ("in", "out"):
        inside, outside = lhc_input(window, case.order, model=model, digits=digits)
        return inside if part == "in" else outside
    return lhc_corrected(
        window,
        case.order,
        model=model,
        digits=digits,
        correlated=part == "corrected-correlated",
        finite_size=case.finite_size,
    )
