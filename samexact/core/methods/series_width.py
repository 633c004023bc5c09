"""The finite-size terms of the method `series`, derived apart from those of finite_size.py.

The constraint is the integral of exp G over λ through the saddle. Let y be the distance from the
saddle, and H_k = ∂ᵏG/∂λᵏ there. Choose a new variable w in which G is exactly a parabola:

    G − G(saddle) = H₂ w²/2,    w² = y² φ(y),    φ = 1 + Σ 2 H_k yᵏ⁻² / (k! H₂).

What is left to integrate against the Gaussian is dy/dw. By Lagrange's inversion, its coefficient
of w²ʲ is that of y²ʲ in φ^(−j − ½). The Gaussian gives w²ʲ the mean (2j − 1)!! (−1/H₂)ʲ.
"""

from collections.abc import Sequence
from functools import reduce
from math import factorial, prod
from operator import add

from samexact.core.methods.truncated import Series


def width_terms(pivots: Sequence[Series], higher: Sequence[Series]) -> Series:
    """What the width of the peak adds to G_ce, from the pivots of the matrix H₂.

    With one charge the only pivot is H₂ itself, and `higher` holds H₃ to H_2K.
    """
    gaussian = reduce(add, (pivot.log() for pivot in pivots)).scaled(-1, 2)
    if not higher:
        return gaussian
    inverse = pivots[0].reciprocal()
    phi = [inverse * pivots[0]]
    phi += [(h * inverse).scaled(2, factorial(k)) for k, h in enumerate(higher, start=3)]
    moment, corrections = phi[0], []
    for j in range(1, len(higher) // 2 + 1):
        moment = -moment * inverse
        corrections.append((moment * _lagrange(phi, j)).scaled(prod(range(1, 2 * j, 2))))
    return gaussian + _log_to_same_order(corrections)


def _lagrange(phi: Sequence[Series], j: int) -> Series:
    """The coefficient of y²ʲ in P = φ^(−j − ½), from φP′ = −(j + ½) φ′P."""
    power = [phi[0]]
    for n in range(1, 2 * j + 1):
        terms = (
            (phi[k] * power[n - k]).scaled((1 - 2 * j) * k - 2 * n, 2 * n) for k in range(1, n + 1)
        )
        power.append(reduce(add, terms))
    return power[-1]


def _log_to_same_order(corrections: Sequence[Series]) -> Series:
    """ln(1 + x) = x − x²/2 + …, where x = a₁ + a₂ + … and a_j is of order V⁻ʲ."""
    power, terms = list(corrections), []  # For xᵏ, the list starts at order V⁻ᵏ.
    for k in range(1, len(corrections) + 1):
        terms += [part.scaled((-1) ** (k + 1), k) for part in power]
        power = [
            reduce(add, (power[i] * corrections[n - i] for i in range(n + 1)))
            for n in range(len(power) - 1)
        ]
    return reduce(add, terms)
