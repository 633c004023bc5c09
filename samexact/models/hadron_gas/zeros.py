"""Which susceptibilities are exactly zero. Balls alone can never show that.

Species of one mass, one statistics and one chemical potential have the same weights w_k up to
their degeneracy. If their exact coefficients cancel among every such set, the sum is zero.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence

from flint import arb

from samexact.indices import Index
from samexact.models.hadron_gas.decays import moment_table, monomial, observed_indices
from samexact.models.hadron_gas.mixture import DecayMatrices, Mixture
from samexact.models.hadron_gas.quantities import Quantities
from samexact.models.hadron_gas.species import BOLTZMANN, Channel, ParticleList, Species
from samexact.models.hadron_gas.thermal import Conditions
from samexact.numbers import Rational
from samexact.numbers.rationals import RATIONALS


def straddles_zero(ball: arb) -> bool:
    return bool(ball.contains(0) and not ball.is_zero())


def weight_classes(species: Sequence[Species], conditions: Conditions) -> list[list[Species]]:
    """The species, grouped by mass, statistics and chemical potential."""
    potentials = {bqs: conditions.exact_parts(bqs) for bqs in {x.bqs for x in species}}
    classes: dict[Hashable, list[Species]] = defaultdict(list)
    for each in species:
        classes[each.mass, each.statistics, potentials[each.bqs]].append(each)
    return list(classes.values())


class Cancellations:
    """The exact test for an ideal gas. Its tables are built only where a ball covers zero."""

    def __init__(self, mixture: Mixture) -> None:
        self._mixture = mixture
        self._groups = {x.pdg: group for group in mixture.groups for x in group.members}
        observed = observed_indices(len(mixture.quantities.observables), mixture.order)
        self._columns = {index: column for column, index in enumerate(observed)}
        self._tables: dict[DecayMatrices, list[list[Rational]]] = {}
        # The verdicts hold for every point of a scan that has the same `Conditions.shape`.
        self._shape: object = None
        self._verdicts: dict[Index, bool] = {}

    def among(self, indices: Sequence[Index], conditions: Conditions) -> list[Index]:
        """Those of `indices` whose derivative is zero."""
        if (shape := conditions.shape()) != self._shape:
            self._shape, self._verdicts = shape, {}
        if new := [n for n in indices if n not in self._verdicts]:
            classes = weight_classes(self._mixture.species, conditions)
            self._verdicts |= {n: all(self._cancel(n, each) for each in classes) for n in new}
        return [n for n in indices if self._verdicts[n]]

    def _cancel(self, index: Index, members: Iterable[Species]) -> bool:
        """Whether the coefficient of each falling power of k (decays.py) adds up to zero."""
        a, b = self._mixture.quantities.split(index)
        by_row: dict[int, Rational] = defaultdict(Rational)
        for species in members:
            group = self._groups[species.pdg]
            factor = monomial(group.charges, a)
            if factor and monomial(group.decays.largest_counts, b):
                table = self._table(group.decays) if any(b) else [[Rational(1)]]
                for j, row in enumerate(table[:2] if species.statistics == BOLTZMANN else table):
                    by_row[j] += species.degeneracy * factor * row[self._columns[b]]
        return not any(by_row.values())

    def _table(self, decays: DecayMatrices) -> list[list[Rational]]:
        if decays not in self._tables:
            order = self._mixture.order
            self._tables[decays] = moment_table(decays.outcomes, order, decays.last_row, RATIONALS)
        return self._tables[decays]


# Where charge conjugation takes a quantity: the position of its image, and the sign.
Image = tuple[int, int] | None


def conjugation(particle_list: ParticleList, quantities: Quantities) -> tuple[Image, ...]:
    """The image of each quantity, or None where that is not one of the quantities."""
    listed = particle_list.pdg_numbers
    images: list[Image] = [(n, -1) for n in range(len(quantities.charges))]
    plain = {x.pdg: n for n, x in enumerate(quantities.observables, len(images)) if not x.net}
    symmetric = _decays_are_symmetric(particle_list.decays, listed)
    for n, observable in enumerate(quantities.observables, len(images)):
        if not symmetric:
            images.append(None)
        elif observable.net:
            images.append((n, -1))
        elif -observable.pdg not in listed:
            images.append((n, 1))
        else:
            images.append((plain[-observable.pdg], 1) if -observable.pdg in plain else None)
    return tuple(images)


def is_odd(index: Index, images: Sequence[Image]) -> bool:
    """Whether conjugation turns this derivative into its own negative."""
    mirrored, sign = [0] * len(index), 1
    for order, image in zip(index, images, strict=True):
        if order:
            if image is None:
                return False
            mirrored[image[0]] += order
            sign *= image[1] ** order
    return sign < 0 and tuple(mirrored) == index


def _decays_are_symmetric(decays: Mapping[int, Sequence[Channel]], listed: set[int]) -> bool:
    """Tell whether each meson that is its own antiparticle decays alike to both sides."""

    def written(channels: Sequence[Channel], sign: int) -> list[tuple[Rational, list[int]]]:
        return sorted(
            (probability, sorted(sign * x if -x in listed else x for x in daughters))
            for probability, daughters in channels
        )

    return all(written(x, 1) == written(x, -1) for pdg, x in decays.items() if -pdg not in listed)
