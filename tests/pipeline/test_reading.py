import subprocess
import sys
from fractions import Fraction
from io import BytesIO, StringIO

import pytest

import samexact
from samexact import InputError, SamexactWarning, SingularError
from tests.support import ROOT, binomial_cumulants

LATTICE = "T,chi2B,error,chi4B,error\n150,0.08,0.01,0.06,0.02\n160,0.13,0.01,0.08,0.02\n"


def read(text, **options):
    return samexact.read(StringIO(text), **options)


def test_every_kind_of_source(tmp_path):
    pandas = pytest.importorskip("pandas")
    (path := tmp_path / "lattice.csv").write_text(LATTICE)
    frame = pandas.DataFrame({"T": [150, 160], "chi2B": [0.08, 0.13], "chi4B": [0.06, 0.08]})
    for source in (path, str(path), StringIO(LATTICE), BytesIO(LATTICE.encode()), frame):
        problems = samexact.read(source)
        result = problems[0].correct(alpha="0.2", odd_zero=True)
        assert [problem.labels for problem in problems] == [{"T": "150"}, {"T": "160"}]
        assert (result.names, result[2], result[4]) == (
            ("B",),
            Fraction("0.16") * Fraction("0.08"),
            Fraction("0.16") * Fraction("0.52") * Fraction("0.06"),
        )


def test_options_of_the_file_give_way_to_those_of_a_call():
    (problem,) = read(LATTICE, alpha=0.5, order=2, where={"T": 160})
    assert dict(problem.correct()) == {2: Fraction("0.13") / 4}
    assert dict(problem.correct(alpha=Fraction(1, 3), volume=900)) == {2: 26}


@pytest.mark.parametrize("where", ["T=155:", ["T=:170", "T=160"], {"T": [160.0]}])
def test_where(where):
    assert [repr(x) for x in read(LATTICE, where=where)] == ["<FileProblem of B, T=160>"]


def test_a_long_file_without_a_header():
    text = "1 2 0 30 70\n1 1 1 10 0\n1 0 2 10 0\n"
    (problem,) = read(text, columns="run,B,p,in,out", by=["run"], conserved="B")
    assert (problem.correct().names, problem.correct()[0, 2]) == (("B", "p"), 9)
    assert samexact.correct(*problem.inputs.values(), conserved="B") == problem.correct()


def test_results_of_the_general_form_name_the_observables():
    (problem,) = read("B,X,kappa\n2,0,100\n1,1,10\n0,2,10\n", conserved=["B"])
    assert (problem.names, problem.correct().names) == (("B", "X"), ("X",))


def test_participants_as_a_list_or_as_cumulants():
    (problem,) = samexact.read(example="poisson", order=3)
    assert dict(problem.correct()) == binomial_cumulants(100, "0.3", 3)
    for participants in ([100] * 3, "100,100,100", samexact.Cumulants({1: 100, 2: 100, 3: 100})):
        assert list(problem.correct(participants=participants).values()) == [30] * 3


def test_errors_and_ratios():
    problem = read(LATTICE, odd_zero=True)[0]
    assert list(problem.errors(alpha="0.5").values()) == [0.0025, 0, 0.00125]
    assert problem.ratio("B4/B2", alpha=0) == (0.75, pytest.approx(0.75 * (1 / 9 + 1 / 64) ** 0.5))
    with pytest.raises(SingularError, match="T=150"):
        problem.ratio("4/3", alpha="0.2")


def test_a_covariance_from_an_open_file():
    covariance = StringIO("first,second,covariance\nchi2,chi2,4\n")
    (problem,) = read("chi2\n8\n", covariance=covariance, alpha="1/2")
    for _ in range(2):  # The file can be read only once, yet serves every call.
        assert problem.errors()[2] == 0.5


@pytest.mark.parametrize(
    "text", ["C2,C3\n21,8.4", "k2,k3\n21,8.4", "n,ce\n2,21\n3,8.4", "n,exact\n2,21\n3,42/5"]
)
def test_measurements_are_known_by_their_columns(text):
    (problem,) = read(text, alpha="0.3")
    assert dict(problem.uncorrect()) == {2: 100, 3: 100}
    with pytest.raises(InputError, match="call uncorrect"):
        problem.correct()


def test_ratios_alone_give_no_susceptibility():
    (problem,) = read("alpha,C3/C2\n0.3,0.4")
    assert problem.ratio("3/2") == (1, None)
    for method in (problem.uncorrect, problem.errors):
        with pytest.raises(InputError, match="no absolute χ"):
            method()


@pytest.mark.parametrize(
    ("text", "message"),
    [("T,chi2\n1,2\n3,x\n", "'x'"), ("T,C2\n1,2\n3,x\n", "'x'"), ("a,b\n1,2\n", "chi")],
)
def test_a_bad_file_is_blamed_by_the_reader_that_knows_it(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "needs `alpha`"),
        ({"alpha": "0.1,0.2"}, "one value"),
        ({"alpha": object()}, "`alpha`: .* not a real number"),
        ({"alpha": 0.2, "fraction": 0.5}, "for measurements"),
        ({"alpha": 0.2, "participants": {2: 1}}, "every order from 1"),
        ({"alpha": 0.2, "conserved": 2}, "more than the 1"),
        ({"alpha": 0.2, "method": "best"}, "one of partitions"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        read(LATTICE, odd_zero=True)[0].correct(**options)


def test_a_misspelled_option_is_not_ignored():
    with pytest.raises(TypeError, match="no option 'oddzero'"):
        read(LATTICE, oddzero=True)


def test_doubts_become_warnings_at_the_callers_line():
    (problem,) = read("T,chi2\n7,-1\n")
    with pytest.warns(SamexactWarning, match="T=7: the variance") as caught:
        problem.correct(alpha="0.5")
    assert [warning.filename for warning in caught] == [__file__]


def test_the_readers_are_not_loaded_until_they_are_needed():
    code = "import samexact, sys; print('samexact.io' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "False\n"


def test_read_takes_the_arguments_of_correct():
    (problem,) = read("B,p,chi\n2,0,4\n1,1,1\n0,2,1\n", conserved=1, alpha="1/3")
    assert problem.correct()[0, 2] == Fraction(1, 3) - Fraction(1, 9) / 4
    assert problem.correct(digits=5).decimal((2, 0)) == "0.88889"


@pytest.mark.parametrize("library", ["uncertainties.ufloat", "gvar.gvar"])
def test_parameters_keep_their_correlations(library):
    module, name = library.split(".")
    alpha = getattr(pytest.importorskip(module), name)(0.25, 0.01)
    (problem,) = read("chi2\n2\n", alpha=alpha, volume=100 * alpha)
    # κ₂ = 200 α² (1 − α), whose slope is 200 (2α − 3α²).
    assert problem.errors()[2] == pytest.approx(62.5 * 0.01)


def test_a_sweep_in_python():
    (problem,) = read("T,chi2\n150,2\n")
    found = {x.labels["alpha"]: x.correct()[2] for x in problem.sweep(alpha=[Fraction(1, 3), 0.5])}
    assert found == {"1/3": Fraction(4, 9), "0.5": Fraction(1, 2)}


def test_names_and_counts_may_come_from_numpy_and_pandas():
    numpy, pandas = pytest.importorskip("numpy"), pytest.importorskip("pandas")
    frame = pandas.DataFrame({"run": ["a"], "cut": ["b"], "n": [2], "chi": [8]})
    (problem,) = samexact.read(frame, by=frame.columns[:2], alpha="1/2")
    assert problem.labels == {"run": "a", "cut": "b"}
    assert problem.correct(conserved=numpy.int64(1))[2] == problem.correct(conserved=None)[2] == 2
    with pytest.raises(samexact.InputError, match="conserved"):
        problem.correct(conserved=0.5)


@pytest.mark.parametrize("empty", ["", [], ()])
def test_an_example_fills_in_an_empty_conserved(empty):
    (problem,) = samexact.read(example="net-protons", conserved=empty)
    assert problem.correct() == samexact.read(example="net-protons", conserved="B")[0].correct()
