"""The method `series`: the correction by power series, without partitions.

It reads the raw inputs itself, and shares neither set-up nor arithmetic with the other methods.
So its agreement with them is evidence.
"""

from collections.abc import Sequence
from functools import reduce
from math import factorial, perm, prod
from operator import add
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
    """The corrected cumulants, with the means that were given and the finite-size terms."""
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
    """G_ce, by Newton's iteration on ∂G/∂λ = Q. Each step doubles the right degrees of λ."""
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
    _, pivots = solve_linear(hessian(order), [peak] * charges, domain, problem.singular)
    highest = 2 * problem.finite_size
    return peak + _width_terms(pivots, [derivative((k,), order) for k in range(3, highest + 1)])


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
    """The derivative with respect to λ, without the terms above `degree`."""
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


def _width_terms(pivots: Sequence[Series], higher: Sequence[Series]) -> Series:
    """Find what the width of the peak adds to G_ce, from the pivots of the matrix H₂.

    With one charge the only pivot is H₂ itself, and `higher` holds H₃ to H_2K.

    The constraint is the integral of exp G over λ through the saddle. Let y be the distance from
    the saddle, and H_k = ∂ᵏG/∂λᵏ there. Choose a new variable w in which G is exactly a parabola:

        G − G(saddle) = H₂ w²/2,    w² = y² φ(y),    φ = 1 + Σ 2 H_k yᵏ⁻² / (k! H₂).

    What is left to integrate against the Gaussian is dy/dw. By Lagrange's inversion, its
    coefficient of w²ʲ is that of y²ʲ in φ^(−j − ½). The mean of w²ʲ is (2j − 1)!! (−1/H₂)ʲ.
    """
    gaussian = reduce(add, (pivot.log() for pivot in pivots)).scaled(-1, 2)
    if not higher:
        return gaussian
    inverse = pivots[0].reciprocal()
    phi = [inverse * pivots[0]]
    phi += [(h * inverse).scaled(2, factorial(k)) for k, h in enumerate(higher, start=3)]
    moment, corrections = phi[0], []
    for j in range(1, len(higher) // 2 + 1):
        moment = -moment * inverse
        corrections.append((moment * _lagrange(phi, j)).scaled(prod(range(1, 2 * j, 2))))
    return gaussian + _log_to_same_order(corrections)


def _lagrange(phi: Sequence[Series], j: int) -> Series:
    """The coefficient of y²ʲ in P = φ^(−j − ½), from φP′ = −(j + ½) φ′P."""
    power = [phi[0]]
    for n in range(1, 2 * j + 1):
        terms = (
            (phi[k] * power[n - k]).scaled((1 - 2 * j) * k - 2 * n, 2 * n) for k in range(1, n + 1)
        )
        power.append(reduce(add, terms))
    return power[-1]


def _log_to_same_order(corrections: Sequence[Series]) -> Series:
    """ln(1 + x) = x − x²/2 + …, where x = a₁ + a₂ + … and a_j is of order V⁻ʲ."""
    power, terms = list(corrections), []  # For xᵏ, the list starts at order V⁻ᵏ.
    for k in range(1, len(corrections) + 1):
        terms += [part.scaled((-1) ** (k + 1), k) for part in power]
        power = [
            reduce(add, (power[i] * corrections[n - i] for i in range(n + 1)))
            for n in range(len(power) - 1)
        ]
    return reduce(add, terms)
