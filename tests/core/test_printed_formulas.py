"""Every closed formula of Sec. II and App. B and C, as an identity in symbols."""

import pytest
import sympy

import samexact
from samexact.paper import f_derivatives, g_derivatives
from tests.support import all_indices

each_method = pytest.mark.parametrize("method", ["partitions", "paper", "series"])
A = dict(enumerate(sympy.symbols("a1:5"), start=1))
B = dict(enumerate(sympy.symbols("b1:5"), start=1))
JOINT = {index: sympy.Symbol(f"k{index[0]}{index[1]}") for index in all_indices(2, 2)}


def assert_identical(found, printed):
    assert set(found) == set(printed)
    for key, formula in printed.items():
        assert sympy.cancel(found[key] - formula) == 0, key


@each_method
def test_conserved_cumulants(method):
    total = A[2] + B[2]
    fourth = (
        A[4] * B[2] ** 5
        + B[4] * A[2] ** 5
        + B[2] ** 4 * (A[2] * A[4] - 3 * A[3] ** 2)
        + A[2] ** 4 * (B[2] * B[4] - 3 * B[3] ** 2)
        - 6 * A[2] ** 2 * B[2] ** 2 * A[3] * B[3]
    )
    printed = {
        1: A[1],
        2: A[2] * B[2] / total,  # eq:k2ce
        3: (A[3] * B[2] ** 3 - B[3] * A[2] ** 3) / total**3,  # eq:k3ce
        4: fourth / total**5,
    }
    assert_identical(samexact.correct(A, B, method=method), printed)


@each_method
def test_uniform_system(method):
    alpha, volume = sympy.symbols("alpha V")
    both = alpha * (1 - alpha)
    printed = {
        1: volume * alpha * A[1],
        2: volume * both * A[2],
        3: volume * both * (1 - 2 * alpha) * A[3],
        4: volume * both * ((1 - 3 * both) * A[4] - 3 * both * A[3] ** 2 / A[2]),
    }
    assert_identical(samexact.correct_uniform(A, alpha, volume, method=method), printed)


@each_method
def test_joint_second_order(method):
    k, total = JOINT, JOINT[2, 0] + B[2]
    printed = {
        (1, 0): k[1, 0],
        (0, 1): k[0, 1],
        (2, 0): k[2, 0] * B[2] / total,  # eq:kappa2Bmult
        (1, 1): k[1, 1] * B[2] / total,
        (0, 2): k[0, 2] - k[1, 1] ** 2 / total,
    }
    assert_identical(samexact.correct(k, {(2, 0): B[2]}, method=method), printed)


def test_derivatives_of_f():
    printed = {2: 1 / A[2], 3: -A[3] / A[2] ** 3, 4: (3 * A[3] ** 2 - A[2] * A[4]) / A[2] ** 5}
    assert_identical(f_derivatives(A), printed)


def test_derivatives_of_g():
    k = JOINT
    det = k[2, 0] * k[0, 2] - k[1, 1] ** 2
    printed = {(2, 0): k[0, 2] / det, (1, 1): -k[1, 1] / det, (0, 2): k[2, 0] / det}
    assert_identical(g_derivatives(k), printed)
