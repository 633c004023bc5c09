"""The command line: one module per command, and no mathematics."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import click
from click.exceptions import Exit

from samexact import __version__
from samexact.cli.common import STATUS, flush_or_silence, note
from samexact.cli.groups import LazyGroup
from samexact.cli.process import BAD_INPUT, INTERRUPTED, run_as_process
from samexact.errors import SamexactError
from samexact.io.atomic import is_closed_pipe

_COMMANDS = {
    "correct": "Correct cumulants for exact conservation.",
    "uncorrect": "Go from measured cumulants to susceptibilities.",
    "show": "Print or draw cumulants as they are.",
    "events": "Estimate cumulants from counts, event by event.",
    "stability": "Measure what floating point keeps of the results.",
    "formula": "Write the correction or its inverse as formulas or code.",
    "model": "Write the grand-canonical input of a physical model.",
    "canonical": "Find the exact cumulants at fixed totals, beside SAM's.",
    "tables": "Build, verify, list and export reference tables.",
    "check": "Test another program against the reference tables.",
}


class _Program(LazyGroup):
    """Turns errors into messages."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _errors_as_messages(ctx):  # --help and --version print here.
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with _errors_as_messages(ctx), warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: note(str(message), "warning")
            super().invoke(ctx)
            sys.stdout.flush()
        ctx.exit(ctx.meta.get(STATUS, 0))


@contextmanager
def _errors_as_messages(context: click.Context) -> Iterator[None]:
    try:
        yield
    except click.ClickException as error:
        with suppress(OSError):
            error.show()
        raise Exit(BAD_INPUT) from None
    except (SamexactError, OSError, MemoryError) as error:
        if is_closed_pipe(error):  # The reader has seen enough.
            raise Exit(context.meta.get(STATUS, 0)) from None
        flush_or_silence(sys.stdout)  # The rows so far come before the message.
        is_memory = isinstance(error, MemoryError)
        note("out of memory; lower the order" if is_memory else str(error), "error")
        raise Exit(BAD_INPUT) from None
    except (KeyboardInterrupt, click.Abort):
        note("interrupted", "error")
        raise Exit(INTERRUPTED) from None


@click.group(
    cls=_Program,
    package=__name__,
    summaries=_COMMANDS,
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="samexact")
def program() -> None:
    """Correct cumulants for global conservation laws (SAM-2.0), exactly and at any order.

    \b
    Try:  samexact correct --example lattice --where T=155 --ratio 4/2
    Each command has its own --help.
    """


def main() -> None:
    run_as_process(program)
