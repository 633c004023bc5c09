"""A matplotlib figure that is saved atomically, with the same bytes every time."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Any

from samexact.errors import InputError, warn
from samexact.extras import require_extra
from samexact.io.appearance import Appearance, last_line, logged_complaints, read_style_sheet
from samexact.io.atomic import replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_UNDATED: dict[str, dict[str, Any]] = {
    "png": {},
    "pdf": {"CreationDate": None},
    "svg": {"Date": None},
}
# A style sheet may change these. Type 42 is TrueType: many journals refuse Type 3 fonts.
_DEFAULTS = {
    "figure.dpi": 150,
    "axes.grid": True,
    "grid.alpha": 0.3,
    "lines.markersize": 3,
    "legend.fontsize": "small",
    "pdf.fonttype": 42,
}
# No style sheet or matplotlibrc may change these: it could hand a file's labels to LaTeX.
_FIXED = {"text.usetex": False, "text.parse_math": True, "svg.hashsalt": "samexact"}
_MOST_PIXELS = 10**8


@contextmanager
def figure_file(path: str | Path, appearance: Appearance | None = None) -> Iterator["Figure"]:
    """An empty figure, saved to `path` when the block ends.

    Enter it before any long work, since that is when a bad path, text or style sheet is refused.
    """
    kind, appearance = Path(path).suffix.lower().lstrip("."), appearance or Appearance()
    if kind not in _UNDATED:
        raise InputError(f"cannot draw {path}: the name must end in .png, .pdf or .svg")
    matplotlib = _import_matplotlib()
    style = {} if appearance.style_sheet is None else read_style_sheet(appearance.style_sheet)
    with (
        replacing(path) as stream,
        matplotlib.rc_context(_DEFAULTS | style | _FIXED),
        logged_complaints() as complaints,
    ):
        if style:
            _try_style(kind)
        figure = _empty_figure()
        appearance.check_texts(figure)
        yield figure
        appearance.apply(figure)
        if "figure.figsize" in style:
            figure.set_size_inches(style["figure.figsize"])
        figure.savefig(stream, format=kind, metadata=_UNDATED[kind])
    for complaint in complaints:
        warn(f"matplotlib: {complaint}")


def _import_matplotlib() -> Any:
    """Files need no backend, and the one that Jupyter names in MPLBACKEND may be absent here."""
    require_extra("plot", "matplotlib", "drawing")
    backend = os.environ.pop("MPLBACKEND", None)
    try:
        return import_module("matplotlib")
    finally:
        if backend is not None:
            os.environ["MPLBACKEND"] = backend


def _empty_figure() -> "Figure":
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    figure = Figure(layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def _try_style(kind: str) -> None:
    """Draw a small picture, since matplotlib accepts many settings that it cannot draw with."""
    from matplotlib import rcParams

    dpi = rcParams["figure.dpi" if rcParams["savefig.dpi"] == "figure" else "savefig.dpi"]
    width, height = rcParams["figure.figsize"]
    if not 1 <= width * height * max(dpi, rcParams["figure.dpi"]) ** 2 <= _MOST_PIXELS:
        raise InputError(f"`style`: the size and dpi must give from 1 to {_MOST_PIXELS:,} pixels")
    try:
        figure = _empty_figure()
        axes = figure.add_subplot(xlabel="$x$", ylabel="y")
        axes.plot([0, 1], "-o", label="curve")
        figure.legend()
        figure.savefig(BytesIO(), format=kind)
    except Exception as error:  # The kind depends on the setting.
        raise InputError(f"`style`: matplotlib cannot draw with it: {last_line(error)}") from None
