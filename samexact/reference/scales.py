"""The size against which an error is measured where the result itself is zero."""

from samexact.core.jacobian import jacobian, sensitivities
from samexact.cumulants import Values
from samexact.numbers import Rational
from samexact.numbers.parsing import parse_number
from samexact.numbers.rounding import decimal_text
from samexact.reference.case import Case

SCALE_DIGITS = 3


def find_scales(case: Case, results: Values) -> Values:
    """Σ|x ∂κ/∂x| over the inputs x, rounded. Divided by |κ| it is the condition number.

    Where that sum is zero too, the scale is the largest input up to the result's order, or 1.
    """
    problem = case.problem()
    sums, largest = sensitivities(problem, jacobian(problem)), _largest_inputs(case)
    return {
        index: parse_number(decimal_text(sums[index] or largest[sum(index)] or 1, SCALE_DIGITS))
        for index in results
    }


def _largest_inputs(case: Case) -> list[Rational]:
    largest = [Rational(0)] * (case.order + 1)
    for values in case.inputs.values():
        for index, value in values.items():
            largest[sum(index)] = max(largest[sum(index)], abs(value))
    return [max(largest[: order + 1]) for order in range(case.order + 1)]
