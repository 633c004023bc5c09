"""The cumulants of common distributions, and of any with finite support."""

from collections.abc import Mapping
from math import comb, factorial, prod
from typing import Any

from samexact import limits
from samexact.arguments import (
    answer,
    bits_at_order,
    enforce_cost,
    height,
    read_nonnegative,
    read_order,
    read_parameter,
    read_probability,
)
from samexact.cumulants import Cumulants
from samexact.errors import InputError, excerpt
from samexact.indices import Index, enforce_index_limits, indices_up_to
from samexact.numbers import Number, Rational
from samexact.numbers.evaluation import Lift
from samexact.transforms.conversions import (
    from_factorial,
    logarithm,
    products_of_logarithm,
    products_of_stirling,
)

Point = tuple[Number, ...]


def poisson(mean: Any, order: int) -> Cumulants:
    """Every cumulant equals the mean."""
    return _skellam(read_nonnegative("mean", mean), Rational(0), order)


def skellam(plus: Any, minus: Any, order: int) -> Cumulants:
    """The difference of two independent Poisson numbers with these means.

    >>> skellam(5, 3, order=2)
    Cumulants({1: Fraction(2, 1), 2: Fraction(8, 1)})
    """
    return _skellam(read_nonnegative("plus", plus), read_nonnegative("minus", minus), order)


def _skellam(plus: Number, minus: Number, order: int) -> Cumulants:
    orders = range(1, read_order(order) + 1)
    return answer(
        lambda lift: {(n,): lift(plus) + lift(minus) * (-1) ** n for n in orders}, [plus, minus]
    )


def binomial(trials: Any, p: Any, order: int) -> Cumulants:
    """The successes in `trials` trials of probability `p`. `trials` need not be whole.

    >>> binomial(100, "0.3", order=4)[4]
    Fraction(-273, 50)
    """
    trials, p, order = (
        read_nonnegative("trials", trials),
        read_probability("p", p),
        read_order(order),
    )
    enforce_cost(products_of_stirling(1, order), bits_at_order(order, [p]))
    return answer(lambda lift: binomial_values(lift(trials), lift(p), order), [trials, p])


def negative_binomial(successes: Any, p: Any, order: int) -> Cumulants:
    """The failures before that many successes of probability `p`; the mean is successes·(1 − p)/p.

    `successes` need not be whole.
    """
    successes, p = read_nonnegative("successes", successes), read_probability("p", p)
    if p == 0:
        raise InputError("p must be above 0, or there is never a success")
    order = read_order(order)
    enforce_cost(products_of_stirling(1, order), bits_at_order(order, [p]))
    return answer(
        lambda lift: binomial_values(-lift(successes), 1 - 1 / lift(p), order), [successes, p]
    )


def binomial_values(trials: Number, p: Number, order: int) -> dict[Index, Number]:
    """The derivatives of trials·ln[1 + p(eᵗ − 1)], on working numbers of either sign."""
    return from_factorial(
        {(k,): -trials * (-p) ** k * factorial(k - 1) for k in range(1, order + 1)}
    )


def finite_distribution(weights: Mapping[Any, Any], order: int) -> Cumulants:
    """The cumulants of a mapping from a value, or a tuple of values, to its relative weight.

    >>> finite_distribution({-1: 1, 1: 1}, order=4)[4]
    Fraction(-2, 1)
    """
    support = read_weights(weights, "weights")
    order = read_order(order)
    enforce_cost_of_sum(support, order)
    return answer(
        lambda lift: cumulants_of_sum({x: lift(w) for x, w in support.items()}, order, lift),
        numbers_in(support),
    )


def read_weights(given: Any, name: str) -> dict[Point, Number]:
    """The points of a user's distribution that have a weight, with those weights."""
    if not hasattr(given, "items"):
        raise InputError(
            f"{name} must be a mapping from value to weight, such as {{0: 3, 1: 1}}, "
            f"not {excerpt(given)}"
        )
    limits.enforce(f"the number of values in {name}", len(given), limits.CUMULANTS)
    weights: dict[Point, Number] = {}
    for key, weight in given.items():
        place = f"{name}[{excerpt(key)}]"
        entries = key if isinstance(key, tuple) and key else (key,)
        point = tuple(read_parameter(f"the key of {place}", entry) for entry in entries)
        if point in weights:
            raise InputError(f"{place}: this value is given twice")
        weights[point] = read_nonnegative(place, weight)
    if len(sizes := set(map(len, weights))) > 1:
        raise InputError(f"{name} mixes keys for {min(sizes)} and for {max(sizes)} quantities")
    if not (support := {point: weight for point, weight in weights.items() if weight != 0}):
        raise InputError(f"{name} has no value with a weight above 0")
    return support


def numbers_in(support: Mapping[Point, Number]) -> list[Number]:
    return [number for point, weight in support.items() for number in (*point, weight)]


def enforce_cost_of_sum(support: Mapping[Point, Number], order: int, more_bits: int = 0) -> None:
    size = len(next(iter(support)))
    enforce_index_limits(size, order)
    weight_bits = height(support.values()) + more_bits
    value_bits = bits_at_order(order, (x for point in support for x in point))
    enforce_cost(len(support) * size * comb(order + size, size), weight_bits + value_bits)
    enforce_cost(products_of_logarithm(size, order), order * weight_bits + value_bits)


def cumulants_of_sum(
    weights: Mapping[Point, Number], order: int, lift: Lift
) -> dict[Index, Number]:
    """The cumulants of points, as they were read, whose weights are working numbers."""
    moments = {index: lift(0) for index in indices_up_to(len(next(iter(weights))), order)}
    for point, weight in weights.items():
        values = list(map(lift, point))
        for index in moments:
            moments[index] += weight * prod(x**n for x, n in zip(values, index, strict=True) if n)
    total = sum(weights.values())
    if total == 0:
        raise InputError("the weights add up to 0")
    return logarithm({index: moment / total for index, moment in moments.items()}, lift(1))
