"""Work is refused just where it is out of reach."""

from fractions import Fraction

import pytest
import sympy

import samexact
from samexact import LimitError, limits
from samexact.core.calls import read_call
from samexact.core.cost import estimate
from samexact.core.forms import SPLIT, UNIFORM
from tests.support import random_cumulants


def test_work_of_some_seconds_is_not_judged_to_take_minutes():
    variances = {(2, 0, 0): 1, (0, 2, 0): 1, (0, 0, 2): 1}
    sparse = read_call(UNIFORM, [variances], 42, 3, missing_zero=True, alpha="1/2")
    poisson = [dict.fromkeys(range(1, 163), mean) for mean in (30, 70)]
    for call in (sparse, read_call(SPLIT, poisson, 2, finite_size=80)):
        assert estimate(call.problem).seconds < limits.SECONDS / 4


a, b = sympy.symbols("a b")


@pytest.mark.parametrize(
    ("inside", "options", "message"),
    [
        ({2: sympy.zeta(Fraction(1, 3))}, {"digits": 100_000}, "digits of zeta"),
        ({2: (a + b + 1) ** 3000}, {}, "symbolic terms"),
        ({2: (a + 1) ** 10**12}, {}, "symbolic terms"),
        (random_cumulants(1, 1, 16), {"method": "listed"}, "time in seconds"),
        (random_cumulants(1, 1, 500), {"method": "listed"}, "time in seconds"),
    ],
)
def test_hopeless_work_is_refused_at_once(inside, options, message):
    with pytest.raises(LimitError, match=message):
        samexact.correct(inside, inside, **options)
