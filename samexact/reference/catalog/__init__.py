"""The inputs of the published cases. Whatever is published must never change."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from samexact.reference.case import Case
from samexact.reference.catalog.corrections import correction_cases
from samexact.reference.catalog.first import first_collection
from samexact.reference.catalog.models import model_cases
from samexact.reference.catalog.steps import step_cases
from samexact.reference.catalog.third import third_collection
from samexact.reference.forms import TableFormat

_PARTS: dict[int, list[Callable[[], Iterable[Case]]]] = {
    1: [first_collection],
    2: [correction_cases, step_cases, model_cases],
    3: [third_collection],
}


def published_cases(table_format: TableFormat) -> list[Case]:
    """List every case of the collection of that format, with its inputs and without its results.

    >>> from samexact.reference.forms import format_for
    >>> "conserved/poisson-half" in [case.name for case in published_cases(format_for([]))]
    True
    """
    return [
        replace(case, format=table_format)
        for part in _PARTS[table_format.version]
        for case in part()
    ]
