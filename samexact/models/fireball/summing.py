"""The sum over the cells of a fireball, as a Python function."""

from collections.abc import Iterable
from typing import Literal, overload

from samexact.cumulants import Cumulants
from samexact.errors import warn
from samexact.models.fireball.layout import find_layout
from samexact.models.fireball.python_cells import python_blocks
from samexact.models.fireball.totals import CellTotals


@overload
def sum_cells(
    cells: Iterable[object],
    order: int | None = None,
    *,
    correlated: Literal[False] = False,
    observe: str = "net",
) -> tuple[Cumulants, Cumulants]: ...


@overload
def sum_cells(
    cells: Iterable[object],
    order: int | None = None,
    *,
    correlated: Literal[True],
    observe: str = "net",
) -> Cumulants: ...


def sum_cells(
    cells: Iterable[object],
    order: int | None = None,
    *,
    correlated: bool = False,
    observe: str = "net",
) -> tuple[Cumulants, Cumulants] | Cumulants:
    """Sum independent cells exactly, to the grand-canonical input of the correction (Sec. V).

    There are two kinds of cells, and columns of other names are ignored:

    - `charge, acceptance, fraction, k1, k2, …`: one species in one cell. These are the charge of
      a particle, the probability that it is accepted, the probability that it is of the observed
      kind, and the cumulants of the number of particles.
    - `volume, alpha, chi2B, …`: the cell's VT³, the share of it that lies inside, and
      susceptibilities of any quantities, which are dimensionless.

    No cells, a NaN, a negative volume or a probability outside [0, 1] raises `InputError`, which
    counts cells from 1. A negative k1 or k2 gives a warning.

    Args:
        cells: A DataFrame, a structured NumPy array, a mapping from name to column, or an iterable
            of one mapping per cell, which is read once and not kept. In a mapping of columns, a
            single number holds for every cell. A plain two-dimensional array has the columns of
            the first kind. A float stands for the decimal that it prints as.
        order: The highest order. By default, the highest present.
        correlated: For the first kind, keep the correlation of inside and outside. This is the
            form to use unless the cells are Poissonian.
        observe: What p counts: "net", "particles" (of positive charge) or "antiparticles". Each
            counts with the size of its charge.

    Returns:
        The cumulants inside and outside, for `correct`: those of (B, p), or of the quantities that
        the χ name. With `correlated=True`, the joint cumulants of (Bin, p, B), for
        `correct_general`. They carry these names.

    >>> cells = {"charge": [1, -1], "acceptance": 0.25, "fraction": 0.5}
    >>> inside, outside = sum_cells(cells | {"k1": [80, 16], "k2": [64, 16]})
    >>> inside[0, 1], inside[0, 2], outside[2, 0]
    (Fraction(8, 1), Fraction(47, 4), Fraction(63, 1))
    """
    layout, blocks = python_blocks(
        cells, lambda names: find_layout(names, order, correlated, observe)
    )
    totals = CellTotals(layout)
    for block in blocks:
        totals.add_block(block)
    for message in totals.warnings.values():
        warn(message)
    found = totals.cumulants((), totals.problems()[()])
    return found[0] if correlated else (found[0], found[1])
