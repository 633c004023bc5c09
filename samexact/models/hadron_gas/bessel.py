"""K₂(kx) for k = 1, 2, …, by the trapezoid rule with a proved error.

K₂(y) = ∫₀^∞ f(u) du, with f(u) = exp(−y cosh u) cosh 2u. The rule with step h and n nodes is
S = h [f(0)/2 + f(h) + … + f((n − 1)h)]. At y = kx its exponentials are the k-th powers of those
at x, so each further k costs one product per node. docs/reference/hadron-gas.md proves that

    |K₂(y) − S| ≤ S (δ + ε)/(1 − δ),

    δ = 2 exp(y (1 − cos a)) / (cos²a (exp(2πa/h) − 1))     for any 0 < a < π/2,
    ε = 2 exp(−y (cosh nh − 1)) cosh 2nh / (1 − ρ)          if ρ = exp(2h − y h sinh nh) < 1.

Floats only choose a, h and n. The bound is then evaluated in balls, and holds for any choice.
"""

import math
from operator import mul
from typing import NamedTuple

from flint import arb

# One rule serves k from some k₀ to 4k₀. A wider span would need more nodes for each k.
_SPAN = 4


class Trapezoid(NamedTuple):
    """The half-width a of the strip, the step h and the number of nodes n."""

    strip: float
    step: float
    nodes: int

    def relative_error(self, lowest: arb, highest: arb) -> arb:
        """A ball around 0 that covers K₂(y)/S − 1, for every y from `lowest` to `highest`."""
        a, h = arb(self.strip), arb(self.step)
        end, cosine = h * self.nodes, a.cos()
        delta = 2 * (highest * (1 - cosine)).exp() / (cosine**2 * (2 * arb.pi() * a / h).expm1())
        rho = (h * (2 - lowest * end.sinh())).exp()
        if not (delta < 1 and rho < 1):
            return arb(0, math.inf)
        epsilon = 2 * (lowest * (1 - end.cosh())).exp() * (2 * end).cosh() / (1 - rho)
        return arb(0, (delta + epsilon) / (1 - delta))


def choose_trapezoid(lowest: float, highest: float, bits: int) -> Trapezoid:
    """A rule whose relative error is about 2⁻ᵇⁱᵗˢ for y from `lowest` to `highest`."""
    decay = bits * math.log(2) + 3
    # The longest step for which δ is small enough comes near this strip.
    strip = min(1.5, math.sqrt(2 * decay / highest))
    growth = 2 * highest * math.sin(strip / 2) ** 2 - 2 * math.log(math.cos(strip))
    step = 2 * math.pi * strip / (decay + growth)
    end = 0.0
    for _ in range(4):
        end = math.acosh(1 + (decay + 2 * end) / lowest)
    return Trapezoid(strip, step, math.ceil(end / step))


def bessel_k2(x: arb, first: int, last: int, bits: int) -> list[arb]:
    """K₂(kx) for k from `first` to `last`, each to a relative 2⁻ᵇⁱᵗˢ or so."""
    values: list[arb] = []
    while first <= last:
        stop = min(last, _SPAN * first)
        values += _by_one_rule(x, first, stop, bits)
        first = stop + 1
    return values


def _by_one_rule(x: arb, first: int, last: int, bits: int) -> list[arb]:
    rule = choose_trapezoid(first * float(x), last * float(x), bits)
    step, minus_x = arb(rule.step), -x
    cosines = [(step * j).cosh() for j in range(rule.nodes)]
    factors = [(minus_x * cosine).exp() for cosine in cosines]
    # With cosh 2u = 2 cosh²u − 1, and the 2 set aside.
    half = arb(0.5)
    terms = [(c * c - half) * factor**first for c, factor in zip(cosines, factors, strict=True)]
    terms[0] *= half
    scale = 2 * step * (1 + rule.relative_error(first * x, last * x))
    values = [scale * sum(terms)]
    for _ in range(first, last):
        terms = list(map(mul, terms, factors))
        values.append(scale * sum(terms))
    return values
