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
    assert dataset.warnings == ()
    assert ["quadrature" in note for note in dataset.notes] == [True, False, True]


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
        (one_variable("{value: <0.5}"), "row 1, column 'chi2'"),
        (one_variable("5"), "expected an entry"),
        (one_variable("{value: !!python/name:os.getcwd x1}"), "'x1' is not a number"),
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


def test_a_qualifier_or_a_variable_may_lack_a_name(read):
    text = """
independent_variables: [{header: {name: ''}, values: [{value: a}]}]
dependent_variables:
- {header: {name: chi2}, qualifiers: [{name: '', value: central}], values: [{value: 5}]}
- {header: {name: chi2}, qualifiers: [{value: peripheral}], values: [{value: 6}]}
"""
    as_csv = "#: name: x\n#: ,central\n,chi2\na,5\n\n#: ,peripheral\n,chi2\na,6\n"
    for dataset in map(read, (text, as_csv)):
        assert dataset.label_names == ("qualifier", "variable_1")
        assert [(x.labels, x.inputs["chi"][(2,)]) for x in dataset.records] == [
            (("central", "a"), 5),
            (("peripheral", "a"), 6),
        ]


@pytest.mark.parametrize("text", [".nan", "NaN", "not measured"])
def test_any_text_may_mark_a_missing_value(read, text):
    values = (
        f"{{value: {text}, errors: [{{symerror: 1}}]}}, {{value: 7, errors: [{{symerror: 2}}]}}"
    )
    dataset = read(one_variable(values))
    (record,) = dataset.records
    assert (record.inputs, record.errors) == ({"chi": {(2,): 7}}, {"chi": {(2,): 2}})
    assert f"missing: '{text}' in row 1" in dataset.warnings[0]


@pytest.mark.parametrize(
    "unit",
    [
        *("10^-3", r"$\times 10^{3}$", "10**-3", "10⁻³", "1e-3", "E-3"),
        *("x1000", "× 5", "1/1000", "0.001", "%", "‰"),
    ],
)
def test_a_scale_in_the_unit_is_not_lost_without_a_word(read, unit):
    scaled = one_variable("{value: 8400}", f"chi3, units: '{unit}'")
    dataset = read(scaled + "- {header: {name: chi2}, values: [{value: 21}]}")
    assert dataset.records[0].inputs == {"chi": {(2,): 21}}
    for (warning,) in (dataset.warnings, read(scaled).warnings):
        assert repr(f"chi3 [{unit}]") in warning
        assert "unit" in warning


@pytest.mark.parametrize("unit", ["1", "GeV^2", "fm^-3", "10-20%"])
def test_another_unit_is_dropped(read, unit):
    dataset = read(one_variable("{value: 5}", f"chi2, units: '{unit}'"))
    assert (dataset.records[0].inputs, dataset.warnings) == ({"chi": {(2,): 5}}, ())


def test_an_error_that_is_no_number_is_left_out_with_a_warning(read):
    errors = "[{symerror: .nan, label: stat}, {symerror: 2, label: sys}]"
    dataset = read(one_variable(f"{{value: 7, errors: {errors}}}"))
    assert (dataset.label_names, dataset.records[0].errors) == ((), {"chi": {(2,): 2}})
    assert "'stat' is no number" in dataset.warnings[0]


def test_a_percent_sign_in_the_label_alone_gets_a_warning(read):
    value = "{value: 50, errors: [{symerror: SIZE, label: 'sys (%)'}]}"
    bare, marked = (read(one_variable(value.replace("SIZE", size))) for size in ("4", "4%"))
    assert [x.records[0].errors["chi"][(2,)] for x in (bare, marked)] == [4, 2]
    assert ("absolute" in bare.warnings[0], marked.warnings) == (True, ())


def test_the_kurtosis_alone_is_sent_to_no_other_command(read):
    bins = "independent_variables: [{header: {name: Npart}, values: [{value: 300}]}]\n"
    with pytest.raises(InputError, match="no column names a cumulant") as refusal:
        read(bins + one_variable("{value: 0.05}", r"'$\kappa$'"), measured=True)
    assert "samexact correct" not in str(refusal.value)


def test_the_mean_written_as_mu_reaches_the_inverse(cli):
    text = one_variable("{value: 0.25, errors: [{symerror: 0.01}]}", r"'$\mu / \sigma^2$'")
    options = ["--alpha", "0.1", "--ratio", "2/1", "--format", "csv"]
    *_, exact, _, error = cli("uncorrect", "-", *options, stdin=text).stdout.split(",")
    # χ₂/χ₁ = (σ²/μ)/(1 − α), with the relative error of μ/σ².
    assert (F(exact), float(error)) == (F(40, 9), pytest.approx(40 / 9 * 0.04, rel=1e-5))


def test_an_alias_counts_as_all_that_it_stands_for(read):
    levels = [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 10)}]\n" for n in range(1, 12)]
    with pytest.raises(LimitError, match="YAML values"):
        read("a0: &a0 x\n" + "".join(levels) + one_variable("{value: 1}"))
    long = f"a: &a {'1' * (limits.FILE_BYTES // 1000)}\n"
    with pytest.raises(LimitError, match="aliases written out"):
        read(long + one_variable(", ".join(["{value: *a}"] * 1000)))
