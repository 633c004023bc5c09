"""The temperature and the chemical potentials at one point."""

from collections.abc import Iterable, Sequence
from operator import mul
from typing import NamedTuple

from flint import arb

from samexact.errors import InputError
from samexact.models.hadron_gas.species import BOLTZMANN, BOSE, Species
from samexact.numbers import Rational
from samexact.numbers.balls import to_ball
from samexact.numbers.rounding import decimal_text

# One number for each of B, Q and S.
Triple = tuple[Rational, Rational, Rational]


class Conditions(NamedTuple):
    """μ = `fixed` + T Σ `amounts`·`directions`, in MeV.

    Only the amounts are inexact: they are the balls that `Neutrality` solves for. Keeping them
    apart from the exact numbers shows which species have exactly the same chemical potential.
    """

    temperature: Rational
    fixed: Triple
    directions: tuple[Triple, ...] = ()
    amounts: tuple[arb, ...] = ()

    def exact_parts(self, bqs: Sequence[int]) -> tuple[Rational, ...]:
        """q·`fixed`, and q along each direction. These settle q·μ."""
        return tuple(sum(map(mul, bqs, vector)) for vector in (self.fixed, *self.directions))

    def exponent(self, bqs: Sequence[int]) -> arb:
        """q·μ/T."""
        fixed, *slopes = self.exact_parts(bqs)
        solved = map(mul, map(to_ball, slopes), self.amounts)
        return sum(solved, to_ball(fixed / self.temperature))


def require_convergence(species: Iterable[Species], potentials: Triple) -> None:
    """Refuse q·μ ≥ m under quantum statistics, naming the species that is furthest past it."""

    def gap(each: Species) -> Rational:
        return each.mass - sum(map(mul, each.bqs, potentials))

    worst = min((x for x in species if x.statistics != BOLTZMANN), key=gap, default=None)
    if worst is None or gap(worst) > 0:
        return
    reaches = (
        f"its chemical potential, {decimal_text(worst.mass - gap(worst), 9)} MeV, is not below "
        f"its mass, {decimal_text(worst.mass, 9)} MeV"
    )
    if worst.statistics == BOSE:
        raise InputError(f"Bose condensation of {worst.name}: {reaches}")
    raise InputError(
        f"{worst.name} forms a Fermi sea, for which the sum over k diverges: {reaches}; "
        "only `statistics='boltzmann'` goes there"
    )
