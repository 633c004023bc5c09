"""From published ratios to cumulants, which are known up to one factor if none is given."""

from collections.abc import Collection
from typing import NamedTuple

from samexact.cumulants import Values
from samexact.errors import MissingCumulantError
from samexact.indices import Index, index_text
from samexact.io.dataset import RATIO, Record
from samexact.numbers import Number, Rational
from samexact.numbers.domain import Domain
from samexact.numbers.duals import DUALS, Dual


class MeasuredRatio(NamedTuple):
    """The published `value` of the cumulant at `top` over that at `bottom`."""

    top: Index
    bottom: Index
    value: Rational

    def __str__(self) -> str:
        return f"{index_text(self.top)}/{index_text(self.bottom)}"


class FromRatios(NamedTuple):
    """The stage that turns ratios into cumulants.

    Each of `used`, in turn, gives a new cumulant from one that is known. Where ratios are all
    that is known, the cumulant at `unit` is taken as 1.
    """

    used: tuple[MeasuredRatio, ...]
    unused: tuple[MeasuredRatio, ...]
    unit: Index | None = None

    def __call__(self, cumulants: Values, domain: Domain) -> dict[Index, Number]:
        known = dict(cumulants) if self.unit is None else {self.unit: domain.one}
        for top, bottom, value in self.used:
            ratio = Dual.variable(value, (RATIO, top + bottom)) if domain is DUALS else value
            if bottom in known:
                known[top] = known[bottom] * ratio
            else:
                known[bottom] = known[top] / ratio
        return known


def plan_ratios(record: Record, variance: Index, ratios_alone: bool) -> FromRatios:
    """The measured cumulants come first, and ratios supply what they lack.

    `variance` is the index of a conserved charge's variance, without which nothing can be solved.
    """
    ratios = [MeasuredRatio(top, bottom, x) for (top, bottom), x in record.ratios.items()]
    given = () if ratios_alone else record.inputs["ce"]
    used, reached = _links(ratios, given)
    unit = None
    if variance not in reached:
        unit, (used, reached) = variance, _links(ratios, [variance])
        if not used:
            raise MissingCumulantError(
                f"no ratio relates another order to the variance, of order {index_text(variance)}, "
                "on which every result depends; add one, such as C4/C2"
            )
    return FromRatios(tuple(used), tuple(x for x in ratios if x not in used), unit)


def _links(
    ratios: list[MeasuredRatio], start: Collection[Index]
) -> tuple[list[MeasuredRatio], set[Index]]:
    """The ratios that lead from the cumulants at `start` to others, and all that they reach.

    The search is breadth first, so each cumulant takes as few ratios, and errors, as it can.
    """
    used: list[MeasuredRatio] = []
    reached, count = set(start), -1
    while count < len(used):
        count, known = len(used), set(reached)
        for ratio in ratios:
            upward = ratio.bottom in known and ratio.top not in reached
            if upward or (ratio.top in known and ratio.bottom not in reached and ratio.value):
                used.append(ratio)
                reached |= {ratio.top, ratio.bottom}
    return used, reached
