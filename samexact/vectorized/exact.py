"""The last resort: one element at a time in rationals, rounded once."""

from collections.abc import Iterator, Mapping
from math import inf, nan, nextafter
from typing import NamedTuple

from samexact import limits
from samexact.core.cost import estimate
from samexact.core.methods import solve
from samexact.core.posing import with_acceptance
from samexact.core.problem import InputKey, Problem
from samexact.errors import SingularError
from samexact.numbers import Rational
from samexact.vectorized.bounds import nearest_double
from samexact.vectorized.operands import Operand, Positions
from samexact.vectorized.program import ALPHA, VOLUME
from samexact.vectorized.screening import State


class Tolerance(NamedTuple):
    rtol: float
    atol: float


def problems_at(
    shared: Problem, operands: Mapping[InputKey, Operand], where: Positions
) -> Iterator[Problem]:
    """The elements as problems in rationals. A cumulant without an operand is zero."""
    zero = Rational(0)
    for numbers in zip(*(operand.rationals(where) for operand in operands.values()), strict=True):
        given = dict(zip(operands, numbers, strict=True))
        yield shared._replace(
            inputs={
                column: {index: given.get((column, index), zero) for index in indices}
                for column, indices in shared.inputs.items()
            },
            alpha=given.get(ALPHA, shared.alpha),
            volume=given.get(VOLUME, shared.volume),
        )


def enforce_exact_cost(sample: Problem, count: int, method: str) -> None:
    cost = estimate(sample).with_method(method)
    cost.enforce()
    limits.enforce(
        f"the time in seconds estimated for the {count:,} elements that need exact arithmetic "
        "(a larger `rtol` or `atol` leaves fewer)",
        count * cost.seconds,
        limits.SECONDS,
    )


def solve_exactly(
    problem: Problem, method: str, tolerance: Tolerance
) -> tuple[State, list[tuple[float, float]]]:
    """The value and the radius of each result; none if the problem is singular."""
    try:
        if problem.form.is_uniform and problem.form.is_inverse:
            problem = with_acceptance(problem, problem.alpha)
        found = solve(problem, method)
    except SingularError:
        return State.SINGULAR, []
    rounded = [_rounded(x, tolerance) for x in found.values()]
    return max(state for state, _ in rounded), [result for _, result in rounded]


def _rounded(exact: Rational, tolerance: Tolerance) -> tuple[State, tuple[float, float]]:
    try:
        value = nearest_double(exact)
    except OverflowError:
        return State.TOO_LARGE, (nan, nan)
    distance = abs(exact - Rational(value))
    radius = nearest_double(distance)
    if Rational(radius) < distance:
        radius = nextafter(radius, inf)
    # A normal double is right to half a unit in its last place, which meets any tolerance.
    if abs(value) < 2.0**-1022 and radius > tolerance.atol:
        allowed = Rational(tolerance.atol) + Rational(tolerance.rtol) * abs(Rational(value))
        if Rational(radius) > allowed:
            return State.TOO_SMALL, (nan, nan)
    return State.SOLVED, (value + 0.0, radius)
