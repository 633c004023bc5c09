"""The program as a process: its signals, its streams and its exit status.

Python and click both end with status 1 when they give up. Here 1 means only that a check found a
difference, so every other way out is given a status of its own.
"""

import os
import signal
import sys
import time
from _thread import interrupt_main
from contextlib import suppress
from threading import Timer
from typing import Any, NoReturn

import click

from samexact.cli.common import flush_or_silence, note

BAD_INPUT = 2
INTERNAL_ERROR = 70  # EX_SOFTWARE of sysexits.h.
INTERRUPTED = 130

_CLEAN_UP_SECONDS = 3.0


class _Interrupts:
    """Ctrl-C, a batch system's SIGTERM and a dropped login all raise KeyboardInterrupt.

    A second signal would cut the clean-up short, so it counts only once that seems to be stuck.
    """

    def __init__(self) -> None:
        self.raised_at: float | None = None
        names = [name for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
        numbers = [getattr(signal, name) for name in names]
        # A signal that the caller ignores, as nohup does, stays ignored.
        self._numbers = [x for x in numbers if signal.getsignal(x) != signal.SIG_IGN]

    def start(self) -> None:
        sys.unraisablehook = self._raise_again
        for number in self._numbers:
            signal.signal(number, self._raise)

    def stop(self) -> None:
        """From here on a signal ends the process at once, since no clean-up is left."""
        for number in self._numbers:
            signal.signal(number, signal.SIG_DFL)

    def _raise(self, *_: object) -> None:
        if self.raised_at is None or time.monotonic() > self.raised_at + _CLEAN_UP_SECONDS:
            self.raised_at = time.monotonic()
            raise KeyboardInterrupt

    def _raise_again(self, lost: Any) -> None:
        """Python prints and drops an exception that arrives in a finalizer, as during imports."""
        if lost.exc_type is KeyboardInterrupt and self._numbers:
            self.raised_at = None
            Timer(0.01, interrupt_main, self._numbers[:1]).start()
        else:
            sys.__unraisablehook__(lost)


def run_as_process(program: click.Command) -> NoReturn:
    """Run `program` on the command line's arguments, and exit with its status."""
    _prepare_streams()
    interrupts = _Interrupts()
    try:
        try:
            interrupts.start()
            status = program.main(prog_name="samexact", standalone_mode=False)
        finally:
            interrupts.stop()
    except SystemExit as end:  # From a library, as after shell completion.
        status = BAD_INPUT if end.code else 0
    except BaseException as error:
        # A library may have turned the interrupt into another exception.
        if interrupts.raised_at is not None:
            note("interrupted", "error")
            status = INTERRUPTED
        else:
            _report_bug(error)
            status = INTERNAL_ERROR
    # A failure of Python's own last flush would print a complaint and change the status.
    flush_or_silence(sys.stdout)
    flush_or_silence(sys.stderr)
    sys.exit(status)


def _prepare_streams() -> None:
    """Make every failure to write the results an error, and never one to write a message."""
    if sys.stderr is None:  # Closed by the caller.
        sys.stderr = open(os.devnull, "w")  # noqa: SIM115
    # An unbuffered stream ignores a short write. A closed one becomes one that cannot be written.
    number = sys.stdout.fileno() if sys.stdout else os.open(os.devnull, os.O_RDONLY)
    sys.stdout = open(number, "w", encoding="utf-8", errors="backslashreplace", closefd=False)  # noqa: SIM115


def _report_bug(error: BaseException) -> None:
    import traceback

    if sys.flags.dev_mode:
        with suppress(OSError):
            traceback.print_exception(error)
    if isinstance(error, click.Abort):  # click's name for an EOFError.
        error = error.__cause__ or error
    place = traceback.extract_tb(error.__traceback__)[-1]
    note(
        f"samexact has a bug: {type(error).__name__} at {os.path.basename(place.filename)}:"
        f"{place.lineno}: {str(error)[:300]}; please report it, with what a run under "
        "PYTHONDEVMODE=1 prints",
        "error",
    )
