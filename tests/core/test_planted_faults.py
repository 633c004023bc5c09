"""A fault in any part of the default method must keep a value out of the tables."""

from fractions import Fraction

import pytest

import samexact
from samexact.algebra.bell import BellTable
from samexact.arguments import read_cumulants
from samexact.core import finite_size, forms
from samexact.core.methods import bell_sums
from samexact.core.problem import Problem
from samexact.reference.case import Case
from samexact.reference.confirm import DisagreementError, confirmed_results
from tests.support import random_cumulants


def joint_case(order):
    sides = [read_cumulants(random_cumulants(seed, 2, order), "side") for seed in (1, 2)]
    inputs = dict(zip(("in", "out"), sides, strict=True))
    return Case("joint/planted", "", order, ("B", "N"), ("B", "N"), inputs)


@pytest.mark.parametrize(
    ("order", "fault"),
    [
        (4, (type(forms.SPLIT), "subsystems", "has_observables=False", "False, False, -1")),
        (4, (Problem, "coefficients", "[n] = value", "[n] = value * (-1) ** sum(m)")),
        (4, (BellTable, "_sum_partitions", "binomials(size - 1)", "binomials(size)")),
        (9, (BellTable, "_sum_partitions", "binomials(size - 1)", "binomials(size)")),
        (9, (bell_sums, "_scales_by_order", "per_order *= left.denominator", "pass")),
        (9, (bell_sums, "solve_in_integers", "(2 * order)", "(2 * order - 1)")),
    ],
    ids=["subsystems", "coefficients", "Bell, low", "Bell", "scales", "units"],
)
def test_confirmation_catches(plant, order, fault):
    case = joint_case(order)
    assert (order, 0) in confirmed_results(case)
    plant(*fault)
    with pytest.raises(DisagreementError):
        confirmed_results(case)


@pytest.mark.parametrize(
    "fault",
    [
        (type(forms.UNIFORM), "subsystems", "(1 - alpha)", "(alpha - 1)"),
        (finite_size, "_next_moments", "previous[lower] * f[a]", "previous[lower]"),
        (finite_size, "_higher_terms", "2 * (power - 1)", "2"),
        (finite_size._Function, "log", "layer * scale", "-layer * scale"),
    ],
    ids=["uniform weights", "moments", "powers of V", "first term"],
)
def test_the_second_derivation_of_finite_size_terms_catches(plant, fault):
    def by(method):
        chi = random_cumulants(3, 1, 10)
        return samexact.correct_uniform(chi, Fraction(2, 7), 5, finite_size=3, method=method)

    right = by("partitions")
    assert by("series") == right
    plant(*fault)
    assert by("partitions") != by("series") == right
