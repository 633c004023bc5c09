"""Which kind of cells a table holds, and where their columns are."""

import re
from collections.abc import Sequence
from math import comb, log2

from samexact import limits
from samexact.arguments import read_order
from samexact.cost import enforce_cost
from samexact.errors import InputError, MissingCumulantError, excerpt
from samexact.indices import Index, enforce_index_limits, output_rank
from samexact.io.reading.column_names import wide_name
from samexact.io.reading.splitting import looks_numeric
from samexact.io.reading.table import HeaderRule, listing, require_distinct
from samexact.models.fireball.cells import OBSERVABLES, SpeciesCells, VolumeCells
from samexact.numbers.conversion import is_sequence

CellLayout = SpeciesCells | VolumeCells

SPECIES_COLUMNS = ("charge", "acceptance", "fraction")
VOLUME_COLUMNS = ("volume", "alpha")
EXPECTED = (
    "expected the columns charge, acceptance, fraction, k1, k2, … or volume, alpha, chi2B, …, "
    "or quantities and a mean"
)


def keyword(name: str) -> str:
    """Drop the letter case and the unit of a name: `Volume [fm^3]` becomes `volume`."""
    plain = re.split(r"[\[(]", name, maxsplit=1)[0].strip(" $\\").casefold()
    return "alpha" if plain == "α" else plain


def _is_known(name: str) -> bool:
    return keyword(name) in (*SPECIES_COLUMNS, *VOLUME_COLUMNS, "mean") or bool(wide_name(name))


def _is_header(names: Sequence[str]) -> bool:
    """Accept a mean, or two known names, so that `find_layout` can say which column is missing."""
    return sum(map(_is_known, names)) > 1 or "mean" in map(keyword, names)


# It goes to other processes, so it holds no lambda.
CELL_HEADER = HeaderRule(_is_known, _is_header, EXPECTED, is_entry=looks_numeric)


def find_layout(
    names: Sequence[str], order: int | None, correlated: bool, observe: str | Sequence[str]
) -> CellLayout:
    """Find the kind of cells from the names of the columns. Other names are ignored."""
    if not isinstance(correlated, bool):
        raise InputError(f"`correlated` must be True or False, not {excerpt(correlated)}")
    observe = read_observed(observe)
    order = None if order is None else read_order(order)
    present = set(map(keyword, names))
    of_species, of_volumes = present >= set(SPECIES_COLUMNS), present >= set(VOLUME_COLUMNS)
    if of_species and of_volumes and _cumulants(names, "chi") and _cumulants(names, "kappa"):
        raise InputError(f"the table has the columns of both kinds of cells; {EXPECTED}")
    if of_volumes and (not of_species or _cumulants(names, "chi")):
        if correlated or observe != ("net",):
            option = "`correlated=True`" if correlated else "`observe`"
            raise InputError(f"{option} is for cells with an acceptance, and these have a volume")
        return _volume_cells(names, order)
    if of_species:
        return _species_cells(names, order, correlated, observe)
    nearest = max(SPECIES_COLUMNS, VOLUME_COLUMNS, key=lambda wanted: len(present & set(wanted)))
    absent = next(name for name in nearest if name not in present)
    raise InputError(f"there is no column {excerpt(absent)}; {EXPECTED}")


def read_observed(observe: object) -> tuple[str, ...]:
    """Read one of `OBSERVABLES`, or particles and antiparticles as a list or with a comma."""
    listed = observe.split(",") if isinstance(observe, str) else observe
    names = tuple(str(x).strip() for x in listed) if is_sequence(listed) else ()
    if sorted(names) not in [*([x] for x in OBSERVABLES), ["antiparticles", "particles"]]:
        raise InputError(
            f"`observe` must be one of {listing(OBSERVABLES)} or 'particles,antiparticles', "
            f"not {excerpt(observe)}"
        )
    return names


def holds_sources(names: Sequence[str]) -> bool:
    """Tell a table of sources from one of cells. A quantity may well be called charge or volume."""
    present = set(map(keyword, names))
    return "mean" in present and present.isdisjoint(["acceptance", "fraction", "alpha"])


def _species_cells(
    names: Sequence[str], order: int | None, correlated: bool, observe: tuple[str, ...]
) -> SpeciesCells:
    cumulants = _cumulants(names, "kappa")
    places = _by_index(names, {n: (x[""],) for n, x in cumulants.items() if set(x) == {""}})
    order = order or max(places, default=(1,))[0]
    for k in range(1, order + 1):
        if (k,) not in places:
            raise MissingCumulantError(f"there is no column k{k}, and order {order} needs it")
    size = 2 + correlated
    enforce_index_limits(size + len(observe) - 1, order)
    enforce_cost(comb(order + 3 * size, order) / 1000, order * log2(order))
    orders = (places[k,] for k in range(1, order + 1))
    return SpeciesCells((*_positions(names, SPECIES_COLUMNS), *orders), correlated, observe)


def _volume_cells(names: Sequence[str], order: int | None) -> VolumeCells:
    found = _cumulants(names, "chi")
    if not found:
        raise InputError("there is no column of susceptibilities, such as chi2B")
    quantities = list(dict.fromkeys(name for orders in found.values() for name in orders))
    if "" in quantities and len(quantities) > 1:
        unnamed = next(names[place] for place, orders in found.items() if "" in orders)
        raise InputError(f"column {excerpt(unnamed)} names no quantity, unlike the others")
    limits.enforce("the number of quantities", len(quantities), limits.QUANTITIES)
    places = _by_index(
        names, {n: tuple(orders.get(name, 0) for name in quantities) for n, orders in found.items()}
    )
    indices = sorted((n for n in places if order is None or sum(n) <= order), key=output_rank)
    if order is not None and not any(sum(n) == order for n in indices):
        raise MissingCumulantError(f"there is no column of order {order}")
    return VolumeCells(
        (*_positions(names, VOLUME_COLUMNS), *(places[n] for n in indices)),
        tuple(name or "n" for name in quantities),
        tuple(indices),
    )


def _cumulants(names: Sequence[str], kind: str) -> dict[int, dict[str, int]]:
    """Map the position of each column named like `k2` or `chi11BQ` to its orders by quantity."""
    parsed = enumerate(map(wide_name, names))
    return {place: dict(name.orders) for place, name in parsed if name and name.column == kind}


def _by_index(names: Sequence[str], indices: dict[int, Index]) -> dict[Index, int]:
    places: dict[Index, int] = {}
    for place, index in indices.items():
        if (first := places.setdefault(index, place)) != place:
            raise InputError(f"two columns hold the same: {listing([names[first], names[place]])}")
    return places


def _positions(names: Sequence[str], wanted: Sequence[str]) -> list[int]:
    keywords = list(map(keyword, names))
    require_distinct([name for name in keywords if name in wanted])
    return [keywords.index(name) for name in wanted]
