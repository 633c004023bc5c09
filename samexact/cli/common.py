"""What all commands share: messages, and the options that mean the same everywhere."""

import os
import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any, TextIO, TypeVar

import click

from samexact import limits
from samexact.cli.wording import with_flags
from samexact.errors import Caution
from samexact.io.escaping import printable

Function = TypeVar("Function", bound=Callable[..., Any])

STATUS = "samexact.status"
_NOT_TEXT = (".png", ".pdf", ".svg", ".xls", ".xlsx", ".root", ".h5", ".npy", ".gz")


def note(message: str, kind: str = "note") -> None:
    """Say something on standard error."""
    kind = "warning" if isinstance(message, Caution) else kind
    color = {"error": "red", "warning": "yellow"}.get(kind)
    message = with_flags(message)
    try:
        click.echo(f"{click.style(f'{kind}:', fg=color, bold=True)} {printable(message)}", err=True)
    except OSError:  # A closed pipe or a full disk here must not cost the results.
        flush_or_silence(sys.stderr)


def flush_or_silence(stream: TextIO) -> None:
    """Flush `stream`. If that fails, discard what it holds and all that it is given later."""
    try:
        stream.flush()
    except OSError:
        with suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())


def set_verdict(*, passed: bool) -> None:
    """Settle the exit status before the report is printed, so that a closed pipe keeps it."""
    click.get_current_context().meta[STATUS] = 0 if passed else 1


def _lift_limits(context: click.Context, _: click.Parameter, lift: bool) -> None:
    # On the root, since a command whose other options are refused is never closed.
    context.find_root().with_resource(limits.no_limits(lift))


no_limits_option = click.option(
    "--no-limits",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_lift_limits,
    help="Lift the limits on size and cost.",
)


def _warn_of_ending(_: click.Context, __: click.Parameter, path: str | None) -> str | None:
    if path and (ending := os.path.splitext(path)[1].lower()) in _NOT_TEXT:
        note(f"--output writes text, so {path} will not be a {ending} file", "warning")
    return path


output_option = click.option(
    "--output",
    "-o",
    metavar="PATH",
    is_eager=True,  # --format looks at it.
    callback=_warn_of_ending,
    help="Write to this file, which is replaced only on success.",
)


encoding_option = click.option(
    "--encoding", metavar="NAME", help="The encoding of the file, such as cp1251."
)


def format_option(
    formats: Iterable[str], by_ending: Mapping[str, str]
) -> Callable[[Function], Function]:
    """--format, passed as `style`. The first of `formats` is the default."""
    choices = list(formats)

    def choose(context: click.Context, _: click.Parameter, given: str | None) -> str:
        output = context.params.get("output")
        ending = os.path.splitext(output)[1].lower() if isinstance(output, str) else ""
        return given or by_ending.get(ending, choices[0])

    return click.option(
        "--format",
        "style",
        type=click.Choice(choices, case_sensitive=False),
        callback=choose,
        help=f"Default: {choices[0]}, unless --output ends in {', '.join(by_ending)}.",
    )


def single_option(*names: str, **more: Any) -> Callable[[Function], Function]:
    """Make an option that names an input. Given twice it is refused, since one would be lost."""

    def only(_: click.Context, option: click.Parameter, given: tuple[str, ...]) -> str | None:
        if len(set(given)) > 1:
            raise click.BadParameter(f"it takes one input, and was given {' and '.join(given)}")
        return given[0] if given else None

    return click.option(*names, multiple=True, callback=only, **more)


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
