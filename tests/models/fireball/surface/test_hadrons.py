import csv
from collections import Counter
from itertools import product
from math import inf, pi, prod

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import kn

from samexact import SamexactWarning, physics
from tests.surfaces import DECAYS, PARTICLES, as_bytes, columns_of, random_surface

HBAR_C = 197.3269804
MESONS = "333 phi 0 1.0195 3 -1 0 0 0 0 2 0 0 0\n10321 K1 0 1.46 1 -1 0 1 1 0 1 0 0 0\n"
MESON_DECAYS = "333\n2\n0.5 321 -321\n0.5 211 -211\n10321\n2\n0.3 333 321\n0.7 321 211 -211\n"


@pytest.fixture(scope="module")
def particles(tmp_path_factory):
    folder = tmp_path_factory.mktemp("list")
    (folder / "decays.dat").write_text(DECAYS + MESON_DECAYS)
    (folder / "list.dat").write_text(PARTICLES + MESONS)
    return folder / "list.dat"


def write_surface(folder, count, seed=0):
    surface = random_surface(count, seed, eta_max=1)
    surface = surface._replace(mu=surface.mu[:, :1] * [1, -0.03, 0.25])
    (folder / "surface").write_bytes(as_bytes(columns_of(surface, "vhlle"), "vhlle"))
    return folder / "surface", surface


def cumulant(sources, **orders):
    """Every joint cumulant of Poissonian sources is a moment of their means."""
    return sources["mean"] @ prod(sources[name] ** n for name, n in orders.items())


@settings(max_examples=5)
@given(st.integers(0, 100), st.sampled_from([0.3, "0:inf"]))
def test_net_protons_are_those_of_the_cells_of_baryons(particles, seed, rapidity):
    path, _ = write_surface(particles.parent, 6, seed)
    options = {"particles": particles, "rapidity": rapidity, "scale": 3}
    sources = physics.surface_cells(path, "vhlle", charges="B", observe="net_p", **options)
    joint = physics.sum_cells(physics.surface_cells(path, "vhlle", **options), correlated=True)
    for p, b in product(range(5), repeat=2):
        if 0 < p + b <= 4:
            expected = float(joint[0, p, b])
            assert cumulant(sources, net_p=p, B=b) == pytest.approx(expected, rel=1e-8)


def test_a_window_that_takes_everything_gives_the_hadron_gas(particles):
    state = {"T": 150, "muB": 300, "muQ": -10, "muS": 70}
    quantities = {"charges": "B,Q,S", "observe": "net_p,net_K,phi=333"}
    everything = {"rapidity": inf, "pt": (0, inf), "dvdy": 100, "eta_max": 2}
    sources = physics.blast_wave_cells(particles=particles, **state, **quantities, **everything)
    gas = physics.HadronGas(particles, statistics="boltzmann")
    chi = gas.susceptibilities(**state, **quantities, order=3, digits=15)
    assert list(sources) == [*chi.names, "mean"]
    for index, value in chi.items():
        found = cumulant(sources, **dict(zip(chi.names, index, strict=True)))
        assert found == pytest.approx(
            400 * (150 / HBAR_C) ** 3 * float(value), rel=1e-10, abs=1e-12
        )


def test_each_kaon_of_a_decay_is_accepted_by_itself_and_with_its_own_mass(particles, tmp_path):
    path, surface = write_surface(tmp_path, 3)
    sources = physics.surface_cells(
        path, "vhlle", particles=particles, charges="S", observe="plus=321,minus=-321"
    )
    # A list whose proton has the mass of a kaon gives the acceptance of kaons.
    (light := tmp_path / "light.dat").write_text("2212 p 1 0.49368 2 1 1 1 0 0 0 0 0 0\n")
    acceptances = physics.surface_cells(path, "vhlle", particles=light, fraction=1)["acceptance"]
    # Mass, degeneracy, B, Q, S, and the probability of each list of final kaons.
    parents = [(1019.5, 3, 0, 0, 0, {(1, -1): 0.5})]
    for c in (1, -1):
        parents += [
            (493.68, 1, 0, c, c, {(c,): 1}),
            (1460, 1, 0, c, c, {(1, -1, c): 0.15, (c,): 0.85}),
            (1115.68, 2, c, 0, -c, {(): 1}),
        ]
    expected, volumes = Counter(), (surface.normal * surface.flow).sum(axis=1)
    cells = zip(
        volumes, 1000 * surface.temperature, 1000 * surface.mu, acceptances[::2], strict=True
    )
    for (volume, t, mu, a), (mass, states, *charges, finals) in product(cells, parents):
        density = states * mass**2 * t * kn(2, mass / t) * np.exp(mu @ charges / t)
        number = volume * density / (2 * pi**2 * HBAR_C**3)
        for kaons, chance in finals.items():
            for hits in product((0, 1), repeat=len(kaons)):
                seen = [kaon * hit for kaon, hit in zip(kaons, hits, strict=True)]
                weight = chance * prod(a if hit else 1 - a for hit in hits)
                expected[charges[2], seen.count(1), seen.count(-1)] += number * weight
    del expected[0, 0, 0]
    found = {tuple(row): mean for *row, mean in zip(*sources.values(), strict=True)}
    assert found == pytest.approx(dict(expected), rel=1e-6)


def test_the_command_writes_one_table_for_each_energy_and_window(cli, particles):
    options = "--energy 7.7,200 --rapidity 0.1,0.5 --charges B,S --observe p --observe net_K"
    result = cli("model", "blast-wave", "--particles", particles, *options.split())
    header, *rows = csv.reader(result.stdout.splitlines())
    assert header == ["energy", "rapidity", "B", "S", "p", "net_K", "mean"]
    for labels in product(["7.7", "200"], ["0.1", "0.5"]):
        *quantities, mean = np.array([x[2:] for x in rows if tuple(x[:2]) == labels], float).T
        assert quantities[0] @ mean == pytest.approx(340)
        assert quantities[1] @ mean == pytest.approx(0, abs=1e-5)
    assert "warning" not in result.stderr


def test_labels_keep_the_fireballs_apart_in_a_pipe(cli, particles):
    options = "--energy 7.7,9.2 --rapidity 0.5,-1:0 --charges B,Q,S --observe net_p"
    sources = cli("model", "blast-wave", "--particles", particles, *options.split()).stdout
    sums = cli("model", "fireball", "-", "--order", 2, stdin=sources).stdout
    options = "--conserved B,Q,S --ratio net_p2/net_p1 --format csv --keep energy,rapidity"
    labels = cli("correct", "-", *options.split(), stdin=sums).stdout.split()[1:]
    assert labels == ["7.7,0.5", "7.7,'-1:0", "9.2,0.5", "9.2,'-1:0"]


def test_pions_get_a_warning_only_after_decays(particles):
    physics.blast_wave_cells(7.7, particles=particles, observe="net_pi", no_decays=True)
    with pytest.warns(SamexactWarning, match="net_pi: a pion from a decay"):
        physics.blast_wave_cells(7.7, particles=particles, observe="net_pi")


def test_charges_alone_need_no_decays():
    assert list(physics.blast_wave_cells(7.7, charges="B,Q")) == ["B", "Q", "mean"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--charges B --b 1", "--b does not go with --charges"),
        ("--charges B --fraction 0.4", "--fraction does not go with --charges"),
        ("--observe p --order 6", "--order does not go with"),
        ("--charges X", "--charges takes B, Q, S and C"),
        ("--observe Xi=3312", "Xi: the particle list has no species with the PDG number 3312"),
        ("--observe phi=net:333", "phi: 333 is its own antiparticle"),
        *(
            (f"--observe {name}=2212", "means something else")
            for name in ("mean", "Energy", "note", "fraction")
        ),
        ("--charges B --muB 0", "give the volume with --dvdy"),
    ],
)
def test_bad_options(cli, particles, options, message):
    result = cli("model", "blast-wave", "--particles", particles, *options.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_a_list_without_its_decays_is_refused(cli, tmp_path):
    (tmp_path / "list.dat").write_text(PARTICLES)
    for options in ([], ["--particles", tmp_path / "list.dat"]):
        result = cli("model", "blast-wave", "--charges", "B", "--observe", "net_p", *options)
        assert result.exit_code == 2
        assert (
            "the list has none; give --particles with its decays, or --no-decays" in result.stderr
        )
