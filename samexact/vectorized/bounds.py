"""Operations that put both a result and a bound on its error on a tape.

The rules and their proofs are in docs/reference/arrays.md, in the same letters.
"""

from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

import numpy as np

from samexact.numbers import Rational
from samexact.numbers.conversion import to_double
from samexact.vectorized.precisions import DOUBLES, Precision
from samexact.vectorized.tape import Cell, Tape

# A factor on each ρ and σ. It covers the few roundings in them and in M, which are all to nearest.
SLACK = 1 + 2.0**-40
# The largest relative error that a divisor may have.
DIVISOR_ERROR = 2.0**-10
# These only trade the width of the radii against time; the bounds hold for any values.
# The terms of a sum share the larger ρ if the ratio of theirs is in this range. That saves a pass.
_ALIKE = 0.5, 1.1
# The least ρ/σ of a term of a sum, in roundings. Without it, a term that is nearly exact would make
# each later rounding look as large as the whole error.
_LEAST_ROUNDINGS = 10


class BeyondDoublesError(ArithmeticError):
    """A constant of the recursion is too large or too small, as factorials are at high order."""


class Bounded(NamedTuple):
    """A computed x̂ for the true x, with |x − x̂| ≤ ρM and |x̂| ≤ σM.

    Only the `magnitude` M differs between elements; ρ and σ are found once, for all of them.
    A number without M is *tight*: M is |x̂| itself, so ρ is its relative error.
    """

    value: Cell
    rho: float
    magnitude: Cell | None = None
    sigma: float = 1.0


class Bounds:
    """The arithmetic of `Bounded` numbers, in one precision and on one tape."""

    def __init__(self, precision: Precision) -> None:
        self.precision, self.unit, self.tape = precision, precision.unit, Tape()
        # The bounds hold for an element only if each of these is at most 1, and so not NaN.
        self.conditions: list[Cell] = []

    def input(self, name: Hashable, is_rounded: bool) -> Bounded:
        return Bounded(
            self.tape.input(name, self.precision.storage), self.unit * SLACK * is_rounded
        )

    def widened(self, x: Bounded, radius: Hashable) -> Bounded:
        """An input whose true value lies within a radius, which is another input."""
        # In pairs, a ρ far above the roundings keeps them from inflating the radius.
        rho = max(self.unit, 2.0**-85)
        scaled = self._times(self.tape.input(radius), 1 / rho)
        return _bounded(x.value, rho, self.tape.apply(np.add, self._absolute(x), scaled))

    def constant(self, number: Rational) -> Bounded:
        if number:
            _require_moderate(abs(number))
        high = to_double(number)
        low = to_double(number - Rational(high))
        value = self.tape.constant(high, low, self.precision.storage)
        return Bounded(value, self.unit * SLACK * (Rational(high) != number))

    def add(self, x: Bounded, y: Bounded, subtract: bool = False) -> Bounded:
        value = self._value(self.precision.subtract if subtract else self.precision.add, x, y)
        if not x.rho and not y.rho:
            return _bounded(value, self.unit)
        x, y = (
            z._replace(rho=max(z.rho, _LEAST_ROUNDINGS * self.unit * z.sigma) + self.unit * z.sigma)
            for z in (x, y)
        )
        if not _ALIKE[0] <= y.rho / x.rho <= _ALIKE[1]:
            y = self._with_rho(y, x.rho)
        magnitude = self.tape.apply(np.add, self._magnitude(x), self._magnitude(y))
        return _bounded(value, max(x.rho, y.rho), magnitude, max(x.sigma, y.sigma))

    def scale(self, x: Bounded, factor: Rational) -> Bounded:
        """The product with a constant, which leaves M as it is."""
        if factor == 1:
            return x
        y = self.constant(factor)
        if x.magnitude is None:
            return self.multiply(x, y)
        size, value = abs(to_double(factor)), self._value(self.precision.multiply, x, y)
        return _bounded(value, self._rho_of_product(x, y) * size, x.magnitude, x.sigma * size)

    def multiply(self, x: Bounded, y: Bounded) -> Bounded:
        value = self._value(self.precision.multiply, x, y)
        if x.magnitude is None:
            x, y = y, x
        if x.magnitude is None:
            return _bounded(value, self._rho_of_product(x, y))
        if y.magnitude is None:
            magnitude = self._product(x.magnitude, self._absolute(y))
            return _bounded(value, self._rho_of_product(x, y), magnitude, x.sigma)
        # M_x M_y would multiply the cancellations in x and y, where their errors only add.
        x, y = self._with_rho(x, 1.0), self._with_rho(y, 1.0)
        first = self._product(self._magnitude(x), self._upper(y))
        second = self._product(self._magnitude(y), self._upper(x))
        sigma = 1 / (1 / x.sigma + 1 / y.sigma)
        if first == second:
            return _bounded(value, 2 + 2 * sigma * self.unit, first, 2 * sigma)
        return _bounded(value, 1 + sigma * self.unit, self.tape.apply(np.add, first, second), sigma)

    def reciprocal(self, x: Bounded) -> Bounded:
        value = self._value(self.precision.reciprocal, x)
        size = self.tape.apply(self.precision.absolute, value)
        relative = self._product(self._magnitude(x), size)
        self.conditions.append(self._times(relative, x.rho * SLACK / DIVISOR_ERROR))
        rho = x.rho / (1 - DIVISOR_ERROR) + self.unit * x.sigma
        if x.magnitude is None:
            return _bounded(value, rho)
        return _bounded(value, rho, self._product(relative, size), x.sigma)

    def require_finite(self, x: Bounded) -> None:
        self.conditions.append(self._times(self._absolute(x), 0.0))

    def rounded(self, x: Bounded) -> tuple[Cell, Cell]:
        """The nearest double, and its radius."""
        radius = self._times(self._magnitude(x), x.rho * SLACK)
        if self.precision is DOUBLES:
            return x.value, radius
        total = self.tape.apply(np.add, radius, self.tape.apply(self.precision.distance, x.value))
        return self.tape.apply(self.precision.nearest, x.value), self._times(total, SLACK)

    def _rho_of_product(self, x: Bounded, tight: Bounded) -> float:
        return x.rho * (1 + tight.rho) + x.sigma * (tight.rho + self.unit)

    def _with_rho(self, x: Bounded, rho: float) -> Bounded:
        """The same bounds with another ρ, and M rescaled to make up for it."""
        factor = x.rho / rho * SLACK
        magnitude = self._times(self._magnitude(x), factor)
        return Bounded(x.value, rho, magnitude, x.sigma / factor * SLACK)

    def _upper(self, x: Bounded) -> Cell:
        """|x̂| + M, which covers both |x̂| and |x| if ρ is 1."""
        return self.tape.apply(np.add, self._absolute(x), self._magnitude(x))

    def _magnitude(self, x: Bounded) -> Cell:
        return self._absolute(x) if x.magnitude is None else x.magnitude

    def _absolute(self, x: Bounded) -> Cell:
        if x.value in self.tape.constants:
            return self.tape.constant(abs(float(self.tape.constants[x.value].flat[0])))
        return self.tape.apply(self.precision.absolute, x.value)

    def _value(self, function: Callable[..., Any], *operands: Bounded) -> Cell:
        values = [x.value for x in operands]
        return self.tape.apply(function, *values, storage=self.precision.storage)

    def _product(self, a: Cell, b: Cell) -> Cell:
        return self.tape.apply(np.multiply, a, b)

    def _times(self, cell: Cell, factor: float) -> Cell:
        return self._product(cell, self.tape.constant(factor))


def _bounded(value: Cell, rho: float, magnitude: Cell | None = None, sigma: float = 1) -> Bounded:
    _require_moderate(rho)
    _require_moderate(sigma)
    return Bounded(value, rho * SLACK, magnitude, 1.0 if magnitude is None else sigma * SLACK)


def _require_moderate(size: float | Rational) -> None:
    """No rule combines more than three such numbers, so none overflows or underflows."""
    if not 2.0**-300 < size < 2.0**300:
        raise BeyondDoublesError
