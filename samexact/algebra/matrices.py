"""Determinants and inverses of small matrices over any commutative ring."""

from collections.abc import Sequence

from samexact.errors import SingularError
from samexact.numbers import Number

Matrix = Sequence[Sequence[Number]]


def determinant(matrix: Matrix) -> Number:
    """Laplace's expansion, with each minor formed once. It never divides."""
    minors: dict[frozenset[int], Number] = {frozenset([c]): x for c, x in enumerate(matrix[0])}
    for row in matrix[1:]:
        larger: dict[frozenset[int], Number] = {}
        for columns, minor in minors.items():
            for column, entry in enumerate(row):
                if column not in columns:
                    term = minor * entry
                    if sum(other > column for other in columns) % 2:
                        term = -term
                    key = columns | {column}
                    larger[key] = larger[key] + term if key in larger else term
        minors = larger
    (result,) = minors.values()
    return result


def adjugate(matrix: Matrix, unit: Number) -> list[list[Number]]:
    """The inverse times the determinant."""
    size = len(matrix)

    def cofactor(row: int, column: int) -> Number:
        rest = [
            [*line[:column], *line[column + 1 :]] for line in (*matrix[:row], *matrix[row + 1 :])
        ]
        minor = determinant(rest) if rest else unit
        return -minor if (row + column) % 2 else minor

    return [[cofactor(column, row) for column in range(size)] for row in range(size)]


def nonzero_determinant(matrix: Matrix, if_singular: SingularError) -> Number:
    if (result := determinant(matrix)) != 0:  # False also for a ball that covers zero.
        return result
    raise if_singular


def inverse(matrix: Matrix, unit: Number, if_singular: SingularError) -> list[list[Number]]:
    divisor = nonzero_determinant(matrix, if_singular)
    return [[entry / divisor for entry in row] for row in adjugate(matrix, unit)]
