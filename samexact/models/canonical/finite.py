"""The exact canonical cumulants, as a finite sum over eq:Pcejoint or eq:Wcejoint (Sec. IV A)."""

from collections.abc import Sequence

from samexact.arguments import answer, read_order, shown
from samexact.cost import height
from samexact.cumulants import Cumulants
from samexact.errors import InputError, located
from samexact.models.distributions import (
    Distribution,
    Realization,
    cumulants_of_sum,
    enforce_cost_of_sum,
    numbers_in,
    read_weights,
)
from samexact.numbers import Number, Rational, Real
from samexact.numbers.conversion import is_sequence, read_rational
from samexact.numbers.rounding import exact_text


def canonical(
    inside: Distribution, outside: Distribution, total: Real | Sequence[Real], order: int
) -> Cumulants:
    """Fix the total charge of two finite distributions exactly, at any size.

    Args:
        inside: The weights inside the acceptance, as for `finite_distribution`.
        outside: The same outside.
        total: A number, or one for each charge. The charges come first in every key.
        order: The highest total order.

    Returns:
        The cumulants inside. It is an error if no values add up to `total`.

    >>> canonical({0: 1, 1: 2, 2: 1}, {0: 1, 1: 2, 2: 1}, total=2, order=2)
    Cumulants({1: Fraction(1, 1), 2: Fraction(1, 3)})
    """
    with located("total"):
        totals = tuple(map(read_rational, total if is_sequence(total) else [total]))
    if not totals:
        raise InputError("total must give one charge at least")
    order, weights_in = read_order(order), read_weights(inside, "inside")
    weights_out = read_weights(outside, "outside")
    partners: dict[Realization, list[Number]] = {}
    for point, weight in weights_out.items():
        charges = _charges(point, len(totals), "outside")
        left_for_inside = tuple(a - b for a, b in zip(totals, charges, strict=True))
        partners.setdefault(left_for_inside, []).append(weight)
    held = {point: _charges(point, len(totals), "inside") for point in weights_in}
    allowed = {point: weight for point, weight in weights_in.items() if held[point] in partners}
    if not allowed:
        raise InputError(
            f"the total charge {', '.join(shown(exact_text(x)) for x in totals)} is unreachable: "
            "no value inside and value outside, both with a weight above 0, add up to it"
        )
    enforce_cost_of_sum(allowed, order, more_bits=height(weights_out.values()))
    return answer(
        lambda domain: cumulants_of_sum(
            {
                x: domain.convert(w) * sum(map(domain.convert, partners[held[x]]))
                for x, w in allowed.items()
            },
            order,
            domain,
        ),
        [*numbers_in(weights_in), *weights_out.values()],
    )


def _charges(point: Realization, count: int, name: str) -> tuple[Rational, ...]:
    if len(point) < count:
        raise InputError(f"total has {count} charges, and the keys of {name} only {len(point)}")
    with located(f"the charges of {name}"):
        return tuple(map(read_rational, point[:count]))
