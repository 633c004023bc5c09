"""The singularity of the generating function that sets the growth of high cumulants.

If G(t) = Σ κₙ tⁿ/n! goes as (1 − t/t₀)^g at its nearest singularity, then κₙ → A Γ(n − g) / t₀ⁿ,
plus the complex conjugate if t₀ is one of a pair. g = 0 stands for a logarithm.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, cast

from samexact import limits
from samexact.arguments import read_cumulants, require_derivatives
from samexact.cumulants import CumulantsLike
from samexact.errors import InputError, located, warn
from samexact.indices import Index
from samexact.numbers import Number, Rational
from samexact.numbers.conversion import Enclosure, read_rational, to_mpf
from samexact.stability.estimates import RoundedPoint

if TYPE_CHECKING:
    from mpmath import mpc, mpf

    from samexact.stability.locating import LeadingTerm


@dataclass(frozen=True, repr=False)
class Singularity:
    """An estimate of the nearest singularity t₀, as `nearest_singularity` returns it.

    `location` and `str` have only the digits that the uncertainty supports.
    """

    estimate: RoundedPoint
    leading_term: "LeadingTerm" = field(compare=False)

    @property
    def location(self) -> "mpc":
        """t₀, with Im t₀ ≥ 0. If the odd cumulants vanish, Re t₀ ≥ 0 too."""
        return self.estimate.as_mpc()

    @property
    def uncertainty(self) -> "mpf":
        """How far the true t₀ may lie from `location`. It is an estimate, and not a bound."""
        return self.estimate.uncertainty_as_mpf()

    def predict(self, order: int) -> "mpf":
        """The leading term of κₙ at high order, from this singularity and its mirror images.

        Args:
            order: n, from 2. The amplitude was fitted to the highest cumulants that were given.

        Returns:
            The prediction, to the precision of a double. As an approximation of κₙ it is off by
            terms in 1/n at a branch point, and by the share of all farther singularities.

        >>> from math import factorial
        >>> found = nearest_singularity({n: factorial(n - 1) for n in range(2, 21)})
        >>> round(float(found.predict(30)) / factorial(29), 9)
        1.0
        """
        order = limits.whole_number("the order", order, 2, limits.ORDER)
        return cast("mpf", to_mpf(self.leading_term.at(order), 53))

    def __str__(self) -> str:
        return str(self.estimate)

    def __repr__(self) -> str:
        return f"Singularity({self})"


def nearest_singularity(cumulants: CumulantsLike, *, odd_zero: bool = False) -> Singularity:
    """Estimate the singularity t₀ of G(t) = Σ κₙ tⁿ/n! nearest to 0, so that κₙ ~ n!/|t₀|ⁿ.

    Args:
        cumulants: Those of one quantity, from order 2 to at least 16, or to 30 if the odd ones
            vanish. Radii are honoured, and a float or an `mpf` may be off in its last place.
        odd_zero: Read absent odd orders as zero.

    Returns:
        Its `location`, in the inverse unit of the quantity, and the `uncertainty` of that. Both
        come from the spread of differential approximants of several orders, and prove nothing.
        A warning names any other singularity that is about as near. A series that is too short
        or too rough, or seems to be entire, raises an `InputError` that says so.

    >>> from samexact import correct
    >>> from samexact.physics import poisson
    >>> found = nearest_singularity(correct(poisson(30, 40), poisson(70, 40)))
    >>> print(f"{complex(found.location):.8f}")  # ln(7/3) + iπ
    0.84729786+3.14159265j
    """
    values = read_cumulants(cumulants, "cumulants")
    if any(len(index) > 1 for index in values):
        raise InputError(
            "cumulants must be those of one quantity; take them from joint ones, as in "
            "{n: joint[0, n] for n in range(2, order + 1)}"
        )
    order = max((n for (n,) in values), default=0)
    limits.enforce("the order", order, limits.ORDER)
    if odd_zero:
        values = {(n,): Rational(0) for n in range(3, order, 2)} | values
    require_derivatives(values, "cumulants", 1, order, 2)
    from samexact.stability.locating import locate  # It loads FLINT.

    estimate, leading_term, remark = locate(_enclosures(values, cumulants, order))
    if remark:
        warn(remark)
    return Singularity(estimate, leading_term)


def _enclosures(
    values: Mapping[Index, Number], given: CumulantsLike, order: int
) -> list[Enclosure]:
    """κ₂, κ₃, … Binary numbers without a radius are taken as rounded to the longest of them."""
    bits = max([53, *(int(x._mpf_[3]) for x in values.values() if hasattr(x, "_mpf_"))])
    is_rounded = any(isinstance(x, float) or hasattr(x, "_mpf_") for _, x in given.items())

    def enclosure(n: int) -> Enclosure:
        if isinstance(value := values[n,], Enclosure):
            return value
        with located(f"cumulants[{n}]"):
            midpoint = read_rational(value)
        return Enclosure(midpoint, abs(midpoint) * is_rounded / 2 ** (bits - 1))

    return list(map(enclosure, range(2, order + 1)))
