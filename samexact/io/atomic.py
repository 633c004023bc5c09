"""Writing that either finishes or leaves the earlier file as it was."""

import errno
import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from io import TextIOWrapper
from pathlib import Path
from typing import BinaryIO, TextIO

from samexact.errors import InputError


def is_closed_pipe(error: BaseException) -> bool:
    """Whether a write failed because the reader of a pipe has left."""
    if sys.platform == "win32" and isinstance(error, OSError) and error.errno == errno.EINVAL:
        return error.filename is None  # With a name, it is the name that Windows refuses.
    return isinstance(error, BrokenPipeError)


@contextmanager
def replacing(path: str | Path) -> Iterator[BinaryIO]:
    """A stream whose bytes take the place of `path` only if the block ends without an error."""
    special = os.path.exists(path) and not os.path.isfile(path)
    special = special or str(path).startswith(("/dev/std", "/dev/fd/")) or str(path).endswith("/")
    try:
        if special:
            with open(path, "ab") as stream:  # A device or a pipe must not be replaced.
                yield stream
        else:
            with _draft_of(Path(os.path.realpath(path))) as stream:
                yield stream
    except OSError as error:
        # On Windows, EINVAL from a plain file is a failure, and must not pass for a closed pipe.
        if isinstance(error, BrokenPipeError) or (special and is_closed_pipe(error)):
            raise
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None


@contextmanager
def _draft_of(target: Path) -> Iterator[BinaryIO]:
    draft = target.with_name(f".samexact-{os.urandom(6).hex()}.part")
    try:
        with open(draft, "xb") as stream:
            if target.exists():
                target.open("ab").close()  # A rename alone would ignore write protection.
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def text_output(path: str | Path | None) -> Iterator[TextIO]:
    """UTF-8 text that replaces `path` as `replacing` does; standard output for None or "-"."""
    if path is None or path == "-":
        yield sys.stdout
        return
    with replacing(path) as stream:
        text = TextIOWrapper(stream, encoding="utf-8", newline="")
        try:
            yield text
        finally:
            text.detach()


def refuse_overwriting(read: Iterable[str | Path | None], written: Iterable[str | None]) -> None:
    """Raise `InputError` if a path in `written` is also read, or is written twice."""
    taken = {os.path.realpath(path) for path in read if path and path != "-"}
    for path in written:
        if path and path != "-":
            if os.path.realpath(path) in taken:
                raise InputError(f"{path} is also an input or another output, and would be lost")
            taken.add(os.path.realpath(path))
