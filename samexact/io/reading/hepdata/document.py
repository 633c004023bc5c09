"""HEPData's own layout of a table, as its YAML and JSON files have it."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from samexact.errors import InputError, excerpt, located
from samexact.io.reading.hepdata.variables import HepVariable, variables_table
from samexact.io.reading.table import CellTable, HeaderRule


def is_hepdata(document: object) -> bool:
    return isinstance(document, dict) and "dependent_variables" in document


def document_table(
    documents: Sequence[object], rule: HeaderRule, columns: Sequence[str]
) -> CellTable:
    """The one table among `documents`, in which every number is still text."""
    tables = list(filter(is_hepdata, documents))
    if len(tables) != 1:
        advice = "give each a file of its own" if tables else "dependent_variables is missing"
        raise InputError(f"the file holds {len(tables)} tables of HEPData; {advice}")
    independent, dependent = [], []
    for number, entry in enumerate(_items(tables[0], "independent_variables"), 1):
        with located(f"independent variable {number}"):
            independent += _bins(entry)
    for number, entry in enumerate(_items(tables[0], "dependent_variables"), 1):
        with located(f"dependent variable {number}"):
            dependent.append(_measurements(entry))
    return variables_table(independent, dependent, rule, columns)


def _bins(entry: Any) -> list[HepVariable]:
    """The central values and the edges, named as in HEPData's CSV. Either may be absent."""
    name, values = _name(_member(entry, "header")), _items(entry, "values")
    variables = [
        HepVariable(name + suffix, [_text(value, key) for value in values])
        for key, suffix in (("value", ""), ("low", " LOW"), ("high", " HIGH"))
    ]
    return [variable for variable in variables if any(variable.cells)] or variables[:1]


def _measurements(entry: Any) -> HepVariable:
    variable = HepVariable(_name(_member(entry, "header")), [])
    for qualifier in _items(entry, "qualifiers"):
        name, text = _name(qualifier), _text(qualifier, "value")
        earlier = variable.qualifiers.get(name)
        variable.qualifiers[name] = f"{earlier}, {text}" if earlier else text
    for row, value in enumerate(_items(entry, "values")):
        with located(f"row {row + 1}"):
            _require_keys(value, "value", "errors")
            variable.cells.append(_text(value, "value"))
            seen = Counter[str]()
            for error in _items(value, "errors"):
                label = _text(error, "label") or "error"
                seen[label] += 1
                label += f"_{seen[label]}" if seen[label] > 1 else ""
                if variable.errors.setdefault(label, {}).get(row):
                    raise InputError(f"two errors are called {excerpt(label)}")
                variable.errors[label][row] = _sides(error)
    return variable


def _sides(error: Any) -> tuple[str, str]:
    _require_keys(error, "symerror", "asymerror", "label")
    if ("symerror" in error) == ("asymerror" in error):
        raise InputError("an error needs either symerror or asymerror")
    if "symerror" in error:
        return _text(error, "symerror"), _text(error, "symerror")
    _require_keys(error["asymerror"], "plus", "minus")
    return _text(error["asymerror"], "plus"), _text(error["asymerror"], "minus")


def _require_keys(entry: Any, *known: str) -> None:
    """A misspelt key would lose a number unseen. So would {value: 0,5}, whose second key is 5."""
    _member(entry, known[0])
    if unknown := [key for key in entry if key not in known]:
        raise InputError(f"expected {' or '.join(known)}, not the key {excerpt(unknown[0])}")


def _name(header: Any) -> str:
    name, units = _text(header, "name"), _text(header, "units")
    if not name:
        raise InputError("a name is missing")
    return f"{name} [{units}]" if units else name


def _member(entry: Any, key: str) -> Any:
    if not isinstance(entry, dict):
        raise InputError(f"expected an entry like {{{key}: …}}")
    return entry.get(key)


def _items(entry: Any, key: str) -> list[Any]:
    items = _member(entry, key) or []
    if not isinstance(items, list):
        raise InputError(f"{key} must be a list")
    return items


def _text(entry: Any, key: str) -> str:
    text = _member(entry, key)
    if isinstance(text, list | dict):
        raise InputError(f"{key} must be a number or a string")
    return "" if text is None else str(text).strip()
