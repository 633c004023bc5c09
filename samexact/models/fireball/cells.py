"""The kinds of cells, and the exact sums over each kind.

In a cell of one species, a particle is accepted with probability p, and is then of the observed
kind with probability q. Let λ be conjugate to the number of all particles, t_B to those accepted
and t_p to those observed. With the factorial cumulants C_k of each cell,

    G = Σ_cells Σ_k C_k (x₁ + p x₂ + p q x₃)ᵏ / k!,
    x₁ = e^λ − 1,    x₂ = e^λ (e^t_B − 1),    x₃ = e^(λ + t_B) (e^t_p − 1).

So the cells enter only through sums of C_k pⁱ qʲ, and G is expanded once, at the end.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, chain, pairwise, repeat
from math import comb, log10, prod
from operator import add, attrgetter, lshift, mul, sub
from typing import NamedTuple

from gmpy2 import lcm, mpz, pack, unpack

from samexact import limits
from samexact.algebra.composition import compose
from samexact.indices import Index, indices_up_to
from samexact.numbers import Number, Rational
from samexact.numbers.rationals import RATIONALS

OBSERVABLES = ("net", "particles", "antiparticles")
# Fractions with unrelated denominators make a sum longer with every cell; decimals never do.
MOST_DIGITS = 100_000
# In bits; any column of doubles fits. Rows with unrelated denominators go in smaller parts.
_LONGEST_COMMON_DENOMINATOR = 1200
_numerator, _denominator = attrgetter("numerator"), attrgetter("denominator")

Column = Sequence[Number]
# By value column, then by index.
Sums = dict[str, dict[Index, Rational]]


@dataclass(frozen=True)
class SpeciesCells:
    """The columns `charge, acceptance, fraction, k1, …`, found at `positions` of a table."""

    positions: tuple[int, ...]
    correlated: bool
    observe: tuple[str, ...]

    # Where, among `positions`, the probabilities and the charge stand.
    probabilities = (1, 2)
    charge_column = 0

    @property
    def order(self) -> int:
        return len(self.positions) - 3

    @property
    def quantities(self) -> tuple[str, ...]:
        is_joint = len(self.observe) > 1
        seen = ["pbar" if is_joint and x == "antiparticles" else "p" for x in self.observe]
        return ("Bin", *seen, "B") if self.correlated else ("B", *seen)

    @property
    def results(self) -> tuple[str, ...]:
        return ("kappa",) if self.correlated else ("in", "out")

    @property
    def count(self) -> int:
        """The number of cumulants in the result."""
        size = len(self.quantities)
        return comb(self.order + size, size) * len(self.results)

    def add_up(self, columns: Sequence[Column]) -> Iterator[Sums]:
        """Yield the derivatives of G by the x, for cells of one charge, in parts that add up."""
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
        """Turn what `add_up` gave for all cells of one charge into cumulants of `quantities`."""
        observed = {"net": charge, "particles": max(charge, 0), "antiparticles": max(-charge, 0)}
        count = len(self.observe)
        weights = [charge, *(observed[x] for x in self.observe), charge]
        inner = _derivatives_of_x(2 + self.correlated, self.order)
        expanded: Sums = {}
        for name, outer in sums.items():
            of_numbers = compose(outer, inner, self.order, RATIONALS)
            # Each observed quantity is a multiple of one number, that of the observed particles.
            # The conserved total is last among the quantities, and first among the numbers.
            expanded[name] = {
                n: of_numbers[*n[1 + count :], n[0], sum(n[1 : 1 + count])]
                * prod(map(pow, weights, n))
                for n in indices_up_to(len(self.quantities), self.order)
            }
        return expanded


@dataclass(frozen=True)
class VolumeCells:
    """The columns `volume, alpha` and one χ for each of `indices`, at `positions` of a table."""

    positions: tuple[int, ...]
    quantities: tuple[str, ...]
    indices: tuple[Index, ...]

    # As for `SpeciesCells`.
    probabilities = (1,)
    charge_column = None
    results = ("in", "out")

    @property
    def count(self) -> int:
        """The number of cumulants in the result."""
        return 2 * len(self.indices)

    def add_up(self, columns: Sequence[Column]) -> Iterator[Sums]:
        """Yield Σ αVχ inside and Σ (1 − α)Vχ outside, in parts that add up."""
        for volume, alpha, chi in in_whole_numbers([columns[:1], columns[1:2], columns[2:]]):
            denominator = volume.denominator * alpha.denominator * chi.denominator
            enforce_length(denominator.bit_length())
            inside = alpha.columns[0]
            shares = {"in": inside, "out": [alpha.denominator - share for share in inside]}
            volumes = {name: product(volume.columns[0], share) for name, share in shares.items()}
            yield {
                name: {
                    index: Rational(sum(product(part, column)), denominator)
                    for index, column in zip(self.indices, chi.columns, strict=True)
                }
                for name, part in volumes.items()
            }

    def expand(self, sums: Sums, charge: Rational) -> Sums:
        """Return the sums, which are the cumulants already."""
        return sums


def enforce_length(bits: int) -> None:
    limits.enforce("the number of digits in an exact sum of cells", bits * log10(2), MOST_DIGITS)


def _factorial_cumulants(cumulants: Sequence[Column]) -> list[Column]:
    """Convert columns of cumulants Dⁿ G to factorial ones, C_k = D(D − 1)…(D − k + 1) G."""
    factorial = [cumulants[0]]
    for k in map(mpz, range(1, len(cumulants))):
        cumulants = [
            list(map(sub, above, map(mul, below, repeat(k)) if k > 1 else below))
            for below, above in pairwise(cumulants)
        ]
        factorial.append(cumulants[0])
    return factorial


def _general_sums(factorial: Sequence[Column], p: Column, q: Column) -> dict[Index, mpz]:
    """Sum C_k pⁱ qʲ for j ≤ i ≤ k, which gives the derivative (k − i, i − j, j) by the x."""
    return {
        (k - i, i - j, j): total
        for (i, j), totals in power_sums(factorial, p, q).items()
        for k, total in enumerate(totals, start=1)
        if k >= i
    }


def _split_sums(
    factorial: Sequence[Column], p: Column, powers_of_q: Sequence[Column]
) -> dict[Index, mpz]:
    """Do as `_general_sums` at λ = 0, where x₁ vanishes and only i = k is left."""
    sums = dict[Index, mpz]()
    for k, power in enumerate(accumulate(repeat(p, len(factorial)), product), start=1):
        accepted = product(factorial[k - 1], power)
        sums[k, 0] = sum(accepted)
        for j in range(1, k + 1):
            sums[k - j, j] = sum(map(mul, accepted, powers_of_q[j - 1]))
    return sums


@lru_cache(maxsize=4)
def _derivatives_of_x(size: int, order: int) -> list[Mapping[Index, Rational]]:
    """List the derivatives of each x: 1 if its own variable is the last in the index, or else 0."""
    return [
        {n: Rational(n[m] > 0 and not any(n[m + 1 :])) for n in indices_up_to(size, order)}
        for m in range(size)
    ]


class WholeColumns(NamedTuple):
    """Whole numbers, each of which stands for itself divided by `denominator`."""

    columns: list[Column]
    denominator: mpz


def in_whole_numbers(groups: Sequence[Sequence[Column]]) -> Iterator[list[WholeColumns]]:
    """Yield the rows in parts, in each of which a group of columns has one denominator.

    Sums of products of whole numbers need no gcd, which takes most of the time with rationals.
    """
    common = [lcm(*set(map(_denominator, chain(*group)))) for group in groups]
    size = len(groups[0][0])
    if size > 1 and max(x.bit_length() for x in common) > _LONGEST_COMMON_DENOMINATOR:
        for half in (slice(size // 2), slice(size // 2, size)):
            yield from in_whole_numbers([[column[half] for column in group] for group in groups])
        return
    yield [
        WholeColumns(
            [list(map(_numerator, map(mul, x, repeat(unit)))) for x in group], unit.numerator
        )
        for group, unit in zip(groups, map(Rational, common), strict=True)
    ]


def product(left: Iterable[Number], right: Iterable[Number]) -> list[Number]:
    return list(map(mul, left, right))


def power_sums(columns: Sequence[Column], p: Column, q: Column) -> dict[tuple[int, int], list[mpz]]:
    """Sum each of N columns of whole numbers times pⁱ qʲ, by (i, j), for j ≤ i ≤ N.

    The N entries of a row become the digits of one long number, so that one product serves all.
    """
    order, pq = len(columns), product(p, q)
    largest = max(max(max(column), -min(column)) for column in columns)
    width = (2 * len(p) * largest).bit_length() + order * max(max(p), max(pq)).bit_length() + 1
    packed = columns[-1]
    for column in reversed(columns[:-1]):
        packed = list(map(add, map(lshift, packed, repeat(width)), column))
    # Adding half of the base to each digit makes a negative one positive, without a carry.
    half = mpz(1) << (width - 1)
    offset, sums = pack([half] * order, width), {}
    for j in range(order + 1):
        terms = packed = product(packed, pq) if j else packed
        for i in range(j, order + 1):
            terms = product(terms, p) if i > j else terms
            sums[i, j] = [digit - half for digit in unpack(sum(terms, offset), width)]
    return sums
