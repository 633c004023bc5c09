"""The JSON Schema that is published with every table, and the check of a file against it.

The bytes of a schema are part of its format, so they never change.
"""

import json
import re
from collections.abc import Collection, Mapping
from functools import cache
from typing import Any

from samexact.errors import InputError, excerpt
from samexact.reference.forms import TableFormat

Schema = dict[str, Any]

FORMAT_NAME = "samexact-tables"
SCHEMA_FILE = "schema.json"

DECIMAL_DIGITS = 36  # Enough to tell any two numbers of quadruple precision apart.
MIDPOINT_DIGITS = 50
SCALE_DIGITS = 3

_WORD = "[a-z][a-z0-9-]{0,39}"
_SYMBOL = "[A-Za-z][A-Za-z0-9_]{0,39}"
_COUNT = "(0|[1-9][0-9]{0,11})"
_INDEX = f"{_COUNT}(,{_COUNT})*"
_EXACT = "-?[0-9]+(/[0-9]+)?"
_DECIMAL = r"-?[0-9]+(\.[0-9]+)?(e[+-][0-9]+)?"
_RADIUS = "(0|5e-[0-9]+)"
_SHA256 = "[0-9a-f]{64}"

_TYPES = {"object": (dict, "a JSON object"), "array": (list, "a list"), "string": (str, "a string")}


def schema_bytes(table_format: TableFormat) -> bytes:
    """Return the content of schema.json, which describes a table's files to other programs."""
    return as_document(
        {
            "$schema": "https://json-schema.org/draft/2020-12/schema",
            "title": f"{FORMAT_NAME}, version {table_format.version}",
            "description": "Describes manifest.json, and each line of each .jsonl file.",
            "oneOf": [{"$ref": "#/$defs/manifest"}, {"$ref": "#/$defs/case"}],
            "$defs": {"manifest": manifest_schema(table_format), "case": case_schema(table_format)},
        }
    )


def as_document(members: Mapping[str, object]) -> bytes:
    """Return the bytes of a JSON file that holds `members`."""
    return json.dumps(members, indent=1).encode() + b"\n"


def validate(value: Any, schema: Schema, what: str) -> None:
    """Raise `InputError` at the first place where `value`, called `what`, breaks `schema`.

    This knows the few keywords that our schemas use. The library jsonschema, to which a test holds
    it, is seven times slower, and every `check` reads a collection.
    """
    if "oneOf" in schema:  # The choices are objects with different keys. Judge by the nearest.
        keys = value.keys() if isinstance(value, dict) else set()
        schema = min(schema["oneOf"], key=lambda choice: len(keys ^ set(choice["required"])))
    if "type" not in schema:
        if value not in (allowed := schema.get("enum") or [schema["const"]]):
            raise InputError(f"{what} is {excerpt(value)}, and must be {' or '.join(allowed)}")
        return
    kind, description = _TYPES[schema["type"]]
    if not isinstance(value, kind):
        raise InputError(f"{what} must be {description}, not {excerpt(value)}")
    if isinstance(value, dict):
        _validate_members(value, schema, what)
    elif isinstance(value, list):
        for entry in value:
            validate(entry, schema["items"], f"an entry of {what}")
    elif (pattern := schema.get("pattern")) and not re.fullmatch(pattern, str(value)):
        raise InputError(f"{what} is {excerpt(value)}, which does not match {pattern[1:-1]}")


def _validate_members(members: dict[str, Any], schema: Schema, what: str) -> None:
    if "properties" not in schema:
        for key, member in members.items():
            validate(key, schema["propertyNames"], f"a key of {what}")
            validate(member, schema["additionalProperties"], f"{what}[{key}]")
        return
    require_keys(members, schema["required"], what, schema["properties"])
    for key, member in members.items():
        validate(member, schema["properties"][key], f"{what}[{key}]")


def require_keys(
    present: Collection[str], required: Collection[str], what: str, optional: Collection[str] = ()
) -> None:
    """Raise `InputError` if a required key is not `present`, or one is that is not allowed."""
    for key in required:
        if key not in present:
            raise InputError(f"{what} lacks the key {key!r}")
    for key in present:
        if key not in required and key not in optional:
            raise InputError(f"{what} has the unknown key {excerpt(key)}")


def manifest_schema(table_format: TableFormat) -> Schema:
    """Describe manifest.json."""
    sha256, name = _string(_SHA256), _string(table_format.name_pattern)
    files = {"enum": [SCHEMA_FILE, *table_format.case_files.values()]}
    return _object(
        format={"const": FORMAT_NAME},
        version={"const": str(table_format.version)},
        collection=_string(_WORD, "A published set of cases, or 'custom'."),
        files=_map(files, sha256, "The SHA-256 hash of each file."),
        cases=_map(name, sha256, "That of each case's line, without its end."),
    )


@cache
def case_schema(table_format: TableFormat) -> Schema:
    """Describe one line of a form's file."""
    index, words, names = _string(_INDEX), _string(_WORD), {"type": "string"}
    number = _object(
        exact=_string(_EXACT, "An integer, or p/q in lowest terms."),
        decimal=_string(
            _DECIMAL,
            f"Rounded to {DECIMAL_DIGITS} significant digits, ties to even; shorter if exact.",
        ),
    )
    scale = _string(
        _DECIMAL,
        f"The sum of |x d(result)/dx| over the inputs x, to {SCALE_DIGITS} digits; if that is "
        "zero, the largest input up to this order, or 1. Measure an error against it where the "
        "result is zero. Every result of the forms conserved, joint and general has one.",
    )
    result = number | {"properties": number["properties"] | {"scale": scale}}
    members = {
        "name": _string(table_format.name_pattern, "The form, a slash, and what the case is."),
        "probes": {"type": "string", "description": "What the case tests, in words."},
        "flags": _list(
            words, "With any flag but exact-zeros, a sound program in doubles may fail."
        ),
        "confirmed_by": _list(words, "The methods that agreed exactly on every result."),
        "order": _string(_COUNT, "The highest order of the inputs and of the results."),
        "input_index": _list(names, "What each entry of an input's index counts."),
        "result_index": _list(names, "What each entry of a result's index counts."),
        "inputs": _map(words, _map(index, number), "By column, then by index."),
        "results": _map(index, result, "By index."),
    }
    if table_format.has_parameters:
        members |= _with_parameters(number, table_format)
    return _object(**{key: members[key] for key in table_format.keys})


def _with_parameters(number: Schema, table_format: TableFormat) -> dict[str, Schema]:
    """Describe the keys that the first format lacks, or to which it gives a narrower meaning."""
    symbol, words, has_events = _string(_SYMBOL), _string(_WORD), "events" in table_format.forms
    listed = (
        "The species, decays and observables of a hadron gas" + "; events; sources" * has_events
    )
    scale = _string(
        _DECIMAL,
        "Measure an error against this where the result is zero. It is the sum of "
        "|x d(result)/dx| over the inputs x, and over alpha and volume in the forms uniform and "
        f"inverse, to {SCALE_DIGITS} digits; if that is zero, the largest input up to this order, "
        "or 1."
        + " In a case without inputs it is the largest result up to the next order."
        * has_events,
    )
    enclosure = _object(
        midpoint=_string(
            _DECIMAL, f"The true value, rounded to {MIDPOINT_DIGITS} significant digits."
        ),
        radius=_string(
            _RADIUS, "Half a unit in the midpoint's last place, or 0 for an exact zero."
        ),
        decimal=_string(_DECIMAL, f"The true value to {DECIMAL_DIGITS} digits."),
        scale=_string(
            _DECIMAL, f"The largest result up to the next order, to {SCALE_DIGITS} digits."
        ),
    )
    result = {"oneOf": [_object(**number["properties"], scale=scale), enclosure]}
    rows = _list(_map(symbol, {"type": "string"}), "")
    return {
        "confirmed_by": _list(words, "The two methods that agreed on every result."),
        "order": _string(_COUNT, "The highest order of the results."),
        "charges": _string(_COUNT, "How many quantities are conserved."),
        "finite_size": _string(_COUNT, "Terms in 1/V. Each takes inputs two orders higher."),
        "parameters": _map(symbol, number, "Numbers such as alpha and volume, by name."),
        "settings": _map(symbol, words, "Choices such as the kind of statistics, by name."),
        "lists": _map(symbol, rows, f"{listed}."),
        "results": _map(_string(_INDEX), result, "By index: exact, or else enclosed."),
    }


def _object(**properties: Schema) -> Schema:
    return {
        "type": "object",
        "required": list(properties),
        "additionalProperties": False,
        "properties": properties,
    }


def _map(keys: Schema, values: Schema, description: str = "") -> Schema:
    schema = {"type": "object", "propertyNames": keys, "additionalProperties": values}
    return _described(schema, description)


def _list(items: Schema, description: str) -> Schema:
    return _described({"type": "array", "items": items}, description)


def _string(pattern: str, description: str = "") -> Schema:
    return _described({"type": "string", "pattern": f"^{pattern}$"}, description)


def _described(schema: Schema, description: str) -> Schema:
    return {"description": description, **schema} if description else schema
