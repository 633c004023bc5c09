"""The one family of exceptions that samexact raises for what a user can put right.

A message names an option by its Python keyword in backquotes, as in `odd_zero=True`. The command
line turns that into its flag.
"""

import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager


class SamexactError(ValueError):
    """The base of every error of ours. Its message names the place and the cause."""


class InputError(SamexactError):
    """A file, number, index or option cannot be used as it is."""


class MissingCumulantError(InputError):
    """A cumulant that the result depends on is absent."""


class SingularError(SamexactError):
    """A variance or a covariance matrix that has to be inverted is singular."""


class LimitError(SamexactError):
    """The work asked for is past one of the limits in docs/reference/limits.md."""


class SamexactWarning(UserWarning):
    """The input can be computed with, but is probably not what was meant."""


class Caution(str):
    """A note that the command line prints as a warning, and for which Python raises none."""


def warn(message: str) -> None:
    """Issue a warning of ours, at the line of the user's code that led to it."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("samexact."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, SamexactWarning, stacklevel=level)


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place`, unless it is empty, before the message of any error of ours."""
    try:
        yield
    except SamexactError as error:
        if not place:
            raise
        raise relocated(error, place) from None


def relocated(error: SamexactError, place: str) -> SamexactError:
    """The error with `place` before its message: `located` for a loop that must be quick."""
    return type(error)(f"{place}: {error}")


def excerpt(value: object, width: int = 40) -> str:
    """Quote a user's value for a message: short, and with control characters made visible."""
    try:
        text = repr(value[: width + 1] if isinstance(value, str) else value)
    except ValueError:  # Python refuses to print integers of more than 4300 digits.
        return f"a very long {type(value).__name__}"
    return text if len(text) <= width else f"{text[:width]}…"


def abridged(entries: Sequence[str], most: int = 1) -> str:
    """The first few entries for a message, as in "a, b and 3 more"."""
    rest = f" and {len(entries) - most} more" if len(entries) > most else ""
    return ", ".join(entries[:most]) + rest
