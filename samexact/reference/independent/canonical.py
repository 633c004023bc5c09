"""Cumulants at fixed totals by plain sums, with no saddle point and no Fourier integral."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from functools import reduce
from operator import add, sub

from samexact import limits
from samexact.core.methods.truncated import Series
from samexact.cumulants import Values
from samexact.numbers import Number
from samexact.reference.case import Case
from samexact.reference.independent.functions import derivatives_of, distribution, multiple
from samexact.reference.independent.models import (
    HBAR_C,
    MP,
    hadron_series,
    occupation_integrals,
    real,
)

_Charges = tuple[int, ...]

_BITS = 256  # Of the chance of the totals themselves.
_SPARE_BITS = 48  # So that a second pass is needed only for very unlikely totals.
_MOST_PRODUCTS = 3 * 10**7  # In one step, which then takes about a minute.


def sources_by_convolution(case: Case) -> Values:
    """Fix the totals of a table of sources."""
    totals, sources = case.totals(), []
    for row in case.lists["sources"]:
        counts = [int(row[name]) for name in case.result_index]
        series = distribution([(real(row["mean"]), counts)], case.order)
        sources.append((tuple(int(row[name]) for name in totals), series))
    return _at_fixed_totals(case, sources)


def gas_by_convolution(case: Case) -> Values:
    """Fix the totals of a Boltzmann gas. Each species is a source inside, and one outside."""
    given, sources = case.parameters, []
    volume, alpha = real(given["volume"] * (given["T"] / HBAR_C) ** 3), real(given["alpha"])
    outside = distribution([(1 - alpha, [0] * case.observables)], case.order)
    for species, inside in hadron_series(case):
        [density] = occupation_integrals(species, 0, given, 1)
        series = multiple(multiple(inside, alpha) + outside, volume * density)
        sources.append((tuple(int(species[name]) for name in case.totals()), series))
    return _at_fixed_totals(case, sources)


def _at_fixed_totals(case: Case, sources: list[tuple[_Charges, Series]]) -> Values:
    """Find the cumulants of Poissonian sources, each given by its charges q and its series w(t).

    With exp Σ (w(t) − w(0)) e^(q·λ) = Σ c_s(t) e^(s·λ), the moments have the generating function
    Σ c_s(t) Z(Q − s), where Z is the distribution of the totals without conservation.
    """
    totals, origin = tuple(case.totals().values()), (0,) * case.observables
    nothing = Series([]).to_degree(case.order)
    means: dict[_Charges, Number] = defaultdict(int)
    changes: dict[_Charges, Series] = defaultdict(lambda: nothing)
    for q, series in sources:
        means[q] += series.grades[0][origin]
        grades = [{n: x for n, x in grade.items() if x} for grade in series.grades[1:]]
        if any(grades):
            changes[q] += Series([{}, *grades])
    term = {(0,) * len(totals): Series([{origin: MP.one}]).to_degree(case.order)}
    terms = [*term.items()]
    for k in range(1, case.order + 1):
        following: dict[_Charges, Series] = defaultdict(lambda: nothing)
        for q, change in changes.items():
            factor = change.scaled(1, k)
            for shift, series in term.items():
                following[tuple(map(add, shift, q))] += series * factor
        term = following
        terms += term.items()
    wanted = {shift: tuple(map(sub, totals, shift)) for shift, _ in terms}
    # Moments cancel by a power of the mean for each order.
    needed = _BITS + case.order * int(2 + sum(means.values())).bit_length()
    # The rarest source may be all that a result sees, and it may need as rare a partner.
    bits = needed = needed + 2 * max(-int(MP.mag(mean)) for mean in (1, *means.values()) if mean)
    while True:
        z = _distribution(means, wanted.values(), bits + _SPARE_BITS)
        if (missing := needed - z[totals].bit_length()) <= 0:
            break
        bits += missing if z[totals] else bits
    moments = reduce(add, (multiple(series, z[wanted[shift]]) for shift, series in terms))
    return derivatives_of(moments.log(), case.observables, MP.zero)


def _distribution(
    means: Mapping[_Charges, Number], wanted: Collection[_Charges], bits: int
) -> Mapping[_Charges, int]:
    """Find the chance of each `wanted` total in units of 2^−bits, one direction after another.

    A direction is a pair of opposite charges. Once no direction is left that changes some total,
    only the wanted values of that total are kept. So the total with the fewest goes first.
    """
    left = sorted({max(q, _opposite(q)) for q in means if any(q)})
    chances: Mapping[_Charges, int] = defaultdict(int, {(0,) * len(next(iter(wanted))): 1 << bits})
    while left:
        by_axis = {a: [q for q in left if q[a]] for a in range(len(left[0]))}
        axis = min(filter(by_axis.get, by_axis), key=lambda a: len(by_axis[a]))
        q, *others = by_axis[axis]
        left.remove(q)
        line = _net_number(means.get(q, 0), means.get(_opposite(q), 0), bits)
        final = {total[axis] for total in wanted}
        _enforce_products(len(chances) * len(line if others else final), bits)
        steps = {k: tuple(k * x for x in q) for k in line}
        following: dict[_Charges, int] = defaultdict(int)
        for point, chance in chances.items():
            useful = line if others else {(x - point[axis]) // q[axis] for x in final} & line.keys()
            for k in useful:
                if product := chance * line[k] >> bits:
                    following[tuple(map(add, point, steps[k]))] += product
        chances = following
    return chances


def _opposite(q: _Charges) -> _Charges:
    return tuple(-x for x in q)


def _net_number(plus: Number, minus: Number, bits: int) -> dict[int, int]:
    """Find the distribution of the difference of two Poisson numbers, in units of 2^−bits."""
    _enforce_products(100 * (plus + minus + bits), bits)
    first, second = _poisson(plus, bits), _poisson(minus, bits)
    _enforce_products(len(first) * len(second), bits)
    line: dict[int, int] = defaultdict(int)
    for j, a in first.items():
        for k, b in second.items():
            line[j - k] += a * b
    return {k: chance >> bits for k, chance in line.items() if chance >> bits}


def _poisson(mean: Number, bits: int) -> dict[int, int]:
    chances, k, chance = {}, 0, MP.ldexp(MP.exp(-mean), bits)
    while k <= mean or chance >= 1:
        if chance >= 1:
            chances[k] = int(chance)
        k += 1
        chance *= mean / k
    return chances


def _enforce_products(count: Number, bits: int) -> None:
    work = int(count * max(bits / 1000, 1) ** 2)
    limits.enforce("the number of 1000-bit products in the second method", work, _MOST_PRODUCTS)


def fluid_by_summation(case: Case) -> Values:
    """Sum the weights Z(αV, k) Z((1 − α)V, N − k) of the van der Waals fluid over every k.

    With b = 1, Z(V, N) = (V − N)ᴺ exp(27N²/8VT)/N!, and the whole volume is 3N/density.
    """
    given = case.parameters
    number, whole = int(given["number"]), 3 * given["number"] / given["density"]
    _enforce_products(100 * number, MP.prec)

    def partition_function(volume: Number, count: int) -> Number:
        if not count or volume <= count:
            return MP.zero if count else MP.one
        attraction = MP.exp(real(27 * count**2 / (8 * volume * given["T"])))
        return real(volume - count) ** count * attraction / MP.factorial(count)

    inside, outside = given["alpha"] * whole, (1 - given["alpha"]) * whole
    outcomes = [
        (partition_function(inside, k) * partition_function(outside, number - k), [k])
        for k in range(number + 1)
    ]
    return derivatives_of(distribution(outcomes, case.order).log(), 1, MP.zero)
