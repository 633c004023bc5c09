from fractions import Fraction

import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st

from samexact import physics
from samexact.errors import InputError, LimitError
from samexact.models.fireball import sum_sources

CHARGES = st.fractions(-3, 3, max_denominator=3)


@given(st.lists(st.tuples(CHARGES, CHARGES, st.fractions(0, 5)), min_size=1, max_size=4))
def test_sources_add_up_as_multiples_of_poisson_numbers(rows):
    parts = [physics.linear_combination(physics.poisson(w, 5), [[b], [q]]) for b, q, w in rows]
    found = sum_sources(({"B": b, "Q": q, "mean": w} for b, q, w in rows), order=5)
    assert (found.names, found) == (("B", "Q"), physics.independent_sum(*parts))


def test_the_label_of_one_problem_is_no_quantity():
    frame = pandas.DataFrame({"energy": [7.7, 7.7], "B": [1, -1], "mean": [0.3, 0.1]})
    assert sum_sources(frame, 2) == {1: Fraction("0.2"), 2: Fraction("0.4")}
    with pytest.raises(InputError, match="sources at 2 values of energy"):
        sum_sources(frame.assign(energy=[7.7, 39]))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"B": [1, 1], "mean": [1, -0.5]}, "source 2, column 'mean': .* negative, and is -0.5"),
        ({"B": [1, 1]}, "no column 'mean'"),
        ({"B": [], "mean": []}, "no sources"),
    ],
)
def test_bad_tables_are_refused(table, message):
    with pytest.raises(InputError, match=message):
        sum_sources(table)


def test_too_many_cumulants_are_refused_at_once():
    with pytest.raises(LimitError, match="number of cumulants"):
        sum_sources(dict.fromkeys([*"abcdefgh", "mean"], 1), order=40)
