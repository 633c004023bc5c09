"""Solve each element in doubles, or else in wider numbers, or as a last resort in rationals."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from math import prod

import numpy as np

from samexact import limits
from samexact.algebra.composition import products_of_composition
from samexact.core.cost import estimate
from samexact.core.forms import UNIFORM
from samexact.core.problem import ALPHA, InputKey
from samexact.errors import LimitError
from samexact.vectorized.batches import Batch
from samexact.vectorized.bounds import SLACK
from samexact.vectorized.exact import Tolerance, problems_at, solve_exactly
from samexact.vectorized.operands import Operand, Positions
from samexact.vectorized.precisions import DOUBLES, EXTENDED, PAIRS, Precision, is_sound
from samexact.vectorized.program import (
    NOT_HALF,
    NOT_WHOLE,
    RTOL,
    Blueprint,
    radius_of,
    schedule_for,
)
from samexact.vectorized.screening import State, has_a_constant_charge, out_of_range
from samexact.vectorized.tape import Flags, FloatArray, Machine, Schedule

# Open elements are looked for among this many at a time, which bounds the memory.
_SEARCHED_AT_ONCE = 1 << 19
# Recording a shape with more products than this takes too long and too much memory.
_MOST_PRODUCTS = 10_000
# Rationals solve this many elements sooner than the many NumPy calls of one run in pairs.
_FEW = 6
# A large call tries this many elements first, to learn how many will need rationals.
_SAMPLE = 1024


def solve_batch(batch: Batch, method: str, tolerance: Tolerance) -> "Solution":
    """Solve every element, or refuse before the work starts."""
    solution = Solution(batch, method, tolerance)
    if batch.size > 16 * _SAMPLE and not limits.are_lifted():
        _refuse_by_a_sample(batch, method, tolerance)
    solution.solve_in_floats()
    solution.solve_the_rest()
    return solution


def _refuse_by_a_sample(batch: Batch, method: str, tolerance: Tolerance) -> None:
    """Refuse now if a sample leaves no doubt that too many elements will need rationals."""
    # Real numbers take longer than the placeholders of `batch.problem`, but not ten times.
    if 10 * batch.size * estimate(batch.problem).with_method(method).seconds < limits.SECONDS:
        return
    where = np.random.default_rng(0).integers(batch.size, size=_SAMPLE)
    operands = {key: x.spread(batch.shape).at(where) for key, x in batch.operands.items()}
    sample = Solution(batch._replace(operands=operands, shape=(_SAMPLE,)), method, tolerance)
    sample.solve_in_floats()
    if (hits := sample.count_open()) >= 50:  # Then the true share is more than half of this.
        sample.enforce_exact_cost(batch.size * hits // _SAMPLE, leeway=2)


def _room_for_results(batch: Batch) -> tuple[FloatArray, FloatArray]:
    """Allocate the values and the radii. A slip in broadcasting can ask for terabytes."""
    shape = len(batch.results), batch.size
    needed, memory = 16 * prod(shape), sys.maxsize
    with suppress(AttributeError, ValueError):  # Windows cannot say, but fails to allocate.
        memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    with suppress(MemoryError, ValueError):
        if needed <= memory or limits.are_lifted():
            return np.empty(shape), np.empty(shape)
    shapes = dict.fromkeys(str(x.high.shape) for x in batch.operands.values() if x.high.ndim)
    raise LimitError(
        f"the results need {needed / 1e9:,.1f} GB, more memory than there is: inputs of the shapes "
        f"{', '.join(shapes)} broadcast to {batch.shape}"
    )


class Solution:
    """`values` and `radii` have a row for each result, and a column for each element."""

    def __init__(self, batch: Batch, method: str, tolerance: Tolerance) -> None:
        self._batch, self._method, self._tolerance = batch, method, tolerance
        self.values, self.radii = _room_for_results(batch)
        self._operands = {key: x.spread(batch.shape) for key, x in batch.operands.items()}
        self.states = np.full(batch.size, State.OPEN.value, dtype=np.uint8)
        self._impossible = out_of_range(batch)

    def solve_in_floats(self) -> None:
        """Solve in doubles, then in wider numbers. What needs rationals is left open."""
        batch = self._batch
        if not batch.size:
            return
        self._inputs = self._operands | self._gates()
        self._inputs[RTOL] = Operand(np.array(min(self._tolerance.rtol, 1.0) / SLACK))
        blueprint = self._blueprint() if self._is_worth_recording() else None
        if blueprint and (schedule := schedule_for(blueprint, DOUBLES)):
            self._solve_all(schedule)
        for state, flags in self._impossible.items():
            np.copyto(self.states.reshape(batch.shape), state.value, where=flags)
        if not self.states.any():
            return
        self._set_aside_the_hopeless()
        for precision in filter(self._suits, (EXTENDED, PAIRS)):
            if blueprint and (schedule := schedule_for(blueprint, precision)):
                self._solve_open(schedule, is_last=precision is PAIRS and batch.has_radii)

    def solve_the_rest(self) -> None:
        """Solve the open elements in rationals, and put NaN where there is no answer."""
        if not self.states.any():
            return
        self.enforce_exact_cost(self.count_open())
        for where in self._positions(State.OPEN, 256):
            problems = problems_at(self._batch.problem, self._operands, where)
            for position, problem in zip(where.tolist(), problems, strict=True):
                self.states[position], found = solve_exactly(problem, self._method, self._tolerance)
                if found:
                    self.values[:, position], self.radii[:, position] = zip(*found, strict=True)
        for state in (State.NOT_FINITE, State.SINGULAR, *self._impossible):
            for where in self._positions(state, _SEARCHED_AT_ONCE):
                self.values[:, where] = self.radii[:, where] = np.nan

    def _is_worth_recording(self) -> bool:
        """Recording a large shape takes as long as about 200 exact solutions."""
        problem = self._batch.problem
        products = products_of_composition(
            len(problem.observed), problem.input_order, len(problem.conserved)
        )
        most = _MOST_PRODUCTS if self._batch.size >= 200 else _MOST_PRODUCTS // 10
        return products <= most and is_sound(DOUBLES)

    def _suits(self, precision: Precision) -> bool:
        if precision is PAIRS:
            return self.count_open() > _FEW
        return self.count_open() > 0 and is_sound(precision)

    def _gates(self) -> dict[InputKey, Operand]:
        if self._batch.problem.form is not UNIFORM:
            return {}
        alpha = self._batch.operands[ALPHA].numbers
        gates = {NOT_HALF: np.asarray(alpha != 0.5), NOT_WHOLE: np.asarray(alpha != 1)}
        return {
            key: Operand(x).spread(self._batch.shape) for key, x in gates.items() if not x.all()
        }

    def _blueprint(self) -> Blueprint:
        problem = self._batch.problem
        # The recording drops every term with a cumulant that is the single number 0.
        zeros = {
            key
            for key, operand in self._batch.operands.items()
            if sum(key[1]) > 2
            and operand.high.ndim == 0
            and operand.high == 0
            and radius_of(key) not in self._operands
        }
        return Blueprint(
            problem.form,
            tuple([(column, n) for column, values in problem.inputs.items() for n in values]),
            len(problem.names),
            problem.conserved,
            problem.order,
            problem.finite_size,
            problem.odd_zero,
            problem.read_as_zero,
            self._method,
            tuple([key for key in self._inputs if key not in zeros]),
            frozenset(key for key, operand in self._operands.items() if operand.exact is not None),
        )

    def _solve_all(self, schedule: Schedule) -> None:
        size = self._batch.size
        machine = Machine(schedule, schedule.block_length(size))
        for start in range(0, size, machine.length):
            start = min(start, size - machine.length)  # The last block overlaps the one before.
            where = slice(start, start + machine.length)
            is_proved, is_narrow = self._run(machine, where)
            self.states[where] = ~(is_proved & is_narrow)  # 0 is SOLVED, and 1 is OPEN.
            for row, (value, radius) in enumerate(_results(machine)):
                np.add(value, 0.0, out=self.values[row, where])  # That turns −0 into 0.
                self.radii[row, where] = radius

    def _solve_open(self, schedule: Schedule, is_last: bool) -> None:
        """`is_last` keeps every radius that is proved, since the input's radii made it wide."""
        machine = None
        for where in self._positions(State.OPEN, schedule.block_length(self.count_open())):
            if machine is None or machine.length != len(where):
                machine = None  # Free its buffers first.
                machine = Machine(schedule, len(where))
            is_proved, is_narrow = self._run(machine, where)
            if is_last:
                self.states[where[is_proved]] = State.WIDE.value
            self.states[where[is_proved & is_narrow]] = State.SOLVED.value
            for row, (value, radius) in enumerate(_results(machine)):
                self.values[row, where], self.radii[row, where] = value + 0.0, radius

    def _run(self, machine: Machine, where: slice | Positions) -> tuple[Flags, Flags]:
        """Returns which elements have radii that are proved, and which meet the tolerance."""
        for key, target in machine.inputs.items():
            self._inputs[key].load(where, target)
        lost = machine.run()
        worst_condition, excess = machine.outputs[:2]
        is_proved = (worst_condition <= 1) & (excess < np.inf) & ~lost
        return is_proved, excess <= self._tolerance.atol / SLACK

    def _set_aside_the_hopeless(self) -> None:
        """Gaps in data are often filled with NaN or zeros, too many to look at one by one."""
        for where in self._positions(State.OPEN, _SEARCHED_AT_ONCE):
            singular = has_a_constant_charge(self._batch.problem, self._operands, where)
            self.states[where[singular]] = State.SINGULAR.value
            for operand in self._operands.values():
                self.states[where[~operand.is_finite(where)]] = State.NOT_FINITE.value

    def enforce_exact_cost(self, count: int, leeway: int = 1) -> None:
        """Refuse `count` elements like the first open one, if over `leeway` times the limit."""
        if count:
            first = next(self._positions(State.OPEN, 1))
            [problem] = problems_at(self._batch.problem, self._operands, first)
            cost = estimate(problem).with_method(self._method)
            cost.enforce()
            if count * cost.seconds > leeway * limits.SECONDS:
                limits.enforce(
                    f"the time in seconds estimated for the {count:,} elements that need exact "
                    "arithmetic (a larger `rtol` or `atol` leaves fewer)",
                    count * cost.seconds,
                    limits.SECONDS,
                )

    def count_open(self) -> int:
        return int(np.count_nonzero(self.states == State.OPEN.value))

    def _positions(self, state: State, most: int) -> Iterator[Positions]:
        """The elements in that state, `most` at a time until the last."""
        waiting = np.empty(0, dtype=np.intp)
        for start in range(0, len(self.states), _SEARCHED_AT_ONCE):
            found = np.flatnonzero(self.states[start : start + _SEARCHED_AT_ONCE] == state.value)
            waiting = np.concatenate([waiting, found + start])
            while len(waiting) >= most:
                yield waiting[:most]
                waiting = waiting[most:]
        if len(waiting):
            yield waiting


def _results(machine: Machine) -> Iterator[tuple[FloatArray, FloatArray]]:
    return zip(machine.outputs[2::2], machine.outputs[3::2], strict=True)
