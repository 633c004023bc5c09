"""The command line: one module per command, and no mathematics."""

import os
import signal
import sys
import warnings
from io import TextIOWrapper
from typing import Any

import click

from samexact import __version__
from samexact.cli.common import STATUS, note, silence
from samexact.cli.groups import LazyGroup
from samexact.errors import SamexactError

_COMMANDS = ("correct", "uncorrect", "stability", "formula", "model", "tables", "check")


class _Program(LazyGroup):
    """Turns errors into messages."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with warnings.catch_warnings():
                warnings.showwarning = lambda message, *_, **__: note(str(message), "warning")
                try:
                    super().invoke(ctx)
                finally:
                    sys.stdout.flush()
        except BrokenPipeError:  # The reader has seen enough.
            silence(sys.stdout)
        except (SamexactError, OSError) as error:
            note(str(error), "error")
            ctx.exit(2)
        except MemoryError:
            note("out of memory; lower the order", "error")
            ctx.exit(2)
        except KeyboardInterrupt:
            note("interrupted", "error")
            ctx.exit(130)
        ctx.exit(ctx.meta.get(STATUS, 0))


@click.group(
    cls=_Program,
    package=__name__,
    names=_COMMANDS,
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="samexact")
def program() -> None:
    """Correct cumulants for global conservation laws (SAM-2.0), exactly and at any order."""


def main() -> None:
    # A batch system's SIGTERM, or a dropped login, should clean up as Ctrl-C does.
    for name in ("SIGTERM", "SIGHUP"):
        if (number := getattr(signal, name, None)) and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, signal.default_int_handler)
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # Closed by the caller.
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    program(prog_name="samexact")
