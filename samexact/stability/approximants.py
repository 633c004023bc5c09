"""Differential approximants: linear equations that fit a series, and where they are singular.

With θ = t d/dt, polynomials Q₀ … Q_K and P are chosen so that

    Q_K θᴷy + … + Q₁ θy + Q₀ y = P

holds for every known coefficient of y. A solution can be singular only at a root t₀ of Q_K, where
it goes as (1 − t/t₀)^e with e = K − 1 − Q_{K−1}(t₀) / (t₀ Q_K′(t₀)). Padé approximants have poles
alone. These have branch points too, and a saddle point usually ends in one.

Every approximant has stray points, which the others do not share. But they also agree on points
that lie on other sheets of the function, and those may be nearer than any on its own. For negative
binomial input there is such a pole on the real axis. Only the growth of the coefficients tells the
two kinds apart, so the series is continued as far as the approximants agree, and then compared.
A weak singularity may be hidden even then, so the stronger ones are damped and it is tried again.

FLINT's balls serve as long floats here. Call everything inside `flint_settings(bits=WORKING_BITS)`.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import count, islice
from math import inf, log, prod
from operator import mul, sub
from random import Random
from statistics import median_low
from typing import NamedTuple

from flint import acb, acb_poly, arb, arb_mat, arb_poly, fmpz_poly

from samexact.numbers import Number
from samexact.numbers.balls import flint_settings

WORKING_BITS = 512
_ROOT_BITS = 128
# Exact coefficients are shaken by this much. A series that obeys a short equation exactly, such
# as 1/(1 − t), would otherwise obey many longer ones, and their linear systems would be singular.
_LEAST_NOISE = 2.0**-200
# A longer series is fitted at its end. More unknowns would take longer and add little.
_MOST_UNKNOWNS = 64
# An uncertainty is this many times the distance within which 3/4 of the approximants lie.
SAFETY = 5
# Three quarters of the approximants must have a point within this share of its distance from 0.
_WIDEST_SPREAD = 0.02
# A point that is more vague than that is no answer, but it can still rule out a farther one.
_WIDEST_SPREAD_OF_HIDDEN = 0.1
# Over the second half of the series, its size may stray from a point's prediction by this factor.
_GROWTH_TOLERANCE = 3
# The longest approximants continue the series, block by block, by at most so many coefficients.
_CONTINUING, _BLOCK, _MOST_CONTINUED = 7, 10, 600
# The factor (1 − t/t₁)ᵐ weakens the share of t₁ in the n-th coefficient by about m!/nᵐ.
_DAMPING_POWER = 5


class SingularPoint(NamedTuple):
    """y goes as (1 − t/place)^exponent."""

    place: acb
    exponent: acb


class Approximant(NamedTuple):
    """`q[k][j]` is the coefficient of tʲ in Q_k, and `series` is what it was fitted to."""

    q: list[list[arb]]
    series: list[arb]

    def singular_points(self) -> list[SingularPoint]:
        """Find the singular points that have Im t₀ ≥ 0."""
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
        """Yield the known coefficients, and then without end those that the equation predicts."""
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
    """Fit up to 21 approximants: K = 1, 2, 3, at seven lengths from 5/6 of the series to all.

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
    """Solve for K + 1 polynomials of `width` coefficients with Q_K(0) = 1, if there are any.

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


class Candidate(NamedTuple):
    """The median of the approximants' points, and the distance within which 3/4 of them lie."""

    place: acb
    exponent: acb
    spread: float

    @property
    def distance(self) -> float:
        return abs(complex(self.place))

    def gap(self, other: "Candidate") -> float:
        return float(abs(self.place - other.place))

    def is_close_to(self, other: "Candidate") -> bool:
        return self.gap(other) < other.distance / 5


def dominant_points(series: Sequence[arb]) -> list[Candidate]:
    """Find the agreed points that account for the growth of `series`, the nearest first."""
    approximants = fit_approximants(series)
    points = list(filter(None, (each.singular_points() for each in approximants)))
    if len(points) < 9 or not (candidates := _agreed_points(points)):
        return []
    sharp = [x for x in candidates if x.spread < _WIDEST_SPREAD * x.distance]
    continuing = approximants[:_CONTINUING]
    sizes = _agreed_sizes(continuing, arb_poly([1]))
    if not (dominant := [x for x in sharp if _fits_growth(x, sizes)]):
        return []
    for nearer in (x for x in candidates if x.distance < dominant[0].distance):
        stronger = [x for x in sharp if nearer.distance < x.distance < 1.5 * dominant[0].distance]
        if _fits_growth(nearer, _agreed_sizes(continuing, _damping(stronger))):
            return [nearer]
    return dominant if len(dominant) == 1 else _without_bystanders(dominant, continuing)


def _without_bystanders(
    points: Sequence[Candidate], continuing: Sequence[Approximant]
) -> list[Candidate]:
    """Of points that all fit the growth, drop those that merely lie at about the right distance.

    A true one still fits when the others are damped. But damping a point also damps its close
    neighbours, so that test cannot rule those out.
    """

    def stands_alone(point: Candidate) -> bool:
        others = [x for x in points if x is not point]
        return _fits_growth(point, _agreed_sizes(continuing, _damping(others)))

    if not (confirmed := list(filter(stands_alone, points))):
        return list(points)
    first = confirmed[0]
    rivals = (x for x in points if any(x is y for y in confirmed) or x.is_close_to(first))
    return [x for x in rivals if _may_be_as_near(x, first)]


def _may_be_as_near(point: Candidate, nearest: Candidate) -> bool:
    farther_by = abs(point.place).mid() - abs(nearest.place).mid()
    return bool(farther_by <= SAFETY * (point.spread + nearest.spread) + 1e-30)


def _damping(points: Sequence[Candidate]) -> arb_poly:
    """Make a real polynomial with a multiple zero at each point and at its conjugate."""

    def factor(point: Candidate) -> arb_poly:
        inverse = (1 / point.place).mid()
        if abs(point.place.imag) <= point.spread:
            return arb_poly([1, -inverse.real])
        return arb_poly([1, -2 * inverse.real, inverse.real**2 + inverse.imag**2])

    return prod((factor(point) ** _DAMPING_POWER for point in points), start=arb_poly([1]))


def _agreed_sizes(approximants: Sequence[Approximant], factor: arb_poly) -> list[float]:
    """List ln |coefficient| of the series times `factor`, while most approximants agree to 10%."""
    known, weights = len(approximants[0].series), factor.coeffs()

    def product(approximant: Approximant) -> Iterator[arb]:
        recent: deque[arb] = deque(maxlen=len(weights))
        for coefficient in approximant.coefficients():
            recent.appendleft(coefficient)
            yield sum(map(mul, weights, recent), arb(0)).mid()

    sources = list(map(product, approximants))
    agreed: list[arb] = []
    while len(agreed) < known + _MOST_CONTINUED:
        blocks = [list(islice(source, _BLOCK if agreed else known)) for source in sources]
        middle = [median_low(column) for column in zip(*blocks, strict=True)]
        allowed = max(map(abs, middle)) / 10
        close = sum(max(map(abs, map(sub, block, middle))) < allowed for block in blocks)
        if agreed and 2 * close <= len(blocks):
            break
        agreed += middle
    return list(map(log_size, agreed))


def log_size(value: arb) -> float:
    return float(abs(value.mid()).log()) if value.mid() != 0 else -inf


def _agreed_points(points: Sequence[Sequence[SingularPoint]]) -> list[Candidate]:
    roughly = [[(complex(point.place), point) for point in each] for each in points]
    found = []
    for start, _ in (pair for each in roughly[:3] for pair in each):
        matches = [min(each, key=lambda pair: abs(pair[0] - start))[1] for each in roughly]
        place = _median([match.place for match in matches])
        distances = sorted(float(abs(match.place - place)) for match in matches)
        exponent = _median([match.exponent for match in matches])
        found.append(Candidate(place, exponent, distances[3 * len(distances) // 4]))
    distinct: list[Candidate] = []
    for new in sorted(found, key=lambda candidate: candidate.spread):
        is_new = all(new.gap(old) > 3 * new.spread for old in distinct)
        is_agreed = new.spread < _WIDEST_SPREAD_OF_HIDDEN * new.distance
        if is_new and is_agreed and new.exponent.is_finite():
            distinct.append(new)
    return sorted(distinct, key=lambda candidate: candidate.distance)


def _median(values: Sequence[acb]) -> acb:
    return acb(median_low(x.real for x in values), median_low(x.imag for x in values))


def _fits_growth(point: Candidate, sizes: Sequence[float]) -> bool:
    """Tell whether the third and the last quarter of a series peak at about the same height.

    That is after dividing by n^(−e−1) / |t₀|ⁿ, the growth that `point` would cause.
    """
    power, rate, length = float(point.exponent.real) + 1, log(point.distance), len(sizes)

    def peak(start: int, stop: int) -> float:
        return max(sizes[n] + n * rate + power * log(n) for n in range(start, stop))

    excess = peak(3 * length // 4, length) - peak(length // 2, 3 * length // 4)
    return abs(excess) < log(_GROWTH_TOLERANCE)
