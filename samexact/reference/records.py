"""A case as one line of JSON: writing it, and reading it back."""

import json
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from samexact import limits
from samexact.core.forms import GENERAL
from samexact.cumulants import Values
from samexact.errors import InputError, located
from samexact.indices import Index, enforce_index_limits, index_text, output_rank
from samexact.io.decoding import without_repeats
from samexact.numbers import Rational
from samexact.numbers.parsing import parse_number
from samexact.numbers.rounding import decimal_text, exact_text
from samexact.reference.case import Answer, Case, Entry
from samexact.reference.forms import CORRECTIONS, FORMS, INTERMEDIATES, MODELS, TableFormat
from samexact.reference.protocols import PROTOCOLS, require_protocol
from samexact.reference.schema import (
    DECIMAL_DIGITS,
    MIDPOINT_DIGITS,
    SCALE_DIGITS,
    case_schema,
    require_keys,
    validate,
)

Members = dict[str, Any]  # A JSON object.


def encode(entry: Entry) -> Members:
    """Make the JSON object of a case and its answer. Every number becomes a string.

    >>> from samexact.reference.reading import open_tables
    >>> [entry] = open_tables().select(["conserved"], ["poisson-30-in-70"])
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
    return {key: members[key] for key in case.format.keys}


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
    """Write the record as one line of a table's file, in ASCII and without the line end."""
    return json.dumps(record, separators=(",", ":")).encode()


def parse_json(data: bytes) -> Any:
    """Read the JSON value in `data`. A repeated key is an error."""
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


def decode(record: Any, table_format: TableFormat) -> Entry:
    """Read a record, which must fit the schema and its form. Its values are not checked here.

    >>> from samexact.reference.reading import open_tables
    >>> [entry] = open_tables().select(["conserved"], ["poisson-30-in-70"])
    >>> decode(encode(entry), entry.case.format) == entry
    True
    """
    validate(record, case_schema(table_format), "case")
    with located(record["name"]):
        case = _outline(record, table_format)
        if case.form in CORRECTIONS and table_format.has_parameters:
            _require_a_problem(case)
        case = replace(case, inputs=_inputs(case, record["inputs"]))
        if case.form in PROTOCOLS and case.form not in CORRECTIONS:
            require_protocol(case)
        return Entry(case, _answer(case, record))


def _outline(record: Members, table_format: TableFormat) -> Case:
    """Read all of a case but its inputs."""
    form = record["name"].partition("/")[0]
    layout = FORMS[form]
    order = limits.whole_number("the order", int(record["order"]), layout.lowest_order)
    input_index, result_index = tuple(record["input_index"]), tuple(record["result_index"])
    if not layout.fits(input_index, result_index):
        raise InputError(f"input_index and result_index do not fit the form {form}")
    implied_charges = len(input_index) - len(result_index) if layout.core is GENERAL else 1
    parameters = {}
    for name, number in record.get("parameters", {}).items():
        with located(f"the parameter {name}"):
            parameters[name] = parse_number(number["exact"])
    if not 0 <= parameters.get("alpha", 0) <= 1 or parameters.get("volume", 1) <= 0:
        raise InputError("alpha must lie in [0, 1], and the volume must be positive")
    return Case(
        record["name"],
        record["probes"],
        order,
        input_index,
        result_index,
        {},
        int(record.get("charges", implied_charges)),
        table_format,
        int(record.get("finite_size", 0)),
        parameters,
        record.get("settings", {}),
        record.get("lists", {}),
    )


def _require_a_problem(case: Case) -> None:
    """Refuse a correction whose charges, finite-size terms or parameters do not suit its form."""
    charges, terms = case.charges, case.finite_size
    totals = len(case.input_index) - case.observables
    if not charges or (charges != totals if totals else charges > case.observables):
        raise InputError(f"charges is {charges}, which does not fit input_index")
    if terms and case.core_form.is_inverse:
        raise InputError(f"finite_size is {terms}, and this problem has no such terms")
    acceptance = ("alpha", "volume") if case.core_form.is_uniform else ()
    require_keys(case.parameters, acceptance, "parameters")


def _inputs(case: Case, by_column: Members) -> dict[str, Values]:
    layout, inputs = case.layout, {}
    size = max(len(case.input_index), case.observables)
    enforce_index_limits(size, case.input_order * layout.copies)
    numbered = layout.numbered(case.observables, len(by_column)) if layout.numbered else []
    columns = [*layout.columns, *numbered, *layout.apart]
    require_keys(by_column, columns, "inputs")
    for column in columns:
        what, length = f"the input {column}", case.index_length(column)
        values = inputs[column] = _numbers(by_column[column], what, "exact")
        stray = [n for n in values if len(n) != length or not 0 < sum(n) <= case.input_order]
        _require_indices(what, values, case.required_inputs(column), stray)
    return inputs


def _answer(case: Case, record: Members) -> Answer:
    numbers, is_enclosed, expected = record["results"], case.form in MODELS, case.result_indices()
    results = _numbers(numbers, "the result", "midpoint" if is_enclosed else "exact")
    _require_indices("the result", results, expected, sorted(results.keys() - set(expected)))
    if not results:
        raise InputError("there are no results")
    scales = {} if case.form in INTERMEDIATES else _numbers(numbers, "the result", "scale")
    for index, size in scales.items():
        if size <= 0:
            raise InputError(f"the scale at index {index_text(index)} is not positive")
    return Answer(
        {index: results[index] for index in expected},
        scales,
        tuple(record["flags"]),
        tuple(record["confirmed_by"]),
        _numbers(numbers, "the result", "radius") if is_enclosed else {},
    )


def _numbers(by_index: Members, what: str, key: str) -> Values:
    """Read the value under `key` in each number."""
    values = {}
    for text, number in by_index.items():
        with located(f"{what} at index {text}"):
            if key not in number:
                raise InputError(f"the number lacks the key {key!r}")
            values[tuple(map(int, text.split(",")))] = parse_number(number[key])
    return values


def _require_indices(
    what: str, values: Values, required: Iterable[Index], stray: list[Index]
) -> None:
    if stray:
        raise InputError(f"{what} has the index {index_text(stray[0])}, which does not belong")
    for index in required:
        if index not in values:
            raise InputError(f"{what} at index {index_text(index)} is absent")
