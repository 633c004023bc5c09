"""Corrections and their inverses by the default method, with their exact derivatives."""

from samexact.core.cost import estimate
from samexact.core.jacobian import jacobian, jacobian_by_duals, uniform_jacobian
from samexact.core.methods import solve
from samexact.core.posing import pose
from samexact.core.problem import Problem
from samexact.cumulants import Values
from samexact.reference.case import Case, SlopesByResult


def posed(case: Case) -> Problem:
    """Pose the problem of a case of one of the `CORRECTIONS`."""
    return pose(
        case.core_form,
        case.inputs,
        case.input_index,
        case.conserved,
        order=case.order,
        finite_size=case.finite_size,
        alpha=case.parameters.get("alpha"),
        volume=case.parameters.get("volume"),
    )


def corrected(case: Case) -> Values:
    """Solve one of the `CORRECTIONS`. It is refused if confirming it would pass the limits."""
    problem = posed(case)
    estimate(problem).with_method("series").enforce()
    return solve(problem, "partitions")


def slopes_of_correction(case: Case, results: Values) -> SlopesByResult:
    """Find the derivatives of `results` by the inputs, by alpha and by the volume."""
    problem = posed(case)
    # The second route carries one derivative, which costs as much as four plain runs.
    carried = len(problem.numbers()) if case.finite_size else 0
    estimate(problem).with_jacobian().with_slopes(2 + carried).enforce()
    if case.finite_size:  # `jacobian` leaves out the finite-size terms.
        return jacobian_by_duals(problem)
    return uniform_jacobian(problem, results) if problem.form.is_uniform else jacobian(problem)
