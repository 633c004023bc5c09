from itertools import chain, product

import pytest
from sympy import bell
from sympy.functions.combinatorial.numbers import stirling
from sympy.utilities.iterables import multiset_partitions

from samexact import InputError
from samexact.partitions import colored_partitions, count_partitions, set_partitions

TWO_COLORS = [2, 6, 22, 94, 454, 2430, 14214, 89918, 610182, 4412798]  # OEIS A001861


@pytest.mark.parametrize("n", range(1, 8))
def test_set_partitions_are_those_of_sympy(n):
    expected = [tuple(map(tuple, p)) for p in multiset_partitions(list(range(1, n + 1)))]
    assert sorted(set_partitions(n)) == sorted(expected)


@pytest.mark.parametrize(("n", "colors"), [(0, 2), (2, 2), (5, 2), (4, 3)])
def test_every_coloring_of_every_partition_comes_once(n, colors):
    expected = [
        tuple(tuple(b for b, c in zip(p, paint, strict=True) if c == a) for a in range(colors))
        for p in set_partitions(n)
        for paint in product(range(colors), repeat=len(p))
    ]
    assert sorted(colored_partitions(n, colors)) == sorted(expected)


def test_listing_is_lazy():
    assert sorted(chain(*next(set_partitions(1000)))) == list(range(1, 1001))


def test_counts():
    assert [count_partitions(n, colors=2) for n in range(1, 11)] == TWO_COLORS
    assert [count_partitions(n) for n in (0, 1, 50)] == [1, 1, bell(50)]
    for blocks in range(14):
        assert count_partitions(12, 3, blocks) == 3**blocks * stirling(12, blocks)


@pytest.mark.parametrize("arguments", [(-1,), (2.0,), ("3",), (3, 0), (True,)])
def test_bad_arguments_fail_at_the_call(arguments):
    with pytest.raises(InputError, match="whole number"):
        colored_partitions(*arguments)
