from collections import Counter
from fractions import Fraction

import pytest
from mpmath import mp

import samexact
from samexact import InputError, LimitError, physics
from tests.models.canonical.brute_force import (
    assert_encloses,
    at_totals,
    columns,
    fraction,
)
from tests.models.hadron_gas import toy

T, HBAR_C = 155, Fraction("197.3269804")
DELTA = toy.Hadron(
    2214, "Delta+", "1.232", 4, 1, (1, 1, 0), (("3/4", (2212,)), ("1/4", (2112, 321)))
)
XI = toy.Hadron(3312, "Xi", "1.322", 2, 1, (1, -1, -2), (("1", (2212, -321, -321)),))
TINY = (toy.KAON, toy.PROTON, DELTA)
TINY_LIST = (*TINY, toy.NEUTRON._replace(degeneracy=0))


@pytest.fixture
def gas(tmp_path):
    def make(hadrons=toy.TOY, statistics="boltzmann"):
        return physics.HadronGas(toy.write_list(tmp_path, hadrons), statistics=statistics)

    return make


def toy_sources(volume, alpha, potentials):
    """A row for each history of decays inside, and for each species outside."""
    sources = Counter()
    for hadron, sign in toy.signed(toy.TOY):
        with mp.workdps(30):
            x, nu = toy.mass_and_potential(hadron, sign, T, potentials)
            density = hadron.degeneracy * x * x * mp.besselk(2, x) * mp.exp(nu) / (2 * mp.pi**2)
        mean = fraction(density) * volume * (T / HBAR_C) ** 3
        charges = tuple(sign * q for q in hadron.bqs)
        sources[*charges, 0, 0] += (1 - alpha) * mean
        for chance, made in toy.histories(sign * hadron.pdg):
            sources[*charges, charges[2], made[2212] - made[-2212]] += alpha * chance * mean
    return columns(["B", "Q", "S", "inside", "net_p"], sources)


@pytest.mark.parametrize("total", [{"B": 2, "Q": 1, "S": 0}, {"S": -1}])
def test_the_classical_gas_is_its_table_of_sources(gas, total):
    # Where B is fixed, its potential must not matter.
    alpha, options = Fraction(3, 10), {"order": 3, "finite_size": 1, "digits": 8}
    found = gas().canonical(T, 20, alpha, total, muB=200, charges="S", observe="net_p", **options)
    table = toy_sources(20, alpha, (0 if "B" in total else 200, 0, 0))
    expected = physics.canonical_sources(table, total, observe="inside,net_p", **options)
    assert found.canonical.names == ("S", "net_p")
    pairs = zip(*([x.canonical, x.sam, *x.finite_size] for x in (found, expected)), strict=True)
    for ours, theirs in pairs:
        assert ours[0, 3] != 0
        assert list(map(ours.decimal, ours)) == list(map(theirs.decimal, ours))


def occupied(hadron, volume, most):
    """The weights of 0 … `most` particles, summed over the occupation numbers of every shell.

    A shell of momenta p = m sinh u holds g states, where n particles have C(g, n) ways to sit if
    they are fermions, and C(g + n − 1, n) if they are bosons.
    """
    mass, step = 1000 * mp.mpf(hadron.gev), mp.mpf(1) / 14
    weights = [1] + [0] * most
    for u in (step * i for i in range(1, 45)):
        states = volume * (mass / mp.mpf("197.3269804")) ** 3 * mp.sinh(u) ** 2 * mp.cosh(u) * step
        states *= hadron.degeneracy / (2 * mp.pi**2)
        factor, shell = mp.exp(-mass * mp.cosh(u) / T), [1]
        for n in range(most):
            shell.append(shell[-1] * factor * (states - hadron.statistics * n) / (n + 1))
        weights = [mp.fdot(weights[: n + 1], shell[n::-1]) for n in range(most + 1)]
    return weights


def by_occupation_numbers(volume, alpha, charge):
    """The joint cumulants of Q and of protons inside, at a fixed Q."""
    weights = {(0, 0, 0): mp.mpf(1)}
    for hadron in TINY:
        most, chance = (9 if hadron is toy.KAON else 6), {2212: 1, 2214: mp.mpf(3) / 4}
        p = chance.get(hadron.pdg, 0)
        for inside, share in (1, alpha), (0, 1 - alpha):
            counts = occupied(hadron, volume * share, most)
            for sign in 1, -1:
                seen = p * inside * (sign > 0)
                adds = {
                    (sign * n, sign * n * inside, k): w
                    * mp.binomial(n, k)
                    * seen**k
                    * (1 - seen) ** (n - k)
                    for n, w in enumerate(counts)
                    for k in range(n + 1 if seen else 1)
                }
                before, weights = weights, Counter()
                for (a, b, c), x in before.items():
                    for (i, j, k), y in adds.items():
                        if abs(product := x * y) > 1e-21:
                            weights[a + i, b + j, c + k] += product
    return at_totals({x: fraction(w) for x, w in weights.items()}, [charge], 3)


@pytest.mark.parametrize(("volume", "charge", "note"), [(12, 1, ""), (2, 3, "K+ would condense")])
def test_quantum_statistics_against_occupation_numbers(gas, volume, charge, note):
    with mp.workdps(20):
        expected = by_occupation_numbers(volume, mp.mpf(1) / 4, charge)
    call = {"charges": "Q", "observe": "p", "order": 3, "digits": 9}
    found = gas(TINY_LIST, "quantum").canonical(T, volume, "1/4", {"Q": charge}, **call)
    assert_encloses(found.canonical, expected, 9, Fraction(1, 10**12))
    assert (found.sam is None, note in "".join(found.notes)) == (bool(note), True)
    classical = gas(TINY_LIST).canonical(T, volume, "1/4", {"Q": charge}, **call).canonical
    assert abs(classical[0, 2] / found.canonical[0, 2] - 1) > 1e-4


def test_sam_of_the_quantum_gas_is_the_correction_of_its_susceptibilities(gas):
    quantum, call = gas(statistics="quantum"), {"charges": "B", "observe": "net_p"}
    found = quantum.canonical(T, 50, "0.3", {"B": 0}, finite_size=1, digits=15, **call)
    chi, volume = quantum.susceptibilities(T, order=6, **call), 50 * (T / HBAR_C) ** 3
    for terms, sam in enumerate([found.sam, *found.finite_size]):
        expected = samexact.correct_uniform(chi, "0.3", volume, 4, finite_size=terms)
        assert_encloses(sam, {n: fraction(x) for n, x in expected.items()}, 15, Fraction(1, 10**25))


@pytest.mark.parametrize(
    ("alpha", "total", "zeros"),
    [
        ("0.3", {"S": 0}, [(1, 0), (0, 1), (3, 0), (2, 1), (1, 2), (0, 3)]),
        ("0.3", {"B": 1, "S": 0}, [(1, 0)]),
        ("0.5", {"S": 1}, [(3, 0)]),
        (1, {"S": 1}, [(2, 0), (1, 1), (3, 0), (2, 1), (1, 2)]),
    ],
)
def test_exact_zeros_are_those_that_the_balls_cover(gas, monkeypatch, alpha, total, zeros):
    def solve():
        strange = gas((toy.KAON, toy.PROTON, XI))
        return strange.canonical(
            T, 5, alpha, total, charges="S", observe="net_p", order=3, digits=3
        )

    found = solve()
    assert [n for n, x in found.canonical.items() if x == found.canonical.radii[n] == 0] == zeros
    assert found.notes == ()
    monkeypatch.setattr("samexact.models.canonical.gas.GasSystem.known_zeros", lambda *_: set())
    monkeypatch.setattr("samexact.models.canonical.digits._FURTHER_RUN_BITS", 30)
    unaided = solve()
    for cumulants in unaided.canonical, unaided.sam:
        assert [n for n, x in cumulants.items() if x == 0] == zeros


def test_charm_is_a_charge_like_the_others(tmp_path):
    (tmp_path / "list.dat").write_text("421 D0 1 1.865 1 -1 0 0 0 1 0 1 0 0\n")
    charmed = physics.HadronGas(tmp_path / "list.dat", statistics="boltzmann")
    found = charmed.canonical(T, 10**5, "0.3", {"C": 2}, charges="C", digits=12)
    with mp.workdps(25):
        x = mp.mpf(1865) / T
        z = fraction(x * x * mp.besselk(2, x) / (2 * mp.pi**2)) * 10**5 * (T / HBAR_C) ** 3
    expected = {n: fraction(x) for n, x in physics.ideal_gas(2, z, "0.3", "0.3", 4).items()}
    assert_encloses(found.canonical, expected, 12, Fraction(1, 10**20))


def test_a_negative_partition_function_is_refused(gas):
    # Z is a²/2 − a/2^(5/2) for two of a ≪ 1 states. The triple keeps μ below the proton's mass.
    triple = toy.Hadron(9002212, "triple", "2.5", 1, 0, (3, 0, 0), ())
    with pytest.raises(InputError, match="the partition function at B = 2 is negative"):
        gas([toy.PROTON, triple], "quantum").canonical(20, "0.1", "0.3", {"B": 2}, charges="B")


def test_a_shallow_fermi_sea_is_answered_if_that_is_quick(gas):
    # At 20 MeV there are no antiprotons to speak of, and μ − m is about 0.5 T.
    protons, options = gas([toy.PROTON], "quantum"), {"charges": "B", "order": 2, "digits": 4}
    found = protons.canonical(20, 200, "1/2", {"B": 10}, **options)
    with mp.workdps(30):
        x, _ = toy.mass_and_potential(toy.PROTON, 1, 20, (0, 0, 0))
        scale = 100 * (20 / mp.mpf("197.3269804")) ** 3
        terms = [scale * (x / mp.pi) ** 2 * mp.besselk(2, k * x) / k for k in range(1, 11)]
        half = [mp.one]
        for n in range(1, 11):
            half.append(sum((-1) ** k * terms[k] * half[n - 1 - k] for k in range(n)) / n)
        weights = {(10, n): fraction(half[n] * half[10 - n] / half[5] ** 2) for n in range(11)}
    assert_encloses(found.canonical, at_totals(weights, [10], 2), 4, Fraction(1, 10**12))
    assert (found.sam, "would form a Fermi sea" in found.notes[0]) == (None, True)
    with pytest.raises(LimitError, match="so dense a quantum gas"):
        protons.canonical(20, 200_000, "1/2", {"B": 10_000}, **options)


def test_a_slow_sum_off_the_saddle_is_refused(gas):
    call = {"total": {"B": 340, "Q": 160, "S": 0}, "observe": "p"}
    with pytest.raises(LimitError, match=r"would form a Fermi sea: .* above the limit of 20;"):
        gas(statistics="quantum").canonical(20, 3000, "0.2", **call)


def test_a_dense_fermi_sea_is_refused(gas):
    # The sum is positive here, but gives 8 protons a variance above 16, which none can have.
    nucleons = gas([toy.PROTON, toy.NEUTRON], "quantum")
    with pytest.raises(InputError, match=r"at B = 16, Q = 8, .* forms a dense Fermi sea"):
        nucleons.canonical(10, 100, "0.2", {"B": 16, "Q": 8}, observe="p")


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"total": {"C": 1}}, InputError, "the totals C = 1 are unreachable"),
        ({"total": {"L": 1}}, InputError, "`total` takes B, Q, S and C, not 'L'"),
        ({"fm3": 0}, InputError, "`fm3` must be positive, not 0"),
        ({"T": -1}, InputError, "T must be positive"),
        ({"alpha": 2}, InputError, r"alpha must lie in \[0, 1\], not 2"),
        ({"observe": ()}, InputError, "both empty"),
        ({"muQ": 150}, InputError, r"Bose condensation of pi\+"),
        ({"T": "1e-9"}, LimitError, "exponent"),
        ({"total": {"B": 0, "Q": 0, "S": 0}, "digits": 1000}, LimitError, "estimated time"),
    ],
)
def test_refusals(gas, changes, error, message):
    call = {"T": T, "fm3": 10, "alpha": "0.2", "total": {"B": 0}, "observe": "p"} | changes
    with pytest.raises(error, match=message):
        gas(statistics="quantum").canonical(**call)


def test_an_excluded_volume_is_refused(tmp_path):
    with pytest.raises(InputError, match="ideal gas"):
        physics.HadronGas(toy.write_list(tmp_path), b=1).canonical(T, 9, 1, {"B": 0}, charges="B")
