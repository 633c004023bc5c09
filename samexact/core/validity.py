"""How far the conserved totals are from a Gaussian, in which the method is an expansion."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from operator import itemgetter
from typing import NamedTuple

from samexact.algebra.matrices import adjugate, determinant
from samexact.arguments import read_cumulants, read_exact
from samexact.core.calls import arrange, form_of_keywords, placeholder_names
from samexact.core.correction import Conserved
from samexact.core.forms import UNIFORM
from samexact.core.methods import solve
from samexact.core.posing import pose
from samexact.core.problem import Problem
from samexact.cumulants import CumulantsLike, Values
from samexact.errors import InputError, SingularError
from samexact.indices import Index, add_indices, unit_index
from samexact.numbers import Rational, Real
from samexact.numbers.conversion import to_fraction
from samexact.numbers.rationals import RATIONALS

# docs/reference/method.md has the errors of the method at this figure.
DOUBTFUL = Rational(1, 20)


class Departure(NamedTuple):
    """The largest sign of a small or critical system: its size, its formula and its charge."""

    size: Rational
    formula: str
    charge: str


def validity(
    inside: CumulantsLike | None = None,
    outside: CumulantsLike | None = None,
    *,
    chi: CumulantsLike | None = None,
    volume: Real | None = None,
    kappa: CumulantsLike | None = None,
    conserved: Conserved = 1,
    names: Sequence[str] | None = None,
) -> Fraction:
    """Measure how far the totals are from a Gaussian. Above 0.05, distrust the method.

    Args:
        inside: With `outside`, the system as for `correct`.
        chi: With `volume`, the system as for `correct_uniform`. The acceptance does not matter.
        kappa: The system as for `correct_general`. The other arguments are those of `correct`.

    Returns:
        The largest of 1/κ₂, κ₃²/κ₂³ and |κ₄|/κ₂² of a conserved total, as far as the input
        reaches. With several charges, 1/κ₂ is the diagonal of the inverse covariance. It is a sign
        of trouble, and no bound on the error.

    >>> validity(chi={2: 1, 3: 4, 4: 1}, volume=100)
    Fraction(4, 25)
    """
    form, given = form_of_keywords(inside, outside, chi, kappa)
    if form.is_uniform != (volume is not None):
        raise InputError("chi needs `volume`, the value of VT³, and no other input takes it")
    columns = list(map(read_cumulants, given, form.arguments))
    inputs, labels, places = arrange(form, given, columns, conserved, names)
    size = len(next(iter(columns[0] or columns[-1])))
    of_charges = [
        {
            tuple(n[place] for place in places): read_exact(name, x)
            for n, x in values.items()
            if sum(n) == sum(n[place] for place in places) <= 4
        }
        for name, values in zip(form.arguments, inputs.values(), strict=True)
    ]
    charges = [(labels or placeholder_names(size))[place] for place in places]
    scale = Rational(1) if volume is None else read_exact("volume", volume)
    everywhere = tuple(range(len(places)))
    for values in of_charges:  # This refuses absent covariances, and a volume below zero.
        pose(UNIFORM, {"chi": values}, charges, everywhere, order=2, alpha=0, volume=scale)
    if found := departure(of_charges, charges, everywhere, scale):
        return to_fraction(found.size)
    raise InputError("the covariance of the totals is not positive, so they have no peak")


def departure(
    parts: Sequence[Values], names: Sequence[str], conserved: tuple[int, ...], volume: Rational
) -> Departure | None:
    """Find the departure of a system that is `volume` times the sum of `parts`.

    It is None if the totals have no positive covariance. A covariance that is absent is zero, since
    the caller has checked that. A higher cumulant that is absent is passed over.
    """
    second, higher = _indices(len(names), conserved)
    covariance = [[sum([part.get(n, 0) for part in parts]) for n in row] for row in second]
    if not (spread := determinant(covariance)) > 0:
        return None
    several = len(conserved) > 1
    minors = adjugate(covariance, RATIONALS) if several else [[1]]
    smallness, signs = "1/κ₂" + " (at fixed other totals)" * several, []
    for a, (third, fourth) in enumerate(higher):
        variance, name = covariance[a][a], names[conserved[a]]
        if variance <= 0:
            return None
        signs.append((minors[a][a] / spread, smallness, name))
        with suppress(KeyError):
            signs.append((sum([part[third] for part in parts]) ** 2 / variance**3, "κ₃²/κ₂³", name))
        with suppress(KeyError):
            signs.append((abs(sum([x[fourth] for x in parts])) / variance**2, "|κ₄|/κ₂²", name))
    size, formula, name = max(signs, key=itemgetter(0))
    return Departure(size / volume, formula, name)


def departure_behind(inverse: Problem) -> Departure | None:
    """Find the departure of the system that an inverse problem recovers."""
    outside = [] if inverse.form.is_uniform else [inverse.inputs["out"]]
    try:
        if inverse.form.is_uniform and len(inverse.conserved) == 1:
            found = _uniform_charge(inverse)
        else:
            found = solve(inverse.up_to(min(inverse.order, 4)))
    except (SingularError, ZeroDivisionError):  # Whoever solves the problem will say so.
        return None
    return departure([found, *outside], inverse.names, inverse.conserved, inverse.volume)


def _uniform_charge(inverse: Problem) -> Values:
    """Find χ₂ to χ₄ of a single charge in closed form, since a sweep would wait for `solve`."""
    ((second,),), ((third, fourth),) = _indices(len(inverse.names), inverse.conserved)
    measured, alpha, found = inverse.inputs["ce"], inverse.alpha, {}
    share = alpha * (1 - alpha)
    unit = share * inverse.volume
    with suppress(KeyError):
        found[second] = measured[second] / unit
        found[third] = measured[third] and measured[third] / (unit * (1 - 2 * alpha))
        skew = 3 * share * found[third] ** 2 / found[second]
        found[fourth] = (measured[fourth] / unit + skew) / (1 - 3 * share)
    return found


@lru_cache
def _indices(
    size: int, conserved: tuple[int, ...]
) -> tuple[list[list[Index]], list[tuple[Index, Index]]]:
    """List the indices of the charges' covariances, and of each one's third and fourth order."""
    units = [unit_index(size, place) for place in conserved]
    higher = [(tuple(3 * x for x in unit), tuple(4 * x for x in unit)) for unit in units]
    return [[add_indices(a, b) for b in units] for a in units], higher
