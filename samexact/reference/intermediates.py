"""The intermediates of the paper's route, each derived in two unrelated ways."""

from collections.abc import Callable
from math import comb, factorial

from samexact import limits
from samexact.algebra.bell import bell_table
from samexact.algebra.listing import count_partitions
from samexact.core.forms import GENERAL
from samexact.core.methods import printed, series
from samexact.core.methods.truncated import Series
from samexact.core.posing import pose
from samexact.cumulants import Values
from samexact.indices import Index, index_factorial, indices_of_order, indices_up_to
from samexact.numbers import Rational
from samexact.numbers.rationals import RATIONALS
from samexact.reference.case import Case

# Twice what the largest published case takes.
_MOST_STEPS = 2**21


def enforce_steps(case: Case) -> None:
    """Raise `LimitError` if deriving the results of `case` would take too long."""
    steps = len(case.result_indices()) * case.order**2
    limits.enforce("the number of results times the square of the order", steps, _MOST_STEPS)


def _counts_by_recurrence(case: Case) -> Values:
    return {(n, colors): count_partitions(n, colors) for n, colors in case.result_indices()}


def _counts_by_inclusion_exclusion(case: Case) -> Values:
    """Count the maps onto k labels, of which each partition into k blocks has k!."""

    def stirling(n: int, k: int) -> Rational:
        onto = sum((-1) ** j * comb(k, j) * (k - j) ** n for j in range(k + 1))
        return Rational(onto, factorial(k))

    by_blocks = {n: [stirling(n, k) for k in range(n + 1)] for n in range(1, case.order + 1)}
    return {
        (n, colors): sum(count * colors**k for k, count in enumerate(by_blocks[n]))
        for n, colors in case.result_indices()
    }


def _bell_by_recurrence(case: Case) -> Values:
    weights = [[x[j,] for j in range(1, case.order + 1)] for x in case.inputs.values()]
    sums = bell_table(weights, case.order, Rational(0), Rational(1)).sums
    return {index: sums[index[1:]][index[0]] for index in case.result_indices()}


def _bell_by_series(case: Case) -> Values:
    """B_{n,k} is the n-th derivative of xᵏ/k!, where x(t) = Σ x_j tʲ/j!."""
    orders = range(1, case.order + 1)
    x = [
        Series([{(j,): weights[j,] / factorial(j)} if j else {} for j in (0, *orders)])
        for weights in case.inputs.values()
    ]
    powers = {(0,) * len(x): Series([{(0,): Rational(1)}]).to_degree(case.order)}
    for k in indices_up_to(len(x), case.order):
        color = k.index(max(k))
        powers[k] = powers[(*k[:color], k[color] - 1, *k[color + 1 :])] * x[color]
    return {
        (n, *k): powers[k].grades[n][n,] * factorial(n) / index_factorial(k)
        for n in orders
        for k in indices_up_to(len(x), n)
    }


def _exponent_as_printed(case: Case) -> Values:
    return printed.exponent_derivatives(case.inputs["kappa"], case.order, RATIONALS, "given")


def _exponent_by_series(case: Case) -> Values:
    """Solve for −f(t) as a general problem: the stationary value of G(λ) − λ·t (eq:maximum2)."""
    size = len(case.input_index)
    none: Index = (0,) * size
    kappa = {none + m: value for m, value in case.inputs["kappa"].items()}
    kappa |= {unit + unit: Rational(-1) for unit in indices_of_order(size, 1)}
    names, conserved = case.input_index * 2, range(size, 2 * size)
    problem = pose(GENERAL, {"kappa": kappa}, names, conserved, order=case.order, missing_zero=True)
    return {index: -value for index, value in series.solve(problem).items()}


Derivations = dict[str, Callable[[Case], Values]]

_EXPONENT: Derivations = {"paper": _exponent_as_printed, "series": _exponent_by_series}

DERIVATIONS: dict[str, Derivations] = {
    "partitions": {
        "recurrence": _counts_by_recurrence,
        "inclusion-exclusion": _counts_by_inclusion_exclusion,
    },
    "bell": {"recurrence": _bell_by_recurrence, "series": _bell_by_series},
    "f": _EXPONENT,
    "g": _EXPONENT,
}
