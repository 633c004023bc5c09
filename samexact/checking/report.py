"""The verdict of a check, for people and as JSON."""

import json
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from samexact.checking.outcome import Failure, Outcome
from samexact.checking.scope import Scope
from samexact.indices import Index, index_text
from samexact.io.escaping import printable
from samexact.numbers import Rational
from samexact.numbers.rounding import decimal_exponent, decimal_text, exact_text
from samexact.reference.case import Case
from samexact.reference.forms import MODELS
from samexact.reference.protocols import input_text
from samexact.reference.trials import Omission

_REPORT_VERSION = "1"
_SHOWN_DIGITS = 17
_MOST_INPUT_LINES = 50
_MOST_LISTED = 6


class _Order(NamedTuple):
    """All values of one order. `case` and `place` locate the one with the fewest `digits`."""

    order: int
    values: int
    wrong: int
    digits: float
    case: str
    place: Index

    @property
    def digits_text(self) -> str:
        return "exact" if self.digits == math.inf else str(self.digits)


class Report:
    """What `check_function` found. It is true if the check passed, and prints as a table.

    The table is that of `samexact check`. After it comes the worst value at the lowest wrong order.

    >>> from samexact.tables import check_function
    >>> def unconserved(inside, outside):
    ...     return inside
    >>> report = check_function(unconserved, max_order=2, cases="poisson-30-in-70")
    >>> report.passed, report.digits
    (False, {1: inf, 2: 0})
    >>> print(report.failing_input, end="")
    1 1 2
    1 30 70
    2 30 70
    """

    _elsewhere = 0  # A stored pickle may lack it.

    def __init__(
        self,
        scope: Scope,
        rtol: Rational,
        outcomes: Sequence[Outcome],
        not_run: int,
        omissions: Sequence[Omission],
        declined: Sequence[Case] = (),
        reword: Callable[[str], str] = str,
        elsewhere: int = 0,
    ) -> None:
        self._scope, self._rtol, self._outcomes, self._declined = scope, rtol, outcomes, declined
        self._not_run, self._reword, self._elsewhere = not_run, reword, elsewhere
        self._omissions = [x._replace(reason=reword(x.reason)) for x in omissions]
        self._orders = _by_order(outcomes, rtol)
        self._failures = sorted((o.failure for o in outcomes if o.failure), key=lambda x: x.rank)

    @property
    def passed(self) -> bool:
        """Whether every case that was run gave every value within the tolerance."""
        return bool(self._outcomes) and not self._failures

    @property
    def order(self) -> int:
        """The highest order that was tested. The tables may end below the order asked for."""
        return max((outcome.trial.case.order for outcome in self._outcomes), default=0)

    @property
    def digits(self) -> dict[int, float]:
        """The fewest correct digits of any value, by order; infinity if all are exact."""
        return {row.order: row.digits for row in self._orders}

    @property
    def failing_input(self) -> str | None:
        """The standard input that reproduces the first failure, or None if the check passed."""
        return input_text(self._failures[0].trial.case) if self._failures else None

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        sections = [self._digits_table(), self._omitted(), *self._wrong(), [self._verdict()]]
        return "\n\n".join("\n".join(map(printable, lines)) for lines in sections if lines)

    def to_json(self) -> str:
        """The whole report as the text of a JSON object, in which every number is a string.

        >>> import json, samexact.tables
        >>> report = samexact.tables.check_function(samexact.correct, max_order=2)
        >>> json.loads(report.to_json())["order"]
        '2'
        """
        failures = list(map(_failure_members, self._failures))
        members = {
            "format": "samexact-check",
            "version": _REPORT_VERSION,
            "passed": self.passed,
            "form": self._scope.form,
            "order": str(self.order),
            "finite_size": str(self._scope.finite_size),
            "rtol": decimal_text(self._rtol, _SHOWN_DIGITS),
            "cases": [outcome.trial.case.name for outcome in self._outcomes],
            "not_run": str(self._not_run),
            "declined": [case.name for case in self._declined],
            "orders": [
                {
                    "order": str(row.order),
                    "values": str(row.values),
                    "wrong": str(row.wrong),
                    "digits": row.digits_text,
                    "case": row.case,
                    "index": index_text(row.place),
                }
                for row in self._orders
            ],
            "omissions": [
                {"case": name, "order": str(order), "reason": reason}
                for name, order, reason, _ in self._omissions
            ],
            "first_failure": failures[0] | {"input": self.failing_input} if failures else None,
            "failures": failures,
        }
        return json.dumps(members, indent=1)

    def _digits_table(self) -> list[str]:
        rows = [
            f"{row.order:5}  {row.values:6}  {row.wrong:5}  {row.digits_text:>6}"
            + ("" if row.digits == math.inf else f"  {row.case} at {index_text(row.place)}")
            for row in self._orders
        ]
        return ["order  values  wrong  digits  worst value", *rows] if rows else []

    def _omitted(self) -> list[str]:
        lines = _some([str(omission) for omission in self._omissions if not omission.needs_strict])
        if hard := sum(omission.needs_strict for omission in self._omissions):
            lines.append(self._reword(f"`strict=True` would add {counted(hard, 'hard case')}."))
        if self._elsewhere:
            more = counted(self._elsewhere, "case")
            lines.append(self._reword(f"`collection='all'` would add {more}."))
        if shapes := sorted(set(map(shape_of, self._declined))):
            listed, count = ", ".join(shapes), len(self._declined)
            lines.append(f"The program declined {counted(count, 'case')}, with d s = {listed}.")
        if self.order < self._scope.max_order and not self._not_run:
            lines.append(
                f"No case reaches order {self._scope.max_order}; the highest is {self.order}."
            )
        return lines

    def _wrong(self) -> list[list[str]]:
        if not self._failures:
            return []
        first, *others = self._failures
        lines = [f"First failure: {_summary(first)}"]
        if first.index is not None:
            lines.append(f"  expected {_decimal(first.trial.expected[first.index])}")
        if first.got is not None:
            lines.append(f"  got      {_decimal(first.got)}")
        lines += [f"  | {line}" for line in first.detail.splitlines()]
        given = input_text(first.trial.case).splitlines()
        if len(given) <= _MOST_INPUT_LINES:
            lines += ["Its input:", *(f"  {line}" for line in given)]
        else:
            advice = self._reword("get it with `report.failing_input`")
            lines.append(f"Its input has {len(given)} lines; {advice}.")
        return [lines, _some([f"Also {_summary(failure)}" for failure in others])]

    def _verdict(self) -> str:
        run = counted(len(self._outcomes), f"{self._scope.form} case")
        terms = self._scope.finite_size
        scope = f"to order {self.order}"
        scope += f" with {counted(terms, 'finite-size term')}" if terms else ""
        scope += f", rtol {decimal_text(self._rtol, _SHOWN_DIGITS)}"
        rest = f"; {len(self._declined)} more declined" if self._declined else ""
        if self.passed:
            return f"PASS: {run} {scope}{rest}"
        rest += f"; {self._not_run} more not run" if self._not_run else ""
        return f"FAIL: {len(self._failures)} of {run} {scope}{rest}"


def counted(number: int, noun: str) -> str:
    """The number with its noun, as in "1 case" and "2 cases"."""
    return f"{number} {noun}{'s' * (number != 1)}"


def shape_of(case: Case) -> str:
    """Describe what a program may decline: a `d s`, together with any settings.

    A program for a hadron gas may thus decline quantum statistics.
    """
    settings = f" ({' '.join(case.settings.values())})" * bool(case.settings)
    return f"{case.quantities} {case.charges}{settings}"


def correct_digits(error: Rational | None) -> float:
    """The largest whole number d, from 0 up, with a relative error of at most 10⁻ᵈ.

    An `error` of None, which stands for a missing value, gives 0.

    >>> correct_digits(Rational(3, 1000)), correct_digits(Rational(0))
    (2, inf)
    """
    if error is None:
        return 0
    return max(decimal_exponent(1 / error), 0) if error else math.inf


def _by_order(outcomes: Sequence[Outcome], rtol: Rational) -> list[_Order]:
    grouped = defaultdict(list)
    for outcome in outcomes:
        for index, error in outcome.errors.items():
            grouped[outcome.trial.case.order_of(index)].append(
                (error, outcome.trial.case.name, index)
            )
    rows = []
    for order, values in sorted(grouped.items()):
        wrong = sum(error is None or error > rtol for error, _, _ in values)
        worst, name, index = max(values, key=lambda value: (value[0] is None, value[0] or 0))
        rows.append(_Order(order, len(values), wrong, correct_digits(worst), name, index))
    return rows


def _summary(failure: Failure) -> str:
    place = "" if failure.index is None else f" at index {index_text(failure.index)}"
    return f"{failure.trial.case.name}{place}: {failure.what}"


def _failure_members(failure: Failure) -> dict[str, str | None]:
    trial, index, got = failure.trial, failure.index, failure.got
    return {
        "case": trial.case.name,
        "index": None if index is None else index_text(index),
        "what": failure.what,
        "expected": None if index is None else _decimal(trial.expected[index]),
        "expected_exact": None
        if index is None or trial.case.form in MODELS
        else exact_text(trial.expected[index]),
        "got": None if got is None else _decimal(got),
        "detail": failure.detail,
    }


def _decimal(value: Rational) -> str:
    return decimal_text(value, _SHOWN_DIGITS)


def _some(lines: list[str]) -> list[str]:
    more = len(lines) - _MOST_LISTED
    return (
        lines if more <= 1 else [*lines[:_MOST_LISTED], f"and {more} more; the JSON has them all"]
    )
