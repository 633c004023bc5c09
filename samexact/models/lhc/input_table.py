"""The input of the reconstructed LHC example (σ assumed), as a file for `samexact correct`."""

import csv
from collections.abc import Iterable, Sequence
from typing import TextIO

from samexact.cumulants import Cumulants
from samexact.models.lhc.parameters import SPECIES
from samexact.numbers import Rational
from samexact.numbers.conversion import exact_value
from samexact.numbers.rounding import decimal_text


def write_input(
    stream: TextIO,
    windows: Iterable[tuple[str, Sequence[Cumulants]]],
    digits: int,
    *,
    correlated: bool,
    errors: bool,
) -> None:
    """Long-form CSV, from each window's label and its cumulants by value column."""
    quantities, columns = (("Bin", "p", "B"), ["kappa"]) if correlated else (SPECIES, ["in", "out"])
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(["window", *quantities, *columns, *(f"{c}_error" for c in columns if errors)])
    for label, parts in windows:
        radii = [part.radii for part in parts if errors]
        for index in parts[0]:
            values = [exact_value(part[index]) for part in parts]
            texts = [decimal_text(value, digits) for value in values]
            bounds = (
                _upper_bound(abs(Rational(text) - value) + exact_value(radius[index]))
                for text, value, radius in zip(texts, values, radii, strict=False)
            )
            writer.writerow([label, *index, *texts, *bounds])


def _upper_bound(distance: Rational) -> str:
    """Three digits, widened by more than rounding can take away."""
    return decimal_text(distance * Rational(101, 100), 3)
