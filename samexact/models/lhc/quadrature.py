"""Integrals of the powers of an entire function, with proved errors.

`acb.integral` would do, one power at a time, but it mangles a Ctrl-C that arrives in its callback.
"""

from collections.abc import Callable
from functools import lru_cache

from flint import acb, arb

from samexact.numbers import Number
from samexact.numbers.balls import flint_settings


def power_integrals(
    function: Callable[[Number], Number], end: arb, powers: int, tolerance: arb, bits: int
) -> list[arb]:
    """∫ fᵏ from 0 to `end` for k = 1 to `powers`. No panel adds more error than `tolerance`.

    `function` encloses f on real and on complex balls. Let |fᵏ| ≤ M within 4d of the middle of a
    panel of half-width d. By Cauchy's estimate, fᵏ differs there from a polynomial of degree
    2n − 1 by at most (4/3) M/16ⁿ. Gauss's rule of n nodes is exact for that polynomial, and its
    weights are positive and add up to 2d, so its error is at most (16/3) d M/16ⁿ.
    """
    rule = _gauss_rule(bits // 3 + 4, bits)
    integrals, panels = [arb(0)] * powers, [(end / 2, end / 2)]
    while panels:
        middle, half = panels.pop()
        error = 2 * half * _bound(function(middle + arb(0, half.upper())), powers)
        nodes: tuple[tuple[arb, arb], ...] = ()
        if not error < tolerance:  # The panel is not negligible.
            disc = arb(0, (4 * half).upper())
            error = 6 * half * _bound(function(acb(middle + disc, disc)), powers) / 16 ** len(rule)
            nodes = rule
        if not error < tolerance:
            panels += [(middle - half / 2, half / 2), (middle + half / 2, half / 2)]
            continue
        integrals = [integral + arb(0, error.upper()) for integral in integrals]
        for node, weight in nodes:
            value, term = function(middle + half * node), half * weight
            for k in range(powers):
                term *= value
                integrals[k] += term
    return integrals


def _bound(enclosure: Number, powers: int) -> Number:
    """A bound on every power up to `powers`."""
    size = enclosure.abs_upper()
    return size if size < 1 else size**powers


@lru_cache(maxsize=16)
def _gauss_rule(count: int, bits: int) -> tuple[tuple[arb, arb], ...]:
    with flint_settings(bits=bits):
        return tuple(arb.legendre_p_root(count, k, weight=True) for k in range(count))
