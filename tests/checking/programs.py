"""Sound programs in doubles for the forms beyond the corrections, as an outsider might write them.

Each reads the lines of its protocol, and returns its results by index. A series is a dictionary of
Taylor coefficients. Nothing here comes from samexact.
"""

import math
from collections import defaultdict
from functools import cache
from itertools import product
from math import factorial, fsum, prod

HBAR_C = 197.3269804


def run(form, text):
    lines = iter([list(map(float, line.split())) for line in text.splitlines()])
    size, charges, order = map(int, next(lines))
    found = globals()[form.replace("-", "_")](lines, size, charges, order)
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
                found[tuple(map(sum, zip(n, m, strict=True)))] += x * y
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
