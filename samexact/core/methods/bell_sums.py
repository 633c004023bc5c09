"""The default method, `partitions`: G_ce(t) = G(t, λ(t)) − λ(t)·Q, from colored Bell sums."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from operator import attrgetter

from gmpy2 import gcd, lcm, mpz

from samexact.algebra.layers import Layer, layers_for
from samexact.algebra.matrices import Matrix, adjugate, nonzero_determinant
from samexact.core.methods.replay import is_small, replayed
from samexact.core.problem import Coefficients, Problem
from samexact.core.saddle import Saddle, linear_map, plain_saddle
from samexact.indices import Index
from samexact.numbers import Number, Rational
from samexact.numbers.rationals import INTEGERS, RATIONALS


def solve(problem: Problem) -> dict[Index, Number]:
    """Find the cumulants from order 2. Rationals take a recording if small, and else integers."""
    if problem.domain is not RATIONALS:
        return solve_plain(problem)
    return replayed(solve_plain, problem) if is_small(problem) else solve_in_integers(problem)


def solve_plain(problem: Problem, inverse_covariance: Matrix | None = None) -> dict[Index, Number]:
    """Run the recursion in the problem's own domain, with nothing rescaled."""
    return _cumulants(problem, plain_saddle(problem, _enough_degree(problem), inverse_covariance))


def _enough_degree(problem: Problem) -> int:
    """Find the degree of λ that the results need.

    G is stationary in λ, so an error of degree k + 1 in λ is one of degree 2k + 2 in G.
    """
    return problem.order // 2


def _cumulants(problem: Problem, saddle: Saddle) -> dict[Index, Number]:
    none, orders = (0,) * len(problem.conserved), range(2, problem.order + 1)
    return saddle.layers.unpack_all((saddle.derivative(none, k) for k in orders), lowest=2)


def solve_plain_by_order(
    problem: Problem, quicker: Callable[[Number], Number] | None = None
) -> dict[Index, Number]:
    """Give each order as `solve_plain` does when it stops there, with the very same roundings.

    Those runs differ only in the degree of λ, so they share every sum without a larger block.
    The others are formed anew, in the type `quicker` if that is given.
    """
    saddle, none = plain_saddle(problem, _enough_degree(problem)), (0,) * len(problem.conserved)
    if quicker:
        for table in saddle.tables:
            table.hold_as(quicker)
    by_order = []
    for degree in range(1, _enough_degree(problem) + 1):
        orders = range(2 * degree, min(2 * degree + 1, problem.order) + 1)
        shorter = saddle.cut(degree, orders[-1]) if orders[-1] < problem.order else saddle
        by_order += [shorter.derivative(none, order) for order in orders]
    return saddle.layers.unpack_all(by_order, lowest=2)


def solve_in_integers(problem: Problem) -> dict[Index, Number]:
    """Run the same recursion in integers, so that no gcd is taken until the end."""
    saddle, scales, divisor = integer_saddle(problem, _enough_degree(problem))
    units = [scale * divisor ** (2 * order) for order, scale in enumerate(scales)]
    return {n: Rational(value, units[sum(n)]) for n, value in _cumulants(problem, saddle).items()}


def integer_saddle(problem: Problem, degree: int) -> tuple[Saddle, list[mpz], mpz]:
    """Find the saddle in units that make every number an integer, each order's scale, and D.

    Rescaling G and its variables clears the denominators of the input. After that, layer k of λ
    has the denominator D^(2k − 1), where D is that of the inverse covariance. Measuring t in
    units of D² and λ in units of D clears that too.
    """
    coefficients = list(map(problem.coefficients, problem.subsystems()))
    scales = _scales_by_order(coefficients, problem.order)
    covariance = [[(entry * scales[2]).numerator for entry in row] for row in problem.covariance()]
    numerators, divisor = _inverse_in_lowest_terms(covariance, problem)
    layers = layers_for(len(problem.observed), INTEGERS)
    times_numerators = linear_map(numerators, layers)

    def undo_covariance(known: Sequence[Layer]) -> list[Layer]:
        # In these units the inverse of the covariance has the denominator D³.
        return times_numerators([layer // divisor**3 for layer in known])

    scaled = [_in_integers(each, scales, divisor) for each in coefficients]
    return Saddle(problem, scaled, layers, undo_covariance, degree, divisor), scales, mpz(divisor)


def _inverse_in_lowest_terms(covariance: Matrix, problem: Problem) -> tuple[Matrix, int]:
    """Invert a matrix of integers, into numerators and their one denominator."""
    determinant = nonzero_determinant(covariance, INTEGERS, problem.singular)
    rows = adjugate(covariance, INTEGERS)
    common = gcd(determinant, *(entry for row in rows for entry in row))
    return [[entry // common for entry in row] for row in rows], int(determinant // common)


def _scales_by_order(coefficients: Sequence[Coefficients], highest: int) -> list[mpz]:
    """Find factors a·b^(k − 2) that turn every input of order k into an integer."""
    denominators: dict[int, set[mpz]] = defaultdict(set)
    for each in coefficients:
        for m, by_power in each.items():
            for order, values in enumerate(by_power, start=sum(m)):
                denominators[order].update(map(attrgetter("denominator"), values.values()))
    common, per_order = lcm(*denominators[2]), mpz(1)
    for order in range(3, highest + 1):
        left = Rational(common * per_order ** (order - 2), lcm(*denominators[order]))
        per_order *= left.denominator
    return [common * per_order ** max(order - 2, 0) for order in range(highest + 1)]


def _in_integers(
    coefficients: Coefficients, scales: Sequence[mpz], unit_of_lambda: int
) -> Coefficients:
    scaled = {}
    for m, by_power in coefficients.items():
        unit = mpz(unit_of_lambda) ** sum(m)
        scaled[m] = [
            {n: (value * scale).numerator * unit for n, value in values.items()}
            for values, scale in zip(by_power, scales[sum(m) :], strict=False)
        ]
    return scaled
