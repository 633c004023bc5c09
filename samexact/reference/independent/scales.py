"""The scales a second time, summed and rounded by the standard library."""

from decimal import ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction

from samexact.cumulants import Values
from samexact.indices import Index
from samexact.numbers import Rational
from samexact.reference.case import Case, SlopesByResult


def wrong_scale(case: Case, slopes: SlopesByResult, scales: Values, digits: int) -> Index | None:
    """The lowest index whose scale does not follow from the confirmed `slopes`, if there is one."""
    variables = case.variables()
    for index, scale in scales.items():
        size = sum(abs(x * slopes[index].get(key, 0)) for key, x in variables.items())
        if not size:
            lower = [abs(x) for (_, n), x in variables.items() if 0 < sum(n) <= sum(index)]
            size = max(lower, default=0)
        if to_digits(Rational(size or 1), digits) != scale:
            return index
    return None


def to_digits(value: Rational, digits: int) -> Rational:
    """`value`, rounded to that many significant digits."""
    context = Context(digits, ROUND_HALF_EVEN, Emin=-(10**9), Emax=10**9, traps=[])
    quotient = context.divide(Decimal(int(value.numerator)), Decimal(int(value.denominator)))
    return Rational(*Fraction(quotient).as_integer_ratio())
