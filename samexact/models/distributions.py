"""The cumulants of common distributions, and of any with finite support."""

from collections.abc import Mapping
from math import comb, factorial, prod
from typing import Any

from samexact import limits
from samexact.algebra.exponential import logarithm, products_of_logarithm
from samexact.algebra.stirling import from_factorial, products_of_stirling
from samexact.arguments import (
    answer,
    read_enclosure,
    read_nonnegative,
    read_order,
    read_parameter,
    read_probability,
    require_one_length,
)
from samexact.cost import bits_at_order, enforce_cost, height
from samexact.cumulants import Cumulants
from samexact.errors import InputError, excerpt
from samexact.indices import Index, enforce_index_limits, indices_up_to
from samexact.numbers import Number, Rational, Real
from samexact.numbers.domain import Domain

# One value that the quantities can take together.
Realization = tuple[Number, ...]
# By value, or by tuple of values.
Distribution = Mapping[Real, Real] | Mapping[tuple[Real, ...], Real]


def poisson(mean: Real, order: int) -> Cumulants:
    """A Poisson number.

    Args:
        mean: Its mean, which must not be negative.
        order: The highest order.

    Returns:
        Its cumulants, each of which equals the mean.

    >>> poisson(5, order=2)
    Cumulants({1: Fraction(5, 1), 2: Fraction(5, 1)})
    """
    return _skellam(read_nonnegative("mean", mean), Rational(0), order)


def skellam(plus: Real, minus: Real, order: int) -> Cumulants:
    """The difference of two independent Poisson numbers.

    Args:
        plus: The mean of the particles.
        minus: The mean of the antiparticles.
        order: The highest order.

    Returns:
        The cumulants of the net number.

    >>> skellam(5, 3, order=2)
    Cumulants({1: Fraction(2, 1), 2: Fraction(8, 1)})
    """
    return _skellam(read_nonnegative("plus", plus), read_nonnegative("minus", minus), order)


def _skellam(plus: Number, minus: Number, order: int) -> Cumulants:
    orders = range(1, read_order(order) + 1)
    return answer(
        lambda domain: {
            (n,): domain.convert(plus) + domain.convert(minus) * (-1) ** n for n in orders
        },
        [plus, minus],
    )


def binomial(trials: Real, p: Real, order: int) -> Cumulants:
    """The number of successes in independent trials.

    Args:
        trials: How many there are. It need not be whole.
        p: The probability of a success.
        order: The highest order.

    Returns:
        The cumulants, from the mean.

    >>> binomial(100, "0.3", order=4)[4]
    Fraction(-273, 50)
    """
    trials, p, order = (
        read_nonnegative("trials", trials),
        read_probability("p", p),
        read_order(order),
    )
    enforce_cost(products_of_stirling(1, order), bits_at_order(order, [p]))
    return answer(
        lambda domain: binomial_values(domain.convert(trials), domain.convert(p), order),
        [trials, p],
    )


def negative_binomial(successes: Real, p: Real, order: int) -> Cumulants:
    """The number of failures before a given number of successes.

    Args:
        successes: That number. It need not be whole.
        p: The probability of a success, above 0.
        order: The highest order.

    Returns:
        The cumulants, from the mean, which is successes·(1 − p)/p.

    >>> negative_binomial(3, "1/2", order=2)
    Cumulants({1: Fraction(3, 1), 2: Fraction(6, 1)})
    """
    successes, p = read_nonnegative("successes", successes), read_probability("p", p)
    if p == 0:
        raise InputError("p must be above 0, or there is never a success")
    order = read_order(order)
    enforce_cost(products_of_stirling(1, order), bits_at_order(order, [p]))
    return answer(
        lambda domain: binomial_values(
            -domain.convert(successes), 1 - 1 / domain.convert(p), order
        ),
        [successes, p],
    )


def binomial_values(trials: Number, p: Number, order: int) -> dict[Index, Number]:
    """The derivatives of trials·ln[1 + p(eᵗ − 1)], where `trials` and `p` may have either sign."""
    return from_factorial(
        {(k,): -trials * (-p) ** k * factorial(k - 1) for k in range(1, order + 1)}
    )


def finite_distribution(weights: Distribution, order: int) -> Cumulants:
    """Any distribution with finitely many values.

    Args:
        weights: The relative weight of each value, or of each tuple of values.
        order: The highest total order.

    Returns:
        The cumulants, from the means.

    >>> finite_distribution({-1: 1, 1: 1}, order=4)[4]
    Fraction(-2, 1)
    """
    support = read_weights(weights, "weights")
    order = read_order(order)
    enforce_cost_of_sum(support, order)
    return answer(
        lambda domain: cumulants_of_sum(domain.convert_all(support), order, domain),
        numbers_in(support),
    )


def read_weights(given: Any, name: str) -> dict[Realization, Number]:
    """The points of a user's distribution that have a weight, with those weights."""
    if not hasattr(given, "items"):
        raise InputError(
            f"{name} must be a mapping from value to weight, such as {{0: 3, 1: 1}}, "
            f"not {excerpt(given)}"
        )
    limits.enforce(f"the number of values in {name}", len(given), limits.CUMULANTS)
    weights: dict[Realization, Number] = {}
    for key, weight in given.items():
        place = f"{name}[{excerpt(key)}]"
        entries = key if isinstance(key, tuple) and key else (key,)
        point = tuple(read_parameter(f"the key of {place}", entry) for entry in entries)
        if point in weights:
            raise InputError(f"{place}: this value is given twice")
        weights[point] = read_nonnegative(place, weight)
        if isinstance(given, Cumulants) and given.radii:
            weights[point] = read_enclosure(weight, given.radii.get(key, 0))
    require_one_length(weights, name)
    if not (support := {point: weight for point, weight in weights.items() if weight != 0}):
        raise InputError(f"{name} has no value with a weight above 0")
    return support


def numbers_in(support: Mapping[Realization, Number]) -> list[Number]:
    return [number for point, weight in support.items() for number in (*point, weight)]


def enforce_cost_of_sum(
    support: Mapping[Realization, Number], order: int, more_bits: int = 0
) -> None:
    size = len(next(iter(support)))
    enforce_index_limits(size, order)
    weight_bits = height(support.values()) + more_bits
    value_bits = bits_at_order(order, (x for point in support for x in point))
    enforce_cost(len(support) * size * comb(order + size, size), weight_bits + value_bits)
    enforce_cost(products_of_logarithm(size, order), order * weight_bits + value_bits)


def cumulants_of_sum(
    weights: Mapping[Realization, Number], order: int, domain: Domain
) -> dict[Index, Number]:
    """The cumulants of realizations from `read_number`, whose weights belong to `domain`."""
    moments = dict.fromkeys(indices_up_to(len(next(iter(weights))), order), domain.zero)
    for point, weight in weights.items():
        values = list(map(domain.convert, point))
        for index in moments:
            moments[index] = moments[index] + weight * prod(
                x**n for x, n in zip(values, index, strict=True) if n
            )
    total = sum(weights.values())
    if domain.is_zero(total) is not False:
        raise InputError("the weights add up to 0")
    return logarithm({index: moment / total for index, moment in moments.items()}, domain)
