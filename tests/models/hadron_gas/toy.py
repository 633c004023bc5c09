"""A small gas of our own, and routes to its pressure that share nothing with the package."""

from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import product
from math import factorial, prod
from typing import NamedTuple

from mpmath import mp


class Hadron(NamedTuple):
    pdg: int
    name: str
    gev: str
    degeneracy: int
    statistics: int
    bqs: tuple[int, int, int]
    channels: tuple[tuple[str, tuple[int, ...]], ...] = ()


PION = Hadron(211, "pi+", "0.14", 1, -1, (0, 1, 0))
KAON = Hadron(321, "K+", "0.494", 1, -1, (0, 1, 1))
PROTON = Hadron(2212, "p", "0.938", 2, 1, (1, 1, 0))
NEUTRON = Hadron(2112, "n", "0.94", 2, 1, (1, 0, 0))
LAMBDA = Hadron(3122, "Lambda", "1.116", 2, 1, (1, 0, -1))
# It has a chain of three decays, a photon, a step of degeneracy 0 and a meson that gives baryons.
TOY = (
    *(PION, KAON, PROTON, NEUTRON, LAMBDA),
    Hadron(111, "pi0", "0.135", 1, -1, (0, 0, 0)),
    Hadron(9000221, "sigma", "0.5", 0, -1, (0, 0, 0), (("2/3", (211, -211)), ("1/3", (111, 111)))),
    Hadron(
        *(2214, "Delta+", "1.232", 4, 1, (1, 1, 0)),
        (("0.66", (2212, 111)), ("0.33", (2112, 211)), ("0.01", (2212, 22))),
    ),
    Hadron(
        *(12112, "N0", "1.7", 4, 1, (1, 0, 0)),
        (("0.5", (2214, -211)), ("0.3", (2112, 9000221)), ("0.2", (3122, 321, -211))),
    ),
    Hadron(
        *(9010225, "X", "2.8", 5, -1, (0, 0, 0)),
        (("0.25", (12112, -2112)), ("0.25", (-12112, 2112)), ("0.5", (321, -321))),
    ),
)


def list_text(hadrons):
    return "".join(
        f"{x.pdg} {x.name} {int(not x.channels)} {x.gev} {x.degeneracy} {x.statistics} "
        f"{x.bqs[0]} {x.bqs[1]} {x.bqs[2]} 0 {abs(x.bqs[2])} 0 0 0\n"
        for x in hadrons
    )


def decays_text(hadrons):
    return "".join(
        f"{x.pdg}\n{len(x.channels)}\n"
        + "".join(f"{ratio} {' '.join(map(str, daughters))}\n" for ratio, daughters in x.channels)
        for x in hadrons
        if x.channels
    )


def write_list(folder, hadrons=TOY):
    """The path of a list.dat, with a decays.dat beside it if anything decays."""
    (folder / "list.dat").write_text(list_text(hadrons))
    if decays := decays_text(hadrons):
        (folder / "decays.dat").write_text(decays)
    return folder / "list.dat"


def signed(hadrons):
    """Each hadron with +1, and again with −1 if it has an antiparticle."""
    return [(x, sign) for x in hadrons for sign in ((1, -1) if any(x.bqs) else (1,))]


def histories(pdg, hadrons=TOY):
    """Every tree of decays, one by one: its probability, and all the particles in it."""
    known = {sign * x.pdg: (x, sign) for x, sign in signed(hadrons)}
    hadron, sign = known[pdg]
    if not hadron.channels:
        yield Fraction(1), Counter([pdg])
    for ratio, written in hadron.channels:
        daughters = [sign * x if -x in known else x for x in written if x in known]
        for branches in product(*(list(histories(x, hadrons)) for x in daughters)):
            chance = Fraction(ratio) * prod(p for p, _ in branches)
            yield chance, sum((made for _, made in branches), Counter([pdg]))


def exponents(hadron, sign, slopes, weights):
    """The distribution of q·slopes + Σ weights[pdg]·N(pdg), for one particle."""
    own = sign * sum(q * slope for q, slope in zip(hadron.bqs, slopes, strict=True))
    return [
        (mp.mpf(p.numerator) / p.denominator, own + sum(w * made[x] for x, w in weights.items()))
        for p, made in histories(sign * hadron.pdg)
    ]


def mass_and_potential(hadron, sign, temperature, potentials):
    """Both over T."""
    potential = sign * sum(q * mp.mpf(mu) for q, mu in zip(hadron.bqs, potentials, strict=True))
    return 1000 * mp.mpf(hadron.gev) / temperature, potential / temperature


def integrated(temperature, potentials, slopes, weights, order):
    """The derivatives along one direction of p/T⁴ = Σ d/(2π²) ∫ u² η ln(1 + η z g) du."""
    total = [0] * order
    for hadron, sign in signed(TOY):
        outcomes = exponents(hadron, sign, slopes, weights)
        series = [sum(p * x**n for p, x in outcomes) / factorial(n) for n in range(order + 1)]
        if hadron.degeneracy and any(series[1:]):
            x, nu = mass_and_potential(hadron, sign, temperature, potentials)
            for n, value in enumerate(_integrals(x, nu, hadron.statistics, series)):
                total[n] += hadron.degeneracy * value * factorial(n + 1) / (2 * mp.pi**2)
    return total


def _integrals(x, nu, eta, series):
    @cache
    def logarithm(u):
        z = eta * mp.exp(nu - mp.hypot(u, x))
        f, log = [z * c / (1 + z) for c in series], [0]
        for n in range(1, len(series)):
            log.append(f[n] - sum(k * log[k] * f[n - k] for k in range(1, n)) / n)
        return [eta * u * u * c for c in log]

    return [
        mp.quad(lambda u, n=n: logarithm(u)[n], [0, 1, 4, 16, 100], method="gauss-legendre")
        for n in range(1, len(series))
    ]


def classical(temperature, potentials, slopes, weights, order, b=0):
    """The same for Boltzmann statistics, by finite differences, with p = φ exp(−bp) for baryons."""
    volume = mp.mpf(b) * (temperature / mp.mpf("197.3269804")) ** 3
    sectors = {-1: [], 0: [], 1: []}
    for hadron, sign in signed(TOY):
        x, nu = mass_and_potential(hadron, sign, temperature, potentials)
        density = hadron.degeneracy * x * x * mp.besselk(2, x) * mp.exp(nu) / (2 * mp.pi**2)
        outcomes = exponents(hadron, sign, slopes, weights)
        sectors[sign * hadron.bqs[0]] += [(density * p, x) for p, x in outcomes]

    def pressure(s):
        ideal = {side: sum(p * mp.exp(s * x) for p, x in each) for side, each in sectors.items()}
        return ideal[0] + sum(
            mp.findroot(lambda p, phi=ideal[side]: p - phi * mp.exp(-volume * p), 0)
            for side in (1, -1)
        )

    return list(mp.diffs(pressure, 0, order))[1:]


def along(chi, direction, order):
    """The derivatives along one direction, from the mixed ones."""
    return [
        sum(
            value * prod(map(pow, direction, index)) * factorial(n) / prod(map(factorial, index))
            for index, value in chi.items()
            if sum(index) == n
        )
        for n in range(1, order + 1)
    ]
