"""What our own commands write reads back the same."""

import io
import json
import re
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from samexact.errors import InputError
from samexact.io.escaping import csv_line, for_spreadsheet
from samexact.io.reading import read_dataset

PIECES = [
    *"#%!,;|\"'=+-@ _[]{}()*`:/\\1aμ",
    *["//", "(*", "sep=", "#: name: ", " # ", "1,5", "-2", "nan", "value", "stat", "chi", "ce"],
    *["chi2", "C2", "exact", "error", "run", "*dataset:", "#N/A", "```"],
]
LABELS = st.lists(st.sampled_from(PIECES), max_size=4).map("".join).map(str.strip)
LABELS = LABELS.filter(lambda label: not re.match("' *[-+=@]", label))  # It looks escaped.


def as_csv(rows):
    return "".join(map(csv_line, rows))


def as_json(rows, **settings):
    entries = [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]
    head = {"format": "samexact-results", "version": "1", **settings}
    return json.dumps({**head, "columns": rows[0], "rows": entries, "notes": []}, indent=1)


@settings(max_examples=100)
@given(
    st.lists(
        st.tuples(LABELS, LABELS),
        min_size=1,
        max_size=3,
        unique_by=lambda pair: tuple(" ".join(label.split()) for label in pair),
    ),
    st.sampled_from([["n", "chi"], ["chi2", "chi4"], ["n", "exact"], ["C2", "C4"]]),
    st.sampled_from([as_csv, as_json]),
)
def test_any_label_reads_back(labels, names, write):
    text = write([["run", "set", *names], *([*pair, "2", "5"] for pair in labels)])
    dataset = read_dataset(io.StringIO(text), by=["run", "set"], measured=None)
    if write is as_csv and "exact" not in names:  # Only results are known to be ours.
        labels = [tuple(map(for_spreadsheet, pair)) for pair in labels]
    assert [record.labels for record in dataset.records] == labels
    assert (dataset.label_names, dataset.warnings) == (("run", "set"), ())


@pytest.mark.parametrize("label", ["chi2 fit", "kappa|", "dependent_variables:"])
def test_a_label_is_not_taken_for_a_header(read, label):
    assert read(f"run,n,chi\n{label},2,5\n", by=["run"]).records[0].labels == (label,)


def test_an_apostrophe_that_we_did_not_add_is_kept(read):
    rows = [["run", "n", "exact"], ["'=x", "2", "5"], ["'-1", "2", "5"]]
    assert [x.labels for x in read(as_json(rows), measured=True).records] == [("'=x",), ("'-1",)]
    assert [x.labels for x in read(as_csv(rows), measured=True).records] == [("=x",), ("'-1",)]
    assert [x.labels for x in read("run,chi2\n'=x,5\n=x,6\n").records] == [("'=x",), ("=x",)]


def test_a_formula_is_not_taken_for_the_ratio_that_it_is_named_like(read):
    def results(formula):
        return as_json([["observable", "exact"], ["p2/p1", "5"]], observables={"p2/p1": formula})

    with pytest.raises(InputError, match="'p2/p1' is not a plain ratio"):
        read(results("F(p2)/p1"), measured=True)
    dataset = read(results("p2/p1"), measured=True)
    assert (dataset.records[0].ratios, dataset.warnings) == ({((2,), (1,)): 5}, ())
    (warning,) = read("observable,exact\nF2/F1,5\n", measured=True).warnings
    assert "'F2/F1' are taken as plain ratios" in warning


def test_errors_that_were_put_before_their_values_get_a_warning(read):
    (warning,) = read("ratio,error,exact\n4/2,0.1,5\n", measured=True).warnings
    assert "'error' stands before 'exact'" in warning


def test_the_sum_of_sources_with_one_quantity_can_be_shown(read):
    assert read("B,kappa\n1,8\n2,12\n", measured=None).records[0].inputs == {
        "kappa": {(1,): 8, (2,): 12}
    }
    with pytest.raises(InputError, match="expected ce"):
        read("Npart,κ\n100,0.1\n300,0.2\n", measured=None)
    with pytest.raises(InputError, match="write kappa as kappa_ce"):
        read("p,pbar,kappa\n1,0,8\n0,1,2\n", measured=True, factorial=True)


def test_the_settings_of_our_json_are_recorded(read):
    recorded = {"command": "correct", "conserved": ["n"], "covariance": [["1"]], "chi": None}
    dataset = read(as_json([["n", "exact"], ["2", "5"]], **recorded), measured=True)
    assert recorded.items() <= dataset.recorded.items()
    assert "rows" not in dataset.recorded
    assert read("n,exact\n2,5\n", measured=True).recorded == {}


@pytest.mark.parametrize(
    ("text", "labels", "quantities"),
    [
        ("T,muB,muQ,muS,B,chi\n150,300,-1.5,0,2,5\n", ("T", "muB", "muQ", "muS"), ("B",)),
        ("T,density,n,chi\n1,1,2,5\n2,1,2,6\n", ("T", "density"), ("n",)),
        ("energy,rapidity,n,chi\n7.7,0.2:1.2,2,5\n27,0.5,2,6\n", ("energy", "rapidity"), ("n",)),
        ("window,n,chi\nwide,2,5\nnarrow,2,6\n", ("window",), ("n",)),
        (
            "T [MeV],MUB,Energy (GeV),n,chi\n150,0,7.7,2,5\n",
            ("T [MeV]", "MUB", "Energy (GeV)"),
            ("n",),
        ),
        # These were read before the labels of models were known, and keep their meaning.
        ("T,alpha,chi\n1,1,5\n2,1,6\n", ("alpha",), ("T",)),
        ("energy,chi\n3,5\n4,6\n", (), ("energy",)),
        ("B,energy,chi\n2,0,5\n0,2,6\n", (), ("B", "energy")),
        ("window,n,chi\nwide,2,5\n,3,6\n", (), ("n",)),
    ],
)
def test_the_labels_of_our_models_need_no_by(read, text, labels, quantities):
    dataset = read(text)
    assert (dataset.label_names, dataset.quantities) == (labels, quantities)


def test_events_and_sources_know_the_same_labels(cli):
    events = cli("events", "-", "--order", 1, "--format", "csv", stdin="T/MeV,t\n150,1\n150,5\n")
    assert events.stdout.startswith("T/MeV,t,exact,decimal,error\n150,1,3,")
    sources = cli("model", "fireball", "-", "--order", 1, stdin="Energy (GeV),B,mean\n27,2,3\n")
    assert sources.stdout == "Energy (GeV),B,kappa\n27,1,6\n"


def test_joined_tables_of_sources_must_have_their_quantities_in_one_sequence(cli):
    result = cli("model", "fireball", "-", stdin="# B S mean\n1 0 2\n# S B mean\n1 0 3\n")
    assert (result.exit_code, "line 3 is a second header" in result.stderr) == (2, True)


def test_our_json_may_have_its_keys_sorted(read):
    row = {"muB": "9", "n": "2", "exact": "5", "decimal": "5", "error": "0.5"}
    results = {"format": "samexact-results", "columns": list(row), "rows": [row]}
    (record,) = read(json.dumps(results, sort_keys=True), measured=True).records
    assert (record.labels, record.inputs["ce"], record.errors["ce"]) == (
        ("9",),
        {(2,): 5},
        {(2,): 0.5},
    )


@pytest.mark.parametrize(
    ("text", "is_cut"),
    [("n,chi\n2,5\n4,0.1", True), ("n,chi\n2,5\n4,0.12\n", False), ('{"chi2": 5}', False)],
)
def test_standard_input_that_ends_inside_a_line_gets_a_warning(read, monkeypatch, text, is_cut):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    expected = ("line 3 has no line end, so the file may be cut off",) * is_cut
    assert read_dataset("-", measured=None).warnings == expected
    assert read(text).warnings == ()
