from math import isnan

import pytest
from gmpy2 import mpq
from matplotlib.figure import Figure

from samexact.io.plots import draw_results, draw_stability
from samexact.io.sheet import Block, Sheet

LATTICE = ["--example", "lattice", "--missing-zero", "--ratio", "4/2", "--alpha", "0.1,0.2"]


@pytest.mark.parametrize(
    ("ending", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")]
)
def test_each_format_has_the_same_bytes_every_time(cli, tmp_path, ending, start):
    paths = [tmp_path / f"{name}.{ending}" for name in "ab"]
    outputs = [cli("correct", *LATTICE, "--plot", path).stdout for path in paths]
    assert outputs[0] == cli("correct", *LATTICE).stdout
    assert paths[0].read_bytes().startswith(start)
    assert paths[0].read_bytes() == paths[1].read_bytes()


def test_curves_and_bands_are_the_results():
    sheet = Sheet(["T", "pressure", "alpha"], ["ratio"], ["exact", "decimal", "error"])
    blocks = [
        Block((t, f"{t}1", alpha), [("4/2", x, x, x and mpq(1, 4))])
        for t, values in [("30", ["1/2", "2"]), ("4", ["1/4", ""]), ("100", ["1", "3"])]
        for alpha, text in zip(["0.1", "0.2"], values, strict=True)
        for x in [mpq(text) if text else None]
    ]
    draw_results(figure := Figure(layout="constrained"), sheet, blocks)
    (axes,) = figure.axes
    first, second = axes.get_lines()
    assert (axes.get_xlabel(), first.get_label()) == ("$T$", r"$\alpha$ = 0.1")
    assert first.get_xydata().tolist() == [[4, 0.25], [30, 0.5], [100, 1]]
    assert isnan(second.get_ydata()[0])
    assert {y for _, y in axes.collections[0].get_paths()[0].vertices} == {
        -0.25,
        0,
        0.5,
        0.75,
        1,
        1.5,
    }
    draw_results(figure := Figure(layout="constrained"), sheet, blocks, against="alpha")
    assert (figure.axes[0].get_xlabel(), len(figure.axes[0].get_lines())) == (r"$\alpha$", 3)


def test_the_legend_names_only_curves_that_are_drawn_and_always_the_last():
    sheet = Sheet(["T", "alpha"], ["ratio"], ["exact", "decimal"])
    blocks = [
        Block((str(t), str(a)), [("4/2", 1 if 0 < a < 20 else None, None)])
        for t in range(30)
        for a in range(21)
    ]
    draw_results(figure := Figure(layout="constrained"), sheet, blocks)
    names = [text.get_text() for text in figure.legends[0].get_texts()]
    assert (names[0], names[-1]) == (r"$\alpha$ = 1", r"$\alpha$ = 19")


def test_stability_shows_the_worst_of_each_order():
    sheet = Sheet([], ["B", "p"], ["exact", "decimal", "condition", "paper_double"])
    cells = [(2, 0, 10, "15.0"), (1, 1, 10**400, "9.5"), (0, 2, "zero", "zero")]
    rows = [(b, p, "", "", *rest) for b, p, *rest in [*cells, (3, 0, 1, "overflow")]]
    draw_stability(figure := Figure(), sheet, [Block((), rows)])
    condition, digits = (axes.get_lines()[0].get_xydata().tolist() for axes in figure.axes)
    assert (condition, digits) == ([[2, 400], [3, 0]], [[2, 9.5], [3, 0]])


@pytest.mark.parametrize("command", ["correct", "stability --want 6"])
def test_a_single_problem(cli, tmp_path, command):
    result = cli(*command.split(), "--example", "poisson", "--plot", tmp_path / "plot.svg")
    assert result.exit_code == 0
    assert "<!-- 12 -->" in (tmp_path / "plot.svg").read_text()


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("n,in,out\n2,1e400,1e400\n", [], "too large to draw"),
        ("T,k2_in,k2_out\n1,1,1\n", ["--against", "mu"], "no label 'mu', only 'T'"),
    ],
)
def test_what_cannot_be_drawn_leaves_nothing(cli, tmp_path, text, options, message):
    result = cli("correct", "-", "--plot", tmp_path / "plot.png", *options, stdin=text)
    assert (result.exit_code, result.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert message in result.stderr
