"""The options that say which problems to solve, and the run from them to the output."""

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from functools import wraps
from typing import Any

import click

from samexact import limits
from samexact.cli.common import comma_list, encoding_option, note, single_option, stacked
from samexact.cli.results import Drawing, Output, Work, write_results
from samexact.core.methods import METHODS
from samexact.examples import EXAMPLES, MEASURED_EXAMPLES
from samexact.pipeline.plan import Plan
from samexact.pipeline.rows import DEFAULT_DIGITS, RowMaker
from samexact.pipeline.settings import Settings
from samexact.pipeline.sources import Source, read_source

# More would slow down a long sweep, and could make its JSON too large to be read.
_COVARIANCE_MEGABYTES = 1
_NO_COVARIANCE = (
    f"the covariance of the rows would take over {_COVARIANCE_MEGABYTES} MB, and is left out; "
    "`samexact.no_limits()` writes it"
)

method_option = click.option(
    "--method",
    type=click.Choice(list(METHODS)),
    default="partitions",
    help="All agree exactly. Default: partitions.",
)
published_options = stacked(
    click.option(
        "--from-ratios", is_flag=True, help="Use the file's ratios and not its cumulants."
    ),
    click.option(
        "--factorial",
        is_flag=True,
        help="The columns written with κ or k are factorial cumulants, as STAR writes them.",
    ),
)
covariance_option = single_option(
    "--covariance", metavar="FILE", help="Covariances of the inputs, in place of their errors."
)
where_option = click.option(
    "--where",
    multiple=True,
    metavar="T=150,155",
    help="Only the problems with these labels, or in a range: T=150:160. Repeatable.",
)
events_option = click.option(
    "--events",
    metavar="N",
    help="Add the column statistical: the error to expect from N events. It needs cumulants to "
    "twice the order.",
)


def _names_option(flag: str, metavar: str, description: str) -> Callable[[Any], Any]:
    return click.option(
        flag, metavar=metavar, callback=lambda _, __, text: comma_list(text), help=description
    )


def _source_options(measured: bool | None) -> Callable[[Any], Any]:
    examples = [*(() if measured else EXAMPLES), *(() if measured is False else MEASURED_EXAMPLES)]
    return stacked(
        click.argument("file", required=False),
        single_option(
            "--example", metavar="NAME", help=f"Use a shipped input: {', '.join(examples)}."
        ),
        _names_option("--by", "run,cut", "The label columns of a long file."),
        _names_option(
            "--columns",
            "n,in,out" if measured is False else "n,ce",
            "Names for the columns of a file without a header.",
        ),
        encoding_option,
        where_option,
        click.option("--order", type=int, metavar="N", help="Default: the highest order present."),
    )


def _correction_options(measured: bool) -> Callable[[Any], Any]:
    uniform = "Without a column out" if measured else "For chi input"
    return stacked(
        _names_option("--conserved", "B,Q", "The conserved quantities, if the file has several."),
        click.option(
            "--alpha",
            metavar="A",
            help=f"{uniform}, the acceptance: 0.2, 0.20(2), 0.1,1/3 or 0.1:0.4:0.05. "
            "Default: the file's column alpha.",
        ),
        click.option("--volume", metavar="V", help=f"{uniform}, VT³. Default: 1."),
        click.option(
            "--odd-zero", is_flag=True, help="Read absent odd orders as zero, as at μ = 0."
        ),
        click.option("--missing-zero", is_flag=True, help="Read any absent cumulant as zero."),
    )


def input_options(
    command: Callable[..., None], measured: bool | None = False
) -> Callable[..., None]:
    """Add the options, and pass those that `Settings` has together, as the argument `settings`.

    With `measured=None` the file decides, and there are no options of the correction.
    """

    @wraps(command)
    def gather(**arguments: Any) -> None:
        names = {field.name for field in fields(Settings)} & arguments.keys() - {"digits"}
        given = {name: x for name in names if (x := arguments.pop(name)) not in (None, ())}
        command(settings=Settings(measured=measured, **given), **arguments)

    correction = [] if measured is None else [_correction_options(measured)]
    return stacked(_source_options(measured), *correction)(gather)


def measurement_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add `input_options` for a file of cumulants that were measured under conservation."""
    return input_options(command, measured=True)


def _warned(plan: Plan) -> Plan:
    """Say what is doubtful in the input."""
    for warning in plan.warnings:
        note(warning, "warning")
    return plan


def planned(source: Source) -> Plan:
    return _warned(Plan(source))


def run(
    settings: Settings,
    rows: RowMaker,
    output: Output,
    draw: Drawing | None = None,
    *,
    events: str | None = None,
    read: Callable[[Settings], Source] = read_source,
    paths: Sequence[str] = (),
    passes_covariance: bool = False,
) -> None:
    """Go from a file to its rows of results. `paths` are further files that `read` opens.

    With `passes_covariance`, JSON holds the covariance of the rows, for the next command in a pipe.
    """

    def prepare() -> Work:
        for_formulas = bool(rows.wanted.ratio or rows.wanted.observable) and events is None
        source = read(replace(settings, digits=output.digits, for_formulas=for_formulas))
        if events is None:
            plan, maker = Plan(source), rows
        else:
            from samexact.pipeline.expected_errors import plan_for_events

            plan, maker = plan_for_events(source, rows, events)
        sheet = replace(maker.sheet(_warned(plan)), keep=output.keep)
        if list(sheet.values) == ["exact", "decimal"] and "exact" not in sheet.kinds():
            # A picture draws doubles, whatever the digits are.
            maker = replace(maker, rounds_to=max(output.digits, DEFAULT_DIGITS))
        megabytes = maker.admit(plan, holds_rows=output.holds_rows)
        if passes_covariance and plan.has_errors and output.style == "json" and not output.keep:
            is_handed_on = source.covariances is not None and plan.form.is_inverse
            if is_handed_on or megabytes <= _COVARIANCE_MEGABYTES or limits.are_lifted():
                maker = replace(maker, with_covariance=True)
            else:
                sheet.notes.append(_NO_COVARIANCE)
        return sheet, maker, plan, len(plan)

    write_results(output, [settings.file, settings.covariance, *paths], prepare, draw)
