"""The correction by power series, without partitions.

It shares no arithmetic with the other two methods, so that agreement with them is evidence.
"""

from collections.abc import Sequence
from math import factorial, perm, prod

from samexact.core.methods.truncated import Series
from samexact.core.problem import Problem, Subsystem
from samexact.indices import Index, add_indices, index_factorial, indices_up_to, unit_index
from samexact.numbers import Number, Rational
from samexact.numbers.conversion import from_flint, to_flint

# A polynomial in λ, by exponents, whose coefficients are series in t.
Polynomial = dict[Index, Series]


def solve(problem: Problem) -> dict[Index, Number]:
    """The corrected cumulants from order 2."""
    subsystems = problem.subsystems()
    if len(problem.names) == 1 and type(problem.unit) is Rational:
        variances = [subsystem.cumulant((0,), (2,)) for subsystem in subsystems]
        if all(variances) and sum(variances):
            return _by_reversion(subsystems, problem.order)
    return _by_newton(problem, subsystems)


def _by_reversion(subsystems: Sequence[Subsystem], order: int) -> dict[Index, Number]:
    """Invert ⟨B⟩(t) to f′ on each side (eq:maximum2), combine as in eq:coreEq, invert again."""
    import flint

    from samexact.numbers.balls import flint_settings

    def slope(subsystem: Subsystem, sign: int) -> Number:
        """f′ as a function of the change in B_in, which changes this side by `sign` times it."""
        mean = [sign * subsystem.cumulant((0,), (n + 1,)) / factorial(n) for n in range(1, order)]
        return flint.fmpq_series([0, *map(to_flint, mean)], prec=order).reversion()

    inside, outside = subsystems
    with flint_settings(terms=order):
        mean = (slope(inside, 1) - slope(outside, -1)).reversion()
    return {(n + 1,): from_flint(mean[n]) * factorial(n) for n in range(1, order)}


def _by_newton(problem: Problem, subsystems: Sequence[Subsystem]) -> dict[Index, Number]:
    """Newton's iteration on ∂G/∂λ = Q. Each step doubles the degree to which λ is right."""
    order, charges = problem.order, len(problem.conserved)
    polynomials = [_taylor_coefficients(subsystem) for subsystem in subsystems]
    units = [unit_index(charges, charge) for charge in range(charges)]

    def derivative(by: Index, saddle: Sequence[Series], degree: int) -> Series:
        total = Series([]).to_degree(degree)
        for subsystem, polynomial in zip(subsystems, polynomials, strict=True):
            point = _plus_t(saddle, problem) if subsystem.shift else saddle
            total += _horner(_differentiate(polynomial, by, degree), point, degree)
        return total

    saddle, right_to = [Series([{}, {}])] * charges, 0
    while right_to < order // 2:  # Stationarity doubles the degree once more, for G.
        right_to = min(2 * right_to + 1, order // 2)
        gradient = [derivative(a, saddle, right_to) for a in units]
        hessian = [[derivative(add_indices(a, b), saddle, right_to) for b in units] for a in units]
        step = _eliminate(hessian, gradient, problem)
        saddle = [x.to_degree(right_to) - dx for x, dx in zip(saddle, step, strict=True)]
    grades = derivative((0,) * charges, saddle, order).grades
    return {
        n: grades[sum(n)].get(n, problem.unit * 0) * index_factorial(n)
        for n in indices_up_to(len(problem.observed), order, lowest=2)
    }


def _taylor_coefficients(subsystem: Subsystem) -> Polynomial:
    return {
        m: Series([{n: x / index_factorial(n + m) for n, x in grade.items()} for grade in grades])
        for m, grades in subsystem.terms.items()
    }


def _plus_t(saddle: Sequence[Series], problem: Problem) -> list[Series]:
    size = len(problem.observed)
    return [
        x + Series([{}, {unit_index(size, place): problem.unit}]).to_degree(x.degree)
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
    """The value at `point`. λ has no constant term, so its k-th power needs k degrees fewer."""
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


def _eliminate(matrix: list[list[Series]], right: list[Series], problem: Problem) -> list[Series]:
    """Solve a linear system of series by Gauss–Jordan elimination."""
    rows = [[*row, value] for row, value in zip(matrix, right, strict=True)]
    for column in range(len(rows)):
        pivot = next((r for r in range(column, len(rows)) if rows[r][column].is_invertible()), None)
        if pivot is None:
            raise problem.singular()
        rows[column], rows[pivot] = rows[pivot], rows[column]
        scale = rows[column][column].reciprocal()
        lead = [entry * scale for entry in rows[column]]
        rows = [
            lead
            if place == column
            else [x - row[column] * y for x, y in zip(row, lead, strict=True)]
            for place, row in enumerate(rows)
        ]
    return [row[-1] for row in rows]
