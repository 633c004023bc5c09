"""Cells that each hold one species, with the cumulants of its number and an acceptance.

A particle is accepted with probability p, and is then of the observed kind with probability q.
Let λ be conjugate to the number of all particles, t_B to those accepted and t_p to those
observed. With the factorial cumulants C_k of each cell,

    G = Σ_cells Σ_k C_k (x₁ + p x₂ + p q x₃)ᵏ / k!,
    x₁ = e^λ − 1,    x₂ = e^λ (e^t_B − 1),    x₃ = e^(λ + t_B) (e^t_p − 1).

So the cells enter only through sums of C_k pⁱ qʲ, and G is expanded once, at the end.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from math import comb, prod

from samexact.algebra.bell import dot
from samexact.algebra.composition import compose
from samexact.indices import Index, indices_up_to
from samexact.models.fireball.columns import (
    Column,
    common_denominator,
    product,
    scaled_up,
    times_powers,
)
from samexact.models.fireball.limits import enforce_length
from samexact.numbers import Rational
from samexact.numbers.rationals import RATIONALS

OBSERVABLES = ("net", "particles", "antiparticles")

# By value column, then by index.
Sums = dict[str, dict[Index, Rational]]


@dataclass(frozen=True)
class SpeciesCells:
    """The columns `charge, acceptance, fraction, k1, …`, found at `positions` of a table."""

    positions: tuple[int, ...]
    correlated: bool
    observe: str

    probabilities = (1, 2)
    charge_column = 0

    @property
    def order(self) -> int:
        return len(self.positions) - 3

    @property
    def quantities(self) -> tuple[str, ...]:
        return ("Bin", "p", "B") if self.correlated else ("B", "p")

    @property
    def count(self) -> int:
        """The number of cumulants in the result."""
        size = len(self.quantities)
        return comb(self.order + size, size) * (1 if self.correlated else 2)

    def add_up(self, columns: Sequence[Column]) -> Sums:
        """The derivatives of G by the x, for cells of one charge."""
        _, p, q, *cumulants = columns
        groups = ([p], [q], cumulants)
        of_p, of_q, of_k = (common_denominator(*group) for group in groups)
        enforce_length(self.order * (of_p * of_q).bit_length() + of_k.bit_length())
        of_p, (p,) = scaled_up(of_p, p)
        of_q, (q,) = scaled_up(of_q, q)
        of_k, cumulants = scaled_up(of_k, *cumulants)
        factorial = list(_factorial_cumulants(cumulants))
        if self.correlated:
            found = {"kappa": _general_sums(factorial, p, q)}
        else:
            missed = [of_p - accepted for accepted in p]
            found = {"in": _split_sums(factorial, p, q), "out": _split_sums(factorial, missed, q)}
        return {
            name: {
                n: Rational(total) / (of_k * of_p ** (n[-2] + n[-1]) * of_q ** n[-1])
                for n, total in sums.items()
            }
            for name, sums in found.items()
        }

    def expand(self, sums: Sums, charge: Rational) -> Sums:
        """The cumulants of `quantities`, from what `add_up` gave for all cells of this charge."""
        observed = {"net": charge, "particles": max(charge, 0), "antiparticles": max(-charge, 0)}
        weights = [charge] * (len(self.quantities) - 1) + [observed[self.observe]]
        inner = _derivatives_of_x(len(weights), self.order)
        expanded: Sums = {}
        for name, outer in sums.items():
            of_numbers = compose(outer, inner, self.order, RATIONALS)
            expanded[name] = {
                # The general form has the conserved total last.
                (*n[1:], n[0]) if self.correlated else n: value * prod(map(pow, weights, n))
                for n, value in of_numbers.items()
            }
        return expanded


def _factorial_cumulants(cumulants: Sequence[Column]) -> Iterator[Column]:
    """C₁, C₂, …: C_k is D(D − 1)…(D − k + 1) G, where the cumulant of order n is Dⁿ G."""
    yield cumulants[0]
    for k in range(1, len(cumulants)):
        cumulants = [
            [above - k * below for below, above in zip(*pair, strict=True)]
            for pair in pairwise(cumulants)
        ]
        yield cumulants[0]


def _general_sums(factorial: Sequence[Column], p: Column, q: Column) -> dict[Index, Rational]:
    """Σ C_k pⁱ qʲ for j ≤ i ≤ k, which is the derivative (k − i, i − j, j) by the x."""
    sums, order = dict[Index, Rational](), len(factorial)
    for j, of_observed in enumerate(times_powers([1] * len(p), product(p, q), order)):
        for i, weights in enumerate(times_powers(of_observed, p, order - j), start=j):
            for k in range(max(i, 1), order + 1):
                sums[k - i, i - j, j] = dot(factorial[k - 1], weights, 0)
    return sums


def _split_sums(factorial: Sequence[Column], p: Column, q: Column) -> dict[Index, Rational]:
    """The same at λ = 0, where x₁ vanishes and only i = k is left."""
    sums, order = dict[Index, Rational](), len(factorial)
    of_p, of_q = (list(times_powers(base, base, order - 1)) for base in (p, q))
    for k in range(1, order + 1):
        accepted = product(factorial[k - 1], of_p[k - 1])
        sums[k, 0] = sum(accepted)
        for j in range(1, k + 1):
            sums[k - j, j] = dot(accepted, of_q[j - 1], 0)
    return sums


@lru_cache(maxsize=4)
def _derivatives_of_x(size: int, order: int) -> list[Mapping[Index, Rational]]:
    """A derivative of the m-th x is 1 if the m-th variable is the last in it, and otherwise 0."""
    return [
        {n: Rational(n[m] > 0 and not any(n[m + 1 :])) for n in indices_up_to(size, order)}
        for m in range(size)
    ]
