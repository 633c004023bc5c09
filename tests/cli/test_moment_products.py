"""A product of moments, as experiments publish it, stands for the right ratio of cumulants."""

from fractions import Fraction

import pytest

from tests.support import rows_of

# C₁ = 5, C₂ = 4, C₃ = 2 and C₄ = 12 give M = 5, σ = 2, S = 2/8 and κ = 12/16.
CUMULANTS = {"C1": 5, "C2": 4, "C3": 2, "C4": 12}
MEAN, WIDTH, SKEWNESS, KURTOSIS = 5, Fraction(2), Fraction(1, 4), Fraction(3, 4)


@pytest.mark.parametrize(
    ("replaced", "name", "value"),
    [
        ("C1", "M/σ²", MEAN / WIDTH**2),
        ("C1", "σ²/M", WIDTH**2 / MEAN),
        ("C3", "Sσ", SKEWNESS * WIDTH),
        ("C3", "Sσ³/M", SKEWNESS * WIDTH**3 / MEAN),
        ("C4", "κσ²", KURTOSIS * WIDTH**2),
        ("C4", "Ksigma2", KURTOSIS * WIDTH**2),
    ],
)
def test_a_product_gives_what_its_cumulant_gives(cli, replaced, name, value):
    def uncorrected(columns):
        text = "\n".join(",".join(map(str, row)) for row in (columns, columns.values()))
        return rows_of(cli("uncorrect", "-", "--alpha", "0.2", "--format", "csv", stdin=text))

    others = {key: x for key, x in CUMULANTS.items() if key != replaced}
    assert uncorrected(others | {name: value}) == uncorrected(CUMULANTS)
