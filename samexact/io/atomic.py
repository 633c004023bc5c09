"""Writing that either finishes or leaves the earlier file as it was."""

import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from io import TextIOWrapper
from pathlib import Path
from typing import BinaryIO, TextIO

from samexact.errors import InputError


@contextmanager
def replacing(path: str | Path) -> Iterator[BinaryIO]:
    """A stream whose bytes take the place of `path` only if the block ends without an error."""
    try:
        special = os.path.exists(path) and not os.path.isfile(path)
        if special or str(path).startswith(("/dev/std", "/dev/fd/")) or str(path).endswith("/"):
            with open(path, "ab") as stream:  # A device or a pipe must not be replaced.
                yield stream
        else:
            with _draft_of(Path(os.path.realpath(path))) as stream:
                yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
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
    taken = {os.path.realpath(path) for path in read if path and path != "-"}
    for path in written:
        if path and path != "-":
            if os.path.realpath(path) in taken:
                raise InputError(f"{path} is also an input or another output, and would be lost")
            taken.add(os.path.realpath(path))
