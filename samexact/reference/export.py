"""A table in another program's terms: as CSV, which loses nothing, or as code."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import TextIO

from samexact import limits
from samexact.errors import InputError, excerpt
from samexact.io.escaping import csv_line
from samexact.reference.case import Entry
from samexact.reference.export_code import c_header, fortran_module, specimen_of
from samexact.reference.forms import CORRECTIONS
from samexact.reference.protocols import PROTOCOLS
from samexact.reference.reading import Shelf, digest
from samexact.reference.records import Members, encode
from samexact.reference.trials import Omission, last_safe_order, prepare_trials

STYLES = ("csv", "c", "fortran")
DEFAULT_PREFIX = "samexact"


def export(
    shelf: Shelf,
    style: str,
    forms: Sequence[str],
    patterns: Sequence[str],
    max_order: int | None,
    stream: TextIO,
    prefix: str = DEFAULT_PREFIX,
) -> list[Omission]:
    """Write the selected cases, and return what doubles could not hold.

    `style` is one of `STYLES`. `forms` and `patterns` are as for `Shelf.select`, and a `max_order`
    of None means every order. `prefix` starts each name in C and Fortran.

    >>> import sys
    >>> from samexact.reference.reading import open_tables
    >>> export(open_tables(), "csv", ["conserved"], ["poisson-30-in-70"], 1, sys.stdout)
    case,flags,column,quantities,index,exact,decimal,scale
    ...,result,B,1,30,30,30
    []
    """
    if not re.fullmatch("[A-Za-z][A-Za-z0-9_]{0,39}", prefix):
        raise InputError(
            f"`prefix` must be a letter and up to 39 letters, digits or _, not {excerpt(prefix)}"
        )
    if style == "csv" and prefix != DEFAULT_PREFIX:
        raise InputError("`prefix` is for the names in C and Fortran; CSV has none")
    entries = shelf.select(forms, patterns) if style == "csv" else _for_code(shelf, forms, patterns)
    if max_order is None:
        max_order = max(entry.case.order for entry in entries)
    limits.whole_number("the highest order", max_order, 1)
    if style == "csv":
        write_csv([Entry(case.up_to(max_order), answer) for case, answer in entries], stream)
        return []
    specimens, omissions = [], []
    for entry in entries:
        trials, omitted = prepare_trials([entry], max_order, strict=True, results_in_doubles=True)
        specimens += [specimen_of(trial, last_safe_order(entry)) for trial in trials]
        omissions += omitted
    if not specimens:
        raise InputError(f"none of the selected cases can be written in doubles; {omissions[0]}")
    versions = {case.format.version for case, _ in entries}
    tables = islice((x for x in shelf if x.manifest.format.version in versions), len(versions))
    origins = [(x.manifest.collection, digest(x.manifest.as_bytes())) for x in tables]
    write = c_header if style == "c" else fortran_module
    lines = write(specimens, origins, omissions, prefix)
    stream.writelines(f"{line}\n" for line in lines)
    return omissions


def _for_code(shelf: Shelf, forms: Sequence[str], patterns: Sequence[str]) -> list[Entry]:
    """Select the cases that have a protocol."""
    if unavailable := [form for form in forms if form not in PROTOCOLS]:
        raise InputError(f"the form {unavailable[0]} is exported as csv only")

    def sift(entries: list[Entry]) -> list[Entry]:
        entries = [entry for entry in entries if entry.case.form in PROTOCOLS]
        if forms or shelf.together or any(case.format.version > 2 for case, _ in entries):
            return entries
        # Programs that loop over a header of the first two formats expect only corrections.
        return [entry for entry in entries if entry.case.form in CORRECTIONS] or entries

    for pattern in patterns:
        if not shelf.select(forms, [pattern], sift):
            raise InputError(f"the cases that match {excerpt(pattern)} are exported as csv only")
    if not (entries := shelf.select(forms, patterns, sift)):
        raise InputError(f"the cases of {shelf} are exported as csv only")
    return entries


_PLACE = ("case", "flags", "column", "quantities", "index")
_NUMBER = ("exact", "decimal", "scale")
_WITH_PARAMETERS = ("midpoint", "radius", "text")


def write_csv(entries: Sequence[Entry], stream: TextIO) -> None:
    """Write a header, and then the inputs and the results of each of `entries`, to `stream`."""
    keys = _NUMBER + _WITH_PARAMETERS * any(case.format.has_parameters for case, _ in entries)
    stream.write(csv_line([*_PLACE, *keys]))
    for entry in entries:
        start = [entry.case.name, " ".join(entry.answer.flags)]
        for place, content in _rows(encode(entry), entry.case.layout.apart):
            stream.write(csv_line([*start, *place, *(content.get(key, "") for key in keys)]))


def _rows(record: Members, apart: Sequence[str]) -> Iterator[tuple[list[str], Members]]:
    """List the cells `column`, `quantities` and `index` of each row, and the others by name."""
    for name in ("charges", "finite_size"):
        if name in record:
            yield ["parameter", name, ""], {"exact": record[name], "decimal": record[name]}
    for name, number in record.get("parameters", {}).items():
        yield ["parameter", name, ""], number
    for name, word in record.get("settings", {}).items():
        yield ["setting", name, ""], {"text": word}
    for column, rows in record.get("lists", {}).items():
        for position, row in enumerate(rows, start=1):
            for name, text in row.items():
                yield [column, name, str(position)], {"text": text}
    for column, numbers in (record["inputs"] | {"result": record["results"]}).items():
        names = record["result_index" if column == "result" else "input_index"]
        quantities = "W" if column in apart else " ".join(names)
        for index, number in numbers.items():
            # Blanks, since many spreadsheets read the index 2,1 as a decimal.
            yield [column, quantities, index.replace(",", " ")], number
