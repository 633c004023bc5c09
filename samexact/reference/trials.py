"""A case as it is put to a program in doubles: inputs that a double holds, and their results."""

import sys
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from samexact.cumulants import Values
from samexact.errors import SingularError
from samexact.numbers import Rational
from samexact.numbers.conversion import to_double
from samexact.reference.case import Case, Entry
from samexact.reference.confirm import confirmed_results
from samexact.reference.flags import find_flags, is_hard, is_ill_conditioned
from samexact.reference.forms import MODELS

_SMALLEST, _LARGEST = Rational(sys.float_info.min), Rational(sys.float_info.max)


class Trial(NamedTuple):
    """A case with its inputs rounded to doubles, and the exact results for those inputs.

    The error of a result is divided by its yardstick: its own size, or its scale if it is zero.
    """

    case: Case
    flags: tuple[str, ...]
    expected: Values
    yardsticks: Values


class Omission(NamedTuple):
    """A case that stops at `order`, below what was asked. It is left out if that is 0."""

    name: str
    order: int
    reason: str
    needs_strict: bool = False

    def __str__(self) -> str:
        fate = f"stops at order {self.order}" if self.order else "is left out"
        return f"{self.name} {fate}: {self.reason}"


def prepare_trials(
    entries: Iterable[Entry], max_order: int, *, strict: bool, results_in_doubles: bool
) -> tuple[list[Trial], list[Omission]]:
    """Make trials of `entries` up to `max_order`, and a record of those cut short or left out.

    Without `strict`, a case flagged as hard is left out, and any other stops below its first
    ill-conditioned order. With `results_in_doubles`, it also stops where a result would overflow
    or underflow.

    >>> from samexact.reference.reading import open_tables
    >>> entries = open_tables().select(["conserved"], ["poisson-30-in-70", "overflow"])
    >>> [trial], [omission] = prepare_trials(entries, 2, strict=False, results_in_doubles=True)
    >>> trial.expected[2,], omission.name
    (mpq(21,1), 'conserved/overflow')
    """
    trials, omissions = [], []
    for entry in entries:
        entry = _with_present_flags(entry)
        name, flags, asked = entry.case.name, entry.answer.flags, min(max_order, entry.case.order)
        if is_hard(flags) and not strict:
            reason = f"it is flagged as {', '.join(flags)}, and runs only with `strict=True`"
            omissions.append(Omission(name, 0, reason, needs_strict=True))
            continue
        obstacles = [x for x in _obstacles(entry, strict, results_in_doubles) if x[0] <= asked]
        stop, reason = min(obstacles, default=(asked + 1, "it has no means"))
        try:
            trial = _in_doubles(entry, stop - 1)
        except SingularError:
            trial, reason = None, "it is singular once the inputs are doubles"
        if trial:
            trials.append(trial)
        if obstacles or not trial:
            omissions.append(Omission(name, trial.case.order if trial else 0, reason))
    return trials, omissions


def last_safe_order(entry: Entry) -> int:
    """Return the order up to which `check` runs a case without `strict`. It is 0 for a hard one."""
    if is_hard(_with_present_flags(entry).answer.flags):
        return 0
    stops = [order for order, _ in _obstacles(entry, strict=False, results_in_doubles=True)]
    return min([entry.case.order + 1, *stops]) - 1


def _with_present_flags(entry: Entry) -> Entry:
    """Judge again a case that a stored table calls nearly singular, perhaps by a stricter rule."""
    case, answer = entry
    if "nearly-singular" not in answer.flags:
        return entry
    return Entry(case, answer._replace(flags=find_flags(case, answer.results, answer.scales)))


def _fits_double(value: Rational) -> bool:
    """Whether the nearest double keeps 53 bits of the value."""
    return not value or bool(_SMALLEST <= abs(value) <= _LARGEST)


def _obstacles(entry: Entry, strict: bool, results_in_doubles: bool) -> Iterable[tuple[int, str]]:
    """List the orders that cannot be asked for, each with the reason."""
    case, answer = entry
    for values in case.inputs.values():
        for index, value in values.items():
            if not _fits_double(value):
                needed_from = max(sum(index) - 2 * case.finite_size, 1)
                yield needed_from, f"an input of order {sum(index)} is out of a double's range"
    for name, value in case.parameters.items():
        if not _fits_double(value):
            yield 1, f"its {name} is out of a double's range"
    for index, value in answer.results.items():
        order, scale = case.order_of(index), answer.scales[index]
        if results_in_doubles and not _fits_double(value or scale):
            yield order, f"a result of order {order} is out of a double's range"
        if not strict and case.inputs and is_ill_conditioned(value, scale):
            yield order, f"a result of order {order} is ill-conditioned"


def _in_doubles(entry: Entry, order: int) -> Trial | None:
    case, (results, scales, flags, *_) = entry.case.up_to(order), entry.answer
    if not (indices := [index for index in results if case.order_of(index) <= order]):
        return None
    inputs = {
        column: {index: Rational(to_double(value)) for index, value in values.items()}
        for column, values in case.inputs.items()
    }
    parameters = {name: Rational(to_double(x)) for name, x in case.parameters.items()}
    rounded = case if case.form in MODELS else replace(case, inputs=inputs, parameters=parameters)
    found = results if rounded == case else confirmed_results(rounded)
    return Trial(
        rounded,
        flags,
        {index: found[index] for index in indices},
        # Rounding the inputs turns an exact zero into a tiny number. Its scale still applies.
        {n: abs(found[n]) if found[n] and results[n] else scales[n] for n in indices},
    )
