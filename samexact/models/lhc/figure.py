"""The reconstructed LHC example (σ assumed) as Fig. 2, or as that figure's numbers."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from statistics import median
from typing import Any, NamedTuple, TextIO

from samexact.errors import InputError
from samexact.io.appearance import LARGEST_POSITION
from samexact.io.escaping import csv_line
from samexact.models.lhc.parameters import CAVEAT, RATIOS, SPECIES, LHCModel
from samexact.models.lhc.sampler import Estimate
from samexact.numbers import Rational
from samexact.numbers.conversion import exact_value
from samexact.numbers.rounding import decimal_text

_NUMBERS = ("mean", "k2", "k4", "k6", *RATIOS)
_AXIS_LABELS = (
    r"$\kappa_2\,/\,\langle N^+ + N^-\rangle$",
    r"$\kappa_4\,/\,\kappa_2$",
    r"$\kappa_6\,/\,\kappa_2$",
)
_STYLES = {"B": ("net baryons", "tab:red", "s"), "p": ("net protons", "tab:blue", "o")}
# The ratios are of order 1, so a larger error than this says nothing about them.
_NOISE = 0.5


class WindowResults(NamedTuple):
    """One window, with its corrected numbers and any sampled ones, by species and name."""

    label: str
    width: Rational
    corrected: Mapping[tuple[str, str], Any]
    sampled: Mapping[tuple[str, str], Estimate]


def write_numbers(
    stream: TextIO, windows: Sequence[WindowResults], digits: int, *, sampled: bool
) -> None:
    """What the figure shows, one row per window and species. An undefined ratio is left empty."""
    estimates = [f"mc_{name}{suffix}" for name in _NUMBERS for suffix in ("", "_error") if sampled]
    stream.write(csv_line(["window", "species", *_NUMBERS, *estimates, "input"]))
    for window in windows:
        for species in SPECIES:
            keys = [(species, name) for name in _NUMBERS]
            values = (window.corrected.get(key) for key in keys)
            cells = ["" if x is None else decimal_text(exact_value(x), digits) for x in values]
            cells += [x for key in keys if sampled for x in _measured(window.sampled.get(key))]
            stream.write(csv_line([window.label, species, *cells, CAVEAT]))


def _measured(estimate: Estimate | None) -> tuple[str, str]:
    """The error to two digits, and the value to the same place."""
    if estimate is None:
        return "", ""
    if not estimate.error:
        return f"{estimate.value:g}", "0"
    error = Decimal(f"{estimate.error:.1e}")
    return f"{Decimal(estimate.value).quantize(error):g}", f"{error:g}"


def in_the_noise(windows: Sequence[WindowResults]) -> dict[str, float]:
    """The ratios that the sample cannot resolve, with their median errors."""
    errors = {
        name: [x.error for window in windows for key, x in window.sampled.items() if key[1] == name]
        for name in RATIOS
    }
    return {name: median(x) for name, x in errors.items() if x and median(x) > _NOISE}


def draw(
    figure: Any,
    windows: Sequence[WindowResults],
    model: LHCModel,
    *,
    correlated: bool,
    finite_size: int,
    events: int,
) -> None:
    """The three panels of Fig. 2: lines for the correction, and symbols for the sample."""
    windows, noise = sorted(windows, key=lambda window: window.width), in_the_noise(windows)
    if windows[-1].width > LARGEST_POSITION:
        raise InputError("a window is too large to draw")
    figure.set_size_inches(5.6, 8)
    panels = figure.subplots(3, sharex=True)
    for axes, name, label, letter in zip(panels, RATIOS, _AXIS_LABELS, "abc", strict=True):
        for species in SPECIES:
            _draw_species(axes, windows, species, name, with_sample=name not in noise)
        axes.set_ylabel(label)
        axes.set_title(f"({letter})", loc="left", fontsize="medium")
        if name in noise:
            remark = f"Monte Carlo in the noise (median error {noise[name]:.2g}), not drawn"
            axes.set_title(remark, loc="right", fontsize="small")
    panels[-1].set_xlabel(r"$\Delta Y_\mathrm{acc}$")
    if panels[0].get_legend_handles_labels()[0]:
        panels[0].legend(fontsize="small")
    shown = {name: decimal_text(value, 7) for name, value in vars(model).items()}
    figure.suptitle(
        f"LHC example: the input is a reconstruction, with σ = {shown['sigma']} assumed\n"
        "dV/dy = {dvdy} fm³, b = {b} fm³, |η| < {eta_max}, w = {w}, q = {q}\n".format(**shown)
        + f"lines: {'correlated form' if correlated else 'SAM-2.0'}"
        + (f" to order {finite_size} in 1/V" if finite_size else "")
        + (f"; symbols: {events:,} events" if events else ""),
        fontsize=9,
    )


def _draw_species(
    axes: Any, windows: Sequence[WindowResults], species: str, name: str, *, with_sample: bool
) -> None:
    key, (label, color, marker) = (species, name), _STYLES[species]
    curve = [(float(w.width), float(w.corrected[key])) for w in windows if key in w.corrected]
    if curve:
        dots = "." if len(curve) < 10 else ""
        axes.plot(*zip(*curve, strict=True), color=color, label=label, marker=dots, markersize=6)
    sample = [(float(w.width), *w.sampled[key]) for w in windows if key in w.sampled]
    if sample and with_sample:
        style = {"color": color, "markersize": 4, "markerfacecolor": "white", "elinewidth": 1}
        axes.errorbar(*zip(*sample, strict=True), fmt=marker, **style)
