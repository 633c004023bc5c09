"""Names and numbers on a plot."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.mathtext import MathTextParser

from samexact.io.notation import cumulant_name, label_name, short_labels


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("T", "$T$"),
        ("Temp", "$T$"),
        ("alpha", r"$\alpha$"),
        ("mu", r"$\mu$"),
        *((name, r"$\mu_{B}$") for name in ("muB", "mu_B", "μB")),
        ("muB/T", r"$\mu_{B}/T$"),
        ("T_ch", r"$T_\mathrm{ch}$"),
        *((name, "$T$ [MeV]") for name in ("T[MeV]", "T (MeV)", "T_MeV")),
        ("sqrt_sNN", r"$\sqrt{s_{NN}}$"),
        *((name, name) for name in ("window", "mult", "pion", "run/T", "size (fm)")),
        ("$x$", r"\$x\$"),
    ],
)
def test_labels(name, shown):
    assert label_name(name) == shown


@pytest.mark.parametrize(
    ("key", "shown"),
    [
        ("4", r"$\chi_{4}$"),
        ("0,4/0,2", r"$\chi_{0,4}/\chi_{0,2}$"),
        ("p4/p2", r"$\chi_{4}^{p}/\chi_{2}^{p}$"),
        ("B1p1/B2", r"$\chi_{11}^{Bp}/\chi_{2}^{B}$"),
        ("B10p1", r"$\chi_{10,1}^{B,p}$"),
        ("net_p4/net_p2", r"$\chi_{4}^{\mathrm{net}\,p}/\chi_{2}^{\mathrm{net}\,p}$"),
        ("K04", r"$\chi_{4}^{\mathrm{K0}}$"),
        ("$a$4", r"\$a\$4"),
    ],
)
def test_cumulants(key, shown):
    assert cumulant_name("chi", key, ["B", "p", "pbar", "K0"]) == shown


@given(st.lists(st.sampled_from([*"Bp_12/$\\{μ[]", "mu", "net"]), min_size=1).map("".join))
def test_any_name_can_be_typeset(name):
    for text in (label_name(name), cumulant_name("kappa", f"{name}4/{name}2", [name])):
        assert MathTextParser("path").parse(text).width > 0


@pytest.mark.parametrize(
    ("labels", "shown"),
    [
        ("135.00399959677637 155.4981 170.00", "135 155.5 170"),
        ("135.00399959677637 135.0081234 140", "135 135.01 140"),
        ("0.30000000000000004 156.125 1.2345678e-9", "0.3 156.125 1.235e-9"),
        ("1/3 20240117 007 0-5% 1.5e2", "1/3 20240117 007 0-5% 150"),
        ("1.0 1.00", "1.0 1.00"),
    ],
)
def test_legends_are_short_and_keep_neighbours_apart(labels, shown):
    assert list(short_labels(labels.split()).values()) == shown.split()


@given(st.sets(st.floats(1, 1.001) | st.floats(allow_nan=False, allow_infinity=False)))
def test_no_two_entries_of_a_legend_are_alike(numbers):
    shown = short_labels(map(repr, numbers))
    assert len(set(shown.values())) == len(numbers)
    assert all(
        abs(float(a) - float(b)) <= 1e-3 * abs(float(a)) or "e+308" in b for a, b in shown.items()
    )
