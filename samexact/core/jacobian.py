"""The exact derivatives of the results with respect to the inputs."""

from math import comb, prod

from samexact.core.forms import SPLIT, UNIFORM, UNIFORM_INVERSE
from samexact.core.methods import solve
from samexact.core.methods.bell_sums import integer_saddle
from samexact.core.problem import ALPHA, VOLUME, InputKey, Problem
from samexact.core.saddle import Saddle, plain_saddle
from samexact.cumulants import Values
from samexact.indices import Index, add_indices, indices_up_to
from samexact.numbers import Number, Rational
from samexact.numbers.duals import DUALS, Dual

Gradient = dict[InputKey, Number]
Jacobian = dict[Index, Gradient]


def jacobian(problem: Problem) -> Jacobian:
    """Find ∂κ_ce/∂x for each result and each input x; a derivative that is left out is zero.

    G is stationary in λ, so ∂G_ce/∂κ[n, m] = tⁿ λᵐ / (n! m!), and λᵐ/m! is a sum that the
    recursion has formed already. Finite-size terms are not included.
    """
    if problem.form is UNIFORM_INVERSE:  # It is no single stationary value.
        rows = uniform_jacobian(problem, solve(problem))
        return {n: {key: x for key, x in row.items() if key[0] == "ce"} for n, row in rows.items()}
    saddle = None
    if problem.order > 1:
        saddle = plain_saddle(problem._replace(finite_size=0), degree=problem.order - 1)
    return _slopes_at(saddle, problem)


def condition_numbers(problem: Problem) -> dict[Index, Rational | None]:
    """Find Σ |x ∂κ/∂x| / |κ| for a rational problem that is no uniform inverse. None marks κ = 0.

    κ is homogeneous in the inputs, so it is Σ x ∂κ/∂x. In the units of `integer_saddle` those
    terms share their denominator, which cancels, so a result takes one gcd and not one for each.
    """
    found = {n: Rational(1) if mean else None for n, mean in problem.means().items()}
    if problem.order == 1:
        return found
    saddle, scales, divisor = integer_saddle(problem, degree=problem.order - 1)
    split = problem.splitter()
    scaled = {  # t is measured in units of the divisor squared, and λ in units of the divisor.
        (column, index): x * scales[sum(index)] * divisor ** (2 * sum(n) + sum(m))
        for column, values in problem.inputs.items()
        for index, x in values.items()
        for n, m in [split(index)]
    }
    for n, row in _slopes_at(saddle, problem).items():
        if n not in found:
            terms = [scaled[key] * slope for key, slope in row.items()]
            found[n] = sum(map(abs, terms)) / abs(total) if (total := sum(terms)) else None
    return found


def _slopes_at(saddle: Saddle | None, problem: Problem) -> Jacobian:
    """Read the derivatives off the sums of a saddle of full degree. The means need no saddle."""
    order, one = problem.order, problem.domain.one
    subsystems, split = problem.subsystems(), problem.splitter()
    rows = {
        n: {(subsystems[0].column, mean): subsystems[0].weighted(one, 1)}
        for n, mean in problem.given_means().items()
    }
    rows |= {n: {} for n in indices_up_to(len(problem.observed), order, lowest=2)}
    if saddle is None:
        return rows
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


def uniform_jacobian(problem: Problem, results: Values) -> Jacobian:
    """Find the `jacobian` of a uniform problem or its inverse, by α and V too."""
    if problem.form is UNIFORM:
        return _of_uniform(problem)
    if needs_duals(problem):
        return jacobian_by_duals(problem)
    return _of_inverse(problem, results)


def needs_duals(problem: Problem) -> bool:
    """Tell whether the forward derivatives have no inverse: at α = ½ the odd χ leave no trace."""
    return problem.form is UNIFORM_INVERSE and problem.order > 2 and 2 * problem.alpha == 1


def jacobian_by_duals(problem: Problem) -> Jacobian:
    """Carry every derivative through the recursion. It is slow, but takes any rational problem."""
    inputs = {
        column: {index: Dual.variable(value, (column, index)) for index, value in values.items()}
        for column, values in problem.inputs.items()
    }
    alpha, volume = Dual.variable(problem.alpha, ALPHA), Dual.variable(problem.volume, VOLUME)
    found = solve(problem._replace(inputs=inputs, alpha=alpha, volume=volume).convert(DUALS))
    return {index: dict(value.slopes) for index, value in found.items()}


def as_split(problem: Problem) -> Problem:
    """Turn a uniform problem into one with the columns in = αVχ and out = (1 − α)Vχ."""
    shares = {"in": problem.alpha * problem.volume, "out": (1 - problem.alpha) * problem.volume}
    chi = problem.inputs["chi"]
    sides = {side: {n: x * share for n, x in chi.items()} for side, share in shares.items()}
    return problem._replace(form=SPLIT, inputs=sides)


def _of_uniform(problem: Problem) -> Jacobian:
    """Apply the chain rule through in = αVχ and out = (1 − α)Vχ."""
    chi, alpha, volume = problem.inputs["chi"], problem.alpha, problem.volume
    shares, signs = {"in": alpha, "out": 1 - alpha}, {"in": 1, "out": -1}
    rows: Jacobian = {}
    for result, by_side in jacobian(as_split(problem)).items():
        row = rows[result] = {ALPHA: Rational(0), VOLUME: Rational(0)}
        for (side, n), slope in by_side.items():
            row["chi", n] = row.get(("chi", n), 0) + slope * shares[side] * volume
            row[ALPHA] += slope * signs[side] * volume * chi[n]
            row[VOLUME] += slope * shares[side] * chi[n]
    return rows


def _of_inverse(problem: Problem, chi: Values) -> Jacobian:
    """Invert the forward derivatives: dκ = J dχ + a dα + v dV gives dχ = J⁻¹(dκ − a dα − v dV).

    J is triangular: beside its own χ, a cumulant holds only those of lower order, and those of
    its order with fewer observables.
    """
    forward = _of_uniform(problem._replace(form=UNIFORM, inputs={"chi": chi}))
    split = problem.splitter()
    rows: Jacobian = {}
    for n in sorted(chi, key=lambda n: (sum(n), sum(split(n)[0]))):
        slopes = forward[n]
        row = {("ce", n): Rational(1), ALPHA: -slopes.pop(ALPHA), VOLUME: -slopes.pop(VOLUME)}
        diagonal = slopes.pop(("chi", n))
        for (_, m), slope in slopes.items():
            if slope:
                for key, x in rows[m].items():
                    row[key] = row.get(key, 0) - slope * x
        rows[n] = {key: x / diagonal for key, x in row.items()}
    return {n: rows[n] for n in chi}
