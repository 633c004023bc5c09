from itertools import combinations, combinations_with_replacement

from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Matrix

from samexact.algebra.matrices import is_semidefinite
from samexact.numbers import Rational


@settings(max_examples=100)
@given(
    st.lists(st.lists(st.integers(-2, 2), min_size=4, max_size=4), min_size=1, max_size=4),
    st.sampled_from([*combinations_with_replacement(range(4), 2)]),
    st.integers(-1, 1),
)
def test_semidefinite_means_that_no_principal_minor_is_negative(factor, pair, nudge):
    matrix = Matrix(factor).T * Matrix(factor)
    matrix[pair] = matrix[pair[::-1]] = matrix[pair] + nudge
    subsets = [list(s) for size in range(1, 5) for s in combinations(range(4), size)]
    pairs = combinations_with_replacement(range(4), 2)
    assert is_semidefinite({p: Rational(int(matrix[p]), 6) for p in pairs}) == all(
        matrix.extract(subset, subset).det() >= 0 for subset in subsets
    )


def test_only_a_large_correlated_block_is_left_untested():
    diagonal = {(n, n): Rational(3) for n in range(2000)}
    assert is_semidefinite(diagonal) is True
    assert is_semidefinite(diagonal | {(n, n + 1): Rational(1) for n in range(1999)}) is None
