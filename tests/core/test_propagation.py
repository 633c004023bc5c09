"""The covariance of results, from their slopes and the covariance of the inputs."""

import pytest

from samexact.core.propagation import covariance_matrix
from samexact.numbers import Rational


@pytest.mark.parametrize("size", [0, 3, 12])
def test_running_sums_of_equally_correlated_inputs(size):
    # With variances of 1 and correlations of ⅓, sums of a and b inputs share (ab + 2 min(a, b))/3.
    keys = [("kappa", (n,)) for n in range(size)]
    covariance = {(a, b): Rational(1, 1 if a == b else 3) for a in keys for b in keys if a <= b}
    counts = range(size + 1)
    gradients = [dict.fromkeys(keys[:count], Rational(1)) for count in counts]
    expected = [[Rational(a * b + 2 * min(a, b), 3) for b in counts] for a in counts]
    assert covariance_matrix(gradients, covariance) == expected
