"""Putting the cases of a table to the code under test, and comparing its answers."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from pathlib import Path

from samexact import limits
from samexact.checking.outcome import Failure, Outcome, compare
from samexact.checking.process import run_program, split_command
from samexact.checking.protocol import Given, NoAnswer, input_text, parse_output
from samexact.checking.report import Report
from samexact.errors import InputError, excerpt, located
from samexact.numbers.conversion import read_rational
from samexact.numbers.rounding import exact_text
from samexact.reference.case import CORRECTIONS
from samexact.reference.reading import select
from samexact.reference.trials import Trial, prepare_trials

_SPARE_OUTPUT_BYTES = 1_000_000


def program_asker(command: str, seconds: float) -> Callable[[Trial], Given]:
    """The `ask` of `check` for a program, which runs once per case and for at most `seconds`.

    >>> ask = program_asker("echo 1 30", seconds=30)
    >>> check(ask, "conserved", 1, 0, False, None, ["poisson-30-in-70"]).passed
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
    form: str,
    max_order: int,
    rtol: str | float | Fraction,
    strict: bool,
    tables: str | Path | None,
    cases: Sequence[str],
    reword: Callable[[str], str] = str,
) -> Report:
    """Run the selected cases through `ask`, which returns the values or raises `NoAnswer`.

    `reword` turns the Python keywords in the report's advice into the caller's own terms. The other
    arguments are those of `check_function`.

    >>> check(lambda trial: dict(trial.expected), "conserved", 2, 0, False, None, []).digits
    {1: inf, 2: inf}
    """
    with located("rtol"):
        tolerance = read_rational(rtol)
    if not 0 <= tolerance < 1:
        raise InputError(f"rtol must be at least 0 and less than 1, not {excerpt(rtol)}")
    if form not in CORRECTIONS:
        raise InputError(f"the form must be one of {', '.join(CORRECTIONS)}, not {excerpt(form)}")
    max_order = limits.whole_number("the highest order", max_order, 1)
    entries = select(tables, [form], cases)
    trials, omissions = prepare_trials(
        entries, max_order, strict=strict, results_in_doubles=not strict
    )
    if not trials:
        raise InputError(f"none of the selected cases can be run; {omissions[0]}")
    outcomes = []
    for trial in trials:
        try:
            outcomes.append(compare(trial, ask(trial), tolerance))
        except NoAnswer as error:
            outcomes.append(Outcome(trial, {}, Failure(trial, str(error), detail=error.detail)))
            if error.fatal:
                break
    not_run = len(trials) - len(outcomes)
    return Report(form, max_order, tolerance, outcomes, not_run, omissions, reword)
