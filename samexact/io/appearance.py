"""What a user may choose about a picture: its title, labels, limits and style sheet."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from math import isnan
from typing import TYPE_CHECKING, Any

from samexact.errors import InputError, excerpt, warn
from samexact.numbers import Rational
from samexact.numbers.parsing import parse_number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The lower and the upper end. None leaves that end to the data.
AxisLimits = tuple[float | None, float | None]

# Past this, matplotlib overflows when it places the ticks.
LARGEST_POSITION = 1e290
_LARGEST_STYLE_BYTES = 1_000_000


@dataclass(eq=False, repr=False)
class Appearance:
    """One label or range serves every panel. Several go to the panels in reading order."""

    title: str | None = None
    xlabel: Sequence[str] = ()
    ylabel: Sequence[str] = ()
    xlim: Sequence[AxisLimits] = ()
    ylim: Sequence[AxisLimits] = ()
    xscale: Sequence[str] = ()
    yscale: Sequence[str] = ()
    style_sheet: str | None = None

    def check_texts(self, figure: "Figure") -> None:
        """Typeset each text on `figure` and take it off again, to find bad mathematics early."""
        titles = [] if self.title is None else [self.title]
        for name, texts in {"title": titles, "xlabel": self.xlabel, "ylabel": self.ylabel}.items():
            for text in texts:
                if not text.replace("\n", "").isprintable():
                    raise InputError(f"`{name}` {excerpt(text)} has a control character")
                trial = figure.text(0, 0, text)
                try:
                    trial.get_window_extent()
                except (ValueError, RecursionError) as error:
                    cause = re.sub(r"^Parse\w+: |\s*\(at char.*", "", last_line(error))
                    raise InputError(
                        f"`{name}`: cannot typeset the mathematics in {excerpt(text)}: {cause}"
                    ) from None
                trial.remove()

    def apply(self, figure: "Figure") -> None:
        """Put the choices in place of what the drawing on `figure` chose for itself."""
        if self.title is not None:
            figure.suptitle(self.title)
        panels = figure.axes
        for name in ("xlabel", "ylabel", "xscale", "yscale", "xlim", "ylim"):
            given = getattr(self, name)
            if len(given) > len(panels):
                warn(f"`{name}` is given {len(given)} times, for {len(panels)} panel(s)")
            each = [*given] * len(panels) if len(given) == 1 else given
            for axes, choice in zip(panels, each, strict=False):
                if choice == "log" and name.endswith("scale"):
                    _make_logarithmic(axes, name[0], getattr(self, f"{name[0]}lim"))
                else:
                    axes.set(**{name: choice})
        if any(axes.xaxis_inverted() or axes.yaxis_inverted() for axes in panels):
            warn("all of a panel's results lie outside `xlim` or `ylim`")


def _make_logarithmic(axes: Any, letter: str, limits: Sequence[AxisLimits]) -> None:
    from matplotlib.ticker import LogFormatter, LogLocator, NullFormatter, ScalarFormatter

    axis = getattr(axes, f"{letter}axis")
    drawn = (line.get_xydata()[:, "xy".index(letter)] for line in axes.get_lines())
    values = [value for line in drawn for value in line if not isnan(value)]
    if axis.units is not None or not any(value > 0 for value in values):
        raise InputError(f"`{letter}scale='log'` needs positive numbers, and a panel has none")
    if any(end is not None and end <= 0 for ends in limits for end in ends):
        raise InputError(f"on a logarithmic axis the ends of `{letter}lim` must be positive")
    if min(values) <= 0:
        warn(f"`{letter}scale='log'` leaves out the values that are not positive")
    getattr(axes, f"set_{letter}scale")("log", nonpositive="mask")
    if 1 <= min(values) < max(values) / 3 and max(values) < 1000:  # As beam energies: 10, 20, 50.
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter(ScalarFormatter())
        axis.set_minor_formatter(NullFormatter())
    elif min(values) >= 1 and max(values) < 1000:  # 8, and not 8 × 10⁰.
        axis.set(major_formatter=LogFormatter(), minor_formatter=LogFormatter())


def position(value: Rational) -> float:
    """Round a value to its place on a page."""
    if abs(value) > LARGEST_POSITION:
        raise InputError("a value is too large to draw; plot ratios, or lower `order`")
    return float(value)


def read_axis_limits(text: str) -> AxisLimits:
    """From "0:1/2" or "0,0.5". An empty end, as in "0:", is left to the data."""
    ends = [end.strip() for end in re.split("[:,]", text)]
    if len(ends) != 2 or not any(ends):
        raise InputError(f"a range is written 0:0.5, or 0: with an open end, not {excerpt(text)}")
    low, high = (_read_end(end) if end else None for end in ends)
    if low is not None and high is not None and not low < high:
        raise InputError(f"the first end of {excerpt(text)} must lie below the second")
    return low, high


def _read_end(text: str) -> float:
    end: Rational = parse_number(text)
    if abs(end) > LARGEST_POSITION:
        raise InputError(f"{excerpt(text)} is too large to draw")
    return float(end)


def read_style_sheet(name: str) -> dict[str, Any]:
    """The settings in the file `name`, or else those of matplotlib's own style of that name."""
    from matplotlib import rc_params_from_file, style

    if not os.path.exists(name) and name in style.library:
        return {str(key): value for key, value in style.library[name].items()}
    if not os.path.isfile(name):
        raise InputError(f"`style`: {name} is neither a file nor one of matplotlib's styles")
    if os.path.getsize(name) > _LARGEST_STYLE_BYTES:
        raise InputError(f"`style`: {name} is too large for a style sheet")
    try:
        # matplotlib skips a bad line and logs it, which would give a picture in the wrong style.
        with logged_complaints() as complaints:
            settings: Any = rc_params_from_file(name, use_default_template=False)
    except UnicodeError:
        raise InputError(f"`style`: {name} is not text in UTF-8") from None
    except OSError as error:
        raise InputError(f"`style`: cannot read {name}: {error.strerror}") from None
    if faults := [text for text in complaints if not text.startswith("Duplicate key")]:
        raise InputError(f"`style`: {faults[0][:300]}")
    if settings.get("text.usetex"):
        warn(f"{name}: text.usetex is ignored; mathtext.fontset: cm gives LaTeX's letters")
    # Reading "backend" in the usual way would load it, and no file format needs one.
    return {key: settings[key] for key in settings if key != "backend"}


@contextmanager
def logged_complaints() -> Iterator[list[str]]:
    """Collect what matplotlib would log, each first line once, and keep it off the screen."""
    complaints: list[str] = []

    import logging

    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if (text := record.getMessage().strip().partition("\n")[0]) not in complaints:
                complaints.append(text)

    logger, collector = logging.getLogger("matplotlib"), Collector(logging.WARNING)
    earlier, logger.handlers = logger.handlers, [collector]
    try:
        yield complaints
    finally:
        logger.handlers = earlier


def last_line(error: Exception) -> str:
    """matplotlib's parser repeats the text and points into it before it gives the cause."""
    return str(error).strip().rpartition("\n")[2][:200]
