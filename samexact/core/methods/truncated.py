"""Truncated power series in several variables: the arithmetic of the `series` method alone."""

from operator import add

from samexact.indices import Index
from samexact.numbers import Number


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

    def is_invertible(self) -> bool:
        return any(value != 0 for value in self.grades[0].values())

    def reciprocal(self) -> "Series":
        """By Newton's iteration r ← 2r − r·x·r, which doubles the degree that is right."""
        result = Series([{n: 1 / value for n, value in self.grades[0].items()}])
        while result.degree < self.degree:
            result = result.to_degree(min(2 * result.degree + 1, self.degree))
            result = result + result - result * self * result
        return result
