"""The steps around a correction, and the models, as `samexact.physics` computes them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from samexact.algebra.composition import compose, decompose
from samexact.arguments import read_cumulants
from samexact.core.forms import UNIFORM_INVERSE
from samexact.core.jacobian import Jacobian
from samexact.core.problem import Inputs, Problem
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


def _lhc(case: Case) -> Cumulants:
    parameters, part = dict(case.parameters), case.settings["part"]
    window, model = parameters.pop("window"), LHCModel(**parameters)
    options: dict[str, Any] = {"model": model, "digits": PROVED_DIGITS}
    if part == "correlated":
        return lhc_correlated_input(window, case.order, **options)
    if part in ("in", "out"):
        inside, outside = lhc_input(window, case.order, **options)
        return inside if part == "in" else outside
    options |= {"correlated": part == "corrected-correlated", "finite_size": case.finite_size}
    return lhc_corrected(window, case.order, **options)


def _slopes_of_linear_step(case: Case) -> Jacobian:
    """Find the derivative by each input as the result when it is 1 and all others are 0."""
    rows: Jacobian = {index: {} for index in case.result_indices()}
    for column, index in case.variables():
        unit = {n: Rational(n == index) for n in case.inputs[column]}
        for result, slope in exact_results(replace(case, inputs={column: unit})).items():
            rows[result][column, index] = slope
    return rows


def _folded(case: Case, inputs: Inputs) -> Values:
    return compose(inputs["participants"], [inputs["kappa"]], case.order, DUALS)


def _unfolded(case: Case, inputs: Inputs) -> Values:
    return decompose(inputs["participants"], inputs["kappa"], case.order, DUALS)


def _net_inverse(case: Case, inputs: Inputs) -> Values:
    alpha, volume, q, ratio = map(DUALS.convert, PROTOCOLS[case.form].parameters(case))
    problem = Problem(UNIFORM_INVERSE, inputs, ("B",), (0,), case.order, 0, alpha, volume, DUALS)
    return solve_net_inverse(problem, q, ratio)


class Route(NamedTuple):
    """The library's way to the results of a form.

    Attributes:
        method: The name that `confirmed_by` gives to it.
        function: The form's twin, which is called through its protocol and so tests that too. If
            the form has no protocol, it takes the case.
        in_duals: The same from inputs that carry slopes, for a step that is not linear in them.
    """

    method: str
    function: Twin
    in_duals: Callable[[Case, Inputs], Values] | None = None


ROUTES = {
    "thin": Route("factorial-cumulants", thin),
    "unthin": Route("factorial-cumulants", unthin),
    "fold": Route("partitions", fold_participants, _folded),
    "unfold": Route("partitions", unfold_participants, _unfolded),
    "cells": Route("power-sums", sum_cells),
    "ideal-gas": Route("continued-fraction-in-balls", partial(ideal_gas, digits=PROVED_DIGITS)),
    "lhc": Route("gauss-quadrature-in-balls", _lhc),
    "hadron-gas": Route("bessel-sum-in-balls", _ProvedGas),
    "factorial": Route("stirling-numbers", cumulants_to_factorial),
    "from-factorial": Route("stirling-numbers", factorial_to_cumulants),
    "net": Route("factorial-cumulants", lambda cumulants, q: net_correlated(unthin(cumulants, q))),
    "inverse-antiparticles": Route("partitions", uncorrect_net, _net_inverse),
    "events": Route("power-sums", sample_cumulants),
    "events-covariance": Route("power-sums", _covariance),
    "vdw": Route("recursion", van_der_waals),
    "canonical": Route("fourier-sum-in-balls", partial(canonical_sources, digits=PROVED_DIGITS)),
    "canonical-gas": Route("fourier-sum-in-balls", _ProvedGas),
    "canonical-vdw": Route("sum-in-balls", partial(canonical_van_der_waals, digits=PROVED_DIGITS)),
}


def computed(case: Case) -> Cumulants:
    """Compute the results of a case. Those of the `MODELS` have radii that prove 60 digits."""
    function, protocol = ROUTES[case.form].function, PROTOCOLS.get(case.form)
    found = protocol.call(function, case, Rational) if protocol else function(case)
    cumulants: Cumulants = getattr(found, "canonical", found)
    return cumulants


def exact_results(case: Case) -> Values:
    """Compute the results of a case that has rational ones."""
    return read_cumulants(computed(case), "the result")


def slopes_of_step(case: Case) -> SlopesByResult:
    """Find the derivatives of the results of a step by the cumulants of its input."""
    if not (in_duals := ROUTES[case.form].in_duals):
        return _slopes_of_linear_step(case)
    inputs = {
        column: {index: Dual.variable(value, (column, index)) for index, value in values.items()}
        for column, values in case.inputs.items()
    }
    return {index: value.slopes for index, value in in_duals(case, inputs).items()}
