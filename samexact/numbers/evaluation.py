"""Run a rational computation in the arithmetic that its input calls for."""

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from typing import Any, TypeVar

from samexact import limits
from samexact.errors import SingularError
from samexact.numbers import Number, Rational
from samexact.numbers.conversion import exact_value, is_sympy, to_fraction, to_mpf
from samexact.numbers.rounding import decimal_text

Key = TypeVar("Key")
Lift = Callable[[Number], Number]
Computation = Callable[[Lift], Mapping[Key, Number]]


def evaluate(
    compute: Computation[Key],
    numbers: Collection[Number],
    *,
    digits: int | None = None,
    try_balls: bool = False,
) -> tuple[dict[Key, Any], dict[Key, Any]]:
    """Return the results of `compute` as users see them, and their radii if `digits` is given.

    `numbers` are the inputs, from `read_number`. `compute` gets a function that lifts those,
    and any integer or `Rational`, into the working arithmetic, and returns numbers of that
    arithmetic. `try_balls` says that exact arithmetic on `mpf` input would be the slower way.
    """
    inexact = [number for number in numbers if type(number) is not Rational]
    expressions = [number for number in inexact if is_sympy(number)]
    if digits is not None:
        digits = limits.read_digits(digits)
        return _to_digits(compute, digits, irrational=bool(expressions))
    if expressions:
        return _symbolic(compute, expressions), {}
    if inexact:
        return _to_last_place(compute, try_balls), {}
    return {key: to_fraction(value) for key, value in compute(Rational).items()}, {}


def _lift_to_ball(number: Number) -> Number:
    from samexact.numbers.balls import to_ball

    if is_sympy(number):
        from samexact.numbers.symbols import expression_to_ball

        return expression_to_ball(number)
    return to_ball(exact_value(number))


def _symbolic(compute: Computation[Key], expressions: list[Any]) -> dict[Key, Any]:
    from samexact.numbers.symbols import FunctionField

    field = FunctionField(expressions)
    results = compute(lambda x: field.lift(x) if is_sympy(x) else field.constant(exact_value(x)))
    return {key: value.expression() for key, value in results.items()}


def _to_last_place(compute: Computation[Key], try_balls: bool) -> dict[Key, Any]:
    import mpmath

    bits = mpmath.mp.prec
    if try_balls:
        from samexact.numbers.balls import refine

        # What balls leave open, such as an exact zero, exact arithmetic settles below.
        with suppress(SingularError):
            start = bits + 512
            intervals, undecided = refine(
                lambda: compute(_lift_to_ball), lambda end: to_mpf(end, bits), start, 2 * start
            )
            if not undecided:
                return {key: to_mpf(midpoint, bits) for key, (midpoint, _) in intervals.items()}
    return {key: to_mpf(value, bits) for key, value in compute(exact_value).items()}


def _to_digits(
    compute: Computation[Key], digits: int, *, irrational: bool
) -> tuple[dict[Key, Any], dict[Key, Any]]:
    if irrational:
        from samexact.numbers.balls import prove_digits

        intervals = prove_digits(lambda: compute(_lift_to_ball), digits)
    else:
        intervals = {key: (value, Rational(0)) for key, value in compute(exact_value).items()}
    return intervals_to_mpf(intervals, digits)


def intervals_to_mpf(
    intervals: Mapping[Key, tuple[Rational, Rational]], digits: int
) -> tuple[dict[Key, Any], dict[Key, Any]]:
    """Midpoints as `mpf` that round to the same `digits` digits, and radii that cover the truth."""
    values, radii = {}, {}
    for key, (midpoint, radius) in intervals.items():
        values[key] = _mpf_that_rounds_alike(midpoint, digits)
        radius += abs(exact_value(values[key]) - midpoint)
        radii[key] = to_mpf(radius * Rational(101, 100), 30)  # A bound even when rounded.
    return values, radii


def _mpf_that_rounds_alike(value: Rational, digits: int) -> Number:
    def decimal(number: Rational) -> Rational:
        return Rational(decimal_text(number, digits))

    # Rounding to binary may cross a decimal tie, and so may mpmath's printing. Keep clear of it.
    margin = value / 10 ** (digits + 4)
    if decimal(value - margin) != decimal(value + margin):
        value += (decimal(value) - value) / 1000
    return to_mpf(value, digits * 10 // 3 + 32)
