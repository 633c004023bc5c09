"""Comparing what the code under test gave for one case with what it should have given."""

from dataclasses import dataclass
from typing import NamedTuple

from samexact.checking.protocol import Given, NoAnswer
from samexact.indices import Index, index_text
from samexact.numbers import Rational
from samexact.numbers.rounding import decimal_text
from samexact.reference.trials import Trial


@dataclass(frozen=True)
class Failure:
    """The first thing wrong with a case. `index` is None where no one value is to blame."""

    trial: Trial
    what: str
    index: Index | None = None
    got: Rational | None = None
    detail: str = ""


class Outcome(NamedTuple):
    """The relative error of each value, exactly; None for one that is absent or not a number."""

    trial: Trial
    errors: dict[Index, Rational | None]
    failure: Failure | None


def compare(trial: Trial, given: Given, rtol: Rational) -> Outcome:
    case = trial.case
    for index in given:
        if len(index) != case.observables or not 0 < sum(index) <= case.order:
            raise NoAnswer(f"the output has the index {index_text(index)}, which was not asked for")
    errors: dict[Index, Rational | None] = {}
    failure = None
    for index, expected in trial.expected.items():
        got = given.get(index)
        if got is None or isinstance(got, str):
            errors[index] = None
            what = "the value is missing" if got is None else f"{got} is not a finite number"
            failure = failure or Failure(trial, what, index)
            continue
        error = errors[index] = abs(got - expected) / trial.yardsticks[index]
        if error > rtol and not failure:
            relative = trial.yardsticks[index] == abs(expected)
            kind = "the relative error" if relative else "the error, relative to the scale,"
            failure = Failure(trial, f"{kind} is {decimal_text(error, 2)}", index, got)
    return Outcome(trial, errors, failure)
