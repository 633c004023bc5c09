"""The derivatives of the pressure of an ideal gas of many species, in balls.

The k-th term of a species has the weight w_k of thermal.py, carries the charges kq, and decays
as k particles do. With M_k the moments of those decays from decays.py,

    χ_{a,b} = Σ_species qᵃ Σ_k w_k k^|a| M_k[b],

where a holds the orders of the charges and b those of the observables. Species with the same
charges and outcomes are added first, and the sums over k and j are products of matrices.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from itertools import product, zip_longest
from math import perm
from operator import mul
from typing import Any, NamedTuple

import flint
from flint import arb, arb_mat, fmpz_mat

from samexact.indices import Index, indices_up_to
from samexact.models.hadron_gas.decays import (
    Outcomes,
    largest_counts,
    moment_table,
    monomial,
    observed_indices,
)
from samexact.models.hadron_gas.quantities import Quantities
from samexact.models.hadron_gas.species import BOLTZMANN, Species
from samexact.models.hadron_gas.thermal import Kind, Weigher, kinds_of
from samexact.numbers.balls import BALLS

# Close to condensation there are so many k that their matrices are built in pieces.
_PIECE = 256
_MOST_FACTORS = 64  # For one k. A longer table of them costs more to build than it saves.
_ZERO = arb(0)


class DecayMatrices:
    """One distribution's `moment_table` as a matrix of balls, kept for each precision."""

    def __init__(self, outcomes: Outcomes, order: int, *, quantum: bool) -> None:
        self.outcomes, self._order = outcomes, order
        self.largest_counts = largest_counts(outcomes)
        # The last row of the table that can matter: row j vanishes for k < j.
        self.last_row = (order if quantum else 1) if any(self.largest_counts) else 0
        self._by_precision: dict[int, tuple[arb_mat, arb_mat]] = {}

    def matrices(self) -> tuple[arb_mat, arb_mat]:
        """The table, and a row that bounds |M_k[b]| / k^|b|."""
        context: Any = flint.ctx
        if context.prec not in self._by_precision:
            indices = observed_indices(len(self.largest_counts), self._order)
            self._by_precision[context.prec] = (
                arb_mat(moment_table(self.outcomes, self._order, self.last_row, BALLS)),
                arb_mat([[monomial(self.largest_counts, index) for index in indices]]),
            )
        return self._by_precision[context.prec]

    def moments(self, count: int) -> list[list[arb]]:
        """Return M_k[b], in a row for each k from 1 to `count`."""
        falling = _factors(range(1, count + 1), 0, self.last_row)
        rows: list[list[arb]] = (falling * self.matrices()[0]).tolist()
        return rows


class SpeciesGroup(NamedTuple):
    """Species with the same charges and the same outcomes of their decays."""

    charges: tuple[int, ...]
    decays: DecayMatrices
    members: list[Species]
    kinds: list[Kind]


class Mixture:
    """Species, each with its outcomes, as an ideal gas."""

    def __init__(
        self, members: Iterable[tuple[Species, Outcomes]], quantities: Quantities, order: int
    ) -> None:
        self.quantities, self.order = quantities, order
        alike: dict[Outcomes, dict[tuple[int, ...], list[Species]]] = {}
        for species, outcomes in members:
            by_charges = alike.setdefault(outcomes, {})
            by_charges.setdefault(quantities.charges_of(species), []).append(species)
        self.groups: list[SpeciesGroup] = []
        for outcomes, by_charges in alike.items():
            quantum = any(x.statistics != BOLTZMANN for each in by_charges.values() for x in each)
            decays = DecayMatrices(outcomes, order, quantum=quantum)
            self.groups += (
                SpeciesGroup(q, decays, each, kinds_of(each)) for q, each in by_charges.items()
            )
        self.species = [species for group in self.groups for species in group.members]
        self._by_charges: dict[tuple[int, ...], list[SpeciesGroup]] = defaultdict(list)
        for group in self.groups:
            self._by_charges[group.charges].append(group)

    @cached_property
    def _monomials(self) -> list[tuple[list[Index], fmpz_mat]]:
        """For each order of the charges, its indices a, and qᵃ with a column for each q."""
        by_order: dict[int, list[Index]] = defaultdict(list)
        for a in indices_up_to(len(self.quantities.charges), self.order, lowest=0):
            by_order[sum(a)].append(a)
        return [
            (indices, fmpz_mat([[monomial(q, a) for q in self._by_charges] for a in indices]))
            for indices in by_order.values()
        ]

    def derivatives(self, weigher: Weigher) -> dict[Index, arb]:
        """Return the derivatives of p/T⁴, from order 0."""
        if not self.groups:
            return dict.fromkeys(indices_up_to(len(self.quantities.names), self.order, 0), _ZERO)
        sums = [self._sums_over_k(groups, weigher) for groups in self._by_charges.values()]
        derivatives: dict[Index, arb] = {}
        for power, (indices, monomials) in enumerate(self._monomials):
            observed = observed_indices(len(self.quantities.observables), self.order - power)
            # Neutral species have row 0 alone. It can stand in for the others, where qᵃ = 0.
            rows = arb_mat([x[min(power, len(x) - 1)][: len(observed)] for x in sums])
            keys = (a + b for a in indices for b in observed)
            derivatives.update(zip(keys, (arb_mat(monomials) * rows).entries(), strict=True))
        return derivatives

    def _sums_over_k(self, groups: Sequence[SpeciesGroup], weigher: Weigher) -> list[list[arb]]:
        """For groups of the same charges, row s holds Σ w_k kˢ M_k[b], wherever s + |b| ≤ order."""
        highest = self.order if any(groups[0].charges) else 0
        sums, tails = [], []
        for group in groups:
            weights = list(map(weigher.weights, group.kinds))
            terms = weights[0].terms
            if len(weights) > 1:
                by_k = zip_longest(*(x.terms for x in weights), fillvalue=_ZERO)
                terms = [sum(same_k, _ZERO) for same_k in by_k]
            table, bound = group.decays.matrices()
            sums.append(_falling_sums(terms, highest, group.decays.last_row) * table)
            tails.append(bound * sum(x.tail for x in weights))
        tail = arb_mat([[1]] * (highest + 1)) * sum(tails[1:], tails[0])
        rows: list[list[arb]] = sum(sums, tail).tolist()
        return rows


def _falling_sums(terms: list[arb], highest: int, last_j: int) -> arb_mat:
    """Σ w_k kˢ k (k − 1) ⋯ (k − j + 1), in row s up to `highest` and column j up to `last_j`."""
    total = arb_mat(highest + 1, last_j + 1)
    for start in range(0, len(terms), _PIECE):
        piece = terms[start : start + _PIECE]
        ks = range(start + 1, start + 1 + len(piece))
        if (highest + 1) * (last_j + 1) <= _MOST_FACTORS and not start:  # One kept table does it.
            products = arb_mat(1, len(piece), piece) * _factors(ks, highest, last_j)
            total += arb_mat(highest + 1, last_j + 1, products.entries())
            continue
        rows = [piece]
        for _ in range(highest):
            rows.append(list(map(mul, rows[-1], ks)))
        total += arb_mat(rows) * _factors(ks, 0, last_j)
    return total


@lru_cache(maxsize=256)
def _factors(ks: range, highest: int, last_j: int) -> arb_mat:
    """Tabulate kˢ k (k − 1) ⋯ (k − j + 1), with a row for each k and a column for each (s, j)."""
    columns = list(product(range(highest + 1), range(last_j + 1)))
    return arb_mat(fmpz_mat([[k**s * perm(k, j) for s, j in columns] for k in ks]))
