"""Pictures of results and of stability. Floats are good enough for a position on a page."""

import re
from collections.abc import Mapping, Sequence
from itertools import product
from math import ceil, isfinite, log10, nan
from typing import Any, cast

from samexact import limits
from samexact.errors import SamexactError
from samexact.io.appearance import position
from samexact.io.dataset import find_label
from samexact.io.escaping import for_plot
from samexact.io.notation import (
    OPEN_NET,
    cumulant_name,
    formula_name,
    label_name,
    letter,
    quantity_name,
    short_labels,
)
from samexact.io.points import PointFile
from samexact.io.sheet import Block, Row, Sheet
from samexact.numbers import Rational
from samexact.numbers.parsing import parse_number
from samexact.numbers.rounding import root_text
from samexact.stability.precision import precision_name

_MOST_PANELS = 36
_LONGEST_LEGEND = 12
_MOST_BANDS = 6
_WHICH_PROTONS = (
    "the input does not say whether p counts protons or net protons, so the picture has (net) p; "
    "`define='net_p=p'`, `define='protons=p'` or `ylabel` settles it"
)


def draw_results(
    figure: Any,
    sheet: Sheet,
    blocks: Sequence[Block],
    against: str | None = None,
    points: Sequence[PointFile] = (),
) -> list[str]:
    """Draw a panel for each result, against a label; or a single problem against the order.

    Returns notes for the user.
    """
    notes = ["the errors in the picture are the statistical ones"] * ("statistical" in sheet.values)
    if against is None and not varying_labels(blocks):
        _draw_one_problem(figure, sheet, blocks[0], points)
    else:
        notes += _draw_panels(figure, sheet, blocks, against, points)
    notes += [note for file in points for note in file.notes(sheet)]
    if points:
        handles, titles = [file.handle for file in points], [file.title for file in points]
        figure.legend(handles, titles, loc="outside lower center", ncols=5, frameon=False)
    texts = (x for a in figure.axes for x in (a.xaxis.label, a.yaxis.label, *a.get_xticklabels()))
    return notes + [_WHICH_PROTONS] * any(OPEN_NET in text.get_text() for text in texts)


def _draw_panels(
    figure: Any,
    sheet: Sheet,
    blocks: Sequence[Block],
    against: str | None,
    points: Sequence[PointFile],
) -> list[str]:
    varying = varying_labels(blocks)
    axis = _choose_axis(sheet, blocks, varying, against)
    numeric, others = _is_numeric(blocks, axis), _curve_labels(blocks, varying, axis)
    legend = _legend_entries(sheet, blocks, others)
    labels_of = {tuple(block.labels[place] for place in others): block.labels for block in blocks}
    panels: dict[Row, dict[Row, list[tuple[Any, ...]]]] = {}
    for block in blocks:
        x = position(parse_number(block.labels[axis])) if numeric else for_plot(block.labels[axis])
        curve = tuple(block.labels[place] for place in others)
        for row in block.rows:
            vertices = panels.setdefault(_key(sheet, row), {}).setdefault(curve, [])
            vertices.append((x, *_value_and_error(sheet, row), *_beside(sheet, row)))
    limits.enforce("the number of panels (choose some with `ratio`)", len(panels), _MOST_PANELS)
    across = min(len(panels), 2 if len(panels) == 4 else 3)
    down = ceil(len(panels) / across)
    figure.set_size_inches(4.2 * across + 0.8, 3.1 * down + 0.3)
    colors = dict(zip(legend, _colors(len(legend)), strict=True))
    for number, (key, curves) in enumerate(panels.items(), start=1):
        axes = figure.add_subplot(down, across, number)
        for curve, line in curves.items():
            ordered = sorted(line) if numeric else line
            _draw_curve(axes, [vertex[:3] for vertex in ordered], colors[curve], legend[curve])
            places, _, _, *beside = zip(*ordered, strict=True)
            _draw_beside(axes, places, beside, colors[curve] if len(curves) > 1 else None)
        for file in points:
            # Points that belong to one curve have its color, and those that suit all are black.
            found = {file.matching(sheet, key, labels_of[x], axis): colors[x] for x in curves}
            for rows, color in found.items():
                xs = file.positions(rows, sheet.labels[axis], numeric)
                file.draw(axes, rows, xs, color if len(found) > 1 else "black")
        axes.set(xlabel=label_name(sheet.labels[axis]), ylabel=_result_name(sheet, key))
    if len(legend) > 1:
        _add_legend(figure)
    return _crowding(sheet, others, list(legend))


def _crowding(sheet: Sheet, places: Sequence[int], curves: Sequence[Row]) -> list[str]:
    """A hint, if there are more curves than the eye can follow."""
    has_bands = "error" in sheet.values or "statistical" in sheet.values
    if len(curves) <= (_MOST_BANDS if has_bands else _LONGEST_LEGEND):
        return []
    names = " and ".join(sheet.labels[place] for place in places)
    what = "bands, which may hide each other" if has_bands else "curves, too many for its legend"
    cure = (
        "fewer values of `alpha`" if names == "alpha" else f"a few values of {names} with `where`"
    )
    return [f"the picture has {len(curves)} {what}; choose {cure}"]


def _draw_curve(axes: Any, points: Sequence[Any], color: Any, name: str) -> None:
    x, y, errors = zip(*points, strict=True)
    axes.plot(x, y, color=color, label=name, marker="o" if len(x) <= 25 else "")
    if not any(map(isfinite, errors)):
        return
    if sum(map(isfinite, errors)) == 1:  # A band over one point has no width.
        axes.errorbar(x, y, errors, fmt="none", color=color)
    else:
        low, high = ([v + sign * e for v, e in zip(y, errors, strict=True)] for sign in (-1, 1))
        axes.fill_between(x, low, high, color=color, alpha=0.25, linewidth=0)


def _draw_beside(
    axes: Any, x: Sequence[Any], columns: Sequence[Sequence[float]], color: Any, joined: bool = True
) -> None:
    """Draw SAM with 0, 1, … terms beside the exact answer, and name them in the first panel."""
    handles = axes.get_lines()[:1]
    for terms, y in enumerate(columns):
        line = ("--", ":", "-.")[terms % 3] if joined else ""
        marker = "" if joined and sum(map(isfinite, y)) > 1 else "x+1"[terms % 3]
        handles += axes.plot(x, y, linestyle=line, marker=marker, color=color or f"C{terms + 1}")
    if columns and not axes.figure.axes[0].get_legend():
        more = [f"SAM + {k} term{'s' * (k > 1)} in $1/V$" for k in range(1, len(columns))]
        axes.legend(handles, ["exact", "SAM", *more])


def _draw_one_problem(figure: Any, sheet: Sheet, block: Block, points: Sequence[PointFile]) -> None:
    values, errors = zip(*(_value_and_error(sheet, row) for row in block.rows), strict=True)
    keys = [_key(sheet, row) for row in block.rows]
    are_ratios = isinstance(block.rows[0][0], str)
    names = [_result_name(sheet, key) if are_ratios else ",".join(key) for key in keys]
    axes = figure.add_subplot()
    sizes = [abs(value) for value in values if value and isfinite(value)]
    if sizes and max(sizes) > 1000 * min(sizes):
        low, high = log10(min(sizes)), log10(max(sizes))
        axes.set_yscale("symlog", linthresh=10 ** ceil(low), linscale=max(1, (high - low) / 8))
    axes.errorbar(range(len(names)), values, errors, fmt="o", capsize=3, markersize=5)
    columns = list(zip(*(_beside(sheet, row) for row in block.rows), strict=True))
    _draw_beside(axes, range(len(names)), columns, None, joined=False)
    for file, (x, key) in product(points, enumerate(keys)):
        rows = file.matching(sheet, key, block.labels)
        file.draw(axes, rows, [x] * len(rows))
    step = ceil(len(names) / 20)
    axes.set_xticks(range(0, len(names), step), names[::step], rotation=90 * (len(sheet.keys) > 1))
    if are_ratios:
        axes.set(ylabel=sheet.keys[0])
    elif len(sheet.keys) == 1:
        axes.set(xlabel="order $n$", ylabel=_result_name(sheet, ("0",)).replace("_{0}", "_n"))
    else:
        listed = ", ".join(quantity_name(name, _quantities(sheet)) for name in sheet.keys)
        axes.set(xlabel=f"orders in {listed}", ylabel=f"${letter(sheet.symbol)}$")


def draw_stability(figure: Any, sheet: Sheet, blocks: Sequence[Block]) -> list[str]:
    """Draw the worst result of each order: its condition, the digits kept and the bits needed."""
    measured = sheet.values[sheet.values.index("condition") + 1 :]
    bits = [name for name in measured if name.endswith("bits_needed")]
    panels = [
        (r"$\log_{10}$ condition number", ["condition"], max),
        ("digits kept", [name for name in measured if name not in bits], min),
        *([("bits needed", bits, max)] if bits else []),
    ]
    figure.set_size_inches(4.2 * len(panels) + 0.8, 4.2)
    for number, (title, names, worst) in enumerate(panels, start=1):
        axes = figure.add_subplot(1, len(panels), number)
        for place, name in enumerate(names):
            by_order = _by_order(sheet, blocks, name)
            method, _, precision = name.removesuffix("_bits_needed").partition("_")
            axes.plot(
                list(by_order),
                [worst(values) for values in by_order.values()],
                "o--" if name.startswith("paper") else "s-",
                color=f"C{place // 2}",
                label=f"{method}, {precision_name(precision)}" if precision else method,
            )
        axes.set(xlabel="order", ylabel=title)
        axes.xaxis.get_major_locator().set_params(integer=True)
        if len(names) > 1:
            axes.legend(ncols=2, loc="lower center", bbox_to_anchor=(0.5, 1))
    if len(blocks) > 1:
        figure.suptitle(f"the worst of {len(blocks)} problems")
    return []


def _by_order(sheet: Sheet, blocks: Sequence[Block], name: str) -> dict[int, list[float]]:
    keys, by_order = len(sheet.keys), dict[int, list[float]]()
    for block in blocks:
        for row in block.rows:
            cell = row[keys + sheet.values.index(name)]
            if not isinstance(cell, str):  # A condition number may be past the range of a float.
                value = log10(int(cell.numerator)) - log10(int(cell.denominator))
            elif cell.isalpha() and not cell.endswith("flow"):
                continue
            else:
                value = 0.0 if cell.isalpha() else float(cell)
            by_order.setdefault(sum(map(int, row[:keys])), []).append(value)
    return dict(sorted(by_order.items()))


def varying_labels(blocks: Sequence[Block]) -> list[int]:
    """The positions of the labels in which the problems differ."""
    columns = zip(*(block.labels for block in blocks), strict=True)
    return [place for place, column in enumerate(columns) if len(set(column)) > 1]


def _curve_labels(blocks: Sequence[Block], varying: Sequence[int], axis: int) -> list[int]:
    """The labels that tell curves apart, without any that is a function of the others."""
    chosen = [axis]
    for place in sorted(varying, key=lambda place: _count_points(blocks, [place])):
        if _count_points(blocks, [*chosen, place]) > _count_points(blocks, chosen):
            chosen.append(place)
    return sorted(chosen[1:])


def _choose_axis(
    sheet: Sheet, blocks: Sequence[Block], varying: Sequence[int], against: str | None
) -> int:
    """The label asked for, or else the numeric one that takes the most values."""
    if against is not None:
        return find_label(sheet.labels, against)
    candidates = _grid_labels(blocks, varying) or varying
    return max(candidates, key=lambda p: (_is_numeric(blocks, p), _count_points(blocks, [p])))


def _grid_labels(blocks: Sequence[Block], varying: Sequence[int]) -> list[int]:
    """If the problems fill a grid of numeric labels, those labels, without any that follow.

    In a scan of T and μ_B, a solved μ_Q has the most values, but nobody wants it as the axis.
    """
    grid: list[int] = []
    size = 1
    for place in varying:
        larger = size * _count_points(blocks, [place])
        if _is_numeric(blocks, place) and _count_points(blocks, [*grid, place]) == larger:
            grid, size = [*grid, place], larger
    return grid if size == len(blocks) else []


def _count_points(blocks: Sequence[Block], places: Sequence[int]) -> int:
    return len({tuple(block.labels[place] for place in places) for block in blocks})


def _is_numeric(blocks: Sequence[Block], place: int) -> bool:
    try:
        for text in {block.labels[place] for block in blocks}:
            parse_number(text)
    except SamexactError:
        return False
    return True


def _value_and_error(sheet: Sheet, row: Row) -> tuple[float, float]:
    cells = dict(zip(sheet.values, row[len(sheet.keys) :], strict=True))
    value, square = cells[sheet.values[0]], cells.get("statistical", cells.get("error"))
    error = nan if square is None else position(Rational(root_text(square, 17)))
    return nan if value is None else position(value), error


def _beside(sheet: Sheet, row: Row) -> list[float]:
    """Return the values of SAM that stand beside an exact answer, if the row has any."""
    cells = zip(sheet.values, row[len(sheet.keys) :], strict=True)
    return [nan if x is None else position(x) for name, x in cells if name.startswith("sam")]


def _key(sheet: Sheet, row: Row) -> tuple[str, ...]:
    return tuple(map(str, row[: len(sheet.keys)]))


def _result_name(sheet: Sheet, key: Row) -> str:
    """Label the row whose key columns hold `key`: orders, a ratio, or the name of a formula."""
    quantities, text = _quantities(sheet), key[0]
    formulas = cast(Mapping[str, str], sheet.settings.get("observables", {}))
    if text in formulas:
        formula = formula_name(sheet.symbol, formulas[text], quantities)
        return formula if text == formulas[text] else f"{for_plot(text)}\n{formula}"
    if sheet.keys[0] not in ("ratio", "observable"):
        text = _by_name(sheet.keys, key)
    elif sheet.names and re.fullmatch("[0-9,/]+", text):
        text = "/".join(_by_name(sheet.names, side.split(",")) for side in text.split("/"))
    return cumulant_name(sheet.symbol, text, quantities)


def _by_name(names: Sequence[str], orders: Sequence[str]) -> str:
    pairs = zip(names, orders, strict=True)
    return "".join(name + n for name, n in pairs if n != "0" or len(names) == 1)


def _quantities(sheet: Sheet) -> list[str]:
    """List the names that can stand in a key: those of the results, and the defined ones."""
    definitions = cast(Sequence[str], sheet.settings.get("define", ()))
    return [*sheet.names, *(text.partition("=")[0].strip() for text in definitions)]


def _legend_entries(sheet: Sheet, blocks: Sequence[Block], places: Sequence[int]) -> dict[Row, str]:
    """The text, such as "T = 135", of each curve, by its labels at `places`."""
    names = {place: label_name(sheet.labels[place]) for place in places}
    short = {place: short_labels(block.labels[place] for block in blocks) for place in places}
    curves = dict.fromkeys(tuple(block.labels[place] for place in places) for block in blocks)
    return {
        curve: ", ".join(
            f"{names[place]} = {for_plot(short[place][label])}"
            for place, label in zip(places, curve, strict=True)
        )
        for curve in curves
    }


def _colors(count: int) -> list[Any]:
    from matplotlib import colormaps

    if count <= 10:
        return [f"C{number}" for number in range(count)]
    return [colormaps["viridis"](number / (count - 1)) for number in range(count)]


def _add_legend(figure: Any) -> None:
    drawn = (line for axes in figure.axes for line in axes.get_lines())
    drawn = (line for line in drawn if not line.get_label().startswith("_"))  # Not the points.
    lines = list({x.get_label(): x for x in drawn if any(map(isfinite, x.get_ydata()))}.values())
    if lines:
        shown = [*lines[: -1 : ceil(len(lines) / _LONGEST_LEGEND)], lines[-1]]
        names = [line.get_label() for line in shown]
        figure.legend(shown, names, loc="outside right center")
