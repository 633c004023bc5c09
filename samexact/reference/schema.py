"""The JSON Schema that is published with every table. Its bytes are part of the format."""

from typing import Any

from samexact.reference import fields
from samexact.reference.digits import DECIMAL_DIGITS, MIDPOINT_DIGITS, SCALE_DIGITS
from samexact.reference.forms import FORMAT_1, TableFormat
from samexact.reference.manifest import FORMAT, SCHEMA_FILE, as_document
from samexact.reference.records import keys_of_case

Schema = dict[str, Any]


def schema_bytes(table_format: TableFormat) -> bytes:
    """The content of schema.json, which describes the table's files to other programs."""
    return as_document(
        {
            "$schema": "https://json-schema.org/draft/2020-12/schema",
            "title": f"{FORMAT}, version {table_format.version}",
            "description": "Describes manifest.json, and each line of each .jsonl file.",
            "oneOf": [{"$ref": "#/$defs/manifest"}, {"$ref": "#/$defs/case"}],
            "$defs": {"manifest": _manifest(table_format), "case": _case(table_format)},
        }
    )


def _manifest(table_format: TableFormat) -> Schema:
    sha256, name = _string(fields.SHA256), _string(table_format.name_pattern)
    files = {"enum": [SCHEMA_FILE, *table_format.case_files.values()]}
    return _object(
        format={"const": FORMAT},
        version={"const": str(table_format.version)},
        collection=_string(fields.WORD, "A published set of cases, or 'custom'."),
        files=_map(files, sha256, "The SHA-256 hash of each file."),
        cases=_map(name, sha256, "That of each case's line, without its end."),
    )


def _case(table_format: TableFormat) -> Schema:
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
    members = {
        "name": _string(table_format.name_pattern, "The form, a slash, and what the case is."),
        "probes": {"type": "string", "description": "What the case tests, in words."},
        "flags": _list(
            words, "With any flag but exact-zeros, a sound program in doubles may fail."
        ),
        "confirmed_by": _list(words, "The methods that agreed exactly on every result."),
        "order": _string(fields.COUNT, "The highest order of the inputs and of the results."),
        "input_index": _list(names, "What each entry of an input's index counts."),
        "result_index": _list(names, "What each entry of a result's index counts."),
        "inputs": _map(words, _map(index, number), "By column, then by index."),
        "results": _map(index, result, "By index."),
    }
    if table_format != FORMAT_1:
        members |= _since_format_2(number)
    return _object(**{key: members[key] for key in keys_of_case(table_format)})


def _since_format_2(number: Schema) -> dict[str, Schema]:
    """The keys that are new, or whose meaning has grown."""
    symbol, words = _string(fields.SYMBOL), _string(fields.WORD)
    scale = _string(
        fields.DECIMAL,
        "Measure an error against this where the result is zero. It is the sum of "
        "|x d(result)/dx| over the inputs x, and over alpha and volume in the forms uniform and "
        f"inverse, to {SCALE_DIGITS} digits; if that is zero, the largest input up to this order, "
        "or 1.",
    )
    enclosure = _object(
        midpoint=_string(
            fields.DECIMAL, f"The true value, rounded to {MIDPOINT_DIGITS} significant digits."
        ),
        radius=_string(
            fields.RADIUS, "Half a unit in the midpoint's last place, or 0 for an exact zero."
        ),
        decimal=_string(fields.DECIMAL, f"The true value to {DECIMAL_DIGITS} digits."),
        scale=_string(
            fields.DECIMAL, f"The largest result up to the next order, to {SCALE_DIGITS} digits."
        ),
    )
    result = {"oneOf": [_object(**number["properties"], scale=scale), enclosure]}
    rows = _list(_map(symbol, {"type": "string"}), "")
    return {
        "confirmed_by": _list(words, "The two methods that agreed on every result."),
        "order": _string(fields.COUNT, "The highest order of the results."),
        "charges": _string(fields.COUNT, "How many quantities are conserved."),
        "finite_size": _string(fields.COUNT, "Terms in 1/V. Each takes inputs two orders higher."),
        "parameters": _map(symbol, number, "Numbers such as alpha and volume, by name."),
        "settings": _map(symbol, words, "Choices such as the kind of statistics, by name."),
        "lists": _map(symbol, rows, "The species, decays and observables of a hadron gas."),
        "results": _map(_string(fields.INDEX), result, "By index: exact, or else enclosed."),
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
