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
from itertools import accumulate, pairwise, repeat
from math import comb, prod
from operator import mul, sub

from gmpy2 import mpz

from samexact.algebra.composition import compose
from samexact.indices import Index, indices_up_to
from samexact.models.fireball.columns import (
    Column,
    in_whole_numbers,
    power_sums,
    product,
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

    # Where, among `positions`, the probabilities and the charge stand.
    probabilities = (1, 2)
    charge_column = 0

    @property
    def order(self) -> int:
        return len(self.positions) - 3

    @property
    def quantities(self) -> tuple[str, ...]:
        return ("Bin", "p", "B") if self.correlated else ("B", "p")

    @property
    def results(self) -> tuple[str, ...]:
        return ("kappa",) if self.correlated else ("in", "out")

    @property
    def count(self) -> int:
        """The number of cumulants in the result."""
        size = len(self.quantities)
        return comb(self.order + size, size) * len(self.results)

    def add_up(self, columns: Sequence[Column]) -> Iterator[Sums]:
        """The derivatives of G by the x, for cells of one charge, in one or more parts."""
        _, acceptance, fraction, *cumulants = columns
        for p, q, k in in_whole_numbers([[acceptance], [fraction], cumulants]):
            enforce_length(
                self.order * (p.denominator * q.denominator).bit_length()
                + k.denominator.bit_length()
            )
            factorial, (accepted,), (kind,) = _factorial_cumulants(k.columns), p.columns, q.columns
            if self.correlated:
                found = {"kappa": _general_sums(factorial, accepted, kind)}
            else:
                shares = {"in": accepted, "out": [p.denominator - x for x in accepted]}
                of_kind = list(accumulate(repeat(kind, self.order), product))
                found = {name: _split_sums(factorial, x, of_kind) for name, x in shares.items()}
            yield {
                name: {
                    n: Rational(
                        total,
                        k.denominator * p.denominator ** (n[-2] + n[-1]) * q.denominator ** n[-1],
                    )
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


def _factorial_cumulants(cumulants: Sequence[Column]) -> list[Column]:
    """C₁, C₂, …: C_k is D(D − 1)…(D − k + 1) G, where the cumulant of order n is Dⁿ G."""
    factorial = [cumulants[0]]
    for k in map(mpz, range(1, len(cumulants))):
        cumulants = [
            list(map(sub, above, map(mul, below, repeat(k)) if k > 1 else below))
            for below, above in pairwise(cumulants)
        ]
        factorial.append(cumulants[0])
    return factorial


def _general_sums(factorial: Sequence[Column], p: Column, q: Column) -> dict[Index, mpz]:
    """Σ C_k pⁱ qʲ for j ≤ i ≤ k, which is the derivative (k − i, i − j, j) by the x."""
    return {
        (k - i, i - j, j): total
        for (i, j), totals in power_sums(factorial, p, q).items()
        for k, total in enumerate(totals, start=1)
        if k >= i
    }


def _split_sums(
    factorial: Sequence[Column], p: Column, powers_of_q: Sequence[Column]
) -> dict[Index, mpz]:
    """The same at λ = 0, where x₁ vanishes and only i = k is left."""
    sums = dict[Index, mpz]()
    for k, power in enumerate(accumulate(repeat(p, len(factorial)), product), start=1):
        accepted = product(factorial[k - 1], power)
        sums[k, 0] = sum(accepted)
        for j in range(1, k + 1):
            sums[k - j, j] = sum(map(mul, accepted, powers_of_q[j - 1]))
    return sums


@lru_cache(maxsize=4)
def _derivatives_of_x(size: int, order: int) -> list[Mapping[Index, Rational]]:
    """A derivative of the m-th x is 1 if the m-th variable is the last in it, and otherwise 0."""
    return [
        {n: Rational(n[m] > 0 and not any(n[m + 1 :])) for n in indices_up_to(size, order)}
        for m in range(size)
    ]
