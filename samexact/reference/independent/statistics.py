"""The rational results that follow from no cumulants: those of events, and of a fluid."""

from collections import Counter
from functools import reduce
from itertools import pairwise
from math import factorial, perm
from operator import add

from samexact.core.methods.truncated import Series
from samexact.cumulants import Values
from samexact.numbers import Rational
from samexact.reference.case import Case
from samexact.reference.independent.functions import (
    derivatives_of,
    distribution,
    multiple,
    power_series,
    substituted,
)


def estimates_by_products(case: Case) -> Values:
    """Find Fisher's k-statistics from products over distinct events, with no power sums.

    With x = exp(t·X) − 1, the logarithm of the mean of 1 + x is Σ (−1)ʲ⁻¹ ⟨x⟩ʲ/j. The unbiased
    estimate of ⟨x⟩ʲ is the mean product of x over j distinct events. Their sum, e_j, is the
    coefficient of zʲ in Π (1 + zx).
    """
    events, order = _events(case), case.order
    one = Series([{(0,) * case.observables: Rational(1)}]).to_degree(order)
    sums = [one, *[Series([]).to_degree(order)] * order]
    for event in events:
        x = Series([{}, *distribution([(Rational(1), event)], order).grades[1:]])
        sums = [one, *(e + lower * x for lower, e in pairwise(sums))]
    terms = (
        sums[j].scaled((-1) ** (j - 1) * factorial(j - 1), perm(len(events), j))
        for j in range(1, order + 1)
    )
    return derivatives_of(reduce(add, terms), case.observables, Rational(0))


def covariance_by_influence(case: Case) -> Values:
    """Find the covariance of the estimates to first order in 1/n, from each event's influence.

    An event X moves the generating function ln M(t) of the sample by (exp(t·X)/M(t) − 1)/n. The
    covariance is the sum over the events of the products of these shifts.
    """
    histogram, order = Counter(_events(case)), case.order
    n, size = histogram.total(), case.observables // 2
    inverse = distribution([(Rational(c, n), x) for x, c in histogram.items()], order).reciprocal()
    covariance: Counter[tuple[int, ...]] = Counter()
    for event, count in histogram.items():
        shift = distribution([(Rational(1, n), event)], order) * inverse
        shifts = derivatives_of(shift, size, Rational(0)).items()
        covariance.update({a + b: count * x * y for a, x in shifts for b, y in shifts})
    return covariance


def _events(case: Case) -> list[tuple[int, ...]]:
    names = dict.fromkeys(case.result_index)
    return [tuple(int(event[name]) for name in names) for event in case.lists["events"]]


def fluid_by_iteration(case: Case) -> Values:
    """Find the cumulants per particle of the van der Waals fluid, by solving μ(x + δ) = μ(x) + t.

    With x = density/3, μ = ln(x/(1 − x)) + x/(1 − x) − 27x/4T. The mean, 1 + δ(t)/x, is the first
    derivative of the generating function. Each step of the iteration mends one more degree of δ.
    """
    x, order = case.parameters["density"] / 3, case.order
    slopes = [((1 - x) ** -k - (-x) ** -k) / k + (1 - x) ** (-k - 1) for k in range(1, order + 1)]
    slopes[0] -= 27 / (4 * case.parameters["T"])
    t = power_series([Rational(1)]).to_degree(order)
    delta = multiple(t, 1 / slopes[0])
    for _ in range(order - 2):
        delta = delta + multiple(t - substituted(power_series(slopes), [delta]), 1 / slopes[0])
    higher = derivatives_of(multiple(delta, 1 / x), 1, Rational(0))
    return {(1,): Rational(1)} | {(n + 1,): value for (n,), value in higher.items()}
