import pickle
from fractions import Fraction

import pytest
from flint import arb, ctx
from mpmath import mp

import samexact
from samexact.errors import InputError, LimitError
from samexact.physics import HadronGas
from tests.models.hadron_gas import toy
from tests.models.hadron_gas.toy import KAON, LAMBDA, NEUTRON, PION, PROTON, write_list

OBSERVED = {"charges": "B,Q,S", "observe": "net_p,plus=211"}
# No two indices of one order weigh alike along this direction.
SLOPES, WEIGHTS, DIRECTION = (2, -3, 5), {2212: 7, -2212: -7, 211: 11}, (2, -3, 5, 7, 11)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return write_list(tmp_path_factory.mktemp("toy"))


@pytest.fixture(autouse=True)
def thirty_digits():
    with mp.workdps(30):
        yield


def assert_close(found, expected, tolerance=1e-24):
    assert max(abs(x / y - 1) for x, y in zip(found, expected, strict=True)) < tolerance


def test_quantum_gas_against_the_integral_of_the_pressure(path):
    chi = HadronGas(path).susceptibilities(170, 500, -40, 90, order=5, **OBSERVED)
    expected = toy.integrated(170, (500, -40, 90), SLOPES, WEIGHTS, 5)
    assert_close(toy.along(chi, DIRECTION, 5), expected)


@pytest.mark.parametrize("b", [0, "3.5"])
def test_boltzmann_gas_against_finite_differences(path, b):
    gas = HadronGas(path, statistics="boltzmann", b=b)
    chi = gas.susceptibilities(160, 1000, 150, 0, order=5, **OBSERVED)
    expected = toy.classical(160, (1000, 150, 0), SLOPES, WEIGHTS, 5, b)
    assert_close(toy.along(chi, DIRECTION, 5), expected)


def test_high_order_against_arbs_bessel_function(tmp_path):
    chi = HadronGas(write_list(tmp_path, [PROTON])).susceptibilities(134, 268, order=40)
    with ctx.workprec(300):  # m/T = 7 and μ/T = 2. The terms rise until k = 7 and alternate.
        terms = (
            (-1) ** (k - 1) * k**38 * arb(7 * k).bessel_k(2) * 2 * arb(2 * k).cosh()
            for k in range(1, 60)
        )
        expected = (sum(terms) * 49 / arb.pi() ** 2).str(35, radius=False)
    assert_close([chi[40]], [mp.mpf(expected)], 1e-29)


@pytest.mark.parametrize("gas", [{}, {"b": 1}], ids=["quantum", "excluded volume"])
def test_radii_cover_a_result_with_more_digits(path, gas):
    few, many = (
        HadronGas(path, **gas).susceptibilities(150, 300, q_over_b="0.4", digits=n, **OBSERVED)
        for n in (3, 70)
    )
    with mp.workdps(80):
        assert all(abs(few[n] - many[n]) <= few.radii[n] + many.radii[n] for n in few)
        assert all(many.radii[n] <= 1e-70 * abs(many[n]) for n in few)


def test_results_go_straight_into_the_correction(tmp_path):
    nucleons = write_list(tmp_path, [PROTON, NEUTRON._replace(gev="0.938")])
    chi = HadronGas(nucleons, statistics="boltzmann").susceptibilities(155, observe=["net_p"])
    kappa = samexact.correct_uniform(chi, "0.2", conserved=["B"])
    # Half of all baryons are protons, so they are accepted with probability 0.1.
    assert_close(
        [kappa[0, 2] / chi[0, 2], kappa[0, 4] / kappa[0, 2]], [mp.mpf("0.18"), mp.mpf("0.73")]
    )
    assert kappa.names == ("B", "net_p")
    assert 0 < kappa.radii[0, 4] < 1e-30
    assert pickle.loads(pickle.dumps(chi)).radii == chi.radii


@pytest.mark.parametrize("b", [0, 1])
def test_odd_orders_vanish_exactly_without_chemical_potential(path, b):
    chi = HadronGas(path, b=b).susceptibilities(155, charges="B,Q,S", observe="net_p,net_K")
    assert all(chi[n] == chi.radii[n] == 0 for n in chi if sum(n) % 2)
    assert chi[1, 0, 0, 1, 0] > 0


def test_zeros_by_cancellation_among_some_species(tmp_path):
    chi = HadronGas(write_list(tmp_path, [PION, KAON, PROTON])).susceptibilities(
        155, 300, charges="B,S,C", order=3
    )
    assert [n for n in chi if chi[n]] == [(1, 0, 0), (2, 0, 0), (0, 2, 0), (3, 0, 0)]


def test_a_one_sided_decay_of_a_neutral_meson_is_no_symmetry(tmp_path):
    meson = toy.Hadron(333, "X", "1.02", 3, -1, (0, 0, 0), (("1", (321, -211)),))
    gas = HadronGas(write_list(tmp_path, [PION, KAON, meson]), statistics="boltzmann")
    chi = gas.susceptibilities(170, charges=(), observe="net_K", order=1)
    assert_close([chi[1]], [3 * 36 * mp.besselk(2, 6) / (2 * mp.pi**2)])


def test_a_tiny_value_is_not_passed_off_as_zero(path):
    gas = HadronGas(path)
    chi = gas.susceptibilities(100, "1e-60", order=2)
    assert_close([chi[1]], [chi[2] * mp.mpf("1e-62")])
    with pytest.raises(LimitError, match="so much cancels in the susceptibility of order 1 in B"):
        gas.susceptibilities(100, "1e-500", order=1)


@pytest.mark.parametrize("b", [0, 2])
def test_solved_potentials_meet_the_constraints(path, b):
    at_zero, state = HadronGas(path, b=b).scan(150, [0, 400], q_over_b="0.4", charges="B,Q,S")
    assert (at_zero.muQ, at_zero.muS) == (0, 0)
    assert state.chi[0, 0, 1] == 0

    def density(*slopes):
        point = (150, (400, state.muQ, state.muS), slopes, {}, 1)
        return (toy.classical(*point, b) if b else toy.integrated(*point))[0]

    assert abs(density(-2, 5, 0)) < 1e-25
    assert abs(density(0, 0, 1)) < 1e-25
    assert_close([state.chi[1, 0, 0]], [density(1, 0, 0)])


def test_potentials_that_a_symmetry_fixes_are_exact(tmp_path):
    gas = HadronGas(write_list(tmp_path, [PION, PROTON, NEUTRON._replace(gev="0.938"), LAMBDA]))
    [state] = gas.scan(150, "0.15", q_over_b="1/2", charges="S", observe="net_pi", digits=1)
    assert (state.muQ, state.muS) == (0, Fraction("0.15"))
    assert state.chi[3, 0] == state.chi[0, 3] == 0


def test_kaons_of_equal_mass_balance_each_other(tmp_path):
    neutral = KAON._replace(pdg=311, name="K0", bqs=(0, 0, 1))
    gas = HadronGas(write_list(tmp_path, [PION, PROTON, NEUTRON, KAON, neutral]))
    [state] = gas.scan(150, 300, q_over_b="0.4", charges="S")
    assert_close([state.muS], [-state.muQ / 2])
    assert state.chi[3] == 0


def test_no_net_strangeness_empties_the_odd_orders_of_a_boltzmann_gas(path):
    classical, quantum = (
        HadronGas(path, statistics=name).susceptibilities(150, 300, q_over_b="0.4", charges="S")
        for name in ("boltzmann", "quantum")
    )
    assert classical[3] == 0  # No hadron in the list has |S| > 1, so S³ = S.
    assert quantum[3] > 0


def test_a_scan_runs_through_the_grid_with_temperature_slowest(path):
    gas = HadronGas(path)
    scan = gas.scan([150, 140], (x for x in (0, "1/3")), muS=[5], digits=8)
    states = list(scan)
    assert len(scan) == 4
    assert [x[:4] for x in states] == [
        (t, b, 0, 5) for t in (150, 140) for b in (0, Fraction(1, 3))
    ]
    alone = gas.susceptibilities(140, "1/3", muS=5, digits=8)
    assert [states[3].chi.decimal(n) for n in alone] == [alone.decimal(n) for n in alone]
    assert repr(scan) == "<GasScan of B at 4 points>"
    assert repr(gas) == "<HadronGas of 17 species with decays, quantum statistics>"


def test_the_default_list_gives_the_known_size_of_the_baryon_variance():
    gas = HadronGas()
    assert "has no decays" in gas.notes[0]
    # Lattice QCD has 0.11 at this temperature (arXiv:2001.08530), and the known hadrons a bit less.
    assert 0.085 < gas.susceptibilities(155, order=2, digits=5)[2] < 0.115


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"muQ": -140}, "muQ = -140: Bose condensation of anti-pi\\+"),
        ({"muS": [0, 600]}, "muS = 600: Bose condensation of K\\+"),
        ({"muB": 939}, "p forms a Fermi sea"),
        ({"T": 0}, "T must be positive"),
        ({"T": []}, "T has no values"),
        ({"T": [150, "150.0"]}, "T = 150.0 is given twice"),
        ({"muB": "much"}, "muB: .*much"),
        ({"q_over_b": 0.4, "muS": 0}, "goes with neither"),
        ({"charges": "B,X"}, "takes B, Q, S and C, not 'X'"),
        ({"charges": "B,B"}, "'B' is given twice"),
        ({"charges": ""}, "nothing to compute"),
        ({"charges": 3}, "must be a list of names"),
        ({"observe": "kaon"}, "none of p, pbar, net_p"),
        ({"observe": "x=99"}, "no species with the PDG number 99"),
        ({"observe": "x=net:111"}, "its own antiparticle"),
        ({"observe": "pi0=111"}, "not end in a digit"),
        ({"observe": "chi=111"}, "means something else"),
        ({"observe": "T=111"}, "means something else"),
        ({"order": 0}, "at least 1"),
        ({"digits": 0}, "at least 1"),
        ({"jobs": 0}, "at least 1"),
    ],
)
def test_a_bad_request_is_refused_before_any_point(path, arguments, message):
    with pytest.raises(InputError, match=message):
        HadronGas(path).scan(**{"T": 150, **arguments})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"muQ": "139.99999999"}, "pi\\+ is 1e-08 MeV below its mass"),
        ({"digits": 200_000}, "estimated"),
        ({"T": "1e-9"}, "the size of the exponent"),
        ({"T": "1e400"}, "T over the mass"),
        ({"T": range(100, 1100), "muB": range(900), "muS": range(3)}, "estimated time"),
    ],
)
def test_work_beyond_reach_is_refused_before_it_starts(path, arguments, message):
    with pytest.raises(LimitError, match=message):
        HadronGas(path).scan(**{"T": 150, "charges": "Q", **arguments})


def test_the_search_where_the_protons_cancel_in_the_equation(tmp_path):
    """At Q/B = 1, neutrons must balance pions that are e⁻⁴⁰ times rarer than the protons."""
    gas = HadronGas(write_list(tmp_path), statistics="boltzmann")
    chi = gas.susceptibilities(2, 880, q_over_b=1, charges="B,Q", order=1, digits=15)
    assert chi.decimal((1, 0)) == chi.decimal((0, 1))


def test_a_point_does_not_depend_on_the_scan_before_it(tmp_path):
    """What is kept from point to point meets new symmetries, and series that are too short."""
    path, options = write_list(tmp_path), {"charges": "B,S", "q_over_b": "0.4", "digits": 20}
    potentials = [0, 100, 104, 700, -100]
    forth, back = (
        {x.muB: [x.chi.decimal(n) for n in x.chi] for x in HadronGas(path).scan(150, mu, **options)}
        for mu in (potentials, potentials[::-1])
    )
    assert forth == back
    assert [forth[mu][:2].count("0") for mu in potentials] == [2, 1, 1, 1, 1]


def test_constraints_that_cannot_be_met(tmp_path):
    with pytest.raises(InputError, match="needs baryons"):
        HadronGas(write_list(tmp_path, [PION])).susceptibilities(150, 100, q_over_b=1)
    with pytest.raises(InputError, match="no μ_Q and μ_S were found"):
        HadronGas(write_list(tmp_path, [NEUTRON])).susceptibilities(150, 100, q_over_b=1)
    with pytest.raises(InputError, match="pi\\+ would condense"):
        HadronGas(write_list(tmp_path, [PION, NEUTRON])).susceptibilities(
            150, 800, q_over_b=5, digits=3
        )


@pytest.mark.parametrize("statistics", ["quantum", "boltzmann"])
@pytest.mark.parametrize(
    ("hadrons", "ratio"), [([PROTON], 1), ([PROTON, KAON, LAMBDA], 1), ([NEUTRON, LAMBDA], 0)]
)
def test_a_list_whose_charges_fix_the_ratio(tmp_path, hadrons, ratio, statistics):
    """Each of these hadrons has Q = B + S, or Q = 0."""
    gas = HadronGas(write_list(tmp_path, hadrons), statistics=statistics)
    with pytest.raises(InputError, match=f"have Q/B = {ratio} at any potentials"):
        gas.susceptibilities(150, 300, q_over_b="0.4")
    assert gas.susceptibilities(150, 300, q_over_b=ratio, digits=5)[1] > 0
    assert gas.susceptibilities(150, 0, q_over_b="0.4", digits=5)[1] == 0


def test_a_search_that_seems_to_settle_and_then_runs_away(tmp_path):
    """Q = B and S = 0 would need no neutrons here, and the two equations are nearly dependent."""
    cascade = LAMBDA._replace(pdg=3312, name="Xi-", gev="1.3", bqs=(1, -1, -2))
    gas = HadronGas(write_list(tmp_path, [LAMBDA, cascade, PROTON, NEUTRON._replace(gev="0.938")]))
    with pytest.raises(InputError, match="no μ_Q and μ_S were found"):
        gas.susceptibilities(10, 10, q_over_b=1, order=3, digits=12)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"b": -1}, "must not be negative"),
        ({"b": 1, "statistics": "quantum"}, "is for baryons with Boltzmann statistics"),
        ({"statistics": "fermi"}, "'quantum' or 'boltzmann'"),
    ],
)
def test_a_bad_gas_is_refused(path, arguments, message):
    with pytest.raises(InputError, match=message):
        HadronGas(path, **arguments)


def test_one_point_takes_no_list(path):
    with pytest.raises(InputError, match="`scan` takes several"):
        HadronGas(path).susceptibilities([150, 160])
