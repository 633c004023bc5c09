"""Generating functions as truncated power series, in numbers of any kind."""

from collections.abc import Mapping, Sequence
from functools import reduce
from math import factorial, prod
from operator import add

from samexact.core.methods.truncated import Series
from samexact.indices import Index, indices_of_order
from samexact.numbers import Number, Rational


def from_derivatives(derivatives: Mapping[Index, Number], order: int) -> Series:
    """Make the series that has these derivatives at 0, and no constant term."""
    grades: list[dict[Index, Number]] = [{} for _ in range(order + 1)]
    for index, value in derivatives.items():
        grades[sum(index)][index] = value / prod(map(factorial, index))
    return Series(grades)


def derivatives_of(series: Series, size: int, zero: Number) -> dict[Index, Number]:
    """Return every derivative at 0 from order 1, for a series in `size` variables."""
    return {
        index: grade[index] * prod(map(factorial, index)) if index in grade else zero
        for order, grade in enumerate(series.grades[1:], start=1)
        for index in indices_of_order(size, order)
    }


def distribution(outcomes: Sequence[tuple[Number, Sequence[Number]]], order: int) -> Series:
    """Sum w exp(c·t) over the outcomes (w, c): the moment generating function, if Σ w = 1."""
    size = len(outcomes[0][1])
    return Series(
        [
            {
                n: sum(weight * prod(map(pow, counts, n)) for weight, counts in outcomes)
                / prod(map(factorial, n))
                for n in indices_of_order(size, degree)
            }
            for degree in range(order + 1)
        ]
    )


def multiple(series: Series, factor: Number) -> Series:
    """Multiply `series` by a number."""
    return Series([{n: x * factor for n, x in grade.items()} for grade in series.grades])


def substituted(outer: Series, arguments: Sequence[Series]) -> Series:
    """Put one of `arguments` for each variable of `outer`. All constant terms are ignored."""
    arguments = [Series([{}, *argument.grades[1:]]) for argument in arguments]
    powers: dict[Index, Series] = {}
    terms = [Series([]).to_degree(arguments[0].degree)]
    for order, grade in enumerate(outer.grades[1:], start=1):
        for index in indices_of_order(len(arguments), order):
            place = index.index(max(index))
            lower = (*index[:place], index[place] - 1, *index[place + 1 :])
            powers[index] = arguments[place] * powers[lower] if order > 1 else arguments[place]
            if index in grade:
                terms.append(multiple(powers[index], grade[index]))
    return reduce(add, terms)


def power_series(coefficients: Sequence[Number]) -> Series:
    """Make the series c₁x + c₂x² + … in one variable."""
    return Series([{(k,): value} if k else {} for k, value in enumerate([0, *coefficients])])


def lambert_series(w: Number, order: int) -> Series:
    """Expand δ(x) = W(y(1 + x)) − w, where w = W(y). It solves δ + ln(1 + δ/w) = ln(1 + x).

    The left side has the slope 1 + 1/w, so each step of the iteration mends one more degree.
    """
    one = w / w
    logarithm = power_series([one * (-1) ** (k + 1) / k for k in range(1, order + 1)])
    delta = multiple(logarithm, w / (1 + w))
    for _ in range(order - 1):
        missing = logarithm - delta - substituted(logarithm, [multiple(delta, 1 / w)])
        delta = delta + multiple(missing, w / (1 + w))
    return delta


def one_particle(
    charge: Number, seen: Number, p: Number, q: Number, with_total: bool
) -> list[tuple[Number, list[Rational]]]:
    """List the chance and the (B, p, total B) of a particle: missed, accepted, or observed too."""
    fates = [(1 - p, [0, 0]), (p * (1 - q), [charge, 0]), (p * q, [charge, seen])]
    return [(chance, [*counts, *[charge] * with_total]) for chance, counts in fates]
