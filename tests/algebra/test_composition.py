from fractions import Fraction
from math import prod

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from samexact import InputError, LimitError, MissingCumulantError
from samexact.partitions import colored_bell, colored_partitions, faa_di_bruno, partial_bell
from tests.support import all_indices


@pytest.mark.parametrize("k", range(1, 8))
def test_partial_bell_polynomials_are_those_of_sympy(k):
    x = sympy.symbols("x1:8")
    assert sympy.expand(partial_bell(7, k, x) - sympy.bell(7, k, x[: 8 - k])) == 0


@given(
    st.integers(0, 5),
    st.lists(st.integers(0, 3), min_size=1, max_size=3),
    st.lists(st.fractions(max_denominator=9), min_size=15, max_size=15),
)
def test_colored_bell_is_the_sum_over_listed_partitions(n, blocks, values):
    x = [values[5 * color : 5 * color + 5] for color in range(len(blocks))]
    expected = sum(
        prod(x[color][len(block) - 1] for color, part in enumerate(partition) for block in part)
        for partition in colored_partitions(n, len(blocks))
        if list(map(len, partition)) == blocks
    )
    assert colored_bell(n, blocks, x) == expected


def derivatives(function, variables, order):
    return {
        index: function.diff(*zip(variables, index, strict=True)).subs(dict.fromkeys(variables, 0))
        for index in all_indices(len(variables), order)
    }


def test_one_variable():
    x = sympy.Symbol("x")
    outer, inner = 1 / (2 + x), sympy.exp(3 * x) - 1
    found = faa_di_bruno(derivatives(outer, [x], 7), derivatives(inner, [x], 7))
    assert {(n,): v for n, v in found.items()} == derivatives(outer.subs(x, inner), [x], 7)
    assert type(found[7]) is Fraction


@pytest.mark.parametrize("size", [2, 3])
def test_several_variables(size):
    x, (u, v) = sympy.symbols(f"x:{size}"), sympy.symbols("u v")
    outer = (1 + u + 2 * v) ** 5 + u * v**2
    inner = [x[0] + x[1] ** 2 / 3 + x[0] * x[-1], 5 * x[-1] - x[0] ** 3 + 2 * x[1]]
    found = faa_di_bruno(derivatives(outer, [u, v], 4), [derivatives(g, x, 4) for g in inner])
    assert found == derivatives(outer.subs({u: inner[0], v: inner[1]}), x, 4)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: partial_bell(5, 2, [1, 2]), InputError, "needs 4 values"),
        (lambda: partial_bell(2, 1, 7), InputError, "must be a sequence"),
        (lambda: colored_bell(2, [1, 1], [[1]]), InputError, "each of the 2 colors"),
        (lambda: partial_bell(10**9, 1, [1]), LimitError, "order"),
        (lambda: faa_di_bruno({1: 1, 3: 1}, {1: 1, 2: 1, 3: 1}), MissingCumulantError, r"outer\[2"),
        (lambda: faa_di_bruno({1: 1}, [{1: 1}, {1: 1}]), InputError, "2 entries"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()
