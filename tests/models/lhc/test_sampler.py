import ast
from pathlib import Path
from statistics import fmean, stdev

import pytest

from samexact import InputError, LimitError, physics
from samexact.models.lhc import sampler as lhc_sampler
from samexact.physics import LHCModel

WINDOWS = [0.5, 2, 4.8, 9]


def pulls(sample, model, names, **form):
    return [
        (estimates[key].value - float(expected)) / estimates[key].error
        for window, estimates in zip(WINDOWS, sample, strict=True)
        for key, expected in physics.lhc_ratios(window, model=model, digits=8, **form).items()
        if key[1] in names
    ]


def test_the_full_system_agrees_with_the_correction():
    sample = physics.lhc_monte_carlo(WINDOWS, 10_000)
    assert max(map(abs, pulls(sample, LHCModel(), ("k2", "k4", "k2/mean")))) < 4
    assert sample[2]["B", "k2"].error < 10  # Conservation halves this variance of 1129.


def test_a_small_dense_system_needs_both_refinements_of_sec_iv():
    model = LHCModel(dvdy=16, w="0.15", sigma="0.8")
    sample = physics.lhc_monte_carlo(WINDOWS, 400_000, model=model)
    names = ("mean", "k2", "k4", "k6", "k2/mean", "k4/k2", "k6/k2")

    def worst(**form):
        return max(map(abs, pulls(sample, model, names, **form)))

    assert worst(correlated=True, finite_size=2) < 4
    assert worst(correlated=True) > 10
    assert worst(finite_size=2) > 10


def test_an_ideal_gas_of_about_one_pair_agrees_with_the_bessel_form():
    model = LHCModel(dvdy=1, b="1e-9", w="1e-9", eta_max="0.5", sigma=0, q="0.5")
    (sample,) = physics.lhc_monte_carlo(["0.4"], 200_000, model=model)
    for species, p in ("B", "0.4"), ("p", "0.2"):
        exact = physics.ideal_gas(0, 1, p, p, 6)
        for n in 2, 4, 6:
            value, error = sample[species, f"k{n}"]
            assert abs(value - exact[n]) < 4 * error < 0.2


def test_baryon_number_is_fixed_in_every_event():
    (everything,) = physics.lhc_monte_carlo([100], 1000, model=LHCModel(dvdy=50))
    assert everything["B", "k2"] == (0, 0)
    assert everything["p", "k2"].value > 1
    assert ("B", "k4/k2") not in everything


def test_the_errors_are_the_scatter_between_seeds():
    model = LHCModel(dvdy=2)
    runs = [physics.lhc_monte_carlo([4], 2000, model=model, seed=seed)[0] for seed in range(30)]
    for key in ("B", "k2/mean"), ("B", "k4/k2"), ("p", "k2"):
        values, errors = zip(*(run[key] for run in runs), strict=True)
        assert 0.6 < stdev(values) / fmean(errors) < 1.5


def test_a_seed_fixes_the_sample_whatever_the_sequence_of_the_windows():
    def run(windows, seed):
        return physics.lhc_monte_carlo(windows, 1000, model=LHCModel(dvdy=5), seed=seed)

    assert run([1, 3], 7) == run([3, 1], 7)[::-1] != run([1, 3], 8)


def test_it_imports_nothing_of_the_method():
    tree = ast.parse(Path(lhc_sampler.__file__).read_text(encoding="utf-8"))
    modules = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    ours = {name.removeprefix("samexact.") for name in modules if name.startswith("samexact.")}
    assert ours == {
        "errors",
        "extras",
        "numbers",
        "numbers.conversion",
        "cost",
        "models.lhc.parameters",
    }


@pytest.mark.parametrize(
    ("windows", "events", "options", "error", "message"),
    [
        (1, 1000, {}, InputError, "must be a sequence"),
        ([], 1000, {}, InputError, "must be a sequence"),
        ([-1], 1000, {}, InputError, "must not be negative"),
        (["1e400"], 1000, {}, InputError, "works in doubles"),
        ([1], 10, {}, InputError, "at least 1000"),
        ([1], 1000, {"seed": -1}, InputError, "the seed"),
        ([1], 10**9, {}, LimitError, "time in seconds"),
        ([1], 1000, {"model": LHCModel(dvdy="1e12")}, LimitError, "memory"),
    ],
)
def test_bad_arguments(windows, events, options, error, message):
    with pytest.raises(error, match=message):
        physics.lhc_monte_carlo(windows, events, **options)
