"""Run a sweep and write it out: the part that `correct` and `stability` share."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from itertools import chain
from typing import Any

import click

from samexact import limits
from samexact.cli.common import no_limits_option, note, output_option, parallel_options, stacked
from samexact.cli.progress import progress
from samexact.errors import InputError
from samexact.io.atomic import text_output
from samexact.io.figures import figure_file
from samexact.io.report import WRITERS, Block, Report
from samexact.numbers.rounding import exact_text
from samexact.parallel import ordered_map
from samexact.sweeps.correction_rows import Correction
from samexact.sweeps.problems import InputOptions, Sweep, load_sweep

Drawing = Callable[[Any, Report, Sequence[Block]], None]

_FORMAT_BY_ENDING = {".csv": "csv", ".json": "json", ".tex": "latex"}

sweep_options = stacked(
    click.option(
        "--covariance", metavar="FILE", help="Covariances of the inputs, in place of their errors."
    ),
    click.option(
        "--digits",
        type=int,
        default=17,
        metavar="D",
        callback=lambda _, __, digits: limits.whole_number("--digits", digits, 1, limits.DIGITS),
        help="Significant digits of the decimals. Default: 17.",
    ),
    click.option(
        "--format",
        "form",
        type=click.Choice(list(WRITERS), case_sensitive=False),
        help="Default: a table to read, or what --output ends in.",
    ),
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
    form: str | None,
    output: str | None,
    plot: str | None,
    jobs: int,
    scheduler: str | None,
) -> None:
    _protect_files([options.file, options.covariance], [output, plot])
    form = form or _FORMAT_BY_ENDING.get(os.path.splitext(output or "")[1].lower(), "table")
    sweep = load_sweep(options, task.inspect)
    if form == "table" or plot:
        what = "the memory in megabytes for a table or plot of all rows (--format csv needs none)"
        limits.enforce(what, sweep.result_bytes / 1e6, limits.MEGABYTES)
    report = _report(sweep, task)
    for warning in sweep.warnings:
        note(warning, "warning")
    with ExitStack() as stack:
        stream = stack.enter_context(text_output(output))
        figure = stack.enter_context(figure_file(plot)) if plot else None
        computed = stack.enter_context(closing(ordered_map(task, sweep, jobs, scheduler)))
        # Rows that stream to the screen show the progress themselves.
        show = form == "table" or not stream.isatty()
        blocks = _noting(stack.enter_context(progress(computed, len(sweep), show=show)), report)
        if figure is not None:
            drawn = list(blocks)
            draw(figure, report, drawn)
            blocks = iter(drawn)
        first = next(blocks)  # If the first problem fails, not even a header is written.
        WRITERS[form](report, chain([first], blocks), stream)
        stream.flush()
    for message in report.notes:
        note(message)


def _protect_files(read: Iterable[str | None], written: Iterable[str | None]) -> None:
    taken = {os.path.realpath(path) for path in read if path and path != "-"}
    for path in written:
        if path and path != "-":
            if os.path.realpath(path) in taken:
                raise InputError(f"{path} is also an input or another output, and would be lost")
            taken.add(os.path.realpath(path))


def _report(sweep: Sweep, task: Correction) -> Report:
    finite_size, notes = sweep.options.finite_size, list(sweep.notes)
    if finite_size and sweep.has_errors:
        notes.append("the errors are those of the leading order, without the finite-size terms")
    settings = {
        "quantities": sweep.dataset.quantities,
        "conserved": [sweep.dataset.quantities[place] for place in sweep.conserved],
        "method": task.method,
        "finite_size": str(finite_size),
        "volume": exact_text(sweep.volume or 1) if sweep.acceptances else None,
    }
    keys, values = task.key_columns(sweep), task.value_columns(sweep)
    return Report(sweep.label_names, keys, values, settings, notes)


def _noting(blocks: Iterable[Block], report: Report) -> Iterator[Block]:
    """Pass the blocks on, and at the end add each of their notes to the report once."""
    counts, first = Counter[str](), dict[str, Block]()
    for block in blocks:
        counts.update(block.notes)
        for message in block.notes:
            first.setdefault(message, block)
        yield block
    for message, count in counts.items():
        labels = ", ".join(map("=".join, zip(report.labels, first[message].labels, strict=True)))
        where = f"{labels} and {count - 1} more" if count > 1 else labels
        report.notes.append(f"{where}: {message}" if labels else message)
