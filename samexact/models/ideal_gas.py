"""The ideal gas of baryons and antibaryons at fixed net number, at any size (Sec. IV A).

With a = 1 − p + p eᵗ and ā = 1 − p̄ + p̄ e⁻ᵗ, the generating function of the accepted net number is
(B/2) ln(a/ā) + ln I_B(2z√(aā)). For B ≥ 0 that is B ln a, from the excess of baryons, plus the
generating function of the number of pairs at ln(aā).
"""

from math import isqrt, log2

from flint import arb

from samexact import limits
from samexact.algebra.composition import compose
from samexact.algebra.exponential import logarithm
from samexact.algebra.stirling import from_factorial
from samexact.arguments import (
    read_exact,
    read_nonnegative,
    read_order,
    read_probability,
    shown,
)
from samexact.cost import bits_at_order, enforce_cost, enforce_seconds
from samexact.cumulants import Cumulants
from samexact.errors import InputError, located
from samexact.indices import Index
from samexact.models.distributions import binomial_values
from samexact.numbers import Rational, Real
from samexact.numbers.balls import BALLS, bits_for, to_ball
from samexact.numbers.conversion import is_sympy, read_rational
from samexact.numbers.proofs import binary_exponent, proved


def ideal_gas(
    total: Real, z: Real, p: Real, p_bar: Real, order: int, *, digits: int = 30
) -> Cumulants:
    """An ideal gas of baryons and antibaryons at fixed net number, exactly and at any size.

    Args:
        total: The net baryon number, a whole number.
        z: The root of ⟨N⟩⟨N̄⟩ without the conservation law. It may be a SymPy root of a rational.
        p: The acceptance of baryons.
        p_bar: The acceptance of antibaryons.
        order: The highest order.
        digits: How many digits to prove.

    Returns:
        The canonical cumulants of the accepted net baryon number, as `mpf` with radii.

    >>> ideal_gas(0, 10, "1/2", "1/2", order=3, digits=8)
    Cumulants({1: mpf('0'), 2: mpf('4.8733525'), 3: mpf('0')})
    """
    root = read_nonnegative("z", z)
    acceptances = read_probability("p", p), read_probability("p_bar", p_bar)
    with located("z squared"):
        z_squared = read_rational(root**2) if is_sympy(root) else read_rational(root) ** 2
    with located("the acceptances"):
        p, p_bar = map(read_rational, acceptances)
    net = read_exact("total", total)
    if net.denominator > 1 or (net and not z_squared):
        cause = "at z = 0 there are no particles" if net.denominator == 1 else "it is not whole"
        raise InputError(f"the total charge {shown(total)} is unreachable: {cause}")
    order, digits, excess = read_order(order), limits.read_digits(digits), abs(int(net))
    # Moments are of the order of zⁿ and cumulants of z, so that much cancels.
    guard = round(order * (log2(order) + max(binary_exponent(z_squared + 1), 2) / 2))
    _enforce_cost(z_squared, [p, p_bar], order, bits_for(digits), guard)

    # Both are exact, so that what vanishes by symmetry is exactly zero in the result.
    baryon = binomial_values(Rational(1), p, order)
    antibaryon = {
        n: value * (-1) ** n[0] for n, value in binomial_values(Rational(1), p_bar, order).items()
    }
    unpaired = baryon if net > 0 else antibaryon

    def compute(bits: int) -> dict[Index, arb]:
        pairs = _pair_cumulants(excess, z_squared, order, bits + guard)
        pair = {n: to_ball(baryon[n] + antibaryon[n]) for n in baryon}
        paired = compose(pairs, [pair], order, BALLS)
        return {n: to_ball(excess * unpaired[n]) + paired[n] for n in baryon}

    return Cumulants(*proved(compute, digits, guard), digits)


def _pair_cumulants(excess: int, z_squared: Rational, order: int, bits: int) -> dict[Index, arb]:
    """The cumulants of the number of pairs, whose k-th factorial moment is zᵏ I_{B+k}/I_B.

    The ratios r_b = z I_b(2z)/I_{b−1}(2z) obey r_b = z²/(b + r_{b+1}), which is monotonic, and
    lie in [0, z²/b]. So the two ends, run downwards, enclose them. Arb's own `hypgeom_0f1` loses
    every digit where B and z are both in the tens of thousands.
    """
    y, last = to_ball(z_squared), excess + order + _depth(z_squared, bits)
    one_end, other_end, ratios = arb(0), y / (last + 1), []
    for b in range(last, excess, -1):
        one_end, other_end = y / (b + one_end), y / (b + other_end)
        if b <= excess + order:
            ratios.append(one_end.union(other_end))
    moments, product = dict[Index, arb](), arb(1)
    for k, ratio in enumerate(reversed(ratios), start=1):
        moments[k,] = product = product * ratio
    return from_factorial(logarithm(moments, BALLS))


def _depth(z_squared: Rational, bits: int) -> int:
    """n steps shrink the enclosure by about exp(−n²/2z), and once n is past z, faster than 2⁻ⁿ."""
    return isqrt(2 * bits * isqrt(int(z_squared))) + bits


def _enforce_cost(
    z_squared: Rational, acceptances: list[Rational], order: int, bits: int, guard: int
) -> None:
    enforce_cost(order**2, bits_at_order(order, acceptances))
    steps = min(_depth(z_squared, bits + guard), 10**30)
    enforce_seconds((6 * steps + order**3 / 3) * BALLS.seconds(bits + guard))
