import csv
import re
from math import cosh, exp, pi, sqrt

import numpy as np
import pytest
from scipy.integrate import dblquad, quad
from scipy.special import i0, k1, kn

from samexact import physics
from tests.surfaces import write_particles


@pytest.fixture
def blast_wave(cli, tmp_path):
    particles = write_particles(tmp_path)
    return lambda options: cli("model", "blast-wave", "--particles", particles, *options.split())


def columns(result):
    assert result.exit_code == 0, result.stderr
    names, *rows = csv.reader(result.stdout.splitlines())
    return dict(zip(names, np.array(rows, dtype=float).T, strict=True))


def test_it_runs_without_options_and_says_what_it_assumes(cli):
    result = cli("model", "blast-wave")
    cells = columns(result)
    assert cells["charge"] @ cells["k1"] == pytest.approx(340, rel=1e-9)
    assert "0.4 of the baryons are assumed" in result.stderr
    assert "T = 157.5, μB = 195.6, T_kin = 113 MeV and ⟨β⟩ = 0.458 are STAR's" in result.stderr
    sums = cli("model", "fireball", "-", "--correlated", stdin=result.stdout).stdout
    rows = cli("correct", "-", "--conserved", "B", "--format", "csv", stdin=sums).stdout
    found = {(x["Bin"], x["p"]): float(x["decimal"]) for x in csv.DictReader(rows.splitlines())}
    # Poisson baryons under conservation: κ₂ = α(1 − α)⟨N_B + N_B̄⟩, as both have one acceptance.
    total, accepted = cells["k1"].sum(), cells["acceptance"] @ cells["k1"]
    assert found["2", "0"] == pytest.approx(accepted * (1 - accepted / total), rel=1e-9)


@pytest.mark.parametrize("profile", [0.5, 1, 2])
def test_the_spectrum_is_that_of_schnedermann_sollfrank_and_heinz(blast_wave, profile):
    def spectrum(pt, r):
        speed = 0.45 * (2 + profile) / 2 * r**profile
        gamma, mt = 1 / sqrt(1 - speed**2), np.hypot(0.938272, pt)
        return r * pt * mt * i0(gamma * speed * pt / 0.12) * k1(gamma * mt / 0.12)

    inside, total = (
        dblquad(spectrum, 0, 1, *x, epsabs=0, epsrel=1e-7)[0] for x in [(0.4, 2), (0, 25)]
    )
    cells = columns(blast_wave(f"--T-kin 120 --beta 0.45 --profile {profile} --eta-max 4"))
    share = cells["acceptance"] @ cells["k1"] / cells["k1"].sum()
    assert 8 * share == pytest.approx(inside / total, abs=2e-5)


def test_a_source_of_finite_length_without_radial_flow(blast_wave):
    def thermal(y):
        """dN/dy of a Boltzmann gas at rest, normalised."""
        z = 938.272 / 116
        return exp(-z * cosh(y)) * (1 + 2 / (z * cosh(y)) + 2 / (z * cosh(y)) ** 2) / (2 * kn(2, z))

    def accepted(eta):
        return quad(thermal, -0.5 - eta, 0.5 - eta)[0]

    cells = columns(blast_wave("--energy 7.7 --beta 0 --eta-max 0.7 --pt 0:inf"))
    share = cells["acceptance"] @ cells["k1"] / cells["k1"].sum()
    assert share == pytest.approx(quad(accepted, -0.7, 0.7)[0] / 1.4, abs=1e-5)


def test_the_volume_per_unit_of_eta(blast_wave):
    cells = columns(blast_wave("--T 160 --muB 0 --dvdy 4000 --eta-max 3 --no-decays --scale 2"))
    density = 2 * 938.272**2 * 160 * kn(2, 938.272 / 160) / (2 * pi**2 * 197.3269804**3)
    assert cells["fraction"] @ cells["k1"] == pytest.approx(2 * 2 * 24_000 * density, rel=1e-8)


def test_kaons_balance_the_strangeness_of_lambdas(blast_wave):
    mu_s = float(re.search(r"μS = (\S+)", blast_wave("--T 150 --muB 400").stderr)[1])
    kaons, lambdas = (d * m**2 * kn(2, m / 150) for d, m in [(1, 493.68), (2, 1115.68)])
    assert kaons * np.sinh(mu_s / 150) == pytest.approx(lambdas * np.sinh((400 - mu_s) / 150), 1e-3)


def test_several_energies_are_labelled(blast_wave):
    scan, one = (columns(blast_wave(f"--energy {x} --b 1")) for x in ("7.70,39", "39"))
    assert set(scan["energy"]) == {7.7, 39}
    assert scan["k4"][scan["energy"] == 39].tolist() == one["k4"].tolist()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--energy 200.1", "there are parameters from 7.7 to 200 GeV"),
        ("--energy 7.6", "there are parameters from 7.7 to 200 GeV"),
        ("--rapidity 0.5,-0.5:0.5", "given twice"),
        ("--rapidity 0.5,", "--rapidity"),
        ("--energy 39,39.0", "given twice"),
        ("--beta 0.7", "lower --beta or --profile"),
        ("--muB 0", "give the volume with --dvdy"),
        ("--dvdy 1 --net-baryons 1", "give one"),
        ("--T 0.15", "--T must lie between 1 and 400"),
        ("--T 1 --muB 1500 --muS 0 --muQ 1500 --dvdy 1", "beyond the range of doubles"),
    ],
)
def test_bad_options(blast_wave, options, message):
    result = blast_wave(options)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_python_gives_the_cells_and_the_notes_of_the_command(cli):
    result = cli("model", "blast-wave", "--energy", "7.7,39", "--b", 1, "--pt", "0.5:1")
    cells = physics.blast_wave_cells([7.7, 39], b=1, pt=(0.5, 1))
    assert list(cells) == list(columns(result))
    for name, column in columns(result).items():
        np.testing.assert_allclose(cells[name], column, rtol=1e-5 if name == "acceptance" else 1e-9)
    assert cells.notes[-1] in result.stderr
    inside, outside = physics.sum_cells(physics.blast_wave_cells(net_baryons=100))
    assert float(inside[1, 0] + outside[1, 0]) == pytest.approx(100, rel=1e-12)


def test_between_star_s_energies_each_parameter_follows_a_power(blast_wave):
    # At the geometric mean of two energies, a power gives the geometric mean of two values.
    result = blast_wave(f"--energy {sqrt(7.7 * 11.5)}")
    assert f"T = {sqrt(143.8 * 150.6):.4g}, μB = {sqrt(399.8 * 292.5):.4g}," in result.stderr
    assert "interpolated: T, μB, T_kin, ⟨β⟩ between 7.7 and 11.5 GeV" in result.stderr
    notes = blast_wave("--energy 62.4,200 --beta 0.5").stderr
    assert "T = 164.3, μB = 69.2," in notes
    assert re.findall(r"\(interpolated: (.*?)\)", notes) == ["T_kin between 39 and 200 GeV"]
    assert "T = 167.8, μB = 27, T_kin = 89 MeV" in notes


def test_a_long_scan_notes_its_two_ends_alone(blast_wave):
    notes = blast_wave("--energy 27,200,7.7,9.2 --order 1").stderr
    assert re.findall(r"STAR's at (\S+) GeV", notes) == ["200", "7.7"]
    assert "interpolated where STAR has none" in notes


def test_windows_and_energies_are_labelled_together(blast_wave):
    scan = columns(blast_wave("--energy 10:20:10 --rapidity 0.1,0.3"))
    assert list(scan)[:3] == ["energy", "rapidity", "cell"]
    chosen = (scan["energy"] == 20) & (scan["rapidity"] == 0.1)
    one = columns(blast_wave("--energy 20 --rapidity 0.1"))
    assert scan["acceptance"][chosen].tolist() == one["acceptance"].tolist()


def test_a_chemical_potential_in_gev_gets_a_warning(blast_wave):
    assert "warning: --muB is in MeV" in blast_wave("--muB 0.2").stderr
    for options in ("--muB 25 --muQ -0.5", "--energy 200 --muQ -0.5", "--muB 0 --dvdy 1"):
        assert "warning" not in blast_wave(options).stderr
