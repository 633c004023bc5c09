"""The moments of what k particles of one species decay to, for every k at once.

With g(t) the generating function of one particle's outcomes,

    gᵏ = Σ_j k (k − 1) ⋯ (k − j + 1) · (g − 1)ʲ/j!,

and a derivative of order N needs j ≤ N only. The derivatives of (g − 1)ʲ/j! are partial Bell
polynomials in the moments of g. They depend on neither T nor μ.
"""

from functools import lru_cache
from math import lcm, prod
from operator import mul

from samexact.algebra.bell import bell_table
from samexact.algebra.layers import layers_for
from samexact.indices import Index, indices_up_to
from samexact.models.hadron_gas.decays import Outcomes
from samexact.numbers import Number, Rational
from samexact.numbers.domain import Domain


def monomial(values: tuple[int, ...], index: Index) -> int:
    return prod(map(pow, values, index))


def observed_indices(size: int, order: int) -> list[Index]:
    """The indices of the observables alone, from order 0."""
    return list(indices_up_to(size, order, lowest=0))


def largest_counts(outcomes: Outcomes) -> tuple[int, ...]:
    """For each observable, the largest absolute value that one particle can give."""
    return tuple(max(map(abs, column)) for column in zip(*(x for x, _ in outcomes), strict=True))


def moment_table(
    outcomes: Outcomes, order: int, last_row: int, domain: Domain
) -> list[list[Number]]:
    """Row j, up to `last_row`, holds the derivatives of (g − 1)ʲ/j! at the `observed_indices`."""
    size, zero, one = len(outcomes[0][0]), domain.zero, domain.one
    indices = observed_indices(size, order)
    rows = [[one] + [zero] * (len(indices) - 1)]
    if last_row >= 1:
        rows.append([zero, *map(domain.convert, _moments(outcomes, order)[1:])])
    if last_row >= 2:
        layers, moments = layers_for(size, domain), dict(zip(indices, rows[1], strict=True))
        by_order = [layers.of_order(moments, total) for total in range(1, order + 1)]
        sums = bell_table([by_order], order, layers.zero, layers.one).sums
        for j in range(2, last_row + 1):
            found: dict[Index, Number] = {}
            for total in range(j, order + 1):
                found |= layers.unpack(sums[j,][total], total)
            rows.append([found.get(n, zero) for n in indices])
    return rows


def _moments(outcomes: Outcomes, order: int) -> list[Rational]:
    """Exactly, and on integers over a common denominator, which spares a gcd for each term."""
    denominator = lcm(*(probability.denominator for _, probability in outcomes))
    weights = [(probability * denominator).numerator for _, probability in outcomes]
    columns = zip(*(_monomials(counts, order) for counts, _ in outcomes), strict=True)
    return [Rational(sum(map(mul, weights, column)), denominator) for column in columns]


@lru_cache(maxsize=512)
def _monomials(counts: tuple[int, ...], order: int) -> tuple[int, ...]:
    return tuple(monomial(counts, index) for index in observed_indices(len(counts), order))
