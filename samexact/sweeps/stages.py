"""What may be done to the cumulants before and after the correction.

Forward the sequence is tilt, correct, fold. Backward it is ratios to cumulants, unfold, unthin,
uncorrect. A stage works in any domain: rationals give its values, and duals carry errors along.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from samexact.algebra.composition import compose, decompose, products_of_composition
from samexact.algebra.stirling import products_of_stirling
from samexact.cost import bits_at_order, enforce_cost
from samexact.cumulants import Values
from samexact.indices import Index, indices_up_to
from samexact.numbers import Number, Rational
from samexact.numbers.domain import Domain
from samexact.sweeps.parameters import Parameter
from samexact.transforms.thinning import thinned
from samexact.transforms.tilting import TaylorPlan


class Stage(Protocol):
    """A map from cumulants to cumulants."""

    def __call__(self, cumulants: Values, domain: Domain) -> dict[Index, Number]: ...


class Tilting(NamedTuple):
    """To another chemical potential. `shifts` holds the change in μ/T of each quantity."""

    plan: TaylorPlan
    shifts: tuple[Rational, ...]

    def __call__(self, cumulants: Values, domain: Domain) -> dict[Index, Number]:
        return self.plan.tilted(cumulants, list(map(domain.convert, self.shifts)), domain)

    def enforce_cost(self, given: Values, runs: int) -> None:
        bits = bits_at_order(self.plan.highest, self.shifts, given)
        enforce_cost(runs * self.plan.products, bits)


@dataclass(frozen=True)
class _WithParticipants:
    """`participants` are the cumulants of their number W. Without fluctuations, W is ⟨W⟩."""

    participants: tuple[Parameter, ...]
    size: int  # The number of quantities.
    order: int

    def enforce_cost(self, given: Values, runs: int) -> None:
        numbers = [each.value for each in self.participants]
        products = products_of_composition(self.size, self.order)
        enforce_cost(runs * products, bits_at_order(self.order, numbers, given))

    def _relative(self, domain: Domain) -> Mapping[Index, Number]:
        """The cumulants of W/⟨W⟩, which multiplies the generating function of the system at ⟨W⟩."""
        numbers = [each.in_domain(domain) for each in self.participants[: self.order]]
        return {(k,): x / numbers[0] ** k for k, x in enumerate(numbers, start=1)}


class Folding(_WithParticipants):
    """Adds the fluctuations of the number of participants."""

    def __call__(self, cumulants: Values, domain: Domain) -> dict[Index, Number]:
        system = _completed(cumulants, self.size, self.order, domain)
        folded = compose(self._relative(domain), [system], self.order, domain)
        return {n: folded[n] for n in cumulants}


class Unfolding(_WithParticipants):
    """Removes the fluctuations of the number of participants."""

    def __call__(self, cumulants: Values, domain: Domain) -> dict[Index, Number]:
        folded = _completed(cumulants, self.size, self.order, domain)
        return decompose(self._relative(domain), folded, self.order, domain)


class Unthinning(NamedTuple):
    """From the particles that were counted to all that carry the charge."""

    fraction: Parameter
    order: int

    def __call__(self, cumulants: Values, domain: Domain) -> dict[Index, Number]:
        counted = _completed(cumulants, 1, self.order, domain)
        return thinned(counted, [1 / self.fraction.in_domain(domain)])

    def enforce_cost(self, given: Values, runs: int) -> None:
        bits = bits_at_order(self.order, [self.fraction.value], given)
        enforce_cost(runs * 2 * products_of_stirling(1, self.order), bits)


def _completed(cumulants: Values, size: int, order: int, domain: Domain) -> dict[Index, Number]:
    """With zeros for what is absent. `pose` has checked that the user allowed those zeros."""
    return {n: cumulants.get(n, domain.zero) for n in indices_up_to(size, order)}
