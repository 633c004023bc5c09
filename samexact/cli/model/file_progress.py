"""Reading a large file under a progress bar."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, islice

from samexact.cli.progress import progress
from samexact.errors import located


@contextmanager
def chunks_with_progress(path: str) -> Iterator[Iterator[bytes]]:
    """The bytes of a file, in chunks. Errors in the block are put down to that file."""
    from samexact.io.reading.files import source_name
    from samexact.models.fireball.streaming import count_chunks, file_chunks

    with located(source_name(path)):
        chunks = file_chunks(path)
        # No bar until something arrives, since the command before us in a pipe has its own.
        first = list(islice(chunks, 1))
        with progress(chain(first, chunks), count_chunks(path)) as counted:
            yield counted
