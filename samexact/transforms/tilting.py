"""Susceptibilities at another chemical potential, by Taylor's series."""

from collections.abc import Collection, Sequence
from math import comb, prod

from samexact.arguments import (
    answer,
    names_of,
    one_per_quantity,
    passed_over_charge,
    read_cumulants,
    read_order,
    read_parameter,
)
from samexact.cost import bits_at_order, enforce_cost, runs_for
from samexact.cumulants import Cumulants, CumulantsLike, Values
from samexact.errors import InputError, MissingCumulantError
from samexact.indices import (
    Index,
    add_indices,
    enforce_index_limits,
    index_factorial,
    index_text,
    indices_up_to,
)
from samexact.numbers import Number, Rational, Real
from samexact.numbers.conversion import is_sequence
from samexact.numbers.domain import Domain


def tilt(
    chi: CumulantsLike,
    shift: Real | Sequence[Real],
    order: int,
    *,
    missing_zero: bool = False,
    odd_zero: bool = False,
) -> Cumulants:
    """Re-expand susceptibilities around another chemical potential.

    Args:
        chi: The susceptibilities, by order or by tuple of orders. Means are optional.
        shift: The change in μ/T of each quantity. One number shifts the first alone.
        order: The highest total order of the result.
        missing_zero: Read any absent susceptibility as zero. Otherwise it is an error.
        odd_zero: Read absent ones of odd total order as zero, as they are at μ = 0.

    Returns:
        χ_n(μ) = Σ_k χ_{n+k} (μ/T)ᵏ/k!. The sum stops at the highest order of `chi`, and a radius
        does not cover what lies beyond. To see its effect, tilt again without that order.

    >>> tilt({2: 1, 4: 6}, "1/2", order=2, odd_zero=True)
    Cumulants({1: Fraction(5, 8), 2: Fraction(7, 4)})
    """
    given, names, order = read_cumulants(chi, "chi"), names_of(chi), read_order(order)
    if not given:
        raise InputError("chi is empty")
    size = len(next(iter(given)))
    if not is_sequence(shift) and (charge := passed_over_charge([0], names)):
        raise InputError(f"one shift is for the first quantity, not {charge}; give one for each")
    listed = shift if is_sequence(shift) else [shift, *[0] * (size - 1)]
    shifts = [read_parameter("shift", x) for x in one_per_quantity("shift", listed, size)]
    places = [place for place, x in enumerate(shifts) if x != 0]
    plan = TaylorPlan(given, places, order, missing_zero=missing_zero, odd_zero=odd_zero)
    products = plan.products * runs_for(shifts, given.values())
    enforce_cost(products, bits_at_order(plan.highest, shifts, given))
    return answer(
        lambda domain: plan.tilted(
            domain.convert_all(given), list(map(domain.convert, shifts)), domain
        ),
        [*shifts, *given.values()],
        names,
    )


class TaylorPlan:
    """Which given susceptibilities enter each tilted one, when the μ at `places` are shifted."""

    def __init__(
        self,
        given: Collection[Index],
        places: Sequence[int],
        order: int,
        *,
        missing_zero: bool = False,
        odd_zero: bool = False,
    ) -> None:
        size, self.highest = len(next(iter(given))), max(map(sum, given))
        if order > self.highest:
            raise MissingCumulantError(
                f"order {order} is asked for, and the susceptibilities stop at order {self.highest}"
            )
        enforce_index_limits(size, self.highest)
        self.products = comb(order + size, size) * comb(self.highest + len(places), self.highest)
        enforce_cost(self.products, bits=0)
        self._steps = [
            tuple(k[places.index(place)] if place in places else 0 for place in range(size))
            for k in indices_up_to(len(places), self.highest, lowest=0)
        ]
        self.read_as_zero: dict[Index, None] = {}
        # For each result n, the powers k and the input n + k of its terms, lowest first.
        self.terms: dict[Index, list[tuple[Index, Index]]] = {}
        for n in indices_up_to(size, order):
            if sum(n) == 1 and n not in given and not odd_zero:
                continue
            terms = [(k, add_indices(n, k)) for k in self._steps if sum(n + k) <= self.highest]
            for index in (index for _, index in terms if index not in given):
                if not (missing_zero or (odd_zero and sum(index) % 2)):
                    cure = "odd_zero" if sum(index) % 2 else "missing_zero"
                    raise MissingCumulantError(
                        f"chi[{index_text(index)}] is absent, and the series to order "
                        f"{self.highest} needs it; `{cure}=True` reads it as zero"
                    )
                self.read_as_zero[index] = None
            self.terms[n] = [(k, index) for k, index in terms if index in given]

    def tilted(self, chi: Values, shifts: Sequence[Number], domain: Domain) -> dict[Index, Number]:
        """`shifts` has one entry for each quantity."""
        weights = {
            k: prod(map(pow, shifts, k), start=domain.convert(Rational(1, index_factorial(k))))
            for k in self._steps
        }
        return {
            n: sum((chi[index] * weights[k] for k, index in terms), domain.zero)
            for n, terms in self.terms.items()
        }
