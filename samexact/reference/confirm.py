"""No value enters a table unless two methods that share no arithmetic agree on it exactly."""

from collections.abc import Iterable, Mapping

from samexact.core.cost import estimate
from samexact.core.methods import solve
from samexact.core.methods.listed import partitions_to_list
from samexact.cumulants import Values
from samexact.errors import SamexactError, located
from samexact.indices import Index, index_text
from samexact.numbers import Rational
from samexact.reference.case import CORRECTIONS, Answer, Case
from samexact.reference.flags import find_flags
from samexact.reference.intermediates import DERIVATIONS, enforce_cost
from samexact.reference.scales import find_scales

_MOST_LISTED = 4000  # Order 7 for one quantity, in a few hundredths of a second.


class DisagreementError(SamexactError):
    """Two methods gave different values, so one of them has a fault."""


def answer(case: Case) -> Answer:
    """Everything that a table says about `case`.

    >>> from samexact.reference.reading import select
    >>> [entry] = select(None, ["conserved"], ["poisson-30-in-70"])
    >>> answer(entry.case.up_to(2)).results
    {(1,): mpq(30,1), (2,): mpq(21,1)}
    """
    results, methods = confirmed_results(case)
    if case.form not in CORRECTIONS:
        return Answer(results, {}, (), methods)
    scales = find_scales(case, results)
    return Answer(results, scales, find_flags(case, results, scales), methods)


def confirm_by_listing(case: Case, results: Values) -> None:
    """The low orders a third time, by the literal sum over partitions."""
    if case.form not in CORRECTIONS:
        return
    size, charges = case.observables, case.charges
    orders = range(1, case.order + 1)
    order = max(n for n in orders if partitions_to_list(size, charges, n) <= _MOST_LISTED)
    with located(case.name):
        listed = solve(case.problem()._replace(order=order), "listed")
        _require_agreement({"listed": listed, "partitions": results}, listed)


def confirmed_results(case: Case) -> tuple[Values, tuple[str, ...]]:
    """The results, and the names of the two methods."""
    found: dict[str, Values]
    with located(case.name):
        if case.form in CORRECTIONS:
            # Not `paper`: it shares the Bell recurrences with `partitions`.
            problem = case.problem()
            estimate(problem).with_method("series").with_jacobian().enforce()
            found = {method: solve(problem, method) for method in ("partitions", "series")}
        else:
            enforce_cost(case)
            found = {method: derive(case) for method, derive in DERIVATIONS[case.form].items()}
        indices = case.result_indices()
        _require_agreement(found, indices)
    first = next(iter(found.values()))
    return {index: Rational(first[index]) for index in indices}, tuple(found)


def _require_agreement(found: Mapping[str, Values], indices: Iterable[Index]) -> None:
    first, second = found.values()
    for index in indices:
        if first[index] != second[index]:
            raise DisagreementError(
                f"the methods {' and '.join(found)} disagree at index {index_text(index)}; "
                "this is a fault in samexact, please report it"
            )
