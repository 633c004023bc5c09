"""Confirming irrational results: the second route of each form must round to the same digits."""

from samexact.cumulants import Values
from samexact.indices import Index
from samexact.numbers import Rational
from samexact.reference.case import Case
from samexact.reference.independent.canonical import (
    fluid_by_summation,
    gas_by_convolution,
    sources_by_convolution,
)
from samexact.reference.independent.models import (
    exactly,
    hadron_gas_by_integrals,
    ideal_gas_by_series,
    lhc_by_series,
)
from samexact.reference.independent.rational import to_digits

_NEGLIGIBLE = Rational(1, 10**60)

# The name that `confirmed_by` gives to each second route, and the route.
SECOND_ROUTES = {
    "ideal-gas": ("hypergeometric-series-in-mpmath", ideal_gas_by_series),
    "lhc": ("tanh-sinh-quadrature-in-mpmath", lhc_by_series),
    "hadron-gas": ("momentum-integrals-in-mpmath", hadron_gas_by_integrals),
    "canonical": ("convolution-in-mpmath", sources_by_convolution),
    "canonical-gas": ("convolution-in-mpmath", gas_by_convolution),
    "canonical-vdw": ("moments-in-mpmath", fluid_by_summation),
}


def wrong_midpoint(case: Case, results: Values, scales: Values, digits: int) -> Index | None:
    """Find the lowest index at which the second route rounds to other digits, if any.

    Floating point leaves a residue where a symmetry gives zero. It must be negligible.
    """
    second = SECOND_ROUTES[case.form][1](case)
    for index, midpoint in results.items():
        value = exactly(second[index])
        if not midpoint and abs(value) < _NEGLIGIBLE * scales[index]:
            value = Rational(0)
        if to_digits(value, digits) != midpoint:
            return index
    return None
