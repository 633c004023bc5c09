"""JSON from a file that may hold anything, taken apart with a clear error for every surprise."""

import json
import re
from collections.abc import Sequence
from typing import Any

from samexact.errors import InputError, excerpt
from samexact.io.json_objects import without_repeats

Members = dict[str, Any]  # A JSON object whose values are still to be checked.

# The schema quotes these patterns.
WORD = "[a-z][a-z0-9-]{0,39}"
SYMBOL = "[A-Za-z][A-Za-z0-9_]{0,39}"
COUNT = "(0|[1-9][0-9]{0,11})"
INDEX = f"{COUNT}(,{COUNT})*"
EXACT = "-?[0-9]+(/[0-9]+)?"
DECIMAL = r"-?[0-9]+(\.[0-9]+)?(e[+-][0-9]+)?"
RADIUS = "(0|5e-[0-9]+)"
SHA256 = "[0-9a-f]{64}"


def parse_json(data: bytes) -> object:
    """The JSON value in `data`. A repeated key is an error."""
    try:
        return json.loads(data.decode("utf-8-sig"), object_pairs_hook=without_repeats)
    except InputError:
        raise
    except UnicodeDecodeError:
        raise InputError("this is not UTF-8 text") from None
    except json.JSONDecodeError as error:
        raise InputError(
            f"this is truncated, or is not JSON ({error.msg}: character {error.pos + 1})"
        ) from None
    except (RecursionError, ValueError):
        raise InputError("this JSON is nested too deeply, or has a very long number") from None


def mapping(value: object, what: str) -> Members:
    """`value`, if it is a JSON object. Here and below, `what` names it in the error."""
    if not isinstance(value, dict):
        raise InputError(f"{what} must be a JSON object, not {excerpt(value)}")
    return value


def with_keys(value: object, keys: Sequence[str], what: str) -> Members:
    """`value`, if it is a JSON object with exactly these keys."""
    members = mapping(value, what)
    if absent := [key for key in keys if key not in members]:
        raise InputError(f"{what} lacks the key {absent[0]!r}")
    if len(members) > len(keys):
        raise InputError(f"{what} has the unknown key {excerpt(min(members.keys() - set(keys)))}")
    return members


def text(value: object, what: str, pattern: str | None = None) -> str:
    """`value`, if it is a string that matches `pattern`."""
    if not isinstance(value, str):
        raise InputError(f"{what} must be a string, not {excerpt(value)}")
    if pattern and not re.fullmatch(pattern, value):
        raise InputError(f"{what} is {excerpt(value)}, which does not match {pattern}")
    return value


def texts(value: object, what: str, pattern: str | None = None) -> tuple[str, ...]:
    """The entries of a list of strings that match `pattern`."""
    return tuple(text(member, f"an entry of {what}", pattern) for member in listed(value, what))


def listed(value: object, what: str) -> list[object]:
    """`value`, if it is a JSON array."""
    if not isinstance(value, list):
        raise InputError(f"{what} must be a list, not {excerpt(value)}")
    return value


def named(value: object, what: str) -> Members:
    """`value`, if it is a JSON object whose keys are symbols."""
    return {text(key, f"a key of {what}", SYMBOL): x for key, x in mapping(value, what).items()}


def named_texts(value: object, what: str, pattern: str | None = None) -> dict[str, str]:
    """The same, if its values are strings that match `pattern`."""
    return {key: text(x, f"{key} in {what}", pattern) for key, x in named(value, what).items()}


def count(value: object, what: str) -> int:
    """A whole number that is written as a string."""
    return int(text(value, what, COUNT))
