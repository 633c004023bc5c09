import json
import random
from collections import Counter
from fractions import Fraction
from math import sqrt

import numpy
import pandas
import pytest
import uncertainties
import uproot
from uproot.writing.identify import to_TAxis, to_TH1x

import samexact
from samexact import physics
from samexact.io import streaming, tallies
from tests.support import rows_of

SEVEN = "n\n3\n5\n4\n9\n2\n4\n7\n"
SOURCE = random.Random(5)
EVENTS = [(p := SOURCE.randrange(3, 9), SOURCE.randrange(p // 3 + 1)) for _ in range(400)]
PAIRS = "p,pbar\n" + "".join(f"{p},{pbar}\n" for p, pbar in EVENTS)


@pytest.fixture
def events(cli, monkeypatch):
    """With pieces so small that the events take several, each with lines that repeat."""
    monkeypatch.setattr(streaming, "CHUNK_BYTES", 401)

    def run(text, *options, style="csv"):
        return cli("events", "-", "--format", style, *options, stdin=text)

    return run


def values(result):
    return [Fraction(row["exact"]) for row in rows_of(result)]


def errors(result):
    return [float(row["error"]) for row in rows_of(result)]


def test_known_estimates_and_the_error_of_the_mean(events):
    result = events(SEVEN, "--order", 6)
    assert [105 * x for x in values(result)[:4]] == [510, 610, 1224, 232]
    assert values(result)[5] == Fraction(-70312, 21)
    assert errors(result)[0] == pytest.approx(numpy.std([3, 5, 4, 9, 2, 4, 7]) / sqrt(7), 1e-5)
    assert "7 events; the errors are of first order" in result.stderr


def histogram(text):
    counts = Counter(text.split()[1:])
    return "p,pbar,N\n" + "".join(f"{row},{count}.0\n" for row, count in counts.items())


FORMS = {
    "plain": (lambda text: text, []),
    "blanks": (lambda text: "# Run 5\n# " + text.replace(",", "  "), []),
    "semicolons": (lambda text: text.replace(",", ";").replace("\n", "\r\n"), []),
    "UTF-16": (lambda text: text.encode("utf-16"), []),
    "quoted": (lambda text: text.replace("\n4,", '\n"4",'), []),
    "comments": (lambda text: text.replace("\n5,", "\n# 1,1\n\n5,"), []),
    "savetxt": (lambda text: text[7:].replace("\n", ".000e+00\n"), ["--columns", "p,pbar"]),
    "pandas": (lambda _: pandas.DataFrame(EVENTS, columns=["p", "pbar"]).to_csv(), []),
    "histogram": (histogram, ["--count", "N"]),
    "more columns": (lambda text: text.replace("\n", ",x\n"), ["--quantities", "p,pbar"]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_file_gives_the_means_and_covariances_of_numpy(events, form):
    convert, options = FORMS[form]
    result = events(convert(PAIRS), "--order", 2, *options)
    matrix = numpy.cov(EVENTS, rowvar=False)
    expected = [*numpy.mean(EVENTS, axis=0), matrix[0, 0], matrix[0, 1], matrix[1, 1]]
    assert list(map(float, values(result))) == pytest.approx(expected, rel=1e-12)
    assert "warning" not in result.stderr


def test_a_defined_net_number_is_the_same_as_a_counted_one(events):
    net = "net\n" + "".join(f"{p - pbar}\n" for p, pbar in EVENTS)
    assert events(PAIRS, "--define", "net=p-pbar").stdout == events(net).stdout


def test_labels_separate_samples_and_bins_are_averaged(events):
    rows = [("7.7", "a", 1, 0), ("7.7", "a", 1, 2), ("7.70", "a", 2, 9), ("7.7", "a", 3, 5)]
    rows += [("7.7", "a", "3.0", 5), ("7.7", "a", 3, 8), ("39", "b", 1, 1)]
    text = "energy,run,ref,n\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)
    options = "--by", "run", "--bins", "ref", "--order", 2
    result = events(text, *options, "--where", "energy=7.7")
    assert values(result) == [4, Fraction(2 * 2 + 3 * 3, 5)]
    assert "were dropped: 1 of them, with 1 of the 6 events" in result.stderr
    refused = events(text, *options).stderr
    assert "energy=39, run=b: order 2 needs 2 events, and there are 1" in refused


def test_efficiencies_and_their_errors_agree_with_uncertainties(events):
    k = physics.sample_cumulants(EVENTS, 2)
    covariance = physics.sample_covariance(EVENTS, 2)
    matrix = [[float(covariance[a, b]) for b in k] for a in k]
    p1, q1, p2, pq, q2 = uncertainties.correlated_values(list(map(float, k.values())), matrix)
    first, second = uncertainties.ufloat(0.8, 0.02), uncertainties.ufloat(0.7, 0.01)
    for option, e, f in [("p=0.80(2),pbar=0.70(1)", first, second), ("0.80(2)", first, first)]:
        net2 = (p2 - (1 - e) * p1) / e**2 + (q2 - (1 - f) * q1) / f**2 - 2 * pq / (e * f)
        expected = net2 / (p1 / e + q1 / f)
        formula = "--define", "net=p-pbar", "--observable", "net2/(p1+pbar1)"
        result = events(PAIRS, "--efficiency", option, *formula)
        assert float(values(result)[0]) == pytest.approx(expected.n, rel=1e-12)
        assert errors(result) == pytest.approx([expected.s], rel=1e-5)
    assert values(events(PAIRS, "--efficiency", "pbar=1/2"))[:2] == [k[1, 0], 2 * k[0, 1]]


def test_json_carries_the_covariance_through_show(events, cli):
    formula = "--define", "net=p-pbar", "--observable", "F(p2)/p1", "--ratio", "net4/net2"
    written = events(PAIRS, "--efficiency", "0.90(1)", style="json").stdout
    again = cli("show", "-", "--format", "json", stdin=written).stdout
    shown = cli("show", "-", *formula, "--format", "csv", stdin=again)
    assert shown.stdout == events(PAIRS, "--efficiency", "0.90(1)", *formula).stdout
    assert "independent" not in shown.stderr
    assert "use --format json" in events(PAIRS).stderr


def test_the_covariance_in_json_is_exact(events):
    document = json.loads(
        events("n,w\n0,30\n1,10\n", "--count", "w", "--order", 2, style="json").stdout
    )
    assert (document["command"], document["events"]) == ("events", ["40"])
    # A Bernoulli number with p = 1/4 has κ₂ = 3/16, κ₃ = 3/32 and κ₄ + 2κ₂² = 3/64.
    matrix = [["3/640", "3/1280"], ["3/1280", "3/2560"]]
    rows = [{"n": "1"}, {"n": "2"}]
    assert document["covariance"] == [{"labels": {}, "rows": rows, "matrix": matrix}]


def test_the_errors_of_the_inverse_respect_the_correlations(events, cli):
    k = physics.sample_cumulants(EVENTS, 4)
    covariance = physics.sample_covariance(EVENTS, 4)
    matrix = [[float(covariance[a, b]) for b in k] for a in k]
    measured = dict(
        zip(k, uncertainties.correlated_values([*map(float, k.values())], matrix), strict=True)
    )
    chi = samexact.uncorrect_uniform(physics.net_correlated(measured), "0.2")
    expected = [(chi[3] / chi[2]).s, (chi[4] / chi[2]).s]
    inverse, ratios = ("uncorrect", "-", "--alpha", "0.2"), ("--ratio", "3/2", "--ratio", "4/2")

    def through(written, *command):
        return errors(cli(*command, *ratios, "--format", "csv", stdin=written))

    joint = events(PAIRS, style="json").stdout
    assert through(joint, *inverse, "--net", "p,pbar") == pytest.approx(expected, rel=1e-5)
    define = "--define", "net=p-pbar"
    net = events(PAIRS, *define, style="json").stdout
    assert through(net, *inverse) == pytest.approx(expected, rel=1e-5)
    inverted = cli(*inverse, "--format", "json", stdin=net).stdout
    assert through(inverted, "show", "-") == pytest.approx(expected, rel=1e-5)
    of_ratios = events(PAIRS, *define, "--ratio", "net3/net2", "--ratio", "net4/net2", style="json")
    assert through(of_ratios.stdout, *inverse) == pytest.approx(expected, rel=1e-5)
    assert through(events(PAIRS, *define).stdout, *inverse) != pytest.approx(expected, rel=0.01)


def test_each_sample_keeps_its_own_covariance(events, cli):
    labels = ["1", "2", "a  b", "=x", "#3"]
    rows = "".join(f'"{labels[n % 5]}",{p}\n' for n, (p, _) in enumerate(EVENTS))
    options = "run,p\n" + rows, "--by", "run"
    shown = cli(
        "show",
        "-",
        "--ratio",
        "4/2",
        "--format",
        "csv",
        stdin=events(*options, style="json").stdout,
    )
    assert rows_of(shown) == rows_of(events(*options, "--ratio", "4/2"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda entry: entry["matrix"].pop(), "covariance: its matrix must be symmetric"),
        (lambda entry: entry["matrix"][0].__setitem__(0, "x"), "covariance: 'x' is not a number"),
        (lambda entry: entry.pop("rows"), "the covariance does not fit the rows"),
        (lambda entry: entry["rows"][0].update(n="9"), "the covariance has no entry for"),
    ],
)
def test_a_damaged_covariance_is_refused(events, cli, change, message):
    document = json.loads(events(SEVEN, style="json").stdout)
    change(document["covariance"][0])
    result = cli("show", "-", stdin=json.dumps(document))
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("n\n1\n2\n3\n", [], "standard input: order 4 needs 4 events, and there are 3"),
        (PAIRS + "4,x\n" + "4,0\n" * 99, [], "line 402, column 'pbar': 'x' is not a number"),
        (PAIRS + "4\n" + "4,0\n" * 99, [], "line 402 has 1 cells for 2 columns"),
        (PAIRS + "4,-1\n" + "4,0\n" * 99, ["--count", "pbar"], "line 402, column 'pbar': a number"),
        (PAIRS + "4,0.5\n", ["--count", "pbar"], "weighted events are not covered"),
        (PAIRS, ["--quantities", "K"], "there is no column 'K', only 'p', 'pbar'"),
        (PAIRS, ["--quantities", "p", "--bins", "p"], "the options name 'p' twice"),
        (PAIRS, ["--count", "p", "--bins", "pbar"], "nothing is left for a quantity"),
        ("Np\nNaN\n1\n2\n", [], "line 2, column 'Np': 'NaN' is not a finite number"),
        (
            PAIRS + "4,nan\n" + "4,0\n" * 99,
            ["--bins", "pbar"],
            "line 402, column 'pbar': the bin is",
        ),
        (PAIRS[7:], [], "no header names the columns"),
        (PAIRS, ["--order", 0], "at least 1"),
        (PAIRS, ["--order", 60], "above the limit"),
        (PAIRS, ["--efficiency", "K=0.5"], "--efficiency: there is no quantity 'K'"),
        (PAIRS, ["--efficiency", "0,8"], "--efficiency: give one number such as 0.8"),
        (PAIRS, ["--efficiency", "p=1.2"], "--efficiency: it is a probability"),
        (PAIRS, ["--efficiency", "p=0.5", "--efficiency", "P=0.6"], "names a quantity twice"),
        (SEVEN + "-1\n", ["--efficiency", "0.5"], "is for counts of particles, and 'n' has the"),
    ],
)
def test_bad_input_is_refused_with_its_place(events, text, options, message):
    result = events(text, *options)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_a_late_decimal_comma_is_found_among_lines_that_repeat(events):
    rows = ["1\t1"] * 300 + ["1\t1.500"] * 9 + ["1\t1"] * 2000 + ["1\t0,5"] + ["1\t1"] * 9
    refused = events("a\tb\n" + "\n".join([*rows, ""])).stderr
    assert "decimal points (line 302) and decimal commas (line 2311)" in refused


def test_a_label_may_span_lines(events):
    rows = "".join(f'"a\n{n % 2}",{n % 2 * 5}\n' for n in range(500))
    assert values(events("run,n\nb,1\n" + rows, "--by", "run", "--order", 1)) == [1, 0, 5]


def test_doubts_are_warnings(events):
    assert "'p' has values that are not whole" in events(PAIRS[7:], "--columns", "p").stderr
    assert "line 402 has no line end" in events(PAIRS + "4,1").stderr
    assert "'count' is taken as a quantity; if it is none, see --count" in (
        events(PAIRS.replace("pbar", "count")).stderr
    )


def test_distinct_rows_have_a_limit_and_equal_ones_have_none(events, monkeypatch):
    monkeypatch.setattr(tallies, "MOST_DISTINCT_ROWS", 30)
    assert events(PAIRS).exit_code == 0
    numbered = "event,p\n" + "".join(f"{n},1\n" for n in range(99))
    refused = events(numbered).stderr
    assert "number of distinct rows" in refused
    assert "see --quantities" in refused


def test_python_reads_events_as_the_command_does(events, tmp_path):
    (tmp_path / "events.csv").write_text(PAIRS)
    frame = pandas.DataFrame(EVENTS, columns=["p", "pbar"])
    expected = events(PAIRS, "--efficiency", "p=0.80(2)")
    for source in (tmp_path / "events.csv", frame):
        (sample,) = samexact.read_events(source, efficiency={"p": uncertainties.ufloat(0.8, 0.02)})
        assert list(sample.show().values()) == values(expected)
        assert list(sample.errors(as_is=True).values()) == pytest.approx(errors(expected), 1e-5)


def with_flow(contents, kind, squares=None):
    """A histogram of two bins. `contents` begin with the underflow, and end with the overflow."""
    squares = numpy.array(squares or contents, float)
    axis = to_TAxis("xaxis", "", 2, 0, 2)
    return to_TH1x(None, "", numpy.array(contents, kind), 1, 1, 1, 1, 1, squares, axis)


@pytest.fixture(scope="module")
def root_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("root") / "run.root"
    p, pbar = numpy.array(EVENTS).T
    with uproot.recreate(path) as file:
        kinds = {"p": "i4", "pbar": "f4", "hits": numpy.dtype(("i4", (2,))), "bad": "f8"}
        branches = {"p": p, "pbar": pbar, "hits": EVENTS, "bad": numpy.where(p < 8, 1, numpy.nan)}
        file.mktree("tree", kinds).extend({x: numpy.array(y) for x, y in branches.items()})
        file.mkrntuple("tuple", {"p": p, "pbar": pbar})
        file["dir/from_edges"] = numpy.histogram(p, numpy.arange(12))
        file["from_centres"] = numpy.histogram(p, numpy.arange(-3.5, 12))
        file["joint"] = numpy.histogram2d(p, pbar, [numpy.arange(12), numpy.arange(-0.5, 4)])
        file["wide"] = numpy.histogram(p, numpy.arange(0, 12, 2))
        file["scaled"] = numpy.histogram(p, numpy.arange(12), density=True)
        file["overflow"] = with_flow([0, 5, 5, 1], "f8")
        file["saturated"] = with_flow([0, 2**24, 5, 0], "f4")
        file["weighted"] = with_flow([0, 4, 6, 0], "f8", squares=[0, 8, 12, 0])
    return path


@pytest.mark.parametrize(
    ("name", "options", "of_text"),
    [
        ("tree", ["--quantities", "p,pbar"], []),
        ("tuple", ["--bins", "pbar"], ["--bins", "pbar"]),
        ("dir/from_edges", ["--columns", "p"], ["--quantities", "p"]),
        ("from_centres", ["--columns", "p"], ["--quantities", "p"]),
        ("joint", ["--columns", "p,pbar"], []),
        ("joint", ["--columns", "p,pbar", "--bins", "pbar"], ["--bins", "pbar"]),
    ],
)
def test_root_files_give_what_text_gives(cli, events, root_file, name, options, of_text):
    result = cli("events", f"{root_file}:{name}", "--format", "csv", *options)
    assert rows_of(result) == rows_of(events(PAIRS, *of_text))


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        (":tree", ["--quantities", "K"], "run.root:tree: there is no branch 'K', only 'p', 'pbar'"),
        (":tree", [], "the branch 'hits' holds more than one number for an event"),
        (":tree", ["--quantities", "bad"], "branch 'bad': 'nan' is not a finite number"),
        (":nothing", [], "'nothing' is no tree or histogram; the file has 'tree'"),
        ("", [], "add :NAME to the path"),
        (":wide", [], "the bin [2, 4) of the axis 'n' holds events and 2 whole numbers"),
        (":scaled", [], "weighted events are not covered"),
        (":joint", ["--count", "y"], "a histogram has its own numbers of events"),
        (":weighted", [], "weighted events are not covered"),
        (":overflow", [], "events lie in the underflow or overflow"),
        (":joint", ["--columns", "p"], "the histogram has 2 axes, but --columns names 1"),
    ],
)
def test_bad_root_input_is_refused_with_its_place(cli, root_file, name, options, message):
    result = cli("events", f"{root_file}{name}", *options)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


@pytest.mark.filterwarnings("default::samexact.SamexactWarning")
def test_a_full_bin_of_single_precision_gets_a_warning(cli, root_file):
    assert "a TH1F stops counting at 16,777,216" in cli("events", f"{root_file}:saturated").stderr


def test_a_damaged_root_file_is_named_and_never_overwritten(cli, root_file, tmp_path):
    (cut := tmp_path / "cut.root").write_bytes(root_file.read_bytes()[:300])
    assert "cannot read it as a ROOT file" in cli("events", f"{cut}:tree").stderr
    assert "No such file" in cli("events", f"{tmp_path}/absent.root:tree").stderr
    assert "would be lost" in cli("events", f"{cut}:tree", "--output", cut).stderr


@pytest.mark.parametrize(("count", "is_doubtful"), [(19, True), (20, False)])
def test_small_bins_bring_a_warning_on_the_errors(cli, count, is_doubtful):
    text = "n,m,count\n" + "".join(f"{n},{m},{count}\n" for n in (0, 3) for m in (1, 2))
    done = cli("events", "-", "--count", "count", "--bins", "m", "--order", 2, stdin=text)
    assert ("warning: the bins have fewer than 40 events" in done.stderr) == is_doubtful
