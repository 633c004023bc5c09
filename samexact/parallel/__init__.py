"""One function over many items, here or on Dask, with the results in the items' order."""

from collections.abc import Callable, Generator, Iterable
from typing import TypeVar

from samexact import limits
from samexact.errors import InputError
from samexact.extras import require_extra

Item = TypeVar("Item")
Result = TypeVar("Result")


def ordered_map(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    jobs: int | None = 1,
    scheduler: str | None = None,
) -> Generator[Result, None, None]:
    """`map`, over `jobs` processes or the cluster at `scheduler`. Items are drawn as needed."""
    jobs = limits.whole_number("`jobs`", 1 if jobs is None else jobs, 1, limits.JOBS)
    if scheduler is None and jobs == 1:
        yield from map(function, items)
        return
    if scheduler is not None and jobs > 1:
        raise InputError("give `jobs` or `scheduler`, not both")
    require_extra("dask", "distributed", "`jobs`" if scheduler is None else "`scheduler`")
    from samexact.parallel.cluster import on_cluster

    yield from on_cluster(function, iter(items), jobs, scheduler)
