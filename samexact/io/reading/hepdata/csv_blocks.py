"""HEPData's CSV: a description, then one block of lines for each dependent variable.

#: data_file: data1.yaml
#: centrality,0-5%                         a qualifier of the block below
energy,C2,stat +,stat -,sys +,sys -
7.7,37.2,0.1,-0.1,2.1,-1.8
"""

import re
from collections.abc import Iterator, Sequence

from samexact import limits
from samexact.errors import InputError, located
from samexact.io.reading.hepdata.variables import HepVariable, variables_table
from samexact.io.reading.splitting import fits, looks_numeric, split, trimmed
from samexact.io.reading.table import MOST_ROWS, CellTable, HeaderRule, enforce_size

_NumberedLine = tuple[int, str]
_DESCRIPTION = r'"?#: (?:table_doi|name|description|data_file|data_license|keyword [^:,;]*+):'


def blocks_table(text: str, rule: HeaderRule, columns: Sequence[str]) -> CellTable | None:
    """None if the file is to be read as any other text: one block, with every column renamed."""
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
            own.qualifiers[name.strip()] = "".join(value).strip(",;\t ")
        independent = shared
        dependent.append(own)
    table = variables_table(independent, dependent, rule, columns)
    table.separator = separator
    return table


def _blocks(text: str) -> Iterator[tuple[list[str], list[_NumberedLine]]]:
    """The lines of qualifiers of each block, and those of its header and rows."""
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
