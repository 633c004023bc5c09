"""No value enters a table unless two methods that share no arithmetic agree on it."""

from collections.abc import Iterable, Mapping

from samexact.core.cost import estimate
from samexact.core.forms import UNIFORM_INVERSE
from samexact.core.jacobian import jacobian
from samexact.core.methods import solve
from samexact.core.methods.listed import partitions_to_list
from samexact.cumulants import Cumulants, Values
from samexact.errors import SamexactError, located
from samexact.indices import Index, index_text
from samexact.numbers import Rational
from samexact.numbers.conversion import exact_value
from samexact.numbers.rounding import decimal_exponent, rounded
from samexact.reference.case import Answer, Case
from samexact.reference.flags import find_flags, find_scales, flags_of_model, scales_of_model
from samexact.reference.forms import CORRECTIONS, INTERMEDIATES, MODELS, STATISTICS
from samexact.reference.independent.rational import (
    RATIONAL_ROUTES,
    wrong_scale,
    wrong_slope,
    wrong_value,
)
from samexact.reference.intermediates import DERIVATIONS, enforce_steps
from samexact.reference.library.corrections import corrected, posed, slopes_of_correction
from samexact.reference.schema import DECIMAL_DIGITS, MIDPOINT_DIGITS, SCALE_DIGITS

_MOST_LISTED = 4000  # Order 7 for one quantity, in a few hundredths of a second.


class DisagreementError(SamexactError):
    """Two methods gave different values, so one of them has a fault."""


def answer(case: Case) -> Answer:
    """Compute and confirm everything that a table says about `case`.

    >>> from samexact.reference.reading import open_tables
    >>> [entry] = open_tables().select(["conserved"], ["poisson-30-in-70"])
    >>> answer(entry.case.up_to(2)).results
    {(1,): mpq(30,1), (2,): mpq(21,1)}
    """
    with located(case.name):
        if case.form in INTERMEDIATES:
            return _of_intermediate(case)
        if case.form in MODELS:
            return _of_model(case)
        if case.form in STATISTICS:
            methods, results = _confirmed_results(case)
            return Answer(
                results, scales_of_model(case, results), flags_of_model(results), methods, {}
            )
        return (_with_confirmed_scales if case.format.confirms_scales else _with_plain_scales)(case)


def confirmed_results(case: Case) -> Values:
    """Compute and confirm only the results of a case that has rational ones."""
    with located(case.name):
        return _confirmed_results(case)[1]


def confirm_by_listing(case: Case, results: Values) -> None:
    """Confirm the low orders a third time, by the literal sum over partitions."""
    # Listing adds nothing to finite-size terms, and the inverse would list once for each order.
    if case.form not in CORRECTIONS or case.finite_size or case.core_form is UNIFORM_INVERSE:
        return
    size, charges = case.observables, case.charges
    orders = range(1, case.order + 1)
    order = max(n for n in orders if partitions_to_list(size, charges, n) <= _MOST_LISTED)
    with located(case.name):
        listed = solve(posed(case)._replace(order=order), "listed")
        _require_agreement({"listed": listed, "partitions": results}, listed)


def _confirmed_results(case: Case) -> tuple[tuple[str, str], Values]:
    first, results = _first_route(case)
    methods = first, RATIONAL_ROUTES[case.form].method
    _refuse(methods, wrong_value(case, results))
    return methods, results


def _first_route(case: Case) -> tuple[str, Values]:
    """Return the name of the library's method for a rational case, and its results."""
    if case.form in CORRECTIONS:
        return "partitions", _in_sequence(case, corrected(case))
    from samexact.reference.library.physics import ROUTES, exact_results

    return ROUTES[case.form].method, _in_sequence(case, exact_results(case))


def _with_plain_scales(case: Case) -> Answer:
    problem = posed(case)
    estimate(problem).with_method("series").with_jacobian().enforce()
    methods, results = _confirmed_results(case)
    scales = find_scales(case, results, jacobian(problem))
    return Answer(results, scales, find_flags(case, results, scales), methods, {})


def _with_confirmed_scales(case: Case) -> Answer:
    first, results = _first_route(case)
    if case.form in CORRECTIONS:
        slopes = slopes_of_correction(case, results)
    else:
        from samexact.reference.library.physics import slopes_of_step

        slopes = slopes_of_step(case)
    methods, scales = (first, RATIONAL_ROUTES[case.form].method), find_scales(case, results, slopes)
    if wrong := wrong_slope(case, results, slopes):
        _refuse(methods, wrong_value(case, results))
        _refuse(methods, wrong, "on a derivative ")
    _refuse(methods, wrong_scale(case, slopes, scales, SCALE_DIGITS), "on the scale ")
    return Answer(results, scales, find_flags(case, results, scales), methods, {})


def _of_model(case: Case) -> Answer:
    from samexact.reference.independent.irrational import SECOND_ROUTES, wrong_midpoint
    from samexact.reference.library.physics import ROUTES, computed

    methods = ROUTES[case.form].method, SECOND_ROUTES[case.form][0]
    results = _midpoints(case, computed(case))
    scales = scales_of_model(case, results)
    _refuse(methods, wrong_midpoint(case, results, scales, MIDPOINT_DIGITS))
    radii = {index: _radius_of(midpoint) for index, midpoint in results.items()}
    return Answer(results, scales, flags_of_model(results), methods, radii)


def _midpoints(case: Case, balls: Cumulants) -> Values:
    """Round the results of one of the `MODELS` correctly to 50 digits. A zero stays exactly zero.

    A ball only proves that rounding, so its width leaves no trace in the table.
    """
    radii, found = balls.radii, {}
    for index in case.result_indices():
        center, radius = exact_value(balls[index]), exact_value(radii[index])
        found[index] = rounded(center, MIDPOINT_DIGITS)
        for end in (center - radius, center + radius):
            # The shorter decimal will be rounded from the midpoint, so it must be settled too.
            for digits in (MIDPOINT_DIGITS, DECIMAL_DIGITS):
                if rounded(end, digits) != rounded(found[index], digits):
                    raise SamexactError(
                        f"the last digit at index {index_text(index)} is in doubt; the value may "
                        "be zero, or lie halfway between two decimals"
                    )
    return found


def _radius_of(midpoint: Rational) -> Rational:
    """Return half a unit in the last place.

    >>> _radius_of(Rational(12)) == Rational("5e-49"), _radius_of(Rational(0)) == 0
    (True, True)
    """
    if not midpoint:
        return Rational(0)
    return 5 * Rational(10) ** (decimal_exponent(abs(midpoint)) - MIDPOINT_DIGITS)


def _of_intermediate(case: Case) -> Answer:
    enforce_steps(case)
    found = {method: derive(case) for method, derive in DERIVATIONS[case.form].items()}
    _require_agreement(found, case.result_indices())
    return Answer(_in_sequence(case, next(iter(found.values()))), {}, (), tuple(found), {})


def _in_sequence(case: Case, found: Values) -> Values:
    return {index: Rational(found[index]) for index in case.result_indices()}


def _require_agreement(found: Mapping[str, Values], indices: Iterable[Index]) -> None:
    first, second = found.values()
    _refuse(found, next((index for index in indices if first[index] != second[index]), None))


def _refuse(methods: Iterable[str], wrong: Index | None, subject: str = "") -> None:
    if wrong is not None:
        raise DisagreementError(
            f"the methods {' and '.join(methods)} disagree {subject}at index {index_text(wrong)}; "
            "this is a fault in samexact, please report it"
        )
