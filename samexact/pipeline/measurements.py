"""From what an experiment publishes to cumulants: ratios, factorial cumulants and net numbers."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

from samexact.algebra.stirling import from_factorial, products_of_stirling
from samexact.cost import bits_at_order, enforce_cost
from samexact.cumulants import Values
from samexact.errors import InputError, MissingCumulantError, abridged
from samexact.indices import Index, index_text
from samexact.io.dataset import RATIO, Dataset, Record
from samexact.numbers import Rational
from samexact.numbers.domain import Domain
from samexact.numbers.duals import DUALS, Dual
from samexact.pipeline.formulas import cumulant_of, value_of
from samexact.pipeline.settings import Settings
from samexact.pipeline.steps import ChainStep, Result, Transform


def to_cumulants(record: Record, settings: Settings, variance: Index) -> tuple[ChainStep, ...]:
    """Plan the steps from a record's ratios and factorial cumulants to plain cumulants.

    `variance` is the index of a conserved charge's variance, which the inverse cannot do without.
    """
    steps: list[ChainStep] = []
    if record.ratios:
        ratios = [MeasuredRatio(top, bottom, x) for (top, bottom), x in record.ratios.items()]
        given = () if settings.from_ratios else record.inputs["ce"]
        anchor = variance
        if settings.factorial:  # The factorial cumulant of order 2 may be zero, unlike a mean.
            anchor = tuple(n // 2 for n in variance)
        elif settings.as_is:
            anchor = next(iter(given), ratios[0].bottom)
        step = _from_ratios(ratios, given, anchor)
        has_islands = settings.as_is and settings.for_formulas and not settings.factorial
        steps.append(_with_islands(step, given) if has_islands else step)
    elif settings.from_ratios:
        raise InputError("`from_ratios=True` needs ratios such as C4/C2, and there is none")
    return (*steps, FromFactorial()) if settings.factorial else tuple(steps)


class MeasuredRatio(NamedTuple):
    """The published `value` of the cumulant at `top` over that at `bottom`."""

    top: Index
    bottom: Index
    value: Rational


@dataclass(eq=False, repr=False)
class FromRatios(Transform):
    """Turns published ratios into cumulants.

    Each of `used`, in turn, gives a new cumulant from one that is known. Where ratios are all
    that is known, the cumulant at `unit` is taken as 1. So is the first of each of the `islands`,
    whose cumulants are related to each other and to no others.
    """

    used: tuple[MeasuredRatio, ...]
    unused: tuple[MeasuredRatio, ...]
    unit: Index | None = None
    islands: tuple[Sequence[Index], ...] = ()

    def transform(self, cumulants: Values, domain: Domain) -> Values:
        known = dict(cumulants) if self.unit is None else {self.unit: domain.one}
        known |= {island[0]: domain.one for island in self.islands}
        for top, bottom, value in self.used:
            ratio = Dual.variable(value, (RATIO, top + bottom)) if domain is DUALS else value
            if bottom in known:
                known[top] = known[bottom] * ratio
            else:
                known[bottom] = known[top] / ratio
        return known

    def __call__(self, result: Result) -> Result:
        if not self.used:
            return result.noting(
                "the cumulants are used and not their ratios; see `from_ratios=True`"
            )
        if self.unused:
            listed = ", ".join(f"{index_text(x.top)}/{index_text(x.bottom)}" for x in self.unused)
            result = result.noting(
                f"these ratios add no cumulant to the others, and are not used: {listed}"
            )
        return super().__call__(result)


def _links(
    ratios: list[MeasuredRatio], start: Collection[Index]
) -> tuple[list[MeasuredRatio], set[Index]]:
    """Find the ratios that lead from the cumulants at `start` to others, and all that they reach.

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


def _from_ratios(
    ratios: list[MeasuredRatio], given: Collection[Index], anchor: Index
) -> FromRatios:
    """Choose the ratios that supply what the `given` cumulants lack. They must reach `anchor`."""
    used, reached = _links(ratios, given)
    unit = None
    if anchor not in reached:
        unit, (used, reached) = anchor, _links(ratios, [anchor])
        if not used:
            what, such_as = ("variance", "C4/C2") if sum(anchor) > 1 else ("mean", "κ2/κ1")
            raise MissingCumulantError(
                f"no ratio relates another order to the {what}, of order {index_text(anchor)}, "
                f"on which every result depends; add one, such as {such_as}"
            )
    return FromRatios(tuple(used), tuple(x for x in ratios if x not in used), unit)


def _with_islands(step: FromRatios, given: Collection[Index]) -> FromRatios:
    """Use also the ratios that nothing relates to the others, such as C4/C2 beside C5/C1."""
    known = {n for ratio in step.used for n in ratio[:2]}.union(() if step.unit else given)
    while apart := [x for x in step.unused if known.isdisjoint(x[:2])]:
        used, reached = _links(apart, [first := apart[0].bottom])
        known |= reached
        unused = tuple(x for x in step.unused if x not in used)
        islands = (*step.islands, (first, *reached - {first}))
        step = FromRatios((*step.used, *used), unused, step.unit, islands)
    return step


class FromFactorial(Transform):
    """Turns factorial cumulants into cumulants. Each needs all those below it."""

    def transform(self, cumulants: Values, domain: Domain) -> Values:
        for index in cumulants:
            for below in product(*({max(n - 1, 0), n} for n in index)):
                if any(below) and below not in cumulants:
                    raise MissingCumulantError(
                        f"the factorial cumulant of order {index_text(below)} is absent, and that "
                        f"of order {index_text(index)} cannot be converted without it"
                    )
        if domain is not DUALS:
            order, size = max(map(sum, cumulants)), len(next(iter(cumulants)))
            enforce_cost(products_of_stirling(size, order), bits_at_order(order, (), cumulants))
        return from_factorial(cumulants)


def factorial_part(dataset: Dataset) -> Dataset:
    """Keep the means, and the values that are written with κ or k. Note what is left out."""
    factorial = dataset.written_as_kappa
    if not factorial:
        raise InputError("`factorial=True` is for columns written with κ or k, and there is none")
    if any(column == "out" for column, _ in factorial):
        raise InputError("`factorial=True` is not for the cumulants outside; write those with C")
    left_out: dict[str, None] = {}

    def is_kept(column: str, *sides: Index) -> bool:
        if (column, sum(sides, ())) in factorial or max(map(sum, sides)) == 1:
            return True
        left_out["/".join(f"C{index_text(side)}" for side in sides)] = None
        return False

    records = [
        replace(
            record,
            inputs=record.inputs
            | {"ce": {n: x for n, x in record.inputs["ce"].items() if is_kept("ce", n)}},
            ratios={sides: x for sides, x in record.ratios.items() if is_kept(RATIO, *sides)},
        )
        for record in dataset.records
    ]
    note = f"the factorial cumulants are used, and not {abridged(list(left_out), 8)}"
    return replace(dataset, records=records, notes=(*dataset.notes, *[note] * bool(left_out)))


def factorial_doubts(dataset: Dataset) -> list[str]:
    """Warn once if a variance written with κ is negative, as STAR's factorial κ₂ is."""
    for record in dataset.records if dataset.written_as_kappa else ():
        values = {("ce", n): x for n, x in record.inputs["ce"].items()}
        values |= {(RATIO, top + bottom): x for (top, bottom), x in record.ratios.items()}
        suspects = [("ce", (2,)), *[(RATIO, (2, 1))] * (values.get(("ce", (1,)), 1) > 0)]
        if any(values.get(key, 0) < 0 for key in dataset.written_as_kappa.intersection(suspects)):
            return [
                f"{dataset.source}: with a positive mean, the variance κ2 is negative; if these "
                "are factorial cumulants, which STAR writes with κ, say `factorial=True`"
            ]
    return []


@dataclass(eq=False, repr=False)
class Pairing(Transform):
    """Keeps the joint cumulants of particles and antiparticles, which stand at `places`."""

    places: Sequence[int]

    def transform(self, cumulants: Values, domain: Domain) -> Values:
        pairs = {index: tuple(index[place] for place in self.places) for index in cumulants}
        return {pair: cumulants[n] for n, pair in pairs.items() if sum(pair) == sum(n)}


@dataclass(eq=False, repr=False)
class Netting(Transform):
    """Goes from the joint cumulants of particles and antiparticles to those of the net number."""

    order: int

    def transform(self, cumulants: Values, domain: Domain) -> Values:
        net = {"net": (Rational(1), Rational(-1))}
        orders = range(1, self.order + 1)
        return {(n,): value_of(cumulant_of((n,), net), cumulants, domain) for n in orders}
