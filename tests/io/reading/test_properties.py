"""Any table in any accepted style reads back equal, and any text gives a result or our error."""

import csv
import io
import json
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from samexact.errors import SamexactError
from tests.support import all_indices

NUMBER_STYLES = [
    lambda x: f"{x:f}",
    lambda x: f"{x:+f}".replace("-", "−"),
    lambda x: f"{x:e}",
    lambda x: f"{x:E}".replace("E", "D"),
    lambda x: f"{x:e}".replace("e", "`20*^"),
    lambda x: str(Fraction(x)),
]


@st.composite
def problems(draw):
    """Quantities, and the values by label, column and index. Four decimals are never ambiguous."""
    quantities = draw(st.sampled_from(["B", "Bp", "BQS"]))
    columns = draw(st.sampled_from([("in", "out"), ("chi",), ("kappa",)]))
    labels = st.sampled_from(["150", "155.50", "Au+Au", "a, b", "x;y", 'the "best"', "é #2"])
    source = draw(st.randoms(use_true_random=True))
    return quantities, {
        label: {
            column: {
                index: Decimal(source.randint(-(10**8), 10**8)).scaleb(-source.choice([0, 1, 4, 9]))
                for index in all_indices(len(quantities), 2)
            }
            for column in columns
        }
        for label in draw(st.lists(labels, min_size=1, max_size=3, unique=True))
    }


def long_rows(quantities, values, case):
    for label, inputs in values.items():
        for index in next(iter(inputs.values())):
            orders = dict(zip(quantities, map(str, index), strict=True))
            yield {"run": label, **orders, **{case(c): inputs[c][index] for c in inputs}}


def wide_rows(quantities, values, case):
    def name(column, index):
        symbol, side = ("k", f"_{column}") if column in ("in", "out") else (column, "")
        return case(symbol) + "".join(map(str, index)) + quantities + case(side)

    for label, inputs in values.items():
        yield {"run": label, **{name(c, i): x for c in inputs for i, x in inputs[c].items()}}


def as_text(rows, separator, draw):
    if separator == "json":
        return json.dumps([dict(zip(rows[0], row, strict=True)) for row in rows[1:]], indent=1)
    stream = io.StringIO()
    quoting = draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
    csv.writer(stream, delimiter=separator, quoting=quoting).writerows(rows)
    tail = separator * draw(st.integers(0, 2))
    header, *lines = (line + tail for line in stream.getvalue().splitlines())
    for filler in draw(st.lists(st.sampled_from(["", "# in and out, 1", separator * 3]))):
        lines.insert(draw(st.integers(0, len(lines))), filler)
    title = draw(st.sampled_from([[], ["Table 5"], ["# chi2 from the lattice", ""]]))
    return "\n".join([*title, draw(st.sampled_from(["", "#", "# "])) + header, *lines])


@settings(max_examples=300)
@given(problems(), st.data())
def test_any_style_reads_back_equal(read, problem, data):
    def pick(*choices):
        return data.draw(st.sampled_from(choices))

    quantities, values = problem
    entries = list(pick(long_rows, wide_rows)(*problem, pick(str, str.upper, str.title)))
    names, entries = (data.draw(st.permutations(list(x))) for x in (entries[0], entries))
    style, mark = pick(*NUMBER_STYLES), pick(".", ",")
    rows = [
        [x if isinstance(x, str) else style(x).replace(".", mark) for x in map(entry.get, names)]
        for entry in entries
    ]
    text = as_text([names, *rows], pick(",", ";", "\t", "|", " ", "json"), data.draw)
    encoding = pick("utf-8", "utf-8-sig", "utf-16", "utf-16-be", *["cp1252"] * ("−" not in text))
    dataset = read(text.replace("\n", pick("\n", "\r\n", "\r")).encode(encoding), by=["run"])

    def by_name(names, inputs):
        return {
            (column, frozenset(zip(names, index, strict=True))): Fraction(*x.as_integer_ratio())
            for column in inputs
            for index, x in inputs[column].items()
        }

    assert {r.labels: by_name(dataset.quantities, r.inputs) for r in dataset.records} == {
        (label,): by_name(quantities, inputs) for label, inputs in values.items()
    }
    assert dataset.warnings == ()


PIECES = [*',;\t |\n\n\n"#-.()±[]{}:', "n", "in", "out", "chi", "chi2", "error", "0", "2", "1,234"]
STARTS = ["", "n,in,out\n", "T chi2 error\n", ";chi2\n", "B\tp\tchi\n", '[{"chi2":', '{"chi":']


@pytest.mark.filterwarnings("ignore::samexact.SamexactWarning")
@settings(max_examples=500)
@given(st.sampled_from(STARTS), st.lists(st.sampled_from(PIECES)).map("".join) | st.binary())
def test_anything_gives_a_result_or_our_error(read, start, rest):
    with suppress(SamexactError):
        dataset = read(start + rest if isinstance(rest, str) else start.encode() + rest)
        assert dataset.records
        assert all(tuple(record.inputs) == dataset.value_columns for record in dataset.records)


CELLS = st.sampled_from(["1", "-2.5", "3e-1", "1/3", "0.4(2)", " 7", "", "-", "x", "(2)", "+-1"])


@pytest.mark.filterwarnings("ignore::samexact.SamexactWarning")
@given(st.sampled_from(",;|\t "), st.lists(st.lists(CELLS, min_size=1, max_size=3), max_size=3))
def test_plain_rows_are_read_as_any_others(read, separator, rows):
    def outcome(text):
        try:
            return read(text)
        except SamexactError as error:
            return str(error)

    lines = [["T", "chi2", "chi3"], *([str(n), *row] for n, row in enumerate(rows))]
    text = "\n".join(map(separator.join, lines))
    assert outcome(text) == outcome(text + "\n# A comment rules out the fast way.")
