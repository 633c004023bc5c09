from collections import Counter
from fractions import Fraction

import pytest

from samexact.errors import InputError, SamexactWarning
from samexact.models.hadron_gas.decays import final_outcomes, mean_yields
from samexact.models.hadron_gas.particles import load_particles
from samexact.models.hadron_gas.quantities import read_quantities
from samexact.physics import HadronGas
from tests.models.hadron_gas.toy import TOY, decays_text, histories, list_text, signed, write_list

LIST, DECAYS = list_text(TOY), decays_text(TOY)


def load(folder, listed=LIST, decays=DECAYS):
    (folder / "list.dat").write_text(listed, encoding="utf-8", newline="")
    (folder / "decays.dat").write_text(decays, encoding="utf-8", newline="")
    return load_particles(folder / "list.dat")


def test_outcomes_against_every_tree_of_decays(tmp_path):
    particles = load(tmp_path)
    observables = read_quantities("", "net_p,pbar,net_pi,zero=111,Delta=2214").observables
    outcomes, protons = final_outcomes(particles, observables), mean_yields(particles, 2212)
    for hadron, sign in signed(TOY):
        pdg, expected = sign * hadron.pdg, Counter()
        for p, n in histories(pdg):
            expected[n[2212] - n[-2212], n[-2212], n[211] - n[-211], n[111], n[2214]] += p
        assert dict(outcomes[pdg]) == expected
        assert protons[pdg] == sum(p * n[2212] for p, n in histories(pdg))
    assert protons[9010225] == Fraction(1, 4) * Fraction(1, 2) * Fraction(67, 100)


@pytest.mark.parametrize(
    "rewrite",
    [
        lambda text: "\ufeff" + text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace(" ", "\t").replace("-2", "−2"),
        lambda text: "# title\n\n" + text.replace("\n", "  # 1 2\n\n").rstrip(),
    ],
)
def test_files_as_editors_save_them(tmp_path, rewrite):
    assert load(tmp_path, rewrite(LIST), rewrite(DECAYS)) == load(tmp_path)


def test_a_stable_species_ignores_its_entry(tmp_path):
    assert load(tmp_path, decays=DECAYS + "3122\n1\n1 2212 -211\n") == load(tmp_path)


def test_ratios_are_scaled_with_a_warning(tmp_path):
    halved = DECAYS.replace("2/3 ", "1/3 ").replace("1/3 111", "1/6 111")
    assert load(tmp_path).decays == load(tmp_path, decays=halved).decays
    with pytest.warns(SamexactWarning, match=r"do not add up to 1 .* sigma \(0.5, line 1\)"):
        HadronGas(tmp_path / "list.dat")


def test_a_channel_that_loses_charge_is_named(tmp_path):
    [warning] = load(tmp_path, decays=DECAYS.replace("0.33 2112 211", "0.33 2112 111")).warnings
    assert warning.endswith("do not conserve B or Q were kept as written: Delta+ (line 8)")


@pytest.mark.parametrize(
    ("old", "new", "place"),
    [
        ("0.66 2212", "0.66 2221", "Delta+ (line 7) loses B and Q with 2221"),
        ("0.33 2112 211", "0.33 2121 211", "Delta+ (line 8) loses B with 2121"),
        ("0.33 2112 211", "0.33 2112 121", "Delta+ (line 8) loses Q with 121"),
        ("0.33 2112 211", "0.33 2112 -13 14", None),  # The muon takes the charge.
    ],
)
def test_a_mistyped_daughter_is_named(tmp_path, old, new, place):
    warnings = load(tmp_path, decays=DECAYS.replace(old, new)).warnings
    assert [x.rpartition(": ")[2] for x in warnings] == ([place] if place else [])


def test_a_list_of_baryons_may_drop_the_mesons(tmp_path):
    assert not load(tmp_path, list_text(x for x in TOY if x.bqs[0])).warnings


def test_modular_lists_find_their_decays(tmp_path):
    whole, parts = load(tmp_path), tmp_path / "parts"
    parts.mkdir()
    for name, hadrons in ("light", TOY[:8]), ("heavy", TOY[8:]):
        (parts / f"list-{name}.dat").write_text(list_text(hadrons))
        (parts / f"decays-{name}.dat").write_text(decays_text(hadrons))
    lists = [parts / "list-light.dat", parts / "list-heavy.dat"]
    found = load_particles(lists)
    assert (found.species, found.decays, found.notes) == (whole.species, whole.decays, ())
    (parts / "decays.dat").write_text(decays_text(TOY[:7]))
    found = load_particles(lists)
    assert set(found.decays) == {9000221}
    assert "to add " in found.notes[0]
    with pytest.raises(InputError, match=r"heavy\.dat: line 1: .* already in .*list\.dat: line 9"):
        load_particles([tmp_path / "list.dat", lists[1]])
    with pytest.raises(InputError, match="`particles` holds no paths"):
        load_particles(parts.glob("*.txt"))


def test_later_decays_replace_earlier_ones_with_a_warning(tmp_path):
    path = write_list(tmp_path)
    (tmp_path / "new.dat").write_text("2214\n1\n1 2212 111\n" + decays_text(TOY[-1:]))
    found = load_particles(path, [tmp_path / "decays.dat", tmp_path / "new.dat"])
    assert mean_yields(found, 2212)[12112] == Fraction(1, 2)
    [warning] = found.warnings
    assert warning.endswith(f"replace those of {tmp_path / 'decays.dat'}: Delta+ (line 1)")


def test_massless_species_add_nothing_unless_they_are_observed(tmp_path):
    path, light = write_list(tmp_path), tmp_path / "light.dat"
    text = "".join(f"{pdg} x 1 0 2 -1 0 0 0 0 0 0 0 0\n" for pdg in (22, 12, -12))
    light.write_text(text)
    gas, options = HadronGas([light, path]), {"q_over_b": "0.4", "observe": "net_p", "digits": 9}
    alone = HadronGas(path).susceptibilities(150, 99, **options)
    assert dict(gas.susceptibilities(150, 99, **options)) == dict(alone)
    with pytest.raises(InputError, match="gamma: 22 is massless"):
        gas.susceptibilities(150, observe="gamma=22")
    light.write_text(text.replace("0 2 -1", "0 0 -1"))
    chi = HadronGas([light, path]).susceptibilities(150, charges="", observe="gamma=22,D=2214")
    assert float(chi[1, 0] / chi[0, 1]) == pytest.approx(0.02)  # 1% of Δ⁺ and of its antiparticle


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.938 2 1 1 1 0 0 0 0 0 0", "0.938 2", "line 3: a species takes 14 fields, .* has 5"),
        ("2112 n", "2212 n", "line 4: the PDG number 2212 is already in .*list.dat: line 3"),
        ("2112 n", "-2212 n", "line 4: -2212 is the antiparticle of the species in .*: line 3"),
        ("2112 n", "21.5 n", "line 4: '21.5' is not a PDG number"),
        ("0.938", "938", "line 3: mass must be in GeV"),
        ("0.938", "0", "line 3: mass must be positive"),
        ("0 2.8 5", "0 0 5", "line 10: mass must be positive"),
        ("0.938", "nan", "line 3: mass: "),
        ("0.938 2 1", "0.938 -2 1", "line 3: degeneracy must be 0 or more"),
        ("0.938 2 1", "0.938 2 2", "line 3: statistics must be"),
        ("0.938 2 1 1", "0.938 2 1 1/3", "line 3: B must be a whole number"),
        (LIST, "# nothing\n", "the file lists no particles"),
    ],
)
def test_a_bad_list_is_refused_with_its_line(tmp_path, old, new, message):
    with pytest.raises(InputError, match=f"list.dat: {message}"):
        load(tmp_path, listed=LIST.replace(old, new))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.33 2112 211", "0.33 12112 211", r"line \d+: the decays form a cycle: .*N0 → Delta\+"),
        ("2214\n3", "2214\n4", "line 6: the count of channels of 2214 is 4, but after 3"),
        ("2214\n3", "2214\n2", "line 9: expected a PDG number alone, .* too small"),
        ("2214\n3", "2214\nthree", "line 6: expected the count of channels of 2214"),
        ("2214\n3", "-2214\n3", "line 5: -2214 is the antiparticle of Delta"),
        ("12112\n3", "2214\n3", "line 10: the decays of 2214 are already on line 5"),
        ("0.66", "-0.66", "line 7: the branching ratio '-0.66' is negative"),
        ("0.5 321 -321\n", "", "line 16: .* the file ends"),
        (DECAYS, "", "the file lists no decays"),
    ],
)
def test_bad_decays_are_refused_with_their_line(tmp_path, old, new, message):
    with pytest.raises(InputError, match=f"decays.dat: {message}"):
        load(tmp_path, decays=DECAYS.replace(old, new))


def test_missing_decays_matter_only_where_particles_are_observed(tmp_path):
    path = write_list(tmp_path)
    complete = HadronGas(path).susceptibilities(150, digits=9)
    (tmp_path / "decays.dat").write_text(decays_text(TOY[:-1]))
    assert HadronGas(path).susceptibilities(150, digits=9).decimal(4) == complete.decimal(4)
    with pytest.warns(SamexactWarning, match=r"no decays in .* taken as stable: X \(9010225\)"):
        chi = HadronGas(path).susceptibilities(150, observe="p")
    with pytest.warns(SamexactWarning, match="taken as stable: X"):
        assert mean_yields(load_particles(path), 2212)[9010225] == 0
    (tmp_path / "stable.dat").write_text(list_text([*TOY[:-1], TOY[-1]._replace(channels=())]))
    assert chi == HadronGas(tmp_path / "stable.dat").susceptibilities(150, observe="p")
    (tmp_path / "decays.dat").write_text("113\n1\n1 211 -211\n")
    with pytest.raises(InputError, match="line 7: sigma is unstable, and there are no decays for"):
        HadronGas(path).susceptibilities(150, observe="p")
    (tmp_path / "decays.dat").unlink()
    with pytest.raises(InputError, match=r"line 7: sigma is unstable, and there is no decays\.dat"):
        HadronGas(path).susceptibilities(150, observe="p")
    chi = HadronGas(path, no_decays=True).susceptibilities(150, observe="net_p", order=2)
    assert chi.decimal((0, 2)) == chi.decimal((1, 1))  # Protons alone carry net_p.


def test_the_default_list_holds_each_hadron_once():
    species = {x.pdg: x for x in load_particles(None).species}
    assert [species[n].bqs for n in (2212, -321, 3334, 333, 2224)] == [
        *((1, 1, 0), (0, -1, -1), (1, -1, -3), (0, 0, 0), (1, 2, 0))
    ]
    assert [species[n].degeneracy for n in (211, 113, 2224)] == [1, 3, 4]
    assert not species.keys() & {130, 310, 411, 443, 22, -111, 1000010010}
