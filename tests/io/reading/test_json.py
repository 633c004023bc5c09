from fractions import Fraction

import pytest

from samexact.errors import InputError

# No double holds this.
X = "0.10000000000000000000001"

LAYOUTS = {
    "records": '[{"n": 2, "in": X, "out": "1/3"}, {"in": -1e400, "n": 3.0, "out": null}]',
    "lines": '{"n": 2, "in": X, "out": "1/3"}\n{"n": 3, "in": -1e400}\n',
    "wrapped": '{"title": "a", "data": [{"n":2, "in":X, "out":"1/3"}, {"n":3, "in":-1e400}]}',
    "rows": '[["n", "in", "out"], [2, X, "1/3"], [3, -1e400, null]]',
    "lists": '{"n": [2, 3], "in": [X, -1e400], "out": ["1/3", null]}',
    "pandas": '{"n": {"0": 2, "1": 3}, "in": {"1": -1e400, "0": X}, "out": {"0": "1/3"}}',
    "split": '{"columns":["n","in","out"], "index":[0,1], "data":[[2,X,"1/3"], [3,-1e400,null]]}',
    "mappings": '// a comment\n{"in": {"2": X, "3": -1e400},\n # another\n"out": {"2": "1/3"}}',
    "wide": '{"k2_in": X, "k3_in": -1e400, "k2_out": "1/3"}',
}


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_layouts(read, text):
    (record,) = read(text.replace("X", X)).records
    inside = {(2,): Fraction(X), (3,): -(10**400)}
    assert record.inputs == {"in": inside, "out": {(2,): Fraction(1, 3)}}


def test_mappings_of_several_quantities(read):
    dataset = read('{"quantities": ["B", "p"], "chi": {"2,0": 3, "(0, 2)": "1.5(2)"}}')
    assert dataset.quantities == ("B", "p")
    assert dataset.records[0].inputs == {"chi": {(2, 0): 3, (0, 2): 1.5}}
    assert dataset.records[0].errors == {"chi": {(0, 2): Fraction(1, 5)}}


def test_labels_keep_their_spelling(read):
    assert read('[{"T": 150.00, "ok": true, "chi2": 1}]').records[0].labels == ("150.00", "true")


def test_row_names_label_rows_that_have_no_other_labels(read):
    records = read('{"chi2": {"150": 1, "155": 2}}').records
    assert {r.labels: r.inputs["chi"][2,] for r in records} == {("150",): 1, ("155",): 2}


def test_columns_names_bare_rows(read):
    assert read("[[2, 5], [3, 7]]", columns=["n", "chi"]).records[0].inputs == {
        "chi": {(2,): 5, (3,): 7}
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[{"chi2": 1},\n}', "line 2, character 1: this is not valid JSON"),
        ('[{"chi2": 1}, {"chi2": NaN}]', "entry 2, column 'chi2': 'NaN' is not a finite"),
        ('[{"chi2": true}]', "'true' is not a number"),
        ('[{"chi2": [1]}]', "entry 1, column 'chi2': expected a number"),
        ('{"chi": {"2": 1, "2": 3}}', "'2' is given twice"),
        ('{"chi": {"2": 1, "2.0": 3}}', "both give order 2"),
        ('{"chi": {"2,0": 1}}', "quantities"),
        ('{"n": [2, 3], "chi": [1]}', "differ in length"),
        ('{"chi2": [2, 3], "chi4": 1}', "'chi4' is a single value"),
        ('[["n", "chi"], [2]]', "entry 1 must be a list of 2"),
        ('[{"chi2": 1}, 5]', "only objects or only lists"),
        ('{"a": 1}', "no key names the values"),
        ("[[2, 5]]", "`columns`"),
        ("[]", "does not name its columns"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
