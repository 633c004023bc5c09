from operator import mul, sub

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from samexact import InputError, physics
from tests.oracles import added, cumulants_by_definition, distributions, mapped


def kappa(weights):
    return cumulants_by_definition(weights, 4)


@given(distributions(2), distributions(2))
def test_sum_and_net_of_independent_systems(first, second):
    difference = mapped(lambda x, y: tuple(map(sub, x, y)), first, second)
    assert physics.independent_sum(kappa(first), kappa(second)) == kappa(
        mapped(added, first, second)
    )
    assert physics.net(kappa(first), kappa(second)) == kappa(difference)


@given(distributions(1), distributions(2))
def test_independent_joint(first, second):
    expected = kappa(mapped(lambda x, y: x + y, first, second))
    assert physics.independent_joint(kappa(first), kappa(second)) == expected


@given(distributions(2))
def test_scale_is_a_sum_of_copies(weights):
    assert physics.scale(kappa(weights), 3) == kappa(mapped(added, weights, weights, weights))


@given(distributions(2), st.lists(st.tuples(*[st.integers(-3, 3)] * 2), min_size=1, max_size=3))
def test_linear_combinations(weights, rows):
    combined = mapped(lambda x: tuple(sum(map(mul, row, x)) for row in rows), weights)
    assert physics.linear_combination(kappa(weights), rows) == kappa(combined)


@given(distributions(4))
def test_net_of_correlated_baryons_and_antibaryons(weights):
    expected = cumulants_by_definition(mapped(lambda x: (x[0] - x[2], x[1] - x[3]), weights), 3)
    assert physics.net_correlated(cumulants_by_definition(weights, 3)) == expected


def test_a_multiple_of_one_quantity():
    a = sympy.Symbol("a")
    assert physics.linear_combination({2: 5, 3: 7}, a) == {2: 5 * a**2, 3: 7 * a**3}


def test_only_orders_that_every_part_has_come_out():
    assert physics.independent_sum({1: 1, 2: 2, 3: 3}, {2: 10, 3: 20, 4: 30}) == {2: 12, 3: 23}
    assert physics.independent_joint({1: 1, 2: 2}, {2: 3, 3: 4}) == {
        (2, 0): 2,
        (1, 1): 0,
        (0, 2): 3,
    }


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (physics.independent_sum, (), "one part at least"),
        (physics.independent_sum, ({1: 1}, {}), "part 2 is empty"),
        (physics.independent_sum, ({1: 1}, {2: 1}), "no order in common"),
        (physics.net, ({1: 1}, {(1, 0): 1, (0, 1): 1}), "of 1 and of 2 quantities"),
        (physics.net, ({2: 1, 4: 1}, {2: 1}), r"plus\[3\] is absent"),
        (physics.net_correlated, ({1: 1},), "cannot have 1 entries"),
        (physics.scale, ({1: 1}, -1), "factor must not be negative"),
        (physics.linear_combination, ({1: 1}, [1, 2]), "needs 1 entries"),
        (physics.linear_combination, ({1: 1}, []), "needs 1 entries"),
    ],
)
def test_bad_arguments(function, arguments, message):
    with pytest.raises(InputError, match=message):
        function(*arguments)
