"""Verifying a table: its hashes, and every value by computing it again."""

from collections.abc import Callable, Iterable, Iterator
from itertools import takewhile
from typing import Any, NamedTuple

from samexact.errors import InputError, SingularError, excerpt, located
from samexact.reference.case import Case, Entry
from samexact.reference.catalog import reference_cases
from samexact.reference.confirm import answer, confirm_by_listing
from samexact.reference.fields import mapping, parse_json
from samexact.reference.manifest import (
    CASE_FILES,
    CUSTOM,
    MANIFEST_FILE,
    PUBLISHED_HASHES,
    REFERENCE,
    SCHEMA_FILE,
    Manifest,
    digest,
)
from samexact.reference.reading import Table, read_file, read_lines
from samexact.reference.records import Record, decode, encode
from samexact.reference.schema import schema_bytes

Task = tuple[Case, Record]
Mapper = Callable[[Callable[[Task], list[str]], list[Task]], Iterable[list[str]]]


class Verdict(NamedTuple):
    """Each finding names a case or a file, and what is wrong with it."""

    cases: int
    values: int
    findings: list[str]


def verify(table: Table, mapper: Mapper = map) -> Verdict:
    """Check the hashes of `table`, and recompute each case through `mapper`, which acts as `map`.

    A table that cannot be read raises an error. One that differs gives findings.

    >>> from samexact.reference.reading import open_table
    >>> hashes_only = lambda recompute, cases: []
    >>> verify(open_table(), hashes_only).findings
    []
    """
    findings: list[str] = []
    stored: dict[str, Task] = {}
    for form in table.manifest.forms():
        stored |= _read_form(table, form, findings)
    if table.manifest.collection == REFERENCE:
        # Wrong inputs with results to match would pass, so the inputs come from the catalog.
        published = {case.name: case for case in reference_cases()}
        listed = table.manifest.cases
        findings += [f"{name}: absent from the table" for name in published if name not in listed]
        findings += [f"{name}: no case of {REFERENCE}" for name in listed if name not in published]
        stored = {name: (published.get(name, c), record) for name, (c, record) in stored.items()}
    elif table.manifest.collection != CUSTOM:
        findings.append(
            f"{MANIFEST_FILE}: the collection {table.manifest.collection} is unknown to this "
            "samexact, which cannot vouch for its inputs"
        )
    recomputed = [line for lines in mapper(_recompute, list(stored.values())) for line in lines]
    values = sum(len(record["results"]) for _, record in stored.values())
    findings += [*_file_findings(table), *_unlike_the_published(table.manifest)]
    return Verdict(len(stored), values, [*recomputed, *findings])


def _unlike_the_published(manifest: Manifest) -> Iterator[str]:
    """Right values in another sequence or spelling, with hashes to match, are another table."""
    published = PUBLISHED_HASHES.get(manifest.collection)
    if published and digest(manifest.as_bytes()) != published:
        yield (
            f"{MANIFEST_FILE}: this is not the published collection {manifest.collection}, whose "
            f"manifest has the SHA-256 hash {published}"
        )


def _read_form(table: Table, form: str, findings: list[str]) -> dict[str, Task]:
    names, hashes, lines = table.manifest.names(form), table.manifest.cases, read_lines(table, form)
    stored: dict[str, Task] = {}
    seen = set()
    for position, (place, line) in enumerate(lines.items()):
        try:
            with located(place):
                record = mapping(parse_json(line), "a case")
                case = decode(record).case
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
    findings += [f"{name}: absent from {CASE_FILES[form]}" for name in names if name not in seen]
    return stored


def _recompute(task: Task) -> list[str]:
    case, record = task
    try:
        right = answer(case)
        confirm_by_listing(case, right.results)
        differences = list(_differences(record, encode(Entry(case, right)), ()))
    except SingularError as error:
        return [str(error)]
    more = f" (and {len(differences) - 1} more)" if differences[1:] else ""
    return [f"{case.name}: {first}{more}" for first in differences[:1]]


def _differences(stored: Any, right: Any, path: tuple[str, ...]) -> Iterator[str]:
    place = "".join([*path[:1], *(f"[{key}]" for key in path[1:])])
    if isinstance(stored, dict) and isinstance(right, dict):
        for key in sorted(right | stored, key=lambda key: key not in ("inputs", "results")):
            yield from _differences(stored.get(key), right.get(key), (*path, key))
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
        elif name == SCHEMA_FILE and data != schema_bytes():
            yield f"{name}: is not the schema of this format version"
    for name in CASE_FILES.values():
        if name not in table.manifest.files and (table.folder / name).exists():
            yield f"{name}: not listed in the manifest"
