"""Folding with the fluctuations of the number of participants (Sec. V)."""

from collections.abc import Mapping
from math import comb
from typing import Any

from samexact.algebra.composition import compose
from samexact.arguments import answer, bits_at_order, enforce_cost, read_complete
from samexact.cumulants import Cumulants
from samexact.errors import InputError


def fold_participants(
    per_participant: Mapping[Any, Any], participants: Mapping[Any, Any]
) -> Cumulants:
    """The cumulants of G_W[g(t)], at the orders that both arguments have.

    `per_participant` holds the derivatives of g: the cumulants at a fixed number W of
    participants, already corrected, divided by W. `participants` holds the cumulants of W.

    >>> fold_participants({1: 2, 2: 3}, {1: 100, 2: 10})[2]
    Fraction(340, 1)
    """
    inner = read_complete(per_participant, "per_participant")
    outer = read_complete(participants, "participants")
    if outer.size > 1:
        raise InputError("participants is one number, so its keys must be plain orders")
    order = min(inner.order, outer.order)
    bits = sum(bits_at_order(order, [], part.values) for part in (inner, outer))
    enforce_cost(comb(order + 1 + 2 * inner.size, order), bits)
    return answer(
        lambda lift: compose(outer.lifted(lift), [inner.lifted(lift)], order, lift(1)),
        [*inner.numbers(), *outer.numbers()],
    )
