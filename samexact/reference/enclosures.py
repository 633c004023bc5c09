"""Irrational results as a midpoint and a radius that depend on nothing but the true value.

The midpoint is the true value, correctly rounded to 50 digits, and the radius is half a unit in
its last place. A ball only proves that rounding, so its width leaves no trace in the table.
"""

from samexact.cumulants import Values
from samexact.errors import SamexactError
from samexact.indices import Index, index_text
from samexact.numbers import Rational
from samexact.numbers.conversion import exact_value
from samexact.numbers.rounding import decimal_exponent, rounded
from samexact.reference.case import Case
from samexact.reference.digits import DECIMAL_DIGITS, MIDPOINT_DIGITS
from samexact.reference.independent.hadron_gas import hadron_gas_by_integrals
from samexact.reference.independent.ideal_gas import ideal_gas_by_series
from samexact.reference.independent.lhc import lhc_by_series
from samexact.reference.independent.precision import exactly
from samexact.reference.independent.scales import to_digits
from samexact.reference.library.models import enclosed

# The name that `confirmed_by` gives to each second route, and the route.
SECOND_ROUTES = {
    "ideal-gas": ("hypergeometric-series-in-mpmath", ideal_gas_by_series),
    "lhc": ("tanh-sinh-quadrature-in-mpmath", lhc_by_series),
    "hadron-gas": ("momentum-integrals-in-mpmath", hadron_gas_by_integrals),
}
_PROVED_DIGITS = 60
_NEGLIGIBLE = Rational(1, 10**_PROVED_DIGITS)


def midpoints(case: Case) -> Values:
    """The results of a case of the `MODELS` to 50 digits. A zero is exactly zero."""
    balls, found = enclosed(case, _PROVED_DIGITS), {}
    radii = balls.radii
    for index in case.result_indices():
        center, radius = exact_value(balls[index]), exact_value(radii[index])
        found[index] = rounded(center, MIDPOINT_DIGITS)
        for end in (center - radius, center + radius):
            # The shorter decimal will be rounded from the midpoint, so it must be settled too.
            for digits in (MIDPOINT_DIGITS, DECIMAL_DIGITS):
                if rounded(end, digits) != rounded(found[index], digits):
                    raise SamexactError(f"the last digit at index {index_text(index)} is in doubt")
    return found


def radius_of(midpoint: Rational) -> Rational:
    """Half a unit in the last place.

    >>> radius_of(Rational(12)) == Rational("5e-49"), radius_of(Rational(0)) == 0
    (True, True)
    """
    if not midpoint:
        return Rational(0)
    return 5 * Rational(10) ** (decimal_exponent(abs(midpoint)) - MIDPOINT_DIGITS)


def wrong_midpoint(case: Case, results: Values, scales: Values) -> Index | None:
    """The lowest index at which the second route rounds to other digits, if there is one.

    Floating point leaves a residue where a symmetry gives zero. It must be negligible.
    """
    second = SECOND_ROUTES[case.form][1](case)
    for index, midpoint in results.items():
        value = exactly(second[index])
        if abs(value) < _NEGLIGIBLE * scales[index]:
            value = Rational(0)
        if to_digits(value, MIDPOINT_DIGITS) != midpoint:
            return index
    return None
