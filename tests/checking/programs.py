"""Sound programs in doubles for the forms beyond the corrections, as an outsider might write them.

Each reads the lines of its protocol, and returns its results by index. A series is a dictionary of
Taylor coefficients. Nothing here comes from samexact.
"""

import math
from collections import defaultdict
from functools import cache
from itertools import product
from math import factorial, fsum, prod
from operator import add, mul, sub

import numpy as np

HBAR_C = 197.3269804


def run(form, text):
    lines = iter([list(map(float, line.split())) for line in text.splitlines()])
    size, charges, order = map(int, next(lines))
    name = "factorial_cumulants" if form == "factorial" else form.replace("-", "_")
    found = globals()[name](lines, size, charges, order)
    return "".join(f"{' '.join(map(str, index))} {value!r}\n" for index, value in found.items())


@cache
def indices(size, order):
    return [n for n in product(range(order + 1), repeat=size) if 0 < sum(n) <= order]


def read_series(lines, size, order, columns=1):
    rows = {
        tuple(map(int, row[:size])): row[size:]
        for _, row in zip(indices(size, order), lines, strict=False)
    }
    return [{n: x[k] / prod(map(factorial, n)) for n, x in rows.items()} for k in range(columns)]


def derivatives(series, size, order):
    return {n: series.get(n, 0.0) * prod(map(factorial, n)) for n in indices(size, order)}


def combine(terms):
    """Σ factor·series."""
    parts = defaultdict(list)
    for factor, series in terms:
        for n, x in series.items():
            parts[n].append(factor * x)
    return {n: fsum(each) for n, each in parts.items()}


def times(left, right, order):
    found = defaultdict(float)
    for n, x in left.items():
        room = order - sum(n)
        for m, y in right.items():
            if sum(m) <= room:
                index = tuple(map(add, n, m))
                found[index] = found[index] + x * y
    return found


def substitute(outer, inner, order):
    """`outer` at the series `inner`, which have no constant terms."""

    @cache
    def power(n):
        place = n.index(max(n))
        lower = (*n[:place], n[place] - 1, *n[place + 1 :])
        return times(power(lower), inner[place], order) if any(lower) else inner[place]

    return combine((x, power(n)) for n, x in outer.items())


def log1p(series, order):
    return substitute({(k,): (-1) ** (k + 1) / k for k in range(1, order + 1)}, [series], order)


def expm1(outcomes, order):
    """Σ weight·(exp(counts·t) − 1) over the outcomes (weight, counts)."""
    return {
        n: fsum(w * prod(map(pow, counts, n)) for w, counts in outcomes) / prod(map(factorial, n))
        for n in indices(len(outcomes[0][1]), order)
    }


def unit(size, place, value=1):
    return [value * (k == place) for k in range(size)]


def thinned(lines, size, order, q):
    kept = [log1p(expm1([(q[k], unit(size, k))], order), order) for k in range(size)]
    return derivatives(substitute(*read_series(lines, size, order), kept, order), size, order)


def thin(lines, size, charges, order):
    return thinned(lines, size, order, next(lines))


def unthin(lines, size, charges, order):
    return thinned(lines, size, order, [1 / q for q in next(lines)])


def fold(lines, size, charges, order):
    each, participants = read_series(lines, size, order), read_series(lines, 1, order)
    return derivatives(substitute(*participants, each, order), size, order)


def unfold(lines, size, charges, order):
    [measured], [participants] = read_series(lines, size, order), read_series(lines, 1, order)
    each, mean = {}, participants.pop((1,))
    for _ in range(order):
        each = combine([(1 / mean, measured), (-1 / mean, substitute(participants, [each], order))])
    return derivatives(each, size, order)


def cells(lines, size, charges, order):
    has_volumes, part, observe, count = map(int, next(lines))
    terms = []
    for cumulants in read_series(lines, size if has_volumes else 1, order, count):
        if has_volumes:
            volume, alpha = next(lines)
            terms.append((volume * (1 - alpha if part else alpha), cumulants))
            continue
        b, p, q = next(lines)
        p, seen = 1 - p if part == 1 else p, [b, max(b, 0), max(-b, 0)][observe]
        fates = [(1 - p, [0, 0, b]), (p * (1 - q), [b, 0, b]), (p * q, [b, seen, b])]
        particle = log1p(expm1([(w, counts[:size]) for w, counts in fates], order), order)
        terms.append((1, substitute(cumulants, [particle], order)))
    return derivatives(combine(terms), size, order)


def from_weights(ratio, last, order):
    """The generating function of the cumulants of 0 … `last`, with w(k + 1)/w(k) = ratio(k)."""
    logarithms = [0.0]
    for k in range(last):
        logarithms.append(logarithms[-1] + math.log(ratio(k)))
    peak = logarithms.index(max(logarithms))
    weights = {peak: 1.0}
    for k in range(peak, last):
        weights[k + 1] = weights[k] * ratio(k)
    for k in reversed(range(peak)):
        weights[k] = weights[k + 1] / ratio(k)
    total = fsum(weights.values())
    series = log1p(expm1([(w / total, [k - peak]) for k, w in weights.items()], order), order)
    return combine([(1, series), (peak, {(1,): 1})])


def ideal_gas(lines, size, charges, order):
    total, z, p, p_bar = next(lines)
    baryon = log1p(expm1([(p, [1])], order), order)
    antibaryon = log1p(expm1([(p_bar, [-1])], order), order)
    pairs = from_weights(lambda k: z * z / ((k + 1) * (k + 1 + abs(total))), int(2 * z) + 40, order)
    of_pairs = substitute(pairs, [combine([(1, baryon), (1, antibaryon)])], order)
    excess = baryon if total > 0 else antibaryon
    return derivatives(combine([(1, of_pairs), (abs(total), excess)]), 1, order)


def hadrons(lines, size, order, temperature, mu, is_quantum, species, channels):
    """For each species: its charges, (d/2π²) ∫ k² nʲ dk from j = 1, η, and its series less 1."""
    quantities = [next(lines) for _ in range(size)]
    species = [next(lines) for _ in range(int(species))]
    channels = [next(lines) for _ in range(int(channels))]

    def product_of(left, right):
        return combine([(1, left), (1, right), (1, times(left, right, order))])

    @cache
    def final(pdg):
        terms = []
        for _, ratio, _, *daughters in (channel for channel in channels if channel[0] == pdg):
            series = {}
            for daughter in daughters:
                series = product_of(series, final(daughter))
            terms.append((ratio, series))
        counts = [(kind > 2 and pdg == x) - (kind == 4 and pdg == -x) for kind, x in quantities]
        return combine(terms) if terms else expm1([(1, counts)], order)

    for pdg, mass, degeneracy, eta, *bqs in species:
        m, eta, step = mass / temperature, eta * is_quantum, 1 / 32
        potential = fsum(x * y for x, y in zip(bqs, mu, strict=True)) / temperature
        nodes = [(m * math.sinh(step * k), m * math.cosh(step * k)) for k in range(1, 160)]
        nodes = [(k * k * e, 1 / (math.exp(e - potential) + eta)) for k, e in nodes if e < 500]
        weight = degeneracy * step / (2 * math.pi**2)
        integrals = [weight * fsum(w * n**j for w, n in nodes) for j in range(1, order + 1)]
        carried = [bqs[int(kind)] if kind < 3 else 0 for kind, _ in quantities]
        yield bqs, integrals, eta, product_of(expm1([(1, carried)], order), final(pdg))


def hadron_gas(lines, size, charges, order):
    temperature, *mu, b, is_quantum, species, channels = next(lines)
    pressures, densities, b = defaultdict(list), defaultdict(float), b * (temperature / HBAR_C) ** 3
    for bqs, integrals, eta, x in hadrons(
        lines, size, order, temperature, mu, is_quantum, species, channels
    ):
        logarithm = {(j + 1,): value * (-eta) ** j / (j + 1) for j, value in enumerate(integrals)}
        pressures[bqs[0]].append((1, substitute(logarithm, [x], order)))
        densities[bqs[0]] += integrals[0]
    parts = []
    for number, terms in pressures.items():
        change = combine(terms)
        if number and b:  # Lambert's function, by its Taylor series about 0.
            y = b * densities[number]
            lambert = {
                (j,): fsum(
                    (-k) ** (k - 1) / factorial(k) * math.comb(k, j) * y ** (k - j)
                    for k in range(j, 60)
                )
                * b ** (j - 1)
                for j in range(1, order + 1)
            }
            change = substitute(lambert, [change], order)
        parts.append((1, change))
    return derivatives(combine(parts), size, order)


def factorial_cumulants(lines, size, charges, order):
    logarithms = [log1p({tuple(unit(size, k)): 1}, order) for k in range(size)]
    return derivatives(substitute(*read_series(lines, size, order), logarithms, order), size, order)


def from_factorial(lines, size, charges, order):
    powers = [expm1([(1, unit(size, k))], order) for k in range(size)]
    return derivatives(substitute(*read_series(lines, size, order), powers, order), size, order)


def net(lines, size, charges, order):
    q, q_bar = next(lines)
    undone = [log1p(expm1([(1 / x, [sign])], order), order) for x, sign in ((q, 1), (q_bar, -1))]
    return derivatives(substitute(*read_series(lines, 2, order), undone, order), 1, order)


def inverse_antiparticles(lines, size, charges, order):
    """Correct with K_n = 0, and find K_n from what is missing. The variables are t and λ."""
    alpha, volume, q, ratio = next(lines)
    measured, beta = derivatives(*read_series(lines, 1, order), 1, order), 1 - alpha
    baryons = {(1,): measured[1,] / (alpha * q * (1 - ratio))}
    anti = ratio * baryons[1,]
    inside = combine([(1, log1p(expm1([(q, [1, 0])], order), order)), (1, {(0, 1): 1})])
    antibaryons = expm1([(anti * alpha * q, [-1, -1]), (anti * (1 - alpha * q), [0, -1])], order)
    for n in range(2, order + 1):
        parts = [
            (alpha, substitute(baryons, [inside], n)),
            (beta, substitute(baryons, [{(0, 1): 1}], n)),
        ]
        whole = combine([*parts, (1, antibaryons)]) | {(0, 1): 0}
        if n == 2:  # Order 2 is linear too, since ⟨p B⟩ is αq times the variance of the total.
            found = 2 * whole[2, 0] - (alpha * q) ** 2 * anti
        else:
            slope = {(a, b - 1): b * x for (a, b), x in whole.items() if b and a + b > 1}
            saddle = {}
            for _ in range(n // 2):
                step = substitute(slope, [{(1,): 1}, saddle], n)
                saddle = combine([(1, saddle), (-1 / slope[0, 1], step)])
            found = factorial(n) * substitute(whole, [{(1,): 1}, saddle], n)[n,]
        factor = q**n * (alpha * beta**n + beta * (-alpha) ** n)
        baryons[n,] = (measured[n,] - found) / factor / factorial(n)
    return {(n,): (factorial(n) * x + (-1) ** n * anti) / volume for (n,), x in baryons.items()}


def centered(lines):
    rows = [next(lines) for _ in range(int(*next(lines)))]
    means = [fsum(column) / len(rows) for column in zip(*rows, strict=True)]
    return means, [[x - mean for x, mean in zip(row, means, strict=True)] for row in rows]


def events(lines, size, charges, order):
    """Newton's identities give the symmetric polynomials of exp(t·X) − 1 from its power sums."""
    means, rows = centered(lines)
    sums = expm1([(1, row) for row in rows], order)
    powers, symmetric = {}, {}
    for j in range(1, order + 1):
        # (exp(u) − 1)ʲ has the coefficients of exp(u), times the number of maps onto j things.
        onto = [
            sum((-1) ** (j - i) * math.comb(j, i) * i**k for i in range(j + 1))
            for k in range(order + 1)
        ]
        powers[j] = {n: x * onto[sum(n)] for n, x in sums.items()}
        lower = [
            ((-1) ** (i - 1) / j, times(symmetric[j - i], powers[i], order)) for i in range(1, j)
        ]
        symmetric[j] = combine([*lower, ((-1) ** (j - 1) / j, powers[j])])
    terms = [
        ((-1) ** (j - 1) * factorial(j - 1) / math.perm(len(rows), j), e)
        for j, e in symmetric.items()
    ]
    return derivatives(combine(terms), size, order) | {
        tuple(unit(size, k)): x for k, x in enumerate(means)
    }


def events_covariance(lines, size, charges, order):
    """M(s + t)/M(s)M(t) − 1, over the number of events."""
    _, rows = centered(lines)
    moments = derivatives(expm1([(1 / len(rows), row) for row in rows], 2 * order), size, 2 * order)
    series = expm1([(1 / len(rows), row) for row in rows], order)
    inverse = substitute({(k,): (-1) ** k for k in range(1, order + 1)}, [series], order)
    zero = (0,) * size
    moments[zero], inverse = 1.0, derivatives(inverse, size, order) | {zero: 1.0}

    @cache
    def splits(n):
        parts = product(*(range(k + 1) for k in n))
        return [(a, prod(map(math.comb, n, a)) * inverse[tuple(map(sub, n, a))]) for a in parts]

    return {
        n + m: fsum(
            x * y * moments[tuple(map(add, a, b))] for a, x in splits(n) for b, y in splits(m)
        )
        / len(rows)
        for n, m in product(indices(size, order), repeat=2)
    }


def vdw(lines, size, charges, order):
    """Each order is the derivative of the one before by μ, which is that by x over dμ/dx."""
    temperature, density = next(lines)
    x = density / 3
    slope = {
        (k,): (-1) ** k / x ** (k + 1)
        + (k + 2) / (1 - x) ** (k + 1)
        + (k + 1) * x / (1 - x) ** (k + 2)
        for k in range(order)
    }
    first = slope.pop((0,)) - 27 / (4 * temperature)
    geometric = {(k,): (-1) ** k / first ** (k + 1) for k in range(1, order)}
    inverse = substitute(geometric, [slope], order) | {(0,): 1 / first}
    series, found = {(0,): 1.0, (1,): 1 / x}, {}
    for n in range(1, order + 1):
        found[n,] = series[0,]
        series = times({(k - 1,): k * c for (k,), c in series.items() if k}, inverse, order)
    return found


def canonical_vdw(lines, size, charges, order):
    temperature, density, number, alpha = next(lines)
    inside, outside = (3 * number / density * share for share in (alpha, 1 - alpha))

    def added(volume, k):
        """Z(V, k + 1)/Z(V, k)."""
        free = k * math.log1p(-1 / (volume - k)) + 27 * (2 * k + 1) / (8 * volume * temperature)
        return (volume - k - 1) / (k + 1) * math.exp(free)

    last = min(int(number), math.ceil(inside) - 1)
    return derivatives(
        from_weights(lambda k: added(inside, k) / added(outside, number - k - 1), last, order),
        1,
        order,
    )


def at_fixed_totals(sources, totals, size, order):
    """A Fourier sum through the saddle, for sources (charges, mean, series less its constant)."""
    q, means = np.array([x[0] for x in sources]), np.array([x[1] for x in sources])
    mu = np.zeros(len(totals))
    for _ in range(40):
        tilted = means * np.exp(q @ mu)
        mu += np.clip(np.linalg.solve(q.T * tilted @ q, totals - tilted @ q), -1, 1)
    nodes = {1: 256, 2: 64, 3: 48}[len(totals)]
    angles = np.meshgrid(*[2j * np.pi * np.fft.fftfreq(nodes)] * len(totals), sparse=True)
    exponent, series = -sum(map(mul, totals, angles)), defaultdict(float)
    for charges, mean, changes in sources:
        size_at_saddle = math.exp(charges @ mu)
        factor = size_at_saddle * prod(
            np.exp(x * angle) for x, angle in zip(charges, angles, strict=True) if x
        )
        exponent = exponent + mean * (factor - size_at_saddle)
        for n, x in changes.items():
            series[n] = series[n] + x * factor if x else series[n]
    weights = np.exp(exponent)
    weights /= weights.sum()
    found = {n: float((weights * series[n]).sum().real) for n in indices(size, 1)}
    series = {n: x - found.get(n, 0) for n, x in series.items()}
    moments, term = defaultdict(float), {(0,) * size: 1}
    for k in range(1, order + 1):
        term = times(term, series, order)
        for n, x in term.items():
            moments[n] += float((weights * x).sum().real) / factorial(k)
    return derivatives(log1p(moments, order), size, order) | found


def canonical(lines, size, charges, order):
    count, *totals = next(lines)
    rows = [next(lines) for _ in range(int(count))]
    sources = [(row[size:-1], row[-1], expm1([(row[-1], row[:size])], order)) for row in rows]
    return at_fixed_totals(sources, totals, size, order)


def canonical_gas(lines, size, charges, order):
    temperature, *mu, volume, alpha, species, channels = next(lines)
    kinds, totals = zip(*(next(lines) for _ in range(charges)), strict=True)
    sources = []
    for bqs, integrals, _, x in hadrons(lines, size, order, temperature, mu, 0, species, channels):
        mean = volume * (temperature / HBAR_C) ** 3 * integrals[0]
        sources.append(([bqs[int(kind)] for kind in kinds], mean, combine([(alpha * mean, x)])))
    return at_fixed_totals(sources, totals, size, order)
