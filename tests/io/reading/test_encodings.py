"""Whatever the encoding, a file gives what its text does."""

import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from samexact.errors import InputError
from samexact.io.decoding import decode, encoding_of
from samexact.io.reading import read_covariance, read_dataset

UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]


@given(
    st.sampled_from(["run,chi2", "run,χ2", "T;κ2;κ4", "# Größe\nT chi2", "# 測定\nT,chi2"]),
    st.sampled_from(["x", "é", "Müller – fête", "√s=7.7", "0–5%", "+++---!!!"]),
    st.sampled_from(["1", "−1,5 ± 0,1", "1.5±0.1"]),
    st.integers(1, 8),
    st.sampled_from([*UNICODE, "cp1252"]),
)
def test_short_tables_are_decoded_as_they_were_saved(header, label, value, rows, encoding):
    text = f"{header}\n" + f"{label},{value}\n" * rows
    text = text.encode(encoding, "replace").decode(encoding)
    assert decode(text.encode(encoding)) == text


def test_a_piece_may_end_inside_a_character():
    assert encoding_of("T,χ".encode()[:-1]) == "utf_8"
    assert decode("café".encode("cp1252")) == "café"


@pytest.mark.parametrize(
    ("label", "encoding"),
    [("Ђорђе Ѓ", "cp1251"), ("μ", "cp1253"), ("Å ç", "mac_roman"), ("測定、", "shift_jis")],
)
def test_another_code_page_gives_its_numbers_and_when_named_its_labels(read, label, encoding):
    content = f"run,chi2\n{label},3\n".encode(encoding)
    assert read(content).records[0].inputs == {"chi": {(2,): 3}}
    dataset = read(content, encoding=encoding)
    assert dataset.records[0].labels == (label,)
    pairs = io.BytesIO(f"run,first,second,cov\n{label},chi2,chi2,1\n".encode(encoding))
    assert list(read_covariance(pairs, dataset, encoding)) == [(label,)]


def test_an_open_text_file_is_not_decoded_twice():
    dataset = read_dataset(io.StringIO("run,chi2\nμ,3\n"), encoding="cp1253")
    assert dataset.records[0].labels == ("μ",)


@pytest.mark.parametrize("encoding", ["greekish", "hex", "", "ascii", "utf-32"])
def test_a_wrong_encoding_is_named(read, encoding):
    with pytest.raises(InputError, match="`encoding"):
        read("run,chi2\nμ,3\n", encoding=encoding)
