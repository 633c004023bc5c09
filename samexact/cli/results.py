"""The options of output that all commands with rows of results share, and the writing itself."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, fields, replace
from functools import partial, wraps
from itertools import chain
from typing import Any

import click

from samexact import limits
from samexact.cli.common import (
    comma_list,
    format_option,
    no_limits_option,
    note,
    output_option,
    parallel_options,
    single_option,
    stacked,
)
from samexact.cli.progress import progress
from samexact.errors import InputError, located
from samexact.io.appearance import Appearance, AxisLimits, read_axis_limits
from samexact.io.atomic import refuse_overwriting, text_output
from samexact.io.dataset import find_label
from samexact.io.sheet import WRITERS, Block, Sheet
from samexact.parallel import ordered_map
from samexact.pipeline.observables import Wanted

# Draws on a matplotlib figure, and returns its notes for the user.
Drawing = Callable[[Any, Sheet, Sequence[Block]], Sequence[str]]
# The sheet, the function that makes the block of one problem, and the problems with their number.
Work = tuple[Sheet, Callable[[Any], Block], Iterable[Any], int]

_SCALES = click.Choice(["linear", "log"])


@dataclass(eq=False, repr=False)
class Output:
    """Where the rows and their picture go. Each field has the name of its option."""

    style: str
    output: str | None
    digits: int
    keep: tuple[str, ...]
    plot: str | None
    appearance: Appearance
    against: str | None = None
    points: tuple[str, ...] = ()
    jobs: int = 1
    scheduler: str | None = None

    @property
    def holds_rows(self) -> bool:
        return self.style == "table" or self.plot is not None


def _read_limits(_: click.Context, option: click.Parameter, given: Any) -> Sequence[AxisLimits]:
    with located(option.opts[0]):
        return tuple(map(read_axis_limits, given))


def _for_each_panel(flag: str, metavar: str, text: str, **more: Any) -> Callable[[Any], Any]:
    return click.option(
        flag, metavar=metavar, multiple=True, help=f"{text} Repeat it for each panel.", **more
    )


_OBSERVABLE_OPTIONS = stacked(
    click.option(
        "--ratio", multiple=True, metavar="4/2", help="Print this ratio: 4/2 or p4/p2. Repeatable."
    ),
    click.option(
        "--observable",
        multiple=True,
        metavar="[NAME=]FORMULA",
        help="Print this formula of cumulants, such as 'F(p2)/p1', where F marks a factorial "
        "cumulant. Repeatable.",
    ),
    click.option(
        "--define",
        multiple=True,
        metavar="net=p-pbar",
        help="A new quantity, as a combination of the result's own. Repeatable.",
    ),
    click.option(
        "--against", metavar="LABEL", help="The horizontal axis of --plot: a label or alpha."
    ),
    click.option(
        "--points",
        multiple=True,
        metavar="FILE",
        help="With --plot, also draw the rows of a CSV file of results, as points. Repeatable.",
    ),
)


def observable_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options that choose what to print, and pass them together as the argument `wanted`.

    It stands above `output_options`, which takes those that concern the picture.
    """

    @wraps(command)
    def gather(**arguments: Any) -> None:
        wanted = Wanted(*(arguments.pop(name) for name in Wanted._fields))
        command(wanted=wanted, **arguments)

    return _OBSERVABLE_OPTIONS(gather)


_OPTIONS = stacked(
    click.option(
        "--digits",
        type=int,
        default=17,
        metavar="D",
        callback=lambda _, __, digits: limits.read_digits(digits, "--digits"),
        help="Significant digits of the decimals. Default: 17.",
    ),
    click.option(
        "--keep",
        metavar="T,decimal",
        callback=lambda _, __, text: comma_list(text),
        help="Only these columns, in this sequence.",
    ),
    format_option(WRITERS, {".csv": "csv", ".json": "json", ".tex": "latex"}),
    output_option,
    click.option("--plot", metavar="PATH", help="Also draw a picture: .png, .pdf or .svg."),
    click.option("--title", metavar="TEXT", help="The picture's title. $...$ is mathematics."),
    _for_each_panel("--xlabel", "TEXT", "The horizontal axis's label."),
    _for_each_panel("--ylabel", "TEXT", "The vertical axis's label."),
    _for_each_panel("--xlim", "A:B", "The horizontal range.", callback=_read_limits),
    _for_each_panel("--ylim", "A:B", "The vertical range.", callback=_read_limits),
    _for_each_panel("--xscale", "log", "A logarithmic horizontal axis.", type=_SCALES),
    _for_each_panel("--yscale", "log", "A logarithmic vertical axis.", type=_SCALES),
    single_option("--style", "style_sheet", metavar="FILE", help="A matplotlib style sheet."),
    parallel_options,
    no_limits_option,
)


def output_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options of output, and pass them together as the argument `output`."""

    @wraps(command)
    def gather(**arguments: Any) -> None:
        looks = {field.name: arguments.pop(field.name) for field in fields(Appearance)}
        given = {x.name: arguments.pop(x.name) for x in fields(Output) if x.name in arguments}
        of_picture = looks | {name: given.get(name) for name in ("against", "points")}
        for option in click.get_current_context().command.params:
            if given["plot"] is None and of_picture.get(option.name or "") not in (None, ()):
                raise InputError(f"{option.opts[0]} acts on the picture, so it needs --plot")
        command(output=Output(appearance=Appearance(**looks), **given), **arguments)

    return _OPTIONS(gather)


def write_results(
    output: Output,
    read: Collection[object],
    prepare: Callable[[], Work],
    draw: Drawing | None = None,
) -> None:
    """Solve every problem, and write its rows. `draw` replaces the usual picture.

    `prepare` reads and checks the input. It is called only once the options of output have been
    found good. `read` are the paths of the input, which no output may overwrite.
    """
    paths = [
        x for x in (*read, *output.points, output.appearance.style_sheet) if isinstance(x, str)
    ]
    refuse_overwriting(paths, [output.output, output.plot])
    with ExitStack() as stack, ExitStack() as drawing:
        if output.plot is not None:
            from samexact.io.figures import figure_file
            from samexact.io.plots import draw_results
            from samexact.io.points import PointFile

            points = [PointFile(path, n) for n, path in enumerate(output.points)]
            draw = draw or partial(draw_results, against=output.against, points=points)
            figure = drawing.enter_context(figure_file(output.plot, output.appearance))
        sheet, make_block, problems, count = prepare()
        sheet = replace(sheet, digits=output.digits, keep=output.keep)
        for message in sheet.notes:  # Before any result can be taken on trust.
            note(message)
        stack.callback(_tell_later_notes, sheet, len(sheet.notes))
        if output.against is not None:
            with located("`against`"):
                find_label(sheet.labels, output.against)
        stream = stack.enter_context(text_output(output.output))
        mapped = ordered_map(make_block, problems, output.jobs, output.scheduler)
        computed = stack.enter_context(closing(mapped))
        # Rows that stream to the screen show the progress themselves.
        show = output.holds_rows or not stream.isatty()
        blocks = _noting(stack.enter_context(progress(computed, count, show=show)), sheet)
        if output.plot is not None and draw:
            drawn = list(blocks)
            for message in draw(figure, sheet, drawn):
                note(message)
            drawing.close()  # Saved now, since a reader that leaves the pipe ends the run.
            blocks = iter(drawn)
        first = next(blocks)  # If the first problem fails, not even a header is written.
        WRITERS[output.style](sheet, chain([first], blocks), stream)
        stream.flush()


def _tell_later_notes(sheet: Sheet, told: int) -> None:
    for message in sheet.notes[told:]:
        note(message)


def _noting(blocks: Iterable[Block], sheet: Sheet) -> Iterator[Block]:
    """Pass the blocks on, and at the end add each note that is new to the sheet, once."""
    counts, first = Counter[str](), dict[str, Block]()
    for block in blocks:
        for message in block.notes:
            counts[message] += 1
            first.setdefault(message, block)
        yield block
    for message, count in counts.items():
        labels = ", ".join(map("=".join, zip(sheet.labels, first[message].labels, strict=True)))
        where = f"{labels} and {count - 1} more" if count > 1 else labels
        if message not in sheet.notes:
            sheet.notes.append(f"{where}: {message}" if labels else message)
