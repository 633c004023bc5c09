"""A table of independent Poissonian sources, at fixed totals."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import product
from operator import mul

from flint import arb, fmpq_mat

from samexact.arguments import shown
from samexact.cost import bits_at_order, enforce_cost, height
from samexact.errors import InputError, located
from samexact.indices import Index
from samexact.io.dataset import find_label
from samexact.models.canonical.digits import CanonicalResult, Comparison
from samexact.models.canonical.solution import compare
from samexact.models.canonical.support import Charges, Support
from samexact.models.canonical.system import CanonicalRequest, SourceTerms, System, read_request
from samexact.models.fireball.sources import Sources, python_sources
from samexact.models.hadron_gas.decays import monomial
from samexact.numbers import Rational, Real
from samexact.numbers.balls import to_ball
from samexact.numbers.conversion import to_flint


def canonical_sources(
    sources: Iterable[object],
    total: Mapping[str, Real],
    order: int = 4,
    *,
    observe: str | Iterable[str] | None = None,
    finite_size: int = 0,
    digits: int = 30,
) -> CanonicalResult:
    """Fix the total charges of independent Poissonian sources exactly, at any size.

    Args:
        sources: A DataFrame, a mapping of columns or a list of rows as mappings. A row has what
            one source adds to each quantity, and under "mean" the mean number of such sources.
        total: The value at which to fix each conserved quantity, by name.
        order: The highest total order.
        observe: The quantities of the result. By default, all that are not fixed.
        finite_size: How many terms in 1/V to add to SAM, one after another.
        digits: How many digits to prove.

    Returns:
        `canonical`, the exact cumulants, and `sam`, those of the method, as `mpf` with radii.
        `finite_size` lists SAM with 1, 2, … terms, and `notes` what else there is to know.

    >>> table = {"S": [1, 1, -1], "K": [1, 0, 0], "mean": [0.4, 1.1, 1.5]}
    >>> found = canonical_sources(table, {"S": 0}, order=2, digits=6)
    >>> found.canonical.decimal(2), found.sam.decimal(2)
    ('0.292623', '0.346667')
    """
    request = read_request(total, order, finite_size)
    return compare_sources(python_sources(sources), observe, request).result(digits)


def compare_sources(
    table: Sources, observe: str | Iterable[str] | None, request: CanonicalRequest
) -> Comparison:
    return compare(_TableSystem(table, request, observe))


def split_quantities(
    names: tuple[str, ...], fixed: Iterable[str], observe: str | Iterable[str] | None
) -> tuple[list[int], list[int]]:
    """Return the places of the quantities that are fixed, and of those that are observed."""
    places = _places("total", fixed, names)
    seen = [place for place in range(len(names)) if place not in places]
    if not (seen := _places("observe", observe, names) if observe else seen):
        raise InputError("`total` fixes every quantity, so nothing is left to observe")
    return places, seen


class _TableSystem(System):
    """Keeps the exact sums Σ mean·nᵇ over the sources that have the same charges."""

    def __init__(
        self, table: Sources, request: CanonicalRequest, observe: str | Iterable[str] | None
    ) -> None:
        fixed, seen = split_quantities(table.names, request.totals, observe)
        super().__init__(request, tuple(table.names[place] for place in seen))
        self._means: dict[tuple[Charges, tuple[Rational, ...]], Rational] = defaultdict(Rational)
        for values, mean in table.means.items():
            charges = tuple(_whole(table.names[place], values[place]) for place in fixed)
            self._means[charges, tuple(values[place] for place in seen)] += mean
        counts = {Rational(x) for _, row in self._means for x in row}
        bits = height(self._means.values()) + bits_at_order(request.order, counts)
        enforce_cost(len(self._means) * len(self.indices) * len(seen), bits)
        self._sums: dict[Charges, list[Rational]] = {}
        for (q, row), mean in self._means.items():
            before = self._sums.get(q, [0] * len(self.indices))
            pairs = zip(before, self.indices, strict=True)
            self._sums[q] = [x + mean * monomial(row, n) for x, n in pairs]
        self.charges = self._sums.keys()

    def terms(self, exponents: Mapping[Charges, arb], bits: int, *, in_t: bool) -> SourceTerms:
        width = len(self.indices) if in_t else 1
        factors = {q: exponent.exp() for q, exponent in exponents.items()}
        rows = {q: [[x * to_ball(y) for y in self._sums[q][:width]]] for q, x in factors.items()}
        return SourceTerms(rows, [arb(0)] * width)

    def known_zeros(self, support: Support) -> set[Index]:
        means = {key: mean for key, mean in self._means.items() if key[0] in support.coordinates}
        totals, zeros = tuple(self.request.totals.values()), set[Index]()
        # A change of signs that leaves the sources and the totals alone must leave a cumulant.
        for flip, *signs in product((1,) if any(totals) else (1, -1), *[(1, -1)] * len(self.names)):
            if all(
                means.get((tuple(flip * x for x in q), tuple(map(mul, signs, row)))) == mean
                for (q, row), mean in means.items()
            ):
                zeros |= {n for n in self.indices if monomial(tuple(signs), n) < 0}
        # A quantity that is a combination of the fixed charges does not fluctuate.
        for place in range(len(self.names)):
            rows = {(*q, row[place]) for q, row in means}
            if _rank(rows) == len(support.totals):
                has_mean = _rank([*rows, (*totals, 0)]) > len(support.totals)
                zeros |= {n for n in self.indices if n[place] and sum(n) > has_mean}
        return zeros


def _places(keyword: str, wanted: str | Iterable[str], names: tuple[str, ...]) -> list[int]:
    listed = [x.strip() for x in wanted.split(",")] if isinstance(wanted, str) else list(wanted)
    with located(f"`{keyword}`"):
        places = [find_label(names, str(name), "quantity") for name in listed]
    if len(set(places)) < len(places):
        raise InputError(f"`{keyword}` names a quantity twice")
    return places


def _whole(name: str, value: int | Rational) -> int:
    if value.denominator > 1:
        raise InputError(
            f"a source has {name} = {shown(value)}, but a fixed charge must be whole; count it "
            "in smaller units"
        )
    return int(value)


def _rank(rows: Iterable[tuple[int | Rational, ...]]) -> int:
    matrix = [[to_flint(Rational(x)) for x in row] for row in rows]
    return int(fmpq_mat(matrix).rank()) if matrix else 0
