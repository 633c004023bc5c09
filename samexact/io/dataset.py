"""What a user's file holds, once it has been read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from samexact.core.forms import Form, form_with_columns
from samexact.errors import InputError, abridged, excerpt
from samexact.indices import Index
from samexact.numbers import Rational

Columns = dict[str, dict[Index, Rational]]

# Where a ratio stands among inputs, as in a covariance, its key is this column with the two
# indices joined: C4/C2 is ("ratio", (4, 2)), and 0,4/0,2 is ("ratio", (0, 4, 0, 2)).
RATIO = "ratio"
_MODEL_LABELS = ("mub", "muq", "mus", "density", "energy", "rapidity", "window")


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
        """List the (column, index) of every cumulant and every ratio."""
        keys = [(column, index) for column, values in self.inputs.items() for index in values]
        return keys + [(RATIO, top + bottom) for top, bottom in self.ratios]

    def variances(self) -> dict[tuple[str, Index], Rational]:
        """Return the exact square of every error, those of ratios included, by (column, index)."""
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
    `recorded` has the settings that a JSON file of our results lists, with numbers as text.

    `written_as_kappa` has the keys, as in `Record.input_keys`, of the measurements whose symbol in
    the file is κ or k. STAR writes factorial cumulants so.
    """

    source: str
    value_columns: tuple[str, ...]
    quantities: tuple[str, ...]
    label_names: tuple[str, ...]
    records: Sequence[Record]
    has_errors: bool = False
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    recorded: Mapping[str, object] = field(default_factory=dict)
    written_as_kappa: frozenset[tuple[str, Index]] = frozenset()

    @property
    def form(self) -> Form:
        return form_with_columns(self.value_columns)

    @property
    def origin(self) -> object:
        """The command that computed the values, if that is recorded, or else their column.

        `show` computes nothing, and passes the origin of its input on.
        """
        return self.recorded.get("origin") or self.recorded.get("command") or self.value_columns[0]

    @property
    def alpha_position(self) -> int | None:
        """Which label is the acceptance, if any. Its text may carry an error, as in 0.20(2)."""
        return next((n for n, name in enumerate(self.label_names) if is_alpha(name)), None)


def find_label(names: Sequence[str], wanted: str, kind: str = "label") -> int:
    """Find a name as typed, or else the only one that differs from it in letter case or unit.

    So t finds T[MeV], T[MeV] finds T, and alpha finds α. `kind` is the word for messages.
    """
    exact, folded = wanted.strip(), _folded(wanted)
    for matches in (
        lambda name: name == wanted,
        lambda name: name.strip() == exact,
        lambda name: _folded(name) == folded,
        lambda name: exact in _without_unit(name, "[("),
        lambda name: folded in map(_folded, _without_unit(name, "[(")),
        lambda name: _folded(_without_unit(name)[0]) == _folded(_without_unit(wanted)[0]),
    ):
        found = [place for place, name in enumerate(names) if name and matches(name)]
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(f"more than one {kind} is called {excerpt(wanted)}")
    known = abridged([excerpt(name) for name in names if name], 8)
    only = f", only {known}" if known else "; the input has none"
    raise InputError(f"there is no {kind} {excerpt(wanted)}{only}")


def unit_doubt(wanted: str, found: str) -> str | None:
    """Word a warning if `find_label` took one name for another, and both end in their units."""
    if wanted != found and wanted.endswith((")", "]")) and found.endswith((")", "]")):
        return f"{wanted} is taken as the label {found}, and no unit is converted"
    return None


def _folded(name: str) -> str:
    return "alpha" if is_alpha(name) else name.strip().casefold()


def _without_unit(name: str, marks: str = "[(/") -> list[str]:
    """Cut a name at each mark where a unit may begin: T(z)[MeV] gives T and T(z)."""
    return [name[:n].strip() for n, mark in enumerate(name[:200]) if n and mark in marks] or [name]


def is_model_label(name: str) -> bool:
    """Whether a column is a label that our models write, and so needs no `by`.

    Its unit and letter case do not matter, except that t may count tritons.
    """
    bare = _without_unit(name)[0]
    return bare == "T" or bare.lower() in _MODEL_LABELS


def is_alpha(name: str) -> bool:
    """Whether a column is headed alpha, Alpha, α or $\\alpha$."""
    return name.strip("$\\").lower() in ("alpha", "α")
