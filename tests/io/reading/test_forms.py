"""What the columns of the long and the wide form mean."""

from fractions import Fraction as F

import pytest

from samexact.errors import InputError


def test_long_form_with_labels_and_errors(read):
    dataset = read(
        "chi_error,T[MeV],p,chi,B,alpha\n"
        "0.1,150,0,3,2,0.5\n,155,2,5(1),0,0.5\n0,150,2,4,0,0.5\n,155,1,6,0,0.5",
        by=["alpha", "t"],
    )
    assert (dataset.quantities, dataset.label_names) == (("p", "B"), ("alpha", "T[MeV]"))
    assert [(r.labels, r.inputs["chi"], r.errors["chi"]) for r in dataset.records] == [
        (("0.5", "150"), {(0, 2): 3, (2, 0): 4}, {(0, 2): F(1, 10), (2, 0): 0}),
        (("0.5", "155"), {(2, 0): 5, (1, 0): 6}, {(2, 0): 1}),
    ]
    assert (dataset.has_errors, dataset.warnings) == (True, ())


def test_a_bare_error_column_belongs_to_the_one_before(read):
    (record,) = read("n,out,error,in,error\n2,70,7,30,3").records
    assert record.errors == {"in": {(2,): 3}, "out": {(2,): 7}}


def test_an_empty_error_column_is_no_errors(read):
    dataset = read("n,chi,chi_error\n2,1,")
    assert (dataset.has_errors, dataset.records[0].errors) == (False, {})


def test_labels_that_look_alike_are_one_problem(read):
    (record,) = read("run,n,chi\na b,2,1\na\xa0b,3,2", by=["run"]).records
    assert (record.labels, record.inputs) == (("a b",), {"chi": {(2,): 1, (3,): 2}})


def test_indices_may_be_called_k1_and_k2(read):
    dataset = read("k1,k2,kappa\n2,0,5\n0,2,7")
    assert (dataset.quantities, dataset.value_columns) == (("k1", "k2"), ("kappa",))


@pytest.mark.parametrize(
    ("rows", "label"),
    [
        ("V,n,chi\n150,2,1\n150,3,1\n160,2,1", "V"),
        ("n,mu,chi\n2,0,1\n3,0,1", "mu"),
        ("n,mu,chi\n2,0,1\n2,1,1\n2,2,1\n3,0,1", "mu"),
        ("run,n,chi\n1,1,1\n1,2,1\n2,1,1\n2,2,1", "run"),
        ("B,p,Nt,chi\n2,0,8,1\n1,1,8,1\n0,2,8,1", "Nt"),
        ("n,V,chi\n2,150.5,1", "V"),
        ("n,run,chi\n2,a,1", "run"),
        ("n,in,out,chi2\n2,1,1,0.9", "chi2"),
    ],
)
def test_a_label_is_never_taken_for_an_index(read, rows, label):
    with pytest.raises(InputError, match=f"by='{label}'"):
        read(rows)
    assert read(rows, by=[label]).label_names == (label,)


@pytest.mark.parametrize(
    ("names", "column", "quantities", "index"),
    [
        (["Chi4", "CHI_4", "χ4", "χ₄", r"$\chi_{4}$", "chi04"], "chi", "n", (4,)),
        (["chi4B", "chi_4^B", "chiB4", r"\chi^{B}_{4}", "chi22BB"], "chi", "B", (4,)),
        (["chi31BS", "chi_{31}^{BS}", "chiBS31", "chi3_1_BS"], "chi", "BS", (3, 1)),
        (["chi10_2Bp"], "chi", "Bp", (10, 2)),
        (["chi101BQS"], "chi", "BQS", (1, 0, 1)),
        (["k2_in", "κ_2_in", "Kappa2In", "k2 in", "k2^in"], "in", "n", (2,)),
        (["k11Bp_out", "K11Bp_OUT"], "out", "Bp", (1, 1)),
        (["k11pB", "kappa11pB"], "kappa", "pB", (1, 1)),
    ],
)
def test_wide_names(read, names, column, quantities, index):
    for name in names:
        dataset = read(f"T,{name}\n150,7")
        assert dataset.quantities == tuple(quantities), name
        assert dataset.records[0].inputs[column] == {index: 7}, name


@pytest.mark.parametrize(
    "name", ["error", "ERR", "error.1", "±", "chi2_error", "chi2err", "err_χ2", "error(chi2)"]
)
def test_wide_error_names(read, name):
    assert read(f"chi2,{name}\n7,1").records[0].errors == {"chi": {(2,): 1}}


def test_wide_form_as_lattice_groups_publish_it(read):
    dataset = read(
        "# Table 5\n#T[MeV] error chi2B error chi11SB T*chi2B' chi2B/chi2S chi0\n"
        "150 2 0.0790 0.0057 −0.0415(60) 0.1 0.3 0.4 \n"
    )
    (record,) = dataset.records
    assert dataset.label_names == ("T[MeV]", "T[MeV]_error", "T*chi2B'", "chi2B/chi2S", "chi0")
    assert (dataset.quantities, dataset.warnings) == (("B", "S"), ())
    assert record.inputs == {"chi": {(2, 0): F("0.079"), (1, 1): F("-0.0415")}}
    assert record.errors == {"chi": {(2, 0): F("0.0057"), (1, 1): F("0.006")}}


def test_letter_case_tells_quantities_apart(read):
    assert read("chi2S,chi2s\n1,2").quantities == ("S", "s")


def test_by_makes_any_column_of_a_wide_file_a_label(read):
    dataset = read("kappa2,c4,chi2\n0.012,3,1", by=["kappa2", "c4"])
    assert (dataset.label_names, dataset.warnings) == (("kappa2", "c4"), ())


@pytest.mark.parametrize(
    ("text", "labels"), [("chi2\n1\n2", ["1", "2"]), (",chi2\n150,1\n155,2", ["150", "155"])]
)
def test_rows_without_labels_are_numbered(read, text, labels):
    dataset = read(text)
    assert dataset.label_names == ("row",)
    assert [record.labels[0] for record in dataset.records] == labels


@pytest.mark.parametrize(
    "name",
    ["chi4BS", "chi4 (x1000)", "chi4*10", "χ⁴", "C4", "ch4B", "dchi2", "chi4_err", "kappa", "sys"],
)
def test_a_label_that_looks_like_a_cumulant_is_pointed_out(read, name):
    dataset = read(f"chi2,{name}\n1,2")
    assert dataset.records[0].inputs == {"chi": {(2,): 1}}
    assert f"{name!r} looks like a cumulant" in dataset.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("T,chi1,chi2,chi4\n150,1,2(1),3", "count as exact: order 4 of chi at '150'"),
        ("error,chi2\n1,2", "follows no cumulant"),
        ("T,chi2\n150,1\n150,2", "line 2 and line 3 have the same labels"),
    ],
)
def test_other_warnings(read, text, message):
    (warning,) = read(text).warnings
    assert message in warning


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("n,chi\n2,1(1)\n2,1(2)", "line 2 and line 3 both give order 2"),
        ("n,chi\n0,5\n1,6", "line 2 has order 0"),
        ("n,chi\n-2,5", "'-2' is not an order"),
        ("n,chi\n,5", "'' is not an order"),
        (",in,out\n2,1,3", "no column gives the order"),
        ("n,in,out,chi\n2,1,3,4", "must be both in and out, or chi, or kappa"),
        ("n,chi,in_error\n2,1,3", "must be both in and out, or chi, or kappa"),
        ("n,chi,χ\n2,1,3", "columns 2 and 3 hold the same thing"),
        ("n,n,chi\n2,0,3", "more than one column is called 'n'"),
        ("n,error,chi\n2,1,3", "not the error of a value column"),
        ("n,chi,chi_error\n2,1,-3", "column 'chi_error': '-3' is negative"),
        ("n,chi,chi_error\n2,1(1),3", "a second error"),
        ("n,chi,chi_error\n2,,3", "a value that is absent"),
        ("chi11BS,chi11SB\n1,2", "columns 1 and 2 hold the same thing"),
        ("chi2,error,error\n1,2,3", "columns 2 and 3 hold the same thing"),
        ("chi2,k2_in\n1,2", "different kinds of problem"),
        ("chi2,chi4B\n1,2", "'chi2' names no quantity"),
        ("chi20,chi11,chi02\n1,2,3", "one index or two"),
        ("T,T,chi2\n1,2,3", "more than one column is called 'T'"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_by_must_name_a_column(read):
    with pytest.raises(InputError, match="no column 'mu', only 'T', 'n', 'chi'"):
        read("T,n,chi\n150,2,1", by=["mu"])


def test_two_digits_are_one_order_only_above_a_neighbor(read):
    assert read("T,chi10B,chi12B\n150,5,7").records[0].inputs == {"chi": {(10,): 5, (12,): 7}}
    with pytest.raises(InputError, match="'chi42B' may have one index or two"):
        read("T,chi2B,chi42B\n150,5,7")
