"""The JSON Schema that is published with every table. Its bytes are part of the format."""

from typing import Any

from samexact.reference import fields
from samexact.reference.manifest import CASE_FILES, FORMAT, SCHEMA_FILE, VERSION, as_document
from samexact.reference.records import DECIMAL_DIGITS
from samexact.reference.scales import SCALE_DIGITS

Schema = dict[str, Any]


def schema_bytes() -> bytes:
    """The content of schema.json, which describes the table's files to other programs."""
    return as_document(
        {
            "$schema": "https://json-schema.org/draft/2020-12/schema",
            "title": f"{FORMAT}, version {VERSION}",
            "description": "Describes manifest.json, and each line of each .jsonl file.",
            "oneOf": [{"$ref": "#/$defs/manifest"}, {"$ref": "#/$defs/case"}],
            "$defs": {"manifest": _manifest(), "case": _case()},
        }
    )


def _manifest() -> Schema:
    sha256 = _string(fields.SHA256)
    files = {"enum": [SCHEMA_FILE, *CASE_FILES.values()]}
    return _object(
        format={"const": FORMAT},
        version={"const": str(VERSION)},
        collection=_string(fields.WORD, "A published set of cases, or 'custom'."),
        files=_map(files, sha256, "The SHA-256 hash of each file."),
        cases=_map(_string(fields.NAME), sha256, "That of each case's line, without its end."),
    )


def _case() -> Schema:
    index, words, names = _string(fields.INDEX), _string(fields.WORD), {"type": "string"}
    number = _object(
        exact=_string(fields.EXACT, "An integer, or p/q in lowest terms."),
        decimal=_string(
            fields.DECIMAL,
            f"Rounded to {DECIMAL_DIGITS} significant digits, ties to even; shorter if exact.",
        ),
    )
    scale = _string(
        fields.DECIMAL,
        f"The sum of |x d(result)/dx| over the inputs x, to {SCALE_DIGITS} digits; if that is "
        "zero, the largest input up to this order, or 1. Measure an error against it where the "
        "result is zero. Every result of the forms conserved, joint and general has one.",
    )
    result = number | {"properties": number["properties"] | {"scale": scale}}
    return _object(
        name=_string(fields.NAME, "The form, a slash, and what the case is."),
        probes={"type": "string", "description": "What the case tests, in words."},
        flags=_list(words, "With any flag but exact-zeros, a sound program in doubles may fail."),
        confirmed_by=_list(words, "The methods that agreed exactly on every result."),
        order=_string(fields.COUNT, "The highest order of the inputs and of the results."),
        input_index=_list(names, "What each entry of an input's index counts."),
        result_index=_list(names, "What each entry of a result's index counts."),
        inputs=_map(words, _map(index, number), "By column, then by index."),
        results=_map(index, result, "By index."),
    )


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
