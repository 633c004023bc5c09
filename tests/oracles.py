"""Distributions as plain dicts of weights, and their cumulants by the definition."""

from collections import Counter
from fractions import Fraction
from itertools import product
from math import comb, factorial, prod

from hypothesis import strategies as st
from sympy.utilities.iterables import multiset_partitions

from tests.support import all_indices

probabilities = st.fractions(0, 1, max_denominator=12)


def distributions(size, lowest=0):
    points = st.tuples(*[st.integers(lowest, 3)] * size)
    return st.dictionaries(points, st.integers(1, 9), min_size=1, max_size=4)


def key(index):
    return index[0] if len(index) == 1 else index


def moment(weights, index):
    total = sum(w * prod(map(pow, point, index)) for point, w in weights.items())
    return Fraction(total) / sum(weights.values())


def cumulants_by_definition(weights, order):
    """The sum over set partitions of (−1)^(b−1) (b − 1)! times the moments of the b blocks."""
    size = len(next(iter(weights)))
    moments = {index: moment(weights, index) for index in all_indices(size, order)}

    def cumulant(index):
        factors = [place for place, n in enumerate(index) for _ in range(n)]
        return sum(
            (-1) ** (len(blocks) - 1)
            * factorial(len(blocks) - 1)
            * prod(
                moments[tuple(sum(factors[i] == a for i in block) for a in range(size))]
                for block in blocks
            )
            for blocks in multiset_partitions(len(factors))
        )

    return {key(index): cumulant(index) for index in moments}


def mapped(function, *parts):
    """The distribution of a function of independent points."""
    result = Counter()
    for choice in product(*(part.items() for part in parts)):
        points, weights = zip(*choice, strict=True)
        result[function(*points)] += prod(weights)
    return result


def added(*points):
    return tuple(map(sum, zip(*points, strict=True)))


def binomial_weights(trials, p):
    return {(k,): comb(trials, k) * p**k * (1 - p) ** (trials - k) for k in range(trials + 1)}


def with_kept(weights, qs):
    """The joint distribution of the particles and of those that a coin keeps."""
    return {
        point + kept: weight * chance
        for point, weight in weights.items()
        for kept, chance in mapped(lambda *k: sum(k, ()), *map(binomial_weights, point, qs)).items()
    }
