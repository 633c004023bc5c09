"""A small problem in rationals, by replaying the recursion as it was recorded for its shape.

At low order the loops and tables of the recursion cost more than its arithmetic. A recording
holds the arithmetic alone, without the products that are zero or repeated.
"""

from collections.abc import Callable
from functools import lru_cache
from itertools import count
from math import comb
from operator import add, mul, sub, truediv
from typing import Any

from samexact.core.forms import Form
from samexact.core.problem import InputKey, Problem
from samexact.indices import Index
from samexact.numbers import Number, Rational
from samexact.numbers.domain import AnyKey
from samexact.numbers.tracing import ONE, Input, Recording, Step, Traced

Recursion = Callable[[Problem], dict[AnyKey, Number]]
Operation = Callable[[Rational, Rational], Rational]

# Above this many products, integers win, since they need no gcd.
_MOST_PRODUCTS = 500


def is_small(problem: Problem) -> bool:
    variables = 2 * len(problem.observed) + len(problem.conserved)
    return comb(problem.order + variables, variables) <= _MOST_PRODUCTS


def replayed(recursion: Recursion[AnyKey], problem: Problem) -> dict[AnyKey, Rational]:
    """What `recursion` returns for `problem`."""
    keys = tuple([(column, tuple(values)) for column, values in problem.inputs.items()])
    # Odd orders that are read as zero remove most of the products.
    given = problem.inputs
    zeros = tuple([(c, n) for c, n in problem.read_as_zero if given.get(c, {}).get(n) == 0])
    shape = (problem.form, keys, zeros, problem.names, problem.conserved, problem.order)
    replay = _record(recursion, *shape)
    try:
        return replay.run(problem.numbers())
    except ZeroDivisionError:
        raise problem.singular() from None


@lru_cache(maxsize=64)
def _record(
    recursion: Recursion[Any],
    form: Form,
    keys: tuple[tuple[str, tuple[Index, ...]], ...],
    zeros: tuple[InputKey, ...],
    names: tuple[str, ...],
    conserved: tuple[int, ...],
    order: int,
) -> "_Replay":
    recording = Recording()
    numbered = map(recording.input, count())  # In the sequence of `Problem.numbers`.
    inputs = {column: {index: next(numbered) for index in indices} for column, indices in keys}
    for column, index in zeros:
        inputs[column][index] = recording.zero
    alpha, volume = next(numbered), next(numbered)
    problem = Problem(form, inputs, names, conserved, order, 0, alpha, volume, recording)
    return _Replay(recording, len(problem.numbers()), recursion(problem))


class _Replay:
    """A recording as operations on one list of numbers.

    The list holds the inputs, then the result of each operation, then the constants. A constant
    has a negative position, since the operations are not yet counted when it is placed.
    """

    def __init__(self, recording: Recording, inputs: int, results: dict[Any, Traced]) -> None:
        self._inputs = inputs
        self._constants: dict[Rational, int] = {}
        self._operations: list[tuple[int, Operation, int, int]] = []
        places, uses = {ONE: self._constant(1)}, recording.uses(results.values())
        for number, step in enumerate(recording.steps):
            if number != ONE and uses[number]:
                places[number] = self._place(step, places)
        self._results = {n: self._times(x.scale, places[x.step]) for n, x in results.items()}
        self._rest = [None] * len(self._operations) + list(reversed(self._constants))

    def run(self, inputs: list[Rational]) -> dict[Any, Rational]:
        numbers = inputs + self._rest
        for target, operation, left, right in self._operations:
            numbers[target] = operation(numbers[left], numbers[right])
        return {index: numbers[place] for index, place in self._results.items()}

    def _place(self, step: Step | Input, places: dict[int, int]) -> int:
        if isinstance(step, Input):
            assert isinstance(step.name, int)
            return step.name
        operands = [places[operand] for operand in step.operands]
        if len(operands) == 1:
            return self._apply(truediv, places[ONE], *operands)
        if step.weights is None:
            return self._apply(mul, *operands)
        terms = map(self._times, map(abs, step.weights), operands)  # The first weight is positive.
        return self._apply(add if step.weights[1] > 0 else sub, *terms)

    def _times(self, factor: Rational | int, place: int) -> int:
        return place if factor == 1 else self._apply(mul, self._constant(factor), place)

    def _constant(self, value: Rational | int) -> int:
        return self._constants.setdefault(Rational(value), -1 - len(self._constants))

    def _apply(self, operation: Operation, left: int, right: int) -> int:
        target = self._inputs + len(self._operations)
        self._operations.append((target, operation, left, right))
        return target
