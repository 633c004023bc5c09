"""Finding a table's folder, and reading its manifest and the cases that this vouches for."""

import re
from collections.abc import Callable, Iterator, Sequence
from fnmatch import fnmatchcase
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from samexact import limits
from samexact.errors import InputError, excerpt, located
from samexact.reference.case import Entry
from samexact.reference.forms import ALL, COLLECTIONS, FORMS, TableFormat, format_for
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

    >>> parse_manifest((open_tables().first.folder / MANIFEST_FILE).read_bytes()).collection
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


def shipped_folder() -> Path:
    """Find the tables: inside the package in a wheel, and beside it in a clone."""
    package = Path(__file__).parent.parent
    inside = package / "reference_tables"
    return inside if inside.is_dir() else package.parent / "reference_tables"


def open_tables(
    path: str | Path | None = None,
    collection: str | None = None,
    prefer: TableFormat | None = None,
) -> "Shelf":
    """Find the table in the folder `path`, or its versions there. Default: the shipped tables.

    `collection` demands the version in which that was published, or is "all". Without it, the
    version `prefer` comes first, and then the others from the oldest. Raises `InputError` if there
    is no table.

    >>> [table.manifest.collection for table in open_tables(None, "reference-2")]
    ['reference-2']
    """
    folder = shipped_folder() if path is None else Path(path)
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder; a table is one, made by `tables build`")
    demanded = COLLECTIONS.get(collection or "")
    first = demanded or (collection != ALL and prefer) or format_for([])
    versions = dict.fromkeys(folder / each.folder for each in (first, *COLLECTIONS.values()))
    present = [version for version in versions if version.is_dir()]
    if not present and not (folder / MANIFEST_FILE).exists():
        with located(str(folder)):
            for other in folder.glob(f"v*/{MANIFEST_FILE}"):
                _refuse_newer(other.parent.name[1:])
        raise InputError(f"{folder} holds no table: it has no {first.folder}/{MANIFEST_FILE}")
    shelf = Shelf((present[:1] if demanded else present) or [folder], collection == ALL)
    table = shelf.first
    if demanded and table.manifest.format != demanded:
        raise InputError(
            f"{table.folder} has format version {table.manifest.format.version}, and {collection} "
            f"has version {demanded.version}; leave out `collection`"
        )
    return shelf


class Shelf:
    """Tables in a sequence of preference. Each is read when it is first needed.

    A case is taken from the first table that has such cases, or from every table if `together`.
    """

    def __init__(self, folders: Sequence[Path], together: bool) -> None:
        self._folders, self.together = folders, together
        self._open = cache(_open_table)
        self._entries = cache(lambda folder, form: list(_read_entries(self._open(folder), form)))

    def __iter__(self) -> Iterator[Table]:
        return map(self._open, self._folders)

    @property
    def first(self) -> Table:
        return next(iter(self))

    def paths(self) -> list[Path]:
        """List the files of the tables, which no output may replace."""
        names = (MANIFEST_FILE, SCHEMA_FILE, *(f"{form}.jsonl" for form in FORMS))
        return [path for folder in self._folders for name in names for path in folder.glob(name)]

    def forms(self) -> list[str]:
        """List the forms that have cases."""
        return list(dict.fromkeys(form for table in self for form in table.manifest.forms()))

    def select(
        self,
        forms: Sequence[str] = (),
        patterns: Sequence[str] = (),
        sift: Callable[[list[Entry]], list[Entry]] = list,
    ) -> list[Entry]:
        """Read the cases of `forms` whose name, with or without its form, matches a pattern.

        No forms mean all forms, and no `patterns` all cases. Each pattern, or else each form, finds
        its own table: the first where `sift` leaves any of its cases. Raises `InputError` if no
        table has any of the forms, a pattern matches no name, or a case differs from its hash.

        >>> [entry.case.name for entry in open_tables().select([], ["poisson-h*", "few-pairs"])]
        ['conserved/poisson-half', 'joint/poisson-half', 'ideal-gas/few-pairs']
        """
        if forms and not any(set(forms) & set(table.manifest.forms()) for table in self):
            raise self.lacks(forms)
        wishes = [(forms, pattern) for pattern in patterns] or [([form], "*") for form in forms]
        chosen: dict[tuple[int, int], Entry] = {}
        for wanted, pattern in wishes or [((), "*")]:
            is_named = False
            for table in self:
                entries = self._matching(table, wanted, pattern)
                is_named |= bool(entries)
                places = {name: place for place, name in enumerate(table.manifest.cases)}
                found = sift(entries)
                chosen |= {(x.case.format.version, places[x.case.name]): x for x in found}
                if found and not self.together:
                    break
            if patterns and not is_named:
                present = [form for form in forms if form in self.first.manifest.forms()] or forms
                which = f" of the form {' or '.join(present)}" * bool(forms)
                raise InputError(
                    f"no case{which} matches {excerpt(pattern)}; "
                    "`samexact tables list` with `collection='all'` shows their names"
                )
        return [chosen[place] for place in sorted(chosen)]

    def lacks(self, forms: Sequence[str]) -> InputError:
        """Make the error for `forms` of which there is no case."""
        needed, newest = format_for(forms), max(table.manifest.format.version for table in self)
        advice = f"; `tables build` makes such a table with `collection='{needed.collection}'`"
        if self._is_one_collection:
            advice = "; leave out `collection`"
        elif newest >= needed.version:
            advice = ""
        return InputError(
            f"{self} has no case of the form {' or '.join(forms)}, only of "
            f"{', '.join(self.forms())}{advice}"
        )

    @property
    def _is_one_collection(self) -> bool:
        return len(self._folders) == 1 and self._folders[0].parent == shipped_folder()

    def __str__(self) -> str:
        if self._is_one_collection:
            return self.first.manifest.collection
        return str(self._folders[0].parent if self._folders[1:] else self._folders[0])

    def _matching(self, table: Table, forms: Sequence[str], pattern: str) -> list[Entry]:
        names = {
            name
            for name in table.manifest.cases
            if fnmatchcase(name, pattern) or fnmatchcase(name.partition("/")[2], pattern)
        }
        named = {name.partition("/")[0] for name in names}
        present = [
            form for form in table.manifest.forms() if form in named and form in (forms or named)
        ]
        entries = [entry for form in present for entry in self._entries(table.folder, form)]
        return [entry for entry in entries if entry.case.name in names]


def _open_table(folder: Path) -> Table:
    data = read_file(folder / MANIFEST_FILE)
    with located(str(folder / MANIFEST_FILE)):
        return Table(folder, parse_manifest(data))


def read_file(path: Path) -> bytes:
    """Read one of a table's files, within the limit on size."""
    try:
        if not path.is_file():  # Opening a pipe would wait for ever.
            raise InputError(f"{path} is absent, or is not a plain file")
        limits.enforce(f"the size of {path}", path.stat().st_size, limits.FILE_BYTES)
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None


def read_lines(table: Table, form: str) -> dict[str, bytes]:
    """Read the lines of a form's file, with keys such as "joint.jsonl, line 3" for messages.

    A truncated file is an error.

    >>> next(iter(read_lines(open_tables().first, "joint").values()))[:15]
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
    """Read every case of a form. Whatever differs from the manifest is an error."""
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
