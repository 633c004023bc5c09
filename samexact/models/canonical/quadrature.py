"""One coefficient of H(x, t) = exp Σ_q w_q(t) x^q, by the trapezoid rule with a proved error.

The coefficient of x^Q is Z(Q) at t = 0, and its derivatives in t are Z(Q) times the moments at
fixed totals. The rule averages H x^(−Q) over roots of unity. Three errors are bounded and added to
the radii: aliasing, the nodes that are skipped, and the terms that the table leaves out.
docs/reference/canonical.md has the proof. The bounds hold for any choice of the nodes.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, partial
from itertools import repeat
from math import prod
from operator import add, mul
from typing import Any, NamedTuple

from flint import acb, acb_mat, arb, arb_mat, arb_series, fmpq

from samexact import limits
from samexact.algebra.exponential import exponential, products_of_logarithm
from samexact.cost import enforce_megabytes, enforce_seconds
from samexact.indices import Index
from samexact.models.canonical.support import Charges, in_short_basis
from samexact.numbers.balls import BALLS, flint_settings
from samexact.numbers.domain import Domain

# For each charge q, the derivatives of w_q(t), from order 0.
Terms = Mapping[Charges, Sequence[arb]]

_BOUND_BITS = 64  # The precision of the bounds, beyond that which the size of the system takes.
_MOST_PROBES = 50_000
_MOST_SHIFTS = 2_000_000
_PLAIN_RING = Domain(1)


class Axis(NamedTuple):
    """The rule in one direction: its number of nodes M, and those k ≥ 0 that are not skipped."""

    nodes: int
    kept: list[int]


class Quadrature:
    """A rule that gives the coefficient of x^`totals` to about `bits` bits.

    No charge in `terms` is zero, and `indices` label their derivatives. `tail` bounds the sum of
    the absolute values of all terms that are left out. `seconds` estimates the time of the sum.
    """

    def __init__(
        self, terms: Terms, tail: Sequence[arb], totals: Charges, indices: list[Index], bits: int
    ) -> None:
        # Charges that are nearly uncorrelated need the fewest nodes.
        roots = [whole_above(64 * row[0].abs_upper().sqrt()) + 1 for row in terms.values()]
        self._totals, *charges = in_short_basis(totals, terms, roots)
        self._terms = dict(zip(charges, terms.values(), strict=True))
        self._indices, self._bits = indices, bits
        seen = [q for q, row in self._terms.items() if not all(x.is_zero() for x in row[1:])]
        # To order N, the observed sources change each charge by at most N times these.
        columns = zip((0,) * len(totals), *seen, strict=True)
        self._reach, order = [(min(x), max(x)) for x in columns], sum(indices[-1])
        self._shifts = [range(order * low, order * high + 1) for low, high in self._reach]
        size = sum((abs(row[0]) for row in terms.values()), arb(2))
        with flint_settings(bits=_BOUND_BITS + whole_above(size.log_base(2))):
            self._axes, self._errors = self._plan(tail)
        self.seconds, self._by_shifts = self._cheaper_way([len(x.kept) for x in self._axes])

    def coefficients(self) -> list[arb]:
        """Return Z(Q) and its derivatives in t, with every error in their radii."""
        sums = self._sum_by_shifts() if self._by_shifts else self._sum_at_nodes()
        return [x + arb(0, error) for x, error in zip(sums, self._errors, strict=True)]

    def _plan(self, tail: Sequence[arb]) -> tuple[list[Axis], list[arb]]:
        """Choose the nodes, and bound the error of each derivative."""
        weights = {q: row[0] for q, row in self._terms.items()}
        marginals = [self._marginal(a) for a in range(len(self._totals))]
        variances = [sum((row[0] * j * j for j, row in x.items()), arb(0)) for x in marginals]
        # The logarithm of the error that we aim at: 2⁻ᵇⁱᵗˢ of a Gaussian's Z(Q).
        drop = sum(((7 * x + 1).log() / 2 for x in variances), self._bits * arb.const_log2())
        aim = sum(weights.values(), -drop).mid()
        size, moments = _majorant(marginals[0], arb(0), self._indices)

        errors = [aim.exp() * moment for moment in moments]  # For the nodes that are skipped.
        counts = []
        for marginal, total in zip(marginals, self._totals, strict=True):
            sides = [_Chernoff(marginal, total, side, aim, self._indices) for side in (1, -1)]
            counts.append(max(side.nodes_needed(aim, moments) for side in sides) | 1)
            for side in sides:
                errors = list(map(add, errors, side.aliasing(counts[-1])))
        if not all(x.is_zero() for x in tail):
            with flint_settings(bits=2 * _BOUND_BITS + whole_above(2 * (size - aim))):
                errors = list(map(add, errors, _truncation(marginals[0], tail, self._indices)))

        # At least the nodes under a Gaussian are kept. Too many are refused before the search.
        shares = [((2 * drop / x).sqrt() / (2 * arb.pi())).min(0.5) for x in variances]
        self._cheaper_way(list(map(whole_above, map(mul, shares, counts))))
        kept = map(partial(_nodes_above, aim, weights), range(len(counts)), counts, variances)
        return list(map(Axis, counts, kept)), errors

    def _marginal(self, axis: int) -> dict[int, list[arb]]:
        """Add up the absolute values of the terms that have the same charge along `axis`."""
        rows: dict[int, list[Iterable[arb]]] = defaultdict(list)
        for q, row in self._terms.items():
            rows[q[axis]].append(map(arb.abs_upper, row))
        return {j: [sum(x, arb(0)).upper() for x in zip(*rows[j], strict=True)] for j in rows}

    def _sum_by_shifts(self) -> list[arb]:
        """Form Σ_s c_s(t) Z(Q − s), which needs H at t = 0 alone. It suits a few small charges."""
        weights = {q: row[:1] for q, row in self._terms.items()}
        near = _TorusSum(self._axes, self._totals, self._shifts, weights, _exponentials).result()
        sizes = list(map(len, self._shifts))
        strides = [prod(sizes[a + 1 :]) for a in range(len(sizes))]
        # x^q becomes y^(q·strides). A factor y^(−lowest) for each order makes all powers positive.
        lowest, order = sum(map(mul, strides, (x[0] for x in self._reach))), sum(self._indices[-1])
        with flint_settings(terms=len(near)):
            slopes = {}
            for column, index in enumerate(self._indices[1:], start=1):
                powers = {
                    sum(map(mul, q, strides)) - sum(index) * lowest: row[column]
                    for q, row in self._terms.items()
                    if not row[column].is_zero()
                }
                highest = max(powers, default=0)
                slopes[index] = arb_series([powers.get(n, 0) for n in range(highest + 1)])
            factors = exponential(slopes, _PLAIN_RING)
        sums = [near[-order * lowest]]
        for index in self._indices[1:]:
            shifted = near[(sum(index) - order) * lowest :]
            sums.append(sum(map(mul, factors[index].coeffs(), shifted), arb(0)))
        return sums

    def _sum_at_nodes(self) -> list[arb]:
        """Expand H in t at each node. It suits the many charges kq of quantum statistics."""
        unshifted = [range(1)] * len(self._axes)
        integrand = partial(_expansions, self._indices[1:])
        return _TorusSum(self._axes, self._totals, unshifted, self._terms, integrand).result()

    def _cheaper_way(self, kept: Sequence[int]) -> tuple[float, bool]:
        """Return the seconds for so many nodes, and whether to sum by shifts. Refuse too many."""
        limits.enforce("the number of nodes in one direction", max(kept), _MOST_PROBES)
        operation, width = BALLS.seconds(self._bits), len(self._indices)
        in_matrix = 1.3e-7 + 4 * (operation - BALLS.seconds(0))
        products = products_of_logarithm(len(self._indices[0]), sum(self._indices[-1]))
        terms = [len({q[a:] for q in self._terms}) for a in range(len(kept))]
        roots = 2 * sum(map(mul, kept, terms))
        megabytes = roots * (100 + self._bits / 4) / 1e6
        enforce_megabytes(megabytes)

        def seconds(sizes: Sequence[int], columns: int, at_node: int) -> float:
            nodes, total = 0.5, 3 * operation * (products * prod(sizes) + roots)
            for a, count in enumerate(kept):
                nodes *= 2 * count
                total += nodes * (terms[a] + prod(sizes[a:])) * columns * in_matrix
            return total + nodes * at_node * in_matrix

        ways = [(seconds([1] * len(kept), width, 20 + 6 * products), False)]
        if prod(sizes := [x.stop - x.start for x in self._shifts]) * width <= _MOST_SHIFTS:
            ways.append((seconds(sizes, 1, 10), True))
        enforce_seconds(min(ways)[0])
        return min(ways)


def whole_above(value: arb) -> int:
    return int(value.upper().ceil().fmpz())


def _majorant(
    marginal: Mapping[int, Sequence[arb]], slope: arb, indices: list[Index]
) -> tuple[arb, list[arb]]:
    """Return ln Ĥ and the derivatives of Ĥ over Ĥ, at t = 0 and x = exp(slope) along one axis.

    Ĥ has the absolute values of the terms of H, so its coefficients bound those of H.
    """
    factors = arb_mat([[(slope * j).exp() for j in marginal]])
    size, *slopes = (factors * arb_mat(list(map(list, marginal.values())))).entries()
    moments = exponential(dict(zip(indices[1:], slopes, strict=True)), BALLS)
    return size, [arb(1), *moments.values()]


def _truncation(
    marginal: Mapping[int, list[arb]], tail: Sequence[arb], indices: list[Index]
) -> list[arb]:
    """Bound what the terms left out change in H on the torus, by what they would add to Ĥ."""
    neutral = marginal.get(0, [arb(0)] * len(tail))
    completed = {**marginal, 0: [x + y.abs_upper() for x, y in zip(neutral, tail, strict=True)]}
    (size, moments), (whole_size, whole_moments) = (
        _majorant(x, arb(0), indices) for x in (marginal, completed)
    )
    pairs = zip(moments, whole_moments, strict=True)
    return [(whole_size.exp() * whole - size.exp() * part).abs_upper() for part, whole in pairs]


class _Chernoff:
    """A bound on the coefficients that lie M or more beyond the total, on one `side` of one axis.

    For any θ > 0, their absolute values add up to at most Ĥ(x = e^{±θ}) e^{∓θQ − θM}.
    """

    def __init__(
        self,
        marginal: Mapping[int, list[arb]],
        total: int,
        side: int,
        aim: arb,
        indices: list[Index],
    ) -> None:
        def nodes_for(theta: arb) -> arb:
            size = sum(row[0] * (side * theta * j).exp() for j, row in marginal.items())
            return ((size - side * theta * total - aim) / theta).mid()

        # This θ is below the best one, so raise it for as long as that saves nodes.
        variance = sum((row[0] * j * j for j, row in marginal.items()), arb(0))
        theta = (variance + max(map(abs, marginal)) ** 2).rsqrt().mid()
        nodes = nodes_for(theta)
        while (fewer := nodes_for(larger := (theta * 1.1).mid())) < nodes - 0.05:
            theta, nodes = larger, fewer
        size, self._moments = _majorant(marginal, side * theta, indices)
        self._theta, self._logarithm = theta, size - side * theta * total

    def nodes_needed(self, aim: arb, moments: Sequence[arb]) -> int:
        """Find an M at which each bound is e^aim times the derivative of Ĥ/Ĥ on the torus."""
        pairs = zip(self._moments, moments, strict=True)
        growth = max((far / near).mid() for far, near in pairs if not near.is_zero())
        return max(whole_above((self._logarithm + growth.log() - aim) / self._theta), 1)

    def aliasing(self, count: int) -> list[arb]:
        bound = (self._logarithm - self._theta * count).exp()
        return [bound * moment for moment in self._moments]


def _nodes_above(
    aim: arb, weights: Mapping[Charges, arb], axis: int, count: int, variance: arb
) -> list[int]:
    """List the k ≤ M/2 along `axis` at which ln|H| may exceed `aim`, whatever the other angles.

    Terms whose other charges are equal or opposite share an unknown phase, which at worst makes
    their sum real. ln|H| bends by at most `variance`, so two nodes bound all between them.
    """
    alike: dict[Charges, list[tuple[int, arb]]] = defaultdict(list)
    for q, weight in weights.items():
        rest = q[:axis] + q[axis + 1 :]
        opposite = tuple(-x for x in rest)
        alike[max(rest, opposite)].append((q[axis] if rest >= opposite else -q[axis], weight))
    root = _roots_of_unity(count)

    @cache
    def bound(k: int) -> arb:
        probes = bound.cache_info().currsize
        limits.enforce("the number of nodes in one direction", probes, _MOST_PROBES)
        sums = {x: sum((w * root(j * k) for j, w in alike[x]), acb(0)) for x in alike}
        return sum((abs(value) if any(x) else value.real for x, value in sums.items()), arb(0))

    bend, kept, spans = variance * (arb.pi() / count) ** 2 / 2, set(), [(0, count // 2)]
    while spans:
        first, last = spans.pop()
        if last - first <= 1:
            kept |= {k for k in (first, last) if not bound(k) < aim}
        elif not bound(first).max(bound(last)) + bend * (last - first) ** 2 < aim:
            spans += [(first, (first + last) // 2), ((first + last) // 2, last)]
    return sorted(kept | {0})


def _roots_of_unity(count: int) -> Callable[[int], acb]:
    @cache
    def root(k: int) -> acb:
        sine, cosine = arb.sin_cos_pi_fmpq(fmpq(2 * k, count))
        return acb(cosine, sine)

    return lambda k: root(k % count)


class _TorusSum:
    """The average of f(x) x^(s − Q) over the nodes, for every shift s, one axis after another.

    `integrand` gives f along the last axis, from the columns of Σ_q terms[q] x^q there. Both are
    matrices with a row for each node. Every other step is a product of matrices.
    """

    def __init__(
        self,
        axes: Sequence[Axis],
        totals: Charges,
        shifts: Sequence[range],
        terms: Terms,
        integrand: Callable[[acb_mat], acb_mat],
    ) -> None:
        self._integrand, self._rows = integrand, list(map(list, terms.values()))
        self._transforms: list[acb_mat] = []
        # At each axis: the rows that share their later charges, and their powers of x.
        self._groups: list[list[tuple[list[int], acb_mat]]] = []
        charges = list(terms)
        for a, (count, kept) in enumerate(axes):
            root = _roots_of_unity(count)
            # Opposite nodes give conjugate values, so the first axis takes k > 0 twice instead.
            nodes = kept + [-k for k in kept if k and a]
            shares = [arb(2 if k and not a else 1) / count for k in nodes]
            powers = ((root(k * (s - totals[a])) for k in nodes) for s in shifts[a])
            self._transforms.append(acb_mat([list(map(mul, shares, row)) for row in powers]))
            places: dict[Charges, list[int]] = defaultdict(list)
            for place, q in enumerate(charges):
                places[q[1:]].append(place)
            self._groups.append(
                [
                    (rows, acb_mat([[root(k * charges[i][0]) for i in rows] for k in nodes]))
                    for rows in places.values()
                ]
            )
            charges = list(places)

    def result(self) -> list[arb]:
        """Return the averages, with the shift along the first axis varying slowest."""
        return [value.real for value in self._from_axis(0, self._rows)]

    def _from_axis(self, axis: int, rows: Sequence[list[Any]]) -> list[acb]:
        sums = [x * acb_mat([rows[i] for i in places]) for places, x in self._groups[axis]]
        if axis == len(self._groups) - 1:
            values = self._integrand(*sums)
        else:
            by_node = zip(*(x.tolist() for x in sums), strict=True)
            values = acb_mat([self._from_axis(axis + 1, rest) for rest in by_node])
        found: list[acb] = (self._transforms[axis] * values).entries()
        return found


def _exponentials(exponents: acb_mat) -> acb_mat:
    return acb_mat(exponents.nrows(), 1, list(map(acb.exp, exponents.entries())))


def _expansions(indices: list[Index], derivatives: acb_mat) -> acb_mat:
    """Find H and its derivatives in t from those of ln H."""
    exponents, *slopes = derivatives.transpose().tolist()
    values = list(map(acb.exp, exponents))
    moments = exponential(dict(zip(indices, map(_AtNodes, slopes), strict=True)), _PLAIN_RING)
    rows = [values, *(list(map(mul, values, x.values)) for x in moments.values())]
    return acb_mat(rows).transpose()


class _AtNodes:
    """A number at each of several nodes, so that one pass of a recursion serves them all."""

    def __init__(self, values: Iterable[acb]) -> None:
        self.values = list(values)

    def __add__(self, other: "_AtNodes | int") -> "_AtNodes":
        return self._combine(add, other, neutral=0)

    def __mul__(self, other: "_AtNodes | int") -> "_AtNodes":
        return self._combine(mul, other, neutral=1)

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, divisor: int) -> "_AtNodes":
        return self._combine(acb.__truediv__, divisor, neutral=1)

    def _combine(self, operation: Any, other: "_AtNodes | int", neutral: int) -> "_AtNodes":
        if isinstance(other, _AtNodes):
            return _AtNodes(map(operation, self.values, other.values))
        return self if other == neutral else _AtNodes(map(operation, self.values, repeat(other)))
