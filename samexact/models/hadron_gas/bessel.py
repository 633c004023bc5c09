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
from functools import lru_cache
from operator import mul
from typing import Any, NamedTuple

import flint
from flint import arb

# One step h serves k from some k₀ to 16k₀. A wider span would need more nodes for each k.
_SPAN = 16
_LAST_BITS = 8  # What the last term of a sum is computed to.
# Close values of x share their rules, which are kept unless their nodes are long numbers.
_BANDS_PER_OCTAVE = 8
_MOST_CACHED_BITS = 512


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


class _Stretch(NamedTuple):
    """Some successive k that share their nodes. `scale` is 2h, widened by the rule's error."""

    length: int
    nodes: int
    scale: arb


class _Rule(NamedTuple):
    """The nodes of one step h, as cosh u and cosh(2u)/2, and the k that it serves from `first`."""

    first: int
    cosines: list[arb]
    weights: list[arb]
    stretches: list[_Stretch]


def bessel_k2(x: arb, count: int, bits: int) -> list[arb]:
    """Enclose K₂(kx) for k from 1 to `count`, for a sum whose terms fall by 2⁻ᵇⁱᵗˢ in all.

    The first value has about `bits` bits. Later terms matter less, and get evenly fewer.
    """
    context: Any = flint.ctx
    band = math.floor(_BANDS_PER_OCTAVE * math.log2(float(x)))
    plan = _cached_rules if bits <= _MOST_CACHED_BITS else _rules
    values, minus_x = [], -x
    for first, cosines, weights, stretches in plan(band, count, bits, context.prec):
        factors = [(minus_x * cosine).exp() for cosine in cosines]
        terms = weights
        if first > 1:
            terms = [w * f ** (first - 1) for w, f in zip(weights, factors, strict=True)]
        for length, nodes, scale in stretches:
            del factors[nodes:]
            for _ in range(length):
                terms = list(map(mul, terms, factors))
                values.append(scale * sum(terms[1:], terms[0]))
    return values


def _rules(band: int, count: int, bits: int, _precision: int) -> list[_Rule]:
    """Plan `bessel_k2` for every x in a band. FLINT's precision is part of the cache's key."""
    # The band is a little wider than its number says, which covers the rounding of x.
    lowest, highest = (2 ** ((band + edge) / _BANDS_PER_OCTAVE) for edge in (-0.01, 1.01))
    rules, first = [], 1
    while first <= count:
        last, start, wanted = min(count, _SPAN * first), first, {}
        while start <= last:
            stop = min(last, start + start // 4)
            needed = max(bits - (bits - _LAST_BITS) * (start - 1) // count, 2)
            wanted[start, stop] = choose_trapezoid(start * lowest, stop * highest, needed)
            start = stop + 1
        step = min(rule.step for rule in wanted.values())
        h, stretches, most = arb(step), [], math.inf
        for (start, stop), rule in wanted.items():
            most = nodes = int(min(most, math.ceil(rule.nodes * rule.step / step)))
            error = Trapezoid(rule.strip, step, nodes).relative_error(
                start * arb(lowest), stop * arb(highest)
            )
            stretches.append(_Stretch(stop - start + 1, nodes, 2 * h * (1 + error)))
        cosines = [(h * j).cosh() for j in range(stretches[0].nodes)]
        weights = [cosine * cosine - 0.5 for cosine in cosines]
        weights[0] /= 2
        rules.append(_Rule(first, cosines, weights, stretches))
        first = last + 1
    return rules


_cached_rules = lru_cache(maxsize=1024)(_rules)
