"""The options that say which problems to solve."""

from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from typing import Any

import click

from samexact.cli.common import comma_list, note, stacked
from samexact.examples import EXAMPLES
from samexact.sweeps.problems import InputOptions, Sweep


def _names_option(flag: str, metavar: str, description: str) -> Callable[[Any], Any]:
    return click.option(
        flag, metavar=metavar, callback=lambda _, __, text: comma_list(text), help=description
    )


_OPTIONS = stacked(
    click.argument("file", required=False),
    click.option("--example", metavar="NAME", help=f"Use a shipped input: {', '.join(EXAMPLES)}."),
    _names_option("--conserved", "B,Q", "The conserved quantities, if the file has several."),
    _names_option("--by", "T,window", "The label columns of a long file."),
    _names_option("--columns", "n,in,out", "Names for the columns of a file without a header."),
    click.option("--order", type=int, metavar="N", help="Default: the highest order present."),
    click.option(
        "--alpha", metavar="A", help="For chi input, the acceptance: 0.2, or 0.1,1/3, or 0:1:0.05."
    ),
    click.option("--volume", metavar="V", help="For chi input, VT³. Default: 1."),
    click.option("--odd-zero", is_flag=True, help="Read absent odd orders as zero, as at μ = 0."),
    click.option("--missing-zero", is_flag=True, help="Read any absent cumulant as zero."),
)


def input_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options, and pass every one that `InputOptions` has as the argument `options`."""

    @wraps(command)
    def gather(**arguments: Any) -> None:
        names = [field.name for field in fields(InputOptions) if field.name in arguments]
        options = InputOptions(**{name: arguments.pop(name) for name in names})
        command(options=options, **arguments)

    return _OPTIONS(gather)


def tell_about(sweep: Sweep) -> None:
    """Say what was doubted or assumed in the input, before any result can be taken on trust."""
    for warning in sweep.warnings:
        note(warning, "warning")
    for message in sweep.notes:
        note(message)
