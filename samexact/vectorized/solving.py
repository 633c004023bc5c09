"""Every element in doubles; what misses the tolerance in pairs; what is left in rationals."""

from collections.abc import Iterator
from math import comb

import numpy as np

from samexact.core.forms import UNIFORM
from samexact.core.problem import InputKey
from samexact.vectorized.batches import Batch
from samexact.vectorized.bounds import SLACK
from samexact.vectorized.exact import Tolerance, enforce_exact_cost, problems_at, solve_exactly
from samexact.vectorized.operands import Operand, Positions
from samexact.vectorized.precisions import DOUBLES, PAIRS
from samexact.vectorized.program import ALPHA, NOT_HALF, NOT_WHOLE, RTOL, Blueprint, schedule_for
from samexact.vectorized.screening import State, out_of_range
from samexact.vectorized.tape import Doubles, Flags, Machine, Schedule, arithmetic_is_standard

# Open elements are looked for among this many at a time, which bounds the memory.
_SEARCHED_AT_ONCE = 1 << 19
# Recording a shape with more products than this takes too long and too much memory.
_MOST_PRODUCTS = 100_000


class Solution:
    """`values` and `radii` have a row for each result, and a column for each element."""

    def __init__(self, batch: Batch, method: str, tolerance: Tolerance) -> None:
        self._batch, self._method, self._tolerance = batch, method, tolerance
        self._operands = {key: x.spread(batch.shape) for key, x in batch.operands.items()}
        self.values, self.radii = (np.empty((len(batch.results), batch.size)) for _ in range(2))
        self.states = np.full(batch.size, State.OPEN.value, dtype=np.uint8)
        impossible = out_of_range(batch)
        if not batch.size:
            return
        self._inputs = self._operands | self._gates()
        self._inputs[RTOL] = Operand(np.array(min(tolerance.rtol, 1.0) / SLACK))
        blueprint = self._blueprint() if self._is_worth_recording() else None
        if blueprint and (schedule := schedule_for(blueprint, DOUBLES)):
            self._solve_all(schedule)
        for state, flags in impossible.items():
            np.copyto(self.states.reshape(batch.shape), state.value, where=flags)
        if not self.states.any():
            return
        self._set_aside_what_is_not_finite()
        if blueprint and self._count_open() and (schedule := schedule_for(blueprint, PAIRS)):
            self._solve_open(schedule)
        self._solve_open_exactly()
        for state in (State.NOT_FINITE, State.SINGULAR, *impossible):
            for where in self._positions(state, _SEARCHED_AT_ONCE):
                self.values[:, where] = self.radii[:, where] = np.nan

    def _is_worth_recording(self) -> bool:
        """Recording a large shape takes as long as some hundred exact solutions."""
        problem = self._batch.problem
        variables = 2 * len(problem.observed) + len(problem.conserved)
        products = comb(problem.input_order + variables, variables)
        most = min(max(1000, 100 * self._batch.size), _MOST_PRODUCTS)
        return products <= most and arithmetic_is_standard()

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
            if sum(key[1]) > 2 and operand.high.ndim == 0 and operand.high == 0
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
            np.logical_not(self._run(machine, where), out=self.states[where].view(bool))
            for row, (value, radius) in enumerate(_results(machine)):
                np.add(value, 0.0, out=self.values[row, where])  # That turns −0 into 0.
                self.radii[row, where] = radius

    def _solve_open(self, schedule: Schedule) -> None:
        machine = None
        for where in self._positions(State.OPEN, schedule.block_length(self._count_open())):
            if machine is None or machine.length != len(where):
                machine = None  # Free its buffers first.
                machine = Machine(schedule, len(where))
            self.states[where[self._run(machine, where)]] = State.SOLVED.value
            for row, (value, radius) in enumerate(_results(machine)):
                self.values[row, where], self.radii[row, where] = value + 0.0, radius

    def _run(self, machine: Machine, where: slice | Positions) -> Flags:
        """Returns which elements have radii that are proved, and within the tolerance."""
        for key, target in machine.inputs.items():
            self._inputs[key].load(where, target)
        lost = machine.run()
        worst_condition, excess = machine.outputs[:2]
        return (worst_condition <= 1) & (excess <= self._tolerance.atol / SLACK) & ~lost

    def _set_aside_what_is_not_finite(self) -> None:
        for where in self._positions(State.OPEN, _SEARCHED_AT_ONCE):
            for operand in self._operands.values():
                self.states[where[~operand.is_finite(where)]] = State.NOT_FINITE.value

    def _solve_open_exactly(self) -> None:
        count = self._count_open()
        for where in self._positions(State.OPEN, 256):
            problems = problems_at(self._batch.problem, self._operands, where)
            for position, problem in zip(where.tolist(), problems, strict=True):
                if count:
                    enforce_exact_cost(problem, count, self._method)
                    count = 0
                self.states[position], found = solve_exactly(problem, self._method, self._tolerance)
                if found:
                    self.values[:, position], self.radii[:, position] = zip(*found, strict=True)

    def _count_open(self) -> int:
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


def _results(machine: Machine) -> Iterator[tuple[Doubles, Doubles]]:
    return zip(machine.outputs[2::2], machine.outputs[3::2], strict=True)
