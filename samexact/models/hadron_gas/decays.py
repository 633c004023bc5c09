"""What each species leaves behind when its chain of decays has ended, exactly.

A counted particle that is itself unstable counts as it is produced, and then decays like any
other, so the φ of `phi=333` and its kaons are both seen.

Under quantum statistics, the k-th term of a species decays as k particles do. With g(t) the
generating function of one particle's outcomes,

    gᵏ = Σ_j k (k − 1) ⋯ (k − j + 1) · (g − 1)ʲ/j!,

and a derivative of order N needs j ≤ N only. The derivatives of (g − 1)ʲ/j! are partial Bell
polynomials in the moments of g, so one table serves every k, T and μ.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from math import lcm, prod
from operator import mul

from samexact import limits
from samexact.algebra.bell import bell_table
from samexact.algebra.layers import layers_for
from samexact.errors import InputError, located, warn
from samexact.indices import Index, add_indices, indices_up_to
from samexact.models.hadron_gas.quantities import Observable
from samexact.models.hadron_gas.species import ParticleList
from samexact.numbers import Number, Rational
from samexact.numbers.domain import Domain

# Each possible value of the observables, with its probability.
Outcomes = tuple[tuple[tuple[int, ...], Rational], ...]

# About a minute of work. Net protons, kaons and pions together take 50,000 with PDG2020.
_MOST_STEPS = 30_000_000


def mean_yields(particle_list: ParticleList, pdg: int) -> dict[int, Rational]:
    """Return, by PDG number, how many particles `pdg` one of each species gives on average."""
    require_countable(particle_list, pdg)
    _warn_of_missing_decays(particle_list)
    yields = {species.pdg: Rational(species.pdg == pdg) for species in particle_list.species}
    for parent, channels in particle_list.decays.items():
        yields[parent] += sum(p * yields[x] for p, daughters in channels for x in daughters)
    return yields


def final_outcomes(
    particle_list: ParticleList, observables: Sequence[Observable]
) -> dict[int, Outcomes]:
    """Return, by PDG number, the joint distribution of what one of each species adds."""
    for observable in observables:
        with located(observable.name):
            require_countable(particle_list, observable.pdg, net=observable.net)
    if observables:
        _warn_of_missing_decays(particle_list)
    outcomes: dict[int, Outcomes] = {
        species.pdg: ((tuple(x.count(species.pdg) for x in observables), Rational(1)),)
        for species in particle_list.species
    }
    steps = 0
    for parent, channels in particle_list.decays.items() if observables else ():
        [(own_count, _)] = outcomes[parent]
        total: dict[tuple[int, ...], Rational] = defaultdict(Rational)
        for probability, daughters in channels:
            so_far: Outcomes = ((own_count, probability),)
            for daughter in daughters:
                steps += _words(so_far) * _words(outcomes[daughter])
                limits.enforce("the number of steps to follow the decays", steps, _MOST_STEPS)
                so_far = _convolve(so_far, outcomes[daughter])
            for counts, chance in so_far:
                total[counts] += chance
        outcomes[parent] = tuple(sorted(total.items()))
    return outcomes


def _convolve(left: Outcomes, right: Outcomes) -> Outcomes:
    """The distribution of the sum of two independent sets of counts."""
    total: dict[tuple[int, ...], Rational] = defaultdict(Rational)
    for first, p in left:
        for second, q in right:
            total[add_indices(first, second)] += p * q
    return tuple(total.items())


def _words(outcomes: Outcomes) -> int:
    """Measure a distribution for the limit on work. A long probability counts several times."""
    return sum(1 + probability.denominator.bit_length() // 2048 for _, probability in outcomes)


def require_countable(particle_list: ParticleList, pdg: int, *, net: bool = False) -> None:
    listed = particle_list.pdg_numbers
    if pdg not in listed:
        raise InputError(f"the particle list has no species with the PDG number {pdg}")
    if net and -pdg not in listed:
        raise InputError(f"{pdg} is its own antiparticle, so it has no net number")
    if pdg in particle_list.massless or (net and -pdg in particle_list.massless):
        raise InputError(
            f"{pdg} is massless, and its thermal number is not computed; give it the degeneracy 0 "
            "in the list to count those from decays alone"
        )
    if particle_list.missing_decays and not particle_list.decays:
        raise InputError(particle_list.missing_decays)


def _warn_of_missing_decays(particle_list: ParticleList) -> None:
    if particle_list.missing_decays:
        warn(particle_list.missing_decays)


def monomial(values: tuple[int, ...], index: Index) -> int:
    return prod(map(pow, values, index))


def observed_indices(size: int, order: int) -> list[Index]:
    """The indices of the observables alone, from order 0."""
    return list(indices_up_to(size, order, lowest=0))


def largest_counts(outcomes: Outcomes) -> tuple[int, ...]:
    """For each observable, the largest absolute value that one particle can give."""
    return tuple(max(map(abs, column)) for column in zip(*(x for x, _ in outcomes), strict=True))


def moment_table(
    outcomes: Outcomes, order: int, last_row: int, domain: Domain
) -> list[list[Number]]:
    """Tabulate the derivatives of (g − 1)ʲ/j! at the `observed_indices`, with a row for each j."""
    size, zero, one = len(outcomes[0][0]), domain.zero, domain.one
    indices = observed_indices(size, order)
    rows = [[one] + [zero] * (len(indices) - 1)]
    if last_row >= 1:
        rows.append([zero, *map(domain.convert, _moments(outcomes, order)[1:])])
    if last_row >= 2:
        layers, moments = layers_for(size, domain), dict(zip(indices, rows[1], strict=True))
        by_order = [layers.of_order(moments, total) for total in range(1, order + 1)]
        sums = bell_table([by_order], order, layers.zero, layers.one).sums
        for j in range(2, last_row + 1):
            found: dict[Index, Number] = {}
            for total in range(j, order + 1):
                found |= layers.unpack(sums[j,][total], total)
            rows.append([found.get(n, zero) for n in indices])
    return rows


def _moments(outcomes: Outcomes, order: int) -> list[Rational]:
    """Return the exact moments. Integers over a common denominator spare a gcd for each term."""
    denominator = lcm(*(probability.denominator for _, probability in outcomes))
    weights = [(probability * denominator).numerator for _, probability in outcomes]
    columns = zip(*(_monomials(counts, order) for counts, _ in outcomes), strict=True)
    return [Rational(sum(map(mul, weights, column)), denominator) for column in columns]


@lru_cache(maxsize=512)
def _monomials(counts: tuple[int, ...], order: int) -> tuple[int, ...]:
    return tuple(monomial(counts, index) for index in observed_indices(len(counts), order))
