"""The picture of high cumulants against the growth that their nearest singularity predicts."""

from collections.abc import Iterator, Sequence
from math import ceil, isnan, lgamma, log, nan
from typing import Any, NamedTuple

from samexact.io.escaping import for_plot
from samexact.io.notation import label_name
from samexact.io.plots import varying_labels
from samexact.io.sheet import Block, Sheet
from samexact.numbers import Rational

_MOST_CURVES = 6


class _Growth(NamedTuple):
    """One quantity of one problem. The sizes are log₁₀(|κₙ|/n!), and NaN where there is none."""

    name: str
    orders: list[int]
    exact: list[float]
    predicted: list[float]
    singularity: complex | None


def draw_growth(figure: Any, sheet: Sheet, blocks: Sequence[Block]) -> list[str]:
    """|κₙ|/n! with its prediction, and beside it the singularities in the plane of t."""
    curves = list(_curves(sheet, blocks))
    step = ceil(len(curves) / _MOST_CURVES)
    figure.set_size_inches(9.2, 4)
    growth, plane = figure.subplots(1, 2, width_ratios=(3, 2))
    for number, curve in enumerate(curves):
        color = "gray" if number % step else f"C{number // step}"
        if number % step == 0:
            growth.plot(curve.orders, curve.exact, "o", color=color, label=curve.name)
            sizes = zip(curve.orders, curve.predicted, strict=True)
            if line := [(n, size) for n, size in sizes if not isnan(size)]:
                growth.plot(*zip(*line, strict=True), color=color, linewidth=1)
        if (t := curve.singularity) is not None:
            plane.plot([t.real] * 2, [t.imag, -t.imag], "x", color=color, markersize=7)
    growth.set(xlabel="order $n$", ylabel=r"$\log_{10}\,(|\kappa_n|/n!)$")
    growth.set_title("exact (dots) and predicted (lines)", fontsize="medium")
    growth.xaxis.get_major_locator().set_params(integer=True)
    if len(curves) > 1:
        growth.legend()
    plane.plot(0, 0, "k+", markersize=7)
    plane.set(xlabel=r"$\mathrm{Re}\,t$", ylabel=r"$\mathrm{Im}\,t$")
    plane.set_title("the nearest singularity and its conjugate", fontsize="medium")
    plane.set_aspect("equal", adjustable="datalim")
    if step == 1:
        return []
    return [f"the picture shows the growth of {len(curves[::step])} of the {len(curves)} series"]


def _curves(sheet: Sheet, blocks: Sequence[Block]) -> Iterator[_Growth]:
    keys, varying = len(sheet.keys), varying_labels(blocks)
    for block in blocks:
        labels = [f"{label_name(sheet.labels[p])} = {for_plot(block.labels[p])}" for p in varying]
        for position, quantity in enumerate(sheet.keys):
            rows = {
                order: dict(zip(sheet.values, row[keys:], strict=True))
                for row in block.rows
                if 1 < (order := int(row[position])) == sum(map(int, row[:keys]))
            }
            last = rows[max(rows)] if rows else {}
            found = bool(last.get("t0_real"))
            yield _Growth(
                ", ".join([*labels, *[for_plot(quantity)] * (keys > 1)]),
                list(rows),
                [_size(cells["decimal"], n) for n, cells in rows.items()],
                [_size(cells["predicted"], n) for n, cells in rows.items()],
                complex(float(last["t0_real"]), float(last["t0_imag"])) if found else None,
            )


def _size(value: Rational | None, order: int) -> float:
    """Take the logarithms of integers, since a high cumulant may be past the range of a float."""
    if not value:
        return nan
    top, bottom = int(abs(value.numerator)), int(value.denominator)
    return (log(top) - log(bottom) - lgamma(order + 1)) / log(10)
