"""FLINT's balls: a midpoint and a radius that is proved to cover the true value."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from threading import RLock
from typing import TypeVar

import flint
from flint import arb

from samexact.errors import LimitError, SingularError
from samexact.numbers import Number, Rational
from samexact.numbers.conversion import to_flint
from samexact.numbers.rounding import decimal_text

Key = TypeVar("Key")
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


def _midpoint_and_radius(ball: arb) -> Interval:
    def dyadic(point: arb) -> Rational:
        mantissa, exponent = point.man_exp()
        return int(mantissa) * Rational(2) ** int(exponent)

    return dyadic(ball.mid()), dyadic(ball.rad())


def refine(
    compute: Callable[[], Mapping[Key, arb]],
    rounded: Callable[[Rational], object],
    bits: int,
    most_bits: int,
) -> tuple[dict[Key, Interval], set[Key]]:
    """Double the precision until both ends of every ball round alike, or `most_bits` is reached.

    Returns each midpoint and radius, and the keys whose rounding is still open.
    """
    while True:
        last_try = bits >= most_bits
        try:
            with flint_settings(bits=bits):
                balls = compute()
                if not all(ball.is_finite() for ball in balls.values()):
                    raise SingularError("a result is infinite or not real")
                intervals = {key: _midpoint_and_radius(ball) for key, ball in balls.items()}
        except SingularError as error:  # A ball that covers zero may shrink away from it.
            if last_try:
                raise SingularError(f"{error} (as far as {bits} bits can tell)") from None
        else:
            undecided = {
                key
                for key, (midpoint, radius) in intervals.items()
                if rounded(midpoint - radius) != rounded(midpoint + radius)
            }
            if last_try or not undecided:
                return intervals, undecided
        bits = min(2 * bits, most_bits)


def bits_for(digits: int) -> int:
    """The precision at which a proof starts."""
    return digits * 10 // 3 + 64


def prove_digits(compute: Callable[[], Mapping[Key, arb]], digits: int) -> dict[Key, Interval]:
    """Midpoints and radii that settle the first `digits` digits of what `compute` returns.

    No precision settles an exact zero or an exact tie. At the cap, a tiny ball that covers
    zero comes back as 0 with its radius, and a tie as the midpoint, either rounding of which
    is a nearest one to within that radius.
    """
    bits = bits_for(digits)
    most_bits = max(8 * bits, 16384)
    intervals, undecided = refine(compute, lambda x: _nearest_decimal(x, digits), bits, most_bits)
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


def _nearest_decimal(value: Rational, digits: int) -> tuple[str, str]:
    """The rounded value, without the trailing zeros that tell exact from rounded."""
    mantissa, _, exponent = decimal_text(value, digits).partition("e")
    return mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa, exponent
