"""Encodings, separators, headers, comments and the notation of numbers."""

from fractions import Fraction as F

import pytest

from samexact.errors import InputError

PLAIN = "n,in,out\n2,10.25,37.5\n3,-3.5,21\n"
VALUES = {"in": {(2,): F("10.25"), (3,): F("-3.5")}, "out": {(2,): F("37.5"), (3,): 21}}

SAME = {
    "sep line": "sep=:\nn:in:out\n2:10.25:37.5\n3:-3.5:21",
    "quoted decimal commas": 'n,in,out\n2,"10,25","37,5"\n3,"-3,5",21',
    "decimal commas between blanks": "n in out\n2 10,25 37,5\n3 -3,5 21",
    "decimal commas between no-break spaces": "n\xa0in\xa0out\n2\xa010,25\xa037,5\n3\xa0-3,5\xa021",
    "blanks after commas": 'n, "in" , out\n2, "10.25", 37.5\n3, -3.5, 21',
    "trailing separators": "n;in;out;;\n2;10.25;37.5;\n3;-3.5;21;;;",
    "pandas index": ",n,in,out\n0,2.0,10.25,37.5\n1,3.0,-3.5,21",
    "pandas index twice": ",Unnamed: 0,n,in,out\n0,0,2,10.25,37.5\n1,1,3,-3.5,21",
    "printed frame": "   n     in   out\n0  2  10.25  37.5\n1  3  -3.50  21.0",
    "savetxt": "# n, in, out\n2.0e+00 1.025e+01 3.75e+01\n3.0e+00 -3.5e+00 2.1e+01",
    "savetxt with commas": "# n in out\n2,10.25,37.5\n3,-3.5,21",
    "blank header over padded commas": "# n in out\n2, 10.25, 37.5\n3, -3.5, 21",
    "tabs that align": "n\t\tin\tout\n2\t10.25\t\t37.5\n3 \t-3.5  21",
    "tab after the comment mark": "#\tn\tin\tout\n2\t10.25\t37.5\t\n3\t-3.5\t21\t",
    "markdown": "| n | in | out |\n|--:|---|---|\n| 2 | 10.25 | 37.5 |\n| 3 | -3.5 | 21 |",
    "prose": "# in and out\nTable 5\n# n in out\n# in and out\n2 10.25 37.5\n3 -3.5 21",
    "introduced header": "% columns: n in out\n2 10.25 37.5\n3 -3.5 21",
    "other comments": "(* a *)\nn in out\n! b\n2 10.25 37.5 ! c\n// d\n#9 9 9\n3 -3.5 21 #e",
    "remarks after separators": "n,in,out # order\n2,10.25,37.5 # a, b\n3,-3.5,21 #c",
    "old header in a comment": "# n,out,in\n" + PLAIN,
    "joined files": "n,in,out\n2,10.25,37.5\n\ufeffN,In,Out\n3,-3.5,21",
    "repeated row": PLAIN + "3,-7/2,21.0",
    "longer keywords": "n,κ_in,Outside\n2,10.25,37.5\n3,-3.5,21",
    "ignored column": "n,_,in,out\n2,a,10.25,37.5\n3,b,-3.5,21",
    "zero at order 0": PLAIN + "0,0,0",
    "end-of-file mark": PLAIN + "\x1a",
}


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
def test_forms_of_one_table(read, text):
    dataset = read(text)
    assert [record.inputs for record in dataset.records] == [VALUES]
    assert (dataset.quantities, dataset.warnings) == (("n",), ())


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be", "utf-32", "cp1253"])
def test_greek_names_in_any_encoding(read, encoding):
    (record,) = read("run,χ2,χ_4\nx,1,2\n".encode(encoding)).records
    assert record.inputs == {"chi": {(2,): 1, (4,): 2}}


def test_western_code_page(read):
    (record,) = read("run;chi2\nMüller – fête;–1,5 ± 0,1\n".encode("cp1252")).records
    assert record.labels == ("Müller – fête",)
    assert (record.inputs["chi"], record.errors["chi"]) == ({(2,): F(-3, 2)}, {(2,): F(1, 10)})


@pytest.mark.parametrize(
    ("row", "values"),
    [
        ("1,234;0,5", ["1.234", "0.5"]),
        ("1,234;1234,567", ["1.234", "1234.567"]),
        ("1.234;0.5", ["1.234", "0.5"]),
        ("1,234;1,234.5", ["1234", "1234.5"]),
        ("1,234;1,234,567", ["1234", "1234567"]),
        ("1.234;1.234,5", ["1234", "1234.5"]),
        ("1,234;1.234.567", ["1.234", "1234567"]),
        ("1\u202f234,5;1 234", ["1234.5", "1234"]),
        ("1'234.5;2", ["1234.5", "2"]),
        ("1,234E+03;2", ["1234", "2"]),
        ("0,3736(126);2", ["0.3736", "2"]),
    ],
)
def test_the_file_settles_what_a_mark_means(read, row, values):
    (record,) = read(f"chi1;chi2\n{row}").records
    assert list(record.inputs["chi"].values()) == list(map(F, values))


@pytest.mark.parametrize(
    "text",
    [
        "B\tp\tout\tin\n2\t0\t70\t30\n1\t1\t\t10\n0\t2\t\t12",
        "B p out in\n2 0 70 30\n1 1 - 10\n0 2 — 12",
        "# B  p  out  in\n  2  0   70  30\n  1  1       10\n  0  2       12",
        "B p in out\n2 0 30 70\n1 1 10\n0 2 12",
        "B,p,in,out\n2,0,30,70\n1,1,10\n0,2,12, # none",
    ],
)
def test_an_empty_cell_is_an_absent_cumulant(read, text):
    inside = {(2, 0): 30, (1, 1): 10, (0, 2): 12}
    assert read(text).records[0].inputs == {"in": inside, "out": {(2, 0): 70}}


@pytest.mark.parametrize(
    ("text", "label"),
    [
        ('run,chi2\n"a, ""b""",1', 'a, "b"'),
        ('run,chi2\n"two\nlines",1', "two\nlines"),
        ('run,chi2\n"two\n\n# more\nlines",1', "two\n\n# more\nlines"),
        ('run,chi2\n"#1",1', "#1"),
        ('run,chi2\n5" disk,1', '5" disk'),
        ("run,chi2\nrun #3,1", "run #3"),
        ("run,chi2\nrun # 3,1", "run # 3"),
        ("chi2,run\n1,run #3", "run #3"),
        ('run chi2\n"Au central" 1', "Au central"),
        ("T [MeV] chi2\n150.00 1", "150.00"),
        ("T chi2\n150 ± 2 1", "150 ± 2"),
    ],
)
def test_labels_stay_as_typed(read, text, label):
    (record,) = read(text).records
    assert (record.labels, record.inputs) == ((label,), {"chi": {(2,): 1}})


def test_errors_hold_together_between_blanks(read):
    (record,) = read("chi1 chi2 chi3 chi4\n1.5 ± 0.1 2.50 (25) 3 +/- 1 4 × 10^2 +-1").records
    assert list(record.inputs["chi"].values()) == [1.5, 2.5, 3, 400]
    assert list(record.errors["chi"].values()) == [F(1, 10), 0.25, 1, 1]


@pytest.mark.parametrize(
    ("text", "line"),
    [(PLAIN + "Source: table 5,,", 4), (PLAIN.replace("\n", "\n,[1],[1]\n", 1), 2)],
)
def test_text_among_the_rows_is_skipped_aloud(read, text, line):
    dataset = read(text)
    assert dataset.records[0].inputs == VALUES
    assert f"line {line} was skipped" in dataset.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "x 2 10.25 37.5\ny 3 -3.5 21",
        "Table 5\nname;order;a;b\nx;2;10,25;37,5\ny;3;-3,5;21",
        "# _ n out in\nx,2,10.25,37.5\ny,3,-3.5,21",
    ],
)
def test_columns_replaces_any_header(read, text):
    assert read(text, columns=["_", "n", "in", "out"]).records[0].inputs == VALUES


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("n;in;out\n2;1,234;7", "line 2, column 'in': '1,234' is ambiguous"),
        ("n;in;out\n2;1.234;7", "line 2, column 'in': '1.234' is ambiguous"),
        ('n,in,out\n2,0.5,"1,234"', "column 'out': '1,234' is ambiguous"),
        ("n\tin\tout\n2\t0,5\t1.234", "column 'out': '1.234' is ambiguous"),
        ("n in out\n2 0,5 7\n3 0.5 7", r"points \(line 3.*commas \(line 2"),
        ("n;in;out\n2;1,23,4;7", "'1,23,4' is not a number"),
        ("n;in;out\n2;1,5e-3 100;7", "is not a number"),
        ("n,in,out\n2,10,25,37,5", "line 2 has 5 cells for 3 columns; .* quotes"),
        ("n,in,out\n2,10, #N/A", "'#N/A' is not a number"),
        ("T,chi2,chi4\n150,1,2\n155,1", "line 3 has 2 cells for 3 columns"),
        ("T chi2 chi4\n150 1 2\n155 1", "line 3 has 2 cells .* write - for an empty cell"),
        ("n in out\n1 30 70 5\n2 30 70 5", "line 2 has 4 cells"),
        ("B p in out\n2 0 1 2\n1 1\t\t70", "line 3 has 3 cells"),
        ("n,in,,out\n2,1,5,3", "line 2: '5' stands in column 3, which has no name"),
        ("\tT\tchi2\tchi4\n150\t1\t2\t", "out of step"),
        ("# n in out\n# n out in\n2 1 3", "lines 1 and 2 could each be the header"),
        ("# n in out\n2 1 3\n# n out in\n3 1 3", "line 3 is a second header"),
        ("# T chi2 chi4\n1 1 3\n# T mu chi2\n2 1 3", "line 3 is a second header"),
        ("# B p chi\n2 0 3\n0 2 4\n# p B chi\n3 0 5", "line 4 is a second header"),
        ("# T mu chi2\n1 2 3\n# mu T chi2\n4 5 6", "line 3 is a second header"),
        ("# chi2 from HotQCD\n150 0.1 0.01", "no header"),
        ("2,1,3\nn,in,out\n3,1,3", "line 1 holds data above the header"),
        ('run,chi2\n"a,1\nb,2', "line 2: a quotation mark is never closed"),
        ("n,in,out\r\r2,1,x\r", "line 3, column 'out'"),
        ("sep=;\nn;in;out\n2;1;x", "line 3, column 'out'"),
        ("n,in,out\n", "no rows"),
        (" \n", "empty"),
        (b"PK\x03\x04", "save the sheet as CSV"),
        (b"n,in,out\n2,1\x00,3" + b"\n" * 20, "line 2 holds a zero byte"),
        (PLAIN.encode("utf-16")[:-1], "zero byte.*UTF-16"),
    ],
)
def test_refusals(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_decimal_commas_below_a_header_with_commas(read):
    (record,) = read("# T, chi2\n150;0,5").records
    assert (record.labels, record.inputs) == (("150",), {"chi": {(2,): 0.5}})


def test_a_title_does_not_displace_a_commented_header(read):
    (record,) = read("chi2 HotQCD data\n# T chi2 error\n150 2 1").records
    assert (record.labels, record.inputs) == (("150",), {"chi": {(2,): 2}})


@pytest.mark.parametrize(
    ("columns", "message"),
    [("n,chi", "line 1 has 3 cells, but `columns` names 2"), ("a,b,c", "names the values")],
)
def test_columns_must_fit(read, columns, message):
    with pytest.raises(InputError, match=message):
        read("2 1 3", columns=columns.split(","))


@pytest.mark.parametrize("broken", ["#DIV/0!", "#N/A", "#WERT!"])
@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
def test_a_broken_first_cell_does_not_turn_its_row_into_a_comment(read, broken, separator):
    text = f"#NOTE! A comment.\nchi2,chi3\n1,2\n{broken},3\n".replace(",", separator)
    with pytest.raises(InputError, match="line 4, column 'chi2'"):
        read(text)


@pytest.mark.parametrize("titles", [("At 10 GeV", "At 20 GeV"), ("10 GeV", "20 GeV")])
def test_the_titles_of_sections_are_quoted(read, titles):
    sections = [f"{title},,\nbin,Npart,chi2\n0-5%,33{n},5\n,,\n" for n, title in enumerate(titles)]
    dataset = read("".join(sections))
    assert len(dataset.records) == 2
    (warning,) = dataset.warnings
    assert "from line 1 on: '{}', '{}'".format(*titles) in warning


def test_a_count_above_the_rows_is_named(read):
    with pytest.raises(InputError, match=r"line 1 .* a count of the rows"):
        read("2\n150 8 0.3\n160 6 0.3\n", columns=["T", "chi2", "error"])
