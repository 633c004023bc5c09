"""Which sources can occur at the given totals, and whether those can be made at all.

Everything here is exact. Totals on the edge of what the sources can make rule some of them out:
with baryons alone and B = 0, there are none. The others then have a saddle point.
"""

from collections.abc import Collection, Iterable, Sequence
from itertools import product
from math import prod
from operator import mul
from typing import Any, NamedTuple

from flint import fmpq_mat, fmpz_mat, nmod_poly

from samexact.algebra.bell import dot
from samexact.cost import enforce_megabytes, enforce_seconds
from samexact.errors import InputError
from samexact.indices import unit_index

# One whole number for each conserved charge.
Charges = tuple[int, ...]

_NO_SUM = "no whole numbers of the sources add up to it"
_BYTES_PER_POINT, _SECONDS_PER_POINT = 100, 3e-7


class Support(NamedTuple):
    """The charges of the sources that can occur, and the totals, in a basis of their lattice.

    In that basis the charges are independent, and have no common factor.
    """

    coordinates: dict[Charges, Charges]
    totals: Charges
    is_edge: bool


def find_support(charges: Collection[Charges], totals: Charges) -> Support:
    """Drop the sources that the totals rule out, and refuse totals that the others cannot make."""
    usable, opposite = sorted(charges), tuple(-total for total in totals)
    # Every source can occur if the charges and −Q, each with a positive factor, add up to zero.
    # If they cannot, a plane has them all on one side, and only sources in that plane can occur.
    while normal := _bounding_plane([*usable, opposite]):
        if dot(normal, opposite, 0) > 0:
            raise InputError("the sources lack the charges, or their signs, for it")
        usable = [q for q in usable if dot(normal, q, 0) == 0]
    echelon = fmpz_mat([list(q) for q in usable]).hnf().tolist() if usable else []
    basis = [tuple(map(int, row)) for row in echelon if any(row)]
    coordinates = {q: _coordinates(q, basis) for q in usable}
    totals = _coordinates(totals, basis)
    # Sources that can undo each other make every point of their lattice.
    if any(totals) and _bounding_plane(usable):
        short_totals, *steps = in_short_basis(totals, coordinates.values(), [1] * len(usable))
        # The narrow search is far quicker, and misses few sums.
        if not any(_is_sum(short_totals, steps, width) for width in (1, len(totals) + 1)):
            raise InputError(_NO_SUM)
    return Support(coordinates, totals, len(usable) < len(charges))


def in_short_basis(
    totals: Charges, charges: Collection[Charges], weights: Sequence[int]
) -> list[Charges]:
    """Return the totals and then the charges, in a basis in which the weighted charges are small.

    The axis with the fewest values goes last, where the quadrature visits it most often.
    """
    spreads = fmpz_mat([list(map(mul, column, weights)) for column in zip(*charges, strict=True)])
    _, transform = spreads.lll(True)
    changed = transform * fmpz_mat([list(q) for q in (totals, *charges)]).transpose()
    rows = sorted(changed.tolist(), key=lambda row: min(row[1:]) - max(row[1:]))
    return [tuple(map(int, column)) for column in zip(*rows, strict=True)]


def _is_sum(totals: Charges, steps: Sequence[Charges], width: int) -> bool:
    """Tell whether whole numbers of `steps` add up to `totals`, as 2 and 3 do to 7 but not to 1.

    The sums within `width` steps of Q are found by adding pairs of those near Q/2, and so on from
    those near 0. A set of sums is a polynomial, and its square holds the pairs. In d dimensions a
    width of d + 1 misses none, as any sum splits into two within (d + 1)/2 steps of its half.
    """
    radii = [width * max(map(abs, x)) + 1 for x in zip(*steps, strict=True)]
    strides = [prod(4 * r + 1 for r in radii[:a]) for a in range(len(radii) + 1)]
    size, halvings = strides.pop(), max(map(abs, totals)).bit_length()
    enforce_megabytes(size * _BYTES_PER_POINT / 1e6)
    enforce_seconds(size * (halvings + 10) * _SECONDS_PER_POINT)

    def place(point: Iterable[int]) -> int:
        return int(dot(point, strides, 0))

    middle, box = place(radii), list(map(place, product(*(range(2 * r + 1) for r in radii))))

    def pairs(sums: set[int], shift: int) -> set[int]:
        """Add up two `sums`. The new box lies at twice the old one's centre, plus `shift`."""
        # No coefficient of the square reaches the modulus.
        square = nmod_poly([int(n in sums) for n in range(2 * middle + 1)], size) ** 2
        return {n for n in box if int(square[n + middle + shift])}

    sums = {middle, *(middle + place(q) for q in steps)}
    while (more := pairs(sums, 0)) != sums:
        sums = more
    for bit in reversed(range(halvings)):
        sums = pairs(sums, place((abs(x) >> bit & 1) * (-1 if x < 0 else 1) for x in totals))
    return middle in sums


def _bounding_plane(vectors: Sequence[Charges]) -> list[Any] | None:
    """Find h with h·v ≥ 0 for all `vectors` and h·v > 0 for some, if there is one.

    There is none if minus their sum is in their cone. The first phase of the simplex method tells,
    with Bland's rule against cycling.
    """
    target = [-sum(x) for x in zip(*vectors, strict=True)]
    size = len(target)
    slack = [tuple(-x if target[i] < 0 else x for x in unit_index(size, i)) for i in range(size)]
    columns, basis = [*vectors, *slack], [len(vectors) + i for i in range(size)]
    while True:
        inverse = fmpq_mat([list(columns[i]) for i in basis]).inv()
        costs = fmpq_mat([[-int(i >= len(vectors))] for i in basis])
        normal: list[Any] = (inverse * costs).entries()
        entering = next((i for i, v in enumerate(vectors) if dot(normal, v, 0) < 0), None)
        if entering is None:
            return normal if dot(normal, target, 0) < 0 else None
        amounts, rates = (fmpq_mat([target, list(vectors[entering])]) * inverse).tolist()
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
        raise InputError(_NO_SUM)
    return tuple(found)
