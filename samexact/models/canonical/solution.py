"""Balls around the exact cumulants of a system, and around those of SAM."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from math import ceil, lgamma, log

from flint import arb

from samexact import limits
from samexact.algebra.exponential import logarithm, products_of_logarithm
from samexact.core.cost import Cost
from samexact.core.forms import GENERAL
from samexact.core.methods import solve
from samexact.core.posing import pose
from samexact.cost import enforce_seconds
from samexact.errors import InputError, SingularError, located
from samexact.indices import Index, enforce_index_limits, indices_up_to
from samexact.models.canonical.digits import Comparison
from samexact.models.canonical.quadrature import Quadrature, Terms, whole_above
from samexact.models.canonical.support import find_support
from samexact.models.canonical.system import SaddlePoint, System
from samexact.numbers.balls import BALLS, flint_settings

_ROUGH_BITS = 48  # For estimates of the work.
_COSTLY_BITS = 400  # Beyond these, the weights of a gas take seconds.
_MOST_TERMS = 4000  # Of all sums over k, where so many bits cancel.
_SECONDS_OFF_SADDLE = 20  # One run is then often not enough, and each takes longer than the last.


def compare(system: System) -> Comparison:
    """Check the totals and find the saddle. The returned columns do the rest of the work."""
    return _Solver(system).comparison()


class _Solver:
    """Holds what the exact answer and SAM share, from one precision to the next."""

    def __init__(self, system: System) -> None:
        self._system, self._order = system, system.request.order
        with located(f"the totals {system.request.total_text} are unreachable"):
            self._support = find_support(system.charges, tuple(system.request.totals.values()))
        self._rank = len(self._support.totals)
        self._zeros = dict.fromkeys(system.known_zeros(self._support), arb(0))
        self._saddle = SaddlePoint(system, self._support)

    def comparison(self) -> Comparison:
        names, obstacle = self._system.names, self._saddle.obstacle
        if self._support.is_edge or obstacle:
            cause = obstacle or "some sources cannot occur, so there is no saddle point"
            return Comparison(names, [self._exact], [f"SAM has no answer: at these totals {cause}"])
        terms = range(self._system.request.finite_size + 1)
        enforce_seconds(self._seconds_of_sam(terms[-1], _ROUGH_BITS))
        return Comparison(names, [self._exact, *(partial(self._sam, count) for count in terms)])

    def _exact(self, bits: int) -> tuple[dict[Index, arb] | None, float]:
        """Enclose the cumulants at fixed totals, to about `bits` bits."""
        indices, saddle = self._system.indices, self._saddle
        with flint_settings(bits=2 * _ROUGH_BITS):
            rough, tail, _ = self._terms(_ROUGH_BITS)
            bits += _bits_that_cancel(rough, indices) + saddle.lost_bits
            # The bound on the tail is relative to Σ|w|, where Z(Q) has Σw.
            sign_bits = whole_above(1.5 * sum((abs(x[0]) - x[0] for x in rough.values()), arb(0)))
        working = bits + saddle.size_bits + 16
        products = products_of_logarithm(len(indices[0]), self._order)
        enforce_seconds(10 * products * BALLS.seconds(working))
        if sign_bits + saddle.lost_bits > _COSTLY_BITS:
            count = len(rough) * (working + sign_bits) // _ROUGH_BITS
            limits.enforce("the number of terms for so dense a quantum gas", count, _MOST_TERMS)
        if rough and (bits > _COSTLY_BITS or saddle.obstacle):
            self._rule(rough, tail, bits)  # Too many nodes are refused before the slow weighing.
        with flint_settings(bits=working):
            terms, tail, neutral = self._terms(working + sign_bits)
            if not terms:
                rows = zip(indices[1:], neutral[1:], tail[1:], strict=True)
                return {n: x + arb(0, bound) for n, x, bound in rows} | self._zeros, 0
            rule = self._rule(terms, tail, bits)
            partition_function, *sums = rule.coefficients()
            if partition_function < 0:
                raise InputError(
                    f"the partition function at {self._system.request.total_text} is negative: "
                    "the volume has too few states for so many fermions"
                )
            if not partition_function > 0:
                return None, rule.seconds
            moments = {n: x / partition_function for n, x in zip(indices[1:], sums, strict=True)}
            found = logarithm(moments, BALLS)
            # The totals do not constrain neutral sources, whose cumulants are simply added.
            found = {n: found[n] + x for n, x in zip(indices[1:], neutral[1:], strict=True)}
        return found | self._zeros, rule.seconds

    def _rule(self, terms: Terms, tail: list[arb], bits: int) -> Quadrature:
        with located(self._saddle.obstacle):
            rule = Quadrature(terms, tail, self._support.totals, self._system.indices, bits)
            if self._saddle.obstacle:
                limits.enforce("the estimated time in seconds", rule.seconds, _SECONDS_OFF_SADDLE)
        return rule

    def _terms(self, bits: int) -> tuple[Terms, list[arb], list[arb]]:
        """Return the charged terms at the saddle, the tail, and the neutral term."""
        terms, tail = self._saddle.terms(self._saddle.point, bits, in_t=True)
        neutral = terms.pop((0,) * self._rank, [arb(0)] * len(tail))
        return terms, tail, neutral

    def _sam(self, finite_size: int, bits: int) -> tuple[dict[Index, arb] | None, float]:
        """Enclose SAM's cumulants: the general form, for the totals at the saddle."""
        if not self._rank:
            return self._exact(bits)
        indices, saddle = self._system.indices, self._saddle
        highest, size = self._order + 2 * finite_size, len(indices[0])
        bits += 32 + 4 * highest + saddle.spread_bits
        enforce_seconds(seconds := self._seconds_of_sam(finite_size, bits))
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
            return found | self._zeros, seconds
        return None, seconds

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
