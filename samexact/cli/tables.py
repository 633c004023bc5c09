"""`samexact tables`: build, verify, list and export reference tables."""

from contextlib import closing
from functools import partial

import click

from samexact.checking.report import counted
from samexact.cli.common import (
    format_option,
    no_limits_option,
    note,
    output_option,
    parallel_options,
    set_verdict,
    stacked,
)
from samexact.cli.inputs import input_options, planned
from samexact.cli.progress import progress
from samexact.errors import InputError, located
from samexact.io.atomic import refuse_overwriting, text_output
from samexact.io.decoding import decode, read_bytes
from samexact.io.escaping import printable
from samexact.io.reading.files import source_name
from samexact.parallel import ordered_map
from samexact.pipeline.settings import Settings
from samexact.pipeline.sources import read_source
from samexact.reference.build import solved_line, table_files, target_folder, write_table
from samexact.reference.case import Case
from samexact.reference.export import DEFAULT_PREFIX, STYLES, export
from samexact.reference.forms import ALL, COLLECTIONS, CORRECTIONS, FORMS, TableFormat, format_for
from samexact.reference.protocols import PROTOCOLS, read_cases
from samexact.reference.reading import CUSTOM, open_tables

_folder_argument = click.argument("folder", metavar="[DIR]", required=False)

_collection_option = click.option(
    "--collection",
    type=click.Choice([*COLLECTIONS, ALL]),
    help="The collection, or the format of your own table. Default: the first with such cases.",
)

_selection_options = stacked(
    _collection_option,
    click.option(
        "--form",
        "forms",
        multiple=True,
        type=click.Choice(list(FORMS)),
        help="Only this form. Repeatable.",
    ),
    click.option(
        "--case",
        "cases",
        multiple=True,
        metavar="NAME",
        help="Only this case. Repeatable; takes *.",
    ),
)


@click.group("tables")
def command() -> None:
    """Build, verify, list and export reference tables."""


@command.command("build", short_help="Write the reference tables, or one of your own input.")
@click.argument("folder", metavar="DIR")
@input_options
@click.option("--finite-size", default=0, metavar="K", help="Add K terms in 1/V to each problem.")
@_collection_option
@click.option(
    "--form",
    type=click.Choice(list(PROTOCOLS)),
    metavar="FORM",
    help="The form of FILE's cases, as for `check`. Without FILE, its published cases.",
)
@click.option("--replace", is_flag=True, help="Allow a table that is already in DIR to change.")
@parallel_options
@no_limits_option
def build_command(
    folder: str,
    settings: Settings,
    collection: str | None,
    form: str | None,
    replace: bool,
    jobs: int,
    scheduler: str | None,
) -> None:
    """Write the reference tables to DIR, or a table of the problems in FILE.

    A value is written only if two methods agree on it. The bytes are the same every time.

    FILE is read as by `correct`, or in the forms inverse and split-inverse as by `uncorrect`. In
    any other form it holds the lines that `check` sends, for one case after another.
    """
    needed = format_for([form] if form else [], finite_size=settings.finite_size)
    if collection == ALL and (form or settings != Settings()):
        raise InputError(
            "`collection='all'` builds the published tables, and takes no input or form"
        )
    names = list(COLLECTIONS) if collection == ALL else [collection or needed.collection]
    formats = [COLLECTIONS[name] for name in names]
    if formats[0].version < needed.version:
        what = "`finite_size`" if settings.finite_size else f"the form {form}"
        raise InputError(f"{what} needs `collection='{needed.collection}'`")
    targets = [target_folder(folder, table_format) for table_format in formats]
    for table_format, target in zip(formats, targets, strict=True):
        name, cases = _cases_to_build(settings, table_format, form)
        with (
            closing(ordered_map(solved_line, cases, jobs, scheduler)) as solved,
            progress(solved, len(cases)) as lines,
        ):
            files = table_files(lines, table_format, name)
        written, count = write_table(target, files, replace=replace), counted(len(cases), "case")
        note(f"wrote {count} to {target}" if written else f"{target} has the same {count} already")


def _cases_to_build(
    settings: Settings, table_format: TableFormat, form: str | None
) -> tuple[str, list[Case]]:
    """Return the name of the collection, and its cases."""
    from samexact.reference.catalog import published_cases
    from samexact.reference.custom import custom_cases, in_direction_of

    if settings == Settings():
        cases = [case for case in published_cases(table_format) if form in (None, case.form)]
        if not cases:
            raise InputError(f"{table_format.collection} has no case of the form {form}")
        return CUSTOM if form else table_format.collection, cases
    if form is None or form in CORRECTIONS:
        plan = planned(read_source(in_direction_of(form, table_format, settings)))
        for message in plan.notes:
            note(message)
        return CUSTOM, list(custom_cases(plan, table_format, form))
    if not isinstance(settings.file, str) or settings != Settings(
        settings.file, encoding=settings.encoding
    ):
        raise InputError(
            f"the form {form} takes a FILE with the lines that `check` sends for it, and no other "
            "option of input"
        )
    with located(f"{source_name(settings.file)}, read as the lines that `check` sends for {form}"):
        text = decode(read_bytes(settings.file), settings.encoding)
        return CUSTOM, list(read_cases(text, form, table_format))


@command.command("verify")
@_folder_argument
@_collection_option
@parallel_options
@no_limits_option
def verify_command(
    folder: str | None, collection: str | None, jobs: int, scheduler: str | None
) -> None:
    """Check the hashes, and recompute every value by two methods.

    DIR defaults to the shipped tables. Exit status 1 if anything differs.
    """
    from samexact.reference.verify import verify

    shelf, passed = open_tables(folder, collection), True
    for table in shelf if shelf.together else [shelf.first]:
        mapper = partial(ordered_map, jobs=jobs, scheduler=scheduler)
        cases, values, findings = verify(table, mapper)
        passed &= not findings
        set_verdict(passed=passed)
        for finding in findings:
            click.echo(printable(finding))
        if findings:
            place = f" in {printable(str(table.folder))}" * shelf.together
            click.echo(f"FAIL: {counted(len(findings), 'difference')}{place}")
        else:
            count = f"{counted(values, 'value')} in {counted(cases, 'case')}"
            click.echo(f"OK: {count} of the collection {table.manifest.collection}")


@command.command("list")
@_folder_argument
@_selection_options
@click.option("--long", is_flag=True, help="Also say what each case probes.")
@no_limits_option
def list_command(
    folder: str | None,
    collection: str | None,
    forms: tuple[str, ...],
    cases: tuple[str, ...],
    long: bool,
) -> None:
    """List the cases in DIR, or in the shipped tables."""
    entries = open_tables(folder, collection, format_for(forms, cases)).select(forms, cases)
    width = max(len(case.name) for case, _ in entries)
    click.echo(f"{'case':{width}}  order  values  flags")
    for case, answer in entries:
        row = f"{case.name:{width}}  {case.order:5}  {len(answer.results):6}"
        click.echo(f"{row}  {' '.join(answer.flags)}".rstrip())
        if long and case.probes:
            click.echo(f"    {printable(case.probes)}")


@command.command("export", short_help="Write tables as CSV, a C header or a Fortran module.")
@_folder_argument
@format_option(STYLES, {".h": "c", ".hpp": "c", ".f90": "fortran"})
@_selection_options
@click.option("--max-order", type=int, metavar="N", help="Default: every order.")
@click.option(
    "--prefix",
    default=DEFAULT_PREFIX,
    show_default=True,
    metavar="NAME",
    help="The start of each name in C and Fortran.",
)
@output_option
@no_limits_option
def export_command(
    folder: str | None,
    style: str,
    collection: str | None,
    forms: tuple[str, ...],
    cases: tuple[str, ...],
    max_order: int | None,
    prefix: str,
    output: str | None,
) -> None:
    """Write DIR, or the shipped tables, as CSV, a C header or a Fortran module.

    CSV keeps the exact values. C and Fortran hold doubles.
    """
    shelf = open_tables(folder, collection, format_for(forms, cases))
    refuse_overwriting(shelf.paths(), [output])
    with text_output(output) as stream:
        omissions = export(shelf, style, forms, cases, max_order, stream, prefix)
    for omission in omissions:
        note(str(omission))
