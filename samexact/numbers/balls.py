"""FLINT's balls: a midpoint and a radius that is proved to cover the true value."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from threading import RLock

import flint
from flint import arb

from samexact.errors import LimitError, SingularError
from samexact.numbers import Number, Rational
from samexact.numbers.conversion import Enclosure, exact_value, is_sympy, to_flint
from samexact.numbers.domain import PRICES, AnyKey, Domain
from samexact.numbers.rounding import is_settled

Interval = tuple[Rational, Rational]

_settings_lock = RLock()


@contextmanager
def flint_settings(*, bits: int | None = None, terms: int | None = None) -> Iterator[None]:
    """Set FLINT's precision and series length. They belong to the process, hence the lock."""
    context: Number = flint.ctx
    with _settings_lock:
        saved = context.prec, context.cap
        try:
            context.prec, context.cap = bits or saved[0], terms or saved[1]
            yield
        finally:
            context.prec, context.cap = saved


def to_ball(value: Rational) -> arb:
    return arb(to_flint(value))


class _Balls(Domain):
    """They work at FLINT's precision, so use them inside `flint_settings`."""

    price = PRICES["balls"]

    def convert(self, number: Number) -> Number:
        if is_sympy(number):
            from samexact.numbers.constants import enclose

            return enclose(number)
        ball = to_ball(exact_value(number))
        return ball + arb(0, to_ball(number.radius)) if isinstance(number, Enclosure) else ball

    def export(self, number: arb) -> Interval:
        """The midpoint and the radius."""
        if not number.is_finite():
            raise SingularError("a result is infinite or not real")
        parts = (point.man_exp() for point in (number.mid(), number.rad()))
        midpoint, radius = (int(mantissa) * Rational(2) ** int(power) for mantissa, power in parts)
        return midpoint, radius

    def is_zero(self, number: arb) -> bool | None:
        return True if number.is_zero() else None if number.contains(0) else False


class _BallsInSeries(_Balls):
    """Balls that FLINT multiplies as polynomials and series, for exact input.

    That is quicker, but would widen the radii that an input brings along.
    """

    flint_name = "arb"


BALLS, SERIES_BALLS = _Balls(arb(1)), _BallsInSeries(arb(1))


def narrowest(compute: Callable[[], Mapping[AnyKey, arb]], digits: int) -> dict[AnyKey, Interval]:
    """Midpoints and radii, where the inputs have radii of their own and about `digits` digits.

    The precision doubles while that still narrows a result, since then our rounding matters.
    """

    def at(bits: int) -> dict[AnyKey, Interval]:
        with flint_settings(bits=bits):
            return {key: BALLS.export(ball) for key, ball in compute().items()}

    def is_wide(interval: Interval) -> bool:
        return bool(interval[1] * 10 ** (digits // 2) > abs(interval[0]))

    bits = 2 * bits_for(digits)
    try:
        intervals = at(bits)
        while bits < 16384 and (wide := [key for key in intervals if is_wide(intervals[key])]):
            bits *= 2
            before, intervals = intervals, at(bits)
            if all(2 * intervals[key][1] > before[key][1] for key in wide):
                break
    except SingularError as error:
        raise SingularError(f"{error} (as far as the radii of the input can tell)") from None
    return intervals


def _refine(
    compute: Callable[[], Mapping[AnyKey, arb]], digits: int, bits: int, most_bits: int
) -> tuple[dict[AnyKey, Interval], set[AnyKey]]:
    """Double the precision until both ends of every ball round alike, or `most_bits` is reached.

    Returns each midpoint and radius, and the keys whose rounding is still open.
    """
    while True:
        last_try = bits >= most_bits
        try:
            with flint_settings(bits=bits):
                intervals = {key: BALLS.export(ball) for key, ball in compute().items()}
        except SingularError as error:  # A ball that covers zero may shrink away from it.
            if last_try:
                raise SingularError(f"{error} (as far as {bits} bits can tell)") from None
        else:
            undecided = {key for key in intervals if not is_settled(*intervals[key], digits)}
            if last_try or not undecided:
                return intervals, undecided
        bits = min(2 * bits, most_bits)


def bits_for(digits: int) -> int:
    """The precision at which a proof starts."""
    return digits * 10 // 3 + 64


def prove_digits(
    compute: Callable[[], Mapping[AnyKey, arb]], digits: int
) -> dict[AnyKey, Interval]:
    """Midpoints and radii that settle the first `digits` digits of what `compute` returns.

    No precision settles an exact zero or an exact tie. At the cap, a tiny ball that covers
    zero comes back as 0 with its radius, and a tie as the midpoint, either rounding of which
    is a nearest one to within that radius.
    """
    bits = bits_for(digits)
    most_bits = max(8 * bits, 16384)
    intervals, undecided = _refine(compute, digits, bits, most_bits)
    for key in undecided:
        midpoint, radius = intervals[key]
        if abs(midpoint) <= radius < Rational(1, 2 ** (most_bits // 4)):
            intervals[key] = Rational(0), abs(midpoint) + radius
        elif radius * 10 ** (2 * digits) > abs(midpoint):
            raise LimitError(
                f"so much cancels that {most_bits} bits do not prove {digits} digits; "
                "the cap on precision grows with the digits asked for"
            )
    return intervals
