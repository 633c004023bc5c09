"""A table in another program's terms."""

from collections.abc import Sequence
from typing import TextIO

from samexact import limits
from samexact.errors import InputError
from samexact.reference.case import Entry
from samexact.reference.export_code import c_header, fortran_module
from samexact.reference.export_csv import write_csv
from samexact.reference.forms import CORRECTIONS, FORMS
from samexact.reference.reading import Table, select
from samexact.reference.trials import Omission, prepare_trials

_CODE = {"c": c_header, "fortran": fortran_module}
STYLES = ("csv", *_CODE)


def export(
    table: Table,
    style: str,
    forms: Sequence[str],
    patterns: Sequence[str],
    max_order: int | None,
    stream: TextIO,
) -> list[Omission]:
    """Write the selected cases, and return what doubles could not hold.

    `style` is one of `STYLES`. `forms` and `patterns` are as for `select`, and a `max_order` of
    None means every order.

    >>> import sys
    >>> from samexact.reference.reading import open_table
    >>> export(open_table(), "csv", ["conserved"], ["poisson-30-in-70"], 1, sys.stdout)
    case,flags,column,quantities,index,exact,decimal,scale
    ...,result,B,1,30,30,30
    []
    """
    available = FORMS if style == "csv" else CORRECTIONS
    if unavailable := [form for form in forms if form not in available]:
        raise InputError(f"the form {unavailable[0]} is exported as csv only")
    in_table = [form for form in table.manifest.format.forms if form in available]
    entries = select(table, forms or in_table, patterns)
    if max_order is None:
        max_order = max(entry.case.order for entry in entries)
    limits.whole_number("the highest order", max_order, 1)
    if style == "csv":
        write_csv([Entry(case.up_to(max_order), answer) for case, answer in entries], stream)
        return []
    trials, omissions = prepare_trials(entries, max_order, strict=True, results_in_doubles=True)
    if not trials:
        raise InputError(f"none of the selected cases can be written in doubles; {omissions[0]}")
    stream.writelines(f"{line}\n" for line in _CODE[style](trials, omissions))
    return omissions
