"""Quantities by name, in any position."""

from itertools import permutations

import pytest

import samexact
from samexact import Cumulants, InputError, physics
from tests.support import random_cumulants

NAMES = ("B", "Q", "p")
INSIDE, OUTSIDE = random_cumulants(1, 3, 4), random_cumulants(2, 3, 4)


def permuted(values, places):
    return {tuple(n[place] for place in places): value for n, value in values.items()}


@pytest.mark.parametrize("method", ["partitions", "paper", "series", "listed"])
@pytest.mark.parametrize("places", list(permutations(range(3)))[1:])
def test_the_position_of_a_charge_does_not_matter(places, method):
    names = tuple(NAMES[place] for place in places)
    options = {"names": names, "conserved": ["Q", "B"], "method": method}
    inside, outside = permuted(INSIDE, places), permuted(OUTSIDE, places)
    found = samexact.correct(inside, outside, **options)
    assert found.names == names
    assert found == permuted(samexact.correct(INSIDE, OUTSIDE, conserved=2), places)
    assert samexact.uncorrect_uniform(inside, "0.3", **options) == permuted(
        samexact.uncorrect_uniform(INSIDE, "0.3", conserved=2), places
    )
    general = samexact.correct_general(inside, **options)
    assert general.names == ("p",)
    assert general == samexact.correct_general(permuted(INSIDE, (2, 0, 1)), conserved=2)


def test_names_travel():
    named = Cumulants(INSIDE, names=NAMES)
    folded = physics.fold_participants(physics.thin(named, "1/2"), {1: 2, 2: 1})
    summed = physics.independent_sum(physics.scale(folded, 2), OUTSIDE)
    assert samexact.correct_uniform(summed, "0.2", conserved="q").names == NAMES
    assert physics.independent_joint(named, Cumulants({2: 1}, names=["K"])).names == (*NAMES, "K")
    assert samexact.correct(INSIDE, OUTSIDE).names is None


def test_a_plain_outside_goes_with_a_joint_inside():
    plain = {n[0]: x for n, x in OUTSIDE.items() if n[0] == sum(n)}
    expected = samexact.correct(INSIDE, OUTSIDE)
    assert samexact.correct(INSIDE, plain) == expected
    last = samexact.correct(permuted(INSIDE, (2, 1, 0)), plain, names=NAMES[::-1], conserved="B")
    assert last == permuted(expected, (2, 1, 0))


CHARGE_FIRST = Cumulants(random_cumulants(3, 2, 3), names=("B", "p"))
CHARGE_LAST = Cumulants(random_cumulants(4, 2, 3), names=("p", "B"))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: samexact.correct_general(CHARGE_FIRST), r"would conserve p .*conserved=\['B'\]"),
        (lambda: samexact.correct(CHARGE_LAST, CHARGE_LAST), "would conserve p"),
        (lambda: samexact.correct(CHARGE_FIRST, CHARGE_LAST), "B, p in inside, but p, B in out"),
        (lambda: samexact.correct_uniform(CHARGE_FIRST, 1, names=("p", "B")), "but B, p in chi"),
        (lambda: samexact.correct(CHARGE_FIRST, Cumulants({2: 1}, names="Q")), "but Q in outside"),
        (lambda: physics.independent_sum(CHARGE_FIRST, CHARGE_LAST), "different positions"),
        (lambda: physics.tilt(CHARGE_LAST, 1, 2), "not B"),
        (lambda: samexact.correct_uniform(CHARGE_FIRST, 1, conserved=["S"]), "are B, p"),
        (lambda: samexact.correct_uniform(CHARGE_FIRST, 1, conserved=["B", "B"]), "twice"),
        (lambda: samexact.correct_uniform(INSIDE, 1, conserved=["B"]), "`names`"),
        (lambda: samexact.correct_uniform(INSIDE, 1, names=["B"]), "1 names"),
        (lambda: samexact.correct_uniform(INSIDE, 1, names=["B", "p", "p"]), "differ"),
    ],
)
def test_a_slip_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_conserved_takes_names_with_commas():
    chi = Cumulants(random_cumulants(4, 3, 3), names=["p", "B", "Q"])
    listed = samexact.correct_uniform(chi, "1/3", conserved=["B", "Q"])
    assert samexact.correct_uniform(chi, "1/3", conserved="B, Q") == listed
    assert samexact.correct_uniform({2: 4}, "1/2", names=["B,Q"], conserved="B,Q") == {2: 1}
