"""Tables of independent Poissonian sources: read them, and sum their cumulants.

A row says what one source adds to each quantity, q, and the mean number w of such sources. Then
G(t) = Σ w (e^(q·t) − 1), so the joint cumulant of index n is Σ w qⁿ.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from samexact import limits
from samexact.algebra.power_sums import power_sums
from samexact.arguments import read_order
from samexact.cumulants import Cumulants
from samexact.errors import InputError, excerpt
from samexact.indices import enforce_index_limits, indices_up_to
from samexact.io.dataset import find_label, is_model_label
from samexact.io.python_tables import PythonTable, python_table
from samexact.io.reading.table import require_distinct
from samexact.io.streaming import RowLabels, TableStart, TextPiece, open_table
from samexact.io.tallies import Histogram, TallyColumns, may_be_quantity, tally
from samexact.models.fireball.layout import CELL_HEADER, holds_sources, keyword
from samexact.numbers.conversion import to_fraction


class Sources(NamedTuple):
    """The `names` of the quantities, and the mean number of sources that add each tuple to them."""

    names: tuple[str, ...]
    means: Histogram


class SourceFile(NamedTuple):
    """The sources of each problem of a file, by its labels."""

    label_names: list[str]
    problems: dict[RowLabels, Sources]
    warnings: list[str]


def sum_sources(sources: Iterable[object], order: int = 4) -> Cumulants:
    """Sum independent Poissonian sources exactly, to the joint cumulants of their quantities.

    Args:
        sources: A table with a column `mean`, the mean number of each kind of source. Every other
            column is a quantity, and says what one such source adds to it. The table is a
            DataFrame, a structured array, a mapping from name to column, or one mapping per row.
        order: The highest order.

    Returns:
        The cumulants without conservation, with the names of the columns, for `correct_general`.

    >>> sum_sources({"B": [1, -1, 1], "p": [1, 0, 0], "mean": [2, 0.5, 3]}, order=2)[2, 0]
    Fraction(11, 2)
    """
    return source_cumulants(python_sources(sources), order)


def source_cumulants(sources: Sources, order: int) -> Cumulants:
    size, order = len(sources.names), read_order(order)
    enforce_index_limits(size, order)
    sums = power_sums(sources.means or {(0,) * size: 0}, order)
    values = {n: to_fraction(sums[n]) for n in indices_up_to(size, order)}
    return Cumulants(values, names=sources.names)


def may_head_sources(name: str) -> bool:
    """Tell whether a column of this name would be read as a quantity of sources."""
    return may_be_quantity(name) and keyword(name) != "mean" and holds_sources([name, "mean"])


def python_sources(table: Any) -> Sources:
    """Read the sources of one problem from a Python object."""
    if isinstance(table, Sources):
        return table
    found = tally_sources(python_table(table, "source", range))
    if len(found.problems) > 1:
        raise InputError(
            f"the table holds sources at {len(found.problems)} values of "
            f"{', '.join(found.label_names)}; pass the rows of one at a time"
        )
    return next(iter(found.problems.values()))


def read_sources(
    pieces: Iterator[TextPiece], by: Sequence[str] = (), columns: Sequence[str] = ()
) -> SourceFile:
    """Read a text table of sources. `columns` replaces its headings."""
    rule = CELL_HEADER._replace(advice="expected a column for each quantity, and one called mean")
    return tally_sources(open_table(pieces, rule, columns), by)


def tally_sources(
    table: TableStart | PythonTable,
    by: Sequence[str] = (),
    jobs: int = 1,
    scheduler: str | None = None,
) -> SourceFile:
    """Merge the equal rows of each problem. Labels that our models write need no `by`."""
    names = table.names
    require_distinct([keyword(x) if keyword(x) == "mean" else x for x in names if x])
    if (mean := next((n for n, x in enumerate(names) if keyword(x) == "mean"), None)) is None:
        raise InputError("there is no column 'mean', which gives the mean number of each source")
    named = {find_label(names, name, "column") for name in by}
    if mean in named:
        raise InputError(f"{excerpt(names[mean])} holds the means, so it cannot be a label")
    labels = [n for n, name in enumerate(names) if n in named or is_model_label(name)]
    values = [
        n for n, name in enumerate(names) if may_be_quantity(name) and n not in (mean, *named)
    ]
    if not values:
        raise InputError("there is no column of a quantity, such as B, beside the means")
    limits.enforce("the number of quantities", len(values), limits.QUANTITIES)
    histograms, warnings = tally(table, TallyColumns(values, labels, mean), jobs, scheduler)
    quantities = tuple(names[n] for n in values)
    problems = {key: Sources(quantities, means) for key, means in histograms.items()}
    return SourceFile([names[n] for n in labels], problems, warnings)
