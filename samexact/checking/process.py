"""Running someone's program: without a shell, within limits, and leaving nothing behind."""

import os
import selectors
import shlex
import signal
import subprocess
import time
from collections.abc import Sequence
from contextlib import suppress
from tempfile import TemporaryFile

from samexact.checking.answers import DECLINING_STATUS, Declined, NoAnswer
from samexact.errors import InputError, excerpt

_POLL_SECONDS = 0.05
_MESSAGE_BYTES = 1000


def split_command(command: str) -> list[str]:
    """Split a command into the program and its arguments, with quotes read as a shell reads them.

    >>> split_command("./sam -n 'a b'")
    ['./sam', '-n', 'a b']
    """
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise InputError(f"cannot read the command {excerpt(command)}: {error}") from None
    if not words:
        raise InputError("the command to run is empty")
    return words


def run_program(words: Sequence[str], text: str, seconds: float, most_bytes: int) -> str:
    """Run a program with `text` as its standard input, and return its standard output.

    Raises `NoAnswer` if it fails, runs for more than `seconds`, or writes more than `most_bytes`
    there. It may write any amount to standard error.

    >>> run_program(["cat"], "2 21", seconds=30, most_bytes=100)
    '2 21'
    """
    with _start(words, text) as process:
        try:
            output, messages = _collect(process, seconds, most_bytes)
        finally:
            _kill_group(process)
    if status := process.returncode:
        how = f"exited with status {status}" if status > 0 else f"crashed ({_signal(-status)})"
        what, detail = f"the program {how}", _decoded(messages)
        if status == DECLINING_STATUS:
            raise Declined(what, detail, says_so=output.strip() == b"declined")
        raise NoAnswer(what, detail)
    if not output.strip():
        raise NoAnswer("the program wrote no output", _decoded(messages))
    return _decoded(output)


def _start(words: Sequence[str], text: str) -> "subprocess.Popen[bytes]":
    if os.name != "posix":
        raise InputError("running a program needs Linux, macOS or WSL; check_function does not")
    # A file, unlike a pipe, cannot block us if the program never reads.
    with TemporaryFile() as source:
        source.write(text.encode())
        source.seek(0)
        pipe = subprocess.PIPE
        try:
            return subprocess.Popen(
                words, stdin=source, stdout=pipe, stderr=pipe, start_new_session=True
            )
        except (OSError, ValueError) as error:
            here = os.sep not in words[0] and os.path.isfile(words[0])
            hint = f"; for the file in this folder write ./{words[0]}" if here else ""
            cause = getattr(error, "strerror", error)
            raise InputError(f"cannot run {excerpt(words[0], 200)}: {cause}{hint}") from None


def _collect(
    process: "subprocess.Popen[bytes]", seconds: float, most_bytes: int
) -> tuple[bytearray, bytearray]:
    """Standard output and the end of standard error, once the program has ended."""
    output, messages, deadline = bytearray(), bytearray(), time.monotonic() + seconds
    with selectors.DefaultSelector() as pipes:
        for pipe, received in ((process.stdout, output), (process.stderr, messages)):
            assert pipe is not None
            pipes.register(pipe, selectors.EVENT_READ, received)
        while time.monotonic() < deadline:
            # Its children may hold the pipes open, so the end of the program is what counts.
            if ended := process.poll() is not None:
                _kill_group(process)
            ready = pipes.select(0 if ended else _POLL_SECONDS) if pipes.get_map() else []
            if ended and not ready:
                return output, messages
            for key, _ in ready:
                if not (chunk := os.read(key.fd, 1 << 16)):
                    pipes.unregister(key.fileobj)
                key.data.extend(chunk)
            del messages[:-_MESSAGE_BYTES]
            if len(output) > most_bytes:
                raise NoAnswer(f"the program wrote more than {most_bytes:,} bytes", fatal=True)
            if not pipes.get_map():
                with suppress(subprocess.TimeoutExpired):
                    process.wait(_POLL_SECONDS)
    raise NoAnswer(f"the program timed out after {seconds:g} s", _decoded(messages), fatal=True)


def _kill_group(process: "subprocess.Popen[bytes]") -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, signal.SIGKILL)


def _signal(number: int) -> str:
    return signal.strsignal(number) or f"signal {number}"


def _decoded(data: bytearray) -> str:
    return data.decode("utf-8-sig", errors="replace")
