"""A system of Poissonian sources at fixed totals, and its saddle point.

G(t, λ) = Σ_q w_q(t) e^{q·λ}, up to a constant. The saddle is the λ at which the mean charges
equal the totals. The exact answer is integrated through it, and SAM is evaluated at it.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from math import inf
from operator import mul
from typing import Literal, NamedTuple

from flint import arb, arb_mat

from samexact import limits
from samexact.arguments import read_exact, read_order, shown
from samexact.errors import InputError, LimitError, SingularError, excerpt
from samexact.indices import Index, add_indices, enforce_index_limits, indices_up_to
from samexact.models.canonical.quadrature import whole_above
from samexact.models.canonical.support import Charges, Support
from samexact.models.hadron_gas.decays import monomial
from samexact.numbers import Real
from samexact.numbers.balls import flint_settings

_SEARCH_BITS = 48
_MOST_STEPS = 300
_LARGEST_TOTAL = 10**15
# Values of (m − q·μ)/T: the least that the search goes to, and the least at which to integrate
# if it has found no saddle.
_CLOSEST, _COMFORTABLE = 0.02, 0.25


class SourceTerms(NamedTuple):
    """The derivatives of w_q(t) e^{q·λ}, from order 0.

    `by_charges[q][k − 1]` belongs to k sources of charge q that act as one, as under quantum
    statistics. `tail` bounds the later terms: the sum of their absolute values times kᵖ, for
    any power p that leaves the total order within that of SAM's input.
    """

    by_charges: dict[Charges, list[list[arb]]]
    tail: list[arb]


class CanonicalRequest(NamedTuple):
    """What is fixed, and how far to compute."""

    totals: dict[str, int]
    order: int
    finite_size: int

    @property
    def total_text(self) -> str:
        return ", ".join(f"{name} = {total}" for name, total in self.totals.items())


def read_request(total: Mapping[str, Real], order: int, finite_size: int) -> CanonicalRequest:
    if not hasattr(total, "items") or not len(total):
        example = '{"B": 20, "S": 0}'
        raise InputError(f"`total` must map names to numbers, as {example}, not {excerpt(total)}")
    totals = {}
    for name, given in total.items():
        value = read_exact(f"the total of {name}", given)
        if value.denominator > 1:
            raise InputError(f"the total of {name} must be a whole number, not {shown(given)}")
        limits.enforce(f"the size of the total of {name}", abs(int(value)), _LARGEST_TOTAL)
        totals[name] = int(value)
    terms = limits.whole_number("the number of finite-size terms", finite_size)
    return CanonicalRequest(totals, read_order(order), terms)


class System(ABC):
    """Sources whose totals are those of `request`, and whose quantities `names` are observed."""

    charges: Collection[Charges]

    def __init__(self, request: CanonicalRequest, names: tuple[str, ...]) -> None:
        enforce_index_limits(len(names) + len(request.totals), 1)
        enforce_index_limits(len(names), request.order)
        self.request, self.names = request, names
        self.indices = list(indices_up_to(len(names), request.order, lowest=0))

    @abstractmethod
    def terms(self, exponents: Mapping[Charges, arb], bits: int, *, in_t: bool) -> SourceTerms:
        """Weigh the sources whose q·λ is given, to `bits` bits. Unless `in_t`, order 0 will do."""

    @abstractmethod
    def known_zeros(self, support: Support) -> set[Index]:
        """List the cumulants that a symmetry or the conservation law makes exactly zero."""

    def nearest_divergence(self, exponents: Mapping[Charges, arb]) -> tuple[float, str]:
        """Return how far q·λ may still grow before some sum over k diverges, and the cause."""
        return inf, ""

    def dense_sea(self, exponents: Mapping[Charges, arb], step: Mapping[Charges, arb]) -> str:
        """Name a fermion that Newton's `step` in q·λ would take far past its mass, if any."""
        return ""


class SaddlePoint:
    """The chemical potentials over T, one for each of the `support`'s coordinates.

    If a sum over k diverges on the way there, `obstacle` says so. `point` is then merely a place
    at which to integrate, as the exact answer is the same at any. About `lost_bits` cancel there.
    """

    def __init__(self, system: System, support: Support) -> None:
        self._system, self._support = system, support
        self.point, self.obstacle = [arb(0)] * len(support.totals), ""
        # The bits that are lost to the largest weight, and to its ratio to the smallest.
        self.size_bits = self.spread_bits = self.lost_bits = 0
        self._search()

    def terms(
        self, point: Sequence[arb], bits: int, *, in_t: bool
    ) -> tuple[dict[Charges, list[arb]], list[arb]]:
        """Return the terms at `point` by their charges in the reduced basis, and their tail."""
        by_charges, tail = self._system.terms(self._exponents(point), bits, in_t=in_t)
        merged: dict[Charges, list[arb]] = {}
        for q, rows in by_charges.items():
            for k, row in enumerate(rows, start=1):
                key = tuple(k * x for x in self._support.coordinates[q])
                merged[key] = list(map(arb.__add__, merged[key], row)) if key in merged else row
        return merged, tail

    def cumulants(
        self, point: Sequence[arb], bits: int, powers: Sequence[Index], *, in_t: bool
    ) -> list[list[arb]]:
        """Return the derivatives of G: a row for each of the `powers` of λ, with those in t."""
        terms, tail = self.terms(point, bits, in_t=in_t)
        largest = max((abs(x) for q in self._support.coordinates.values() for x in q), default=0)
        monomials = arb_mat([[monomial(q, power) for q in terms] for power in powers])
        sums = (monomials * arb_mat(list(terms.values()))).tolist()
        return [
            [x + arb(0, bound * largest ** sum(power)) for x, bound in zip(row, tail, strict=True)]
            for row, power in zip(sums, powers, strict=True)
        ]

    def enclosure(self, bits: int) -> list[arb]:
        """Return balls that hold the saddle, by the interval form of Newton's method.

        If x − F′(X)⁻¹F(x) lies in a box X around x, then so does a zero of F.
        """
        centre = self.point
        # The search leaves 24 bits that are right, and each step doubles them.
        for _ in range(bits.bit_length() - 4):
            centre = _moved(centre, self._newton_step(centre, bits), 1)
        excess, variances = self._linearise(centre, bits)
        length = max((x.abs_upper() for x in _solve(variances, excess)), default=0)
        box = [x + arb(0, 2 * length + arb(2) ** -bits) for x in centre]
        steps = _solve(self._linearise(box, bits)[1], excess)
        found = [x - step for x, step in zip(centre, steps, strict=True)]
        if not all(map(arb.contains_interior, box, found)):
            raise SingularError("the saddle point cannot be enclosed")
        return found

    def _search(self) -> None:
        """Minimise G − λ·Q, which is convex, by Newton's method with a search along each step."""
        refuge = self.point
        for _ in range(_MOST_STEPS):
            self._measure()
            with flint_settings(bits=2 * _SEARCH_BITS + self.size_bits + self.spread_bits):
                gap, cause = self._gap(self.point)
                if gap >= _COMFORTABLE:
                    refuge = self.point
                step = self._newton_step(self.point, _SEARCH_BITS)
                length = max((abs(x).mid() for x in self._exponents(step).values()), default=0)
                if gap < _CLOSEST and self._gap(_moved(self.point, step, 1))[0] < gap * 0.999:
                    return self._retreat(refuge, step, cause)
                self.point = _moved(self.point, step, self._share(step, arb(length), gap))
                if length < 2 ** (-_SEARCH_BITS / 2):
                    return None
        raise LimitError(f"the search for the saddle point has not settled in {_MOST_STEPS} steps")

    def _retreat(self, refuge: list[arb], step: Sequence[arb], cause: str) -> None:
        """Go back to `refuge`, since `step` leads past a divergence."""
        if name := self._system.dense_sea(self._exponents(self.point), self._exponents(step)):
            raise InputError(
                f"at {self._system.request.total_text}, {name} forms a dense Fermi sea, where the "
                "sum over k gives no probabilities, and even a negative partition function; only "
                "`statistics='boltzmann'` goes there"
            )
        excess, _ = self._linearise(refuge, _SEARCH_BITS)
        fall = sum(map(mul, excess, _moved(refuge, self.point, -1)), arb(0))
        self.point, self.obstacle = refuge, cause
        # Two bits for each unit allow for the further fall of G − λ·Q beyond the divergence.
        self.lost_bits = max(whole_above(2 * fall), 0)
        self._measure()

    def _share(self, step: Sequence[arb], length: arb, gap: float) -> arb:
        """Choose how much of a Newton step to take. It changes some q·λ by `length`."""

        def is_safe(share: arb) -> bool:
            return 2 * self._gap(_moved(self.point, step, share))[0] >= gap

        def descends_at(share: arb) -> bool:
            excess, _ = self._linearise(_moved(self.point, step, share), _SEARCH_BITS)
            return bool(sum(map(mul, excess, step), arb(0)).mid() < 0)

        share = (1 / length.max(1)).mid()
        while not is_safe(share):
            share /= 2
        while length > 0.5 and is_safe(2 * share) and descends_at(2 * share):
            share *= 2
        return share

    def _measure(self) -> None:
        """Set `size_bits` and `spread_bits` from the weights at `point`."""
        with flint_settings(bits=2 * _SEARCH_BITS):
            found = self._system.terms(self._exponents(self.point), _SEARCH_BITS, in_t=False)
            weights = [rows[0][0] for q, rows in found.by_charges.items() if any(q)]
            sizes = [whole_above(x.log_base(2)) for x in weights] or [0]
        self.size_bits, self.spread_bits = max(0, *sizes), max(sizes) - min(sizes)

    def _exponents(self, point: Sequence[arb]) -> dict[Charges, arb]:
        return {q: sum(map(mul, x, point), arb(0)) for q, x in self._support.coordinates.items()}

    def _gap(self, point: Sequence[arb]) -> tuple[float, str]:
        return self._system.nearest_divergence(self._exponents(point))

    def _newton_step(self, point: Sequence[arb], bits: int) -> list[arb]:
        excess, variances = self._linearise(point, bits)
        return [-x.mid() for x in _solve(variances, excess, algorithm="approx")]

    def _linearise(self, point: Sequence[arb], bits: int) -> tuple[list[arb], list[list[arb]]]:
        """Return the mean charges less the totals, and their covariance matrix."""
        size = len(point)
        if not size:
            return [], []
        powers = list(indices_up_to(size, 2))
        rows = self.cumulants(point, bits, powers, in_t=False)
        found, units = {n: row[0] for n, row in zip(powers, rows, strict=True)}, powers[:size]
        excess = [found[n] - total for n, total in zip(units, self._support.totals, strict=True)]
        return excess, [[found[add_indices(a, b)] for b in units] for a in units]


def _solve(
    matrix: list[list[arb]], right: list[arb], algorithm: Literal["approx"] | None = None
) -> list[arb]:
    if not right:
        return []
    column = arb_mat(len(right), 1, right)
    try:
        found: list[arb] = arb_mat(matrix).solve(column, algorithm=algorithm).entries()
    except ZeroDivisionError:
        raise SingularError("the covariance matrix of the totals cannot be inverted") from None
    return found


def _moved(point: Sequence[arb], step: Sequence[arb], share: arb | int) -> list[arb]:
    return [(x + share * y).mid() for x, y in zip(point, step, strict=True)]
