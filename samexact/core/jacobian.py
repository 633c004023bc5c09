"""The exact derivatives of the results with respect to the inputs."""

from math import comb, prod

from samexact.core.forms import UNIFORM_INVERSE
from samexact.core.methods import solve
from samexact.core.problem import InputKey, Problem
from samexact.core.saddle import plain_saddle
from samexact.indices import Index, add_indices, indices_up_to
from samexact.numbers import Number
from samexact.numbers.duals import DUALS, Dual

Gradient = dict[InputKey, Number]
Jacobian = dict[Index, Gradient]


def jacobian(problem: Problem) -> Jacobian:
    """∂κ_ce/∂x for each result and each input x; a derivative that is left out is zero.

    G is stationary in λ, so ∂G_ce/∂κ[n, m] = tⁿ λᵐ / (n! m!), and λᵐ/m! is a sum that the
    recursion has formed already. Finite-size terms are not included.
    """
    if problem.form is UNIFORM_INVERSE:  # It is no single stationary value.
        return {n: dict(x.slopes) for n, x in solve(with_dual_inputs(problem)).items()}
    order, one = problem.order, problem.domain.one
    subsystems, split = problem.subsystems(), problem.splitter()
    rows: Jacobian = {
        n: {(subsystems[0].column, mean): subsystems[0].weighted(one, 1)}
        for n, mean in problem.given_means().items()
    }
    rows |= {n: {} for n in indices_up_to(len(problem.observed), order, lowest=2)}
    if order == 1:
        return rows
    saddle = plain_saddle(problem._replace(finite_size=0), degree=order - 1)
    for subsystem, table in zip(subsystems, saddle.tables, strict=True):
        powers = {
            m: [saddle.layers.unpack(sums[k], k) for k in range(sum(m), order + 1)]
            for m, sums in table.sums.items()
        }
        for index in problem.inputs[subsystem.column]:
            n, m = split(index)
            if not 1 < sum(index) <= order or (any(n) and not subsystem.has_observables):
                continue
            key = (subsystem.column, index)
            for derivatives in powers[m][: order - sum(index) + 1]:
                for rest, value in derivatives.items():
                    result = add_indices(n, rest)
                    term = subsystem.weighted(value * prod(map(comb, result, n)), sum(index))
                    rows[result][key] = rows[result].get(key, 0) + term
    return rows


def with_dual_inputs(problem: Problem) -> Problem:
    """The rational `problem`, in numbers that carry their derivatives by each of its inputs."""
    inputs = {
        column: {index: Dual.variable(value, (column, index)) for index, value in values.items()}
        for column, values in problem.inputs.items()
    }
    return problem._replace(inputs=inputs).convert(DUALS)


def sensitivities(problem: Problem, gradients: Jacobian) -> dict[Index, Number]:
    """Σ |x ∂κ/∂x| over the inputs x. Divided by |κ|, it is the condition number of κ."""
    return {
        n: sum(
            (abs(problem.inputs[column][index] * slope) for (column, index), slope in row.items()),
            problem.domain.zero,
        )
        for n, row in gradients.items()
    }
