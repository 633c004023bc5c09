"""Numbers of `uncertainties` and `gvar`, against those libraries on the printed formulas."""

import gvar
import pytest
import sympy
from uncertainties import ufloat

import samexact
from samexact import physics

LIBRARIES = {
    "uncertainties": (ufloat, lambda x: (x.nominal_value, x.std_dev)),
    "gvar": (gvar.gvar, lambda x: (x.mean, x.sdev)),
}


@pytest.fixture(params=LIBRARIES.values(), ids=LIBRARIES)
def library(request):
    return request.param


def test_correlations_with_the_inputs_are_kept(library):
    number, parts = library
    chi2, alpha = number(0.1, 0.01), number(0.2, 0.02)
    chi4 = chi2 * 0.7 + number(0.01, 0.002)
    found = samexact.correct_uniform({2: chi2, 4: chi4}, alpha, 100, odd_zero=True)[4]
    spread = alpha * (1 - alpha)
    expected = 100 * spread * (1 - 3 * spread) * chi4
    assert parts(found) == pytest.approx(parts(expected), rel=1e-13)
    assert parts(found - expected) == pytest.approx((0, 0), abs=1e-14)


def test_a_chain_and_its_inverse_give_the_same_numbers_back(library):
    number, parts = library
    chi = {n: number(5.0 - n, 0.1 * n) for n in range(1, 5)}
    alpha, q, participants = number(0.2, 0.01), number(0.4, 0.03), {1: 9, 2: 2, 3: 1, 4: 1}
    measured = physics.thin(samexact.correct_uniform(chi, alpha), q)
    folded = physics.fold_participants(measured, participants)
    unfolded = physics.unthin(physics.unfold_participants(folded, participants), q)
    for n, value in samexact.uncorrect_uniform(unfolded, alpha).items():
        assert parts(value - chi[n]) == pytest.approx((0, 0), abs=1e-11)


@pytest.mark.parametrize(
    ("outside", "options", "message"),
    [
        (gvar.gvar(1, 1), {}, "mixes"),
        (sympy.Symbol("x"), {}, "no symbols"),
        (1, {"digits": 30}, "digits"),
        (ufloat(float("nan"), 1), {}, "outside"),
    ],
)
def test_what_does_not_go_with_them(outside, options, message):
    with pytest.raises(samexact.InputError, match=message):
        samexact.correct({2: ufloat(1, 1)}, {2: outside}, **options)


@pytest.mark.parametrize(
    "call",
    [
        physics.cumulants_to_moments,
        lambda x: physics.thin(x, "0.3"),
        lambda x: physics.unthin(x, "0.3"),
        lambda x: physics.unfold_participants(dict(list(x.items())[:200]), x),
    ],
)
def test_each_error_counts_in_the_cost(call):
    with pytest.raises(samexact.LimitError, match="estimated time"):
        call({n: ufloat(1 + n / 1000, 0.01) for n in range(1, 901)})
