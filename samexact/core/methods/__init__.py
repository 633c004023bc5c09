"""The algorithms, behind one entry point."""

from collections.abc import Callable
from functools import lru_cache, partial

from samexact.core.finite_size import finite_size_terms
from samexact.core.forms import SPLIT_INVERSE, UNIFORM_INVERSE
from samexact.core.inverse import (
    charges_by_legendre,
    charges_order_by_order,
    solve_uniform_inverse,
    variance_outside,
)
from samexact.core.methods import bell_sums, listed, printed, series
from samexact.core.problem import Problem
from samexact.errors import InputError, excerpt
from samexact.indices import Index, indices_up_to
from samexact.numbers import Number

Method = Callable[[Problem], dict[Index, Number]]


def _with_means_and_finite_size(from_order_2: Method, problem: Problem) -> dict[Index, Number]:
    cumulants = problem.means()
    if problem.order > 1:
        found = from_order_2(problem)
        cumulants |= {
            n: found[n] for n in _indices_above_means(len(problem.observed), problem.order)
        }
    if problem.finite_size:
        terms = finite_size_terms(problem)
        cumulants = {n: value + terms[n] for n, value in cumulants.items()}
    return cumulants


@lru_cache(maxsize=32)
def _indices_above_means(size: int, order: int) -> list[Index]:
    return list(indices_up_to(size, order, 2))


METHODS: dict[str, Method] = {
    "partitions": partial(_with_means_and_finite_size, bell_sums.solve),
    "paper": partial(_with_means_and_finite_size, printed.solve),
    "series": series.solve,
    "listed": partial(_with_means_and_finite_size, listed.solve),
}


def find_method(name: object) -> Method:
    if not isinstance(name, str) or name not in METHODS:
        raise InputError(f"the method must be one of {', '.join(METHODS)}, not {excerpt(name)}")
    return METHODS[name]


def solve(problem: Problem, method: str = "partitions") -> dict[Index, Number]:
    """The results in the problem's domain, in the sequence of every output."""
    forward = find_method(method)
    if problem.form is UNIFORM_INVERSE:
        find_charges = charges_by_legendre if method == "partitions" else charges_order_by_order
        return solve_uniform_inverse(problem, forward, find_charges)
    if problem.form is SPLIT_INVERSE and problem.order > 1:
        _ = 1 / variance_outside(problem)  # Arrays learn of a zero by this division.
    return forward(problem)
