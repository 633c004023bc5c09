"""The recursion for one shape of problem, as a schedule of NumPy calls with their error bounds."""

from collections import defaultdict
from functools import lru_cache, reduce
from typing import Any, NamedTuple

import numpy as np

from samexact.core.forms import Form
from samexact.core.methods import solve
from samexact.core.problem import ALPHA, VOLUME, InputKey, Problem
from samexact.indices import Index
from samexact.numbers import Rational
from samexact.numbers.tracing import ONE, Input, Recording, Step, Traced
from samexact.vectorized.bounds import BeyondDoublesError, Bounded, Bounds
from samexact.vectorized.precisions import Precision
from samexact.vectorized.tape import Schedule, larger

# Inputs beside those of the problem. The last two are 0 where α is ½, or 1, and otherwise 1.
RTOL = ("rtol", ())
NOT_HALF, NOT_WHOLE = ("alpha is not 1/2", ()), ("alpha is not 1", ())


def radius_of(key: InputKey) -> InputKey:
    """The input that holds the radii of a cumulant, if it came with any."""
    return f"radius of {key[0]}", key[1]


class Blueprint(NamedTuple):
    """All that a program depends on. A cumulant that is not `given` is zero, and a volume is 1."""

    form: Form
    cumulants: tuple[InputKey, ...]
    quantities: int
    conserved: tuple[int, ...]
    order: int
    finite_size: int
    odd_zero: bool
    read_as_zero: tuple[InputKey, ...]
    method: str
    given: tuple[InputKey, ...]
    # The inputs that are no doubles, such as α = 1/3.
    rounded: frozenset[InputKey]


@lru_cache(maxsize=32)
def schedule_for(blueprint: Blueprint, precision: Precision) -> Schedule | None:
    """None if the order is too high for doubles.

    The outputs are the largest of the `conditions`, the most by which a radius exceeds
    rtol·|value|, and then the value and the radius of each result.
    """
    bounds = Bounds(precision)
    tape = bounds.tape
    try:
        results = _Translation(blueprint, bounds).results()
    except BeyondDoublesError:
        return None
    outputs, excess = [], None
    for index, result in results.items():
        value, radius = bounds.rounded(result)
        for gate in _gates(blueprint, index):
            value, radius = (tape.apply(np.multiply, x, tape.input(gate)) for x in (value, radius))
        allowed = tape.apply(np.multiply, tape.apply(np.abs, value), tape.input(RTOL))
        over = tape.apply(np.subtract, radius, allowed)
        excess = over if excess is None else tape.apply(larger, excess, over)
        outputs += [value, radius]
    assert excess is not None
    conditions = bounds.conditions or [tape.constant(0.0)]
    worst = reduce(lambda a, b: tape.apply(larger, a, b), conditions)
    return Schedule(tape, [worst, excess, *outputs])


def _gates(blueprint: Blueprint, index: Index) -> list[InputKey]:
    """The factors that make a result exactly zero where it is known to vanish.

    No radius could show that, so whole scans at these α would be left to rationals. At α = 1 the
    charges inside are fixed. At α = ½ they are distributed symmetrically about their means.
    """
    order = sum(index)
    if not blueprint.form.is_uniform or order == 1:
        return []
    in_charges = sum(index[place] for place in blueprint.conserved)
    vanishes = {NOT_WHOLE: in_charges > 0, NOT_HALF: in_charges == order and order % 2 == 1}
    return [gate for gate in vanishes if vanishes[gate] and gate in blueprint.given]


@lru_cache(maxsize=8)
def _record(blueprint: Blueprint) -> tuple[Recording, dict[Index, Traced]]:
    recording = Recording()

    def number(key: InputKey, otherwise: Traced) -> Traced:
        return recording.input(key) if key in given else otherwise

    given = set(blueprint.given)
    inputs: dict[str, dict[Index, Traced]] = {column: {} for column in blueprint.form.columns}
    for column, index in blueprint.cumulants:
        inputs[column][index] = number((column, index), recording.zero)
    problem = Problem(
        blueprint.form,
        inputs,
        ("",) * blueprint.quantities,
        blueprint.conserved,
        blueprint.order,
        blueprint.finite_size,
        number(ALPHA, recording.one),
        number(VOLUME, recording.one),
        recording,
        blueprint.odd_zero,
        blueprint.read_as_zero,
    )
    return recording, solve(problem, blueprint.method)


class _Scaled(NamedTuple):
    """A constant factor is carried along until a sum or a result needs it."""

    factor: Rational
    number: Bounded


class _Translation:
    """From the steps of a recording to `Bounded` numbers.

    A step that only one sum reads is put off until that sum, so its result is still in the cache.
    """

    def __init__(self, blueprint: Blueprint, bounds: Bounds) -> None:
        recording, self._results = _record(blueprint)
        self._bounds, self._steps, self._blueprint = bounds, recording.steps, blueprint
        # Even a divisor that no result needs must not be zero, as in the exact functions.
        divisions = [
            Traced(recording, Rational(1), number)
            for number, step in enumerate(self._steps)
            if isinstance(step, Step) and len(step.operands) == 1
        ]
        self._uses = recording.uses([*(x for x in self._results.values() if x.scale), *divisions])
        self._put_off = {
            operand
            for number, step in enumerate(self._steps)
            if self._uses[number] and isinstance(step, Step) and step.weights
            for operand in step.operands
            if self._uses[operand] == 1 and isinstance(self._steps[operand], Step)
        }
        self._done = {ONE: _Scaled(Rational(1), bounds.constant(Rational(1)))}

    def results(self) -> dict[Index, Bounded]:
        for number, step in enumerate(self._steps):
            if self._uses[number] and number not in self._put_off:
                self._translated(number)
            elif isinstance(step, Input) and number != ONE:
                self._bounds.require_finite(self._translated(number).number)
        return {index: self._result(traced) for index, traced in self._results.items()}

    def _result(self, traced: Traced) -> Bounded:
        if not traced.scale:
            return self._bounds.constant(Rational(0))
        factor, number = self._done[traced.step]
        return self._bounds.scale(number, factor * traced.scale)

    def _translated(self, number: int) -> _Scaled:
        if number not in self._done:
            self._done[number] = self._translate(self._steps[number])
        return self._done[number]

    def _translate(self, step: Step | Input) -> _Scaled:
        if isinstance(step, Input):
            return _Scaled(Rational(1), self._input(step.name))
        if step.weights:
            return self._sum(step)
        x, *others = (self._done[operand] for operand in step.operands)
        if not others:
            return _Scaled(1 / x.factor, self._bounds.reciprocal(x.number))
        (y,) = others
        return _Scaled(x.factor * y.factor, self._bounds.multiply(x.number, y.number))

    def _input(self, key: Any) -> Bounded:
        x = self._bounds.input(key, key in self._blueprint.rounded)
        has_radius = radius_of(key) in self._blueprint.given
        return self._bounds.widened(x, radius_of(key)) if has_radius else x

    def _sum(self, step: Step) -> _Scaled:
        """Terms of equal weight are added first, so that they share one product with it."""
        by_size: dict[Rational, list[tuple[Rational, int]]] = defaultdict(list)
        for weight, number in self._terms(step):
            weight *= self._factor(number)
            by_size[abs(weight)].append((weight, number))
        total = None
        for (weight, first), *rest in by_size.values():
            group = self._translated(first).number
            for other, number in rest:
                group = self._bounds.add(group, self._translated(number).number, other != weight)
            if total is not None:
                ratio = weight / total.factor
                group = self._bounds.scale(group, abs(ratio))
                weight, group = total.factor, self._bounds.add(total.number, group, ratio < 0)
            total = _Scaled(weight, group)
        assert total is not None
        return total

    def _terms(self, step: Step) -> list[tuple[Rational, int]]:
        """The weights and the steps of a sum, with the sums that it alone reads written out."""
        terms, pending = [], [(Rational(1), step)]
        while pending:
            factor, (operands, weights) = pending.pop()
            for weight, number in zip(weights or (), operands, strict=True):
                inner = self._steps[number]
                if number in self._put_off and isinstance(inner, Step) and inner.weights:
                    pending.append((factor * weight, inner))
                else:
                    terms.append((factor * weight, number))
        return sorted(terms, key=lambda term: term[1])

    def _factor(self, number: int) -> Rational:
        """The factor that a step has, or will have once it is translated."""
        step = self._steps[number]
        if number in self._done or isinstance(step, Input):
            return self._translated(number).factor
        first, second = step.operands
        return self._done[first].factor * self._done[second].factor
