"""The exact cumulants of a system and those of SAM, with the precision raised until proved."""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from math import ceil, lgamma, log, log2
from typing import NamedTuple

from flint import arb

from samexact import limits
from samexact.algebra.exponential import logarithm, products_of_logarithm
from samexact.core.cost import Cost
from samexact.core.forms import GENERAL
from samexact.core.methods import solve
from samexact.core.posing import pose
from samexact.cost import enforce_seconds
from samexact.cumulants import Cumulants
from samexact.errors import InputError, SingularError, abridged, located
from samexact.indices import Index, enforce_index_limits, index_text, indices_up_to
from samexact.models.canonical.quadrature import Quadrature, Terms, whole_above
from samexact.models.canonical.support import find_support, require_reachable
from samexact.models.canonical.system import SaddlePoint, System
from samexact.numbers import Rational
from samexact.numbers.balls import BALLS, Interval, flint_settings
from samexact.numbers.evaluation import intervals_to_mpf
from samexact.numbers.rounding import decimal_text, rounded

_SPARE_BITS = 12  # One result in a few thousand then lies too near a tie, and takes a second run.
_ROUGH_BITS, _COSTLY_BITS = 48, 400
_MOST_DOUBLINGS = 8
# A result that may be zero is tried once more at twice the precision if the last run took less
# than the first of these seconds, and again for as long as runs take less than the second, and
# have no more than _COSTLY_BITS.
_SECOND_TRY_SECONDS, _FURTHER_TRY_SECONDS = 5.0, 0.02

# From the bits that are wanted to balls, or None if those bits are too few, and the seconds spent.
Attempt = Callable[[int], tuple[Mapping[Index, arb] | None, float]]


class CanonicalResult(NamedTuple):
    """The exact cumulants at fixed totals, beside those of SAM.

    `sam` is None where the method has no answer, and `notes` then says why. `finite_size[K − 1]`
    is SAM with K terms in 1/V.
    """

    canonical: Cumulants
    sam: Cumulants | None
    finite_size: tuple[Cumulants, ...] = ()
    notes: tuple[str, ...] = ()


class Solver:
    """Finds the saddle of a system once, for the exact answer and for SAM."""

    def __init__(self, system: System) -> None:
        self._system, self._order = system, system.wanted.order
        self._unreachable = f"the totals {system.wanted.total_text} are unreachable"
        with located(self._unreachable):
            self._support = find_support(system.charges, tuple(system.wanted.totals.values()))
        self._rank = len(self._support.totals)
        self._zeros = system.known_zeros(self._support)
        self._saddle = SaddlePoint(system, self._support)
        self._is_reachable = False

    def result(self, digits: int) -> CanonicalResult:
        notes: list[str] = []

        def proved(attempt: Attempt, what: str) -> Cumulants:
            return prove(attempt, digits, self._system.names, self._zeros, notes, what)

        if self._support.is_edge:
            notes.append(
                "these totals leave no room for some sources, so no chemical potentials give them "
                "as means, and SAM has no answer"
            )
        elif self._saddle.obstacle:
            notes.append(f"{self._saddle.obstacle} at these totals, so SAM has no answer")
        terms = range(0 if notes else self._system.wanted.finite_size + 1)
        for count in reversed(terms):
            enforce_seconds(self._seconds_of_sam(count, 4 * digits))
        with located(self._saddle.obstacle):
            canonical = proved(self._exact, "the exact answer")
        sams = [proved(lambda bits, k=k: self._sam(k, bits), "SAM") for k in terms]  # type: ignore[misc]
        return CanonicalResult(
            canonical, next(iter(sams), None), tuple(sams[1:]), tuple(dict.fromkeys(notes))
        )

    def _exact(self, bits: int) -> tuple[dict[Index, arb] | None, float]:
        """Enclose the cumulants at fixed totals, to about `bits` bits."""
        indices, saddle, totals = self._system.indices, self._saddle, self._support.totals
        with flint_settings(bits=2 * _ROUGH_BITS):
            rough, tail, _ = self._terms(_ROUGH_BITS)
            bits += _bits_that_cancel(rough, indices)
            # The bound on the tail is relative to Σ|w|, where Z(Q) has Σw.
            sign_bits = whole_above(1.5 * sum((abs(x[0]) - x[0] for x in rough.values()), arb(0)))
        working = bits + saddle.size_bits + 16
        products = products_of_logarithm(len(indices[0]), self._order)
        enforce_seconds(10 * products * BALLS.seconds(working))
        if rough and bits > _COSTLY_BITS:  # Too many nodes are refused before the slow weighing.
            Quadrature(rough, tail, totals, indices, bits)
        with flint_settings(bits=working):
            terms, tail, neutral = self._terms(working + sign_bits)
            if not terms:
                rows = zip(indices[1:], neutral[1:], tail[1:], strict=True)
                return {n: x + arb(0, bound) for n, x, bound in rows}, 0
            rule = Quadrature(terms, tail, totals, indices, bits)
            partition_function, *sums = rule.coefficients()
            if not partition_function > 0:
                self._explain(partition_function)
                return None, rule.seconds
            moments = {n: x / partition_function for n, x in zip(indices[1:], sums, strict=True)}
            found = logarithm(moments, BALLS)
            # The totals do not constrain neutral sources, whose cumulants are simply added.
            return {n: found[n] + x for n, x in zip(found, neutral[1:], strict=True)}, rule.seconds

    def _terms(self, bits: int) -> tuple[Terms, list[arb], list[arb]]:
        """Return the charged terms at the saddle, the tail, and the neutral term."""
        terms, tail = self._saddle.terms(self._saddle.point, bits, in_t=True)
        neutral = terms.pop((0,) * self._rank, [arb(0)] * len(tail))
        return terms, tail, neutral

    def _explain(self, partition_function: arb) -> None:
        """Raise the reason why Z(Q) is not positive, unless more bits may yet show that it is."""
        if partition_function < 0:
            raise InputError(
                f"the partition function at {self._system.wanted.total_text} is negative: the "
                "volume has too few states for so many fermions"
            )
        if not self._is_reachable:
            with located(self._unreachable):
                require_reachable(self._support)
            self._is_reachable = True

    def _sam(self, finite_size: int, bits: int) -> tuple[dict[Index, arb] | None, float]:
        """Enclose SAM's cumulants: the general form, for the totals at the saddle."""
        if not self._rank:
            return self._exact(bits)
        indices, saddle = self._system.indices, self._saddle
        highest, size = self._order + 2 * finite_size, len(indices[0])
        bits += 32 + 4 * highest + saddle.spread_bits
        with flint_settings(bits=bits + saddle.size_bits + 32), suppress(SingularError):
            powers = list(indices_up_to(self._rank, highest, lowest=0))
            rows = saddle.cumulants(saddle.enclosure(bits), bits, powers, in_t=True)
            kappa = {
                n + m: value
                for m, row in zip(powers, rows, strict=True)
                for n, value in zip(indices, row, strict=True)
                if 0 < sum(n + m) <= highest
            }
            problem = pose(
                GENERAL,
                {"kappa": kappa},
                [str(place) for place in range(size + self._rank)],
                range(size, size + self._rank),
                order=self._order,
                finite_size=finite_size,
            )
            found = solve(problem._replace(domain=BALLS, alpha=BALLS.one, volume=BALLS.one))
            return found, self._seconds_of_sam(finite_size, bits)
        return None, self._seconds_of_sam(finite_size, bits)

    def _seconds_of_sam(self, finite_size: int, bits: int) -> float:
        size = len(self._system.names)
        enforce_index_limits(size + self._rank, self._order + 2 * finite_size)
        cost = Cost(self._order, size, self._rank, 1, size, finite_size=finite_size)
        return cost.with_floats(1, bits).seconds


def _bits_that_cancel(terms: Terms, indices: Sequence[Index]) -> int:
    """With n observed particles, a moment of order N is near nᴺ, and a cumulant near n."""
    sizes = [sum(map(abs, column), arb(1)) for column in zip(*terms.values(), strict=True)]
    pairs, order = zip(indices[1:], sizes[1:], strict=False), sum(indices[-1])
    each = max((float(x.log_base(2)) / sum(n) for n, x in pairs), default=0)
    return ceil((order - 1) * each + lgamma(order + 1) / log(2)) + 4


def prove(
    attempt: Attempt,
    digits: int,
    names: tuple[str, ...],
    zeros: Collection[Index],
    notes: list[str],
    what: str,
) -> Cumulants:
    """Raise the precision until both ends of every ball round alike to `digits` digits.

    No precision settles an exact tie, or a zero that is not among the known `zeros`. In the end
    the first is rounded either way, and the second is 0 with its radius and a line in `notes`.
    """
    bits, doublings = ceil(digits * log2(10)) + _SPARE_BITS, 0
    while True:
        balls, seconds = attempt(bits)
        if balls is None:
            bits, doublings = 2 * bits, doublings + 1
            limits.enforce(f"the number of precisions tried for {what}", doublings, _MOST_DOUBLINGS)
            continue
        intervals = {n: BALLS.export(arb(0) if n in zeros else x) for n, x in balls.items()}
        unsettled = {n: x for n, x in intervals.items() if not _rounds_alike(x, digits)}
        if not unsettled:
            break
        unit = min([1, *(abs(x) for x, radius in intervals.values() if abs(x) > radius)])
        are_tiny = all(
            radius * 10 ** (digits + 2) < (abs(x) if abs(x) > radius else unit)
            for x, radius in unsettled.values()
        )
        patience = _FURTHER_TRY_SECONDS if doublings else _SECOND_TRY_SECONDS
        if are_tiny and (seconds > patience or (doublings and bits > _COSTLY_BITS)):
            break
        if are_tiny or any(abs(x) <= radius for x, radius in unsettled.values()):
            bits, doublings = 2 * bits, doublings + 1
        else:  # The balls tell how many bits are lacking.
            right = min(balls[n].rel_accuracy_bits() for n in unsettled)
            bits += max(ceil(digits * log2(10)) - right, 0) + _SPARE_BITS
    if vanishing := {n: abs(x) + r for n, (x, r) in unsettled.items() if abs(x) <= r}:
        intervals |= {n: (Rational(0), bound) for n, bound in vanishing.items()}
        notes.append(
            f"{what} at order {abridged([f'({index_text(n)})' for n in vanishing], 3)} of "
            f"{','.join(names)} is given as 0, but is only proved to be smaller than "
            f"{decimal_text(2 * max(vanishing.values()), 1)}"
        )
    return Cumulants(*intervals_to_mpf(intervals, digits), digits, names)


def _rounds_alike(interval: Interval, digits: int) -> bool:
    midpoint, radius = interval
    return bool(rounded(midpoint - radius, digits) == rounded(midpoint + radius, digits))
