"""What all commands share: messages, and the options that mean the same everywhere."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from samexact import limits
from samexact.io.escaping import printable

Function = TypeVar("Function", bound=Callable[..., Any])


def note(message: str, kind: str = "note") -> None:
    """Say something on standard error."""
    color = {"error": "red", "warning": "yellow"}.get(kind)
    click.echo(f"{click.style(f'{kind}:', fg=color, bold=True)} {printable(message)}", err=True)


def _lift_limits(context: click.Context, _: click.Parameter, lift: bool) -> None:
    context.with_resource(limits.no_limits(lift))


no_limits_option = click.option(
    "--no-limits",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_lift_limits,
    help="Lift the limits on size and cost.",
)

output_option = click.option(
    "--output", "-o", metavar="PATH", help="Write to this file, which is replaced only on success."
)


def stacked(*decorators: Callable[[Any], Any]) -> Callable[[Function], Function]:
    """One decorator that applies several, so that options appear in the order given."""

    def apply(function: Function) -> Function:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


parallel_options = stacked(
    click.option("--jobs", "-j", type=int, default=1, metavar="N", help="Use N processes."),
    click.option("--scheduler", metavar="ADDRESS", help="Use the Dask cluster at this address."),
)


def comma_list(text: str | None) -> tuple[str, ...]:
    return tuple(part.strip() for part in text.split(",")) if text else ()
