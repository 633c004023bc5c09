"""Sums, multiples, linear combinations and net numbers. Means are optional in all of them."""

from collections.abc import Iterable, Mapping, Sequence
from math import comb
from typing import Any

from samexact.algebra.layers import layers_for
from samexact.arguments import (
    Complete,
    answer,
    bits_at_order,
    enforce_cost,
    read_complete,
    read_nonnegative,
    read_parameter,
)
from samexact.cumulants import Cumulants
from samexact.errors import InputError, excerpt
from samexact.indices import Index, enforce_index_limits, indices_up_to, multinomial
from samexact.numbers import Number
from samexact.numbers.conversion import is_sequence
from samexact.numbers.evaluation import Lift

Given = Mapping[Any, Any]


def independent_sum(*parts: Given) -> Cumulants:
    """The cumulants of the sum of independent systems, at the orders that all of them have."""
    return _signed_sum(_read_parts(parts), [1] * len(parts))


def net(plus: Given, minus: Given) -> Cumulants:
    """The cumulants of particles minus antiparticles, where the two are independent (Sec. III).

    >>> net({1: 5, 2: 4}, {1: 3, 2: 2})
    Cumulants({1: Fraction(2, 1), 2: Fraction(6, 1)})
    """
    parts = [
        read_complete(plus, "plus", needs_means=False),
        read_complete(minus, "minus", needs_means=False),
    ]
    return _signed_sum(parts, [1, -1])


def net_correlated(joint: Given) -> Cumulants:
    """Net numbers from joint cumulants whose keys give the particles, then their antiparticles.

    Keys for (B⁺, p⁺, B⁻, p⁻) give the cumulants of (B⁺ − B⁻, p⁺ − p⁻).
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


def independent_joint(*parts: Given) -> Cumulants:
    """The joint cumulants of independent systems, with their keys side by side."""
    read = _read_parts(parts)
    size = sum(part.size for part in read)

    def compute(lift: Lift) -> dict[Index, Number]:
        joint, before = dict.fromkeys(_shared_indices(read, size), lift(0)), 0
        for part in read:
            after = size - before - part.size
            for index in _shared_indices(read, part.size):
                joint[(0,) * before + index + (0,) * after] = lift(part.values[index])
            before += part.size
        return joint

    return answer(compute, [x for part in read for x in part.numbers()])


def scale(cumulants: Given, factor: Any) -> Cumulants:
    """The cumulants of a system `factor` times as large. For factor·X, see `linear_combination`."""
    read = read_complete(cumulants, "cumulants", needs_means=False)
    factor = read_nonnegative("factor", factor)
    return answer(
        lambda lift: {index: value * lift(factor) for index, value in read.lifted(lift).items()},
        [factor, *read.numbers()],
    )


def linear_combination(cumulants: Given, coefficients: Any) -> Cumulants:
    """The cumulants of Σ coefficients[b]·X[b]; or the joint ones of several such rows.

    >>> linear_combination({(2, 0): 5, (1, 1): 1, (0, 2): 3}, [1, -1])
    Cumulants({2: Fraction(6, 1)})
    """
    read = read_complete(cumulants, "cumulants", needs_means=False)
    rows = list(coefficients) if is_sequence(coefficients) else [coefficients]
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
    enforce_cost(products, bits_at_order(read.order, entries, read.values))

    def compute(lift: Lift) -> dict[Index, Number]:
        layers = layers_for(len(rows), lift(1))
        units = list(indices_up_to(len(rows), 1))
        t = [
            layers.pack(dict(zip(units, map(lift, column), strict=True)))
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
                    layers.constant(lift(read.values[index]) * multinomial(index)) * power
                    for index, power in powers.items()
                )
                result |= layers.unpack(sum(terms, layers.zero), order)
        return result

    return answer(compute, [*entries, *read.numbers()])


def _read_parts(parts: Sequence[Given]) -> list[Complete]:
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
        lambda lift: {
            n: sum(lift(part.values[n]) * sign ** sum(n) for part, sign in signed)
            for n in _shared_indices(parts, parts[0].size)
        },
        [x for part in parts for x in part.numbers()],
    )
