"""Open files and DataFrames in place of a path."""

import gc
import io
from fractions import Fraction as F

import pandas as pd
import pytest

from samexact.errors import InputError
from samexact.io.reading import read_dataset

TEXT = "T,χ2\n150,0.1\n"


@pytest.mark.parametrize(
    "source",
    [
        io.StringIO(TEXT),
        io.BytesIO(TEXT.encode("utf-16")),
        pd.DataFrame({"T": [150], "chi2": [0.1], "chi4": [float("nan")]}),
        pd.DataFrame({"T": [150], "chi2": [0.1]}).astype({"chi2": "float32"}),
        pd.DataFrame({"T": [150], "chi2": [F(1, 10)]}).set_index("T"),
        pd.DataFrame({"T": [150], "n": [2], "chi": [0.1]}).set_index(["T", "n"]),
        pd.DataFrame({"T": [140, 150], "chi2": [0.2, 0.1]}).query("T > 145"),
    ],
)
def test_every_source_gives_the_decimal_as_written(source):
    dataset = read_dataset(source)
    (record,) = dataset.records
    assert (dataset.label_names, record.labels) == (("T",), ("150",))
    assert record.inputs == {"chi": {(2,): F(1, 10)}}


def test_columns_renames_those_of_a_frame():
    frame = pd.DataFrame([[2, 30, 70]])
    assert read_dataset(frame, columns=["n", "in", "out"]).records[0].inputs["out"] == {(2,): 70}
    with pytest.raises(InputError, match="it has 3 columns"):
        read_dataset(frame, columns=["n", "chi"])


def test_bad_sources():
    closed = io.StringIO(TEXT)
    closed.close()
    for source, message in [
        (closed, "cannot read it"),
        ([1, 2], "not a list"),
        (pd.DataFrame({"chi2": [float("inf")]}), "row 1, column 'chi2'.*not a finite"),
        (io.TextIOWrapper(io.BytesIO(b"\xff"), encoding="utf-8"), "binary mode"),
    ]:
        with pytest.raises(InputError, match=message):
            read_dataset(source)
    assert gc.isenabled()
