"""--plot, and the options that shape its picture."""

from collections.abc import Callable, Sequence
from dataclasses import fields
from functools import wraps
from typing import Any, NamedTuple

import click

from samexact.cli.common import stacked
from samexact.errors import InputError, located
from samexact.io.appearance import Appearance, AxisLimits, read_axis_limits


class Picture(NamedTuple):
    """Where to draw, how it should look, and which label is the horizontal axis."""

    path: str
    appearance: Appearance
    against: str | None


def _read_limits(_: click.Context, option: click.Parameter, given: Any) -> Sequence[AxisLimits]:
    with located(option.opts[0]):
        return tuple(map(read_axis_limits, given))


def _for_each_panel(flag: str, metavar: str, text: str, **more: Any) -> Callable[[Any], Any]:
    return click.option(
        flag, metavar=metavar, multiple=True, help=f"{text} Repeat it for each panel.", **more
    )


_OPTIONS = stacked(
    click.option("--plot", metavar="PATH", help="Also draw a picture: .png, .pdf or .svg."),
    click.option("--title", metavar="TEXT", help="The picture's title. $...$ is mathematics."),
    _for_each_panel("--xlabel", "TEXT", "The horizontal axis's label."),
    _for_each_panel("--ylabel", "TEXT", "The vertical axis's label."),
    _for_each_panel("--xlim", "A:B", "The horizontal range.", callback=_read_limits),
    _for_each_panel("--ylim", "A:B", "The vertical range.", callback=_read_limits),
    click.option("--style", "style_sheet", metavar="FILE", help="A matplotlib style sheet."),
)

against_option = click.option(
    "--against", metavar="LABEL", help="The horizontal axis of --plot: a label or alpha."
)


def plot_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options, and pass them as the argument `picture`, which is None without --plot.

    A command that draws against a label puts `against_option` above this.
    """

    @wraps(command)
    def gather(plot: str | None, against: str | None = None, **arguments: Any) -> None:
        looks = {field.name: arguments.pop(field.name) for field in fields(Appearance)}
        if plot is not None:
            return command(picture=Picture(plot, Appearance(**looks), against), **arguments)
        given = {**looks, "against": against}
        for option in click.get_current_context().command.params:
            if given.get(option.name or "") not in (None, ()):
                raise InputError(f"{option.opts[0]} acts on the picture, so it needs --plot")
        return command(picture=None, **arguments)

    return _OPTIONS(gather)
