"""From balls to proved digits, for the exact answer and for SAM beside it."""

from collections.abc import Callable, Mapping, Sequence
from math import ceil, log2
from typing import NamedTuple

from flint import arb

from samexact import limits
from samexact.cumulants import Cumulants
from samexact.errors import abridged
from samexact.indices import Index, index_text
from samexact.numbers import Rational
from samexact.numbers.balls import BALLS, Interval
from samexact.numbers.domain import AnyKey
from samexact.numbers.evaluation import intervals_to_mpf
from samexact.numbers.rounding import decimal_text, rounded

_SPARE_BITS = 12  # One result in a few thousand then lies too near a tie, and takes a second run.
_MOST_DOUBLINGS = 8
# A result that may be zero gets a second run at twice the precision, unless the first one took
# long. Further runs follow while they are quick and short.
_SECOND_RUN_SECONDS, _FURTHER_RUN_SECONDS, _FURTHER_RUN_BITS = 5.0, 0.02, 400

# Given the bits that are wanted, it returns balls, or None if those bits are too few. It also
# returns an estimate of the seconds that it took, which is the same on every machine.
Attempt = Callable[[int], tuple[Mapping[AnyKey, arb] | None, float]]


class CanonicalResult(NamedTuple):
    """The exact cumulants at fixed totals, beside those of SAM.

    `sam` is None where the method has no answer, and `notes` then says why. `finite_size[K − 1]`
    is SAM with K terms in 1/V.
    """

    canonical: Cumulants
    sam: Cumulants | None
    finite_size: tuple[Cumulants, ...] = ()
    notes: tuple[str, ...] = ()


class Comparison(NamedTuple):
    """Ways to the cumulants of one system: the exact ones, then SAM's with 0, 1, … terms in 1/V.

    Rational cumulants are given as they are. SAM's are absent where it has no answer.
    """

    names: tuple[str, ...]
    columns: Sequence[Attempt[Index] | Cumulants]
    notes: Sequence[str] = ()

    def result(self, digits: int) -> CanonicalResult:
        digits, found, notes = limits.read_digits(digits), [], list(self.notes)
        for place, column in enumerate(self.columns):
            if not isinstance(column, Cumulants):
                intervals = prove(column, digits)
                by_name = {f"order {index_text(n)}": x for n, x in intervals.items()}
                notes += doubtful_zeros(column_name(place), by_name)
                column = Cumulants(*intervals_to_mpf(intervals, digits), digits, self.names)
            found.append(column)
        sam = found[1] if found[1:] else None
        return CanonicalResult(found[0], sam, tuple(found[2:]), tuple(notes))


def column_name(place: int) -> str:
    return ("canonical", "sam")[place] if place < 2 else f"sam_{place - 1}"


def prove(attempt: Attempt[AnyKey], digits: int) -> dict[AnyKey, Interval]:
    """Raise the precision until both ends of every ball round alike to `digits` digits.

    No precision settles an exact tie, or a zero that `attempt` does not know. In the end a tie is
    rounded to even, a zero is 0 with its radius, and a quotient by such a zero is left out.
    """
    needed, spare, doublings = ceil(digits * log2(10)), _SPARE_BITS, 0
    bits = needed + spare
    while True:
        balls, seconds = attempt(bits)
        if balls is not None:
            found = {key: BALLS.export(x) for key, x in balls.items() if x.is_finite()}
            zeros = {key: abs(x) + r for key, (x, r) in found.items() if r and abs(x) <= r}
            if wide := [
                k for k, x in found.items() if k not in zeros and not _is_settled(x, digits)
            ]:
                right = min(balls[key].rel_accuracy_bits() for key in wide)
                bits, spare = bits + max(needed - right, 0) + spare, 2 * spare
                continue
            found = {key: _for_printing(x, digits) for key, x in found.items()}
            if not zeros and len(found) == len(balls):
                return found
            # A ball about zero counts as 0 only if it is tiny beside 1 and every other result.
            unit = min([1, *(abs(x) for x, radius in found.values() if abs(x) > radius)])
            patience = _FURTHER_RUN_SECONDS if doublings else _SECOND_RUN_SECONDS
            is_last = seconds > patience or (doublings and bits > _FURTHER_RUN_BITS)
            if is_last and all(bound * 10**digits < unit for bound in zeros.values()):
                return found | {key: (Rational(0), bound) for key, bound in zeros.items()}
        bits, doublings = 2 * bits, doublings + 1
        limits.enforce("the number of doublings of the precision", doublings, _MOST_DOUBLINGS)


def doubtful_zeros(column: str, intervals: Mapping[str, Interval]) -> list[str]:
    """Say which of the named results `prove` has given as 0 without a proof, if any."""
    bounds = {name: radius for name, (x, radius) in intervals.items() if radius and not x}
    if not bounds:
        return []
    bound = decimal_text(2 * max(bounds.values()), 1)
    return [
        f"{column} is given as 0 for {abridged(list(bounds), 3)}, where it is only proved to be "
        f"smaller than {bound}"
    ]


def _is_settled(interval: Interval, digits: int) -> bool:
    """Tell whether both ends round alike, or else hold a tie to more than twice the digits."""
    midpoint, radius = interval
    is_tie = radius * 10 ** (2 * digits + 10) < abs(midpoint)
    return bool(is_tie or rounded(midpoint - radius, digits) == rounded(midpoint + radius, digits))


def _for_printing(interval: Interval, digits: int) -> Interval:
    """Move the midpoint of a settled interval to where it prints as it should.

    A tie becomes the midpoint, so that equal results round alike. A short decimal does not stay
    the midpoint, since it would print without its final zeros, as only an exact number may.
    """
    midpoint, radius = interval
    low, high = rounded(midpoint - radius, digits), rounded(midpoint + radius, digits)
    if low != high:
        return (low + high) / 2, 2 * radius
    return (midpoint + radius, 2 * radius) if midpoint == low else interval
