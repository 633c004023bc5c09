"""One problem, complete and checked, as every method takes it."""

from collections.abc import Callable, Mapping, Sequence
from operator import itemgetter, mul
from typing import NamedTuple

from samexact.core.forms import Form, Subsystem
from samexact.cumulants import Values
from samexact.errors import SingularError, abridged
from samexact.indices import Index, add_indices, index_text, indices_up_to, unit_index
from samexact.numbers import Number, Rational
from samexact.numbers.domain import Domain
from samexact.numbers.rationals import RATIONALS

Inputs = Mapping[str, Values]
InputKey = tuple[str, Index]
# The keys of a uniform system's parameters, where they stand among its cumulants.
ALPHA: InputKey = ("alpha", ())
VOLUME: InputKey = ("volume", ())

# The coefficient of tⁿ λᵐ / (n! m!) in a subsystem's G stands at [m][|n|][n], from order 2.
Coefficients = dict[Index, list[dict[Index, Number]]]


class Problem(NamedTuple):
    """Cumulants, and what is asked of them. `pose` makes one from a user's input.

    `inputs` has the columns of `form`. `conserved` gives the positions of the conserved charges
    in every input index. All numbers belong to `domain`, except just after `pose`: they are then
    as `read_number` gave them, until `convert` is called.
    """

    form: Form
    inputs: Inputs
    names: tuple[str, ...]
    conserved: tuple[int, ...]
    order: int
    finite_size: int = 0
    alpha: Number = Rational(1)
    volume: Number = Rational(1)
    domain: Domain = RATIONALS
    odd_zero: bool = False
    read_as_zero: tuple[InputKey, ...] = ()

    @property
    def observed(self) -> tuple[int, ...]:
        """The positions of the quantities that index the result."""
        return self.form.observed(len(self.names), self.conserved)

    @property
    def observed_names(self) -> tuple[str, ...]:
        return tuple([self.names[place] for place in self.observed])

    @property
    def conserved_names(self) -> tuple[str, ...]:
        return tuple([self.names[place] for place in self.conserved])

    @property
    def input_order(self) -> int:
        """Each finite-size term reads two orders more."""
        return self.order + 2 * self.finite_size

    def numbers(self) -> list[Number]:
        values = [value for column in self.inputs.values() for value in column.values()]
        return [*values, self.alpha, self.volume]

    def convert(self, domain: Domain) -> "Problem":
        """The same problem in another arithmetic."""
        return self._replace(
            inputs={column: domain.convert_all(values) for column, values in self.inputs.items()},
            alpha=domain.convert(self.alpha),
            volume=domain.convert(self.volume),
            domain=domain,
        )

    def up_to(self, order: int) -> "Problem":
        """Cut the problem off at a lower order. Its results stay the same."""
        highest = order + 2 * self.finite_size
        return self._replace(
            inputs={
                column: {n: x for n, x in values.items() if sum(n) <= highest}
                for column, values in self.inputs.items()
            },
            order=order,
            read_as_zero=tuple(key for key in self.read_as_zero if sum(key[1]) <= highest),
        )

    def subsystems(self) -> list[Subsystem]:
        return self.form.subsystems(self.alpha, self.volume)

    def given_means(self) -> dict[Index, Index]:
        """For each result of order 1, the index of the input that it comes from."""
        given, size, observed = self.inputs[self.form.columns[0]], len(self.names), self.observed
        return {
            unit_index(len(observed), position): unit_index(size, place)
            for position, place in enumerate(observed)
            if unit_index(size, place) in given
        }

    def means(self) -> dict[Index, Number]:
        """The results of order 1. Conservation leaves the means as they are."""
        if not (means := self.given_means()):
            return {}
        first = self.subsystems()[0]
        return {
            n: first.weighted(self.inputs[first.column][index], 1) for n, index in means.items()
        }

    def coefficients(self, subsystem: Subsystem) -> Coefficients:
        split, charges, highest = self.splitter(), len(self.conserved), self.input_order
        has_powers_of_t = subsystem.has_observables and len(self.names) > charges
        found: Coefficients = {
            m: [{} for _ in range(highest - sum(m) + 1 if has_powers_of_t else 1)]
            for m in indices_up_to(charges, highest, lowest=0)
        }
        for index, value in subsystem.weighted_all(self.inputs[subsystem.column]).items():
            n, m = split(index)
            if 1 < sum(index) <= highest and (power := sum(n)) < len(found[m]):
                found[m][power][n] = value
        return found

    def splitter(self) -> Callable[[Index], tuple[Index, Index]]:
        """The function from an input index to (n, m), the powers of t and of λ."""
        charges, observed = _picker(self.conserved), self.observed
        if len(observed) < len(self.names):
            observables = _picker(observed)
            return lambda index: (observables(index), charges(index))
        free = [place not in self.conserved for place in observed]
        return lambda index: (tuple(map(mul, index, free)), charges(index))

    def covariance(self) -> list[list[Number]]:
        """The covariance matrix of the conserved totals."""
        units = [unit_index(len(self.names), place) for place in self.conserved]
        subsystems = self.subsystems()

        def total(index: Index) -> Number:
            parts = (part.weighted(self.inputs[part.column][index], 2) for part in subsystems)
            return sum(parts, self.domain.zero)

        return [[total(add_indices(a, b)) for b in units] for a in units]

    def singular(self) -> SingularError:
        """The error for a `covariance` that cannot be inverted."""
        names = ", ".join(self.conserved_names)
        several = len(self.conserved) > 1
        subject = f"a combination of {names}" if several else names
        if self.form.is_inverse:
            cause = "is zero" if self.form.is_uniform else "equals the variance outside"
            return SingularError(
                f"the measured variance of {subject} {cause}, which no system of finite, "
                "non-zero variance gives; so the inverse is singular"
            )
        if several:
            return SingularError(
                f"the covariance matrix of the totals of {names} is singular: a combination of "
                "them has no variance, so conserve fewer of them"
            )
        return SingularError(
            f"the total variance of {names} is zero, so the covariance of the totals is "
            "singular and there is no fluctuation to constrain"
        )


def describe_inputs(keys: Sequence[InputKey], names: Sequence[str], most: int = 6) -> str:
    """Inputs by name, for messages: "order 3 of in", or "order 1,2 (B,p) of in"."""
    legend = f" ({','.join(names)})" if len(names) > 1 else ""
    named = [f"order {index_text(index)}{legend} of {column}" for column, index in keys]
    return abridged(named, most)


def _picker(places: Sequence[int]) -> Callable[[Index], Index]:
    if len(places) == 1:
        return itemgetter(slice(places[0], places[0] + 1))
    return itemgetter(*places)
