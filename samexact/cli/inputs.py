"""The options that say which problems to solve."""

from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from typing import Any

import click

from samexact.cli.common import comma_list, note, stacked
from samexact.examples import EXAMPLES, MEASURED_EXAMPLES
from samexact.sweeps.options import InputOptions
from samexact.sweeps.problems import Sweep


def _names_option(flag: str, metavar: str, description: str) -> Callable[[Any], Any]:
    return click.option(
        flag, metavar=metavar, callback=lambda _, __, text: comma_list(text), help=description
    )


def _options(measured: bool) -> Callable[[Any], Any]:
    examples = ", ".join(MEASURED_EXAMPLES if measured else EXAMPLES)
    uniform = "Without a column out" if measured else "For chi input"
    return stacked(
        click.argument("file", required=False),
        click.option("--example", metavar="NAME", help=f"Use a shipped input: {examples}."),
        _names_option("--conserved", "B,Q", "The conserved quantities, if the file has several."),
        _names_option("--by", "T,window", "The label columns of a long file."),
        _names_option(
            "--columns",
            "n,ce" if measured else "n,in,out",
            "Names for the columns of a file without a header.",
        ),
        click.option(
            "--where",
            multiple=True,
            metavar="T=150,155",
            help="Only the problems with these labels, or in a range: T=150:160. Repeatable.",
        ),
        click.option("--order", type=int, metavar="N", help="Default: the highest order present."),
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


def input_options(command: Callable[..., None], measured: bool = False) -> Callable[..., None]:
    """Add the options, and pass every one that `InputOptions` has as the argument `options`."""

    @wraps(command)
    def gather(**arguments: Any) -> None:
        names = [field.name for field in fields(InputOptions) if field.name in arguments]
        options = InputOptions(measured=measured, **{name: arguments.pop(name) for name in names})
        command(options=options, **arguments)

    decorated: Callable[..., None] = _options(measured)(gather)
    return decorated


def measurement_options(command: Callable[..., None]) -> Callable[..., None]:
    """`input_options` for a file of cumulants that were measured under conservation."""
    return input_options(command, measured=True)


def tell_about(sweep: Sweep) -> None:
    """Say what was doubted or assumed in the input, before any result can be taken on trust."""
    for warning in sweep.warnings:
        note(warning, "warning")
    for message in sweep.notes:
        note(message)
