"""Comparing what the code under test gave for one case with what it should have given."""

from dataclasses import dataclass
from typing import NamedTuple

from samexact.checking.answers import Given, NoAnswer
from samexact.indices import Index, index_text
from samexact.numbers import Rational
from samexact.numbers.rounding import decimal_text
from samexact.reference.trials import Trial


@dataclass(frozen=True)
class Failure:
    """The worst value of a case at its lowest wrong order, or why the case got no answer.

    `index` is None without an answer. `got` and `error` are None unless a number was given.
    """

    trial: Trial
    what: str
    index: Index | None = None
    got: Rational | None = None
    detail: str = ""
    error: Rational | None = None

    @property
    def rank(self) -> tuple[int, bool, Rational]:
        """Sorts the most telling failure first: the lowest order, and there the largest error.

        A mistake shows at one order in many cases, and in some it is as small as a rounding error.
        """
        return (
            self.trial.case.order_of(self.index or ()),
            self.error is not None,
            -(self.error or Rational(0)),
        )


class Outcome(NamedTuple):
    """The relative error of each value, exactly; None for one that is absent or not a number."""

    trial: Trial
    errors: dict[Index, Rational | None]
    failure: Failure | None


def compare(trial: Trial, given: Given, rtol: Rational) -> Outcome:
    """Measure each value of `given` against `trial`. A relative error above `rtol` is a failure.

    >>> from samexact.reference.reading import open_tables
    >>> from samexact.reference.trials import prepare_trials
    >>> entries = open_tables().select(["conserved"], ["poisson-30-in-70"])
    >>> [trial], _ = prepare_trials(entries, 2, strict=False, results_in_doubles=True)
    >>> compare(trial, {(1,): Rational(30), (2,): Rational(42)}, Rational(0)).failure.what
    'the relative error is 1'
    """
    case = trial.case
    for index in given:
        if len(index) != case.observables or not 0 < case.order_of(index) <= case.order:
            raise NoAnswer(f"the output has the index {index_text(index)}, which was not asked for")
    errors: dict[Index, Rational | None] = {}
    failures = []
    for index, expected in trial.expected.items():
        got = given.get(index)
        if got is None or isinstance(got, str):
            errors[index] = None
            what = "the value is missing" if got is None else f"{got} is not a finite number"
            failures.append(Failure(trial, what, index))
            continue
        error = errors[index] = abs(got - expected) / trial.yardsticks[index]
        if error > rtol:
            relative = trial.yardsticks[index] == abs(expected)
            kind = "the relative error" if relative else "the error, relative to the scale,"
            what = f"{kind} is {decimal_text(error, 2)}"
            failures.append(Failure(trial, what, index, got, error=error))
    return Outcome(trial, errors, min(failures, key=lambda x: x.rank, default=None))
