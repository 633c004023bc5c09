"""Elements that have no answer or a doubtful one, and the one warning about them."""

from collections.abc import Mapping
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from samexact.arguments import shown
from samexact.core.problem import ALPHA, VOLUME, InputKey, Problem
from samexact.errors import InputError
from samexact.numbers import Rational
from samexact.vectorized.batches import Batch
from samexact.vectorized.operands import Operand, Positions
from samexact.vectorized.tape import Flags

States = NDArray[np.uint8]


class State(IntEnum):
    """How far an element has come."""

    SOLVED = 0
    OPEN = 1
    WIDE = 2  # Solved, but the radii of its input keep it from meeting the tolerance.
    NOT_FINITE = 3
    BAD_ALPHA = 4
    BAD_VOLUME = 5
    SINGULAR = 6
    TOO_LARGE = 7
    TOO_SMALL = 8


_FAILURES = {
    State.NOT_FINITE: "an input is not finite",
    State.BAD_ALPHA: "alpha is outside [0, 1]",
    State.BAD_VOLUME: "the volume is not positive",
    State.SINGULAR: "the problem is singular",
    State.TOO_LARGE: "a result is too large for a double",
    State.TOO_SMALL: "a result is too small for a double to meet `rtol` (any `atol` admits it)",
}


def out_of_range(batch: Batch) -> dict[State, Flags]:
    """Where α or the volume is impossible. For a single number, that is an error."""
    found = {}
    for key, state, demand in (
        (ALPHA, State.BAD_ALPHA, "alpha must lie in [0, 1]"),
        (VOLUME, State.BAD_VOLUME, "the volume must be positive"),
    ):
        if key in batch.operands:
            x = batch.operands[key].numbers
            if np.any(is_bad := (x < 0) | (x > 1) if key == ALPHA else x <= 0):
                if x.ndim == 0:
                    raise InputError(f"{demand}, not {shown(x.item())}")
                found[state] = is_bad
    return found


def has_a_constant_charge(
    problem: Problem, operands: Mapping[InputKey, Operand], where: Positions
) -> Flags:
    """Which elements are plainly singular: a row of the covariance of the totals is all zeros."""
    found = np.zeros(len(where), dtype=bool)
    covariances = [
        (index, operand)
        for (_, index), operand in operands.items()
        if sum(index) == 2 and sum(index[place] for place in problem.conserved) == 2
    ]
    for place in problem.conserved:
        if row := [operand.is_zero(where) for index, operand in covariances if index[place]]:
            found |= np.all(row, axis=0)
    return found


def warning_about(batch: Batch, states: States) -> str:
    """Empty if there is nothing to say."""
    findings = []
    if states.any():
        for state, cause in _FAILURES.items():
            if (failed := states == state.value).any():
                findings.append(f"NaN where {cause}, {_extent(failed.reshape(batch.shape), batch)}")
        if (wide := states == State.WIDE.value).any():
            findings.append(
                "the radii of the input make those of the result exceed the tolerance "
                f"{_extent(wide.reshape(batch.shape), batch)}; `dict(…)` drops an input's radii"
            )
    return "; ".join(findings + _doubts(batch) if batch.size else [])


def _doubts(batch: Batch) -> list[str]:
    """Those of core/plausibility.py that need no more than a comparison."""
    problem, doubts = batch.problem, []
    for (column, index), operand in batch.operands.items():
        if sum(index) == 2 and 2 in index and np.any(negative := operand.numbers < 0):
            subject = f"the variance of {problem.names[index.index(2)]} in '{column}'"
            doubts.append(f"{subject} is negative {_extent(negative, batch)}")
    has_odd_orders = any(sum(index) % 2 and sum(index) > 1 for _, index in batch.operands)
    if problem.form.is_inverse and problem.form.is_uniform and has_odd_orders:
        alpha = batch.operands[ALPHA].numbers
        lowest, highest = (
            (Rational(9, 20), Rational(11, 20)) if alpha.dtype == object else (0.45, 0.55)
        )
        if np.any(near := (alpha >= lowest) & (alpha <= highest) & (alpha != 0.5)):
            doubts.append(
                f"alpha is near 1/2 {_extent(near, batch)}, where an error in a measured odd "
                "cumulant is amplified by 1/|1 − 2α|"
            )
    return doubts


def _extent(flags: Flags, batch: Batch) -> str:
    """Such as "in 3 of 1,000 elements (the first at [17])"."""
    flags = np.asarray(flags).reshape((1,) * (len(batch.shape) - np.ndim(flags)) + np.shape(flags))
    count = np.count_nonzero(flags) * (batch.size // flags.size)
    first = ", ".join(map(str, np.unravel_index(flags.argmax(), flags.shape))) if flags.ndim else ""
    return f"in {count:,} of {batch.size:,} elements" + (first and f" (the first at [{first}])")
