from fractions import Fraction
from math import factorial

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from samexact import MissingCumulantError
from samexact.physics import tilt
from tests.support import random_cumulants

shifts = st.fractions(-2, 2, max_denominator=9)


def test_an_ideal_gas_gives_the_series_of_cosh_and_sinh():
    found = tilt(dict.fromkeys([2, 4, 6, 8], 1), "1/2", 3, odd_zero=True)
    terms = [Fraction(1, 2**k * factorial(k)) for k in range(8)]
    assert found == {1: sum(terms[1::2]), 2: sum(terms[::2]), 3: sum(terms[1:6:2])}


def test_it_differentiates_the_truncated_pressure():
    chi, (x, y) = random_cumulants(1, 2, 5), sympy.symbols("x y")
    pressure = sum(c * x**n * y**m / (factorial(n) * factorial(m)) for (n, m), c in chi.items())
    for (n, m), value in tilt(chi, [x, y], 3).items():
        assert sympy.expand(value - pressure.diff(x, n, y, m)) == 0


@given(st.integers(), shifts, shifts)
def test_shifts_add(seed, first, second):
    chi = random_cumulants(seed, 2, 5)
    assert tilt(tilt(chi, first, 5), [second, 0], 5) == tilt(chi, first + second, 5)


def test_nothing_absent_is_zero_unasked():
    assert tilt({2: 1, 3: 2}, 1, 2) == {2: 3}
    with pytest.raises(MissingCumulantError, match=r"chi\[3\].*odd_zero"):
        tilt({2: 1, 4: 1}, 1, 2)
    with pytest.raises(MissingCumulantError, match=r"chi\[4\].*missing_zero"):
        tilt({2: 1, 6: 1}, 1, 2, odd_zero=True)
    with pytest.raises(MissingCumulantError, match="stop at order 4"):
        tilt({2: 1, 4: 1}, 1, 6, missing_zero=True)
