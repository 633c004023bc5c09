"""Corrections and their inverses by the default method, with their exact derivatives."""

from samexact.core.cost import estimate
from samexact.core.forms import SPLIT, UNIFORM, UNIFORM_INVERSE
from samexact.core.jacobian import Jacobian, jacobian, with_dual_inputs
from samexact.core.methods import solve
from samexact.core.posing import pose
from samexact.core.problem import Problem
from samexact.cumulants import Values
from samexact.numbers import Rational
from samexact.numbers.conversion import from_flint, to_flint
from samexact.numbers.duals import Dual
from samexact.reference.case import Case, SlopesByResult

_ALPHA, _VOLUME = ("alpha", ()), ("volume", ())


def posed(case: Case) -> Problem:
    """The problem of a case of one of the `CORRECTIONS`."""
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


def as_split(problem: Problem) -> Problem:
    """A uniform problem with the columns in = αVχ and out = (1 − α)Vχ."""
    shares = {"in": problem.alpha * problem.volume, "out": (1 - problem.alpha) * problem.volume}
    chi = problem.inputs["chi"]
    sides = {side: {n: x * share for n, x in chi.items()} for side, share in shares.items()}
    return problem._replace(form=SPLIT, inputs=sides)


def corrected(case: Case) -> Values:
    """The results of one of the `CORRECTIONS`, if there is time to confirm them too."""
    problem = posed(case)
    estimate(problem).with_method("series").enforce()
    return solve(problem, "partitions")


def slopes_of_correction(case: Case, results: Values) -> SlopesByResult:
    """The derivatives of `results` by the inputs, by alpha and by the volume."""
    problem = posed(case)
    # The second route carries one derivative, which costs as much as four plain runs.
    carried = len(problem.numbers()) if case.finite_size else 0
    estimate(problem).with_jacobian().with_slopes(2 + carried).enforce()
    if case.finite_size:
        return _by_dual_numbers(problem)
    if problem.form is UNIFORM_INVERSE:
        return _of_inverse(problem, results)
    return _of_uniform(problem) if problem.form is UNIFORM else jacobian(problem)


def _by_dual_numbers(problem: Problem) -> Jacobian:
    """`jacobian` leaves out the finite-size terms, so carry every derivative through them."""
    alpha, volume = Dual.variable(problem.alpha, _ALPHA), Dual.variable(problem.volume, _VOLUME)
    found = solve(with_dual_inputs(problem)._replace(alpha=alpha, volume=volume))
    return {index: dict(value.slopes) for index, value in found.items()}


def _of_uniform(problem: Problem) -> Jacobian:
    """The chain rule through in = αVχ and out = (1 − α)Vχ."""
    chi, alpha, volume = problem.inputs["chi"], problem.alpha, problem.volume
    shares, signs = {"in": alpha, "out": 1 - alpha}, {"in": 1, "out": -1}
    rows: Jacobian = {}
    for result, by_side in jacobian(as_split(problem)).items():
        row = rows[result] = {_ALPHA: Rational(0), _VOLUME: Rational(0)}
        for (side, n), slope in by_side.items():
            row["chi", n] = row.get(("chi", n), 0) + slope * shares[side] * volume
            row[_ALPHA] += slope * signs[side] * volume * chi[n]
            row[_VOLUME] += slope * shares[side] * chi[n]
    return rows


def _of_inverse(problem: Problem, chi: Values) -> Jacobian:
    """Invert the forward derivatives: dκ = J dχ + a dα + v dV gives dχ = J⁻¹(dκ − a dα − v dV)."""
    import flint

    forward = _of_uniform(problem._replace(form=UNIFORM, inputs={"chi": chi}))
    zero, keys = Rational(0), [*(("ce", n) for n in chi), _ALPHA, _VOLUME]
    by_chi = [[to_flint(forward[n].get(("chi", m), zero)) for m in chi] for n in chi]
    changes = [
        [*(int(m == n) for m in chi), *(-to_flint(forward[n][key]) for key in (_ALPHA, _VOLUME))]
        for n in chi
    ]
    solved = flint.fmpq_mat(by_chi).solve(flint.fmpq_mat(changes)).tolist()
    return {
        n: dict(zip(keys, map(from_flint, row), strict=True))
        for n, row in zip(chi, solved, strict=True)
    }
