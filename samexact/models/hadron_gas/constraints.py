"""The constraints n_Q = r n_B and n_S = 0, and what follows from them exactly.

Species with the same weights have the same density up to their degeneracy. So every density is
an exact combination of those of a few classes, and a rank says which densities are dependent.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from operator import mul

from flint import arb, fmpq_mat

from samexact.models.hadron_gas.conditions import Conditions, Triple
from samexact.models.hadron_gas.pressure import sector
from samexact.models.hadron_gas.species import Species
from samexact.models.hadron_gas.zeros import weight_classes
from samexact.numbers import Rational
from samexact.numbers.conversion import from_flint, to_flint

_ZERO, _ONE = Rational(0), Rational(1)
_ALONG_Q, _ALONG_S = (_ZERO, _ONE, _ZERO), (_ZERO, _ZERO, _ONE)
# Kaons of equal mass have no net strangeness where μ(K⁺) = −μ(K⁰).
_BETWEEN_KAONS = (_ZERO, _ONE, -_ONE / 2)

# Each equation is given by its coefficients of n_B, n_Q and n_S.
Equations = Sequence[Triple]


class Constraints:
    """For one gas and one ratio r = Q/B."""

    def __init__(self, species: Sequence[Species], b: Rational, ratio: Rational) -> None:
        self._equations: Equations = (-ratio, _ONE, _ZERO), _ALONG_S
        self._species = species
        self._sectors: dict[int, list[Species]] = defaultdict(list)
        for each in species:
            self._sectors[sector(each, b)].append(each)
        self._carried = [
            {x.pdg: x.degeneracy * sum(map(mul, x.bqs, equation)) for x in species}
            for equation in self._equations
        ]

    def fixed_ratio(self) -> Rational | None:
        """Q/B, if every hadron has Q = ρB + σS, so that no potential can change it from ρ."""
        charges = {tuple(map(Rational, x.bqs)) for x in self._species if x.degeneracy}
        rows = [[to_flint(x) for x in (s, b, q)] for b, q, s in charges]
        reduced = [row for row in fmpq_mat(rows).rref()[0].tolist() if not row[0] and any(row)]
        is_fixed = len(reduced) == 1 and reduced[0][1] == 1
        return from_flint(reduced[0][2]) if is_fixed else None

    def candidates(
        self, temperature: Rational, mu_baryon: Rational
    ) -> Iterator[tuple[Conditions, Equations]]:
        """Each ansatz for μ_Q and μ_S, with its unknowns at 0, and one equation per unknown.

        Those with fewer unknowns come first, where a symmetry leaves as few equations: μ_Q = 0 in
        isospin-symmetric matter, say. That lets us prove the zeros that follow from it.
        """
        fixed = (mu_baryon, _ZERO, _ZERO)
        candidates: list[tuple[Triple, tuple[Triple, ...]]] = [(fixed, ())]
        candidates += [(fixed, (direction,)) for direction in (_ALONG_Q, _ALONG_S, _BETWEEN_KAONS)]
        strange = {x.bqs for x in self._species if x.strangeness > 0}
        if len(strange) == 1:  # Then n_S = 0 says that these hadrons have no chemical potential.
            baryon, charge, strangeness = map(Rational, *strange)
            balanced = (mu_baryon, _ZERO, -mu_baryon * baryon / strangeness)
            candidates += [(balanced, ()), (balanced, ((_ZERO, _ONE, -charge / strangeness),))]
        for origin, directions in sorted(candidates, key=lambda pair: len(pair[1])):
            start = Conditions(temperature, origin, directions, (arb(0),) * len(directions))
            totals = self._class_totals(self._carried, start)
            if _rank(totals) == len(directions):
                not_trivial = [
                    x for x, row in zip(self._equations, totals, strict=True) if any(row)
                ]
                yield start, not_trivial[:1]
        yield (
            Conditions(temperature, fixed, (_ALONG_Q, _ALONG_S), (arb(0), arb(0))),
            self._equations,
        )

    def force_to_zero(self, carried: Mapping[int, Rational], conditions: Conditions) -> bool:
        """Whether the constraints make a density vanish. A particle adds `carried[pdg]` to it."""
        weighted = {x.pdg: x.degeneracy * carried[x.pdg] for x in self._species}
        totals = self._class_totals([*self._carried, weighted], conditions)
        return _rank(totals) == _rank(totals[:-1])

    def _class_totals(
        self, densities: Sequence[Mapping[int, Rational]], conditions: Conditions
    ) -> list[list[Rational]]:
        """A row for each density, with a column for each class."""
        classes = [c for each in self._sectors.values() for c in weight_classes(each, conditions)]
        return [[sum(row[x.pdg] for x in members) for members in classes] for row in densities]


def _rank(rows: Sequence[Sequence[Rational]]) -> int:
    distinct_columns = set(zip(*rows, strict=True))
    return int(fmpq_mat([list(map(to_flint, column)) for column in distinct_columns]).rank())
