"""What a user's file holds, once it has been read."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from samexact.core.forms import Form, form_with_columns
from samexact.indices import Index
from samexact.numbers import Rational

Columns = dict[str, dict[Index, Rational]]

# Where a ratio stands among inputs, as in a covariance, its key is this column with the two
# indices joined: C4/C2 is ("ratio", (4, 2)), and 0,4/0,2 is ("ratio", (0, 4, 0, 2)).
RATIO = "ratio"


@dataclass(frozen=True, slots=True)
class Record:
    """One problem: its labels as typed, and its cumulants and their errors by value column.

    `inputs` has every value column of the dataset, though a column may be empty. So has `errors`,
    unless the file has no errors; then it is empty.

    `ratios` and `ratio_errors` are keyed by (top index, bottom index). Only measurements have
    them, either beside cumulants or alone.

    Several errors of one value are added in quadrature. If that root is irrational, `errors` has
    it to 40 digits and `exact_squares` has its square. To propagate errors, use `variances()`.
    """

    labels: tuple[str, ...]
    inputs: Columns
    errors: Columns
    ratios: dict[tuple[Index, Index], Rational] = field(default_factory=dict)
    ratio_errors: dict[tuple[Index, Index], Rational] = field(default_factory=dict)
    exact_squares: dict[tuple[str, Index], Rational] = field(default_factory=dict)

    def input_keys(self) -> list[tuple[str, Index]]:
        """The (column, index) of every cumulant and every ratio."""
        keys = [(column, index) for column, values in self.inputs.items() for index in values]
        return keys + [(RATIO, top + bottom) for top, bottom in self.ratios]

    def variances(self) -> dict[tuple[str, Index], Rational]:
        """The exact square of every error, those of ratios included, by (column, index)."""
        squares = {
            (column, index): error**2
            for column, errors in self.errors.items()
            for index, error in errors.items()
        }
        for (top, bottom), error in self.ratio_errors.items():
            squares[RATIO, top + bottom] = error**2
        return squares | self.exact_squares


@dataclass(frozen=True)
class Dataset:
    """The problems of one file. Every index follows the sequence of `quantities`.

    `value_columns` is ("in", "out"), ("chi",) or ("kappa",); for measurements it is ("ce",) or
    ("ce", "out"). `warnings` say what may be a mistake in the file, and `notes` how it was read.
    """

    source: str
    value_columns: tuple[str, ...]
    quantities: tuple[str, ...]
    label_names: tuple[str, ...]
    records: Sequence[Record]
    has_errors: bool = False
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def form(self) -> Form:
        return form_with_columns(self.value_columns)

    @property
    def alpha_position(self) -> int | None:
        """Which label is the acceptance, if any. Its text may carry an error, as in 0.20(2)."""
        return next((n for n, name in enumerate(self.label_names) if is_alpha(name)), None)


def is_alpha(name: str) -> bool:
    """Whether a column is headed alpha, Alpha, α or $\\alpha$."""
    return name.strip("$\\").lower() in ("alpha", "α")
