"""The rows of `canonical`: each observable, exactly and by SAM, with all its digits proved."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from flint import arb

from samexact import limits
from samexact.cumulants import Cumulants
from samexact.errors import SamexactError, located
from samexact.indices import Index, enforce_index_limits, indices_up_to, read_index
from samexact.io.sheet import Block, Sheet
from samexact.models.canonical.digits import (
    Attempt,
    Comparison,
    column_name,
    doubtful_zeros,
    prove,
)
from samexact.numbers import Number, Rational
from samexact.numbers.balls import BALLS, Interval, flint_settings
from samexact.numbers.conversion import exact_value
from samexact.numbers.domain import Domain
from samexact.numbers.rationals import RATIONALS
from samexact.pipeline.expected_errors import (
    STATISTICAL,
    expected_variances,
    highest_order,
    with_expected_errors,
)
from samexact.pipeline.formulas import combinations_in, read_formula, read_ratio
from samexact.pipeline.observables import Wanted, WantedRow, values_by_row

# Six digits of an error are printed, so a formula may cancel 24 more.
_DIGITS_FOR_ERRORS = 30
_NO_QUOTIENT = "its denominator is zero, or too near zero to tell"


class CanonicalProblem(NamedTuple):
    """One system. `compare` takes the order, and must be fit to send to another process."""

    labels: tuple[str, ...]
    compare: Callable[[int], Comparison]


@dataclass(frozen=True)
class CanonicalRows:
    """Makes the rows of one system, whose observed quantities have `names`.

    With `events`, a last column has the statistical error of the exact answer.
    """

    label_names: Sequence[str]
    names: tuple[str, ...]
    wanted: Wanted
    order: int
    finite_size: int
    digits: int
    events: Rational | None = None

    def sheet(self, recorded: Mapping[str, object], notes: Sequence[str]) -> Sheet:
        """Describe the columns, and refuse observables that the order does not reach."""
        enforce_index_limits(len(self.names), self._reach() + 2 * self.finite_size)
        cells = len(self._observables()) * (self.finite_size + 2)
        limits.enforce("the number of digits in all", cells * self.digits, limits.PRINTED)
        return Sheet(
            self.label_names,
            self.wanted.key_columns(self.names),
            [*map(column_name, range(self.finite_size + 2)), *[STATISTICAL] * bool(self.events)],
            {**recorded, "quantities": self.names, **self.wanted.recorded()},
            list(notes),
            names=self.names,
        )

    def __call__(self, problem: CanonicalProblem) -> Block:
        observables = self._observables()
        with located(", ".join(map("=".join, zip(self.label_names, problem.labels, strict=True)))):
            comparison = problem.compare(self._reach())
            columns = [self._column(observables, x) for x in comparison.columns]
            variances = self._variances(observables, comparison.columns[0])
        notes = list(comparison.notes)
        for place, column in enumerate(columns):
            by_title = {_title(observables[n]): column[n] for n in column}
            notes += doubtful_zeros(column_name(place), by_title)
            empty = (_title(x) for n, x in enumerate(observables) if n not in column)
            notes += (f"{x} is left empty: {_NO_QUOTIENT}" for x in empty)
        columns += [{}] * (self.finite_size + 2 - len(columns))
        rows = [
            (*x.keys, *(column[n][0] if n in column else None for column in columns))
            for n, x in enumerate(observables)
        ]
        block = Block(problem.labels, rows, list(dict.fromkeys(notes)))
        return with_expected_errors(block, variances) if self.events else block

    def _reach(self) -> int:
        """Return the order to compute. A statistical error needs twice that of its row."""
        return highest_order(self._observables()) * (2 if self.events else 1)

    def _variances(
        self, observables: Sequence[WantedRow], exact: Attempt[Index] | Cumulants
    ) -> list[Rational | None]:
        if not self.events:
            return []
        if isinstance(exact, Cumulants):
            values = {read_index(n): exact_value(x) for n, x in exact.items()}
        else:
            values = {n: x for n, (x, _) in prove(exact, _DIGITS_FOR_ERRORS).items()}
        return expected_variances(observables, self.names, values, self.events)

    def _observables(self) -> list[WantedRow]:
        return self.wanted.observables(self.names, list(indices_up_to(len(self.names), self.order)))

    def _column(
        self, observables: Sequence[WantedRow], source: Attempt[Index] | Cumulants
    ) -> dict[int, Interval]:
        """Prove the digits of the observables themselves, since a formula may cancel many."""
        if isinstance(source, Cumulants):
            exact = {read_index(n): exact_value(x) for n, x in source.items()}
            return {
                n: (x, Rational(0)) for n, x in values_by_row(observables, exact, RATIONALS).items()
            }

        def attempt(bits: int) -> tuple[dict[int, arb] | None, float]:
            cumulants, seconds = source(bits)
            if cumulants is None:
                return None, seconds
            with flint_settings(bits=bits + 32):
                return values_by_row(observables, cumulants, _BALLS), seconds

        return prove(attempt, self.digits)


def default_order(wanted: Wanted, names: Sequence[str]) -> int:
    """Return 4, or the highest order in any ratio or formula."""
    indices: list[Index] = []
    with suppress(SamexactError):  # `Wanted.observables` reports it, with its place.
        quantities = wanted.quantities(names)
        for text in wanted.ratio:
            indices += read_ratio(text, list(quantities), len(wanted.define))[:2]
        for text in wanted.formulas().values():
            parts = combinations_in(read_formula(text, quantities))
            indices += (n for part in parts for n, _ in part.weights)
    return max([4, *map(sum, indices)])


def _title(observable: WantedRow) -> str:
    keys = ",".join(map(str, observable.keys))
    return keys if observable.option else f"order {keys}"


class _PatientBalls(Domain):
    """A quotient by a ball that merely covers zero is no error, since more bits may settle it."""

    def convert(self, number: Number) -> Number:
        return BALLS.convert(number)

    def is_zero(self, number: arb) -> bool:
        return bool(number.is_zero())


_BALLS = _PatientBalls(arb(1))
