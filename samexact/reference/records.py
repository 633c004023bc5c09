"""A case as one line of JSON. decoding.py reads it, and schema.py describes it."""

import json

from samexact.indices import Index, index_text, output_rank
from samexact.numbers import Rational
from samexact.numbers.rounding import decimal_text, exact_text
from samexact.reference.case import Answer, Entry
from samexact.reference.digits import DECIMAL_DIGITS, MIDPOINT_DIGITS, SCALE_DIGITS
from samexact.reference.fields import Members
from samexact.reference.forms import FORMAT_1, TableFormat

_KEYS = (
    *("name", "probes", "flags", "confirmed_by", "order", "charges", "finite_size"),
    *("input_index", "result_index", "parameters", "settings", "lists", "inputs", "results"),
)
_SINCE_FORMAT_2 = ("charges", "finite_size", "parameters", "settings", "lists")


def keys_of_case(table_format: TableFormat) -> list[str]:
    """The keys of a line, in their sequence."""
    return [key for key in _KEYS if table_format != FORMAT_1 or key not in _SINCE_FORMAT_2]


def encode(entry: Entry) -> Members:
    """The JSON object of a case and its answer. Every number becomes a string.

    >>> from samexact.reference.reading import open_table, select
    >>> [entry] = select(open_table(), ["conserved"], ["poisson-30-in-70"])
    >>> encode(entry)["results"]["4"]["exact"]
    '-273/50'
    """
    case, answer = entry
    members = {
        "name": case.name,
        "probes": case.probes,
        "flags": list(answer.flags),
        "confirmed_by": list(answer.confirmed_by),
        "order": str(case.order),
        "charges": str(case.charges),
        "finite_size": str(case.finite_size),
        "input_index": list(case.input_index),
        "result_index": list(case.result_index),
        "parameters": {name: _exact(value) for name, value in case.parameters.items()},
        "settings": dict(case.settings),
        "lists": {name: list(map(dict, rows)) for name, rows in case.lists.items()},
        "inputs": {
            column: {index_text(n): _exact(values[n]) for n in sorted(values, key=output_rank)}
            for column, values in case.inputs.items()
        },
        "results": {index_text(n): _result(answer, n) for n in case.result_indices()},
    }
    return {key: members[key] for key in keys_of_case(case.format)}


def _exact(value: Rational) -> Members:
    return {"exact": exact_text(value), "decimal": decimal_text(value, DECIMAL_DIGITS)}


def _result(answer: Answer, index: Index) -> Members:
    value = answer.results[index]
    number = _enclosure(value, answer.radii[index]) if answer.radii else _exact(value)
    if answer.scales:
        number["scale"] = decimal_text(answer.scales[index], SCALE_DIGITS)
    return number


def _enclosure(midpoint: Rational, radius: Rational) -> Members:
    return {
        "midpoint": decimal_text(midpoint, MIDPOINT_DIGITS, keep_zeros=True),
        "radius": decimal_text(radius, 1),
        "decimal": decimal_text(midpoint, DECIMAL_DIGITS, keep_zeros=True),
    }


def as_line(record: Members) -> bytes:
    """The record as one line of a table's file, in ASCII and without the line end."""
    return json.dumps(record, separators=(",", ":")).encode()
