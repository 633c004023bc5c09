"""A progress bar on the terminal, for work that turns out to be long."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import chain, islice
from threading import Timer
from typing import Any, TypeVar

from samexact.errors import located

Done = TypeVar("Done")

_QUIET_SECONDS = 1.0


@contextmanager
def progress(items: Iterable[Done], total: int, *, show: bool = True) -> Iterator[Iterator[Done]]:
    """The items, counted as they pass. The bar goes after the last, or when the block ends."""
    if not (show and sys.stderr.isatty()):
        yield iter(items)
        return
    done, display = 0, ExitStack()

    def start() -> None:
        from rich.console import Console
        from rich.progress import MofNCompleteColumn, Progress

        class Bar(Progress):
            def get_renderables(self) -> Any:
                for task in self.task_ids:
                    self.update(task, completed=done)
                return super().get_renderables()

        columns = (*Progress.get_default_columns(), MofNCompleteColumn())
        bar = Bar(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
        bar.add_task("computing", total=total if total > 1 else None)
        display.enter_context(bar)

    timer = Timer(_QUIET_SECONDS, start)

    def stop() -> None:
        timer.cancel()
        timer.join()
        display.close()

    def counted() -> Iterator[Done]:
        nonlocal done
        for item in items:
            done += 1
            yield item
        stop()

    timer.start()
    try:
        yield counted()
    finally:
        stop()


@contextmanager
def chunks_with_progress(path: str) -> Iterator[Iterator[bytes]]:
    """Yield the bytes of a file in chunks. An error in the block gets the file's name."""
    from samexact.io.reading.files import source_name
    from samexact.io.streaming import CHUNK_BYTES, file_chunks

    with located(source_name(path)):
        chunks = file_chunks(path)
        # No bar until something arrives, since the command before us in a pipe has its own.
        first = list(islice(chunks, 1))
        size = os.path.getsize(path) if path != "-" else 0
        with progress(chain(first, chunks), -(-size // CHUNK_BYTES)) as counted:
            yield counted
