"""Differential approximants: linear equations that fit a series, and where they are singular.

With θ = t d/dt, polynomials Q₀ … Q_K and P are chosen so that

    Q_K θᴷy + … + Q₁ θy + Q₀ y = P

holds for every known coefficient of y. A solution can be singular only at a root t₀ of Q_K, where
it goes as (1 − t/t₀)^e with e = K − 1 − Q_{K−1}(t₀) / (t₀ Q_K′(t₀)). Padé approximants have poles
alone. These have branch points too, and a saddle point usually ends in one.

FLINT's balls serve as long floats here. Call everything inside `flint_settings(bits=WORKING_BITS)`.
"""

from collections.abc import Iterator, Sequence
from itertools import count
from operator import mul
from random import Random
from typing import NamedTuple

from flint import acb, acb_poly, arb, arb_mat, fmpz_poly

from samexact.numbers import Number
from samexact.numbers.balls import flint_settings

WORKING_BITS = 512
_ROOT_BITS = 128
# Exact coefficients are shaken by this much. A series that obeys a short equation exactly, such
# as 1/(1 − t), would otherwise obey many longer ones, and their linear systems would be singular.
_LEAST_NOISE = 2.0**-200
# A longer series is fitted at its end. More unknowns would take longer and add little.
_MOST_UNKNOWNS = 64


class SingularPoint(NamedTuple):
    """y goes as (1 − t/place)^exponent."""

    place: acb
    exponent: acb


class Approximant(NamedTuple):
    """`q[k][j]` is the coefficient of tʲ in Q_k, and `series` is what it was fitted to."""

    q: list[list[arb]]
    series: list[arb]

    def singular_points(self) -> list[SingularPoint]:
        """Those with Im t₀ ≥ 0."""
        *_, second, leading = self.q
        # With integer coefficients FLINT finds every root, even a multiple one.
        whole: Number = fmpz_poly([(x * 4**_ROOT_BITS).floor().unique_fmpz() for x in leading])
        with flint_settings(bits=_ROOT_BITS):
            roots = [root.mid() for root, _ in whole.complex_roots()]
        above, slope = acb_poly(second), acb_poly(leading).derivative()
        return [
            SingularPoint(root, (len(self.q) - 2 - above(root) / (root * slope(root))).mid())
            for root in roots
            if root.imag >= 0
        ]

    def coefficients(self) -> Iterator[arb]:
        """The known ones, and then without end those that the equation predicts."""
        yield from self.series
        y, width = list(self.series), len(self.q[0])
        # Row j holds the factor of y[n − j] in the equation, as a polynomial in n − j.
        factors = list(zip(*self.q, strict=True))
        for n in count(len(y)):
            weights = [_horner(row, n - j) for j, row in enumerate(factors)]
            y.append((-sum(map(mul, weights[1:], y[:-width:-1])) / weights[0]).mid())
            yield y[-1]


def _horner(coefficients: Sequence[arb], x: int) -> arb:
    value = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        value = value * x + coefficient
    return value


def fit_approximants(series: Sequence[arb]) -> list[Approximant]:
    """Up to 21: K = 1, 2 and 3, at seven lengths from the whole series to five sixths of it.

    Each is fitted to its own random point within the radii of `series`, so their spread shows the
    effect of those radii too. The seed is fixed.
    """
    found, random = [], Random(0)
    for step in range(7):
        terms = len(series) - max(step * len(series) // 36, (step + 1) // 2)
        for derivatives in (1, 2, 3):
            # P takes up the first coefficients. Without it, a zero of y would look singular.
            unknowns = min(terms - 1 - step % 2 * (derivatives + 1), _MOST_UNKNOWNS)
            width, shaken = (unknowns + 1) // (derivatives + 1), _shaken(series, random)
            if width > 2 and (q := _fit(shaken[:terms], derivatives, width)):
                found.append(Approximant(q, shaken))
    return found


def _shaken(series: Sequence[arb], random: Random) -> list[arb]:
    sizes = [abs(x.mid()) for x in series]

    def shaken(n: int) -> arb:
        reach = series[n].rad() + max(sizes[max(n - 3, 0) : n + 4]) * _LEAST_NOISE
        return (series[n].mid() + reach * random.uniform(-1, 1)).mid()

    return list(map(shaken, range(len(series))))


def _fit(series: Sequence[arb], derivatives: int, width: int) -> list[list[arb]] | None:
    """K + 1 polynomials of `width` coefficients, with Q_K(0) = 1; or None if there are none.

    Above the degree of P, the coefficient of tⁿ in the equation is Σ q[k][j] (n − j)ᵏ y[n − j].
    """
    powers = range(derivatives + 1)
    # The zeros at the end are read through negative indices, as the coefficients below t⁰.
    derived = [[y * n**k for n, y in enumerate(series)] + [arb(0)] * width for k in powers]
    rows = [
        [derived[k][n - j] for k in powers for j in range(width)]
        for n in range(len(series) - len(powers) * width + 1, len(series))
    ]
    fixed = derivatives * width
    right = arb_mat([[-row.pop(fixed)] for row in rows])
    try:
        solution: Number = arb_mat(rows).solve(right, algorithm="approx")
    except ZeroDivisionError:
        return None
    q = [x.mid() for x in solution.entries()]
    q.insert(fixed, arb(1))
    return [q[k * width : (k + 1) * width] for k in powers]
