"""What all commands share: messages, and the options that mean the same everywhere."""

import click

from samexact import limits
from samexact.io.escaping import printable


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
