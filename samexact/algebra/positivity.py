"""An exact test of whether a symmetric matrix is positive semidefinite."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from gmpy2 import lcm

from samexact import limits
from samexact.numbers import Number, Rational
from samexact.numbers.domain import AnyKey

Rows = Mapping[AnyKey, Mapping[AnyKey, Rational]]

_MOST_WORK = 2 * 10**11  # A full matrix of doubles with 200 rows, or a few seconds.


def is_semidefinite(entries: Mapping[tuple[AnyKey, AnyKey], Rational]) -> bool | None:
    """None if the matrix is too large to tell.

    `entries` has each unordered pair at most once, and the others are zero.
    """
    rows: dict[AnyKey, dict[AnyKey, Rational]] = defaultdict(dict)
    for (a, b), value in entries.items():
        if value:
            rows[a][b] = rows[b][a] = value
    verdicts = {_test_block(rows, block) for block in _blocks(rows)}
    return False if False in verdicts else None if None in verdicts else True


def _blocks(rows: Rows[AnyKey]) -> Iterator[list[AnyKey]]:
    """The sets of rows that are correlated with each other, and with no others."""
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
    """It is semidefinite if and only if its characteristic polynomial alternates in sign."""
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
