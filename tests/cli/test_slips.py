"""The ordinary slips of a new user, each of which gets a message that names the cure."""

import pytest

from samexact.io import streaming
from samexact.io.plots import draw_results
from samexact.io.sheet import Block, Sheet

CELL = "1,1,0.25,0.5,80,64\n"
CELL_NAMES = "cell,charge,acceptance,fraction,k1,k2\n"
SCAN = "energy," + CELL_NAMES + f"7.7,{CELL}" * 30 + f"39,{CELL}" * 30


@pytest.mark.parametrize(
    ("command", "stdin", "advice"),
    [
        ("corect", "", "Did you mean one of: 'correct'"),
        ("hrg --T 150", "", "Did you mean 'model hrg'?"),
        ("model blastwave", "", "Did you mean 'blast-wave'?"),
        ("zzz", "", "No such command 'zzz'.\n"),
        ("correct - --alpha 0.2", "C1,C2\n30,21\n", "a file for `samexact uncorrect`"),
        ("uncorrect - --alpha 0.2", "T,chi2\n150,0.1\n", "a file for `samexact correct`"),
        ("uncorrect - --alpha 0.2", "T,n,chi\n150,2,0.1\n", "a file for `samexact correct`"),
        ("correct -", "1,2,3\n", "as in --columns n,in,out\n"),
        ("correct - --conserved B", CELL_NAMES + CELL, "with `samexact model fireball`"),
        ("correct - --by T", "T,mu,n,in,out\n150,300,2,1,1\n", "as in --by T,mu"),
        ("uncorrect -", "*dataset:\n*data: x: y\n1; 2;\n*dataend:\n", "HEPData's old format"),
        ("correct --example lattice --conserved B", "", "leave out --conserved"),
        ("correct --example lattice --ratio 4/2,6/2", "", "repeat it for each"),
        ("correct --example poisson --alpha 0.2", "", "error: the example poisson: "),
        ("model blast-wave --T 0.15", "", "between 1 and 400 MeV"),
        ("model blast-wave --energy 2760 --T 160", "", "leave out --energy"),
        ("tables list --case poison", "", "no case matches 'poison'"),
    ],
)
def test_errors(cli, command, stdin, advice):
    result = cli(*command.split(), stdin=stdin)
    assert (result.exit_code, result.stdout) == (2, "")
    assert advice in result.stderr


@pytest.mark.parametrize(
    ("command", "slip", "right", "warning"),
    [
        ("model hrg --order 1 --T", "0.15", "150", "looks like GeV"),
        ("model blast-wave --eta-max 0.1 --pt", "400:2000", "0.4:inf", "looks like MeV"),
        ("correct --example poisson --output", "a.xlsx", "a.csv", "will not be a .xlsx file"),
    ],
)
def test_warnings(cli, tmp_path, monkeypatch, command, slip, right, warning):
    monkeypatch.chdir(tmp_path)
    result = cli(*command.split(), slip)
    assert result.exit_code == 0
    assert warning in result.stderr
    assert "warning" not in cli(*command.split(), right).stderr


@pytest.mark.parametrize("in_pieces", [False, True])
def test_energies_are_not_summed_silently(cli, monkeypatch, in_pieces):
    if in_pieces:
        monkeypatch.setattr(streaming, "CHUNK_BYTES", 100)
    assert "--by energy keeps them apart" in cli("model", "fireball", "-", stdin=SCAN).stderr
    assert cli("model", "fireball", "-", "--by", "energy", stdin=SCAN).stderr == ""
    assert cli("model", "fireball", "-", stdin=SCAN.replace("39,", "7.7,")).stderr == ""


def test_no_note_on_a_singularity_that_was_not_found(cli):
    result = cli("stability", "--example", "lattice", "--where", "T=155", "--singularity")
    assert "too short" in result.stderr
    assert "t0_uncertainty" not in result.stderr


@pytest.mark.parametrize("group", [[], ["model"], ["tables"]])
def test_no_summary_of_a_command_is_cut_off(cli, group):
    assert "..." not in cli(*group, "--help").stdout.partition("Commands:")[2]


def test_a_label_that_follows_from_a_grid_is_not_the_axis():
    from matplotlib.figure import Figure

    sheet = Sheet(("T", "muB", "muQ"), ("n",), ("exact",), {}, [], "kappa")
    points = [(T, muB, -muB / T) for T in (140, 150) for muB in (100, 200, 300)]
    blocks = [Block(tuple(map(str, point)), [(2, 1)], []) for point in points]
    draw_results(figure := Figure(), sheet, blocks)
    curves = [list(line.get_xdata()) for line in figure.axes[0].get_lines()]
    assert curves == [[100, 200, 300]] * 2
