"""The manifest: the format's version, and a SHA-256 hash for every file and every case."""

import json
import re
from collections.abc import Mapping
from hashlib import sha256
from typing import NamedTuple

from samexact.errors import InputError, excerpt, located
from samexact.reference import fields
from samexact.reference.forms import COLLECTIONS, TableFormat

FORMAT = "samexact-tables"
MANIFEST_FILE = "manifest.json"
SCHEMA_FILE = "schema.json"

CUSTOM = "custom"
# The SHA-256 of each published manifest. Through the hashes in it, that fixes every byte.
PUBLISHED_HASHES = {
    "reference-1": "001f731cd67676a3255ec49cfc2674a5275147362bcb89ae03b79c7708cf849e",
    "reference-2": "310663bd1017cc4ceb184ee985126be57dcb6fa65d32829f271d840e5422dcb2",
}

_BY_VERSION = {str(each.version): each for each in COLLECTIONS.values()}


class Manifest(NamedTuple):
    """Hashes by name. That of a case covers its line, without the line end."""

    format: TableFormat
    collection: str
    files: dict[str, str]
    cases: dict[str, str]

    def names(self, form: str) -> list[str]:
        """The names of the cases of `form`, in the sequence of their file."""
        return [name for name in self.cases if name.startswith(f"{form}/")]

    def forms(self) -> list[str]:
        """The forms that have cases."""
        return [form for form, file in self.format.case_files.items() if file in self.files]

    def as_bytes(self) -> bytes:
        """The content of the manifest's file."""
        return as_document(
            {
                "format": FORMAT,
                "version": str(self.format.version),
                "collection": self.collection,
                "files": self.files,
                "cases": self.cases,
            }
        )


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
    fields.with_keys(members, ("version", *Manifest._fields), "the manifest")
    manifest = Manifest(
        _BY_VERSION[fields.text(members["version"], "the version", "|".join(_BY_VERSION))],
        fields.text(members["collection"], "the collection", fields.WORD),
        _hashes(members["files"], "files"),
        _hashes(members["cases"], "cases"),
    )
    _require_matching_files(manifest)
    return manifest


def refuse_newer(version: int) -> None:
    """Raise `InputError` if the format `version` is newer than those that we read."""
    if version > (newest := max(map(int, _BY_VERSION))):
        raise InputError(
            f"the table has format version {version}, which is newer than the version {newest} "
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
        fields.text(name, "the name of a case", manifest.format.name_pattern)
    case_files = manifest.format.case_files
    needed = [SCHEMA_FILE, *(file for form, file in case_files.items() if manifest.names(form))]
    fields.with_keys(manifest.files, needed, "the list of files")
