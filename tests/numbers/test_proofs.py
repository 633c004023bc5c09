from fractions import Fraction

import pytest
from flint import acb, arb

from samexact import SamexactError
from samexact.models.lhc.quadrature import power_integrals
from samexact.numbers.balls import flint_settings, to_ball
from samexact.numbers.proofs import proved


def test_a_result_too_small_to_settle_is_not_called_zero():
    third, tiny = Fraction(1, 3), Fraction(1, 10**6000)
    with pytest.raises(SamexactError, match="too near zero"):
        proved(lambda _: {"x": to_ball(third + tiny) - to_ball(third)}, 5, 0)


@pytest.mark.parametrize("rule_bits", [3, 12, 150])
@pytest.mark.parametrize("accuracy", [2, 10, 40])
def test_the_error_bound_covers_the_truth_even_for_a_coarse_rule(rule_bits, accuracy):
    with flint_settings(bits=200):
        tolerance = arb(2) ** -min(accuracy, 4 * rule_bits)
        found = power_integrals(lambda x: (-9 * x).exp(), arb(5), 3, tolerance, rule_bits)
        for k, integral in enumerate(found, start=1):
            assert integral.contains((1 - arb(-45 * k).exp()) / (9 * k))


@pytest.mark.parametrize("slope", [1, 30, 10**5])
def test_a_step_against_the_integrator_of_arb(slope):
    def step(x):
        return ((3 * x - 1) * slope).erfc() / 2

    with flint_settings(bits=150):
        for k, integral in enumerate(power_integrals(step, arb(2), 4, arb(2) ** -120, 150), 1):
            expected = acb.integral(lambda x, _, k=k: step(x) ** k, 0, 2).real
            assert integral.overlaps(expected)
            assert max(integral.rad(), expected.rad()) < 1e-33
