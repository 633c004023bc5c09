"""JSON to a table. Numbers are kept as the text that the file has, never as floats."""

import json
import re
from collections.abc import Sequence
from typing import Any

from samexact import limits
from samexact.errors import InputError, excerpt
from samexact.io.reading.names import long_column
from samexact.io.reading.table import Row, Table

Entry = dict[str, Any]


def json_table(text: str, columns: Sequence[str]) -> Table:
    entries = _entries(_load(text), list(columns))
    names = list(dict.fromkeys(name for entry in entries for name in entry))
    limits.enforce("the number of cells", len(names) * len(entries), limits.FILE_BYTES // 2)
    rows = [
        Row(number, [_cell(entry.get(name), name, number) for name in names])
        for number, entry in enumerate(entries, 1)
    ]
    filled = [row for row in rows if any(row.cells)]
    return Table([name.strip() for name in names], filled, row_word="entry")


def _load(text: str) -> Any:
    """The one value in `text`, or the list of them if it is JSON Lines."""
    decoder = json.JSONDecoder(
        parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_object, strict=False
    )
    blanks, values, position = re.compile(r"\s*"), [], 0
    try:
        while (skipped := blanks.match(text, position)) and skipped.end() < len(text):
            value, position = decoder.raw_decode(text, skipped.end())
            values.append(value)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, character {error.colno}"
        raise InputError(f"{place}: this is not valid JSON ({error.msg.lower()})") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    return values[0] if len(values) == 1 else values


def _object(pairs: list[tuple[str, Any]]) -> Entry:
    entry: Entry = {}
    for key, value in pairs:
        if entry.setdefault(key, value) is not value:
            raise InputError(f"the key {excerpt(key)} appears twice in one object")
    return entry


def _cell(value: Any, name: str, number: int) -> str:
    if isinstance(value, list | dict):
        raise InputError(f"entry {number}, column {excerpt(name)}: expected a number or a string")
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else str(value).strip()


def _entries(document: Any, columns: list[str]) -> list[Entry]:
    """One object for each row, from any of the layouts that docs/input.md lists."""
    if isinstance(document, list):
        if all(isinstance(item, list) for item in document) and document:
            return _named(columns, document) if columns else _named(document[0], document[1:])
        if not all(isinstance(item, dict) for item in document):
            raise InputError("a JSON list must hold only objects or only lists, one for each row")
        if columns:
            raise InputError("--columns does not apply to JSON that names its own")
        return document
    if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):
        return _named(columns or document["columns"], document["data"])
    nested = {key: value for key, value in document.items() if isinstance(value, list | dict)}
    tables = [
        value
        for value in nested.values()
        if isinstance(value, list) and value and isinstance(value[0], list | dict)
    ]
    if len(tables) == 1:
        return _entries(tables[0], columns)
    if not nested:
        return _entries([document], columns)
    quantities = nested.pop("quantities", None)
    if nested and all(isinstance(value, dict) for value in nested.values()):
        if all(map(long_column, nested)):
            return _entries(_by_index(nested, quantities), columns)
        keys = dict.fromkeys(key for column in nested.values() for key in column)
        limits.enforce("the number of cells", len(keys) * len(nested), limits.FILE_BYTES // 2)
        nested = {name: [column.get(key) for key in keys] for name, column in nested.items()}
    if not all(isinstance(value, list) for value in nested.values()):
        raise InputError("the JSON mixes lists and objects as columns; see docs/input.md")
    if len(set(map(len, nested.values()))) > 1:
        raise InputError("the lists that hold the columns differ in length")
    rows = [list(row) for row in zip(*nested.values(), strict=True)]
    return _entries(_named(list(nested), rows), columns)


def _named(names: list[Any], rows: list[Any]) -> list[Entry]:
    if not all(isinstance(name, str) for name in names):
        raise InputError("the names of the columns must be strings")
    # JSON keys cannot repeat, but the heading `error` does. Blanks are stripped later.
    keys = [name + " " * names[:place].count(name) for place, name in enumerate(names)]
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list) or len(row) != len(names):
            raise InputError(f"entry {number} must be a list of {len(names)} cells")
    return [dict(zip(keys, row, strict=True)) for row in rows]


def _by_index(columns: dict[str, Entry], quantities: Any) -> list[Entry]:
    """From {"in": {"2,0": 30}}, the arguments of `samexact.correct` as JSON has them."""
    names = ["n"] if quantities is None else quantities
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise InputError('"quantities" must be a list of names')
    entries = []
    for key in dict.fromkeys(key for column in columns.values() for key in column):
        orders = re.findall(r"[^\s,()\[\]]+", key)
        if len(orders) != len(names):
            raise InputError(
                f"the key {excerpt(key)} has {len(orders)} orders for {len(names)} quantities; "
                'name them all, as in "quantities": ["B", "p"]'
            )
        values = [(name, column.get(key)) for name, column in columns.items()]
        entries.append(_object([*zip(names, orders, strict=True), *values]))
    return entries
