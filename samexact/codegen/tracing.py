"""A number type that records the recursion, as a program without loops or repeated work.

Such a program grows as a power of the order, where the expanded formulas grow exponentially.
"""

from typing import NamedTuple

from gmpy2 import gcd, lcm

from samexact.codegen.forms import Name
from samexact.numbers import Rational

ONE = 0  # The first step of every recording.


class Step(NamedTuple):
    """The product of two earlier steps or, if it has `weights`, their weighted sum."""

    operands: tuple[int, int]
    weights: tuple[int, int] | None = None


class Recording:
    """Inputs and steps, by number. A step that has been taken before is not recorded again."""

    def __init__(self) -> None:
        self.steps: list[Step | Name] = [Name("1")]
        self._numbers: dict[Step | Name, int] = {}
        self.identities: dict[int, Traced] = {}
        self.unit = Traced(self, Rational(1), ONE)

    def record(self, step: Step | Name) -> int:
        number = self._numbers.setdefault(step, len(self.steps))
        if number == len(self.steps):
            self.steps.append(step)
        return number

    def input(self, name: Name) -> "Traced":
        return Traced(self, Rational(1), self.record(name))

    def replace(self, total: "Traced", equal: "Traced") -> None:
        """From now on, take `equal` wherever the sum `total` comes up."""
        self.identities[total.step] = equal / total.scale


class Traced:
    """A rational times a step. Keeping the two apart lets 2x · 3y and 6x · y share x · y."""

    __slots__ = ("recording", "scale", "step")

    def __init__(self, recording: Recording, scale: Rational, step: int) -> None:
        self.recording, self.scale, self.step = recording, scale, step

    def __add__(self, other: "Traced") -> "Traced":
        if not (self.scale and other.scale):
            return self if self.scale else other
        if self.step == other.step:
            return Traced(self.recording, self.scale + other.scale, self.step)
        first, second = (self, other) if self.step > other.step else (other, self)
        a, b = first.scale, second.scale
        common = Rational(gcd(a.numerator, b.numerator), lcm(a.denominator, b.denominator))
        common = common if a > 0 else -common
        step = Step((first.step, second.step), (int(a / common), int(b / common)))
        number = self.recording.record(step)
        if equal := self.recording.identities.get(number):
            return Traced(self.recording, common * equal.scale, equal.step)
        return Traced(self.recording, common, number)

    def __mul__(self, other: "Traced | int") -> "Traced":
        if isinstance(other, int):
            return Traced(self.recording, self.scale * other, self.step)
        scale, (first, second) = self.scale * other.scale, sorted((self.step, other.step))
        if scale and first != ONE:
            second = self.recording.record(Step((first, second)))
        return Traced(self.recording, scale, second)

    __rmul__ = __mul__

    def __neg__(self) -> "Traced":
        return self * -1

    def __sub__(self, other: "Traced") -> "Traced":
        return self + -other

    def __truediv__(self, divisor: Rational | int) -> "Traced":
        return Traced(self.recording, self.scale / divisor, self.step)
