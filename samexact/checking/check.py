"""Putting the cases of a table to a function or a program, and comparing its answers."""

import inspect
import traceback
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import TypedDict, Unpack

from samexact.arguments import read_exact
from samexact.checking.answers import Declined, Given, NoAnswer, parse_output, read_result
from samexact.checking.outcome import Failure, Outcome, compare
from samexact.checking.process import run_program, split_command
from samexact.checking.report import Report, shape_of
from samexact.checking.scope import ONE_CHARGE, Scope
from samexact.errors import InputError, excerpt, warn
from samexact.numbers.conversion import is_sequence, to_fraction
from samexact.numbers.rounding import exact_text
from samexact.reference.case import Case
from samexact.reference.forms import ALL
from samexact.reference.protocols import PROTOCOLS, input_text
from samexact.reference.trials import Trial, prepare_trials

_SPARE_OUTPUT_BYTES = 1_000_000


def check_function(
    function: Callable[..., object],
    form: str = "conserved",
    max_order: int = 6,
    *,
    rtol: str | float | Fraction = "1e-9",
    strict: bool = False,
    number: Callable[[Fraction], object] = float,
    tables: str | Path | None = None,
    cases: str | Sequence[str] = (),
    finite_size: int = 0,
    max_quantities: int | None = None,
    max_charges: int | None = None,
    collection: str | None = None,
) -> Report:
    """Test an implementation of the correction, or of a model, against the reference tables.

    Args:
        function: Called once per case, like its twin in samexact: as `function(inside, outside)`,
            `function(chi, alpha, volume)`, `function(cumulants, q)` and so on. A correction other
            than "conserved" and "joint" also gets `conserved=s`, which it need not take where s is
            1. It returns a mapping with the keys of `samexact.correct`. An exception fails the
            case, and so does a repeated index.
        form: The problem that it solves, such as "conserved", "uniform", "inverse", "thin" or
            "events". docs/reference/check.md lists each form with its call.
        max_order: The highest total order to test. If the check passes but no case reaches this
            order, a warning names the order reached.
        rtol: The largest relative error, from 0 to below 1. Where the exact result is zero, the
            error is measured against the scale in the table.
        strict: Also run the degenerate and the ill-conditioned cases.
        number: Makes each input from a `Fraction` that a double holds exactly.
        tables: The folder of a table from `samexact tables build`. Default: the shipped tables.
        cases: Only the cases of these names, which may hold `*`. Default: all.
        finite_size: Test this many terms in 1/V. The function then gets `finite_size=K` too, and
            inputs to 2K orders above its results.
        max_quantities: Only the cases with at most so many quantities in a result.
        max_charges: Only the cases with at most so many conserved charges.
        collection: Such as "reference-2", or "all". Default: the first that has such cases.

    Returns:
        A `Report`, which is true if every value was within the tolerance.

    Raises:
        InputError: An argument is bad, or none of the selected cases can be run.

    >>> def variance(inside, outside):
    ...     return {1: inside[1], 2: inside[2] * outside[2] / (inside[2] + outside[2])}
    >>> check_function(variance, max_order=2).passed
    True
    >>> check_function(variance, max_order=3).passed  # It has no third cumulant.
    False
    """
    for given in (function, number):
        if not callable(given):
            raise InputError(f"{excerpt(given)} is not a function")
    if not isinstance(tables, str | Path | None):
        raise InputError(f"tables must be the path of a folder, not {excerpt(tables)}")
    listed: list[object] = list(cases) if is_sequence(cases) else [cases]
    if (names := [name for name in listed if isinstance(name, str)]) != listed:
        raise InputError(f"cases must be names, not {excerpt(cases)}")

    def ask(trial: Trial) -> Given:
        return _call(function, form, trial, number)

    scope = Scope(
        form, max_order, strict, tables, names, finite_size, max_quantities, max_charges, collection
    )
    report = check(ask, scope, rtol)
    if report and report.order < max_order:
        warn(f"tested only to order {report.order}, since no case reaches order {max_order}")
    return report


class _Options(TypedDict, total=False):
    rtol: str | float | Fraction
    strict: bool
    number: Callable[[Fraction], object]
    tables: str | Path | None
    cases: str | Sequence[str]
    finite_size: int
    max_quantities: int | None
    max_charges: int | None
    collection: str | None


def assert_correct(
    function: Callable[..., object],
    form: str = "conserved",
    max_order: int = 6,
    **options: Unpack[_Options],
) -> None:
    """Run `check_function` as one line of a test suite, with the same arguments and warning.

    Args:
        function: The implementation to test, as for `check_function`.
        form: The problem that it solves, as for `check_function`.
        max_order: The highest total order to test.
        **options: The keywords of `check_function`.

    Returns:
        Nothing, if the check passes.

    Raises:
        AssertionError: The check failed. The message holds the report.

    >>> import samexact
    >>> assert_correct(samexact.correct, "joint", max_order=3)
    >>> assert_correct(lambda inside, outside: inside, max_order=2)
    Traceback (most recent call last):
    AssertionError: the function differs from the tables...
    """
    __tracebackhide__ = True  # pytest then points at the caller's line.
    if not (report := check_function(function, form, max_order, **options)):
        raise AssertionError(f"the function differs from the tables\n\n{report}")


def _call(
    function: Callable[..., object], form: str, trial: Trial, number: Callable[[Fraction], object]
) -> Given:
    def twin(*arguments: object, **options: object) -> object:
        if options.get("conserved") == 1 and (form in ONE_CHARGE or not _takes_conserved(function)):
            del options["conserved"]
        return function(*arguments, **options)

    protocol = PROTOCOLS[trial.case.form]
    try:
        result = protocol.call(twin, trial.case, lambda value: number(to_fraction(value)))
    except (Exception, SystemExit) as error:
        detail = "".join(traceback.format_exception(error, limit=-3))
        raise NoAnswer(f"the function raised {type(error).__name__}", detail) from None
    # The twins of the canonical forms return the results of SAM too.
    return read_result(getattr(result, "canonical", result))


def _takes_conserved(function: Callable[..., object]) -> bool:
    try:
        inspect.signature(function).bind_partial(conserved=1)
    except TypeError:
        return False
    except ValueError:  # A compiled function may have no signature to ask.
        pass
    return True


def program_asker(command: str, seconds: float) -> Callable[[Trial], Given]:
    """Make the `ask` of `check` for a program, which runs once per case for at most `seconds`.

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
        output = run_program(words, input_text(trial.case), seconds, most_bytes)
        return parse_output(output, trial.case.observables)

    return ask


def check(
    ask: Callable[[Trial], Given],
    scope: Scope,
    rtol: str | float | Fraction,
    reword: Callable[[str], str] = str,
) -> Report:
    """Run the cases of `scope` through `ask`, which returns the values or raises `NoAnswer`.

    `reword` turns the Python keywords in the report's advice into the caller's own terms. If every
    case is declined, those of later collections are tried too.

    >>> check(lambda trial: dict(trial.expected), Scope("conserved", 2), rtol=0).digits
    {1: inf, 2: inf}
    """
    tolerance = read_exact("rtol", rtol)
    if not 0 <= tolerance < 1:
        raise InputError(f"rtol must be at least 0 and less than 1, not {excerpt(rtol)}")
    scope = scope.checked()
    entries, elsewhere = scope.entries()
    trials, omissions = prepare_trials(
        entries, scope.max_order, strict=scope.strict, results_in_doubles=not scope.strict
    )
    if not trials:
        raise InputError(f"none of the selected cases can be run; {omissions[0]}")
    outcomes, declining = [], set()
    for trial in trials:
        try:
            outcomes.append(compare(trial, ask(trial), tolerance))
        except NoAnswer as error:
            outcomes.append(Outcome(trial, {}, Failure(trial, str(error), detail=error.detail)))
            if isinstance(error, Declined) and (error.says_so or scope.declines_by_status):
                declining.add(len(outcomes) - 1)
            if error.fatal:
                break
    if elsewhere and len(declining) == len(trials):
        return check(ask, replace(scope, collection=ALL), rtol, reword)
    not_run = len(trials) - len(outcomes)
    outcomes, declined = _without_declined(outcomes, declining)
    return Report(scope, tolerance, outcomes, not_run, omissions, declined, reword, elsewhere)


def _without_declined(
    outcomes: list[Outcome], declining: set[int]
) -> tuple[list[Outcome], list[Case]]:
    """Set aside the cases of each shape that the program declined throughout.

    It may not pick among the cases of one shape. If it declines everything, nothing was tested,
    and the failures stand.
    """

    def shape(outcome: Outcome) -> str:
        return shape_of(outcome.trial.case)

    taken = {shape(outcome) for place, outcome in enumerate(outcomes) if place not in declining}
    if not taken:
        what = "the program declined every case, so nothing was tested"
        failures = (replace(x.failure, what=what) for x in outcomes if x.failure)
        return [Outcome(failure.trial, {}, failure) for failure in failures], []
    declined = [outcome.trial.case for outcome in outcomes if shape(outcome) not in taken]
    return [outcome for outcome in outcomes if shape(outcome) in taken], declined
