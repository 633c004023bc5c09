"""The size against which an error is measured where the result itself is zero."""

from collections.abc import Iterable

from samexact.cumulants import Values
from samexact.indices import Index
from samexact.numbers import Rational
from samexact.numbers.rounding import rounded
from samexact.reference.case import Case, SlopesByResult
from samexact.reference.digits import SCALE_DIGITS


def find_scales(case: Case, results: Values, slopes: SlopesByResult) -> Values:
    """Σ|x ∂κ/∂x| over the variables x, rounded. Divided by |κ| it is the condition number.

    Where that sum is zero too, the scale is the largest input up to the result's order, or 1.
    """
    variables = case.variables()
    largest = _largest_up_to_order(case.inputs.values(), case.input_order)

    def size(index: Index) -> Rational:
        terms = (abs(variables.get(key, 0) * slope) for key, slope in slopes[index].items())
        return sum(terms) or largest[sum(index)]

    return {index: _as_scale(size(index)) for index in results}


def scales_of_model(case: Case, results: Values) -> Values:
    """A model has no cumulants as inputs. Its scale is the largest result up to the next order."""
    largest = _largest_up_to_order([results], case.order + 1)
    return {index: _as_scale(largest[sum(index) + 1]) for index in results}


def _as_scale(size: Rational) -> Rational:
    return rounded(size or Rational(1), SCALE_DIGITS)


def _largest_up_to_order(columns: Iterable[Values], highest: int) -> list[Rational]:
    largest = [Rational(0)] * (highest + 1)
    for values in columns:
        for index, value in values.items():
            largest[sum(index)] = max(largest[sum(index)], abs(value))
    return [max(largest[: order + 1]) for order in range(highest + 1)]
