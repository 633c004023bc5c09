"""Binomial thinning: each particle is kept with some probability, whatever the others do."""

from collections.abc import Sequence
from math import prod

from samexact.algebra.stirling import from_factorial, products_of_stirling, to_factorial
from samexact.arguments import Complete, answer, one_per_quantity, read_complete, read_probability
from samexact.cost import bits_at_order, enforce_cost, runs_for
from samexact.cumulants import Cumulants, CumulantsLike, Values
from samexact.errors import SingularError
from samexact.indices import Index, enforce_index_limits, indices_up_to
from samexact.numbers import Number, Real
from samexact.numbers.domain import Domain


def thin(cumulants: CumulantsLike, q: Real | Sequence[Real]) -> Cumulants:
    """Keep each particle with probability `q` (eq:bino1).

    Args:
        cumulants: Those of counts of particles, from the means. A net number is no count: thin
            particles and antiparticles first.
        q: One probability, or one for each quantity.

    Returns:
        The cumulants of the particles that are kept.

    >>> thin({1: 100, 2: 0}, "0.3")
    Cumulants({1: Fraction(30, 1), 2: Fraction(21, 1)})
    """
    read, qs = _read(cumulants, q)

    def compute(domain: Domain) -> Values:
        return thinned(domain.convert_all(read.values), list(map(domain.convert, qs)))

    return answer(compute, [*qs, *read.numbers()], read.names)


def unthin(cumulants: CumulantsLike, q: Real | Sequence[Real]) -> Cumulants:
    """Undo `thin`: correct for an efficiency, or go from protons to baryons.

    Args:
        cumulants: Those of counts of particles, from the means. A net number will do only where
            antiparticles are negligible; otherwise give the joint cumulants of the two.
        q: The probability with which each was kept, or one for each quantity. It must not be 0.

    Returns:
        The cumulants of all the particles.

    >>> unthin({1: 30, 2: 21}, "0.3")
    Cumulants({1: Fraction(100, 1), 2: Fraction(0, 1)})
    """
    read, qs = _read(cumulants, q)

    def compute(domain: Domain) -> Values:
        kept = list(map(domain.convert, qs))
        if any(domain.is_zero(x) is not False for x in kept):
            raise SingularError("with q = 0 no particle is kept, so nothing can be recovered")
        return thinned(domain.convert_all(read.values), [1 / x for x in kept])

    return answer(compute, [*qs, *read.numbers()], read.names)


def thin_joint(cumulants: CumulantsLike, q: Real | Sequence[Real]) -> Cumulants:
    """Follow all the particles together with those kept (eq:GtBtp, eq:kappapBtherm).

    Args:
        cumulants: As for `thin`.
        q: One probability, or one for each quantity.

    Returns:
        Joint cumulants whose keys give the quantities as they were, then the same after `thin`.

    >>> thin_joint({1: 100, 2: 80}, "1/2")[1, 1]
    Fraction(40, 1)
    """
    read, qs = _read(cumulants, q)
    size = read.size
    enforce_index_limits(2 * size, read.order)
    products = products_of_stirling(2 * size, read.order)
    products *= runs_for(qs, read.numbers())
    enforce_cost(products, bits_at_order(read.order, qs, read.values))

    def compute(domain: Domain) -> Values:
        twice = repeat_quantities(domain.convert_all(read.values), [*range(size)] * 2)
        return thinned(twice, list(map(domain.convert, qs)), first=size)

    return answer(compute, [*qs, *read.numbers()])


def _read(cumulants: CumulantsLike, q: Real | Sequence[Real]) -> tuple[Complete, list[Number]]:
    read = read_complete(cumulants, "cumulants")
    qs = [read_probability("q", entry) for entry in one_per_quantity("q", q, read.size)]
    products = 2 * products_of_stirling(read.size, read.order)
    products *= runs_for(qs, read.numbers())
    enforce_cost(products, bits_at_order(read.order, qs, read.values))
    return read, qs


def repeat_quantities(values: Values, sources: Sequence[int]) -> dict[Index, Number]:
    """The joint cumulants of quantities that are copies of those at the places `sources`."""
    size = len(next(iter(values)))

    def merged(index: Index) -> Index:
        pairs = list(zip(index, sources, strict=True))
        return tuple(sum(n for n, source in pairs if source == place) for place in range(size))

    return {n: values[merged(n)] for n in indices_up_to(len(sources), max(map(sum, values)))}


def thinned(values: Values, qs: Sequence[Number], first: int = 0) -> dict[Index, Number]:
    """Thin the quantities from place `first` on, one for each of `qs`.

    The substitution t → ln[1 + q(eᵗ − 1)] of eq:gammbino is x → qx in x = eᵗ − 1, so it
    multiplies the k-th factorial cumulant by qᵏ.
    """
    places = range(first, first + len(qs))
    factorial = {
        index: value * prod(q**k for q, k in zip(qs, index[first:], strict=False) if k)
        for index, value in to_factorial(values, places).items()
    }
    return from_factorial(factorial, places)
