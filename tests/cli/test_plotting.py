"""The options that shape a picture."""

import os
import subprocess

import pytest
from matplotlib.figure import Figure

from tests.support import SAMEXACT

LATTICE = ["--example", "lattice", "--missing-zero", "--order", "6", "--alpha", "0.1,0.2"]
RATIOS = ["correct", *LATTICE, "--ratio", "4/2", "--ratio", "6/2"]


@pytest.fixture
def drawn(cli, monkeypatch, tmp_path):
    """Run a command, and return its figure and what it said."""

    def run(*arguments, stdin=None):
        figures = []

        def keep(figure, *_, **__):
            figure.canvas.draw()
            figures.append(figure)

        monkeypatch.setattr(Figure, "savefig", keep)
        result = cli(*arguments, "--plot", tmp_path / "plot.png", stdin=stdin)
        assert result.exit_code == 0, result.stderr
        return figures[-1], result.stderr

    return run


@pytest.mark.parametrize("command", [RATIOS, ["stability", *LATTICE]])
def test_one_choice_serves_all_panels_and_several_go_in_order(drawn, command):
    texts = ["--title", r"$\mu_B = 0$", "--xlabel", "x", "--ylabel", "a", "--ylabel", "b"]
    figure, _ = drawn(*command, *texts, "--xlim", "-1/2:200", "--ylim", "-1,2", "--ylim", "-9:")
    assert figure.get_suptitle() == r"$\mu_B = 0$"
    assert [(x.get_xlabel(), x.get_ylabel()) for x in figure.axes] == [("x", "a"), ("x", "b")]
    assert [x.get_xlim() for x in figure.axes] == [(-0.5, 200)] * 2
    assert (figure.axes[0].get_ylim(), figure.axes[1].get_ylim()[0]) == ((-1, 2), -9)


@pytest.mark.parametrize(
    ("command", "column", "is_chi"),
    [
        ("correct --alpha 0.2", "chi", False),
        ("show", "chi", True),
        ("uncorrect --alpha 0.2", "C", True),
        ("show", "C", False),
    ],
)
def test_only_susceptibilities_are_labelled_chi(drawn, command, column, is_chi):
    figure, _ = drawn(*command.split(), "-", stdin=f"T,{column}2\n150,1\n160,2\n")
    assert figure.axes[0].get_ylabel().startswith(r"$\chi" if is_chi else "$C")


def test_against_finds_a_label_without_its_unit(drawn):
    options = ["--alpha", "0.1,0.2,0.3", "--against", "T"]
    figure, _ = drawn("correct", "-", *options, stdin="T[MeV],chi2\n150,1\n160,2\n")
    assert figure.axes[0].get_xlabel() == "$T$ [MeV]"


def test_a_style_sheet_overrides_the_defaults(drawn, tmp_path):
    (path := tmp_path / "paper.mplstyle").write_text("figure.figsize: 7, 3\nlines.markersize: 9\n")
    figure, _ = drawn(*RATIOS, "--style", path)
    assert figure.get_size_inches().tolist() == [7, 3]
    assert figure.axes[0].get_lines()[0].get_markersize() == 9
    assert drawn(*RATIOS, "--style", "dark_background")[0].get_facecolor() == (0, 0, 0, 1)


@pytest.mark.filterwarnings("default::samexact.SamexactWarning")
@pytest.mark.parametrize(
    ("style", "options", "warning"),
    [
        ("text.usetex: True", [], "text.usetex is ignored"),
        ("font.family: Absent Sans", [], "'Absent Sans' not found"),
        ("", ["--ylim", "0:1"] * 3, "--ylim is given 3 times, for 2 panel(s)"),
        ("", ["--ylim", "1000:"], "lie outside --xlim or --ylim"),
    ],
)
def test_a_choice_that_cannot_be_met_gets_one_warning(drawn, tmp_path, style, options, warning):
    (path := tmp_path / "paper.mplstyle").write_text(style)
    assert drawn(*RATIOS, "--style", path, *options)[1].count(warning) == 1


@pytest.mark.parametrize("command", ["correct", "stability"])
@pytest.mark.parametrize("flag", ["--title", "--xlabel", "--ylabel", "--xlim", "--ylim", "--style"])
def test_each_option_needs_a_plot(cli, command, flag):
    result = cli(command, "--example", "poisson", flag, "0:1")
    assert (result.exit_code, result.stdout) == (2, "")
    assert f"{flag} acts on the picture, so it needs --plot" in result.stderr


@pytest.mark.parametrize(
    ("flag", "value", "message"),
    [
        ("--xlim", "1", "--xlim: a range is written 0:0.5"),
        ("--xlim", ":", "--xlim: a range is written 0:0.5"),
        ("--ylim", "1:1", "--ylim: the first end of '1:1' must lie below"),
        ("--ylim", "0:nan", "--ylim: 'nan'"),
        ("--ylim", "0:1e400", "too large to draw"),
        ("--title", r"$\nosuch$", r"Unknown symbol: \nosuch"),
        ("--xlabel", "$x^$", "--xlabel: cannot typeset the mathematics in '$x^$'"),
        ("--ylabel", "a\x1b", "has a control character"),
        ("--style", "absent.mplstyle", "neither a file nor one of matplotlib's styles"),
        ("--style", b"font.sise: 9", "Bad key font.sise"),
        ("--style", b"\nfont.size: big", "line 2"),
        ("--style", b"font.size 9", "Missing colon"),
        ("--style", b"\xff\xfe", "not text in UTF-8"),
        ("--style", b"savefig.dpi: 1e5", "pixels"),
        ("--style", b"grid.alpha: 7", "matplotlib cannot draw with it"),
    ],
)
def test_a_bad_choice_is_refused_before_the_input_is_read(cli, tmp_path, flag, value, message):
    if isinstance(value, bytes):
        (tmp_path / "style").write_bytes(value)
        value = tmp_path / "style"
    result = cli("correct", "absent.csv", "--plot", tmp_path / "plot.png", flag, value)
    assert (result.exit_code, len(result.stderr.splitlines())) == (2, 1)
    assert message in result.stderr
    assert {path.name for path in tmp_path.iterdir()} <= {"style"}


@pytest.mark.parametrize("count", [3, 100])
def test_many_bands_get_a_hint(drawn, count):
    rows = "".join(f"{135.00399959677637 + n},1,0.1\n" for n in range(count))
    options = ["--alpha", "0.1,0.2", "--against", "alpha"]
    figure, said = drawn("correct", "-", *options, stdin=f"T,chi2,chi2_error\n{rows}")
    assert figure.legends[0].get_texts()[0].get_text() == "$T$ = 135"
    hint = "100 bands, which may hide each other; choose a few values of T with "
    assert (hint in said, "where" in said) == (count == 100,) * 2


@pytest.mark.parametrize(
    ("command", "backend"),
    [("correct", "module://absent.backend_inline"), ("stability", "absent")],
)
def test_neither_a_closed_pipe_nor_an_absent_backend_costs_the_plot(tmp_path, command, backend):
    unread, pipe = os.pipe()
    os.close(unread)
    done = subprocess.run(
        [*SAMEXACT, command, *LATTICE, "--plot", tmp_path / "plot.png"],
        stdout=pipe,
        env=os.environ | {"MPLBACKEND": backend},
    )
    os.close(pipe)
    assert done.returncode == 0
    assert (tmp_path / "plot.png").read_bytes().endswith(b"IEND\xaeB`\x82")


SCAN = "energy,cut,C1,C2\n10,a,4,2\n100,a,4,3\n10,b,4,1\n100,b,4,1\n"


def points_in(axes):
    return [tuple(x) for line in axes.lines if line.get_ls() == "None" and line.get_marker() == "o"
            for x in line.get_xydata()]  # fmt: skip


def test_points_go_where_their_observable_and_labels_match(drawn, tmp_path):
    path = tmp_path / "data.csv"
    path.write_text(
        "Energy,cut,ratio,decimal,error\n20.0,b,2/1,0.3,0.1\n30,c,2/1,0.4,\n40,a,4/2,0.5,\n50,a,f,0.6,\n"
    )
    line = ["show", "-", "--ratio", "2/1", "--observable", "f=F(C2)/C1", "--xscale", "log"]
    figure, said = drawn(*line, "--points", path, stdin=SCAN)
    assert [points_in(axes) for axes in figure.axes] == [[(20, 0.3)], [(50, 0.6)]]
    (bar,) = figure.axes[0].collections[0].get_segments()
    assert bar[:, 1] == pytest.approx([0.2, 0.4])
    assert (figure.axes[0].get_xscale(), "2 of the rows" in said) == ("log", True)


def test_points_that_the_picture_cannot_tell_apart_get_a_warning(drawn, tmp_path):
    path = tmp_path / "data.csv"
    path.write_text("E[MeV],cut,ratio,decimal\n20,a,2/1,0.3\n20,b,2/1,0.4\n")
    line = ["show", "-", "--ratio", "2/1", "--points", path]
    _, said = drawn(*line, stdin="E[GeV],C1,C2\n10,4,2\n100,4,3\n")
    assert "that differ in 'cut' are drawn alike" in said
    assert "E[MeV], and no unit is converted" in said


@pytest.mark.parametrize(
    ("points", "options", "message"),
    [
        ("sqrts,ratio,decimal\n1,2/1,1\n", [], "has no column energy"),
        ("energy,ratio,decimal\n1,4/2,1\n", [], "no rows of"),
        ("energy,ratio,decimal\n1,2/1,x\n", [], "line 2"),
        ("energy,C2\n1,1\n", [], "the CSV of our results"),
        (
            "energy,ratio,decimal\n1,2/1,1\n",
            ["--yscale", "log", "--ylim", "0:1"],
            "must be positive",
        ),
    ],
)
def test_points_that_cannot_be_drawn(cli, tmp_path, points, options, message):
    (path := tmp_path / "data.csv").write_text(points)
    line = ["show", "-", "--ratio", "2/1", "--points", path, "--plot", tmp_path / "plot.svg"]
    result = cli(*line, *options, stdin=SCAN)
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [path])
    assert message in result.stderr


@pytest.mark.parametrize(
    ("other", "options", "label"),
    [
        ("B", "--ratio 0,2/0,1", r"$C_{2}^{\mathrm{(net)}\,p}/C_{1}^{\mathrm{(net)}\,p}$"),
        ("B", "--define net_p=p --observable net_p2", r"$C_{2}^{\mathrm{net}\,p}$"),
        ("pbar", "--observable F(p2)/pbar1^2", r"$\mathrm{FC}_{2}^{p}/C_{1}^{\bar{p}}{}^{2}$"),
    ],
)
def test_labels_tell_protons_from_net_protons_and_c_from_kappa(drawn, other, options, label):
    rows = "".join(f"{t},{n},3\n" for t in (1, 2) for n in ("1,0", "0,1", "0,2"))
    figure, said = drawn("show", "-", *options.split(), stdin=f"energy,{other},p,ce\n{rows}")
    assert figure.axes[0].get_ylabel() == label
    assert ("protons or net protons" in said) == ("(net)" in label)
