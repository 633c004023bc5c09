"""The method `series`: the correction by power series, without partitions.

It reads the raw inputs itself, and shares neither set-up nor arithmetic with the other methods.
So its agreement with them is evidence.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import combinations_with_replacement
from math import factorial, perm, prod
from operator import add, sub
from typing import NamedTuple

from samexact.core.forms import GENERAL, SPLIT, SPLIT_INVERSE, UNIFORM
from samexact.core.methods.truncated import Series, solve_linear
from samexact.core.problem import Problem
from samexact.indices import Index, add_indices, index_factorial, indices_up_to, unit_index
from samexact.numbers import Number
from samexact.numbers.conversion import from_flint, to_flint
from samexact.numbers.rationals import RATIONALS

# A polynomial in λ, by exponents, whose coefficients are series in t.
Polynomial = dict[Index, Series]


class _Side(NamedTuple):
    """The cumulants of one part of the system. Inside, the charges take t + λ and not λ."""

    cumulants: dict[Index, Number]
    is_inside: bool


def solve(problem: Problem) -> dict[Index, Number]:
    """Find the corrected cumulants, with the means that were given and the finite-size terms."""
    sides, size = _read_sides(problem), len(problem.observed)
    results = {
        unit_index(size, position): sides[0].cumulants[mean]
        for position, place in enumerate(problem.observed)
        if (mean := unit_index(len(problem.names), place)) in sides[0].cumulants
    }
    if problem.input_order == 1:
        return results
    if len(problem.names) == 1 and problem.domain is RATIONALS and not problem.finite_size:
        variances = [side.cumulants[2,] for side in sides]
        if all(variances) and sum(variances):
            return results | _by_reversion(sides, problem.order)
    grades, zero = _by_newton(problem, sides).grades, problem.domain.zero
    # The means are no part of G here, so its first grade holds their finite-size terms alone.
    return {
        n: results.get(n, zero) + grades[sum(n)].get(n, zero) * index_factorial(n)
        for n in indices_up_to(size, problem.order)
        if sum(n) > 1 or n in results
    }


def _read_sides(problem: Problem) -> list[_Side]:
    form, inputs = problem.form, problem.inputs
    if form is GENERAL:
        return [_Side(dict(inputs["kappa"]), False)]
    if form is UNIFORM:
        whole = {n: chi * problem.volume for n, chi in inputs["chi"].items()}
        inside = {n: value * problem.alpha for n, value in whole.items()}
        outside = {n: value - inside[n] for n, value in whole.items()}
    elif form is SPLIT:
        inside, outside = dict(inputs["in"]), dict(inputs["out"])
    else:
        assert form is SPLIT_INVERSE
        inside = dict(inputs["ce"])
        outside = {n: value * (-1) ** (sum(n) + 1) for n, value in inputs["out"].items()}
    charges = {n: x for n, x in outside.items() if sum(n) == sum(n[p] for p in problem.conserved)}
    return [_Side(inside, True), _Side(charges, False)]


def _by_reversion(sides: Sequence[_Side], order: int) -> dict[Index, Number]:
    """Invert ⟨B⟩(t) to f′ on each side (eq:maximum2), combine as in eq:coreEq, invert again."""
    import flint

    from samexact.numbers.balls import flint_settings

    def slope(side: _Side, sign: int) -> Number:
        """f′ as a function of the change in B_in, which changes this side by `sign` times it."""
        mean = [sign * side.cumulants[n + 1,] / factorial(n) for n in range(1, order)]
        return flint.fmpq_series([0, *map(to_flint, mean)], prec=order).reversion()

    inside, outside = sides
    with flint_settings(terms=order):
        mean = (slope(inside, 1) - slope(outside, -1)).reversion()
    return {(n + 1,): from_flint(mean[n]) * factorial(n) for n in range(1, order)}


def _by_newton(problem: Problem, sides: Sequence[_Side]) -> Series:
    """Find G_ce by Newton's iteration on ∂G/∂λ = Q. Each step doubles the right degrees of λ."""
    order, charges, domain = problem.order, len(problem.conserved), problem.domain
    polynomials = [_taylor_coefficients(problem, side) for side in sides]
    units = [unit_index(charges, charge) for charge in range(charges)]
    saddle, right_to = [Series([{}, {}])] * charges, 0

    def derivative(by: Index, degree: int) -> Series:
        total = Series([]).to_degree(degree)
        for side, polynomial in zip(sides, polynomials, strict=True):
            point = _plus_t(saddle, problem) if side.is_inside else saddle
            total = total + _horner(_differentiate(polynomial, by, degree), point, degree)
        return total

    def hessian(degree: int) -> list[list[Series]]:
        return [[derivative(add_indices(a, b), degree) for b in units] for a in units]

    # G is stationary in λ, which doubles the degree once more. The width of its peak is not.
    enough = order if problem.finite_size else order // 2
    while right_to < enough:
        right_to = min(2 * right_to + 1, enough)
        gradient = [derivative(a, right_to) for a in units]
        step, _ = solve_linear(hessian(right_to), gradient, domain, problem.singular)
        saddle = [x.to_degree(right_to) - dx for x, dx in zip(saddle, step, strict=True)]
    peak = derivative((0,) * charges, order)
    if not problem.finite_size:
        return peak
    higher = {
        m: derivative(m, order).scaled(1, index_factorial(m))
        for m in indices_up_to(charges, 2 * problem.finite_size, lowest=3)
    }
    return peak + _width_terms(problem, hessian(order), higher)


def _taylor_coefficients(problem: Problem, side: _Side) -> Polynomial:
    polynomial: Polynomial = {}
    conserved, observed = problem.conserved, problem.observed
    for index, value in side.cumulants.items():
        m = tuple(index[place] for place in conserved)
        n = tuple(0 if place in conserved else index[place] for place in observed)
        if sum(index) > 1 and sum(n) <= problem.order:
            grades = polynomial.setdefault(m, Series([])).grades
            grades += [{} for _ in range(sum(n) + 1 - len(grades))]
            grades[sum(n)][n] = value / index_factorial(index)
    return polynomial


def _plus_t(saddle: Sequence[Series], problem: Problem) -> list[Series]:
    size = len(problem.observed)
    return [
        x + Series([{}, {unit_index(size, place): problem.domain.one}]).to_degree(x.degree)
        for x, place in zip(saddle, problem.conserved, strict=True)
    ]


def _differentiate(polynomial: Polynomial, by: Index, degree: int) -> Polynomial:
    """Differentiate with respect to λ, and drop the terms above `degree`."""
    result = {}
    for m, series in polynomial.items():
        lowered = tuple(power - times for power, times in zip(m, by, strict=True))
        if min(lowered) >= 0 and sum(lowered) <= degree:
            factor, kept = prod(map(perm, m, by)), series.grades[: degree - sum(lowered) + 1]
            result[lowered] = Series([{n: x * factor for n, x in grade.items()} for grade in kept])
    return result


def _horner(polynomial: Polynomial, point: Sequence[Series], degree: int) -> Series:
    """Evaluate at `point`. λᵏ starts at degree k, so its coefficient is needed to `degree − k`."""
    if not point:
        return polynomial.get((), Series([])).to_degree(degree)
    by_power: dict[int, Polynomial] = {}
    for m, series in polynomial.items():
        by_power.setdefault(m[0], {})[m[1:]] = series
    total = Series([])
    for power in range(max(by_power, default=0), -1, -1):
        inner = _horner(by_power.get(power, {}), point[1:], degree - power)
        total = total.times(point[0], degree - power) + inner
    return total


def _width_terms(problem: Problem, hessian: list[list[Series]], higher: Polynomial) -> Series:
    """Find the finite-size terms: what the width of the peak adds to G_ce.

    `hessian` is H₂, and `higher` holds the terms of G from the third power of y, the distance from
    the saddle. Their exponential is expanded, and its mean is taken over the Gaussian of H₂.
    """
    size, zero = len(hessian), Series([]).to_degree(problem.order)
    one = Series([{(0,) * len(problem.observed): problem.domain.one}]).to_degree(problem.order)
    units = [[one if a == b else zero for b in range(size)] for a in range(size if higher else 1)]
    solved = [solve_linear(hessian, unit, problem.domain, problem.singular) for unit in units]
    gaussian = reduce(add, (pivot.log() for pivot in solved[0][1])).scaled(-1, 2)
    if not higher:
        return gaussian
    # A term of degree k + 2 is of order V^(−k/2), and E′ = S′E gives E = exp S order by order.
    slopes = {m: series.scaled(sum(m) - 2) for m, series in higher.items()}
    exponential: list[Polynomial] = [{(0,) * size: one}]
    for n in range(1, 2 * problem.finite_size - 1):
        products = _collected(
            (add_indices(m, p), slope * series)
            for m, slope in slopes.items()
            if sum(m) - 2 <= n
            for p, series in exponential[n + 2 - sum(m)].items()
        )
        exponential.append({m: series.scaled(1, n) for m, series in products.items()})
    inverse = [column for column, _ in solved]
    return gaussian + _log_to_same_order([_gaussian_mean(x, inverse) for x in exponential[2::2]])


def _gaussian_mean(polynomial: Polynomial, inverse: Sequence[Sequence[Series]]) -> Series:
    """Apply exp(−½ ∂·H₂⁻¹·∂) to an even polynomial, and take the value at y = 0."""
    size = len(inverse)
    pairs = {
        add_indices(unit_index(size, a), unit_index(size, b)): inverse[a][b].scaled(
            -1, 1 + (a == b)
        )
        for a, b in combinations_with_replacement(range(size), 2)
    }
    total: Polynomial = {}
    for half in range(max(map(sum, polynomial)) // 2, 0, -1):  # Horner's rule, in the operator.
        own = [(m, series) for m, series in polynomial.items() if sum(m) == 2 * half]
        total = _collected(
            (tuple(map(sub, m, by)), (entry * series).scaled(factor, half))
            for m, series in _collected([*total.items(), *own]).items()
            for by, entry in pairs.items()
            if (factor := prod(map(perm, m, by)))
        )
    return total[(0,) * size]


def _collected(terms: Iterable[tuple[Index, Series]]) -> Polynomial:
    polynomial: Polynomial = {}
    for m, series in terms:
        polynomial[m] = polynomial[m] + series if m in polynomial else series
    return polynomial


def _log_to_same_order(corrections: Sequence[Series]) -> Series:
    """Sum ln(1 + x) = x − x²/2 + …, where x = a₁ + a₂ + … and a_j is of order V⁻ʲ."""
    power, terms = list(corrections), []  # For xᵏ, the list starts at order V⁻ᵏ.
    for k in range(1, len(corrections) + 1):
        terms += [part.scaled((-1) ** (k + 1), k) for part in power]
        power = [
            reduce(add, (power[i] * corrections[n - i] for i in range(n + 1)))
            for n in range(len(power) - 1)
        ]
    return reduce(add, terms)
