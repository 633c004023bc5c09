from fractions import Fraction
from math import floor, log10

import numpy
import pytest

from samexact import InputError
from samexact.analysis import Study
from samexact.core.calls import read_call
from samexact.core.forms import SPLIT
from samexact.core.methods import bell_sums, printed
from samexact.numbers.domain import Domain
from samexact.stability.precision import RECURSIONS, Floats
from tests.support import binomial_cumulants, random_cumulants


class RoundedPowers(numpy.ndarray):
    """An array whose powers are rounded correctly. NumPy's own vary with the processor."""

    def __pow__(self, exponent):
        power = Fraction(float(self[0])) ** exponent
        return numpy.array([float(power)], self.dtype).view(RoundedPowers)


class Hardware(Domain):
    """Arrays of one element, since NumPy 1 widens a single times an integer to a double."""

    def convert(self, number):
        return numpy.array([float(Fraction(str(number)))], self.one.dtype).view(RoundedPowers)


def poisson(inside, outside, order):
    return [dict.fromkeys(range(1, order + 1), mean) for mean in (inside, outside)]


# Not Python's float, whose `sum` compensates its rounding from version 3.12.
@pytest.mark.parametrize(
    ("precision", "kind"), [("double", numpy.float64), ("single", numpy.float32)]
)
@pytest.mark.parametrize("order", [6, 9])
@pytest.mark.parametrize(
    ("method", "recursion"), [("paper", printed.solve), ("partitions", bell_sums.solve_plain)]
)
def test_digits_are_those_that_the_hardware_keeps(precision, kind, order, method, recursion):
    sides = poisson(Fraction(7, 10), Fraction(93, 10), 12)
    problem = read_call(SPLIT, sides, order).problem
    value = Fraction(float(recursion(problem.convert(Hardware(numpy.ones(1, kind))))[order,][0]))
    error = abs(value / binomial_cumulants(10, "7/100", order)[order] - 1)
    expected = floor(-10 * log10(max(error, numpy.finfo(kind).eps / 2))) / 10
    assert Study(*sides).digits_kept(method, precision)[order] == expected


def test_the_papers_route_loses_everything_at_small_acceptance():
    kept = Study(*poisson(1, 99, 30)).digits_kept("paper")
    assert (kept[6] > 12, 2 < kept[16] < 8, kept[30]) == (True, True, 0)


def test_named_formats_are_their_bits():
    study = Study(*poisson(3, 8, 14))
    for name, bits in [("single", 24), ("double", 53), ("quadruple", 113)]:
        assert study.digits_kept("partitions", name) == study.digits_kept("partitions", bits)


@pytest.mark.parametrize("method", ["paper", "partitions"])
def test_the_bits_reported_keep_the_digits(method):
    study = Study(*poisson(1, 99, 20))
    needed = study.bits_needed(12, method)
    assert all(study.digits_kept(method, bits)[n] >= 12 for n, bits in needed.items())
    assert study.digits_kept(method, needed[20] * 2 // 3)[20] < 12


def test_words_stand_where_there_is_no_number():
    assert Study(*poisson(5, 5, 3)).digits_kept()[3] == "zero"
    assert Study(*poisson(5, 5, 3)).bits_needed(6)[3] == "zero"
    assert Study(*poisson(10**20, 3 * 10**20, 8)).digits_kept("paper", "single")[8] == "overflow"
    assert Study(*poisson("1e-400", "3e-400", 4)).digits_kept("partitions")[4] == "underflow"
    assert Study(*poisson("1e400", "3e400", 4)).digits_kept("partitions")[4] == "overflow"
    everything_inside = Study({(2, 0): 3, (1, 1): 1, (0, 2): 2}, {(2, 0): 0})
    assert everything_inside.digits_kept("paper")[0, 2] == "singular"
    assert everything_inside.bits_needed(6, "paper")[0, 2] == "singular"
    assert everything_inside.digits_kept("partitions")[0, 2] > 15


def test_a_variance_that_rounds_to_zero_needs_more_bits():
    study = Study({2: 1 + Fraction(1, 10**30)}, {2: -1})
    assert study.digits_kept("partitions")[2] == "singular"
    assert study.bits_needed(6, "partitions")[2] > 115


@pytest.mark.parametrize(
    "arguments", [("series",), ("paper", "half"), ("paper", 1), ("paper", 2.5)]
)
def test_bad_arguments(arguments):
    with pytest.raises(InputError):
        Study(*poisson(1, 2, 3)).digits_kept(*arguments)


@pytest.mark.parametrize(
    ("name", "bits"),
    [("long-double", 64), ("Long Double", 64), ("extended", 64), ("float128", 113)],
)
def test_other_names_of_formats(name, bits):
    study = Study(*poisson("1e400", "3e400", 8))
    assert study.digits_kept("paper", name) == study.digits_kept("paper", bits)
    assert Study(*poisson("1e4933", "3e4933", 2)).digits_kept("partitions", name)[2] == "overflow"


@pytest.mark.parametrize(
    ("size", "charges", "order"), [(1, 1, 21), (2, 1, 8), (3, 2, 7), (3, 3, 6)]
)
def test_shared_sums_round_as_a_run_for_each_order_does(size, charges, order):
    sides = [random_cumulants(seed, size, order) for seed in (1, 2)]
    floats = Floats(20)
    with floats.rounding():
        problem = read_call(SPLIT, sides, conserved=charges).problem.convert(floats)
        alone = {
            n: x
            for k in range(2, order + 1)
            for n, x in bell_sums.solve_plain(problem.up_to(k)).items()
            if sum(n) == k
        }
        assert bell_sums.solve_plain_by_order(problem) == alone


def test_the_first_order_below_passes_over_zeros_and_counts_overflow():
    half = Study(*poisson(5, 5, 12))
    assert half.first_order_below(6, "partitions") is None
    assert half.first_order_below(16, "partitions") == 1
    assert Study(*poisson("1e400", "3e400", 4)).first_order_below(1) == 1


@pytest.mark.parametrize("mean", ["0.7", "1e-310", "1e280"])
def test_the_processors_doubles_round_as_mpfr_does(mean):
    """From order 58 the binomials no longer fit a double."""
    doubles = Floats("double")
    with doubles.rounding():
        problem = read_call(SPLIT, poisson(mean, 3 * Fraction(mean), 64)).problem.convert(doubles)
        found, expected = RECURSIONS["partitions"](problem), bell_sums.solve_plain_by_order(problem)
    assert repr(found) == repr(expected)
