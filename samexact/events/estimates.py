"""Fisher's k-statistics of a histogram of events, and their covariance to first order in 1/n.

docs/reference/events.md derives both. Here are no files and no names, only exact numbers.
"""

from collections.abc import Sequence
from math import comb, log2, perm, prod
from operator import sub
from typing import NamedTuple

from samexact import limits
from samexact.algebra.bell import dot
from samexact.algebra.exponential import exponential, logarithm, products_of_logarithm
from samexact.algebra.layers import layers_for
from samexact.algebra.power_sums import power_sums
from samexact.cost import enforce_seconds, height, seconds_for
from samexact.cumulants import Values
from samexact.indices import Index, add_indices, enforce_index_limits, indices_up_to
from samexact.io.tallies import Histogram
from samexact.numbers import Rational
from samexact.numbers.conversion import from_flint, to_flint
from samexact.numbers.rationals import INTEGERS, RATIONALS
from samexact.numbers.rounding import rounded

# The covariance has the square of this number of entries.
MOST_ESTIMATES = 1000
# The exact covariance grows by hundreds of bits with every bin, so a bin's share keeps this many.
_SHARE_BITS = 200

# Each unordered pair stands once, with its indices in the sequence of every output.
IndexCovariance = dict[tuple[Index, Index], Rational]


class SampleEstimate(NamedTuple):
    """Unbiased cumulants, and their covariance if it was asked for."""

    values: dict[Index, Rational]
    covariance: IndexCovariance


def enforce_shape(size: int, order: int, *, with_covariance: bool) -> None:
    """Refuse an order that is too high for so many quantities, before any event is read."""
    enforce_index_limits(size, order * (1 + with_covariance))
    if with_covariance:
        count = comb(order + size, size) - 1
        limits.enforce("the number of cumulants in one covariance matrix", count, MOST_ESTIMATES)
    enforce_seconds(_seconds(size, order, 8, with_covariance))


def estimate(bins: Sequence[Histogram], order: int, *, with_covariance: bool) -> SampleEstimate:
    """Estimate within each bin, and average by the number of events. Each has `order` or more."""
    size, counts = len(next(iter(bins[0]))), [sum(each.values()) for each in bins]
    total = sum(counts)
    bits = log2(total) + height(max(map(abs, x)) for each in bins for x in zip(*each, strict=True))
    enforce_seconds(len(bins) * _seconds(size, order, bits, with_covariance))
    sums = [power_sums(each, order * (1 + with_covariance)) for each in bins]
    parts = [k_statistics(each, order) for each in sums]
    values = {
        n: _sum_in_pairs([count * part[n] for count, part in zip(counts, parts, strict=True)])
        / total
        for n in parts[0]
    }
    if not with_covariance:
        return SampleEstimate(values, {})
    covariance: IndexCovariance = {}
    centre = {n: rounded(x, _SHARE_BITS // 3) for n, x in values.items()}
    for count, own, part in zip(counts, sums, parts, strict=True):
        share = _covariance_of_one_event({n: x / count for n, x in own.items() if any(n)}, order)
        if len(bins) > 1:
            # The numbers of events in the bins fluctuate too, and move the average between them.
            offset = {n: part[n] - centre[n] for n in part}
            share = _shortened({(a, b): x + offset[a] * offset[b] for (a, b), x in share.items()})
        for pair, x in share.items():
            covariance[pair] = covariance.get(pair, 0) + x * count
    return SampleEstimate(values, {pair: x / total**2 for pair, x in covariance.items()})


def k_statistics(sums: Values, order: int) -> dict[Index, Rational]:
    """Turn the power sums of n events, with n at index 0, into their k-statistics.

    With xᵢ = exp(t·Xᵢ) − 1, let f_j add the products of j distinct x in every sequence. Then
    f_j / (n (n − 1) … (n − j + 1)) is unbiased for (M(t) − 1)ʲ, and ln M is a series in those.
    """
    size = len(next(iter(sums)))
    events, layers = int(sums[(0,) * size]), layers_for(size, RATIONALS)
    powers = [layers.of_order(sums, m) for m in range(order + 1)]
    # The m-th layer of Σ xᵢʳ is `powers[m]` times the number of maps of m things onto r.
    onto = [[1] + [0] * order]
    for _ in range(order):
        onto.append([0, *(r * (onto[-1][r] + onto[-1][r - 1]) for r in range(1, order + 1))])
    # distinct[j][k] is the k-th layer of f_j, which is zero for k < j.
    distinct = [[layers.one] + [layers.zero] * order]
    for j in range(1, order + 1):
        # Newton's identity: f_j = Σ_r (−1)ʳ⁻¹ (j − 1)!/(j − r)! f_(j−r) Σ xᵢʳ.
        newton = {r: (-1) ** (r - 1) * perm(j - 1, r - 1) for r in range(1, j + 1)}
        row = [layers.zero] * (order + 1)
        for k in range(j, order + 1):
            for m in range(1, k + 1):
                steps = range(max(1, j - (k - m)), min(j, m) + 1)
                factors = (comb(k, m) * newton[r] * onto[m][r] for r in steps)
                lower = dot(factors, (distinct[j - r][k - m] for r in steps), layers.zero)
                row[k] = row[k] + powers[m] * lower
        distinct.append(row)
    weights = [
        layers.constant(Rational((-1) ** (j - 1), j * perm(events, j))) for j in range(1, order + 1)
    ]
    by_order = ([row[k] for row in distinct[1:]] for k in range(1, order + 1))
    return layers.unpack_all((dot(weights, each, layers.zero) for each in by_order), lowest=1)


def expected_covariance(cumulants: Values, order: int, events: Rational) -> IndexCovariance:
    """Find the covariance of the estimates from so many events of a known distribution.

    `cumulants` are rationals from order 2 to twice `order`. The means do not matter.
    """
    size = len(next(iter(cumulants)))
    enforce_shape(size, order, with_covariance=True)
    central = {
        n: cumulants[n] if sum(n) > 1 else Rational(0) for n in indices_up_to(size, 2 * order)
    }
    enforce_seconds(_seconds(size, order, height(central.values()), True))
    matrix = _covariance_of_one_event(exponential(central, RATIONALS), order)
    return {pair: x / events for pair, x in matrix.items()}


def _covariance_of_one_event(moments: Values, order: int) -> IndexCovariance:
    """Expand M(s + t) / (M(s) M(t)), from the moments up to twice `order`.

    By Leibniz's rule in s and in t, that is A H Aᵀ. H holds the moments of index i + j, and A the
    derivatives of 1/M times binomial coefficients.
    """
    from flint import fmpq, fmpq_mat

    size = len(next(iter(moments)))
    zero, *indices = every = list(indices_up_to(size, order, lowest=0))
    cumulants = logarithm({n: moments[n] for n in indices}, RATIONALS)
    reciprocal = exponential({n: -x for n, x in cumulants.items()}, RATIONALS)
    of_m, of_reciprocal = (
        {zero: fmpq(1)} | {n: to_flint(x) for n, x in series.items()}
        for series in (moments, reciprocal)
    )
    hankel = fmpq_mat([[of_m[add_indices(i, j)] for j in every] for i in every])
    leibniz = fmpq_mat(
        [
            [of_reciprocal.get(tuple(map(sub, n, i)), 0) * prod(map(comb, n, i)) for i in every]
            for n in indices
        ]
    )
    matrix = leibniz * hankel * leibniz.transpose()
    return {
        (first, second): from_flint(matrix[row, column])
        for row, first in enumerate(indices)
        for column, second in enumerate(indices[row:], start=row)
    }


def _shortened(matrix: IndexCovariance) -> IndexCovariance:
    """Round each entry to 2⁻²⁰⁰ of the two standard deviations, and keep the matrix positive.

    The diagonal grows by more than rounding can take from any eigenvalue (Gershgorin).
    """
    lengths = {
        a: x.numerator.bit_length() - x.denominator.bit_length()
        for (a, b), x in matrix.items()
        if a == b
    }
    units = {a: Rational(2) ** ((length - _SHARE_BITS) // 2) for a, length in lengths.items()}
    return {
        (a, b): (x // (unit := units[a] * units[b]) + len(units) * (a == b and x > 0)) * unit
        for (a, b), x in matrix.items()
    }


def _sum_in_pairs(terms: Sequence[Rational]) -> Rational:
    """Add rationals of unrelated denominators, with only a few sums that are long."""
    half = len(terms) // 2
    return _sum_in_pairs(terms[:half]) + _sum_in_pairs(terms[half:]) if half else terms[0]


def _seconds(size: int, order: int, bits: float, with_covariance: bool) -> float:
    """Estimate the time for one histogram, whose values and number of events have so many bits."""
    length, count = order * (bits + log2(order)), comb(order + size, size)
    products = products_of_logarithm(size, order) * order + order**3 * count / 4
    matrices = (20 * count**2 + count**3 / 10) * with_covariance
    return seconds_for(products + matrices, length, INTEGERS) + (products + matrices) * 2e-7
