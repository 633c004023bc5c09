from fractions import Fraction

import pytest
from mpmath import mp

from tests.models.hadron_gas.toy import NEUTRON, PROTON, Hadron, list_text, write_list
from tests.support import rows_of


@pytest.fixture
def hrg(cli, tmp_path):
    path = write_list(tmp_path)
    return lambda options: cli("model", "hrg", "--particles", path, *options.split())


def test_every_printed_digit_against_the_closed_form(cli):
    options = "--particles - --T 134 --statistics boltzmann --order 2 --digits 45"
    result = cli("model", "hrg", *options.split(), stdin=list_text([PROTON]))
    with mp.workdps(60):  # m/T = 7
        variance = mp.nstr(2 * 49 * mp.besselk(2, 7) / mp.pi**2, 45, strip_zeros=False)
    assert result.stdout == f"T,muB,muQ,muS,B,chi\n134,0,0,0,1,0\n134,0,0,0,2,{variance}\n"
    assert result.stderr == ""


def test_the_pipe_into_correct(cli, hrg):
    made = hrg("--T 150 --muB 0:200:100 --q-over-b 0.4 --charges B,Q,S --observe net_p")
    assert list(rows_of(made)[0]) == ["T", "muB", "muQ", "muS", "B", "Q", "S", "net_p", "chi"]
    options = "--conserved B,Q,S --by T,muB,muQ,muS --alpha 0.2 --format csv --ratio B2/B1Q1"
    ratios = rows_of(cli("correct", "-", *options.split(), stdin=made.stdout))
    assert [x["muB"] for x in ratios] == ["0", "100", "200"]
    for ratio in ratios:  # Ratios of the conserved charges' second cumulants are not changed.
        here = [
            x for x in rows_of(made) if x["muB"] == ratio["muB"] and x["S"] == x["net_p"] == "0"
        ]
        chi = {x["B"] + x["Q"]: Fraction(x["chi"]) for x in here}
        assert Fraction(ratio["exact"]) == chi["20"] / chi["11"]


def test_workers_write_what_one_process_writes(hrg):
    options = "--T 140,150 --muB 0,250 --q-over-b 0.4 --observe p --observe pbar --order 2"
    assert rows_of(hrg(f"{options} --jobs 2")) == rows_of(hrg(options))


def test_every_list_that_is_named_counts(cli, tmp_path):
    """χ₂ = Σ d B² x² K₂(kx) (∓1)ᵏ⁻¹ cosh(kBμ/T) / π², summed over k and the species."""
    files = {
        "hadrons": [Hadron(22, "photon", "0", 2, -1, (0, 0, 0)), PROTON._replace(gev="0.94")],
        "nuclei": [NEUTRON, Hadron(1000010020, "d", "1.88", 3, -1, (2, 1, 0))],
    }
    options = ["--T", "150", "--muB", "400", "--order", "2", "--digits", "8"]
    for name, hadrons in files.items():
        (tmp_path / name).write_text(list_text(hadrons))
        options += ["--particles", tmp_path / name]
    chi = sum(
        d * (b * x / mp.pi) ** 2 * mp.besselk(2, k * x) * s ** (k - 1) * mp.cosh(k * b * 8 / 3)
        for d, b, x, s in ((4, 1, 940 / 150, -1), (3, 2, 1880 / 150, 1))
        for k in range(1, 9)
    )
    assert rows_of(cli("model", "hrg", *options))[1]["chi"] == mp.nstr(chi, 8) == "0.17106679"


@pytest.mark.parametrize(
    ("options", "flag"),
    [
        ("--T 155 --muB 0.3", "--muB"),
        ("--T 155 --muB 0:1:0.5", "--muB"),
        ("--T 155 --muS -0.07", "--muS"),
        ("--T 155 --muB 25 --muQ -0.5", None),
        ("--T 155 --muB 0,1", None),
        ("--T 0.155", "--T"),
    ],
)
def test_numbers_that_look_like_gev(hrg, options, flag):
    warning = f"warning: {flag} is in MeV, and a value below 1 looks like GeV\n"
    assert hrg(f"{options} --order 1 --digits 3").stderr == (warning if flag else "")


def test_the_default_list_is_announced(cli):
    result = cli("model", "hrg", "--T", "155", "--order", "2", "--digits", "4")
    assert len(rows_of(result)) == 2
    assert "has no decays; --particles takes a list" in result.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--T 150 --muQ 0:200:100", "muQ = 200: Bose condensation of pi+"),
        ("--T 150 --muB 1000", "only --statistics boltzmann goes there"),
        ("--T 150:160", "--T: a range is start:stop:step"),
        ("--T 150 --muS 0 --q-over-b 0.4", "--q-over-b settles --muQ and --muS"),
        ("--T 150 --b 1 --statistics quantum", "--b is for baryons with Boltzmann"),
        ("--T 150 --decays absent.dat", "absent.dat: "),
        ("--T 150 --decays x --no-decays", "--decays and --no-decays exclude each other"),
        ("--T 150 --digits 200000", "--no-limits lifts it"),
    ],
)
def test_bad_input_is_refused_before_any_output(hrg, options, message):
    result = hrg(options)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_output_never_replaces_an_input_or_a_file_on_failure(hrg, tmp_path):
    for name in "list.dat", "decays.dat":
        assert "would be lost" in hrg(f"--T 150 -o {tmp_path / name}").stderr
    target = tmp_path / "chi.csv"
    assert hrg(f"--T 150 -o {target}").stdout == ""
    assert target.read_text() == (earlier := hrg("--T 150").stdout)
    assert hrg(f"--T 150 --muB 0,1e-500 -o {target}").exit_code == 2  # At the second point.
    assert target.read_text() == earlier
