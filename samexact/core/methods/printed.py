"""The route as printed: f⁽ⁿ⁾ (App. B), g⁽ⁿ'ᵐ⁾ (App. C), then eq:kappancerec or eq:syst1 and 2."""

from samexact.algebra.bell import BellTable, bell_table, dot
from samexact.algebra.layers import layers_for
from samexact.algebra.matrices import Singular, inverse, nonzero_determinant
from samexact.core.problem import Problem
from samexact.core.saddle import linear_map
from samexact.cumulants import Values
from samexact.errors import SingularError
from samexact.indices import Index, add_indices, indices_of_order, indices_up_to
from samexact.numbers import Number
from samexact.numbers.domain import Domain


def solve(problem: Problem) -> dict[Index, Number]:
    """The corrected cumulants from order 2."""
    order, domain = problem.order, problem.domain
    nonzero_determinant(problem.covariance(), domain, problem.singular)  # No method can help then.
    first, *others = map(problem.coefficients, problem.subsystems())
    split, size = problem.splitter(), len(problem.names)
    cumulants = {
        index: first[m][sum(n)][n]
        for index in indices_up_to(size, order, 2)
        for n, m in [split(index)]
    }
    where = "inside" if others else "of the input"
    g = exponent_derivatives(cumulants, order, domain, where)
    if not others:
        # The totals stay at their means, so only derivatives along the observables remain.
        total = {n: value for index, value in g.items() for n, m in [split(index)] if not any(m)}
    else:
        charges, none = len(problem.conserved), (0,) * size
        outside = {m: others[0][m][0][none] for m in indices_up_to(charges, order, 2)}
        f = exponent_derivatives(outside, order, domain, "outside")
        # eq:coreEq and eq:tB: the outside holds B − B_in, so each derivative of f_out flips sign.
        total = {
            index: value if any(n) else value + f[m] * (-1) ** sum(m)
            for index, value in g.items()
            for n, m in [split(index)]
        }
    return _conjugate(total, order, domain, _singular("the matrix of eq:syst1 and eq:syst2"))


def exponent_derivatives(
    cumulants: Values, order: int, domain: Domain, where: str
) -> dict[Index, Number]:
    """f⁽ⁿ⁾ for one quantity and g⁽ⁿ'ᵐ⁾ for several, from order 2, where P ∝ exp(−f)."""
    if len(next(iter(cumulants))) > 1:
        return _conjugate(cumulants, order, domain, _singular(f"the covariance matrix {where}"))
    variance = cumulants[2,]
    f = inverse([[variance]], domain, _singular(f"the variance {where}"))[0]
    bell = bell_table(
        [[cumulants[n,] for n in range(2, order + 1)]], order - 1, domain.zero, domain.one
    ).sums
    for n in range(2, order):  # App. B; f[k − 1] is f⁽ᵏ⁺¹⁾.
        f.append(-dot(f, [bell[k,][n] for k in range(1, n)], domain.zero) / variance**n)
    return {(n,): value for n, value in enumerate(f, start=2)}


def _conjugate(
    known: Values, order: int, domain: Domain, singular: Singular
) -> dict[Index, Number]:
    """The derivatives of the function whose gradient is the inverse of the known one's.

    From κ this gives g (eq:g1leq, eq:g2leq). From the derivatives of g_in + f_out it gives κ_ce
    (eq:kappancerec; eq:syst1, eq:syst2).
    """
    size = len(next(iter(known)))
    layers, units = layers_for(size, domain), indices_of_order(size, 1)
    matrix = [[known[add_indices(a, b)] for b in units] for a in units]
    solve_system = linear_map(inverse(matrix, domain, singular), layers)
    counts = list(indices_up_to(size, order - 1, lowest=2))
    factors = [[layers.constant(known[add_indices(m, a)]) for m in counts] for a in units]
    table = BellTable(size, layers.zero, layers.one)
    derivatives: dict[Index, Number] = {}
    for n in range(1, order):
        table.grow()
        several_blocks = [table.sums[m][n] for m in counts if sum(m) <= n]
        sigma = [  # eq:lin1, eq:lin2
            layers.variable(place) if n == 1 else -dot(row, several_blocks, layers.zero)
            for place, row in enumerate(factors)
        ]
        gradient = solve_system(sigma)
        table.weigh_blocks(gradient)
        for a, layer in zip(units, gradient, strict=True):
            derivatives |= {add_indices(i, a): x for i, x in layers.unpack(layer, n).items()}
    return derivatives


def _singular(what: str) -> Singular:
    return lambda: SingularError(
        f"the paper's route is singular here: it divides by {what}, which has no inverse; "
        "the default method, partitions, does not"
    )
