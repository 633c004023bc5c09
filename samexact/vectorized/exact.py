"""The last resort: one element at a time in rationals, rounded once."""

from collections.abc import Iterable, Iterator, Mapping
from math import inf, nan, nextafter
from typing import NamedTuple

from samexact.core.methods import solve
from samexact.core.posing import with_acceptance
from samexact.core.problem import ALPHA, VOLUME, InputKey, Problem
from samexact.errors import SingularError
from samexact.numbers import Number, Rational
from samexact.numbers.conversion import Enclosure, to_double
from samexact.vectorized.operands import Operand, Positions
from samexact.vectorized.program import radius_of
from samexact.vectorized.screening import State

_ZERO = Rational(0)


class Tolerance(NamedTuple):
    rtol: float
    atol: float


def problems_at(
    shared: Problem, operands: Mapping[InputKey, Operand], where: Positions
) -> Iterator[Problem]:
    """The elements as problems in rationals, or in enclosures where they have radii."""
    for numbers in zip(*(operand.rationals(where) for operand in operands.values()), strict=True):
        given = dict(zip(operands, numbers, strict=True))
        yield shared._replace(
            inputs={
                column: {index: _number(given, (column, index)) for index in indices}
                for column, indices in shared.inputs.items()
            },
            alpha=given.get(ALPHA, shared.alpha),
            volume=given.get(VOLUME, shared.volume),
        )


def _number(given: Mapping[InputKey, Rational], key: InputKey) -> Number:
    value, radius = given.get(key, _ZERO), given.get(radius_of(key))
    return Enclosure(value, radius) if radius else value


def solve_exactly(
    problem: Problem, method: str, tolerance: Tolerance
) -> tuple[State, list[tuple[float, float]]]:
    """The value and the radius of each result; none if the problem is singular."""
    try:
        if problem.form.is_uniform and problem.form.is_inverse:
            problem = with_acceptance(problem, problem.alpha)
        intervals = _intervals(problem, method)
    except SingularError:
        return State.SINGULAR, []
    rounded = [_rounded(*interval, tolerance) for interval in intervals]
    return max(state for state, _ in rounded), [result for _, result in rounded]


def _intervals(problem: Problem, method: str) -> Iterable[tuple[Rational, Rational]]:
    """The midpoint and the radius of each result."""
    if Enclosure not in map(type, problem.numbers()):
        return [(x, _ZERO) for x in solve(problem, method).values()]
    from samexact.numbers.balls import BALLS, narrowest

    return narrowest(lambda: solve(problem.convert(BALLS), method), digits=40).values()


def _rounded(
    midpoint: Rational, spread: Rational, tolerance: Tolerance
) -> tuple[State, tuple[float, float]]:
    try:
        value = to_double(midpoint) + 0.0
        distance = abs(midpoint - Rational(value)) + spread
        radius = to_double(distance)
        if Rational(radius) < distance:
            radius = nextafter(radius, inf)
        exact_radius = Rational(radius)
    except OverflowError:
        return State.TOO_LARGE, (nan, nan)
    # A normal double is right to half a unit in its last place, which meets any tolerance.
    if spread or abs(value) < 2.0**-1022:
        allowed = Rational(tolerance.atol) + Rational(tolerance.rtol) * abs(Rational(value))
        if exact_radius > allowed:
            return (State.WIDE, (value, radius)) if spread else (State.TOO_SMALL, (nan, nan))
    return State.SOLVED, (value, radius)
