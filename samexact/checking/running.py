"""Putting the cases of a table to the code under test, and comparing its answers."""

from collections.abc import Callable
from fractions import Fraction

from samexact.arguments import read_exact
from samexact.checking.outcome import Failure, Outcome, compare
from samexact.checking.process import run_program, split_command
from samexact.checking.protocol import Declined, Given, NoAnswer, input_text, parse_output
from samexact.checking.report import Report
from samexact.checking.scope import Scope
from samexact.errors import InputError, excerpt
from samexact.numbers.rounding import exact_text
from samexact.reference.case import Case
from samexact.reference.trials import Trial, prepare_trials

_SPARE_OUTPUT_BYTES = 1_000_000


def program_asker(command: str, seconds: float) -> Callable[[Trial], Given]:
    """The `ask` of `check` for a program, which runs once per case and for at most `seconds`.

    >>> ask = program_asker("echo 1 30", seconds=30)
    >>> check(ask, Scope("conserved", 1, cases=["poisson-30-in-70"]), rtol=0).passed
    True
    """
    words = split_command(command)
    if not seconds > 0:
        raise InputError(f"the time limit must be positive, not {seconds}")

    def ask(trial: Trial) -> Given:
        exact_bytes = sum(len(exact_text(value)) for value in trial.expected.values())
        most_bytes = _SPARE_OUTPUT_BYTES + 4 * exact_bytes
        output = run_program(words, input_text(trial), seconds, most_bytes)
        return parse_output(output, trial.case.observables)

    return ask


def check(
    ask: Callable[[Trial], Given],
    scope: Scope,
    rtol: str | float | Fraction,
    reword: Callable[[str], str] = str,
) -> Report:
    """Run the cases of `scope` through `ask`, which returns the values or raises `NoAnswer`.

    `reword` turns the Python keywords in the report's advice into the caller's own terms.

    >>> check(lambda trial: dict(trial.expected), Scope("conserved", 2), rtol=0).digits
    {1: inf, 2: inf}
    """
    tolerance = read_exact("rtol", rtol)
    if not 0 <= tolerance < 1:
        raise InputError(f"rtol must be at least 0 and less than 1, not {excerpt(rtol)}")
    scope = scope.checked()
    trials, omissions = prepare_trials(
        scope.entries(), scope.max_order, strict=scope.strict, results_in_doubles=not scope.strict
    )
    if not trials:
        raise InputError(f"none of the selected cases can be run; {omissions[0]}")
    outcomes, declining = [], set()
    for trial in trials:
        try:
            outcomes.append(compare(trial, ask(trial), tolerance))
        except NoAnswer as error:
            outcomes.append(Outcome(trial, {}, Failure(trial, str(error), detail=error.detail)))
            if isinstance(error, Declined) and scope.may_be_declined:
                declining.add(trial.case.name)
            if error.fatal:
                break
    not_run = len(trials) - len(outcomes)
    outcomes, declined = _without_declined(outcomes, declining)
    return Report(scope, tolerance, outcomes, not_run, omissions, declined, reword)


def _without_declined(
    outcomes: list[Outcome], declining: set[str]
) -> tuple[list[Outcome], list[Case]]:
    """A program may decline all the cases of one `d s`, but it may not pick among them.

    If it declines everything, nothing was tested, and the failures stand.
    """

    def shape(outcome: Outcome) -> tuple[int, int]:
        return outcome.trial.case.observables, outcome.trial.case.charges

    taken = {shape(outcome) for outcome in outcomes if outcome.trial.case.name not in declining}
    if not taken:
        return outcomes, []
    declined = [outcome.trial.case for outcome in outcomes if shape(outcome) not in taken]
    return [outcome for outcome in outcomes if shape(outcome) in taken], declined
