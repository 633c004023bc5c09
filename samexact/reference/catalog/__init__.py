"""The inputs of the published cases. Whatever is published must never change."""

from samexact.reference.case import Case
from samexact.reference.catalog.corrections import correction_cases
from samexact.reference.catalog.first import first_collection
from samexact.reference.catalog.models import model_cases
from samexact.reference.catalog.steps import step_cases
from samexact.reference.forms import FORMAT_1, TableFormat


def published_cases(table_format: TableFormat) -> list[Case]:
    """Every case of the collection of that format, with its inputs and without its results.

    >>> "conserved/poisson-half" in [case.name for case in published_cases(FORMAT_1)]
    True
    """
    if table_format == FORMAT_1:
        return first_collection()
    return [*correction_cases(), *step_cases(), *model_cases()]
