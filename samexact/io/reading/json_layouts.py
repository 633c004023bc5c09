"""Read JSON as a table. Numbers are kept as the text that the file has, never as floats."""

import json
import re
from collections.abc import Iterable, Sequence
from typing import Any

from samexact import limits
from samexact.errors import InputError, excerpt
from samexact.io.decoding import without_repeats
from samexact.io.reading.column_names import CUMULANT_HEADER, long_column
from samexact.io.reading.hepdata import document_table, is_hepdata
from samexact.io.reading.splitting import looks_numeric
from samexact.io.reading.table import MOST_CELLS, CellRow, CellTable, HeaderRule, enforce_size

JsonGrid = tuple[list[Any], list[Any]]  # The names of the columns, and the rows.


def json_table(text: str, rule: HeaderRule, columns: Sequence[str]) -> CellTable:
    limits.enforce("the number of JSON values", sum(map(text.count, ",[{")), MOST_CELLS)
    document = _load(text)
    if is_hepdata(document):
        return document_table([document], rule, columns)
    is_ours = isinstance(document, dict) and document.get("format") == "samexact-results"
    if is_ours and isinstance(document.get("rows"), list):
        names, rows = _grid(document["rows"], list(columns), document.get("columns"))
    else:
        names, rows = _grid(document, list(columns))
    if not names or not all(isinstance(name, str) for name in names):
        raise InputError("the JSON does not name its columns; name them with `columns`")
    enforce_size(len(rows), len(names))
    table = CellTable([name.strip() for name in names], [], row_word="entry")
    for number, values in enumerate(rows, 1):
        if not isinstance(values, list) or len(values) != len(names):
            raise InputError(f"entry {number} must be a list of {len(names)} cells")
        cells = [_cell(value, name, number) for value, name in zip(values, names, strict=True)]
        if any(cells):
            table.rows.append(CellRow(number, cells))
    if is_ours:
        _adopt_settings(table, document)
    return table


def _adopt_settings(table: CellTable, results: dict[str, Any]) -> None:
    """Take over what the JSON of our results says beside its rows."""
    table.recorded = {key: x for key, x in results.items() if key not in ("columns", "rows")}
    quantities = results.get("quantities")
    if isinstance(quantities, list) and all(isinstance(name, str) for name in quantities):
        table.quantities = tuple(dict.fromkeys(quantities))
    if (volume := results.get("volume")) not in (None, "1"):
        table.notes.append(f"these results were computed with `volume={excerpt(volume)}`")
    if results.get("finite_size") not in (None, "0"):
        table.warnings.append("these results hold finite-size terms")


def _load(text: str) -> Any:
    """Parse the one value in `text`, or the list of values if it is JSON Lines."""
    decoder = json.JSONDecoder(
        parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=without_repeats
    )
    text = re.sub(r"(?m)^[ \t]*+(?:#|//|```).*", "", text)  # Comments; no JSON string spans lines.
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


def _cell(value: Any, name: str, number: int) -> str:
    if isinstance(value, list | dict):
        raise InputError(f"entry {number}, column {excerpt(name)}: expected a number or a string")
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else str(value).strip()


def _grid(document: Any, columns: list[str], sequence: Any = None) -> JsonGrid:
    """Find the names and rows in any layout of docs/reference/input.md. `columns` renames.

    `sequence` lists the keys as our results had them, before a tool such as `jq -S` sorted them.
    """
    if isinstance(document, dict):
        names, rows = _from_object(document, columns)
    elif document and all(isinstance(item, list) for item in document):
        numeric = any(isinstance(cell, str) and looks_numeric(cell) for cell in document[0])
        names, rows = ([], document) if numeric else (document[0], document[1:])
    elif all(isinstance(item, dict) for item in document):
        names = _keys(document)
        if isinstance(sequence, list) and sorted(map(str, sequence)) == sorted(names):
            names = sequence
        enforce_size(len(document), len(names))
        rows = [[item.get(name) for name in names] for item in document]
    else:
        raise InputError("a JSON list must hold only objects or only lists, one for each row")
    return columns or names, rows


def _keys(objects: Iterable[dict[str, Any]]) -> list[str]:
    return list(dict.fromkeys(key for one in objects for key in one))


def _from_object(document: dict[str, Any], columns: list[str]) -> JsonGrid:
    """Find the table in an object. Single values beside it describe the file, and are ignored."""
    if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):
        return document["columns"], document["data"]
    lists = {key: value for key, value in document.items() if isinstance(value, list)}
    objects = {key: value for key, value in document.items() if isinstance(value, dict)}
    tables = [items for items in lists.values() if items and isinstance(items[0], list | dict)]
    single = [key for key in document if key not in lists and key not in objects]
    if (lists or objects) and (lost := [key for key in single if CUMULANT_HEADER.knows(key)]):
        raise InputError(f"{excerpt(lost[0])} is a single value, unlike the other columns")
    if len(tables) == 1:
        return _grid(tables[0], columns)
    if objects and all(map(long_column, objects)):
        return _by_index(objects, document.get("quantities", ["n"]))
    if lists and objects:
        raise InputError("the columns of the JSON must be all lists or all objects")
    if objects:
        keys = _keys(objects.values())
        enforce_size(len(keys), len(objects))
        if not columns:  # The keys are the row names of pandas.
            objects = {"": dict(zip(keys, keys, strict=True)), **objects}
        return list(objects), [[column.get(key) for column in objects.values()] for key in keys]
    if len(set(map(len, lists.values()))) > 1:
        raise InputError("the lists that hold the columns differ in length")
    if lists:
        return list(lists), [list(row) for row in zip(*lists.values(), strict=True)]
    return list(document), [list(document.values())]


def _by_index(columns: dict[str, dict[str, Any]], quantities: Any) -> JsonGrid:
    """Read {"in": {"2,0": 30}}, which is how JSON holds the arguments of `samexact.correct`."""
    if not isinstance(quantities, list):
        raise InputError('"quantities" must be a list of names')
    keys, rows = _keys(columns.values()), []
    enforce_size(len(keys), len(columns))
    for key in keys:
        orders = re.findall(r"[^\s,()\[\]]+", key)
        if len(orders) != len(quantities):
            raise InputError(
                f"the key {excerpt(key)} does not have one order for each quantity; "
                'name them all, as in "quantities": ["B", "p"]'
            )
        rows.append([*orders, *(column.get(key) for column in columns.values())])
    return [*quantities, *columns], rows
