"""Which of the approximants' singular points belong to the series, and which is the nearest.

Every approximant has stray points, which the others do not share. But they also agree on points
that lie on other sheets of the function, and those may be nearer than any on its own. For negative
binomial input there is such a pole on the real axis. Only the growth of the coefficients tells the
two kinds apart, so the series is continued as far as the approximants agree, and then compared.
A weak singularity may be hidden even then, so the stronger ones are damped and it is tried again.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import islice
from math import inf, log, prod
from operator import mul, sub
from statistics import median_low
from typing import NamedTuple

from flint import acb, arb, arb_poly

from samexact.stability.approximants import Approximant, SingularPoint, fit_approximants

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
    """The agreed points that account for the growth of `series`, the nearest first."""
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
    """A real polynomial with a multiple zero at each point and at its conjugate."""

    def factor(point: Candidate) -> arb_poly:
        inverse = (1 / point.place).mid()
        if abs(point.place.imag) <= point.spread:
            return arb_poly([1, -inverse.real])
        return arb_poly([1, -2 * inverse.real, inverse.real**2 + inverse.imag**2])

    return prod((factor(point) ** _DAMPING_POWER for point in points), start=arb_poly([1]))


def _agreed_sizes(approximants: Sequence[Approximant], factor: arb_poly) -> list[float]:
    """ln |coefficient| of the series times `factor`, for as long as most agree to a tenth."""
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
    """Whether the third and the last quarter of a series peak at about the same height.

    That is after dividing by n^(−e−1) / |t₀|ⁿ, the growth that `point` would cause.
    """
    power, rate, length = float(point.exponent.real) + 1, log(point.distance), len(sizes)

    def peak(start: int, stop: int) -> float:
        return max(sizes[n] + n * rate + power * log(n) for n in range(start, stop))

    excess = peak(3 * length // 4, length) - peak(length // 2, 3 * length // 4)
    return abs(excess) < log(_GROWTH_TOLERANCE)
