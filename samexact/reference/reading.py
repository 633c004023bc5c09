"""Finding a table's folder, and reading its manifest and the cases that this vouches for."""

import re
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from samexact import limits
from samexact.errors import InputError, excerpt, located
from samexact.reference.case import Entry
from samexact.reference.forms import COLLECTIONS, TableFormat, format_for
from samexact.reference.records import decode, parse_json
from samexact.reference.schema import (
    FORMAT_NAME,
    SCHEMA_FILE,
    as_document,
    manifest_schema,
    require_keys,
    validate,
)

MANIFEST_FILE = "manifest.json"
CUSTOM = "custom"  # The collection of every table that a user builds.


class Manifest(NamedTuple):
    """The SHA-256 hashes of the files, and of each case's line without its end, by name."""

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
                "format": FORMAT_NAME,
                "version": str(self.format.version),
                "collection": self.collection,
                "files": self.files,
                "cases": self.cases,
            }
        )


def digest(data: bytes) -> str:
    """The SHA-256 hash of `data`, in hexadecimal."""
    return sha256(data).hexdigest()


def parse_manifest(data: bytes) -> Manifest:
    """Read a manifest's file. Raises `InputError` if it is damaged or of a newer version.

    >>> parse_manifest((open_table().folder / MANIFEST_FILE).read_bytes()).collection
    'reference-1'
    """
    members = parse_json(data)
    if not isinstance(members, dict) or members.get("format") != FORMAT_NAME:
        raise InputError(f"this is not a manifest of ours: its format must be {FORMAT_NAME!r}")
    # The version comes first, since a newer manifest may differ in everything else.
    _refuse_newer(version := str(members.get("version")))
    by_version = {str(each.version): each for each in COLLECTIONS.values()}
    validate(version, {"enum": list(by_version)}, "the version")
    validate(members, manifest_schema(by_version[version]), "manifest")
    manifest = Manifest(by_version[version], *(members[key] for key in Manifest._fields[1:]))
    if not manifest.cases:
        raise InputError("the manifest lists no cases")
    case_files = manifest.format.case_files
    needed = [SCHEMA_FILE, *(file for form, file in case_files.items() if manifest.names(form))]
    require_keys(manifest.files, needed, "the list of files")
    return manifest


def _refuse_newer(version: str) -> None:
    newest = max(each.version for each in COLLECTIONS.values())
    if re.fullmatch("[0-9]{1,12}", version) and int(version) > newest:
        raise InputError(
            f"the table has format version {version}, which is newer than the version {newest} "
            "that this samexact reads; upgrade samexact"
        )


class Table(NamedTuple):
    """A folder of cases, and the manifest that lists them."""

    folder: Path
    manifest: Manifest

    def case_file(self, form: str) -> Path:
        """The file that holds the cases of `form`."""
        return self.folder / self.manifest.format.case_files[form]

    def paths(self) -> list[Path]:
        """Every file of the table."""
        return [self.folder / name for name in (MANIFEST_FILE, *self.manifest.files)]


def shipped_folder() -> Path:
    """Find the tables: inside the package in a wheel, and beside it in a clone."""
    package = Path(__file__).parent.parent
    inside = package / "reference_tables"
    return inside if inside.is_dir() else package.parent / "reference_tables"


def open_table(
    path: str | Path | None = None,
    collection: str | None = None,
    prefer: TableFormat | None = None,
) -> Table:
    """Open the table in the folder `path`, or in one of its versions. Default: the shipped tables.

    `collection` demands the version in which that was published. Without it, `prefer` chooses if
    there are several. Only the manifest is read. Raises `InputError` if there is none, or it is
    damaged or too new.

    >>> open_table().manifest.collection, open_table(None, "reference-2").manifest.collection
    ('reference-1', 'reference-2')
    """
    folder = shipped_folder() if path is None else Path(path)
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder; a table is one, made by `tables build`")
    wanted = COLLECTIONS[collection] if collection else prefer or format_for([])
    versions = [folder / each.folder for each in (wanted, *COLLECTIONS.values())]
    if present := [version for version in versions if version.is_dir()]:
        folder = present[0]
    elif not (folder / MANIFEST_FILE).exists():
        with located(str(folder)):
            for other in folder.glob(f"v*/{MANIFEST_FILE}"):
                _refuse_newer(other.parent.name[1:])
        raise InputError(f"{folder} holds no table: it has no {wanted.folder}/{MANIFEST_FILE}")
    data = read_file(folder / MANIFEST_FILE)
    with located(str(folder / MANIFEST_FILE)):
        manifest = parse_manifest(data)
    if collection and manifest.format != wanted:
        raise InputError(
            f"{folder} has format version {manifest.format.version}, and {collection} has version "
            f"{wanted.version}; leave out `collection`"
        )
    return Table(folder, manifest)


def read_file(path: Path) -> bytes:
    """The content of one of a table's files, within the limit on size."""
    try:
        if not path.is_file():  # Opening a pipe would wait for ever.
            raise InputError(f"{path} is absent, or is not a plain file")
        limits.enforce(f"the size of {path}", path.stat().st_size, limits.FILE_BYTES)
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None


def read_lines(table: Table, form: str) -> dict[str, bytes]:
    """The lines of a form's file, with keys such as "joint.jsonl, line 3" for messages.

    A truncated file is an error.

    >>> next(iter(read_lines(open_table(), "joint").values()))[:15]
    b'{"name":"joint/'
    """
    path, names = table.case_file(form), table.manifest.names(form)
    rows = read_file(path).removeprefix(b"\xef\xbb\xbf").splitlines(keepends=True)
    lines = {f"{path}, line {n}": row.strip() for n, row in enumerate(rows, 1) if row.strip()}
    hashes = list(map(digest, lines.values()))
    listed = [table.manifest.cases[name] for name in names]
    if hashes and hashes[-1] not in listed and not rows[-1].endswith((b"\n", b"\r")):
        hashes.pop()  # The last line was cut off in the middle.
    if len(hashes) < len(listed) and hashes == listed[: len(hashes)]:
        raise InputError(
            f"{path} is truncated: it has {len(hashes)} whole cases of the {len(names)} in the "
            f"manifest, and lacks {names[len(hashes)]}"
        )
    return lines


def _read_entries(table: Table, form: str) -> Iterator[Entry]:
    """Every case of a form. Whatever differs from the manifest is an error."""
    unseen = dict.fromkeys(table.manifest.names(form))
    for place, line in read_lines(table, form).items():
        with located(place):
            entry = decode(parse_json(line), table.manifest.format)
            name = entry.case.name
            if name not in unseen:
                raise InputError(f"{name} is here twice, or is not listed for this file")
            if digest(line) != table.manifest.cases[name]:
                raise InputError(f"{name} differs from its hash; `tables verify` says how")
        del unseen[name]
        yield entry
    if unseen:
        raise InputError(f"{table.case_file(form)} lacks the case {next(iter(unseen))}")


def select(table: Table, forms: Sequence[str] = (), patterns: Sequence[str] = ()) -> list[Entry]:
    """The cases of `forms` whose name, with or without its form, matches one of `patterns`.

    No forms mean all forms, and no patterns all cases. Raises `InputError` if a pattern matches
    nothing, or a case differs from its hash.

    >>> [entry.case.name for entry in select(open_table(), ["conserved"], ["poisson-h*"])]
    ['conserved/poisson-half']
    """
    present = [form for form in table.manifest.forms() if form in forms or not forms]
    if not present:
        needed = format_for(forms)
        raise InputError(
            f"{table.folder} has no case of the form {' or '.join(forms)}, "
            f"only of {', '.join(table.manifest.forms())}"
            + f"; `tables build` makes such a table with `collection='{needed.collection}'`"
            * (table.manifest.format.version < needed.version)
        )
    entries = [entry for form in present for entry in _read_entries(table, form)]
    later = table.manifest.format != format_for([])
    option = f" with `collection='{table.manifest.format.collection}'`" * later
    for pattern in patterns:
        if not any(_matches(entry, pattern) for entry in entries):
            which = f" of the form {' or '.join(present)}" * bool(forms)
            raise InputError(
                f"no case{which} matches {excerpt(pattern)}; "
                f"`samexact tables list`{option} shows their names"
            )
    return [e for e in entries if not patterns or any(_matches(e, p) for p in patterns)]


def _matches(entry: Entry, pattern: str) -> bool:
    name = entry.case.name
    return fnmatchcase(name, pattern) or fnmatchcase(name.partition("/")[2], pattern)
