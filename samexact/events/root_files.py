"""Read the events of a ROOT tree or histogram, through uproot."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from math import ceil
from pathlib import Path
from typing import Any

from samexact.errors import InputError, SamexactError, excerpt, warn
from samexact.extras import require_extra
from samexact.io.python_tables import PythonTable, RawBlock, blocks_of_columns, table_of_columns
from samexact.io.reading.table import listing

_ENTRIES_AT_A_TIME = 500_000
_READABLE = r"TTree|TNtupleD?|ROOT::RNTuple|TH[123][CSILFD]"
# An edge that was computed in doubles may miss a whole number by rounding.
_EDGE_DIGITS = 9


def split_root_path(source: str) -> tuple[str, str] | None:
    """Split FILE.root:NAME, or FILE.root, into the path and the name. None for any other file."""
    found = re.fullmatch(r"(?is)(.*\.root)(?::(.*))?", source)
    return (found[1], found[2] or "") if found else None


@contextmanager
def root_table(path: str, name: str, columns: Sequence[str] = ()) -> Iterator[PythonTable]:
    """Open a tree, whose branches are the columns, or a histogram, whose last column is `count`.

    Without a `name`, the file must hold only one. `columns` renames the axes of a histogram.
    """
    require_extra("root", "uproot", "a ROOT file")
    import uproot

    with _faults_named(), uproot.open(Path(path), array_cache=None) as file:
        kinds = file.classnames(cycle=False)
        readable = [key for key, kind in kinds.items() if re.fullmatch(_READABLE, kind)]
        if not name and len(readable) == 1:
            name = readable[0]
        if name.partition(";")[0] not in readable:
            fault = f"{excerpt(name)} is no tree or histogram" if name else "add :NAME to the path"
            raise InputError(f"{fault}; the file has {listing(readable) or 'none'}")
        found = file[name]
        if hasattr(found, "axes"):
            yield _histogram(found, columns)
        elif columns:
            raise InputError("a tree names its own branches; choose among them with `quantities`")
        else:
            yield PythonTable(found.keys(), partial(_tree_blocks, found), "entry", "branch", 0)


@contextmanager
def _faults_named() -> Iterator[None]:
    """Turn what uproot raises for a damaged file, which may be of any type, into our error."""
    try:
        yield
    except (SamexactError, MemoryError):
        raise
    except Exception as error:
        cause = getattr(error, "strerror", None) or str(error).strip().partition("\n")[0]
        raise InputError(f"cannot read it as a ROOT file: {cause}") from None


def _tree_blocks(tree: Any, positions: Sequence[int]) -> Iterator[RawBlock]:
    names = [tree.keys()[n] for n in positions]
    if not tree.num_entries:
        raise InputError("the tree has no entries")
    for start in range(0, tree.num_entries, _ENTRIES_AT_A_TIME):
        entries = {"entry_start": start, "entry_stop": start + _ENTRIES_AT_A_TIME}
        arrays = [(name, tree[name].array(library="np", **entries)) for name in names]
        for name, array in arrays:
            if getattr(array, "ndim", 0) != 1 or getattr(array[0], "ndim", 0):
                raise InputError(
                    f"the branch {excerpt(name)} holds more than one number for an event; "
                    "choose the branches of counts with `quantities`"
                )
        yield from blocks_of_columns(arrays, "entry")


def _histogram(histogram: Any, columns: Sequence[str]) -> PythonTable:
    """List the bins that hold events, by the whole number that each contains on each axis."""
    import numpy

    contents, with_flow = histogram.values(), histogram.values(flow=True)
    if numpy.count_nonzero(with_flow) > numpy.count_nonzero(contents):
        raise InputError("events lie in the underflow or overflow, so their counts are not known")
    if (contents < 0).any():
        raise InputError(f"a bin holds a negative number of events, {contents.min()}")
    # In a bin of single precision, adding 1 to 2²⁴ changes nothing.
    fullest = {"F": 2**24, "I": 2**31 - 1, "S": 2**15 - 1, "C": 127}.get(histogram.classname[-1])
    if fullest and contents.max() >= fullest:
        warn(f"a {histogram.classname} stops counting at {fullest:,}, and a bin has reached that")
    elif (contents % 1).any() or (histogram.variances() != contents).any():
        raise InputError("the histogram is weighted or scaled; weighted events are not covered")
    if not contents.any():
        raise InputError("the histogram is empty")
    titles = [axis.member("fTitle") for axis in histogram.axes]
    if not all(title.isalpha() for title in titles) or len(set(titles)) < len(titles):
        titles = ["n"] if len(titles) == 1 else list("xyz")[: len(titles)]
    if columns and len(columns) != len(titles):
        raise InputError(
            f"the histogram has {len(titles)} axes, but `columns` names {len(columns)}"
        )
    filled = contents.nonzero()
    table = [
        (name, _whole_numbers(name, axis.edges().tolist(), bins.tolist()))
        for name, axis, bins in zip(columns or titles, histogram.axes, filled, strict=True)
    ]
    counts = "count", list(map(int, contents[filled]))
    return table_of_columns([*table, counts], "bin")._replace(counts=len(table))


def _whole_numbers(axis: str, edges: Sequence[float], bins: Sequence[int]) -> list[int]:
    """Find the count that fills each bin: 3 for [2.5, 3.5), and 3 for [3, 4) as well."""
    least = [ceil(round(edge, _EDGE_DIGITS)) for edge in edges]
    for n in bins:
        if (count := least[n + 1] - least[n]) != 1:
            raise InputError(
                f"the bin [{edges[n]:g}, {edges[n + 1]:g}) of the axis {excerpt(axis)} holds "
                f"events and {count} whole numbers; each count needs a bin of its own"
            )
    return [least[n] for n in bins]
