from fractions import Fraction

import pytest

from samexact.errors import InputError, SamexactWarning
from samexact.io.reading import read_covariance

SWEEP = "T,Nt,chi2B,chi4B\n150.00,8,1,2\n150.00,12,1,2\n155.00,8,1,2"
SPLIT = "B,net p,in,out\n2,0,30,70\n0,1,10,"
CHI2, CHI4 = ("chi", (2,)), ("chi", (4,))
MATRIX = {(CHI2, CHI2): 4, (CHI2, CHI4): Fraction(-1, 2), (CHI4, CHI4): 9}


@pytest.fixture
def covariances(read, saved):
    def load(text, inputs=SWEEP):
        dataset = read(inputs)
        return read_covariance(saved(text), dataset)

    return load


@pytest.mark.parametrize(
    "text",
    [
        "first,second,covariance\nchi2B,chi2B,4\nchi4B,chi2B,-0.5\nchi4B,chi4B,9",
        "# Cov First Second\n4 χ2 χ2\n-1/2 chi2 chi4\n-0.5 chi4 chi2\n9 chi4 chi4",
        "i;j;cov\n2;2;4\n2;4;-0,5\n4;4;9",
        "B1,B2,covariance\n2,2,4\n2,4,-0.5\n4,4,9",
        '{"first": [2, 2, 4], "second": [2, 4, "chi[4]"], "covariance": [4, -0.5, 9]}',
    ],
)
def test_forms(covariances, text):
    assert covariances(text) == {(): MATRIX}


@pytest.mark.parametrize(
    "text",
    [
        'first,second,cov\nk2B_in,"in[2,0]",4\nout 2 0,k2B_out,9\nk2B_out,in 0 1,0',
        "column1,B1,net p1,column2,B2,net p2,cov\n"
        "in,2,0,in,2,0,4\nout,2,0,out,2,0,9\nout,2,0,in,0,1,0",
    ],
)
def test_split_form(covariances, text):
    inside, outside, mean = ("in", (2, 0)), ("out", (2, 0)), ("in", (0, 1))
    expected = {(inside, inside): 4, (outside, outside): 9, (mean, outside): 0}
    assert covariances(text, SPLIT) == {(): expected}


def test_labels_choose_problems_by_value(covariances):
    found = covariances("T,i,j,cov\n150,2,2,4\n150.0,2,4,-0.5\n1.5e2,4,4,9")
    assert found == {("150.00", "8"): MATRIX, ("150.00", "12"): MATRIX}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("i,j,cov\n2,4,1\n4,2,3", "line 3: line 2 gives this pair another covariance"),
        ("i,j,cov\n2,2,-1", "line 2: the variance of order 2 of chi is negative"),
        ("i,j,cov\n2,6,1", "does not give order 6 of chi"),
        ("i,j,cov\nk2_in,2,1", "does not give order 2 of in"),
        ("i,j,cov\n2,chi2S,1", "line 2, column 'j': 'chi2S' names no input"),
        ("i,j,cov\n2,2,", "must be one number"),
        ("i,j,cov\n2,2,1(1)", "must be one number"),
        ("T,i,j,cov\n160,2,2,1", "line 2: no problem has the labels '160'"),
        ("mu,i,j,cov\n0,2,2,1", "not a label of the input: .*'mu', only 'T', 'Nt'"),
        ("a,b,cov\n2,2,1", "expected first and second, or 'B1,B2'"),
        ("i,j,cov,covariance\n2,2,1,1", "not a label"),
        ("4 1\n1 9", "no header"),
    ],
)
def test_refusals(covariances, text, message):
    with pytest.raises(InputError, match=message):
        covariances(text)


def test_a_bare_index_does_not_choose_between_in_and_out(covariances):
    with pytest.raises(InputError, match="names no input"):
        covariances("i,j,cov\n2,2,1", "n,in,out\n2,30,70")


def test_positivity_is_judged_exactly(covariances):
    assert covariances("i,j,cov\n2,2,4\n4,4,9\n2,4,6")[()][CHI2, CHI4] == 6
    with pytest.warns(SamexactWarning, match="not positive semidefinite"):
        covariances("i,j,cov\n2,2,4\n4,4,9\n2,4,6.0000000000000000000001")


def test_an_input_left_without_a_variance_is_pointed_out(covariances):
    with pytest.warns(SamexactWarning, match="count as exact: order 4 of chi"):
        covariances("i,j,cov\n2,2,4")


@pytest.mark.parametrize("style", ["r", ".18e", ".6g", ".4f"])
def test_rounding_does_not_make_a_singular_matrix_suspect(covariances, style):
    def table(x, y, correlation):
        numbers = x * x, y * y, x * y * correlation
        cells = [repr(number) if style == "r" else format(number, style) for number in numbers]
        return "i,j,cov\n2,2,{}\n4,4,{}\n2,4,{}".format(*cells)

    indefinite = 0
    for x, y in [(1 / n, n / 7) for n in range(3, 23)]:
        matrix = covariances(table(x, y, 1))[()]
        indefinite += matrix[CHI2, CHI4] ** 2 > matrix[CHI2, CHI2] * matrix[CHI4, CHI4]
    assert indefinite
    with pytest.warns(SamexactWarning, match="not positive semidefinite"):
        covariances(table(1 / 3, 3 / 7, 1.01))


@pytest.mark.parametrize("cell", ["", "n/a", "#DIV/0!", "about 4"])
def test_a_broken_first_row_is_not_taken_for_a_caption(covariances, cell):
    with pytest.raises(InputError, match="line 2"):
        covariances(f"first,second,cov\nchi2,chi2,{cell}\nchi4,chi4,9")


def test_remarks_are_ignored(covariances):
    assert covariances("i,j,cov,Notes\n2,2,4,fit\n4,4,9,")[()][CHI2, CHI2] == 4
