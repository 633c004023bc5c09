"""Run a sweep and write it out: the part that `correct` and `stability` share."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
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
from samexact.cli.progress import progress
from samexact.io.atomic import refuse_overwriting, text_output
from samexact.io.figures import figure_file
from samexact.io.sheet import WRITERS, Block, Sheet
from samexact.numbers.rounding import exact_text
from samexact.parallel import ordered_map
from samexact.sweeps.correction_rows import Correction
from samexact.sweeps.problems import InputOptions, Sweep, load_sweep

Drawing = Callable[[Any, Sheet, Sequence[Block]], None]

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
    click.option("--plot", metavar="PATH", help="Also draw a picture: .png, .pdf or .svg."),
    parallel_options,
    no_limits_option,
)


def run_sweep(
    options: InputOptions,
    task: Correction,
    draw: Drawing,
    *,
    style: str,
    output: str | None,
    plot: str | None,
    jobs: int,
    scheduler: str | None,
) -> None:
    refuse_overwriting([options.file, options.covariance], [output, plot])
    sweep = load_sweep(options, task.inspect, holds_rows=style == "table" or bool(plot))
    sheet = _sheet(sweep, task)
    tell_about(sweep)
    with ExitStack() as stack:
        stream = stack.enter_context(text_output(output))
        figure = stack.enter_context(figure_file(plot)) if plot else None
        computed = stack.enter_context(closing(ordered_map(task, sweep, jobs, scheduler)))
        # Rows that stream to the screen show the progress themselves.
        show = style == "table" or not stream.isatty()
        blocks = _noting(stack.enter_context(progress(computed, len(sweep), show=show)), sheet)
        if figure is not None:
            drawn = list(blocks)
            draw(figure, sheet, drawn)
            blocks = iter(drawn)
        first = next(blocks)  # If the first problem fails, not even a header is written.
        WRITERS[style](sheet, chain([first], blocks), stream)
        stream.flush()
    for message in sheet.notes[len(sweep.notes) :]:
        note(message)


def _sheet(sweep: Sweep, task: Correction) -> Sheet:
    settings = {
        **task.settings(sweep),
        "quantities": sweep.dataset.quantities,
        "conserved": [sweep.dataset.quantities[place] for place in sweep.conserved],
        "volume": exact_text(sweep.volume or 1) if sweep.acceptances else None,
    }
    keys, values = task.key_columns(sweep), task.value_columns(sweep)
    return Sheet(sweep.label_names, keys, values, settings, list(sweep.notes))


def _noting(blocks: Iterable[Block], sheet: Sheet) -> Iterator[Block]:
    """Pass the blocks on, and at the end add each of their notes to the sheet once."""
    counts, first = Counter[str](), dict[str, Block]()
    for block in blocks:
        counts.update(block.notes)
        for message in block.notes:
            first.setdefault(message, block)
        yield block
    for message, count in counts.items():
        labels = ", ".join(map("=".join, zip(sheet.labels, first[message].labels, strict=True)))
        where = f"{labels} and {count - 1} more" if count > 1 else labels
        sheet.notes.append(f"{where}: {message}" if labels else message)
