from itertools import combinations, combinations_with_replacement

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Matrix

from samexact.algebra.positivity import is_semidefinite
from samexact.core.plausibility import physics_warnings
from samexact.numbers import Rational

THREE = "chi2B,chi2Q,chi2S,chi11BQ,chi11BS,chi11QS\n"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("n,in,out\n2,30,-1", ["the variance of n in 'out' is negative"]),
        ("n,in,out\n2,0,70\n4,-5,-5", []),
        ("chi2B,chi2p,chi11Bp\n4,4,4", []),
        ("chi2B,chi2p,chi11Bp\n4,4,-4.000000000000000000001", ["matrix of B, p in 'chi'"]),
        (THREE + "2,2,2,-1,-1,-1", []),
        (THREE + "2,2,2,-1.1,-1.1,-1.1", ["matrix of B, Q, S in 'chi'"]),
        (THREE + "1,1,1,0.9,0.9,", []),  # It would fail only if the absent one were zero.
        (THREE + "1,1,1,,,2", ["matrix of Q, S in 'chi'"]),
        ("B,p,in,out\n2,0,1,1\n0,2,1,-1", []),  # Outside, only the charges are used.
    ],
)
def test_warnings(read, text, expected):
    dataset = read(text)
    found = physics_warnings(dataset.records[0].inputs, dataset.quantities, [0])
    assert len(found) == len(expected)
    assert all(part in message for part, message in zip(expected, found, strict=True))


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
