"""The method `listed`: eq:FdBmulti as it is written, one colored partition at a time.

It needs no Bell polynomial and no layer, and is plainly right. Its time grows faster than any
exponential of the order, so it stops near order 12.
"""

from math import comb, prod

from samexact.algebra.listing import colored_partitions, count_partitions
from samexact.algebra.matrices import inverse
from samexact.core.problem import Problem
from samexact.indices import Index, add_indices, indices_of_order, indices_up_to, unit_index
from samexact.numbers import Number

# By the powers of t and of λ in a derivative of G, what multiplies that derivative.
Factors = dict[tuple[Index, Index], Number]


def partitions_to_list(variables: int, charges: int, order: int) -> int:
    """How many partitions `solve` visits, or a lower bound where that is hopeless anyway."""
    sizes = range(1, min(order, 40))
    return sum(comb(k + variables - 1, k) * count_partitions(k, 1 + charges) for k in sizes)


def solve(problem: Problem) -> dict[Index, Number]:
    """The corrected cumulants from order 2.

    At the saddle, ∂G/∂λ = Q and ∂G/∂t = ∂G_ce/∂t. The n-th derivative of the first equation gives
    that of λ(t), and then the n-th derivative of the second gives cumulants of one order more.
    """
    domain, size, charges = problem.domain, len(problem.observed), len(problem.conserved)
    kappa, no_t, no_lambda = _joint_cumulants(problem), (0,) * size, (0,) * charges
    undo_covariance = inverse(problem.covariance(), domain, problem.singular)
    saddle: list[dict[Index, Number]] = [{} for _ in range(charges)]

    def derivative(factors: Factors, by_t: Index, by_lambda: Index) -> Number:
        terms = (
            kappa[add_indices(n, by_t), add_indices(m, by_lambda)] * factor
            for (n, m), factor in factors.items()
        )
        return sum(terms, domain.zero)

    results = {}
    for n in indices_up_to(size, problem.order - 1):
        factors = _sum_over_partitions(n, saddle, domain.one)
        known = [derivative(factors, no_t, charge) for charge in indices_of_order(charges, 1)]
        for color, row in enumerate(undo_covariance):
            saddle[color][n] = -sum((a * b for a, b in zip(row, known, strict=True)), domain.zero)
            factors[no_t, unit_index(charges, color)] = saddle[color][n]  # One block holds all.
        for quantity in indices_of_order(size, 1):
            results[add_indices(n, quantity)] = derivative(factors, quantity, no_lambda)
    return results


def _sum_over_partitions(n: Index, saddle: list[dict[Index, Number]], one: Number) -> Factors:
    """Each element is one derivative of ∂ⁿ. A block acts on t itself, or on the λ of its color.

    The partitions of one block need λ⁽ⁿ⁾, which is not known yet, so they are left out.
    """
    variable_of = [place for place, times in enumerate(n) for _ in range(times)]

    def as_index(elements: tuple[int, ...]) -> Index:
        return tuple(map([variable_of[element - 1] for element in elements].count, range(len(n))))

    factors: Factors = {}
    for on_t, *on_lambda in colored_partitions(sum(n), colors=1 + len(saddle)):
        if any(len(block) > 1 for block in on_t):  # t has no second derivative.
            continue
        m = tuple(map(len, on_lambda))
        if on_t or sum(m) > 1:
            blocks = ((saddle[color], x) for color, own in enumerate(on_lambda) for x in own)
            term = prod((known[as_index(block)] for known, block in blocks), start=one)
            key = as_index(sum(on_t, ())), m
            factors[key] = factors[key] + term if key in factors else term
    return factors


def _joint_cumulants(problem: Problem) -> Factors:
    """The derivatives of the whole of G(t, λ), from order 2."""
    size, charges = len(problem.observed), len(problem.conserved)
    powers = [(x[:size], x[size:]) for x in indices_up_to(size + charges, problem.order, 2)]
    kappa = dict.fromkeys(powers, problem.domain.zero)
    for subsystem in problem.subsystems():
        coefficients = problem.coefficients(subsystem)
        for n, m in powers:
            direct, through_charges = n, m
            if subsystem.observes_charges:  # There, a derivative by a charge's t is one by its λ.
                direct = tuple(0 if p in problem.conserved else k for p, k in enumerate(n))
                through_charges = add_indices(m, tuple(n[place] for place in problem.conserved))
            if subsystem.has_observables or not any(n):
                kappa[n, m] = kappa[n, m] + coefficients[through_charges][sum(direct)][direct]
    return kappa
