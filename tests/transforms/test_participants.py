from collections import Counter
from fractions import Fraction

import pytest
import sympy
from hypothesis import given

from samexact import InputError, physics
from tests.oracles import added, cumulants_by_definition, distributions, mapped


@given(distributions(2, lowest=-2), distributions(1))
def test_against_a_sum_of_a_random_number_of_sources(source, participants):
    folded = Counter()
    for (count,), weight in participants.items():
        for point, chance in mapped(added, {(0, 0): 1}, *[source] * count).items():
            folded[point] += Fraction(weight * chance, sum(source.values()) ** count)
    found = physics.fold_participants(
        cumulants_by_definition(source, 4), cumulants_by_definition(participants, 5)
    )
    assert found == cumulants_by_definition(folded, 4)


def test_variance_in_symbols():
    k1, k2, w1, w2 = sympy.symbols("k1 k2 w1 w2")
    assert physics.fold_participants({1: k1, 2: k2}, {1: w1, 2: w2})[2] == w1 * k2 + w2 * k1**2


def test_bad_arguments():
    with pytest.raises(InputError, match=r"per_participant\[1\] is absent"):
        physics.fold_participants({2: 1}, {1: 1, 2: 1})
    with pytest.raises(InputError, match="plain orders"):
        physics.fold_participants({1: 1}, {(1, 0): 1, (0, 1): 1})
