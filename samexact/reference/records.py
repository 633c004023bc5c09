"""A case as one line of JSON, and back. schema.py describes the line to other programs."""

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any

from samexact import limits
from samexact.cumulants import Values
from samexact.errors import InputError, excerpt, located
from samexact.indices import Index, enforce_index_limits, index_text, output_rank
from samexact.numbers import Rational
from samexact.numbers.parsing import parse_number
from samexact.numbers.rounding import decimal_text, exact_text
from samexact.reference import fields
from samexact.reference.case import CORRECTIONS, Answer, Case, Entry
from samexact.reference.scales import SCALE_DIGITS

Record = dict[str, Any]

DECIMAL_DIGITS = 36  # Enough to tell any two numbers of quadruple precision apart.

KEYS = (
    "name",
    "probes",
    "flags",
    "confirmed_by",
    "order",
    "input_index",
    "result_index",
    "inputs",
    "results",
)


def encode(entry: Entry) -> Record:
    """The JSON object of a case and its answer. Every number becomes a string.

    >>> from samexact.reference.reading import select
    >>> [entry] = select(None, ["conserved"], ["poisson-30-in-70"])
    >>> encode(entry)["results"]["4"]["exact"]
    '-273/50'
    """
    case, answer = entry
    return {
        "name": case.name,
        "probes": case.probes,
        "flags": list(answer.flags),
        "confirmed_by": list(answer.confirmed_by),
        "order": str(case.order),
        "input_index": list(case.input_index),
        "result_index": list(case.result_index),
        "inputs": {
            column: _encode_numbers(values, sorted(values, key=output_rank), {})
            for column, values in case.inputs.items()
        },
        "results": _encode_numbers(answer.results, case.result_indices(), answer.scales),
    }


def _encode_numbers(values: Values, indices: Iterable[Index], scales: Values) -> Record:
    return {
        index_text(index): {
            "exact": exact_text(values[index]),
            "decimal": decimal_text(values[index], DECIMAL_DIGITS),
            **({"scale": decimal_text(scales[index], SCALE_DIGITS)} if scales else {}),
        }
        for index in indices
    }


def as_line(record: Record) -> bytes:
    """The record as one line of a table's file, in ASCII and without the line end."""
    return json.dumps(record, separators=(",", ":")).encode()


def decode(given: object) -> Entry:
    """The entry of a record that has the right shape. Its values are not checked here.

    >>> from samexact.reference.reading import select
    >>> [entry] = select(None, ["conserved"], ["poisson-30-in-70"])
    >>> decode(json.loads(as_line(encode(entry)))) == entry
    True
    """
    record = fields.with_keys(given, KEYS, "a case")
    name = fields.text(record["name"], "the name", fields.NAME)
    with located(name):
        case = _decode_case(name, record)
        return Entry(case, _decode_answer(case, record))


def _decode_case(name: str, record: Record) -> Case:
    form, order = name.partition("/")[0], fields.count(record["order"], "the order")
    limits.whole_number("the order", order, 2 if form in ("f", "g") else 1)
    input_index = fields.texts(record["input_index"], "input_index")
    result_index = fields.texts(record["result_index"], "result_index")
    columns = _columns(form, input_index, result_index)
    enforce_index_limits(max(len(input_index), len(result_index) if form == "bell" else 1), order)
    given = fields.with_keys(record["inputs"], columns, "inputs")
    inputs = {
        column: _decode_numbers(given[column], f"the input {column}", ())["exact"]
        for column in columns
    }
    probes = fields.text(record["probes"], "probes")
    case = Case(name, probes, order, input_index, result_index, inputs)
    for column, values in inputs.items():
        stray = [n for n in values if len(n) != len(input_index) or not 0 < sum(n) <= order]
        _require_indices(f"the input {column}", values, case.required_inputs(column), stray)
    return case


def _columns(form: str, inputs: tuple[str, ...], results: tuple[str, ...]) -> list[str]:
    """The input columns of a form, if the names of the indices fit it."""
    same, size = inputs == results, len(results)
    fits, columns = {
        "conserved": (same and size == 1, ["in", "out"]),
        "joint": (same and size == 2, ["in", "out"]),
        "general": (0 < size < len(inputs) and inputs[:size] == results, ["kappa"]),
        "partitions": (not inputs and size == 2, []),
        "bell": (len(inputs) == 1 and size > 1, [f"x{color}" for color in range(1, size)]),
        "f": (same and size == 1, ["kappa"]),
        "g": (same and size > 1, ["kappa"]),
    }[form]
    if not fits:
        raise InputError(f"input_index and result_index do not fit the form {form}")
    return columns


def _decode_answer(case: Case, record: Record) -> Answer:
    further = ("scale",) if case.form in CORRECTIONS else ()
    numbers = _decode_numbers(record["results"], "the result", further)
    results, scales, expected = numbers["exact"], numbers.get("scale", {}), case.result_indices()
    _require_indices("the result", results, expected, sorted(results.keys() - set(expected)))
    if not results:
        raise InputError("there are no results")
    for index, scale in scales.items():
        if scale <= 0:
            raise InputError(f"the scale at index {index_text(index)} is not positive")
    return Answer(
        {index: results[index] for index in expected},
        scales,
        fields.texts(record["flags"], "flags", fields.WORD),
        fields.texts(record["confirmed_by"], "confirmed_by", fields.WORD),
    )


def _decode_numbers(given: Any, what: str, further: tuple[str, ...]) -> dict[str, Values]:
    """The exact values by index, and likewise each `further` field."""
    numbers: dict[str, dict[Index, Rational]] = {key: {} for key in ("exact", *further)}
    for key, number in fields.mapping(given, what).items():
        if not re.fullmatch(fields.INDEX, key):
            raise InputError(f"{what} has {excerpt(key)} for an index")
        index = tuple(map(int, key.split(",")))
        with located(f"{what} at index {key}"):
            fields.with_keys(number, ("exact", "decimal", *further), "a number")
            fields.text(number["decimal"], "decimal", fields.DECIMAL)
            for field, values in numbers.items():
                pattern = fields.EXACT if field == "exact" else fields.DECIMAL
                values[index] = parse_number(fields.text(number[field], field, pattern))
    return dict(numbers)


def _require_indices(
    what: str, values: Mapping[Index, Any], required: Iterable[Index], stray: list[Index]
) -> None:
    if stray:
        raise InputError(f"{what} has the index {index_text(stray[0])}, which does not belong")
    for index in required:
        if index not in values:
            raise InputError(f"{what} at index {index_text(index)} is absent")
