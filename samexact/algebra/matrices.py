"""Small matrices: determinants and inverses over any ring, and an exact test of positivity."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence

from gmpy2 import lcm

from samexact import limits
from samexact.errors import SingularError
from samexact.numbers import Number, Rational
from samexact.numbers.domain import AnyKey, Domain

Matrix = Sequence[Sequence[Number]]
# Makes the error for a matrix without an inverse. Wording one takes time, so it waits until then.
Singular = Callable[[], SingularError]
Rows = Mapping[AnyKey, Mapping[AnyKey, Rational]]

_MOST_WORK = 2 * 10**11  # A full matrix of doubles with 200 rows, or a few seconds.


def determinant(matrix: Matrix) -> Number:
    """Expand by minors, forming each of them once. This never divides."""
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
    """Find the inverse times the determinant."""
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


def is_semidefinite(entries: Mapping[tuple[AnyKey, AnyKey], Rational]) -> bool | None:
    """Tell whether a symmetric matrix is positive semidefinite, or None if it is too large to tell.

    `entries` has each unordered pair at most once, and the others are zero.
    """
    rows: dict[AnyKey, dict[AnyKey, Rational]] = defaultdict(dict)
    for (a, b), value in entries.items():
        if value:
            rows[a][b] = rows[b][a] = value
    verdicts = {_test_block(rows, block) for block in _blocks(rows)}
    return False if False in verdicts else None if None in verdicts else True


def _blocks(rows: Rows[AnyKey]) -> Iterator[list[AnyKey]]:
    """Yield the sets of rows that are correlated with each other, and with no others."""
    seen = set()
    for start in rows:
        if start not in seen:
            seen.add(start)
            block = [start]
            for key in block:  # It grows on the way.
                block += [other for other in rows[key] if other not in seen]
                seen.update(rows[key])
            yield block


def _test_block(rows: Rows[AnyKey], block: list[AnyKey]) -> bool | None:
    """Test one block. It is semidefinite just if its characteristic polynomial alternates."""
    size = len(block)
    if size == 1:
        return bool(rows[block[0]][block[0]] > 0)
    scale, bits = 1, 0
    for value in (value for key in block for value in rows[key].values()):
        scale, bits = lcm(scale, value.denominator), max(bits, value.numerator.bit_length())
        height = bits + scale.bit_length()
        if size**3 * height * (size + height // 64) > _MOST_WORK and not limits.are_lifted():
            return None
    import flint

    matrix: Number = flint.fmpz_mat(
        [[int(rows[a].get(b, 0) * scale) for b in block] for a in block]
    )
    coefficients = reversed(matrix.charpoly().coeffs())
    return all((-1) ** k * coefficient >= 0 for k, coefficient in enumerate(coefficients))
