from fractions import Fraction

import pytest
from mpmath import mp

from tests.models.hadron_gas.toy import PROTON, list_text, write_list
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
