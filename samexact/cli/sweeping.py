"""Run a sweep and write it out: the part that `correct`, `uncorrect` and `stability` share."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from functools import partial
from itertools import chain
from typing import Any

import click

from samexact import limits
from samexact.cli.common import (
    format_option,
    no_limits_option,
    note,
    output_option,
    parallel_options,
    stacked,
)
from samexact.cli.inputs import tell_about
from samexact.cli.plotting import Picture, plot_options
from samexact.cli.progress import progress
from samexact.core.forms import UNIFORM_INVERSE
from samexact.core.methods import METHODS
from samexact.io.atomic import refuse_overwriting, text_output
from samexact.io.sheet import WRITERS, Block, Sheet
from samexact.numbers.rounding import exact_text
from samexact.parallel import ordered_map
from samexact.sweeps.correction_rows import Correction
from samexact.sweeps.options import InputOptions
from samexact.sweeps.problems import Sweep, load_sweep

# Draws on a matplotlib figure, and returns its notes for the user.
Drawing = Callable[[Any, Sheet, Sequence[Block]], Sequence[str]]

method_option = click.option(
    "--method",
    type=click.Choice(list(METHODS)),
    default="partitions",
    help="All agree exactly. Default: partitions.",
)
ratio_option = click.option(
    "--ratio", multiple=True, metavar="4/2", help="Print this ratio: 4/2 or p4/p2. Repeatable."
)
sweep_options = stacked(
    click.option(
        "--covariance", metavar="FILE", help="Covariances of the inputs, in place of their errors."
    ),
    click.option(
        "--digits",
        type=int,
        default=17,
        metavar="D",
        callback=lambda _, __, digits: limits.read_digits(digits, "--digits"),
        help="Significant digits of the decimals. Default: 17.",
    ),
    format_option(WRITERS, {".csv": "csv", ".json": "json", ".tex": "latex"}),
    output_option,
    plot_options,
    parallel_options,
    no_limits_option,
)


def run_sweep(
    options: InputOptions,
    task: Correction,
    draw: Drawing | None = None,
    *,
    style: str,
    output: str | None,
    picture: Picture | None,
    jobs: int,
    scheduler: str | None,
) -> None:
    """Solve every problem and write the rows. `draw` replaces the usual picture."""
    read = [options.file, options.covariance, picture.appearance.style_sheet if picture else None]
    refuse_overwriting(
        [path for path in read if isinstance(path, str)],
        [output, picture.path if picture else None],
    )
    with ExitStack() as stack, ExitStack() as drawing:
        if picture:
            from samexact.io.figures import figure_file
            from samexact.io.plots import draw_results, label_place

            draw = draw or partial(draw_results, against=picture.against)
            figure = drawing.enter_context(figure_file(picture.path, picture.appearance))
        sweep = load_sweep(options, task.inspect, holds_rows=style == "table" or bool(picture))
        sweep.notes += task.notes(sweep)
        sheet = _sheet(sweep, task)
        tell_about(sweep)
        stack.callback(_tell_later_notes, sheet, len(sweep.notes))
        if picture and picture.against is not None:
            label_place(sheet, picture.against)  # A wrong name is refused before the work.
        stream = stack.enter_context(text_output(output))
        computed = stack.enter_context(closing(ordered_map(task, sweep, jobs, scheduler)))
        # Rows that stream to the screen show the progress themselves.
        show = style == "table" or bool(picture) or not stream.isatty()
        blocks = _noting(stack.enter_context(progress(computed, len(sweep), show=show)), sheet)
        if picture and draw:
            drawn = list(blocks)
            for message in draw(figure, sheet, drawn):
                note(message)
            drawing.close()  # Saved now, since a reader that leaves the pipe ends the run.
            blocks = iter(drawn)
        first = next(blocks)  # If the first problem fails, not even a header is written.
        WRITERS[style](sheet, chain([first], blocks), stream)
        stream.flush()


def _tell_later_notes(sheet: Sheet, told: int) -> None:
    for message in sheet.notes[told:]:
        note(message)


def _sheet(sweep: Sweep, task: Correction) -> Sheet:
    settings = {
        **task.settings(sweep),
        "quantities": sweep.dataset.quantities,
        "conserved": [sweep.dataset.quantities[place] for place in sweep.conserved],
        "volume": exact_text(sweep.parameters.volume or 1) if sweep.form.is_uniform else None,
    }
    keys, values = task.key_columns(sweep), task.value_columns(sweep)
    symbol = "chi" if sweep.form is UNIFORM_INVERSE else "kappa"
    return Sheet(sweep.label_names, keys, values, settings, list(sweep.notes), symbol)


def _noting(blocks: Iterable[Block], sheet: Sheet) -> Iterator[Block]:
    """Pass the blocks on, and at the end add each of their notes to the sheet once."""
    counts, first = Counter[str](), dict[str, Block]()
    for block in blocks:
        for message in block.notes:
            counts[message] += 1
            first.setdefault(message, block)
        yield block
    for message, count in counts.items():
        labels = ", ".join(map("=".join, zip(sheet.labels, first[message].labels, strict=True)))
        where = f"{labels} and {count - 1} more" if count > 1 else labels
        sheet.notes.append(f"{where}: {message}" if labels else message)
