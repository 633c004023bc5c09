"""The radii of one run must hold also at few bits, where the errors that they bound are large."""

from fractions import Fraction
from functools import cache

import pytest
from flint import arb, fmpq

from samexact.models.canonical import quadrature
from samexact.models.canonical.quadrature import Quadrature
from samexact.numbers.balls import flint_settings
from tests.models.canonical.brute_force import UNIT, convolved

ORDER = 6
# Means by charges and count, and totals. They lean to either side, or differ between two axes.
PROBLEMS = [
    ({(3, 2): Fraction(1, 10), (1, 0): 2, (-1, 0): 1}, (1,)),
    ({(-3, 2): Fraction(1, 10), (-1, 0): 6, (1, 0): 1}, (-5,)),
    ({(1, 1): 30, (-1, 0): 1}, (29,)),
    ({(1, 0, 1): Fraction(1, 50), (-1, 0, 0): Fraction(1, 50), (0, 1, 1): 20}, (0, 20)),
]


def ball(value):
    return arb(fmpq(value.numerator, value.denominator))


@cache
def true_coefficients(number):
    sources, totals = PROBLEMS[number]
    weights = convolved(sources, Fraction(1, 10**22))
    kept = {x[-1]: Fraction(w, UNIT) for x, w in weights.items() if x[:-1] == totals}
    return [sum(w * count**n for count, w in kept.items()) for n in range(ORDER + 1)]


def misses(number, bits, *, by_shifts=True, left_out=0):
    """Whether some radius fails to cover the truth. `left_out` of the first mean is a tail."""
    sources, totals = PROBLEMS[number]
    with flint_settings(bits=100):
        terms = {
            q[:-1]: [ball(w) * q[-1] ** n for n in range(ORDER + 1)] for q, w in sources.items()
        }
        first = next(iter(terms))
        tail = [x * left_out for x in terms[first]]
        terms[first] = [x * (1 - left_out) for x in terms[first]]
        rule = Quadrature(terms, tail, totals, [(n,) for n in range(ORDER + 1)], bits)
        rule._by_shifts = by_shifts
        pairs = zip(rule.coefficients(), map(ball, true_coefficients(number)), strict=True)
        return not all(found.contains(true) for found, true in pairs)


def some_miss():
    return any(misses(number, bits) for number in range(len(PROBLEMS)) for bits in (4, 10, 24))


@pytest.mark.parametrize("by_shifts", [True, False])
@pytest.mark.parametrize("number", range(len(PROBLEMS)))
def test_the_radii_cover_the_truth(number, by_shifts):
    assert not any(misses(number, bits, by_shifts=by_shifts) for bits in (4, 10, 24))
    assert not misses(number, 30, by_shifts=by_shifts, left_out=2**-12)


@pytest.mark.parametrize(
    "fault",
    [
        (Quadrature, "_plan", "for side in (1, -1)", "for side in (1,)"),
        (Quadrature, "_plan", "for side in (1, -1)", "for side in (-1,)"),
        (
            Quadrature,
            "_plan",
            "in zip(marginals,",
            "in zip(marginals[:1] * len(marginals),",
        ),
        (quadrature._Chernoff, "__init__", "theta, size - side *", "theta, size - 2 * side *"),
        (quadrature._Chernoff, "__init__", "(marginal, side * theta,", "(marginal, 0 * theta,"),
    ],
)
def test_a_fault_in_the_bound_on_aliasing_is_caught(plant, fault):
    plant(*fault)
    assert some_miss()


def test_the_bound_on_aliasing_alone_covers_too_few_nodes(plant):
    plant(Quadrature, "_plan", "for side in sides) | 1", "for side in sides) * 2 // 3 | 1")
    assert not some_miss()
    plant(quadrature._Chernoff, "aliasing", "self._theta * count", "self._theta * 2 * count")
    assert some_miss()


def test_a_fault_in_the_bound_on_the_terms_left_out_is_caught(plant):
    plant(quadrature, "_truncation", "x + y.abs_upper()", "x + y.abs_upper() / 100")
    assert misses(0, 30, left_out=2**-12)


def test_nodes_are_skipped_so_that_the_work_does_not_grow_with_the_size():
    def rule(mean):
        terms = {(q,): [arb(mean), arb(mean)] for q in (1, -1)}
        return Quadrature(terms, [arb(0)] * 2, (0,), [(0,), (1,)], 60)

    with flint_settings(bits=160):
        assert rule(10**12).seconds < 2 * rule(10**3).seconds
        # The coefficient of x⁰ in exp(m x + m/x) is a Bessel function.
        found = rule(10**12).coefficients()[0]
        assert found.rel_accuracy_bits() > 55
        assert found.contains(arb(2 * 10**12).bessel_i(0))
