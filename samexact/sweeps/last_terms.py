"""How far the series in μ/T can be trusted: where it stops, and how large its last terms are."""

from collections.abc import Sequence
from math import prod
from typing import NamedTuple

from samexact.core.problem import Problem
from samexact.indices import Index, index_factorial, index_text
from samexact.numbers import Rational
from samexact.numbers.rounding import decimal_text
from samexact.sweeps.points import Route
from samexact.sweeps.stages import Tilting

_MOST_ORDERS = 12


class _LastTerm(NamedTuple):
    """The last `term` of the series for the χ at `orders`, whose sum is `total`.

    `weight` is |term| over the sum of the sizes of all terms, since `total` may be near zero.
    """

    weight: Rational
    orders: Index
    term: Rational
    total: Rational


class LastTerms:
    """The last terms of the series in μ/T, for the point of a sweep at which they weigh most."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        self._highest: set[int] = set()
        self._weight, self._place = Rational(0), ""
        self._terms: list[_LastTerm] = []

    def add(self, place: str, problem: Problem, route: Route) -> None:
        (tilting,), (tilted,) = route.before, problem.inputs.values()
        assert isinstance(tilting, Tilting)
        self._highest.add(tilting.plan.highest)
        if not any(tilting.shifts):
            return
        by_order: dict[int, _LastTerm] = {}
        for n, total in tilted.items():
            terms = [
                route.given[index] * prod(map(pow, tilting.shifts, k)) / index_factorial(k)
                for k, index in tilting.plan.terms[n]
            ]
            if any(terms):
                last = _LastTerm(abs(terms[-1]) / sum(map(abs, terms)), n, terms[-1], total)
                by_order[sum(n)] = max(last, by_order.get(sum(n), last))
        weight = sum((last.weight for last in by_order.values()), Rational(0))
        if weight > self._weight:
            self._weight, self._place, self._terms = weight, place, list(by_order.values())

    def notes(self) -> list[str]:
        if not self._highest:
            return []
        orders = " or ".join(map(str, sorted(self._highest)))
        stop = (
            f"the series in `mu` stops at order {orders} of the input, and no error covers the rest"
        )
        if not self._terms:
            return [stop]
        legend = f" ({','.join(self._names)})" if len(self._names) > 1 else ""
        listed = "; ".join(
            f"{decimal_text(term, 3)} of {decimal_text(total, 3)} at order {index_text(index)}"
            for _, index, term, total in self._terms[:_MOST_ORDERS]
        )
        worst = f"{self._place}: of all problems, the last terms of chi{legend} weigh most here"
        return [stop, f"{worst}: {listed}"]
