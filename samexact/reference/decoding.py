"""From a line of a table back to a case, with a clear error for whatever has the wrong shape."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from samexact import limits
from samexact.cumulants import Values
from samexact.errors import InputError, excerpt, located
from samexact.indices import Index, enforce_index_limits, index_text
from samexact.numbers import Rational
from samexact.numbers.parsing import parse_number
from samexact.reference import fields
from samexact.reference.case import Answer, Case, Entry
from samexact.reference.fields import Members
from samexact.reference.forms import (
    CORRECTIONS,
    FORMAT_1,
    FORMS,
    INTERMEDIATES,
    MODELS,
    TableFormat,
)
from samexact.reference.records import keys_of_case


def decode(given: object, table_format: TableFormat) -> Entry:
    """The entry of a record that has the right shape. Its values are not checked here.

    >>> from samexact.reference.reading import open_table, select
    >>> from samexact.reference.records import encode
    >>> [entry] = select(open_table(), ["conserved"], ["poisson-30-in-70"])
    >>> decode(encode(entry), FORMAT_1) == entry
    True
    """
    record = fields.with_keys(given, keys_of_case(table_format), "a case")
    name = fields.text(record["name"], "the name", table_format.name_pattern)
    with located(name):
        case = _outline(name, record)
        if table_format != FORMAT_1:
            case = _with_later_keys(replace(case, format=table_format), record)
        case = replace(case, inputs=_inputs(case, record["inputs"]))
        return Entry(case, _answer(case, record))


def _outline(name: str, record: Members) -> Case:
    form, order = name.partition("/")[0], fields.count(record["order"], "the order")
    limits.whole_number("the order", order, 2 if form in ("f", "g") else 1)
    input_index = fields.texts(record["input_index"], "input_index")
    result_index = fields.texts(record["result_index"], "result_index")
    if not FORMS[form].fits(input_index, result_index):
        raise InputError(f"input_index and result_index do not fit the form {form}")
    charges = len(input_index) - len(result_index) if form == "general" else 1
    probes = fields.text(record["probes"], "probes")
    return Case(name, probes, order, input_index, result_index, {}, charges)


def _with_later_keys(case: Case, record: Members) -> Case:
    charges, terms = (fields.count(record[key], key) for key in ("charges", "finite_size"))
    if case.form in CORRECTIONS:
        fits = charges == case.charges if case.form == "general" else charges <= case.observables
        if not (charges and fits):
            raise InputError(f"charges is {charges}, which does not fit input_index")
        if terms and (case.core_form.is_inverse or (terms > 1 and charges > 1)):
            raise InputError(f"finite_size is {terms}, and this problem has no such terms")
        acceptance = ("alpha", "volume") if case.core_form.is_uniform else ()
        fields.with_keys(record["parameters"], acceptance, "parameters")
    parameters = {}
    for name, number in fields.named(record["parameters"], "parameters").items():
        with located(f"the parameter {name}"):
            parameters[name] = _number(number, ("exact",))["exact"]
    if not 0 <= parameters.get("alpha", 0) <= 1 or parameters.get("volume", 1) <= 0:
        raise InputError("alpha must lie in [0, 1], and the volume must be positive")
    settings = fields.named_texts(record["settings"], "settings", fields.WORD)
    lists = {
        name: [fields.named_texts(row, f"a row of {name}") for row in fields.listed(rows, name)]
        for name, rows in fields.named(record["lists"], "lists").items()
    }
    case = replace(case, charges=charges, finite_size=terms)
    return replace(case, parameters=parameters, settings=settings, lists=lists)


def _inputs(case: Case, given: object) -> dict[str, Values]:
    size = 1 if case.form == "partitions" else max(len(case.input_index), case.observables)
    enforce_index_limits(size, case.input_order)
    columns = _columns(case, len(fields.mapping(given, "inputs")))
    by_column, inputs = fields.with_keys(given, columns, "inputs"), {}
    for column in columns:
        what, length = f"the input {column}", case.index_length(column)
        values = inputs[column] = _numbers(by_column[column], what, ("exact",))["exact"]
        stray = [n for n in values if len(n) != length or not 0 < sum(n) <= case.input_order]
        _require_indices(what, values, case.required_inputs(column), stray)
    return inputs


def _columns(case: Case, count: int) -> Sequence[str]:
    if (fixed := FORMS[case.form].columns) is not None:
        return fixed
    if case.form == "bell":
        return [f"x{color}" for color in range(1, case.observables)]
    return [f"cell{number}" for number in range(1, count + 1)]


def _answer(case: Case, record: Members) -> Answer:
    keys = ("midpoint", "radius") if case.form in MODELS else ("exact",)
    scale = () if case.form in INTERMEDIATES else ("scale",)
    numbers = _numbers(record["results"], "the result", (*keys, *scale))
    results, scales, expected = numbers[keys[0]], numbers.get("scale", {}), case.result_indices()
    _require_indices("the result", results, expected, sorted(results.keys() - set(expected)))
    if not results:
        raise InputError("there are no results")
    for index, size in scales.items():
        if size <= 0:
            raise InputError(f"the scale at index {index_text(index)} is not positive")
    return Answer(
        {index: results[index] for index in expected},
        scales,
        fields.texts(record["flags"], "flags", fields.WORD),
        fields.texts(record["confirmed_by"], "confirmed_by", fields.WORD),
        numbers.get("radius", {}),
    )


def _numbers(given: object, what: str, keys: Sequence[str]) -> dict[str, Values]:
    """For each of `keys`, its value in every number, by index."""
    numbers: dict[str, dict[Index, Rational]] = {key: {} for key in keys}
    for text, number in fields.mapping(given, what).items():
        if not re.fullmatch(fields.INDEX, text):
            raise InputError(f"{what} has {excerpt(text)} for an index")
        index = tuple(map(int, text.split(",")))
        with located(f"{what} at index {text}"):
            for key, value in _number(number, keys).items():
                numbers[key][index] = value
    return dict(numbers)


def _number(given: object, keys: Sequence[str]) -> dict[str, Rational]:
    number = fields.with_keys(given, (*keys, "decimal"), "a number")
    fields.text(number["decimal"], "decimal", fields.DECIMAL)
    patterns = {"exact": fields.EXACT, "radius": fields.RADIUS}
    return {
        key: parse_number(fields.text(number[key], key, patterns.get(key, fields.DECIMAL)))
        for key in keys
    }


def _require_indices(
    what: str, values: Values, required: Iterable[Index], stray: list[Index]
) -> None:
    if stray:
        raise InputError(f"{what} has the index {index_text(stray[0])}, which does not belong")
    for index in required:
        if index not in values:
            raise InputError(f"{what} at index {index_text(index)} is absent")
