"""The algorithms, behind one entry point."""

from collections.abc import Callable

from samexact.core.finite_size import finite_size_terms
from samexact.core.methods import bell_sums, printed, series
from samexact.core.problem import Problem
from samexact.errors import InputError, excerpt
from samexact.indices import Index, indices_up_to
from samexact.numbers import Number

METHODS: dict[str, Callable[[Problem], dict[Index, Number]]] = {
    "partitions": bell_sums.solve,
    "paper": printed.solve,
    "series": series.solve,
}


def solve(problem: Problem, method: str = "partitions") -> dict[Index, Number]:
    """The corrected cumulants in the problem's arithmetic, in the sequence of every output."""
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"the method must be one of {', '.join(METHODS)}, not {excerpt(method)}")
    cumulants = problem.means()
    if problem.order > 1:
        found = METHODS[method](problem)
        cumulants |= {n: found[n] for n in indices_up_to(len(problem.observed), problem.order, 2)}
    if problem.finite_size:
        terms = finite_size_terms(problem)
        cumulants = {n: value + terms[n] for n, value in cumulants.items()}
    return cumulants
