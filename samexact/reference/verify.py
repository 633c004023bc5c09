"""Verifying a table: its hashes, and every value by computing it again."""

from collections.abc import Callable, Iterable, Iterator
from itertools import takewhile
from typing import Any, NamedTuple

from samexact.errors import InputError, SingularError, excerpt, located
from samexact.reference.case import Answer, Case, Entry
from samexact.reference.catalog import published_cases
from samexact.reference.confirm import answer, confirm_by_listing
from samexact.reference.flags import find_flags
from samexact.reference.forms import COLLECTIONS, CORRECTIONS, MODELS
from samexact.reference.protocols import PROTOCOLS
from samexact.reference.reading import (
    CUSTOM,
    MANIFEST_FILE,
    Manifest,
    Table,
    digest,
    read_file,
    read_lines,
)
from samexact.reference.records import Members, decode, encode, parse_json
from samexact.reference.schema import SCHEMA_FILE, schema_bytes

Task = tuple[Case, Members]
Mapper = Callable[[Callable[[Task], list[str]], list[Task]], Iterable[list[str]]]


class Verdict(NamedTuple):
    """Each finding names a case or a file, and what is wrong with it."""

    cases: int
    values: int
    findings: list[str]


def verify(table: Table, mapper: Mapper = map) -> Verdict:
    """Check the hashes of `table`, and recompute each case through `mapper`, which acts as `map`.

    A table that cannot be read raises an error. One that differs gives findings.

    >>> from samexact.reference.reading import open_tables
    >>> hashes_only = lambda recompute, cases: []
    >>> verify(open_tables().first, hashes_only).findings
    []
    """
    findings: list[str] = []
    stored: dict[str, Task] = {}
    for form in table.manifest.forms():
        stored |= _read_form(table, form, findings)
    stored = _with_trusted_inputs(table.manifest, stored, findings)
    recomputed = [line for lines in mapper(_recompute, list(stored.values())) for line in lines]
    values = sum(len(record["results"]) for _, record in stored.values())
    findings += [*_file_findings(table), *_unlike_the_published(table.manifest)]
    return Verdict(len(stored), values, [*recomputed, *findings])


def _with_trusted_inputs(
    manifest: Manifest, stored: dict[str, Task], findings: list[str]
) -> dict[str, Task]:
    """Take the inputs of a published collection from the catalog.

    Otherwise a wrong input would pass if its results had been made to match.
    """
    collection, listed = manifest.collection, manifest.cases
    if collection == manifest.format.collection:
        published = {case.name: case for case in published_cases(manifest.format)}
        findings += [f"{name}: absent from the table" for name in published if name not in listed]
        findings += [f"{name}: no case of {collection}" for name in listed if name not in published]
        return {name: (published[name], stored[name][1]) for name in stored if name in published}
    if collection != CUSTOM:
        findings.append(
            f"{MANIFEST_FILE}: the collection {collection} is unknown to this samexact in format "
            f"version {manifest.format.version}, so it cannot vouch for the inputs"
        )
    # Without a protocol, nothing has checked the parameters that a model would be run on.
    foreign = [name for name, (case, _) in stored.items() if case.form in MODELS.keys() - PROTOCOLS]
    findings += [f"{name}: only a published collection has this form" for name in foreign]
    return {name: task for name, task in stored.items() if name not in foreign}


def _unlike_the_published(manifest: Manifest) -> Iterator[str]:
    """Report a table that bears a published name and has other bytes, even if its values hold."""
    published = COLLECTIONS.get(manifest.collection)
    if published and digest(manifest.as_bytes()) != published.manifest_hash:
        yield (
            f"{MANIFEST_FILE}: this is not the published collection {manifest.collection}, whose "
            f"manifest has the SHA-256 hash {published.manifest_hash}"
        )


def _read_form(table: Table, form: str, findings: list[str]) -> dict[str, Task]:
    names, hashes, lines = table.manifest.names(form), table.manifest.cases, read_lines(table, form)
    stored: dict[str, Task] = {}
    seen = set()
    for position, (place, line) in enumerate(lines.items()):
        try:
            with located(place):
                record = parse_json(line)
                case = decode(record, table.manifest.format).case
        except InputError as error:
            if len(lines) != len(names) or digest(line) == hashes[names[position]]:
                raise
            # The line is damaged, but its position in the manifest tells which case it was.
            seen.add(names[position])
            findings.append(f"{names[position]}: differs from its hash; {error}")
            continue
        if case.name in seen or case.name not in names:
            findings.append(f"{case.name}: given twice, or not listed for this file ({place})")
            continue
        seen.add(case.name)
        stored[case.name] = case, record
        if digest(line) != hashes[case.name]:
            findings.append(f"{case.name}: differs from its hash in the manifest")
    file = table.case_file(form).name
    findings += [f"{name}: absent from {file}" for name in names if name not in seen]
    return stored


def _recompute(task: Task) -> list[str]:
    case, record = task
    try:
        right = answer(case)
        confirm_by_listing(case, right.results)
        if _has_stricter_flags(case, right, record):
            right = right._replace(flags=tuple(record["flags"]))
        differences = list(_differences(record, encode(Entry(case, right)), ()))
    except SingularError as error:
        return [str(error)]
    more = f" (and {len(differences) - 1} more)" if differences[1:] else ""
    return [f"{case.name}: {first}{more}" for first in differences[:1]]


def _has_stricter_flags(case: Case, right: Answer, record: Members) -> bool:
    """Tell whether the record has the flags that an earlier release gave to this case."""
    if case.form not in CORRECTIONS or tuple(record["flags"]) == right.flags:
        return False
    return tuple(record["flags"]) == find_flags(
        case, right.results, right.scales, by_determinant=True
    )


def _differences(stored: Any, right: Any, path: tuple[str, ...]) -> Iterator[str]:
    place = "".join([*path[:1], *(f"[{key}]" for key in path[1:])])
    if isinstance(stored, dict) and isinstance(right, dict):
        for key in sorted(right | stored, key=lambda key: key not in ("inputs", "results")):
            yield from _differences(stored.get(key), right.get(key), (*path, key))
    elif isinstance(stored, list) and isinstance(right, list) and path[0] == "lists":
        yield from _differences(dict(enumerate(stored, 1)), dict(enumerate(right, 1)), path)
    elif stored is None or right is None:
        yield f"{place} is absent" if stored is None else f"{place} does not belong"
    elif stored != right:
        if isinstance(stored, str):  # Long numbers are shown from near their first difference.
            alike = takewhile(bool, map(str.__eq__, stored, right))
            start = max(sum(alike) - 20, 0)
            stored, right = ("…" * bool(start) + text[start:] for text in (stored, right))
        yield f"{place} is {excerpt(stored)}, and should be {excerpt(right)}"


def _file_findings(table: Table) -> Iterator[str]:
    for name, listed in table.manifest.files.items():
        data = read_file(table.folder / name)
        if digest(data) != listed:
            hint = "; its line ends were changed" if b"\r" in data else ""
            yield f"{name}: differs from its hash in the manifest{hint}"
        elif name == SCHEMA_FILE and data != schema_bytes(table.manifest.format):
            yield f"{name}: is not the schema of this format version"
    for name in table.manifest.format.case_files.values():
        if name not in table.manifest.files and (table.folder / name).exists():
            yield f"{name}: not listed in the manifest"
