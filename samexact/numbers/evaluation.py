"""Run a computation in the domain that its input calls for."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, Generic, NamedTuple

from samexact import limits
from samexact.errors import InputError, warn
from samexact.numbers import Number, Rational
from samexact.numbers.conversion import Enclosure, Uncertain, exact_value, is_sympy, to_mpf
from samexact.numbers.domain import AnyKey, Domain
from samexact.numbers.pickling import is_mpf
from samexact.numbers.rationals import RATIONALS
from samexact.numbers.rounding import is_settled, rounded, settled_digits

Computation = Callable[[Domain], Mapping[AnyKey, Number]]
Intervals = Mapping[AnyKey, tuple[Rational, Rational]]


class Evaluated(NamedTuple, Generic[AnyKey]):
    """Results as users see them. `digits` is set if every one has that many proved digits."""

    values: dict[AnyKey, Any]
    radii: dict[AnyKey, Any]
    digits: int | None = None


def evaluate(
    compute: Computation[AnyKey],
    numbers: Collection[Number],
    *,
    digits: int | None = None,
) -> Evaluated[AnyKey]:
    """Choose a domain for the inputs `numbers`, which come from `read_number`, and run in it."""
    inexact = [number for number in numbers if type(number) is not Rational]
    if not inexact and digits is None:
        return _exported(compute, RATIONALS)
    digits = None if digits is None else limits.read_digits(digits)
    expressions = list(filter(is_sympy, inexact))
    enclosures = [number for number in inexact if isinstance(number, Enclosure)]
    uncertain = [number for number in inexact if isinstance(number, Uncertain)]
    if uncertain and (expressions or digits):
        raise InputError("numbers with errors are doubles, so they go with no symbols or `digits`")
    if enclosures:
        if not uncertain and (digits or not any(x.free_symbols for x in expressions)):
            return _with_radii(compute, enclosures, digits)
        warn("symbols and numbers with errors have no radii, so this result is for the midpoints")
    if uncertain:
        from samexact.numbers.duals import UncertainNumbers

        return _exported(compute, UncertainNumbers(uncertain))
    if digits:
        return _to_digits(compute, digits, irrational=bool(expressions))
    if expressions:
        from samexact.numbers.symbols import FunctionField

        return _exported(compute, FunctionField(expressions))
    import mpmath

    bits = mpmath.mp.prec
    return Evaluated({key: to_mpf(value, bits) for key, value in compute(RATIONALS).items()}, {})


def digits_shown(numbers: Collection[Number], digits: int | None) -> int | None:
    """Find how many digits `evaluate` keeps of results that it finds in rationals and then rounds.

    It is None if it keeps the fractions, or works in another domain.
    """
    inexact = [number for number in numbers if type(number) is not Rational]
    if not all(map(is_mpf, inexact)):
        return None
    if digits or not inexact:
        return digits
    import mpmath

    return int(mpmath.mp.dps) + 2


def _exported(compute: Computation[AnyKey], domain: Domain) -> Evaluated[AnyKey]:
    return Evaluated({key: domain.export(value) for key, value in compute(domain).items()}, {})


def _to_digits(compute: Computation[AnyKey], digits: int, *, irrational: bool) -> Evaluated[AnyKey]:
    if irrational:
        from samexact.numbers.balls import BALLS, prove_digits

        intervals = prove_digits(lambda: compute(BALLS), digits)
    else:
        intervals = {key: (value, Rational(0)) for key, value in compute(RATIONALS).items()}
    return Evaluated(*intervals_to_mpf(intervals, digits), digits)


def _with_radii(
    compute: Computation[AnyKey], inputs: Collection[Enclosure], digits: int | None
) -> Evaluated[AnyKey]:
    """Run in balls on input with radii. No precision makes up for those, so digits may be lost."""
    from samexact.numbers.balls import BALLS, narrowest

    known = max(max(number.digits for number in inputs), digits or 0)
    intervals = narrowest(lambda: compute(BALLS), known)
    if digits:
        # A ball about zero counts as 0 if it is tiny beside 1 and beside the largest result.
        unit = min(1, max((abs(x) for x, r in intervals.values() if abs(x) > r), default=1))
        kept = [
            settled_digits(midpoint, radius, digits)
            for midpoint, radius in intervals.values()
            if abs(midpoint) > radius or radius * 10**digits > unit
        ]
        if min(kept, default=digits) == digits:
            zeroed = {
                k: (x, r) if abs(x) > r else (0 * x, abs(x) + r) for k, (x, r) in intervals.items()
            }
            return Evaluated(*intervals_to_mpf(zeroed, digits), digits)
        warn(
            f"the radii of the input leave some results only {min(kept)} of the {digits} digits "
            "asked for; their own radii say so, and input with more digits would help"
        )
    return Evaluated(*intervals_to_mpf(intervals, known + 10))


def intervals_to_mpf(
    intervals: Intervals[AnyKey], digits: int
) -> tuple[dict[AnyKey, Any], dict[AnyKey, Any]]:
    """Make `mpf` that round as the midpoints do, and radii that cover the true values."""
    values, radii = {}, {}
    for key, (midpoint, radius) in intervals.items():
        values[key] = _mpf_that_rounds_alike(midpoint, digits)
        distance = radius + abs(exact_value(values[key]) - midpoint)
        radii[key] = to_mpf(distance * Rational(101, 100), 30)  # A bound even when rounded.
    return values, radii


def _mpf_that_rounds_alike(value: Rational, digits: int) -> Number:
    """Find an `mpf` close to `value` that has the same first `digits` digits."""
    # Rounding to binary may cross a decimal tie, and so may mpmath's printing. Keep clear of it.
    if not is_settled(value, value / 10 ** (digits + 4), digits):
        value += (rounded(value, digits) - value) / 1000
    return to_mpf(value, mpf_bits(digits))


def mpf_bits(digits: int) -> int:
    """Find the length of the `mpf` that holds a result with so many proved digits."""
    # `print` shows 15 digits however few were asked for, so our own rounding must lie below them.
    return max(digits, 15) * 10 // 3 + 32
