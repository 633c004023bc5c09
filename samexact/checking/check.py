"""Testing a program, or a Python function, against a table."""

import traceback
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from samexact import limits
from samexact.checking.outcome import Failure, Outcome, compare
from samexact.checking.process import run_program, split_command
from samexact.checking.protocol import Given, NoAnswer, input_text, parse_output
from samexact.checking.report import Report
from samexact.cumulants import read_index
from samexact.errors import InputError, SamexactError, excerpt, located
from samexact.numbers import Rational
from samexact.numbers.conversion import is_sequence, read_rational, to_fraction
from samexact.numbers.rounding import exact_text
from samexact.reference.case import CORRECTIONS
from samexact.reference.reading import select
from samexact.reference.trials import Trial, prepare_trials

_SPARE_OUTPUT_BYTES = 1_000_000


def check_function(
    function: Callable[..., Any],
    form: str = "conserved",
    max_order: int = 6,
    *,
    rtol: Any = "1e-9",
    strict: bool = False,
    number: Callable[[Any], Any] = float,
    tables: str | Path | None = None,
    cases: str | Sequence[str] = (),
) -> Report:
    """Test `function` against the reference tables, or against those in the folder `tables`.

    It is called as `function(inside, outside)`, or as `function(kappa, conserved=s)` for the
    general form, and returns a mapping; keys are those of `samexact.correct`. Each input is
    `number(x)` for a `Fraction` x that a double holds exactly. `cases` selects by name, with
    wildcards. The other arguments are the options of `samexact check`.
    """
    for given in (function, number):
        if not callable(given):
            raise InputError(f"{excerpt(given)} is not a function")
    if not isinstance(tables, str | Path | None):
        raise InputError(f"tables must be the path of a folder, not {excerpt(tables)}")
    names: list[Any] = list(cases) if is_sequence(cases) else [cases]
    if not all(isinstance(name, str) for name in names):
        raise InputError(f"cases must be names, not {excerpt(cases)}")

    def ask(trial: Trial) -> Given:
        return _call(function, trial, number)

    return check(ask, form, max_order, rtol, strict, tables, names)


def assert_correct(
    function: Callable[..., Any], form: str = "conserved", max_order: int = 6, **options: Any
) -> None:
    """Raise `AssertionError`, with the report, unless `check_function` passes."""
    __tracebackhide__ = True  # pytest then points at the caller's line.
    if not (report := check_function(function, form, max_order, **options)):
        raise AssertionError(f"the function differs from the tables\n\n{report}")


def program_asker(command: str, seconds: float) -> Callable[[Trial], Given]:
    """What `check` needs to put each case to a program."""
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
    rtol: Any,
    strict: bool,
    tables: str | Path | None,
    cases: Sequence[str],
) -> Report:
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
    return Report(form, max_order, tolerance, outcomes, len(trials) - len(outcomes), omissions)


def _call(function: Callable[..., Any], trial: Trial, number: Callable[[Any], Any]) -> Given:
    case, rows = trial.case, trial.rows()
    columns = [
        {n if len(n) > 1 else n[0]: number(to_fraction(values[place])) for n, values in rows}
        for place in range(len(case.inputs))
    ]
    options = {"conserved": case.charges} if case.form == "general" else {}
    try:
        result = function(*columns, **options)
    except (Exception, SystemExit) as error:
        detail = "".join(traceback.format_exception(error, limit=-3))
        raise NoAnswer(f"the function raised {type(error).__name__}", detail) from None
    if not hasattr(result, "items"):
        raise NoAnswer(f"the function returned {excerpt(result)}, not a mapping")
    try:
        return {read_index(key): _read_value(value) for key, value in result.items()}
    except SamexactError as error:
        raise NoAnswer(f"in the function's result, {error}") from None


def _read_value(value: Any) -> Rational | str:
    """A float stands for its exact binary value here, since that is what was computed."""
    try:
        if hasattr(value, "as_integer_ratio") and not isinstance(value, bool):
            return Rational(*map(int, value.as_integer_ratio()))
        return read_rational(value)
    except (ValueError, OverflowError):
        return excerpt(value)
