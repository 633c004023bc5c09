"""Determinants and inverses of small matrices over any commutative ring."""

from collections.abc import Callable, Sequence

from samexact.errors import SingularError
from samexact.numbers import Number
from samexact.numbers.domain import Domain

Matrix = Sequence[Sequence[Number]]
# Makes the error for a matrix without an inverse. Wording one takes time, so it waits until then.
Singular = Callable[[], SingularError]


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


def adjugate(matrix: Matrix, domain: Domain) -> list[list[Number]]:
    """The inverse times the determinant."""
    size = len(matrix)

    def cofactor(row: int, column: int) -> Number:
        rest = [
            [*line[:column], *line[column + 1 :]] for line in (*matrix[:row], *matrix[row + 1 :])
        ]
        minor = determinant(rest) if rest else domain.one
        return -minor if (row + column) % 2 else minor

    return [[cofactor(column, row) for column in range(size)] for row in range(size)]


def nonzero_determinant(matrix: Matrix, domain: Domain, singular: Singular) -> Number:
    if domain.is_zero(result := determinant(matrix)) is False:
        return result
    raise singular()


def inverse(matrix: Matrix, domain: Domain, singular: Singular) -> list[list[Number]]:
    divisor = nonzero_determinant(matrix, domain, singular)
    return [[entry / divisor for entry in row] for row in adjugate(matrix, domain)]
