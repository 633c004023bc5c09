"""From the cumulants of one quantity to its nearest singularity and the leading term of κₙ."""

from collections.abc import Sequence
from math import factorial, inf, log
from statistics import linear_regression
from typing import NamedTuple

from flint import acb, arb

from samexact.errors import InputError
from samexact.numbers import Rational
from samexact.numbers.balls import BALLS, flint_settings, to_ball
from samexact.numbers.conversion import Enclosure
from samexact.stability.approximants import (
    SAFETY,
    WORKING_BITS,
    Candidate,
    dominant_points,
    log_size,
)
from samexact.stability.estimates import RoundedPoint, round_estimate

_FEWEST_TERMS = 15
_MOST_DIGITS = 30  # The roots are not computed much further.
_FITTED_ORDERS = 8

# The real and the imaginary part. Unlike FLINT's numbers, they can be pickled.
Parts = tuple[Rational, Rational]


class LeadingTerm(NamedTuple):
    """κₙ ≈ Re[amplitude · Γ(n − exponent) / placeⁿ]; or 0 at odd n, if the series `is_even`."""

    amplitude: Parts
    exponent: Parts
    place: Parts
    is_even: bool

    def at(self, order: int) -> Rational:
        if self.is_even and order % 2:
            return Rational(0)
        with flint_settings(bits=128):
            amplitude, exponent, place = (acb(*map(to_ball, parts)) for parts in self[:3])
            return _parts(amplitude * _shape(order, exponent, place))[0]


def _shape(order: int, exponent: acb, place: acb) -> acb:
    """Γ(n − g)/t₀ⁿ. Below n = g + 1, where Γ has poles and the term no meaning, Γ stays at Γ(1)."""
    argument = (order - exponent).mid()
    return (argument.gamma() if argument.real > 1 else acb(1)) / place**order


class Located(NamedTuple):
    """What `locate` finds: t₀ with its uncertainty, and the growth of κₙ that it predicts."""

    estimate: RoundedPoint
    leading_term: LeadingTerm
    remark: str | None  # On another singularity that is about as near.


def locate(cumulants: Sequence[Enclosure], digits: int = _MOST_DIGITS) -> Located:
    """t₀ to at most about `digits` digits, from κ₂, κ₃, …; or an `InputError` that says why not."""
    vanish = [abs(x.midpoint) <= x.radius for x in cumulants]
    is_even = len(cumulants) > 1 and all(vanish[1::2])
    _refuse_plain_cases(cumulants, vanish, is_even)
    with flint_settings(bits=WORKING_BITS):
        # The series of G″(t), since the mean is optional. If it is even, it is a series in t².
        series = [BALLS.convert(x) / factorial(n) for n, x in enumerate(cumulants)][:: 1 + is_even]
        # In this unit of the variable, the nearest singularity is at a distance of about 1.
        unit = arb(2) ** round(_log_radius(series) / log(2))
        points = dominant_points([x * unit**n for n, x in enumerate(series)])
        if not points:
            raise _no_agreement(cumulants)
        nearest, *others = points
        # Close points that could not be told apart are all covered by the uncertainty.
        close = [x for x in others if x.is_close_to(nearest)]
        reach = max(x.gap(nearest) + SAFETY * x.spread for x in (nearest, *close))
        least = nearest.distance / 10 ** min(max(digits, 3), _MOST_DIGITS)
        estimate = _estimate(nearest, max(reach, least), unit, is_even)
        if estimate.is_vague:
            raise _no_agreement(cumulants)
        term = _leading_term(cumulants, _in_t(nearest, unit, is_even), nearest.exponent, is_even)
        far = [x for x in others if not x.is_close_to(nearest)]
        if not far:
            return Located(estimate, term, None)
        rough_reach = max(SAFETY * far[0].spread, far[0].distance / 10**4)
        rival = _estimate(far[0], rough_reach, unit, is_even)
        return Located(estimate, term, f"another singularity, at {rival}, is about as near")


def _no_agreement(cumulants: Sequence[Enclosure]) -> InputError:
    rough = ", or more digits" if any(x.radius for x in cumulants) else ""
    return InputError(
        f"up to order {len(cumulants) + 1} the approximants agree on no singularity: "
        f"the series is entire, or it needs a higher order{rough}"
    )


def _refuse_plain_cases(
    cumulants: Sequence[Enclosure], vanish: Sequence[bool], is_even: bool
) -> None:
    order = len(cumulants) + 1
    last = max((n for n, is_zero in enumerate(vanish, start=2) if not is_zero), default=2)
    if order > 3 and last <= max(order // 2, 2):
        if any(x.radius for x in cumulants[last - 1 :]):
            raise InputError(f"above order {last}, every cumulant is 0 within its radius")
        shape = "is that of a Gaussian" if last == 2 else "is a polynomial"
        raise InputError(
            f"every cumulant above order {last} is zero, so the generating function {shape} "
            "and has no singularity"
        )
    if order < (needed := (_FEWEST_TERMS - 1) * (1 + is_even) + 2):
        raise InputError(
            f"a series of order {order} is too short to locate a singularity; it takes order "
            f"{needed} at least{', since the odd orders vanish' * is_even}"
        )


def _log_radius(series: Sequence[arb]) -> float:
    """A rough logarithm of the radius of convergence."""
    sizes = {n: size for n, size in enumerate(map(log_size, series)) if size > -inf}
    return -linear_regression(list(sizes), list(sizes.values())).slope if len(sizes) > 1 else 0.0


def _in_t(point: Candidate, unit: arb, is_even: bool) -> acb:
    return (point.place * unit).sqrt().mid() if is_even else point.place * unit


def _estimate(point: Candidate, reach: float, unit: arb, is_even: bool) -> RoundedPoint:
    """`reach` is in the variable of the series. A square root halves its relative size."""
    place = _in_t(point, unit, is_even)
    relative = reach / point.distance / (1 + is_even)
    return round_estimate(*_parts(place), BALLS.export(relative * abs(place))[0])


def _parts(number: acb) -> Parts:
    return BALLS.export(number.real)[0], BALLS.export(number.imag)[0]


def _leading_term(
    cumulants: Sequence[Enclosure], place: acb, exponent_of_variance: acb, is_even: bool
) -> LeadingTerm:
    """Fit the amplitude A to the highest orders: least squares for Re[A sₙ/|sₙ|] = κₙ/|sₙ|."""
    exponent = exponent_of_variance + 2
    given = list(enumerate(cumulants, start=2))[:: 1 + is_even][-_FITTED_ORDERS:]
    shapes = [_shape(n, exponent, place) for n, _ in given]
    # With phases p and data d, the normal equations are conj(A)·Σp̄² + A·Σ|p|² = 2 Σ d p̄.
    phases = [(shape / abs(shape)).conjugate() for shape in shapes]
    data = [to_ball(x.midpoint) / abs(s) for (_, x), s in zip(given, shapes, strict=True)]
    right = 2 * sum((d * p for d, p in zip(data, phases, strict=True)), acb(0))
    mixing, size = sum((p * p for p in phases), acb(0)), len(phases)
    determinant = size**2 - abs(mixing) ** 2
    if determinant > 1e-9:
        amplitude = (size * right - mixing * right.conjugate()) / determinant
    else:  # On the real axis the phases are ±1, and only the real part of A has a meaning.
        amplitude = right / (2 * size)
    return LeadingTerm(_parts(amplitude), _parts(exponent), _parts(place), is_even)
