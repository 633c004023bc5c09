"""What the array functions take, what they return, and what they do with bad elements."""

import pickle
import subprocess
import sys
import tracemalloc
import warnings
from decimal import Decimal
from fractions import Fraction
from functools import partial

import numpy as np
import pandas
import pytest

import samexact
from samexact import InputError, SamexactWarning, arrays
from samexact.vectorized import solving
from tests.support import binomial_cumulants

POISSON = dict.fromkeys(range(1, 7), 1.0)
assert_close = partial(np.testing.assert_allclose, rtol=2e-10)


@pytest.fixture
def exact_solutions(monkeypatch):
    """The problems that are left to rationals."""
    problems, solve = [], solving.solve_exactly

    def counting(problem, *rest):
        problems.append(problem)
        return solve(problem, *rest)

    monkeypatch.setattr(solving, "solve_exactly", counting)
    return problems


def test_a_poisson_gas_becomes_binomial():
    alpha = np.arange(17) / 16
    found = arrays.correct_uniform(POISSON, alpha, 40, rtol=2.0**-52)
    for position, p in enumerate(alpha):
        expected = binomial_cumulants(40, p, 6)
        assert {n: found[n][position] for n in found} == expected


@pytest.mark.parametrize(
    "shapes",
    [
        [(), (), ()],
        [(0,), (), (1,)],
        [(1, 1), (), (1,)],
        [(3, 0), (1,), (3, 1)],
        [(20_001,), (), (20_001,)],
        [(130, 1), (131,), (130, 131)],
        [(5, 1, 1), (1, 41, 1), (5, 1, 103)],
        [(2, 1), (9001,), ()],
    ],
)
@pytest.mark.parametrize("rtol", [1e-10, 2.0**-52])
def test_broadcasting(shapes, rtol):
    source = np.random.default_rng(0)
    chi3, alpha, volume = (np.asarray(source.uniform(0.1, 0.4, x[::-1])).T for x in shapes)
    found = arrays.correct_uniform({2: 2, 3: chi3}, alpha, volume, rtol=rtol)
    expected = volume * alpha * (1 - alpha) * (1 - 2 * alpha) * chi3
    for array in (found[2], found[3], found.radii[3]):
        assert (type(array), array.shape, array.dtype) == (np.ndarray, expected.shape, np.float64)
    assert_close(found[3], expected)


@pytest.mark.parametrize(
    ("given", "exact"),
    [
        (0.1, Fraction(0.1)),
        (np.float32(0.1), Fraction(float(np.float32(0.1)))),
        (np.array([0.1], dtype=">f8"), Fraction(0.1)),
        ("0.1", Fraction(1, 10)),
        (Decimal("0.1"), Fraction(1, 10)),
        (np.array(["1/3"]), Fraction(1, 3)),
        ([0.1, "0.2"], Fraction(0.1)),
        ([2**53 + 1, 0.5], 2**53 + 1),
        (np.array([2**64 - 1], dtype=np.uint64), 2**64 - 1),
        (np.array([-(2**53) - 1]), -(2**53) - 1),
        (10**30, 10**30),
        (pandas.Series([2**53 + 1], dtype="Int64"), 2**53 + 1),
        (np.longdouble(1) / 3, Fraction(*(np.longdouble(1) / 3).as_integer_ratio())),
    ],
    ids=repr,
)
def test_no_input_is_rounded_unnoticed(given, exact):
    found = arrays.correct({1: given, 2: 1}, {2: 1}, rtol=2.0**-52)
    value, radius = Fraction(found[1].flat[0]), Fraction(found.radii[1].flat[0])
    assert abs(value - exact) <= radius <= abs(exact) / 2**52
    assert (radius == 0) == (value == exact) or np.size(given) > 1


def test_inputs_are_neither_changed_nor_shared():
    mean = np.array([1.0, 2.0])
    mean.flags.writeable = False
    assert not np.shares_memory(arrays.correct({1: mean, 2: mean}, {2: mean})[1], mean)


def test_pandas_in_and_out():
    table = pandas.DataFrame({2: [4.0, 8.0], 3: [8, 16]}, index=pandas.Index([150, 155], name="T"))
    found = arrays.correct_uniform(table, pandas.Series([0.5, 0.25], table.index), names="B")
    expected = pandas.DataFrame({2: [1.0, 1.5], 3: [0.0, 1.5]}, index=table.index)
    pandas.testing.assert_frame_equal(found.to_pandas(), expected.rename_axis(columns="B"))
    assert found.radii.to_pandas().index.equals(table.index)
    with pytest.raises(InputError, match=r"chi\[2\] and alpha .* different indexes"):
        arrays.correct_uniform(table, pandas.Series([0.5, 0.25], [155, 150]))


def test_a_grid_of_joint_cumulants_as_a_table():
    chi = {(2, 0): [[4.0], [8.0]], (1, 1): 0, (0, 2): 2}
    table = arrays.correct_uniform(chi, [0.25, 0.5], names=("B", "p")).to_pandas()
    assert table.columns.names == ["B", "p"]
    assert table[2, 0].to_dict() == {(0, 0): 0.75, (0, 1): 1, (1, 0): 1.5, (1, 1): 2}


def test_names_and_a_short_outside():
    inside = {(2, 0): [10, 20], (1, 1): 10, (0, 2): 30}
    found = arrays.correct(inside, {2: 70}, names=("p", "B"), conserved=["B"])
    assert (found.names, found.order, found.shape) == (("p", "B"), 2, (2,))
    assert_close(found[2, 0], [9, 19])
    back = arrays.uncorrect(found, {2: 70}, conserved="B")
    assert back.names == found.names
    assert_close(back[2, 0], [10, 20])


def test_the_result_behaves_as_cumulants():
    found = arrays.correct_uniform({2: [1, 2], 3: 1}, "1/3")
    assert list(found) == [2, 3]
    assert found[2] is found[2,]
    assert np.asarray(found).shape == (2, 2)
    assert repr(found) == "<CumulantArrays of shape (2,) for [2, 3]>"
    assert pickle.loads(pickle.dumps(found)).radii[3].tolist() == found.radii[3].tolist()
    assert set(found.at(1).decimal(2)) == set("0.4")
    with pytest.raises(KeyError):
        found[4]
    with pytest.raises(InputError, match="choose an element"):
        found.decimal(2)
    with pytest.raises(InputError, match=r"samexact\.arrays"):
        samexact.correct_uniform(found, 0.5)


@pytest.mark.parametrize("method", ["series", "paper", "listed"])
@pytest.mark.parametrize("name", ["correct_uniform", "uncorrect_uniform"])
def test_every_method(name, method):
    chi = {2: Fraction(3), 3: Fraction(5), 4: Fraction(7)}
    exact = getattr(samexact, name)(chi, Fraction(1, 4))
    assert_close(getattr(arrays, name)(chi, [0.25], method=method)[4], [float(exact[4])])


@pytest.mark.parametrize("odd", [{}, {3: 0, 5: 0.0}, {3: np.zeros(101), 5: np.zeros(101)}])
def test_zeros_stay_exact_without_rationals(odd, exact_solutions):
    chi = {2: 1.1, 4: 0.7, 6: -0.3} | odd
    found = arrays.correct_uniform(chi, np.linspace(0, 1, 101), odd_zero=True)
    for n in (3, 5):
        assert not found[n].any()
        assert not np.signbit(found[n]).any()
        assert not found.radii[n].any()
    assert exact_solutions == []


def test_scans_through_special_acceptances_need_no_rationals(exact_solutions):
    chi = {n: np.linspace(1, 1 + n / 7, 50)[:, None] for n in range(2, 7)}
    found = arrays.correct_uniform(chi, [0, 0.3, 0.5, 1], rtol=2.0**-52)
    assert (found[5] != 0).all(axis=0).tolist() == [False, True, False, False]
    assert exact_solutions == []


def test_odd_orders_declared_zero_at_one_half():
    for odd in ({}, {3: [0.0, 0.0]}):
        found = arrays.uncorrect_uniform({2: 1, 4: -0.5} | odd, [0.5, 0.5], 4, odd_zero=True)
        assert_close(np.asarray(found)[:, 0], [1, 0, -2])


BAD_ELEMENTS = [
    (2, 0.0, "singular"),
    (2, np.nan, "not finite"),
    (2, np.inf, "not finite"),
    (1, -np.inf, "not finite"),
    (6, np.nan, "not finite"),
    ("alpha", np.nan, "not finite"),
    ("alpha", 1.5, r"outside \[0, 1\]"),
    ("alpha", -1e-300, r"outside \[0, 1\]"),
    ("volume", 0, "not positive"),
    ("volume", np.inf, "not finite"),
]


@pytest.mark.parametrize(("name", "bad", "cause"), BAD_ELEMENTS)
@pytest.mark.parametrize("rtol", [1e-10, 1e-15])
def test_one_bad_element_spoils_no_other(name, bad, cause, rtol):
    source = np.random.default_rng(1)
    columns = {key: source.uniform(0.1, 0.9, 300) for key in [*POISSON, "alpha", "volume"]}

    def run():
        chi = {n: columns[n] for n in POISSON}
        found = arrays.correct_uniform(chi, columns["alpha"], columns["volume"], rtol=rtol)
        return np.array([found, found.radii])

    expected = run()
    expected[..., [17, 250]] = np.nan
    columns[name][[17, 250]] = bad
    with pytest.warns(SamexactWarning, match=rf"{cause}, in 2 of 300 .* at \[17\]") as caught:
        np.testing.assert_array_equal(run(), expected)
    assert [warning.filename for warning in caught] == [__file__]


def test_underflow_in_one_element_sends_no_other_to_rationals(exact_solutions):
    chi3 = np.array([0.0, 1.0, 1e-200, 0.0])
    with np.errstate(all="raise"):
        arrays.correct_uniform({2: 1.0, 3: chi3, 4: 1.0}, 0.3)
    assert [problem.inputs["chi"][3,] for problem in exact_solutions] == [Fraction(1e-200)]


def test_an_input_that_no_result_reads_must_be_finite_too():
    kappa = {(2, 0): 1, (1, 1): 1, (0, 2): 2, (0, 1): [1, np.nan]}
    with pytest.warns(SamexactWarning, match="not finite"):
        np.testing.assert_array_equal(arrays.correct_general(kappa)[2], [0.5, np.nan])


@pytest.mark.parametrize(
    "missing",
    [
        [4, None],
        [Fraction(4), np.nan],
        np.ma.array([4.0, 1.0], mask=[0, 1]),
        np.ma.array([4, 1], mask=[0, 1]),
        [4, np.ma.masked],
        [Fraction(4), np.ma.array(1, mask=True)],
        np.array([4, np.ma.masked], dtype=object),
        pandas.Series([4, None], dtype="Float64"),
        pandas.Series([4, None], dtype="Int64"),
    ],
)
def test_missing_values(missing):
    with pytest.warns(SamexactWarning, match="not finite"):
        np.testing.assert_array_equal(arrays.correct_uniform({2: missing}, 0.5)[2], [1, np.nan])


def test_masks_inside_nested_lists():
    floats, integers = np.ma.array([4.0, 8], mask=[0, 1]), np.ma.array([4, 8], mask=[1, 0])
    with pytest.warns(SamexactWarning, match="not finite, in 2 of 6 elements"):
        found = arrays.correct_uniform({2: [[floats], (integers,), [[4, 8]]]}, 0.5)
    np.testing.assert_array_equal(found[2], [[[1, np.nan]], [[np.nan, 2]], [[1, 2]]])


@pytest.mark.parametrize("method", ["partitions", "series"])
def test_no_inverse_exists_without_a_variance_outside(method):
    with pytest.warns(SamexactWarning, match="singular, in 1 of 2 elements"):
        found = arrays.uncorrect({2: 1, 3: 1}, {2: [0, 2], 3: 1}, method=method)
    assert_close(found[2], [np.nan, 2])  # 1/1 − 1/2 = 1/2
    assert np.isnan(found[3][0])


def test_a_slip_in_broadcasting_is_refused():
    ones = np.broadcast_to(1.0, 10**7)
    with pytest.raises(samexact.LimitError, match=r"1,600,000.0 GB.* \(10000000, 1\), "):
        arrays.correct({2: ones[:, None]}, {2: ones})


def test_a_sample_foresees_the_exact_work(monkeypatch):
    """Equal halves have odd results of exactly 0, which no rounded arithmetic can show."""
    sizes, solve = [], solving.Solution.solve_in_floats
    monkeypatch.setattr(
        solving.Solution, "solve_in_floats", lambda x: (sizes.append(len(x.states)), solve(x))
    )
    half = dict.fromkeys(range(2, 7), np.broadcast_to(np.linspace(1, 2, 1000), (10_000, 1000)))
    with pytest.raises(samexact.LimitError, match="elements that need exact arithmetic"):
        arrays.correct(half, half)
    assert sizes == [1024]
    half = {n: x[:300] for n, x in half.items()}
    assert_close(arrays.correct(half, half, atol=1e-9)[2], half[2] / 2)


def test_every_finding_is_in_one_warning():
    with warnings.catch_warnings(record=True, action="always") as caught:
        arrays.uncorrect_uniform({2: [[1], [-1]], 3: 1}, [0, 0.3, 0.49, 0.5, 1, np.nan])
    (message,) = (str(warning.message) for warning in caught)
    assert message.split("; ") == [
        "NaN where an input is not finite, in 2 of 12 elements (the first at [0, 5])",
        "NaN where the problem is singular, in 6 of 12 elements (the first at [0, 0])",
        "the variance of n in 'ce' is negative in 6 of 12 elements (the first at [1, 0])",
        "alpha is near 1/2 in 2 of 12 elements (the first at [0, 2]), where an error in a measured "
        "odd cumulant is amplified by 1/|1 − 2α|",
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"chi": [1, 2]}, "chi must be a mapping"),
        ({"chi": {}}, "no cumulants"),
        ({"chi": {2: 1, 4: 1}}, "order 3 of chi.*odd_zero"),
        ({"chi": {2: 1, (2,): 1}}, "given twice"),
        ({"chi": {0: 1, 2: 1}}, "order 0"),
        ({"chi": {2: 1, (1, 1): 1}}, "mixes keys"),
        ({"chi": {2: [1, 2, 3]}, "alpha": [0.1, 0.2]}, r"alpha has the shape \(2,\)"),
        ({"chi": {2: [[1], [2, 3]]}}, r"chi\[2\]: .* rows differ"),
        ({"chi": {2: [1j]}}, r"chi\[2\]: real numbers"),
        ({"chi": {2: [True]}}, r"chi\[2\]: real numbers"),
        ({"chi": {2: ["one"]}}, r"chi\[2\]: 'one'"),
        ({"alpha": None}, "alpha: None"),
        ({"alpha": 20}, r"alpha must lie in \[0, 1\], not 20"),
        ({"volume": "-1/3"}, "volume must be positive"),
        ({"finite_size": 1}, "volume"),
        ({"method": "fast"}, "method must be one of"),
        *[({"rtol": x}, r"`rtol` .* at least 2\*\*-52") for x in (1e-16, 0, np.nan, "1e-3", None)],
        *[({"atol": x}, "`atol` .* at least 0") for x in (-1, np.inf, True)],
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        arrays.correct_uniform(**{"chi": {2: 1}, "alpha": 0.3} | arguments)


def test_too_much_exact_work_is_refused():
    with pytest.raises(samexact.LimitError, match="100,000 elements that need exact arithmetic"):
        arrays.correct_uniform(dict.fromkeys(range(2, 200), 1.0), np.full(100_000, 0.3))


def test_without_standard_doubles_everything_is_exact(monkeypatch, exact_solutions):
    monkeypatch.setattr(solving, "is_sound", lambda _: False)
    assert arrays.correct_uniform({2: [4, 8]}, 0.5)[2].tolist() == [1, 2]
    assert len(exact_solutions) == 2


def test_no_temporary_has_the_size_of_the_input():
    chi = {n: np.linspace(1, n, 2000)[:, None] for n in (2, 3)}
    tracemalloc.start()
    found = arrays.correct_uniform(chi, np.linspace(0, 1, 1001))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak - 4 * found[2].nbytes < found[2].nbytes / 2


def test_numpy_is_loaded_only_by_this_module():
    script = "import sys, samexact; sys.modules['numpy'] = sys.modules.get('numpy'); "
    script += "from samexact import arrays"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "samexact.arrays needs numpy" in done.stderr
    assert "[arrays]" in done.stderr


def test_without_80_bit_numbers_pairs_take_over(monkeypatch, exact_solutions):
    monkeypatch.setattr(solving, "is_sound", lambda precision: precision is solving.DOUBLES)
    alpha = np.arange(1, 16) / 16
    found = arrays.correct_uniform(POISSON, alpha, 40, rtol=2.0**-52)
    assert found[6].tolist() == [binomial_cumulants(40, p, 6)[6] for p in alpha]
    assert exact_solutions == []


def test_gaps_in_the_data_need_no_rationals(exact_solutions):
    chi = {(2, 0): [1, 0, np.nan, 1], (1, 1): 0, (0, 2): [1, 1, 1, 0]}
    with pytest.warns(SamexactWarning, match="not finite, in 1 of 4.*singular, in 2 of 4"):
        found = arrays.correct_uniform(chi, 0.5, conserved=2)
    np.testing.assert_array_equal(found[2, 0], [0.25, np.nan, np.nan, np.nan])
    assert exact_solutions == []


def test_a_charge_without_variance_need_not_be_singular():
    """The matrix [[0, 1], [1, 0]] is no covariance, but it has an inverse."""
    chi = {(2, 0): [0.0], (1, 1): 1e-310, (0, 2): 0}
    assert arrays.correct_uniform(chi, 0.5, 4, conserved=2)[1, 1].tolist() == [1e-310]
