"""From one record of a file to its problem, and the stages on the way to it and beyond it."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from samexact import limits
from samexact.core.forms import Form
from samexact.core.posing import pose
from samexact.core.problem import InputKey, Inputs, Problem
from samexact.cumulants import Values
from samexact.errors import InputError, MissingCumulantError, located
from samexact.indices import Index, add_indices, unit_index
from samexact.io.dataset import Record
from samexact.numbers import Rational
from samexact.numbers.rationals import RATIONALS
from samexact.sweeps.measured_ratios import FromRatios, plan_ratios
from samexact.sweeps.options import InputOptions
from samexact.sweeps.parameters import Parameters
from samexact.sweeps.points import Route, through, with_first_column
from samexact.sweeps.stages import Folding, Tilting, Unfolding, Unthinning
from samexact.transforms.tilting import TaylorPlan


class Posed(NamedTuple):
    """A record's problem at one acceptance and, if it has a `taylor` series, at one μ.

    `read_as_zero` are the values that the file lacks. They differ from `problem.read_as_zero`
    where a stage has filled some in.
    """

    problem: Problem
    route: Route
    read_as_zero: tuple[InputKey, ...]
    taylor: TaylorPlan | None = None
    ratios: FromRatios | None = None


class Planner:
    """Poses the records of one file, whose form and quantities they share."""

    def __init__(
        self,
        form: Form,
        quantities: tuple[str, ...],
        conserved: tuple[int, ...],
        options: InputOptions,
        parameters: Parameters,
    ) -> None:
        self._form, self._quantities, self._conserved = form, quantities, conserved
        self._options, self._parameters = options, parameters
        # Exact results grow with the length of a parameter, so the longest sets the cost.
        self._costliest_shift = max(
            (shift.value for shift in parameters.shifts),
            key=lambda x: abs(x.numerator) * x.denominator,
            default=None,
        )

    def pose(self, record: Record, alpha: Rational | None, runs: int) -> Posed:
        """The problem of one record, if it and its stages are not too costly.

        With errors, a stage runs once more for each input. `runs` counts those runs in its cost.
        """
        if self._form.is_inverse:
            return self._backward(record, alpha, runs)
        given = record.inputs[self._form.columns[0]]
        problem = self._problem(record.inputs, alpha)
        posed = Posed(problem, Route(given), problem.read_as_zero)
        if self._costliest_shift is not None:
            posed = self._with_taylor_series(posed, self._costliest_shift, runs)
        if self._parameters.participants:
            self._check_participants(posed.problem)
            folding = Folding(self._parameters.participants, len(problem.observed), problem.order)
            folding.enforce_cost(given, runs)
            posed = posed._replace(route=posed.route._replace(after=(folding,)))
        return posed

    def at_every_shift(self, posed: Posed) -> Iterator[tuple[str, Problem, Route]]:
        """The text of each μ/T, with the problem there and its route."""
        assert posed.taylor is not None
        for text, shift in self._parameters.shifts:
            tilting = self._tilting(posed.taylor, shift)
            problem = with_first_column(posed.problem, tilting(posed.route.given, RATIONALS))
            yield text, problem, posed.route._replace(before=(tilting,))

    def _problem(self, inputs: Inputs, alpha: Rational | None) -> Problem:
        options = self._options
        return pose(
            self._form,
            inputs,
            self._quantities,
            self._conserved,
            order=options.order,
            finite_size=options.finite_size,
            missing_zero=options.missing_zero,
            odd_zero=options.odd_zero,
            alpha=alpha,
            volume=self._parameters.volume,
        )

    def _with_taylor_series(self, posed: Posed, shift: Rational, runs: int) -> Posed:
        given, problem = posed.route.given, posed.problem
        with located("`mu`"):
            taylor = _taylor_plan(
                tuple(given),
                self._conserved[0],
                problem.input_order,
                self._options.missing_zero,
                self._options.odd_zero,
                limits.are_lifted(),
            )
        tilting, (column,) = self._tilting(taylor, shift), self._form.columns
        tilting.enforce_cost(given, runs)
        tilted = self._problem({column: tilting(given, RATIONALS)}, problem.alpha)
        absent = tuple((column, n) for n in sorted(taylor.read_as_zero, key=sum))
        return Posed(tilted, posed.route._replace(before=(tilting,)), absent, taylor)

    def _tilting(self, taylor: TaylorPlan, shift: Rational) -> Tilting:
        charge = unit_index(len(self._quantities), self._conserved[0])
        return Tilting(taylor, tuple(shift * entry for entry in charge))

    def _backward(self, record: Record, alpha: Rational | None, runs: int) -> Posed:
        column, parameters = self._form.columns[0], self._parameters
        route, ratios = Route(record.inputs[column]), self._ratios(record)
        if ratios and ratios.used:
            route = route._replace(before=(ratios,), is_relative=ratios.unit is not None)
        measured: Values = through(route.before, route.given, RATIONALS)
        problem = self._problem({**record.inputs, column: measured}, alpha)
        stages: list[Unfolding | Unthinning] = []
        if parameters.participants:
            self._check_participants(problem)
            stages.append(Unfolding(parameters.participants, len(problem.names), problem.order))
        if parameters.fraction:
            if not problem.given_means():
                raise MissingCumulantError(
                    "`fraction` mixes every order with the mean, and the input gives none; add C1, "
                    "or a ratio such as C2/C1"
                )
            stages.append(Unthinning(parameters.fraction, problem.order))
        for stage in stages:
            stage.enforce_cost(measured, runs)
            measured = stage(measured, RATIONALS)
        route = route._replace(before=(*route.before, *stages))
        absent = problem.read_as_zero
        if stages and problem.given_means():  # With a mean, the odd orders are no longer zero.
            problem = problem._replace(read_as_zero=())
        return Posed(with_first_column(problem, measured), route, absent, ratios=ratios)

    def _ratios(self, record: Record) -> FromRatios | None:
        if not record.ratios:
            if self._options.from_ratios:
                raise InputError("`from_ratios=True` needs ratios such as C4/C2, and there is none")
            return None
        charge = unit_index(len(self._quantities), self._conserved[0])
        ratios = plan_ratios(record, add_indices(charge, charge), self._options.from_ratios)
        if ratios.unit is not None and (self._parameters.participants or not self._form.is_uniform):
            against = "`participants`" if self._form.is_uniform else "the cumulants outside"
            raise InputError(
                f"ratios alone do not give the size of the system, which matters beside {against}; "
                "give a cumulant too, such as C2"
            )
        return ratios

    def _check_participants(self, problem: Problem) -> None:
        if (count := len(self._parameters.participants)) < problem.order:
            raise MissingCumulantError(
                f"`participants` stops at order {count}, and the results go to order "
                f"{problem.order}; add cumulants, with 0 for one that vanishes, or lower `order`"
            )
        if (absent := absent_means(problem)) and not problem.odd_zero:
            raise MissingCumulantError(
                f"the fluctuations of `participants` enter with the mean of {', '.join(absent)}, "
                "which the input does not give; if it vanishes as at μ = 0, say `odd_zero=True`"
            )


def absent_means(problem: Problem) -> list[str]:
    """The names of the observed quantities whose means are not given."""
    given, size = problem.given_means().values(), len(problem.names)
    return [problem.names[p] for p in problem.observed if unit_index(size, p) not in given]


@lru_cache(maxsize=32)
def _taylor_plan(
    given: Sequence[Index],
    place: int,
    order: int,
    missing_zero: bool,
    odd_zero: bool,
    limits_are_lifted: bool,  # What passed while they were lifted must be checked again.
) -> TaylorPlan:
    return TaylorPlan(given, [place], order, missing_zero=missing_zero, odd_zero=odd_zero)
