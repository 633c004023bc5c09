"""The exact derivatives of the corrected cumulants with respect to the inputs."""

from math import comb, prod

from samexact.core.problem import InputKey, Problem
from samexact.core.saddle import plain_saddle
from samexact.indices import Index, add_indices, indices_up_to, unit_index
from samexact.numbers import Number

Gradient = dict[InputKey, Number]
Jacobian = dict[Index, Gradient]


def jacobian(problem: Problem) -> Jacobian:
    """∂κ_ce/∂x for each result and each input x; a derivative that is left out is zero.

    G is stationary in λ, so ∂G_ce/∂κ[n, m] = tⁿ λᵐ / (n! m!), and λᵐ/m! is a sum that the
    recursion has formed already. Finite-size terms are not included.
    """
    order, size = problem.order, len(problem.observed)
    subsystems, split = problem.subsystems(), problem.splitter()
    rows: Jacobian = {}
    for n in problem.means():
        mean = unit_index(len(problem.names), problem.observed[n.index(1)])
        rows[n] = {(subsystems[0].column, mean): subsystems[0].weight}
    rows |= {n: {} for n in indices_up_to(size, order, lowest=2)}
    if order == 1:
        return rows
    saddle = plain_saddle(problem, degree=order - 1)
    for subsystem, table in zip(subsystems, saddle.tables, strict=True):
        powers = {
            m: [saddle.layers.unpack(sums[k], k) for k in range(sum(m), order + 1)]
            for m, sums in table.sums.items()
        }
        for index in problem.inputs[subsystem.column]:
            n, m = split(index)
            if not 1 < sum(index) <= order or sum(n) >= len(subsystem.terms[m]):
                continue
            key = (subsystem.column, index)
            for derivatives in powers[m][: order - sum(index) + 1]:
                for rest, value in derivatives.items():
                    result = add_indices(n, rest)
                    term = value * prod(map(comb, result, n)) * subsystem.weight
                    rows[result][key] = rows[result].get(key, 0) + term
    return rows


def sensitivities(problem: Problem, gradients: Jacobian) -> dict[Index, Number]:
    """Σ |x ∂κ/∂x| over the inputs x. Divided by |κ|, it is the condition number of κ."""
    return {
        n: sum(
            (abs(problem.inputs[column][index] * slope) for (column, index), slope in row.items()),
            problem.unit * 0,
        )
        for n, row in gradients.items()
    }
