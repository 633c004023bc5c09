"""The distribution at fixed totals by plain convolution, with no Fourier integral."""

from collections import defaultdict
from fractions import Fraction
from operator import add

from samexact.numbers.conversion import exact_value, to_fraction
from tests.oracles import cumulants_by_definition

UNIT = 10**60  # Weights are whole multiples of 1/UNIT.


def convolved(sources, smallest):
    """The weight of each sum of Poissonian `sources`, a mapping from what one adds to its mean."""
    weights = {(0,) * len(next(iter(sources))): UNIT}
    for step, mean in sources.items():
        mean, before, weights = Fraction(mean), weights, defaultdict(int)
        for point, weight in before.items():
            count = 0
            while weight > smallest * UNIT or (weight and count < mean):
                weights[point] += weight
                count += 1
                point = tuple(map(add, point, step))
                weight = weight * mean.numerator // (mean.denominator * count)
    return weights


def at_totals(weights, totals, order):
    """The cumulants of the later entries, where the first ones equal `totals`."""
    size = len(totals)
    kept = {x[size:]: Fraction(w) for x, w in weights.items() if x[:size] == tuple(totals)}
    return kept and cumulants_by_definition(kept, order)


def columns(names, sources):
    return {
        **dict(zip(names, zip(*sources, strict=True), strict=True)),
        "mean": [*sources.values()],
    }


def fraction(value):
    return to_fraction(exact_value(value))


def assert_encloses(found, expected, digits, slack):
    """Each radius covers the expected value, which is right to `slack`, and proves `digits`."""
    assert len(found) == len(expected)
    for index in expected:
        value, radius = fraction(found[index]), fraction(found.radii[index])
        assert abs(value - expected[index]) <= radius + slack, index
        assert radius <= (abs(value) or 1) / 10**digits, index
