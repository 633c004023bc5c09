"""Headings that could be read in more than one way."""

from fractions import Fraction as F

import pytest

from samexact.errors import InputError


@pytest.mark.parametrize(
    "heading", ["T in MeV", "T MeV", "mu_B / T", "E (in GeV)", "events per bin", "ln T", "Re x"]
)
@pytest.mark.parametrize("gap", [" ", "   "])
def test_a_heading_of_several_words_never_shifts_the_columns(read, heading, gap):
    row = "  ".join(["1"] * (len(heading.split()) + 1))
    with pytest.raises(InputError, match=r"may be one heading.*`columns`"):
        read(f"# {heading}{gap}chi2B\n{row}\n")


def test_words_that_may_be_one_heading_get_a_warning(read):
    (warning,) = read("# beam energy  chi2B  chi4B\n7.7  0.08  0.006  0.06\n").warnings
    assert "'beam energy' was taken for two columns" in warning


@pytest.mark.parametrize(
    "text",
    [
        "# T muB chi2B chi4B\n150 0 0.08 0.06",
        "temperature potential  chi2B  chi4B\n        150         0   0.08   0.06",
        "T [MeV]  muB (MeV)  chi2B  chi4B\n150  0  0.08  0.06",
        "T m* chi2B chi4B\n150 0.9 0.08 0.06",
        "T MeV chi2B chi4B\n150 MeV 0.08 0.06",
        "T in MeV,chi2B,chi4B\n150,0.08,0.06",
        "T,chi2B/T^2,chi4B\n150,0.08,0.06",
        "T,$\\chi_2^B/T^{2}$,chi4B\n150,0.08,0.06",
        "T,chi11BB,chi4B\n150,0.08,0.06",
    ],
)
def test_headings_with_one_reading(read, text):
    dataset = read(text)
    assert dataset.records[0].inputs == {"chi": {(2,): F(2, 25), (4,): F(3, 50)}}
    assert dataset.warnings == ()


def test_text_that_could_separate_problems_is_no_remark(read):
    with pytest.raises(InputError, match="`by='system'`"):
        read("n,chi,system\n2,1,Au\n2,2,Pb")


def test_several_columns_of_remarks(read):
    dataset = read("n,chi,note,note\n2,5,a,b")
    assert (dataset.records[0].inputs, len(dataset.notes)) == ({"chi": {(2,): 5}}, 2)


def test_a_broken_first_row_is_not_taken_for_the_replaced_header(read):
    assert "line 1" in read("Au,n/a\nPb,1", columns=["system", "chi2"]).warnings[0]
