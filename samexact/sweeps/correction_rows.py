"""The rows of `samexact correct` for one problem, as text. This is what runs on a worker."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from samexact import limits
from samexact.core.cost import Cost, estimate
from samexact.core.jacobian import Jacobian, jacobian
from samexact.core.methods import solve
from samexact.core.problem import Problem
from samexact.core.propagation import Covariance, ratio_gradient, variance
from samexact.errors import InputError, excerpt, located
from samexact.indices import Index, index_text
from samexact.io.sheet import Block, Row
from samexact.numbers import Rational
from samexact.numbers.rounding import decimal_text, exact_text, root_text
from samexact.sweeps.problems import Point, Sweep

# Of `error` and `condition`.
SHORT_DIGITS = 6
_BYTES_PER_ROW = 1000


class Ratio(NamedTuple):
    top: Index
    bottom: Index

    def __str__(self) -> str:
        return f"{index_text(self.top)}/{index_text(self.bottom)}"


def parse_ratio(text: str) -> Ratio:
    sides = [[entry.strip() for entry in side.split(",")] for side in text.split("/")]
    whole = all(x.isascii() and x.isdigit() and len(x) < 10 for side in sides for x in side)
    if len(sides) != 2 or not whole:
        raise InputError(
            f"`ratio` is written 4/2, or 0,4/0,2 for two quantities, not {excerpt(text)}"
        )
    return Ratio(*(tuple(map(int, side)) for side in sides))


@dataclass(frozen=True)
class Correction:
    """The rows of `samexact correct`."""

    method: str = "partitions"
    ratios: tuple[Ratio, ...] = ()
    digits: int = 17

    def settings(self, sweep: Sweep) -> dict[str, str]:
        finite_size = str(sweep.options.finite_size)
        return {"command": "correct", "method": self.method, "finite_size": finite_size}

    def key_columns(self, sweep: Sweep) -> Sequence[str]:
        return ["ratio"] if self.ratios else sweep.observed_names

    def value_columns(self, sweep: Sweep) -> Sequence[str]:
        return ["exact", "decimal", *["error"] * sweep.has_errors]

    def inspect(self, problem: Problem, has_errors: bool) -> float:
        """Refuse what is too costly, or a ratio of absent results. Return the bytes of the rows."""
        cost = self._cost(problem)
        (cost.with_jacobian() if has_errors else cost).enforce()
        rows = len(self.ratios) or cost.results
        limits.enforce("the number of digits in all", rows * self.digits, limits.PRINTED)
        for ratio in self.ratios:
            with located(f"`ratio='{ratio}'`"):
                for index in ratio:
                    _require_result(problem, index)
        return rows * (_BYTES_PER_ROW + self.digits + cost.bits / 3)

    def _cost(self, problem: Problem) -> Cost:
        return estimate(problem).with_method(self.method)

    def __call__(self, point: Point) -> Block:
        with located(point.place):
            exact = solve(point.problem, self.method)
            gradients = {} if point.covariance is None else jacobian(point.problem)
            if not self.ratios:
                return Block(point.labels, self._cumulant_rows(point, exact, gradients))
            undefined = [ratio for ratio in self.ratios if not exact[ratio.bottom]]
            notes = [f"{ratio} has a zero denominator; its cells are empty" for ratio in undefined]
            return Block(point.labels, self._ratio_rows(point, exact, gradients), notes)

    def _cumulant_rows(
        self, point: Point, exact: dict[Index, Rational], gradients: Jacobian
    ) -> list[Row]:
        rows = [(*map(str, n), *self._cells(value)) for n, value in exact.items()]
        if point.covariance is None:
            return rows
        errors = (root_text(variance(gradients[n], point.covariance), SHORT_DIGITS) for n in exact)
        return [(*row, error) for row, error in zip(rows, errors, strict=True)]

    def _ratio_rows(
        self, point: Point, exact: dict[Index, Rational], gradients: Jacobian
    ) -> list[Row]:
        rows: list[Row] = [
            (str(ratio), *self._cells(exact[top] / exact[bottom] if exact[bottom] else None))
            for ratio in self.ratios
            for top, bottom in [ratio]
        ]
        if point.covariance is None:
            return rows
        problem = point.problem
        leading = solve(problem._replace(finite_size=0)) if problem.finite_size else exact
        errors = _ratio_errors(self.ratios, leading, gradients, point.covariance)
        return [(*row, row[1] and error) for row, error in zip(rows, errors, strict=True)]

    def _cells(self, value: Rational | None) -> tuple[str, str]:
        return ("", "") if value is None else (exact_text(value), decimal_text(value, self.digits))


def _ratio_errors(
    ratios: Sequence[Ratio],
    exact: dict[Index, Rational],
    gradients: Jacobian,
    covariance: Covariance,
) -> list[str]:
    def error(top: Index, bottom: Index) -> str:
        gradient = ratio_gradient(exact[top], gradients[top], exact[bottom], gradients[bottom])
        return root_text(variance(gradient, covariance), SHORT_DIGITS)

    return [error(*ratio) if exact[ratio.bottom] else "" for ratio in ratios]


def _require_result(problem: Problem, index: Index) -> None:
    names = [problem.names[place] for place in problem.observed]
    if len(index) != len(names):
        raise InputError(f"each side needs one order for each of {', '.join(names)}")
    if not 1 <= sum(index) <= problem.order:
        raise InputError(f"the results go up to order {problem.order}, and {sum(index)} is not one")
    if sum(index) == 1 and index not in problem.means():
        raise InputError(f"the input does not give the mean of {names[index.index(1)]}")
