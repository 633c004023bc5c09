"""Apply one function to many items, here or on Dask, with the results in the items' order."""

import pickle
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from importlib.machinery import ModuleSpec
from itertools import islice
from typing import Any, TypeVar

from samexact import __version__, limits
from samexact.errors import InputError, SamexactError, excerpt, warn
from samexact.extras import require_extra

Item = TypeVar("Item")
Mapped = TypeVar("Mapped")
# Dask spends a millisecond on each task. A batch must take far longer, yet keep the load even.
_BATCH_SECONDS = 0.25
_LARGEST_BATCH = 256
_CONNECT_SECONDS = 5
_STARTING = threading.Lock()


def ordered_map(
    function: Callable[[Item], Mapped],
    items: Iterable[Item],
    jobs: int | None = 1,
    scheduler: str | None = None,
) -> Generator[Mapped, None, None]:
    """Map over `jobs` processes or the cluster at `scheduler`, drawing items as they are needed."""
    jobs = limits.whole_number("`jobs`", 1 if jobs is None else jobs, 1, limits.JOBS)
    if scheduler is None and jobs == 1:
        yield from map(function, items)
        return
    if scheduler is not None and jobs > 1:
        raise InputError("give `jobs` or `scheduler`, not both")
    require_extra("dask", "distributed", "`jobs`" if scheduler is None else "`scheduler`")
    with _client(jobs, scheduler) as client:
        yield from _in_batches(client, function, iter(items))


@contextmanager
def _client(jobs: int, scheduler: str | None) -> Iterator[Any]:
    import logging

    import dask

    # Before our settings, whose end would also remove the defaults that this import adds.
    distributed: Any = import_module("distributed")
    settings = {
        # FLINT holds the interpreter's lock, so a busy worker may miss its heartbeats.
        "distributed.scheduler.worker-ttl": None,
        "distributed.worker.profile.enabled": False,
    }
    with ExitStack() as stack:
        stack.enter_context(dask.config.set(settings))
        # Dask logs a traceback for every fault that is also raised, and reported, as an error.
        stack.callback(logging.disable, logging.root.manager.disable)
        logging.disable(logging.CRITICAL)
        if scheduler is None:
            with _deaf_to_interrupts(), _script_hidden():
                cluster = stack.enter_context(
                    distributed.LocalCluster(
                        n_workers=jobs,
                        threads_per_worker=1,
                        host="127.0.0.1",
                        dashboard_address=None,
                        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
                        memory_limit=0,
                        silence_logs=logging.CRITICAL,
                    )
                )
                client = stack.enter_context(distributed.Client(cluster))
            yield client
            return
        try:
            client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS)
        except Exception as error:  # Dask raises many kinds, by the fault in the address.
            raise InputError(
                f"cannot reach a Dask scheduler at {excerpt(scheduler, 100)}: {error}"
            ) from None
        stack.enter_context(client)
        if not client.nthreads():
            warn("the scheduler has no workers yet; waiting")
        yield client


@contextmanager
def _deaf_to_interrupts() -> Iterator[None]:
    """Ignore Ctrl-C while workers start. They inherit that, so we alone get it, and stop them."""
    if threading.current_thread() is not threading.main_thread():  # Only it may set a handler.
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


@contextmanager
def _script_hidden() -> Iterator[None]:
    """Keep new workers from running the user's script, so that it needs no main guard.

    They need nothing from it, and multiprocessing does not run a main module of this name again.
    """
    main = sys.modules["__main__"]
    with _STARTING:
        spec, main.__spec__ = getattr(main, "__spec__", None), ModuleSpec("__main__", None)
        try:
            yield
        finally:
            main.__spec__ = spec


def _in_batches(client: Any, function: Callable[[Any], Any], items: Iterator[Any]) -> Iterator[Any]:
    pending: deque[Any] = deque()
    size, window, counted_at = 1, 0, float("-inf")
    while True:
        with _cluster_faults():
            if time.monotonic() > counted_at + 2:  # Workers come and go.
                window = 4 * max(sum(client.nthreads().values()), 1)
                counted_at = time.monotonic()
        while len(pending) < window and (batch := list(islice(items, size))):
            # As bytes, which Dask passes on without searching them for futures.
            work = pickle.dumps((function, batch, limits.are_lifted()))
            with _cluster_faults():
                pending.append(client.submit(_run_batch, __version__, work, pure=False))
        if not pending:
            return
        with _cluster_faults():
            results, error, seconds = pickle.loads(pending.popleft().result())
        yield from results
        if error is not None:
            raise error
        fitting = int(_BATCH_SECONDS * len(results) / max(seconds, 1e-6))
        size = max(1, min(fitting, 2 * size, _LARGEST_BATCH))


@contextmanager
def _cluster_faults() -> Iterator[None]:
    try:
        yield
    except SamexactError:
        raise
    except Exception as error:
        raise SamexactError(
            f"the Dask cluster failed ({type(error).__name__}: {error}); the scheduler and its "
            f"workers must be running, each with samexact {__version__}"
        ) from None


def _run_batch(version: str, work: bytes) -> bytes:
    """Return the results before the first error, and that error, as a serial run gives them."""
    if version != __version__:
        raise SamexactError(f"a worker has samexact {__version__}, and this machine has {version}")
    function, batch, lifted = pickle.loads(work)
    results, failure, start = [], None, time.perf_counter()
    try:
        with limits.no_limits(lifted):
            for item in batch:
                results.append(function(item))
    except SamexactError as error:
        failure = error
    return pickle.dumps((results, failure, time.perf_counter() - start))
