"""The manifest: the format's version, and a SHA-256 hash for every file and every case."""

import json
import re
from collections.abc import Mapping
from hashlib import sha256
from typing import NamedTuple

from samexact.errors import InputError, excerpt, located
from samexact.reference import fields
from samexact.reference.case import FORMS

FORMAT = "samexact-tables"
VERSION = 1
MANIFEST_FILE = "manifest.json"
SCHEMA_FILE = "schema.json"
CASE_FILES = {form: f"{form}.jsonl" for form in FORMS}

# Published cases never change. More of them would make a collection with the next number.
REFERENCE = "reference-1"
CUSTOM = "custom"
# The SHA-256 of each published manifest. Through the hashes in it, that fixes every byte.
PUBLISHED_HASHES = {REFERENCE: "001f731cd67676a3255ec49cfc2674a5275147362bcb89ae03b79c7708cf849e"}


class Manifest(NamedTuple):
    """Hashes by name. That of a case covers its line, without the line end."""

    collection: str
    files: dict[str, str]
    cases: dict[str, str]

    def names(self, form: str) -> list[str]:
        """The names of the cases of `form`, in the sequence of their file."""
        return [name for name in self.cases if name.startswith(f"{form}/")]

    def forms(self) -> list[str]:
        """The forms that have cases."""
        return [form for form in FORMS if CASE_FILES[form] in self.files]

    def as_bytes(self) -> bytes:
        """The content of the manifest's file."""
        return as_document({"format": FORMAT, "version": str(VERSION), **self._asdict()})


def as_document(members: Mapping[str, object]) -> bytes:
    """The bytes of a JSON file that holds `members`."""
    return json.dumps(members, indent=1).encode() + b"\n"


def digest(data: bytes) -> str:
    """The SHA-256 hash of `data`, in hexadecimal."""
    return sha256(data).hexdigest()


def parse_manifest(data: bytes) -> Manifest:
    """Read a manifest's file. Raises `InputError` if it is damaged or of a newer version.

    >>> from samexact.reference.reading import open_table
    >>> parse_manifest((open_table().folder / MANIFEST_FILE).read_bytes()).collection
    'reference-1'
    """
    members = fields.mapping(fields.parse_json(data), "the manifest")
    if members.get("format") != FORMAT:
        raise InputError(f"this is not a manifest of ours: its format must be {FORMAT!r}")
    # The version comes first, since a newer manifest may differ in everything else.
    if re.fullmatch(fields.COUNT, version := str(members.get("version"))):
        refuse_newer(int(version))
    fields.with_keys(members, ("format", "version", *Manifest._fields), "the manifest")
    fields.text(members["version"], "the version", str(VERSION))
    manifest = Manifest(
        fields.text(members["collection"], "the collection", fields.WORD),
        _hashes(members["files"], "files"),
        _hashes(members["cases"], "cases"),
    )
    _require_matching_files(manifest)
    return manifest


def refuse_newer(version: int) -> None:
    """Raise `InputError` if the format `version` is newer than the one that we read."""
    if version > VERSION:
        raise InputError(
            f"the table has format version {version}, which is newer than the version {VERSION} "
            "that this samexact reads; upgrade samexact"
        )


def _hashes(given: object, what: str) -> dict[str, str]:
    hashes = fields.mapping(given, what)
    for name, value in hashes.items():
        with located(what):
            fields.text(value, f"the hash of {excerpt(name)}", fields.SHA256)
    return hashes


def _require_matching_files(manifest: Manifest) -> None:
    """Only the files that the cases need may be listed, so a path such as ../x is never opened."""
    if not manifest.cases:
        raise InputError("the manifest lists no cases")
    for name in manifest.cases:
        fields.text(name, "the name of a case", fields.NAME)
    needed = [SCHEMA_FILE, *(file for form, file in CASE_FILES.items() if manifest.names(form))]
    fields.with_keys(manifest.files, needed, "the list of files")
