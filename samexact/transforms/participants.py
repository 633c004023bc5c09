"""Folding with the fluctuations of the number of participants, and unfolding them (Sec. V)."""

from samexact.algebra.composition import compose, decompose, products_of_composition
from samexact.arguments import Complete, answer, read_complete
from samexact.cost import bits_at_order, enforce_cost, runs_for
from samexact.cumulants import Cumulants, CumulantsLike, Values
from samexact.errors import InputError, SingularError
from samexact.numbers.domain import Domain


def fold_participants(per_participant: CumulantsLike, participants: CumulantsLike) -> Cumulants:
    """Let the number W of participants fluctuate.

    Args:
        per_participant: The cumulants at a fixed W, already corrected, divided by W.
        participants: The cumulants of W. Both arguments start at the means.

    Returns:
        The cumulants of G_W[g(t)], at the orders that both arguments have.

    >>> fold_participants({1: 2, 2: 3}, {1: 100, 2: 10})[2]
    Fraction(340, 1)
    """
    inner, outer, order = _read(per_participant, "per_participant", participants)

    def compute(domain: Domain) -> Values:
        fluctuations, fixed = map(domain.convert_all, (outer.values, inner.values))
        return compose(fluctuations, [fixed], order, domain)

    return answer(compute, [*inner.numbers(), *outer.numbers()], inner.names)


def unfold_participants(measured: CumulantsLike, participants: CumulantsLike) -> Cumulants:
    """Undo `fold_participants`.

    Args:
        measured: The cumulants with a fluctuating number W of participants.
        participants: The cumulants of W, whose mean must not be zero. Both start at the means.

    Returns:
        The cumulants per participant, at the orders that both arguments have. `scale` them by
        the mean of W for the system at that mean.

    >>> unfold_participants({1: 200, 2: 340}, {1: 100, 2: 10})
    Cumulants({1: Fraction(2, 1), 2: Fraction(3, 1)})
    """
    folded, outer, order = _read(measured, "measured", participants)

    def compute(domain: Domain) -> Values:
        fluctuations = domain.convert_all(outer.values)
        if domain.is_zero(fluctuations[1,]) is not False:
            raise SingularError("the mean number of participants is zero, so nothing is measured")
        return decompose(fluctuations, domain.convert_all(folded.values), order, domain)

    return answer(compute, [*folded.numbers(), *outer.numbers()], folded.names)


def _read(
    given: CumulantsLike, name: str, participants: CumulantsLike
) -> tuple[Complete, Complete, int]:
    system, number = read_complete(given, name), read_complete(participants, "participants")
    if number.size > 1:
        raise InputError("participants is one number, so its keys must be plain orders")
    order = min(system.order, number.order)
    bits = sum(bits_at_order(order, [], part.values) for part in (system, number))
    runs = runs_for(system.numbers(), number.numbers())
    enforce_cost(runs * products_of_composition(system.size, order), bits)
    return system, number, order
