"""Read a table of HEPData from its YAML, JSON or CSV.

See hepdata-submission.readthedocs.io, "Data Files". The CSV has a description, and then one block
of lines for each dependent variable:

    #: data_file: data1.yaml
    #: centrality,0-5%                         a qualifier of the block below
    energy,C2,stat +,stat -,sys +,sys -
    7.7,37.2,0.1,-0.1,2.1,-1.8
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from samexact import limits
from samexact.errors import InputError, abridged, excerpt, located
from samexact.io.reading.splitting import fits, looks_numeric, split, trimmed
from samexact.io.reading.table import (
    EMPTY,
    MOST_ROWS,
    CellRow,
    CellTable,
    HeaderRule,
    enforce_size,
    listing,
)

_NumberedLine = tuple[int, str]
# A unit that scales the values: %, 10^-3, 1e-3, x 5 or 1/1000, but not 1 or GeV^2.
_SCALE = (
    r"(?i)10\W*(?:\^|\*\*|[⁻¹²³⁴-⁹]|-[0-9]$)|[0-9]e[-+]?[0-9]"
    r"|^\W*(?:[%‰]|per ?(?:cent|mille)|(?:x|times|e|1/)?\W*(?!1\W*$)[0-9][0-9.]*+)\W*$"
)
_DESCRIPTION = r'"?#: (?:table_doi|name|description|data_file|data_license|keyword [^:,;]*+):'


@dataclass
class HepVariable:
    """One column. `errors` has the plus and the minus side, by the error's label and the row.

    `qualifiers` say what the whole column is for, such as a beam energy.
    """

    name: str
    cells: list[str]
    errors: dict[str, dict[int, tuple[str, str]]] = field(default_factory=dict)
    qualifiers: dict[str, str] = field(default_factory=dict)


def variables_table(
    independent: list[HepVariable],
    dependent: list[HepVariable],
    rule: HeaderRule,
    columns: Sequence[str],
) -> CellTable:
    """Lay the variables out as columns. Those of one name, like C2 at two energies, share one.

    The qualifiers that tell them apart become labels.
    """
    warnings = _rename([*independent, *dependent], columns, rule)
    count = _common_length([*independent, *dependent])
    dependent = [variable for variable in dependent if variable.name != "_"]
    for variable in dependent:
        warnings += _check_values(variable) if rule.knows(variable.name) else []
    qualifiers = _label_qualifiers(dependent, rule)
    groups = _groups(dependent, qualifiers)
    error_labels: dict[str, dict[str, None]] = {variable.name: {} for variable in dependent}
    for variable in dependent:
        error_labels[variable.name].update(dict.fromkeys(_kept_errors(variable, rule)))
    layout = [(variable.name, _kept_errors(variable, rule)) for variable in independent]
    layout += [(name, list(labels)) for name, labels in error_labels.items()]
    names = list(qualifiers)
    for name, labels in layout:
        names += [name, *(f"{label} {side}" for label in labels for side in "+-")]
    enforce_size(count * len(groups), len(names))
    table = CellTable(names, [], row_word="row", warnings=warnings)
    table.likely_labels = [n for n, name in enumerate(names) if _is_label(name, rule)]
    for qualities, group in groups.items():
        _warn_of_mixed_qualifiers(table, [x for x in group.values() if rule.knows(x.name)])
        variables = [*independent, *map(group.get, error_labels)]
        for row in range(count):
            cells = list(qualities)
            for source, (_, labels) in zip(variables, layout, strict=True):
                cells += _cells(source, labels, row)
            table.rows.append(CellRow(row + 1, cells))
    return table


def _is_label(name: str, rule: HeaderRule) -> bool:
    return not rule.knows(name) and not name.endswith((" +", " -"))


def _kept_errors(variable: HepVariable, rule: HeaderRule) -> list[str]:
    """List the errors that enter a result. Those of a label such as Npart do not."""
    has_errors = rule.knows(variable.name) or rule.is_uncertain(variable.name)
    return list(variable.errors) if has_errors else []


def _cells(variable: HepVariable | None, labels: Sequence[str], row: int) -> list[str]:
    if variable is None:
        return [""] * (1 + 2 * len(labels))
    sides = [variable.errors.get(label, {}).get(row, ("", "")) for label in labels]
    value = variable.cells[row]
    return ["" if value in EMPTY else value, *(side for both in sides for side in both)]


def _rename(
    variables: Sequence[HepVariable], columns: Sequence[str], rule: HeaderRule
) -> list[str]:
    """Give the names in `columns`, or else drop the units of cumulants. Return warnings."""
    if columns and len(columns) != len(variables):
        raise InputError(
            f"the table has {len(variables)} variables ({listing([x.name for x in variables])}), "
            f"but `columns` names {len(columns)}; their errors need no names"
        )
    for variable, name in zip(variables, columns, strict=False):
        variable.name = name
    scaled, has_unscaled = [], False
    for place, variable in enumerate(variables):
        bare, unit = re.findall(r"(?s)^(.*?)(?: \[([^][]*+)\])?$", variable.name)[0]
        if rule.knows(bare) and re.search(_SCALE, unit[:80]):
            scaled.append((variable, bare, unit))
        elif rule.knows(bare) or rule.is_uncertain(bare):
            variable.name, has_unscaled = bare, has_unscaled or rule.knows(bare)
        elif not variable.name:
            variable.name = f"variable_{place + 1}"
    # A scaled variable stays a label, as in any other file, unless all have the same scale.
    if has_unscaled or len({unit for _, _, unit in scaled}) != 1:
        return []
    names = listing([variable.name for variable, _, _ in scaled])
    for variable, bare, _ in scaled:
        variable.name = bare
    return [f"{names}: the values are taken as written, without the factor in their unit"]


def _check_values(variable: HepVariable) -> list[str]:
    """Empty the cells that hold no digit, since any text may mark a missing value. Warn of it."""
    warnings, name = [], excerpt(variable.name)
    if missing := [row for row, x in enumerate(variable.cells) if _is_text(x)]:
        texts = abridged([f"{excerpt(variable.cells[row])} in row {row + 1}" for row in missing])
        warnings.append(f"{name}: taken as missing: {texts}")
    for row in missing:
        variable.cells[row] = ""
        for errors in variable.errors.values():
            errors.pop(row, None)
    for label, errors in variable.errors.items():
        if unknown := [row for row, sides in errors.items() if all(map(_is_text, sides))]:
            rows = abridged([str(row + 1) for row in unknown])
            warnings.append(f"{name}: {excerpt(label)} is no number and is left out, in row {rows}")
            errors.update(dict.fromkeys(unknown, ("", "")))
        if re.search(r"[(\[]\\?%[)\]]", label) and "%" not in "".join(chain(*errors.values())):
            warnings.append(
                f"{name}: {excerpt(label)} counts as absolute, since no % follows its values"
            )
    return warnings


def _is_text(cell: str) -> bool:
    return cell not in EMPTY and not re.search(r"\d", cell)


def _common_length(variables: Sequence[HepVariable]) -> int:
    if not variables:
        raise InputError("the table has no variables")
    first = variables[0]
    for other in variables:
        if len(other.cells) != len(first.cells):
            raise InputError(
                f"{excerpt(first.name)} has {len(first.cells)} values, but "
                f"{excerpt(other.name)} has {len(other.cells)}; write '-' for a missing one"
            )
    return len(first.cells)


def _label_qualifiers(dependent: Sequence[HepVariable], rule: HeaderRule) -> list[str]:
    """Choose as labels the acceptance, and the qualifiers that tell variables of one name apart."""
    first: dict[str, HepVariable] = {}
    labels: set[str] = set()
    for variable in dependent:
        labels.update(_differences(first.setdefault(variable.name, variable), variable))
    named = dict.fromkeys(name for variable in dependent for name in variable.qualifiers)
    return [name for name in named if name in labels or rule.is_uncertain(name)]


def _differences(one: HepVariable, other: HepVariable) -> set[str]:
    return {name for name, _ in one.qualifiers.items() ^ other.qualifiers.items()}


def _groups(
    dependent: Sequence[HepVariable], qualifiers: Sequence[str]
) -> dict[tuple[str, ...], dict[str, HepVariable]]:
    """Group the variables that share a row, by the values of their qualifiers and then by name."""
    enforce_size(len(dependent), len(qualifiers))
    groups: dict[tuple[str, ...], dict[str, HepVariable]] = defaultdict(dict)
    for variable in dependent:
        group = groups[tuple(variable.qualifiers.get(name, "") for name in qualifiers)]
        if group.setdefault(variable.name, variable) is not variable:
            raise InputError(
                f"two variables are called {excerpt(variable.name)}, and no qualifier tells them "
                "apart; `columns` renames the variables, and ignores one that it calls _"
            )
    return groups


def _warn_of_mixed_qualifiers(table: CellTable, values: Sequence[HepVariable]) -> None:
    for other in values[1:]:
        if differing := sorted(_differences(values[0], other)):
            message = (
                f"{listing([values[0].name, other.name])} are taken as one problem, though they "
                f"differ in {listing(differing)}"
            )
            if message not in table.warnings:
                table.warnings.append(message)
            return


def is_hepdata(document: object) -> bool:
    return isinstance(document, dict) and "dependent_variables" in document


def document_table(
    documents: Sequence[object], rule: HeaderRule, columns: Sequence[str]
) -> CellTable:
    """Read the one table among YAML or JSON documents, in which every number is still text."""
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
    """Make variables of the bins' centres and edges, as far as given, named as in the CSV."""
    name, values = _name(_member(entry, "header")), _items(entry, "values")
    variables = [
        HepVariable((name + suffix).strip(), [_text(value, key) for value in values])
        for key, suffix in (("value", ""), ("low", " LOW"), ("high", " HIGH"))
    ]
    return [variable for variable in variables if any(variable.cells)] or variables[:1]


def _measurements(entry: Any) -> HepVariable:
    variable = HepVariable(_name(_member(entry, "header")), [])
    for qualifier in _items(entry, "qualifiers"):
        name, text = _name(qualifier) or "qualifier", _text(qualifier, "value")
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
    """Refuse other keys, which would lose a number unseen, as the key 5 of {value: 0,5} does."""
    _member(entry, known[0])
    if unknown := [key for key in entry if key not in known]:
        raise InputError(f"expected {' or '.join(known)}, not the key {excerpt(unknown[0])}")


def _name(header: Any) -> str:
    name, units = _text(header, "name"), _text(header, "units")
    return f"{name} [{units}]".lstrip() if units else name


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


def blocks_table(text: str, rule: HeaderRule, columns: Sequence[str]) -> CellTable | None:
    """Read the CSV. Return None for one block whose columns are all renamed: it is plain text."""
    limits.enforce("the number of lines", text.count("\n"), MOST_ROWS)
    blocks = list(_blocks(text))
    header = blocks[0][1][0][1] if blocks else ""
    separator = max(",;\t", key=re.sub('"[^"]*+"', "", header).count)
    names = trimmed(split(header, separator))
    if len(blocks) < 2 and (len(names) < 2 or len(names) == len(columns)):
        return None
    independent: list[HepVariable] = []
    dependent: list[HepVariable] = []
    for qualifiers, lines in blocks:
        *shared, own = _variables(lines, separator)
        if dependent and shared != independent:
            raise InputError(
                f"the block from line {lines[0][0]} differs from the first in its independent "
                "variables; give each table a file of its own"
            )
        # HEPData does not quote a qualifier, so its value may hold the separator.
        for line in qualifiers:
            name, *value = re.split("[,;\t]", line.replace('"', "").removeprefix("#:"), maxsplit=1)
            own.qualifiers[name.strip() or "qualifier"] = "".join(value).strip(",;\t ")
        independent = shared
        dependent.append(own)
    table = variables_table(independent, dependent, rule, columns)
    table.separator = separator
    return table


def _blocks(text: str) -> Iterator[tuple[list[str], list[_NumberedLine]]]:
    """Yield for each block the lines of its qualifiers, and those of its header and rows."""
    lines = list(enumerate(text.split("\n"), 1))
    # The description may run over several lines, and the name of the data file follows it.
    start = next((n for n, line in lines if line.startswith("#: data_file:")), 0)
    qualifiers: list[str] = []
    block: list[_NumberedLine] = []
    follows_gap = False
    for number, line in lines[start:]:
        if not line.strip(",;\t "):
            follows_gap = True
            continue
        is_qualifier = line.startswith(("#:", '"#:'))
        if line.startswith(("# ", "```")):
            continue
        if block and (is_qualifier or (follows_gap and not looks_numeric(line))):
            yield qualifiers, block
            qualifiers, block = [], []
        follows_gap = False
        if not is_qualifier:
            block.append((number, line))
        elif not re.match(_DESCRIPTION, line):
            qualifiers.append(line)
    if block:
        yield qualifiers, block


def _variables(lines: Sequence[_NumberedLine], separator: str) -> list[HepVariable]:
    (first, header), *body = lines
    names = trimmed(split(header, separator)) or [""]
    # An error without a label leaves just the signs. Several of them get numbers.
    unlabelled = Counter[str]()
    for place, side in enumerate(names):
        if side in ("+", "-"):
            unlabelled[side] += 1
            names[place] = f"error_{unlabelled[side]} {side}"
    enforce_size(len(body), len(names))
    rows = []
    for number, line in body:
        with located(f"line {number}"):
            rows.append(split(line, separator))
        if not fits(rows[-1], len(names)):
            raise InputError(f"line {number} has {len(rows[-1])} cells for {len(names)} columns")
    variables: list[HepVariable] = []
    places = iter(range(len(names)))
    for place in places:
        name = names[place]
        if not name.endswith((" +", " -")):
            variables.append(HepVariable(name, [row[place] for row in rows]))
            continue
        label = name[:-2]
        is_pair = names[place : place + 2] == [f"{label} +", f"{label} -"]
        if not is_pair or not variables or label in variables[-1].errors:
            raise InputError(
                f"line {first}, column {place + 1}: each error of a variable takes two columns "
                "after it, such as 'stat +' and 'stat -'"
            )
        next(places)
        variables[-1].errors[label] = {
            n: (row[place], row[place + 1]) for n, row in enumerate(rows)
        }
    return variables
