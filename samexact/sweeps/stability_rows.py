"""The rows of `samexact stability`: those of `correct`, with more columns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from samexact.core.cost import Cost
from samexact.core.jacobian import jacobian
from samexact.core.problem import Problem
from samexact.errors import located
from samexact.indices import Index
from samexact.io.sheet import Block
from samexact.numbers.rounding import decimal_text
from samexact.stability import precision as stability
from samexact.sweeps.correction_rows import SHORT_DIGITS, Correction
from samexact.sweeps.points import Point, solve_point
from samexact.sweeps.problems import Sweep


@dataclass(frozen=True)
class Stability(Correction):
    """Adds the condition number, the digits kept at each precision, and the bits needed."""

    precisions: tuple[str | int, ...] = ("double",)
    wanted_digits: int | None = None

    def settings(self, sweep: Sweep) -> dict[str, str]:
        return {"command": "stability"}

    def value_columns(self, sweep: Sweep) -> Sequence[str]:
        endings = [*self.precisions, *["bits_needed"] * bool(self.wanted_digits)]
        measured = [f"{method}_{ending}" for ending in endings for method in stability.RECURSIONS]
        return [*super().value_columns(sweep), "condition", *measured]

    def _cost(self, problem: Problem) -> Cost:
        cost = super()._cost(problem).with_jacobian()
        cost = cost.with_floats(len(self.precisions), max(map(stability.bits_of, self.precisions)))
        return cost.with_search(self.wanted_digits) if self.wanted_digits else cost

    def __call__(self, point: Point) -> Block:
        problem = point.problem
        with located(point.place):
            solution, gradients = solve_point(point), jacobian(problem)
            exact = solution.values
            conditions = {
                n: x if isinstance(x, str) else decimal_text(x, SHORT_DIGITS)
                for n, x in stability.condition_numbers(problem, exact, gradients).items()
            }
            columns: list[Mapping[Index, object]] = [conditions]
            for precision in self.precisions:
                columns += [
                    stability.digits_kept(problem, exact, method, precision)
                    for method in stability.RECURSIONS
                ]
            if self.wanted_digits:
                columns += [
                    stability.bits_needed(problem, exact, method, self.wanted_digits)
                    for method in stability.RECURSIONS
                ]
            rows = zip(exact, self._cumulant_rows(point, solution), strict=True)
        return Block(point.labels, [(*row, *(str(x[n]) for x in columns)) for n, row in rows])
