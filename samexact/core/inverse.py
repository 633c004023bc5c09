"""From the cumulants measured in a fraction α of a uniform system, back to its susceptibilities.

The cumulants of the charges alone depend on no others, so their χ come first. That gives the
outside, and then the rest is the split inverse.
"""

from collections.abc import Callable
from itertools import accumulate
from operator import mul, pos

from samexact.algebra.matrices import nonzero_determinant
from samexact.core.forms import GENERAL, SPLIT_INVERSE, UNIFORM
from samexact.core.problem import Problem
from samexact.cumulants import Values
from samexact.errors import SingularError
from samexact.indices import Index, add_indices, indices_of_order, indices_up_to, unit_index
from samexact.numbers import Number
from samexact.numbers.conversion import from_flint, to_flint
from samexact.numbers.rationals import RATIONALS

Forward = Callable[[Problem], dict[Index, Number]]

_HIGHEST_WITHOUT_FLINT = 8  # Up to this order, loading FLINT takes longer than the work.


def variance_outside(problem: Problem) -> Number:
    """Find the determinant of the charges' covariance outside, which must not be zero.

    The split inverse has no division by it, and would answer with a system whose totals are sharp.
    """
    units = [unit_index(len(problem.names), place) for place in problem.conserved]
    outside = [[problem.inputs["out"][add_indices(a, b)] for b in units] for a in units]

    def singular() -> SingularError:
        subject = "a combination of " * (len(units) > 1) + ", ".join(problem.conserved_names)
        return SingularError(
            f"the variance of {subject} outside is zero, so conservation fixes it inside whatever "
            "the cumulants there are; the inverse is singular"
        )

    return nonzero_determinant(outside, problem.domain, singular)


def solve_uniform_inverse(
    problem: Problem, forward: Forward, find_charges: Callable[[Problem, Forward], Values]
) -> dict[Index, Number]:
    """Find χ, with the means that were given. `forward` solves problems of the other forms."""
    if problem.order == 1:
        return problem.means()
    measured, split = problem.inputs["ce"], problem.splitter()
    of_charges = {n: m for n in measured for t, m in [split(n)] if sum(n) > 1 and not any(t)}
    charges_alone = problem._replace(
        inputs={"ce": {m: measured[n] for n, m in of_charges.items()}},
        names=problem.conserved_names,
        conserved=tuple(range(len(problem.conserved))),
        read_as_zero=tuple(
            ("ce", of_charges[n]) for _, n in problem.read_as_zero if n in of_charges
        ),
    )
    nonzero_determinant(problem.covariance(), problem.domain, problem.singular)
    chi = find_charges(charges_alone, forward)
    if len(problem.conserved) == len(problem.names):
        return problem.means() | {n: chi[m] for n, m in of_charges.items()}
    volume_outside, per_volume = (
        (1 - problem.alpha) * problem.volume,
        1 / (problem.alpha * problem.volume),
    )
    outside = {n: chi[m] * volume_outside for n, m in of_charges.items()}
    inside = forward(problem._replace(form=SPLIT_INVERSE, inputs={"ce": measured, "out": outside}))
    return {n: value * per_volume for n, value in inside.items()}


def charges_by_legendre(problem: Problem, forward: Forward) -> Values:
    """Find the χ of the charges from the derivatives f⁽ⁿ⁾ (App. B), in which the map is diagonal:

    f_ce⁽ⁿ⁾ = V¹⁻ⁿ (α¹⁻ⁿ + (−1)ⁿ β¹⁻ⁿ) f_χ⁽ⁿ⁾,    with β = 1 − α and n the total order.
    """
    unit, factors = problem.alpha * (1 - problem.alpha) * problem.volume, _undo_by_order(problem)
    # With cumulants in units of αβV, the factor is βⁿ⁻¹ + (−1)ⁿ αⁿ⁻¹, and 1 at second order.
    measured = {n: value / unit for n, value in problem.inputs["ce"].items()}
    f = _legendre(measured, problem, forward)
    return _legendre({n: value * factors[sum(n)] for n, value in f.items()}, problem, forward)


def charges_order_by_order(problem: Problem, forward: Forward) -> Values:
    """Find the χ of the charges one order after another.

    A χ of order n enters its own cumulant linearly, times Vαβ (βⁿ⁻¹ + (−1)ⁿ αⁿ⁻¹).
    So correct the χ of the lower orders alone, and see what is missing from the measurement.
    """
    unit, factors = problem.alpha * (1 - problem.alpha) * problem.volume, _undo_by_order(problem)
    measured, size = problem.inputs["ce"], len(problem.names)
    chi = {n: measured[n] / unit for n in indices_of_order(size, 2)}
    for order in range(3, problem.order + 1):
        unknown = dict.fromkeys(indices_of_order(size, order), problem.domain.zero)
        lower = forward(problem._replace(form=UNIFORM, inputs={"chi": chi | unknown}, order=order))
        chi |= {n: (measured[n] - lower[n]) * factors[order] / unit for n in unknown}
    return chi


def _undo_by_order(problem: Problem) -> dict[int, Number]:
    """Find 1/(βⁿ⁻¹ + (−1)ⁿ αⁿ⁻¹) for each order n. At α = ½ the odd ones do not exist."""
    domain, alpha, beta = problem.domain, problem.alpha, 1 - problem.alpha
    odd = {n: value for n, value in problem.inputs["ce"].items() if sum(n) % 2}
    odd_vanish = problem.odd_zero and all(("ce", n) in problem.read_as_zero for n in odd)
    if odd and domain.is_zero(beta - alpha) is not False:
        odd_vanish = problem.odd_zero and all(map(domain.is_zero, odd.values()))
        if not odd_vanish:
            raise SingularError(
                "at alpha = 1/2 the odd cumulants of the charges vanish whatever the "
                "susceptibilities are, so neither the odd χ nor any above them can be recovered. "
                "If the odd χ are zero, leave out the odd cumulants and give `odd_zero=True`"
            )
    return {
        n: domain.zero if odd_vanish and n % 2 else 1 / (beta ** (n - 1) - (-alpha) ** (n - 1))
        for n in range(2, problem.order + 1)
    }


def _legendre(derivatives: Values, problem: Problem, forward: Forward) -> Values:
    """Find the derivatives of the function whose gradient is the inverse of the given one's."""
    size, order, domain = len(problem.names), problem.order, problem.domain
    if size == 1 and domain.flint_name and order > _HIGHEST_WITHOUT_FLINT:
        return legendre_by_reversion(derivatives, problem)
    # It is minus the stationary value of F(λ) − λ·t (eq:maximum2): a problem of the general form.
    none = (0,) * size
    kappa = {none + m: value for m, value in derivatives.items()}
    kappa |= {unit + unit: -domain.one for unit in indices_of_order(size, 1)}
    totals = tuple(range(size, 2 * size))
    general = Problem(GENERAL, {"kappa": kappa}, problem.names * 2, totals, order, domain=domain)
    found = forward(general)
    return {n: -found[n] for n in indices_up_to(size, order, 2)}


def legendre_by_reversion(derivatives: Values, problem: Problem) -> dict[Index, Number]:
    """Find the Legendre transform of one quantity by FLINT's reversion, in rationals or balls.

    In rationals each order adds a denominator, which slows FLINT less than our integers.
    """
    import flint

    from samexact.numbers.balls import flint_settings

    order, is_exact = problem.order, problem.domain is RATIONALS
    nonzero_determinant([[derivatives[2,]]], problem.domain, problem.singular)
    factorials = list(accumulate(range(1, order), mul))
    slope = [derivatives[n,] / factor for n, factor in enumerate(factorials, start=2)]
    series: Number = flint.fmpq_series if is_exact else flint.arb_series
    there: Number
    there, back = (to_flint, from_flint) if is_exact else (pos, pos)
    with flint_settings(terms=order):
        inverse = series([0, *map(there, slope)], prec=order).reversion()
    return {(n + 1,): back(inverse[n]) * factor for n, factor in enumerate(factorials, start=1)}
