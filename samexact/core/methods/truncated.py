"""Truncated power series in several variables: the arithmetic of the `series` method alone."""

from collections.abc import Callable, Sequence
from operator import add

from samexact.errors import SingularError
from samexact.indices import Index
from samexact.numbers import Number
from samexact.numbers.domain import Domain


class Series:
    """Ordinary Taylor coefficients. `grades[k]` holds those of total degree k, by exponents."""

    __slots__ = ("grades",)

    def __init__(self, grades: list[dict[Index, Number]]) -> None:
        self.grades = grades

    @property
    def degree(self) -> int:
        return len(self.grades) - 1

    def to_degree(self, degree: int) -> "Series":
        """Cut off above `degree`, or filled with zeros up to it."""
        return Series(self.grades[: degree + 1] + [{} for _ in range(degree - self.degree)])

    def __add__(self, other: "Series") -> "Series":
        return Series(
            [
                left | {n: left[n] + value if n in left else value for n, value in right.items()}
                for left, right in zip(self.grades, other.grades, strict=True)
            ]
        )

    def __neg__(self) -> "Series":
        return Series([{n: -value for n, value in grade.items()} for grade in self.grades])

    def __sub__(self, other: "Series") -> "Series":
        return self + -other

    def times(self, other: "Series", degree: int) -> "Series":
        grades: list[dict[Index, Number]] = [{} for _ in range(degree + 1)]
        for i, left in enumerate(self.grades[: degree + 1]):
            for right, target in zip(other.grades, grades[i:], strict=False):
                for p, a in left.items():
                    for q, b in right.items():
                        n = tuple(map(add, p, q))
                        target[n] = target[n] + a * b if n in target else a * b
        return Series(grades)

    def __mul__(self, other: "Series") -> "Series":
        return self.times(other, self.degree)

    def scaled(self, numerator: int, denominator: int = 1) -> "Series":
        grades = self.grades
        return Series([{n: x * numerator / denominator for n, x in g.items()} for g in grades])

    def log(self) -> "Series":
        """ln F(t) − ln F(0). The operator t·∇ multiplies grade k by k, and t·∇ ln F = t·∇F / F."""
        slope = Series([{n: x * k for n, x in g.items()} for k, g in enumerate(self.grades)])
        grades = (slope * self.reciprocal()).grades
        return Series([{n: x / k for n, x in g.items() if k} for k, g in enumerate(grades)])

    def is_invertible(self, domain: Domain) -> bool:
        return any(domain.is_zero(value) is False for value in self.grades[0].values())

    def reciprocal(self) -> "Series":
        """By Newton's iteration r ← 2r − r·x·r, which doubles the degree that is right."""
        result = Series([{n: 1 / value for n, value in self.grades[0].items()}])
        while result.degree < self.degree:
            result = result.to_degree(min(2 * result.degree + 1, self.degree))
            result = result + result - result * self * result
        return result


def solve_linear(
    matrix: Sequence[Sequence[Series]],
    right: Sequence[Series],
    domain: Domain,
    singular: Callable[[], SingularError],
) -> tuple[list[Series], list[Series]]:
    """The solution by Gauss and Jordan, and the pivots, whose product is ± the determinant."""
    rows, pivots = [[*row, value] for row, value in zip(matrix, right, strict=True)], []
    for i in range(len(rows)):
        usable = [k for k in range(i, len(rows)) if rows[k][i].is_invertible(domain)]
        if not usable:
            raise singular()
        rows[i], rows[usable[0]] = rows[usable[0]], rows[i]
        pivots.append(rows[i][i])
        reciprocal = rows[i][i].reciprocal()
        lead = rows[i][i + 1 :] = [entry * reciprocal for entry in rows[i][i + 1 :]]
        for row in (*rows[:i], *rows[i + 1 :]):
            row[i + 1 :] = [a - row[i] * b for a, b in zip(row[i + 1 :], lead, strict=True)]
    return [row[-1] for row in rows], pivots
