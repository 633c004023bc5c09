"""Which sources can occur at the given totals, and whether those can be made at all.

Everything here is exact. Totals on the edge of what the sources can make rule some of them out:
with baryons alone and B = 0, there are none. The others then have a saddle point.
"""

from collections.abc import Collection, Sequence
from operator import sub
from typing import Any, NamedTuple

from flint import fmpq_mat, fmpz_mat

from samexact import limits
from samexact.algebra.bell import dot
from samexact.errors import InputError
from samexact.indices import add_indices, unit_index

# One whole number for each conserved charge.
Charges = tuple[int, ...]

_MOST_STEPS = 5_000_000  # Three to ten seconds.
_STEPS = "the number of steps in the search for sources that add up to the totals"
NO_SUM = "no whole numbers of the sources add up to it"


class Support(NamedTuple):
    """The charges of the sources that can occur, and the totals, in a basis of their lattice.

    In that basis the charges are independent, and have no common factor.
    """

    coordinates: dict[Charges, Charges]
    totals: Charges
    is_edge: bool


def find_support(charges: Collection[Charges], totals: Charges) -> Support:
    """Drop the sources that the totals rule out, and reduce the charges of the others."""
    usable, opposite = sorted(charges), tuple(-total for total in totals)
    # Every source can occur if the charges and −Q, each with a positive factor, add up to zero.
    # If they cannot, a plane has them all on one side, and only sources in that plane can occur.
    while True:
        vectors = [*usable, opposite]
        normal = _separating_plane(vectors, [-sum(x) for x in zip(*vectors, strict=True)])
        if normal is None:
            break
        if dot(normal, opposite, 0) > 0:
            raise InputError("the sources lack the charges, or their signs, for it")
        usable = [q for q in usable if dot(normal, q, 0) == 0]
    echelon = fmpz_mat([list(q) for q in usable]).hnf().tolist() if usable else []
    basis = [tuple(map(int, row)) for row in echelon if any(row)]
    coordinates = {q: _coordinates(q, basis) for q in usable}
    return Support(coordinates, _coordinates(totals, basis), len(usable) < len(charges))


def is_reachable(support: Support) -> bool:
    """Search for sources that add up to the totals. Charges of 2 and 3 cannot make 1, say.

    By Steinitz's lemma, such sources can be put in a sequence whose partial sums stay within
    2d times the largest charge of the line from 0 to the totals, in d dimensions.
    """
    steps, totals = set(support.coordinates.values()), support.totals
    margin = 2 * len(totals) * max(abs(x) for q in steps for x in q)
    ranges = [range(min(total, 0) - margin, max(total, 0) + margin + 1) for total in totals]
    origin = (0,) * len(totals)
    seen, waiting, visited = {origin}, [origin], 0
    while totals not in seen:
        if not waiting:
            return False
        visited += len(steps)
        limits.enforce(_STEPS, visited, _MOST_STEPS)
        point = waiting.pop()
        reached = {add_indices(point, q) for q in steps} - seen
        inside = [x for x in reached if all(map(range.__contains__, ranges, x))]
        seen.update(inside)
        waiting += sorted(inside, key=lambda x: -sum(map(abs, map(sub, x, totals))))
    return True


def _separating_plane(vectors: Sequence[Charges], target: Sequence[int]) -> list[Any] | None:
    """Find h with h·v ≥ 0 for all `vectors` and h·target < 0, unless target is in their cone.

    This is the first phase of the simplex method, with Bland's rule against cycling.
    """
    size = len(target)
    slack = [
        tuple(-x if target[i] < 0 else x for x in unit_index(size, i)) for i in range(len(target))
    ]
    columns, basis = [*vectors, *slack], [len(vectors) + i for i in range(size)]
    while True:
        inverse = fmpq_mat([list(columns[i]) for i in basis]).inv()
        costs = fmpq_mat([[-int(i >= len(vectors))] for i in basis])
        normal: list[Any] = (inverse * costs).entries()
        entering = next((i for i, v in enumerate(vectors) if dot(normal, v, 0) < 0), None)
        if entering is None:
            return normal if dot(normal, target, 0) < 0 else None
        amounts, rates = (fmpq_mat([list(target), list(vectors[entering])]) * inverse).tolist()
        _, leaving = min((x / r, i) for x, r, i in zip(amounts, rates, basis, strict=True) if r > 0)
        basis[basis.index(leaving)] = entering


def _coordinates(vector: Charges, basis: Sequence[Charges]) -> Charges:
    """Write `vector` as a whole combination of the rows of a matrix in echelon form."""
    found = []
    for row in basis:
        pivot = next(place for place, entry in enumerate(row) if entry)
        found.append(vector[pivot] // row[pivot])
        vector = tuple(x - found[-1] * entry for x, entry in zip(vector, row, strict=True))
    if any(vector):
        raise InputError(NO_SUM)
    return tuple(found)
