"""Numbers that record a recursion, as a program without loops or repeated work.

Such a program grows as a power of the order, where the expanded formulas grow exponentially.
"""

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import NamedTuple

from gmpy2 import gcd, lcm

from samexact.numbers import Number, Rational
from samexact.numbers.domain import Arithmetic, Domain

ONE = 0  # The first step of every recording is the number 1.


class Input(NamedTuple):
    """A value that the recorded program is given."""

    name: Hashable


class Step(NamedTuple):
    """An operation on earlier steps, which `operands` gives by number.

    One operand: its reciprocal. Two: their product or, if there are `weights`, their weighted sum.
    """

    operands: tuple[int, ...]
    weights: tuple[int, int] | None = None


class Recording(Domain):
    """Inputs and steps, by number. A step that has been taken before is not recorded again."""

    def __init__(self) -> None:
        self.steps: list[Step | Input] = [Input(1)]
        self._numbers: dict[Step | Input, int] = {}
        self.identities: dict[int, Traced] = {}
        super().__init__(Traced(self, Rational(1), ONE))

    def is_zero(self, number: "Traced") -> bool:
        """Whether it is zero for every input. Whoever runs the program tests its reciprocals."""
        return not number.scale

    def record(self, step: Step | Input) -> int:
        number = self._numbers.setdefault(step, len(self.steps))
        if number == len(self.steps):
            self.steps.append(step)
        return number

    def input(self, name: Hashable) -> "Traced":
        return Traced(self, Rational(1), self.record(Input(name)))

    def replace(self, total: "Traced", equal: "Traced") -> None:
        """From now on, take `equal` wherever the sum `total` comes up."""
        self.identities[total.step] = equal / total.scale

    def uses(self, results: Iterable["Traced"]) -> Counter[int]:
        """How often each step is read on the way to `results`. The others need not be run."""
        uses = Counter(result.step for result in results)
        for number in reversed(range(len(self.steps))):
            if uses[number] and isinstance(step := self.steps[number], Step):
                uses.update(step.operands)
        return uses


class Traced(Arithmetic):
    """A rational times a step. Keeping the two apart lets 2x · 3y and 6x · y share x · y."""

    __slots__ = ("recording", "scale", "step")

    def __init__(self, recording: Recording, scale: Rational, step: int) -> None:
        self.recording, self.scale, self.step = recording, scale, step

    def __add__(self, other: Number) -> "Traced":
        term: Traced = other if isinstance(other, Traced) else self.recording.convert(other)
        if not (self.scale and term.scale):
            return self if self.scale else term
        if self.step == term.step:
            return Traced(self.recording, self.scale + term.scale, self.step)
        first, second = (self, term) if self.step > term.step else (term, self)
        a, b = first.scale, second.scale
        common = Rational(gcd(a.numerator, b.numerator), lcm(a.denominator, b.denominator))
        common = common if a > 0 else -common
        step = Step((first.step, second.step), (int(a / common), int(b / common)))
        number = self.recording.record(step)
        if equal := self.recording.identities.get(number):
            return Traced(self.recording, common * equal.scale, equal.step)
        return Traced(self.recording, common, number)

    def __mul__(self, other: Number) -> "Traced":
        if not isinstance(other, Traced):
            return Traced(self.recording, self.scale * other, self.step)
        scale, (first, second) = self.scale * other.scale, sorted((self.step, other.step))
        if scale and first != ONE:
            second = self.recording.record(Step((first, second)))
        return Traced(self.recording, scale, second)

    def reciprocal(self) -> "Traced":
        step = ONE if self.step == ONE else self.recording.record(Step((self.step,)))
        return Traced(self.recording, 1 / self.scale, step)
