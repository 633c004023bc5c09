"""Binomial thinning: each particle is kept with some probability, whatever the others do."""

from collections.abc import Mapping, Sequence
from math import comb, prod
from typing import Any

from samexact.arguments import (
    Values,
    answer,
    bits_at_order,
    enforce_cost,
    one_per_quantity,
    read_complete,
    read_probability,
)
from samexact.cumulants import Cumulants
from samexact.indices import Index, enforce_index_limits, indices_up_to
from samexact.numbers import Number
from samexact.numbers.evaluation import Lift
from samexact.transforms.conversions import from_factorial, products_of_stirling, to_factorial


def thin(cumulants: Mapping[Any, Any], q: Any) -> Cumulants:
    """The cumulants of the particles that are kept, each with probability `q` (eq:bino1).

    With several quantities, each counts its own kind of particle, and `q` may be a sequence.
    A net number is no count: thin particles and antiparticles first.

    >>> thin({1: 100, 2: 0}, "0.3")
    Cumulants({1: Fraction(30, 1), 2: Fraction(21, 1)})
    """
    read = read_complete(cumulants, "cumulants")
    qs = _read_probabilities(q, read.size)
    products = 2 * products_of_stirling(read.size, read.order)
    enforce_cost(products, bits_at_order(read.order, qs, read.values))
    return answer(
        lambda lift: thinned(read.lifted(lift), list(map(lift, qs))), [*qs, *read.numbers()]
    )


def thin_joint(cumulants: Mapping[Any, Any], q: Any) -> Cumulants:
    """The joint cumulants of all the particles and of those kept (eq:GtBtp, eq:kappapBtherm).

    The keys give the quantities as they were, then the same ones after `thin`.

    >>> thin_joint({1: 100, 2: 80}, "1/2")[1, 1]
    Fraction(40, 1)
    """
    read = read_complete(cumulants, "cumulants")
    size, qs = read.size, _read_probabilities(q, read.size)
    enforce_index_limits(2 * size, read.order)
    products = 2 * size * comb(read.order + 2 * size + 1, read.order)
    enforce_cost(products, bits_at_order(read.order, qs, read.values))

    def compute(lift: Lift) -> dict[Index, Number]:
        twice = repeat_quantities(read.lifted(lift), [*range(size)] * 2)
        return thinned(twice, list(map(lift, qs)), first=size)

    return answer(compute, [*qs, *read.numbers()])


def _read_probabilities(q: Any, size: int) -> list[Number]:
    return [read_probability("q", entry) for entry in one_per_quantity("q", q, size)]


def repeat_quantities(values: Values, sources: Sequence[int]) -> dict[Index, Number]:
    """The joint cumulants of quantities that are copies of those at the places `sources`."""
    size = len(next(iter(values)))

    def merged(index: Index) -> Index:
        pairs = list(zip(index, sources, strict=True))
        return tuple(sum(n for n, source in pairs if source == place) for place in range(size))

    return {n: values[merged(n)] for n in indices_up_to(len(sources), max(map(sum, values)))}


def thinned(values: Values, qs: Sequence[Number], first: int = 0) -> dict[Index, Number]:
    """Thin the quantities from place `first` on, on working numbers.

    The substitution t → ln[1 + q(eᵗ − 1)] of eq:gammbino is x → qx in x = eᵗ − 1, so it
    multiplies the k-th factorial cumulant by qᵏ.
    """
    places = range(first, first + len(qs))
    factorial = {
        index: value * prod(q**k for q, k in zip(qs, index[first:], strict=False) if k)
        for index, value in to_factorial(values, places).items()
    }
    return from_factorial(factorial, places)
