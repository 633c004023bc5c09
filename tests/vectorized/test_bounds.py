"""Each rule of the error bounds, on short expressions where a bound is nearly attained.

In the whole recursion the radii are a hundred times the errors, which would hide a lost term.
"""

import operator
import random

import numpy as np
import pytest

from samexact.numbers import Rational
from samexact.vectorized import bounds as rules
from samexact.vectorized.bounds import BeyondDoublesError, Bounded, Bounds
from samexact.vectorized.precisions import DOUBLES, EXTENDED, PAIRS, is_sound
from samexact.vectorized.tape import Machine, Schedule

PRECISIONS = [
    pytest.param(DOUBLES, id="doubles"),
    pytest.param(PAIRS, id="pairs"),
    pytest.param(
        EXTENDED,
        id="extended",
        marks=pytest.mark.skipif(not is_sound(EXTENDED), reason="no 80-bit numbers"),
    ),
]
COUNT = 60


def exactly(buffer):
    rows = np.atleast_2d(buffer).T
    return np.array([sum(Rational(*x.as_integer_ratio()) for x in row) for row in rows], object)


def fill(buffer, high, source):
    """Use every bit that the buffer has."""
    low = high * source.uniform(-1, 1, len(high)) * 2.0**-54
    buffer[...] = [high, low] if buffer.ndim == 2 else high.astype(buffer.dtype) + low


def closest_approach(precision, expression, errors, seed):
    """The largest error of `expression`, over its bound. It also checks |x̂| ≤ σM.

    Input k is off by the most that it may be: `errors[k]` times itself, or times a larger M.
    """
    bounds, source = Bounds(precision), np.random.default_rng(seed)
    tape = bounds.tape
    inputs = [
        Bounded(tape.input(k, precision.storage), rho, tape.input(("M", k)) if k % 2 else None)
        for k, rho in enumerate(errors)
    ]
    result = expression(WithBounds(bounds), *inputs)
    magnitude = tape.apply(precision.absolute, result.value)
    magnitude = magnitude if result.magnitude is None else result.magnitude
    machine = Machine(Schedule(tape, [result.value, magnitude, *bounds.conditions]), COUNT)
    truths = []
    for k, rho in enumerate(errors):
        high = source.uniform(1, 2, COUNT) * source.choice([-1, 1], COUNT)
        fill(machine.inputs[k], high, source)
        value = exactly(machine.inputs[k])
        size = abs(value)
        if k % 2:
            machine.inputs["M", k][:] = abs(high) * source.choice([1 + 1e-15, 30], COUNT)
            size = exactly(machine.inputs["M", k])
        truths.append(value + size * Rational(rho) * source.choice([-1, 1], COUNT).astype(object))
    holds = ~machine.run() & np.all([x <= 1 for x in machine.outputs[2:]], axis=0)
    value, size = (exactly(x[..., holds]) for x in machine.outputs[:2])
    assert all(abs(value) <= size * Rational(result.sigma * rules.SLACK))
    error = abs(expression(Exact, *(x[holds] for x in truths)) - value)
    return max(
        (e / m / Rational(result.rho) for e, m in zip(error, size, strict=True) if e), default=0
    )


class Exact:
    add, subtract, multiply, scale = operator.add, operator.sub, operator.mul, operator.mul

    def reciprocal(x):
        return 1 / x


class WithBounds:
    def __init__(self, bounds):
        self.add, self.multiply, self.scale = bounds.add, bounds.multiply, bounds.scale
        self.subtract = lambda x, y: bounds.add(x, y, subtract=True)
        self.reciprocal = bounds.reciprocal


# Of four inputs, a and c are tight and b and d are not.
RULES = {
    "tight sum": lambda on, a, b, c, d: on.add(a, c),
    "mixed difference": lambda on, a, b, c, d: on.subtract(a, b),
    "loose sum": lambda on, a, b, c, d: on.add(b, d),
    "tight product": lambda on, a, b, c, d: on.multiply(a, c),
    "mixed product": lambda on, a, b, c, d: on.multiply(a, b),
    "loose product": lambda on, a, b, c, d: on.multiply(b, d),
    "square": lambda on, a, b, c, d: on.multiply(b, b),
    "tight reciprocal": lambda on, a, b, c, d: on.reciprocal(a),
    "loose reciprocal": lambda on, a, b, c, d: on.reciprocal(b),
    "tight multiple": lambda on, a, b, c, d: on.scale(a, Rational(-7, 3)),
    "loose multiple": lambda on, a, b, c, d: on.scale(b, Rational(-7, 3)),
}


@pytest.mark.parametrize("precision", PRECISIONS)
@pytest.mark.parametrize("rule", RULES)
def test_errors_of_the_operands_nearly_reach_the_bound(precision, rule):
    for errors in ([5e-4, 3e-4, 4e-4, 1e-4], [1e-9, 1e-9, 1e-5, 1e-5]):
        assert 0.5 < closest_approach(precision, RULES[rule], errors, seed=1) <= 1


@pytest.mark.parametrize("precision", PRECISIONS)
@pytest.mark.parametrize("rule", RULES)
def test_roundings_stay_within_the_bound(precision, rule, monkeypatch):
    monkeypatch.setattr(rules, "_LEAST_ROUNDINGS", 0)
    errors = [precision.unit / 1000] * 4
    assert 0.003 < closest_approach(precision, RULES[rule], errors, seed=2) <= 1


@pytest.mark.parametrize("precision", PRECISIONS)
@pytest.mark.parametrize("seed", range(12))
def test_random_expressions(precision, seed):
    def expression(on, *numbers):
        source, numbers = random.Random(seed), list(numbers)
        for _ in range(8):
            name = source.choice(["add", "subtract", "multiply"] * 2 + ["scale", "reciprocal"])
            others = {"scale": [Rational(source.randint(2, 99), 7)], "reciprocal": []}
            rest = others.get(name, [source.choice(numbers[:-1])])
            numbers.append(getattr(on, name)(numbers[-1], *rest))
        return numbers[-1]

    errors = [1e-7 if seed % 2 else precision.unit] * 4
    assert 0 < closest_approach(precision, expression, errors, seed) <= 1


def test_pairs_stay_normalised_when_the_high_parts_cancel():
    x = np.array([[1.0, 1.0], [2.0**-54, 2.0**-80]])
    y = np.array([[-1.0, 2.0**-53 - 1], [2.0**-200, -(2.0**-54)]])
    PAIRS.add(x, y, total := np.empty((2, 2)))
    assert all(abs(total[1]) <= abs(total[0]) * 2.0**-53)
    assert all(abs(exactly(total) - exactly(x) - exactly(y)) <= 2 * Rational(PAIRS.unit))


def test_constants_beyond_doubles_are_refused():
    with pytest.raises(BeyondDoublesError):
        Bounds(DOUBLES).constant(Rational(10**400))
