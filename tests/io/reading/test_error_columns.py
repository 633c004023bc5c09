"""Each value has its own errors, and a total is not counted beside its parts."""

import json
from fractions import Fraction as F

import pytest
from hypothesis import given
from hypothesis import strategies as st

from samexact.errors import InputError


def as_hepdata(rows):
    values = [
        {"value": 10, "errors": [{"label": name, "symerror": x} for name, x in errors.items()]}
        for errors in rows
    ]
    return json.dumps({"dependent_variables": [{"header": {"name": "C2"}, "values": values}]})


def as_columns(rows, absent=""):
    names = list(dict.fromkeys(name for errors in rows for name in errors))
    cells = [["10", *(str(errors.get(name, absent)) for name in names)] for errors in rows]
    return "".join(";".join(row) + "\n" for row in [["C2", *names], *cells])


def variances(dataset):
    return [record.variances()["ce", (2,)] for record in dataset.records]


@pytest.mark.parametrize("write", [as_hepdata, as_columns])
@pytest.mark.parametrize(
    "errors",
    [
        {"stat": 3, "sys (tracking)": 1, "sys (background)": 2, "sys (total)": 4},
        {"stat": 3, "Total syst. error": 4, "sys1": 1, "sys2": 2},
        {"stat": 3, "sys (total)": 4},
        {"stat": 1, "sys": 2, "stat+sys": 5},
        {"stat. ⊕ syst.": 5, "stat": 1, "sys (total)": 2, "sys (tracking)": 1},
        {"stat+sys": 3, "sys (normalization)": 4},
        {"stat+sys": 1, "total error": 5, "stat": 1},
        {"stat+sys": 5, "total error (stat+sys)": 5, "stat": 1},
    ],
)
def test_a_total_replaces_its_parts(read, write, errors):
    dataset = read(write([errors]), measured=True)
    assert (variances(dataset), dataset.warnings, dataset.label_names) == ([25], (), ())


@pytest.mark.parametrize(
    "errors",
    [
        {"Stat.+Sys.A": 3, "Sys.B": 4},
        {"Stat.+Sys.A": 3, "Sys.A": 1, "Sys.B": 4},
        {"stat": 3, "sys (tracking + PID)": 1, "sys (total)": 4},
        {"sys K+": 3, "sys K-": 4},
        {"SysTotal": 3, "SysTracking": 1, "lumi": 4},
    ],
)
def test_errors_that_are_no_part_of_the_total_still_add(read, errors):
    assert variances(read(as_hepdata([errors]), measured=True)) == [25]


@given(
    st.lists(
        st.dictionaries(
            st.sampled_from(["stat", "sys", "total_error"]), st.integers(1, 9), min_size=1
        ),
        min_size=1,
        max_size=4,
    ),
    st.sampled_from([as_hepdata, as_columns, lambda rows: as_columns(rows, "0.0e+00")]),
)
def test_errors_belong_to_each_value(read, rows, write):
    expected = [
        x["total_error"] ** 2
        if "total_error" in x
        else x.get("stat", 0) ** 2 + x.get("sys", 0) ** 2
        for x in rows
    ]
    assert variances(read(write(rows), measured=True)) == expected


def test_a_note_says_which_columns_were_combined(read):
    rows = [{"stat": 3, "sys1": 1, "sys_total": 4}] * 2 + [{"stat": 1, "total_error": 2}]
    assert read(as_columns(rows), measured=True).notes == (
        "'stat', 'sys_total' are added in quadrature, as in line 2, column 'C2'; "
        "a total already holds 'sys1'",
        "'total_error' is taken as the whole error, as in line 4, column 'C2'; "
        "a total already holds 'stat'",
    )


@pytest.mark.parametrize(
    "text",
    [
        "C2,stat,sys (%)\n10,0.3,4",
        "C2,err [%]\n10,5",
        "C2,err（％）\n10,5",
        "C2,err [%]\n-10,5%",
        "C2  error (%)\n10  5",
        "C2,err_up (%),err_down (%)\n10,6,4",
        "n,C2_error_percent,C2\n1,5,10",
        "n,ce,ce_error (in %)\n2,10,5",
        "C2, +, -\n10,0.5,-0.5",
        "#: name: x\nE,C2, +, -, +, -\n1,10,0.3,-0.3,0.4,-0.4",
        "C2\n10 +- 0.3 (0.4)",
        "E C2\n1 10 ± 0.3 (0.4)",
        r"run,C2" "\n" r"a,\left(1.0 \pm 0.05\right) \times 10^{1}",
        r"run,C2" "\n" r"a,$\left(100 \pm 5\right) \times 10^{-1}$",
    ],
)
def test_ways_to_write_an_error_of_one_half(read, text):
    dataset = read(text, measured=True)
    assert abs(dataset.records[0].inputs["ce"][(2,)]) == 10
    assert (variances(dataset), dataset.warnings) == ([F(1, 4)], ())


@pytest.mark.parametrize("name", ["err_chi", "error_chi", "stat_chi"])
def test_the_end_of_chi_is_not_the_high_side(read, name):
    assert read(f"n,chi,{name}\n2,10,3").records[0].errors == {"chi": {(2,): 3}}


def test_the_error_of_a_label_gets_no_warning(read):
    assert read("<N>,C2,stat,N_err\n1,10,3,4", measured=True).warnings == ()


@pytest.mark.parametrize(
    "name",
    [
        *(f"sys ({x})" for x in ("up", "left", "relative", "sum", "all", "E", "C4", "1e3")),
        *("rel_err", "error (relative)", "% err", "+err", "combined error"),
    ],
)
def test_an_error_that_does_not_count_gets_a_warning(read, name):
    dataset = read(f"E,C2,stat,{name}\n1,10,3,4", measured=True)
    assert variances(dataset) == [9]
    assert f"'{name}': taken as labels" in dataset.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("C2\n10.0 ± 0.3 (4)", "is not a number"),
        ("C2,err_up (%),err_down\n10,6,4", "in the same unit"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, measured=True)
