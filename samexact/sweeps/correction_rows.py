"""The rows of `correct` and `uncorrect` for one problem, as text. This is what runs on a worker."""

from collections.abc import Sequence
from dataclasses import dataclass

from samexact import limits
from samexact.core.cost import Cost, estimate
from samexact.core.forms import UNIFORM_INVERSE
from samexact.core.jacobian import needs_duals
from samexact.core.problem import Problem
from samexact.core.propagation import variance
from samexact.errors import InputError, SamexactError, located, relocated
from samexact.indices import Index
from samexact.io.sheet import Block, Row
from samexact.numbers import Rational
from samexact.numbers.rounding import decimal_text, exact_text, root_text
from samexact.sweeps.points import Point, PointSolution, solve_point
from samexact.sweeps.problems import Sweep
from samexact.sweeps.quotients import Quotient, quotients
from samexact.sweeps.ratios import Ratio, read_ratio

# The digits in the columns `error` and `condition`.
SHORT_DIGITS = 6
_BYTES_PER_ROW = 1000


@dataclass(frozen=True)
class Correction:
    """The rows of `samexact correct`, or of `uncorrect` if the sweep holds measurements."""

    method: str = "partitions"
    ratios: tuple[str, ...] = ()
    digits: int = 17

    def settings(self, sweep: Sweep) -> dict[str, str]:
        options = sweep.options
        settings = {
            "command": "uncorrect" if options.measured else "correct",
            "method": self.method,
        }
        if not options.measured:
            settings["finite_size"] = str(options.finite_size)
        stages = {"participants": options.participants, "fraction": options.fraction}
        return settings | {name: text for name, text in stages.items() if text is not None}

    def notes(self, sweep: Sweep) -> list[str]:
        if sweep.form is UNIFORM_INVERSE and sweep.parameters.volume is None and not self.ratios:
            return ["without `volume` the results are VT³χ, whose ratios are those of χ"]
        return []

    def key_columns(self, sweep: Sweep) -> Sequence[str]:
        return ["ratio"] if self.ratios else sweep.observed_names

    def value_columns(self, sweep: Sweep) -> Sequence[str]:
        return ["exact", "decimal", *["error"] * sweep.has_errors]

    def inspect(self, point: Point) -> float:
        """Refuse what is too costly, or cannot be known. Return the bytes of the rows."""
        problem = point.problem
        if point.route.is_relative and not self.ratios:
            raise InputError(
                "ratios alone do not give the size of the system, so they yield no absolute χ; "
                "ask for ratios of χ, as with `ratio='4/2'`"
            )
        cost = self._cost(problem)
        if point.covariance is not None and needs_duals(problem):
            cost = cost.with_slopes(len(problem.numbers()))
        elif point.covariance is not None:
            cost = cost.with_jacobian()
        cost.enforce()
        rows = len(self.ratios) or cost.results
        limits.enforce("the number of digits in all", rows * self.digits, limits.PRINTED)
        for ratio in self.ratios_of(problem):
            with located(f"`ratio='{ratio.text}'`"):
                _require_result(problem, ratio.top)
                _require_result(problem, ratio.bottom)
        return rows * (_BYTES_PER_ROW + self.digits + cost.bits / 3)

    def ratios_of(self, problem: Problem) -> list[Ratio]:
        return [read_ratio(text, problem.observed_names) for text in self.ratios]

    def _cost(self, problem: Problem) -> Cost:
        return estimate(problem).with_method(self.method)

    def __call__(self, point: Point) -> Block:
        try:
            solution = solve_point(point, self.method)
            if self.ratios:
                return self._ratio_block(point, solution)
            return Block(point.labels, self._cumulant_rows(point, solution))
        except SamexactError as error:
            raise relocated(error, point.place) from None

    def _cumulant_rows(self, point: Point, solution: PointSolution) -> list[Row]:
        digits, covariance = self.digits, point.covariance
        rows = [
            (*map(str, n), exact_text(value), decimal_text(value, digits))
            for n, value in solution.values.items()
        ]
        if covariance is None:
            return rows
        squares = (variance(solution.linear[n].slopes, covariance) for n in solution.values)
        return [(*row, _error_text(square)) for row, square in zip(rows, squares, strict=True)]

    def _ratio_block(self, point: Point, solution: PointSolution) -> Block:
        ratios, has_errors = self.ratios_of(point.problem), point.covariance is not None
        rows: list[Row] = []
        notes: list[str] = []
        for ratio, found in zip(ratios, quotients(point, solution, ratios), strict=True):
            value = found.value
            cells = (
                ("", "") if value is None else (exact_text(value), decimal_text(value, self.digits))
            )
            rows.append((ratio.text, *cells, *[_error_text(found.variance)] * has_errors))
            notes += ratio_notes(ratio, found, has_errors)
        return Block(point.labels, rows, notes)


def ratio_notes(ratio: Ratio, found: Quotient, has_errors: bool) -> list[str]:
    if found.value is None:
        return [f"{ratio.text} has a zero denominator; its cells are empty"]
    if not found.is_limit:
        return []
    if has_errors and found.variance is None:
        return [
            f"{ratio.text} is 0/0, and its limit has no error, since it jumps within the errors"
        ]
    return [f"{ratio.text} is 0/0, so its limit in alpha is given"]


def _error_text(square: Rational | None) -> str:
    return "" if square is None else root_text(square, SHORT_DIGITS)


def _require_result(problem: Problem, index: Index) -> None:
    if not 1 <= sum(index) <= problem.order:
        raise InputError(
            f"there is no result of order {sum(index)}; they go up to order {problem.order}"
        )
    if sum(index) == 1 and index not in problem.given_means():
        name = problem.names[problem.observed[index.index(1)]]
        raise InputError(f"the input does not give the mean of {name}")
