"""The default method: G_ce(t) = G(t, λ(t)) − λ(t)·Q, from sums over colored partitions."""

from collections.abc import Sequence
from typing import NamedTuple

from gmpy2 import lcm, mpz

from samexact.indices import Index
from samexact.methods.linear import Matrix, adjugate, determinant
from samexact.methods.problem import Problem, Subsystem
from samexact.methods.saddle import Saddle, linear_map, plain_saddle
from samexact.numbers import Number, Rational
from samexact.partitions.layers import Layer, layers_for


def solve(problem: Problem) -> dict[Index, Number]:
    """The corrected cumulants from order 2."""
    return _solve_in_integers(problem) if type(problem.unit) is Rational else solve_plain(problem)


def solve_plain(problem: Problem, inverse_covariance: Matrix | None = None) -> dict[Index, Number]:
    """The recursion in the problem's own arithmetic, with nothing rescaled."""
    return _cumulants(problem, plain_saddle(problem, _enough_degree(problem), inverse_covariance))


def _enough_degree(problem: Problem) -> int:
    """G is stationary in λ, so an error of degree k + 1 in λ is one of degree 2k + 2 in G."""
    return problem.order // 2


def _cumulants(problem: Problem, saddle: Saddle) -> dict[Index, Number]:
    cumulants: dict[Index, Number] = {}
    for order in range(2, problem.order + 1):
        layer = saddle.derivative((0,) * len(problem.conserved), order)
        cumulants |= saddle.layers.unpack(layer, order)
    return cumulants


class Denominators(NamedTuple):
    """Every input of order k is an integer once multiplied by `common` · `per_order`^(k − 2)."""

    common: mpz
    per_order: mpz


def find_denominators(subsystems: Sequence[Subsystem]) -> Denominators:
    by_order: dict[int, set[mpz]] = {}
    for subsystem in subsystems:
        for (n, m), value in subsystem.terms.items():
            by_order.setdefault(sum(n + m), set()).add(value.denominator)
    common, per_order = lcm(*by_order.pop(2)), mpz(1)
    for order, denominators in sorted(by_order.items()):
        per_order *= Rational(common * per_order ** (order - 2), lcm(*denominators)).denominator
    return Denominators(common, per_order)


def _solve_in_integers(problem: Problem) -> dict[Index, Number]:
    """The same recursion, in units that make every number an integer: no gcd until the end.

    Rescaling G and its variables clears the denominators of the input. After that, layer k of λ
    has the denominator D^(2k − 1), where D is the determinant of the covariance. Measuring t in
    units of D² and λ in units of D clears that too.
    """
    subsystems = problem.subsystems()
    common, per_order = find_denominators(subsystems)
    covariance = [[(entry * common).numerator for entry in row] for row in problem.covariance()]
    divisor = int(determinant(covariance))
    if not divisor:
        raise problem.singular()
    orders = range(problem.order + 2 * problem.finite_size + 1)
    by_order = [common * per_order ** max(order - 2, 0) for order in orders]
    by_power = [divisor**power for power in orders]
    scaled = [
        subsystem._replace(
            shift=subsystem.shift * divisor,
            terms={
                (n, m): (value * by_order[sum(n + m)]).numerator * by_power[sum(m)]
                for (n, m), value in subsystem.terms.items()
            },
        )
        for subsystem in subsystems
    ]
    layers = layers_for(len(problem.observed), mpz(1))
    times_adjugate = linear_map(adjugate(covariance, mpz(1)), layers)

    def undo_covariance(known: Sequence[Layer]) -> list[Layer]:
        return times_adjugate([layer // divisor**3 for layer in known])

    saddle = Saddle(problem, scaled, layers, undo_covariance, _enough_degree(problem), divisor**2)
    return {
        n: Rational(value, by_order[sum(n)] * by_power[sum(n)] ** 2)
        for n, value in _cumulants(problem, saddle).items()
    }
