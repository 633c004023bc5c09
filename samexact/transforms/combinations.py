"""Sums, multiples, linear combinations and net numbers. Means are optional in all of them."""

from collections.abc import Iterable, Sequence
from math import comb
from typing import Any

from samexact.algebra.layers import layers_for
from samexact.arguments import (
    Complete,
    Names,
    answer,
    read_complete,
    read_nonnegative,
    read_parameter,
)
from samexact.cost import bits_at_order, enforce_cost, runs_for
from samexact.cumulants import Cumulants, CumulantsLike
from samexact.errors import InputError, excerpt
from samexact.indices import Index, enforce_index_limits, indices_up_to, multinomial
from samexact.numbers import Number, Real
from samexact.numbers.conversion import is_sequence
from samexact.numbers.domain import Domain


def independent_sum(*parts: CumulantsLike) -> Cumulants:
    """Add independent systems.

    Args:
        parts: The cumulants of each, for the same quantities in the same sequence.

    Returns:
        The cumulants of the sum, at the orders that all parts have.

    >>> independent_sum({2: 5, 3: 1}, {2: 3})
    Cumulants({2: Fraction(8, 1)})
    """
    return _signed_sum(_read_parts(parts), [1] * len(parts))


def net(plus: CumulantsLike, minus: CumulantsLike) -> Cumulants:
    """Subtract antiparticles from particles, where the two are independent (Sec. III).

    Args:
        plus: The cumulants of the particles.
        minus: Those of the antiparticles.

    Returns:
        The cumulants of the net numbers, at the orders that both have.

    >>> net({1: 5, 2: 4}, {1: 3, 2: 2})
    Cumulants({1: Fraction(2, 1), 2: Fraction(6, 1)})
    """
    parts = [
        read_complete(plus, "plus", needs_means=False),
        read_complete(minus, "minus", needs_means=False),
    ]
    return _signed_sum(parts, [1, -1])


def net_correlated(joint: CumulantsLike) -> Cumulants:
    """Subtract antiparticles from particles, where the two are correlated.

    Args:
        joint: Cumulants whose keys give the particles, and then their antiparticles.

    Returns:
        The cumulants of the net numbers: keys for (B⁺, p⁺, B⁻, p⁻) give (B⁺ − B⁻, p⁺ − p⁻).

    >>> net_correlated({(2, 0): 5, (1, 1): 1, (0, 2): 3})
    Cumulants({2: Fraction(6, 1)})
    """
    read = read_complete(joint, "joint", needs_means=False)
    half, odd = divmod(read.size, 2)
    if odd:
        raise InputError(
            "the keys of joint must give the particles and then their antiparticles, "
            f"so they cannot have {read.size} entries"
        )
    rows = [[(a == b) - (a + half == b) for b in range(read.size)] for a in range(half)]
    return _combine(read, rows)


def independent_joint(*parts: CumulantsLike) -> Cumulants:
    """Follow independent systems together.

    Args:
        parts: The cumulants of each.

    Returns:
        The joint cumulants, with the keys of the parts side by side. The mixed ones are zero.

    >>> independent_joint({2: 5}, {2: 3})[0, 2]
    Fraction(3, 1)
    """
    read = _read_parts(parts)
    size = sum(part.size for part in read)

    def compute(domain: Domain) -> dict[Index, Number]:
        joint, before = dict.fromkeys(_shared_indices(read, size), domain.zero), 0
        for part in read:
            after = size - before - part.size
            for index in _shared_indices(read, part.size):
                joint[(0,) * before + index + (0,) * after] = domain.convert(part.values[index])
            before += part.size
        return joint

    names = tuple(name for part in read for name in part.names or ())
    numbers = [x for part in read for x in part.numbers()]
    return answer(compute, numbers, names if len(set(names)) == size else None)


def scale(cumulants: CumulantsLike, factor: Real) -> Cumulants:
    """Enlarge a system. For a multiple of its quantities, see `linear_combination`.

    Args:
        cumulants: Those of the system as it is.
        factor: The ratio of the volumes, which must not be negative.

    Returns:
        Every cumulant times `factor`.

    >>> scale({2: 5}, "1/2")
    Cumulants({2: Fraction(5, 2)})
    """
    read = read_complete(cumulants, "cumulants", needs_means=False)
    factor = read_nonnegative("factor", factor)
    return answer(
        lambda domain: {
            index: value * domain.convert(factor)
            for index, value in domain.convert_all(read.values).items()
        },
        [factor, *read.numbers()],
        read.names,
    )


def linear_combination(
    cumulants: CumulantsLike, coefficients: Real | Sequence[Real] | Sequence[Sequence[Real]]
) -> Cumulants:
    """Combine the quantities X[b] of one system.

    Args:
        cumulants: The joint cumulants of the X[b].
        coefficients: One for each quantity, or several such rows.

    Returns:
        The cumulants of Σ coefficients[b]·X[b], or the joint ones of all rows.

    >>> linear_combination({(2, 0): 5, (1, 1): 1, (0, 2): 3}, [1, -1])
    Cumulants({2: Fraction(6, 1)})
    """
    read = read_complete(cumulants, "cumulants", needs_means=False)
    given: Any = coefficients
    rows = list(given) if is_sequence(given) else [given]
    rows = [list(row) for row in rows] if rows and all(map(is_sequence, rows)) else [rows]
    for row in rows:
        if len(row) != read.size:
            raise InputError(
                f"each row of coefficients needs {read.size} entries, one per quantity, "
                f"unlike {excerpt(row)}"
            )
    return _combine(read, rows)


def _combine(read: Complete, given_rows: Sequence[Sequence[Any]]) -> Cumulants:
    """Substitute t_b = Σ rows[a][b] s_a in the generating function."""
    rows = [[read_parameter("coefficients", entry) for entry in row] for row in given_rows]
    entries = [entry for row in rows for entry in row]
    enforce_index_limits(len(rows), read.order)
    products = len(read.values) * len(rows) * comb(read.order + len(rows) - 1, read.order)
    products *= runs_for(entries, read.numbers())
    enforce_cost(products, bits_at_order(read.order, entries, read.values))

    def compute(domain: Domain) -> dict[Index, Number]:
        layers = layers_for(len(rows), domain)
        units = list(indices_up_to(len(rows), 1))
        t = [
            layers.pack(dict(zip(units, map(domain.convert, column), strict=True)))
            for column in zip(*rows, strict=True)
        ]
        powers = {(0,) * read.size: layers.one}
        result: dict[Index, Number] = {}
        for order in range(1, read.order + 1):
            powers = {
                (*index[:b], index[b] + 1, *index[b + 1 :]): power * t[b]
                for index, power in powers.items()
                for b in range(read.size)
                if not any(index[:b])
            }
            if order >= read.lowest:
                terms = (
                    layers.constant(domain.convert(read.values[index]) * multinomial(index)) * power
                    for index, power in powers.items()
                )
                result |= layers.unpack(sum(terms, layers.zero), order)
        return result

    return answer(compute, [*entries, *read.numbers()])


def _read_parts(parts: Sequence[CumulantsLike]) -> list[Complete]:
    if not parts:
        raise InputError("there must be one part at least")
    return [
        read_complete(part, f"part {place}", needs_means=False)
        for place, part in enumerate(parts, 1)
    ]


def _shared_indices(parts: Sequence[Complete], size: int) -> Iterable[Index]:
    lowest, order = max(part.lowest for part in parts), min(part.order for part in parts)
    if order < lowest:
        raise InputError("the parts have no order in common")
    enforce_index_limits(size, order)
    return indices_up_to(size, order, lowest)


def _signed_sum(parts: Sequence[Complete], signs: Sequence[int]) -> Cumulants:
    if len(sizes := {part.size for part in parts}) > 1:
        raise InputError(f"cumulants of {min(sizes)} and of {max(sizes)} quantities do not add")
    signed = list(zip(parts, signs, strict=True))
    return answer(
        lambda domain: {
            n: sum(domain.convert(part.values[n]) * sign ** sum(n) for part, sign in signed)
            for n in _shared_indices(parts, parts[0].size)
        },
        [x for part in parts for x in part.numbers()],
        _names_of_sum(parts),
    )


def _names_of_sum(parts: Sequence[Complete]) -> Names:
    """Protons may be added to neutrons, and then have no name. (B, p) plus (p, B) is a slip."""
    known = {part.names for part in parts if part.names}
    places: dict[str, int] = {}
    for names in sorted(known):
        for place, name in enumerate(names):
            if places.setdefault(name, place) != place:
                listed = " and ".join(f"({', '.join(names)})" for names in sorted(known))
                raise InputError(f"{name} stands at different positions in the keys of {listed}")
    return known.pop() if len(known) == 1 else None
