"""One invented table in each format of HEPData."""

import json
from fractions import Fraction as F

import pytest
import yaml

from samexact import limits
from samexact.errors import InputError, LimitError

YAML = r"""
independent_variables:
- header: {name: centrality, units: '%'}
  values: [{value: 2.5, low: 0, high: 5}, {value: 7.5, low: 5, high: 10}]
dependent_variables:
- header: {name: Npart}
  qualifiers: &low [{name: RE, value: 'AU AU --> P, X'}, {name: E, units: GeV, value: 7.7}]
  values:
  - {value: 337, errors: [{symerror: 2}]}
  - {value: 290, errors: [{symerror: 6}]}
- header: {name: '$C_{2}$', units: '1'}
  qualifiers: *low
  values:
  - value: 40
    errors:
    - {symerror: -0.3, label: stat}
    - {asymerror: {plus: '', minus: -0.8}, label: sys_corr}
  - value: 30
    errors: [{symerror: 10%, label: stat}]
- header: {name: '$C_{4}/C_{2}$'}
  qualifiers: *low
  values:
  - {value: 0.1, errors: [{symerror: 0.03}, {symerror: 0.04}]}
  - {value: '-'}
- header: {name: '$C_{2}$'}
  qualifiers: [{name: RE, value: 'AU AU --> P, X'}, {name: E, units: GeV, value: 27}]
  values: [{value: 17, errors: [{symerror: 1, label: stat}]}, {value: 1e1, errors: [{symerror: 2}]}]
"""
BINS = "centrality [%],centrality [%] LOW,centrality [%] HIGH"
CSV = f"""#: name: Table 1
#: description: It goes on,
for 2 lines.
#: data_file: data1.yaml
#: keyword cmenergies: 7.7 | 27
#: RE,,,AU AU --> P, X
#: E [GeV],,,7.7
{BINS},Npart,error +,error -
2.5,0,5,337,2,-2
7.5,5,10,290,6,-6

#: RE,,,AU AU --> P, X
#: E [GeV],,,7.7
{BINS},$C_{{2}}$ [1],stat +,stat -,"sys,corr +","sys,corr -"
2.5,0,5,40,-0.3,0.3,,-0.8
7.5,5,10,30,10%,-10%,0,0

#: RE,,,AU AU --> P, X
#: E [GeV],,,7.7
{BINS},$C_{{4}}/C_{{2}}$,error_1 +,error_1 -,error_2 +,error_2 -
2.5,0,5,0.1,0.03,-0.03,0.04,-0.04
7.5,5,10,-,0,0,0,0

#: RE,,,AU AU --> P, X
#: E [GeV],,,27
{BINS},$C_{{2}}$,stat +,stat -,error +,error -
2.5,0,5,17,1,-1,0,0
7.5,5,10,1e1,0,0,2,-2
"""


def one_variable(values, name="chi2"):
    return f"dependent_variables:\n- header: {{name: {name}}}\n  values: [{values}]\n"


@pytest.mark.parametrize(
    "text",
    [
        YAML,
        f"comment: x\n---{YAML}",
        CSV,
        f"```\n{CSV}```".replace("\n7.5", "\n\n7.5"),
        json.dumps(yaml.safe_load(YAML)),
    ],
    ids=["yaml", "submission", "csv", "pasted csv", "json"],
)
def test_qualifiers_separate_the_problems(read, text):
    dataset = read(text, measured=True)
    assert dataset.label_names == ("E [GeV]", *BINS.split(","), "Npart")
    assert [record.labels[::4] for record in dataset.records] == [
        *[("7.7", "337"), ("7.7", "290"), ("27", ""), ("27", "")]
    ]
    assert [record.inputs["ce"][(2,)] for record in dataset.records] == [40, 30, 17, 10]
    assert [record.errors["ce"][(2,)] for record in dataset.records] == [F(1, 2), 3, 1, 2]
    first, second, *_ = dataset.records
    assert (first.ratios, second.ratios) == ({((4,), (2,)): F(1, 10)}, {})
    assert first.ratio_errors == {((4,), (2,)): F(1, 20)}
    assert (dataset.warnings, len(dataset.notes)) == ((), 1)


def test_no_number_passes_through_a_float(read):
    (record,) = read(one_variable("{value: 0.10000000000000000000001}")).records
    assert record.inputs["chi"][(2,)] == F(1, 10) + F(1, 10**23)


def test_the_orders_may_be_the_independent_variable(read):
    orders = "independent_variables:\n- header: {name: n}\n  values: [{value: 2}, {value: 3}]\n"
    dataset = read(orders + one_variable("{value: 5}, {value: 7}", "chi"))
    assert dataset.records[0].inputs == {"chi": {(2,): 5, (3,): 7}}


def test_columns_names_the_variables(read):
    text = one_variable("{value: 5, errors: [{symerror: 1}]}", "width")
    assert read(text, columns=["chi2"]).records[0].errors == {"chi": {(2,): 1}}
    with pytest.raises(InputError, match=r"only 'width'.*`columns`"):
        read(text)
    with pytest.raises(InputError, match="1 variables"):
        read(text, columns=["chi2", "error"])


@pytest.mark.parametrize("columns", ["T,chi2", "T,chi2,error,_"])
def test_columns_names_the_variables_of_a_csv_or_else_every_column(read, columns):
    text = "#: name: x\nT,width,stat +,stat -\n150,5,1,-1\n"
    assert read(text, columns=columns.split(",")).records[0].errors == {"chi": {(2,): 1}}


def test_merged_keys_are_inherited(read):
    text = one_variable("&first {value: 5, errors: [{symerror: 1}]}, {<<: *first, value: 6}")
    second = read(text).records[1]
    assert (second.inputs["chi"], second.errors["chi"]) == ({(2,): 6}, {(2,): 1})


def test_cumulants_of_different_systems_are_pointed_out(read):
    text = "#: name: x\n#: E,7.7\nx,C2\n1,5\n\n#: E,27\nx,C4\n1,6\n"
    assert "differ in 'E'" in read(text, measured=True).warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (one_variable("{value: 0,5}"), "row 1: .* not the key '5'"),
        (one_variable("{value: 1, error: [{symerror: 1}]}"), "not the key 'error'"),
        (one_variable("{value: 1, errors: [{label: stat}]}"), "symerror or asymerror"),
        (one_variable("{value: 1, value: 2}"), "line 3: the key 'value' is given twice"),
        (one_variable("{value: .nan}"), "row 1, column 'chi2'"),
        (one_variable("5"), "expected an entry"),
        (one_variable("{value: !!python/name:os.getcwd x}"), "'x' is not a number"),
        (one_variable("{value: 1"), "line 3.*not valid YAML"),
        (one_variable("&self [*self]"), "no complete anchor"),
        (one_variable("[" * 200 + "]" * 200), "nested too deeply"),
        ("---\n".join([one_variable("{value: 1}")] * 2), "2 tables"),
        (one_variable("{value: 1}") + "- {header: {name: chi4}, values: []}", "'chi4' has 0"),
        ("#: name: x\nT,chi2\n1,5\n\nT,chi2\n1,6", "no qualifier tells them apart"),
        ("#: name: x\nT,chi2\n1,5\n\nT,chi4\n2,6", "line 5 differs"),
        ("#: name: x\nT,chi2,stat +\n1,5,1", "takes two columns"),
        ("#: name: x\nT,chi2\n1", "line 3 has 1 cells"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_an_alias_counts_as_all_that_it_stands_for(read):
    levels = [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 10)}]\n" for n in range(1, 12)]
    with pytest.raises(LimitError, match="YAML values"):
        read("a0: &a0 x\n" + "".join(levels) + one_variable("{value: 1}"))
    long = f"a: &a {'1' * (limits.FILE_BYTES // 1000)}\n"
    with pytest.raises(LimitError, match="aliases written out"):
        read(long + one_variable(", ".join(["{value: *a}"] * 1000)))
