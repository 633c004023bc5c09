"""Cells with excluded volume, against exact canonical sums and against `model lhc`."""

from fractions import Fraction
from itertools import pairwise
from math import factorial

import mpmath
import pytest
from flint import fmpq, fmpq_mpoly_ctx

import samexact
from samexact import physics
from samexact.models.fireball import sum_cells

# Each has its own acceptance and its own share of the volume, and all have the same density.
CELLS = [(Fraction(4, 5), 1), (Fraction(1, 2), 1), (Fraction(1, 10), 2)]
# With this fugacity, van der Waals' gas fills 1/5 of its volume as that grows: z = w eʷ at w = 1/4.
FUGACITY = Fraction(321, 1000)


def weights(volume):
    """Of N particles that each exclude one unit of volume."""
    return {n: (FUGACITY * (volume - n)) ** n / factorial(n) for n in range(volume)}


def canonical_cumulants(size):
    """Of the accepted number, with the total fixed at 1/5 of the volume."""
    accepted, missed = fmpq_mpoly_ctx.get(("accepted", "missed")).gens()
    total, joint = 4 * size // 5, 1
    for p, share in CELLS:
        p = fmpq(*p.as_integer_ratio())
        joint *= sum(
            fmpq(*weight.as_integer_ratio()) * (p * accepted + (1 - p) * missed) ** n
            for n, weight in weights(share * size).items()
            if n <= total
        )
        joint = joint.context().from_dict({n: x for n, x in joint.terms() if sum(n) <= total})
    # With the key (total, accepted), all of the fireball is "inside" for the canonical sum.
    inside = {(int(a + b), int(a)): Fraction(int(x.p), int(x.q)) for (a, b), x in joint.terms()}
    found = physics.canonical(inside, {0: 1}, total, 4)
    return {n: found[0, n] for n in range(1, 5)}


def test_the_general_form_approaches_the_canonical_sum_and_the_split_form_does_not():
    general, split = [], []
    for size in (10, 20, 40):
        cells = [
            {"charge": 1, "acceptance": p, "fraction": 1}
            | {f"k{n}": x for n, x in physics.finite_distribution(weights(share * size), 4).items()}
            for p, share in CELLS
        ]
        exact = canonical_cumulants(size)
        for errors, found in (
            (general, samexact.correct_general(sum_cells(cells, correlated=True))),
            (split, samexact.correct(*sum_cells(cells))),
        ):
            errors.append([abs(float((found[0, n] - exact[n]) / exact[2])) for n in (2, 3, 4)])
    for smaller, larger in pairwise(general):
        assert all(0.4 * a < b < 0.6 * a for a, b in zip(smaller, larger, strict=True))
    assert max(general[-1]) < 0.02
    assert split[-1][0] > 0.8 * split[-2][0] > 0.03


@pytest.mark.parametrize("correlated", [False, True])
def test_identical_slices_reproduce_the_lhc_model(correlated):
    model, points = physics.LHCModel(), 192
    with mpmath.workdps(25):
        w, width = mpmath.mpf("0.0321856"), mpmath.mpf("9.6") / points
        slice_cumulants = mpmath.diffs(lambda t: mpmath.lambertw(w * mpmath.exp(w + t)), 0, 6)
        cumulants = {f"k{n}": str(4000 * width * x) for n, x in enumerate(slice_cumulants) if n}
        # The midpoint rule converges geometrically, since the acceptance is flat at both ends.
        etas = [width * (n + 0.5 - points / 2) for n in range(points)]
        sigma = mpmath.mpf("0.3")
        shares = [mpmath.ncdf(0.5, x, sigma) - mpmath.ncdf(-0.5, x, sigma) for x in etas]
        cells = [
            {"charge": charge, "acceptance": str(p), "fraction": model.q, **cumulants}
            for p in shares
            for charge in (1, -1)
        ]
        if correlated:
            pairs = [(sum_cells(cells, correlated=True), physics.lhc_correlated_input(1))]
        else:
            pairs = zip(sum_cells(cells), physics.lhc_input(1), strict=True)
        for found, expected in pairs:
            assert list(found) == list(expected)
            for index, value in found.items():
                assert abs(mpmath.mpmathify(value) - expected[index]) < 1e-18
