"""A result never claims more than its inputs had."""

import copy
import pickle
import random
from fractions import Fraction

import mpmath
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import samexact
from samexact import Cumulants, SamexactWarning, physics
from samexact.analysis import Study
from samexact.paper import g_derivatives
from samexact.partitions import faa_di_bruno
from tests.support import random_cumulants

ORDER = 4
OTHER, PARTICIPANTS = random_cumulants(0, 2, ORDER), {1: 3, 2: 2, 3: -1, 4: 5}
THIRD = Fraction(1, 3)


def beside_itself(function):
    return lambda x: physics.linear_combination(function(x), [[1, 0, 0, 1], [0, 1, 2, 0]])


def as_general(x):
    totals = physics.linear_combination(physics.independent_joint(x, OTHER), ROWS)
    return samexact.correct_general(totals)


ROWS = [[1, 0, 0, 0], [0, 1, 0, 0], [1, 0, 1, 0]]
# Each takes cumulants of two quantities, with their means, to the same.
STEPS = {
    "correct": lambda x: samexact.correct(x, OTHER),
    "outside": lambda x: samexact.correct(OTHER, x, method="series"),
    "uniform": lambda x: samexact.correct_uniform(x, THIRD, 7, conserved=2, method="paper"),
    "general": as_general,
    "uncorrect": lambda x: samexact.uncorrect(x, physics.scale(OTHER, 1000), method="listed"),
    "uncorrect_uniform": lambda x: samexact.uncorrect_uniform(x, THIRD),
    "study": lambda x: Study(x, OTHER).values,
    "sum": lambda x: physics.independent_sum(x, x, OTHER),
    "net": lambda x: physics.net(OTHER, x),
    "net_correlated": lambda x: physics.net_correlated(physics.independent_joint(x, OTHER)),
    "scale": lambda x: physics.scale(x, THIRD),
    "thin": lambda x: physics.thin(x, THIRD),
    "unthin": lambda x: physics.unthin(x, ["0.9", "0.8"]),
    "thin_joint": beside_itself(lambda x: physics.thin_joint(x, THIRD)),
    "moments": physics.cumulants_to_moments,
    "cumulants": physics.moments_to_cumulants,
    "factorial": physics.cumulants_to_factorial,
    "from factorial": physics.factorial_to_cumulants,
    "fold": lambda x: physics.fold_participants(x, PARTICIPANTS),
    "unfold": lambda x: physics.unfold_participants(x, PARTICIPANTS),
    "tilt": lambda x: physics.tilt(x, ["0.1", "-0.2"], ORDER),
    "compose": lambda x: faa_di_bruno(x, [OTHER, x]),
    "pickle": lambda x: pickle.loads(pickle.dumps(x)),
}


def exactly(number):
    if isinstance(number, Fraction):
        return number
    sign, mantissa, exponent, _ = number._mpf_
    return (-1) ** sign * int(mantissa) * Fraction(2) ** exponent


def blurred(truth, digits, source):
    """Midpoints that are off by their whole radius, to either side."""
    radii = {n: abs(x) / 10**digits for n, x in truth.items()}
    return Cumulants({n: x + source.choice((1, -1)) * radii[n] for n, x in truth.items()}, radii)


def assert_enclosed(found, truth):
    assert set(found) == set(found.radii) == set(truth)
    for key, value in truth.items():
        assert abs(exactly(found[key]) - value) <= exactly(found.radii[key])


@pytest.mark.filterwarnings("ignore::samexact.SamexactWarning")
@settings(max_examples=60)
@given(
    st.lists(st.sampled_from(list(STEPS)), min_size=1, max_size=4),
    st.sampled_from([18, 30, 70]),
    st.randoms(use_true_random=False),
)
def test_the_truth_lies_within_the_radius_after_any_chain(chain, digits, source):
    truth = random_cumulants(source.randint(1, 1000), 2, ORDER)
    found = blurred(truth, digits, source)
    for name in chain:
        truth, found = STEPS[name](truth), STEPS[name](found)
    assert_enclosed(found, truth)


@pytest.mark.parametrize("step", [*STEPS.values(), g_derivatives], ids=[*STEPS, "g"])
def test_each_step_keeps_most_digits(step):
    truth = random_cumulants(5, 2, ORDER)
    found, truth = step(blurred(truth, 40, random.Random(1))), step(truth)
    assert_enclosed(found, truth)
    assert all(exactly(found.radii[n]) < (1 + abs(x)) / 10**33 for n, x in truth.items())


def test_each_part_of_a_binomial_acceptance_has_radii():
    total = Cumulants({1: 100, 2: Fraction(1201, 10)}, {2: "0.1"})
    found, truth = (physics.binomial_acceptance(x, "1/2") for x in (total, {1: 100, 2: 120}))
    for part, values in vars(truth).items():
        assert_enclosed(getattr(found, part), values)


def test_weights_with_radii():
    weights = Cumulants({1: "1.01", 2: 3}, {1: "0.01"})
    truth = {1: Fraction(7, 4), 2: Fraction(3, 16)}
    assert_enclosed(physics.finite_distribution(weights, 2), truth)


def test_a_chain_from_a_model_keeps_its_digits():
    inside, outside = map(physics.independent_sum, physics.lhc_input(1, order=4, digits=30))
    found = samexact.correct(inside, outside, digits=30)
    truth = physics.lhc_corrected(1, order=4, digits=60)
    assert abs(exactly(found[4, 0]) - exactly(truth[4, 0])) <= exactly(found.radii[4, 0]) < 1e-30


def test_digits_that_the_input_lacks_are_not_claimed():
    inside = samexact.correct({2: sympy.pi}, {2: sympy.pi}, digits=5)
    with pytest.warns(SamexactWarning, match=r"only .* of the 60 digits"):
        found = samexact.correct(inside, inside, digits=60)
    with mpmath.workdps(80):
        assert abs(found[2] - mpmath.pi / 4) <= found.radii[2]
        assert found.decimal(2) == mpmath.nstr(mpmath.pi / 4, len(found.decimal(2)) - 2)


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, STEPS["pickle"]])
def test_a_copy_has_every_bit(duplicate):
    found = samexact.correct({2: sympy.sqrt(2)}, {2: 1}, digits=30, names=["B"])
    twin = duplicate(found)
    assert (twin[2]._mpf_, twin.radii[2]._mpf_) == (found[2]._mpf_, found.radii[2]._mpf_)
    assert (repr(twin), twin.names) == (repr(found), ("B",))


def test_a_variance_that_may_be_zero_is_refused():
    with pytest.raises(samexact.SingularError, match="radii"):
        samexact.correct(Cumulants({2: "1e-9"}, {2: "1e-8"}), {2: 0})


@pytest.mark.parametrize("unit", [Fraction(1), Fraction(1, 10**40)])
def test_an_unknown_value_is_not_called_zero_in_small_units(unit):
    """κ₃ = (κ₃ inside)/8 lies anywhere from −1/4 to 1/2 of the unit."""
    inside = samexact.Cumulants({2: unit, 3: unit}, radii={3: 3 * unit})
    with pytest.warns(samexact.SamexactWarning, match="only 0 of the 10 digits"):
        found = samexact.correct(inside, {2: unit, 3: 0}, digits=10)
    assert found.decimal(3).startswith("0 ± ")
