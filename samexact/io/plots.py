"""Pictures of results and of stability. Floats are good enough for a position on a page."""

from collections.abc import Sequence
from math import ceil, isfinite, log10, nan
from typing import Any, cast

from samexact import limits
from samexact.errors import InputError, SamexactError
from samexact.io.appearance import LARGEST_POSITION
from samexact.io.dataset import find_label
from samexact.io.escaping import for_plot
from samexact.io.notation import cumulant_name, label_name, short_labels
from samexact.io.sheet import Block, Row, Sheet
from samexact.numbers import Rational
from samexact.numbers.parsing import parse_number
from samexact.numbers.rounding import root_text

_MOST_PANELS = 36
_LONGEST_LEGEND = 12
_MOST_BANDS = 6


def draw_results(
    figure: Any, sheet: Sheet, blocks: Sequence[Block], against: str | None = None
) -> list[str]:
    """One panel per result, against a label; or, for a single problem, all against the order.

    Returns notes for the user.
    """
    varying = varying_labels(blocks)
    if against is None and not varying:
        _draw_one_problem(figure, sheet, blocks[0])
        return []
    axis = _choose_axis(sheet, blocks, varying, against)
    numeric, others = _is_numeric(blocks, axis), _curve_labels(blocks, varying, axis)
    legend = _legend_entries(sheet, blocks, others)
    panels: dict[Row, dict[Row, list[tuple[Any, float, float]]]] = {}
    for block in blocks:
        x = _position(parse_number(block.labels[axis])) if numeric else for_plot(block.labels[axis])
        curve = tuple(block.labels[place] for place in others)
        for row in block.rows:
            points = panels.setdefault(_key(sheet, row), {}).setdefault(curve, [])
            points.append((x, *_value_and_error(sheet, row)))
    limits.enforce("the number of panels (choose some with `ratio`)", len(panels), _MOST_PANELS)
    across = min(len(panels), 2 if len(panels) == 4 else 3)
    down = ceil(len(panels) / across)
    figure.set_size_inches(4.2 * across + 0.8, 3.1 * down + 0.3)
    colors = dict(zip(legend, _colors(len(legend)), strict=True))
    for number, (key, curves) in enumerate(panels.items(), start=1):
        axes = figure.add_subplot(down, across, number)
        for curve, points in curves.items():
            _draw_curve(axes, sorted(points) if numeric else points, colors[curve], legend[curve])
        axes.set(xlabel=label_name(sheet.labels[axis]), ylabel=_result_name(sheet, key))
    _add_legend(figure)
    return _crowding(sheet, others, list(legend))


def _crowding(sheet: Sheet, places: Sequence[int], curves: Sequence[Row]) -> list[str]:
    """A hint, if there are more curves than the eye can follow."""
    has_bands = "error" in sheet.values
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


def _draw_one_problem(figure: Any, sheet: Sheet, block: Block) -> None:
    values, errors = zip(*(_value_and_error(sheet, row) for row in block.rows), strict=True)
    keys = [_key(sheet, row) for row in block.rows]
    are_ratios = "/" in keys[0][0]
    names = [_result_name(sheet, key) if are_ratios else ",".join(key) for key in keys]
    axes = figure.add_subplot()
    sizes = [abs(value) for value in values if value and isfinite(value)]
    if sizes and max(sizes) > 1000 * min(sizes):
        low, high = log10(min(sizes)), log10(max(sizes))
        axes.set_yscale("symlog", linthresh=10 ** ceil(low), linscale=max(1, (high - low) / 8))
    axes.errorbar(range(len(names)), values, errors, fmt="o", capsize=3, markersize=5)
    step = ceil(len(names) / 20)
    axes.set_xticks(range(0, len(names), step), names[::step], rotation=90 * (len(sheet.keys) > 1))
    if are_ratios:
        axes.set(ylabel="ratio")
    elif len(sheet.keys) == 1:
        axes.set(xlabel="order $n$", ylabel=f"$\\{sheet.symbol}_n$")
    else:
        axes.set(
            xlabel=for_plot(f"orders in {', '.join(sheet.keys)}"), ylabel=f"$\\{sheet.symbol}$"
        )


def draw_stability(figure: Any, sheet: Sheet, blocks: Sequence[Block]) -> list[str]:
    """The worst result of each order: its condition, the digits kept and the bits needed."""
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
        for position, name in enumerate(names):
            by_order = _by_order(sheet, blocks, name)
            axes.plot(
                list(by_order),
                [worst(values) for values in by_order.values()],
                "o--" if name.startswith("paper") else "s-",
                color=f"C{position // 2}",
                label=name.removesuffix("_bits_needed").replace("_", ", "),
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


def _position(value: Rational) -> float:
    if abs(value) > LARGEST_POSITION:
        raise InputError("a value is too large to draw; plot ratios, or lower `order`")
    return float(value)


def _value_and_error(sheet: Sheet, row: Row) -> tuple[float, float]:
    cells = dict(zip(sheet.values, row[len(sheet.keys) :], strict=True))
    value, square = cells[sheet.values[0]], cells.get("error")
    error = nan if square is None else _position(Rational(root_text(square, 17)))
    return nan if value is None else _position(value), error


def _key(sheet: Sheet, row: Row) -> tuple[str, ...]:
    return tuple(map(str, row[: len(sheet.keys)]))


def _result_name(sheet: Sheet, key: Row) -> str:
    """The label of the row whose key columns hold `key`: one order per quantity, or a ratio."""
    if len(key) == 1:
        quantities = cast(Sequence[str], sheet.settings.get("quantities", ()))
        return cumulant_name(sheet.symbol, key[0], quantities)
    named = "".join(name + n for name, n in zip(sheet.keys, key, strict=True) if n != "0")
    return cumulant_name(sheet.symbol, named, sheet.keys)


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
    lines = list({x.get_label(): x for x in drawn if any(map(isfinite, x.get_ydata()))}.values())
    if len(figure.axes[0].get_lines()) > 1 and lines:
        shown = [*lines[: -1 : ceil(len(lines) / _LONGEST_LEGEND)], lines[-1]]
        names = [line.get_label() for line in shown]
        figure.legend(shown, names, loc="outside right center")
