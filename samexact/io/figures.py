"""A matplotlib figure that is saved atomically, with the same bytes every time."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from samexact.errors import InputError
from samexact.extras import require_extra
from samexact.io.atomic import replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_UNDATED: dict[str, dict[str, Any]] = {
    "png": {},
    "pdf": {"CreationDate": None},
    "svg": {"Date": None},
}


@contextmanager
def figure_file(path: str | Path) -> Iterator["Figure"]:
    """An empty figure, saved to `path` when the block ends. Enter it before any long work."""
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in _UNDATED:
        raise InputError(f"cannot draw {path}: the name must end in .png, .pdf or .svg")
    require_extra("plot", "matplotlib", "drawing")
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    # A user's matplotlibrc could otherwise hand labels to LaTeX.
    with replacing(path) as stream, rc_context({"text.usetex": False, "svg.hashsalt": "samexact"}):
        figure = Figure(layout="constrained", dpi=150)
        yield figure
        figure.savefig(stream, format=kind, metadata=_UNDATED[kind])
