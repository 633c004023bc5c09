"""The rapidity window of the reconstructed LHC example, behind a Gaussian of assumed width σ."""

from dataclasses import dataclass
from math import comb, sqrt

from flint import arb

from samexact import limits
from samexact.models.lhc.quadrature import power_integrals
from samexact.numbers import Number, Rational
from samexact.numbers.balls import BALLS, flint_settings, to_ball
from samexact.numbers.proofs import binary_exponent

# ∫ pᵏ dη and ∫ (1 − p)ᵏ dη, from k = 0: what lies inside the window, and what lies outside.
Integrals = tuple[list[Number], list[Number]]


@dataclass(frozen=True)
class Window:
    """The acceptance |y| < `edge`, which takes a baryon at η with some probability p(η)."""

    edge: Rational
    eta_max: Rational
    sigma: Rational

    @property
    def is_sharp(self) -> bool:
        """Whether p is 0 or 1 everywhere, so that its integrals are rational."""
        return not (self.sigma and self.edge)

    def sharp_integrals(self, order: int) -> Integrals:
        covered, length = 2 * min(self.edge, self.eta_max), 2 * self.eta_max
        return [length, *[covered] * order], [length, *[length - covered] * order]

    def integrals(self, order: int, bits: int) -> Integrals:
        """∫ pᵏ dη and ∫ (1 − p)ᵏ dη over the source, for k = 0 to `order`, to about `bits` bits.

        The side that may be tiny is integrated. The other follows from the binomial theorem.
        """
        narrow, bits = 2 * self.edge < max(self.eta_max, self.sigma), bits + self.guard_bits
        with flint_settings(bits=bits):
            edge, end = to_ball(self.edge), to_ball(self.eta_max)
            slope = 1 / (arb(2).sqrt() * to_ball(self.sigma))

            def accepted(eta: Number) -> Number:
                return (((eta - edge) * slope).erfc() - ((eta + edge) * slope).erfc()) / 2

            def missed(eta: Number) -> Number:
                return (((edge - eta) * slope).erfc() + ((edge + eta) * slope).erfc()) / 2

            function, peak = (accepted, accepted(arb(0))) if narrow else (missed, missed(end))
            scale = peak.abs_upper() * to_ball(min(self.sigma, self.eta_max))
            tolerance = scale / 2 ** (bits - self.guard_bits)
            halves = power_integrals(function, end, order, tolerance, bits)
        direct = [to_ball(2 * self.eta_max), *(2 * half for half in halves)]
        other = [
            sum(direct[j] * ((-1) ** j * comb(k, j)) for j in range(k + 1))
            for k in range(order + 1)
        ]
        return (direct, other) if narrow else (other, direct)

    @property
    def guard_bits(self) -> int:
        """What the integrand loses where the lengths are of very different sizes."""
        if self.is_sharp:
            return 0
        return 16 + self._sharpness + max(binary_exponent(self.sigma / self.edge), 0)

    @property
    def _sharpness(self) -> int:
        return max(binary_exponent(max(self.edge, self.eta_max) / self.sigma), 0)

    @property
    def tail_bits(self) -> int:
        """How far below 1 the part outside lies, once the window is wider than the source."""
        if self.is_sharp or self.edge <= self.eta_max:
            return 0
        return int(((self.edge - self.eta_max) / self.sigma) ** 2 * Rational(18, 25))

    def seconds(self, order: int, bits: int) -> float:
        """An estimate for `integrals`."""
        if self.is_sharp:
            return 0
        what = "the size of the exponent of what is left outside so wide a window"
        limits.enforce(what, self.tail_bits * 3 // 10, limits.EXPONENT)
        bits += self.guard_bits
        nodes = (8 + 2 * self._sharpness) * bits / 3
        return nodes * (2 * order + 4 * sqrt(bits)) * BALLS.seconds(bits)
