"""Bounds on the work that one call may ask for. docs/reference/limits.md explains each."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from operator import index as as_integer
from typing import Any

from samexact.errors import InputError, LimitError, excerpt

ORDER = 3000
QUANTITIES = 12
CUMULANTS = 250_000
DIGITS = 1_000_000
PRINTED = 500_000_000
SYMBOLIC_TERMS = 5_000_000
EXPONENT = 10_000
FILE_BYTES = 20_000_000
RANGE_LENGTH = 100_000
JOBS = 256
SECONDS = 600
MEGABYTES = 2000

_BEYOND_ANY_MACHINE = 10**6
_lifted = ContextVar("limits_lifted", default=False)


@contextmanager
def no_limits(lift: bool = True) -> Iterator[None]:
    """Lift the limits on size and cost inside a `with` block, for this thread only.

    Args:
        lift: False puts them back in force instead.

    Returns:
        A context manager.

    >>> from samexact.physics import poisson
    >>> with no_limits():
    ...     poisson(1, order=5000).order
    5000
    """
    token = _lifted.set(lift)
    try:
        yield
    finally:
        _lifted.reset(token)


def are_lifted() -> bool:
    return _lifted.get()


def enforce(what: str, amount: float, limit: int) -> None:
    """Refuse an `amount` above `limit`. `what` is a noun phrase, such as "the order"."""
    if amount > limit * _BEYOND_ANY_MACHINE and are_lifted():  # GMP would abort, not raise.
        raise LimitError(f"{what} is so large that no computer could finish")
    if amount > limit and not are_lifted():
        shown = f"{int(amount):,}" if amount < 10**15 else "more than 10^15"
        raise LimitError(
            f"{what} is {shown}, above the limit of {limit:,}; `samexact.no_limits()` lifts it"
        )


def whole_number(what: str, value: Any, least: int = 0, limit: int | None = None) -> int:
    """Return `value` as an int of at least `least`, within `limit` if one is given."""
    try:
        number = None if isinstance(value, bool) else as_integer(value)
    except TypeError:
        number = None
    if number is None or number < least:
        raise InputError(f"{what} must be a whole number of at least {least}, not {excerpt(value)}")
    if limit is not None:
        enforce(what, number, limit)
    return number


def read_digits(value: Any, what: str = "digits") -> int:
    return whole_number(what, value, 1, DIGITS)
