"""Finding a table's folder, and reading the cases that its manifest vouches for."""

import re
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

from samexact import limits
from samexact.errors import InputError, excerpt, located
from samexact.reference.case import Entry
from samexact.reference.decoding import decode
from samexact.reference.fields import parse_json
from samexact.reference.forms import COLLECTIONS, FORMAT_1, FORMAT_2, TableFormat
from samexact.reference.manifest import (
    MANIFEST_FILE,
    Manifest,
    digest,
    parse_manifest,
    refuse_newer,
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
    """A wheel has the tables inside the package, and a clone has them beside it."""
    package = Path(__file__).parent.parent
    inside = package / "reference_tables"
    return inside if inside.is_dir() else package.parent / "reference_tables"


def open_table(
    path: str | Path | None = None,
    collection: str | None = None,
    prefer: TableFormat = FORMAT_1,
) -> Table:
    """The table in the folder `path`, or in one of its versions. Default: the shipped tables.

    `collection` demands the version in which that was published. Without it, `prefer` chooses if
    there are several. Only the manifest is read. Raises `InputError` if there is none, or it is
    damaged or too new.

    >>> open_table().manifest.collection, open_table(prefer=FORMAT_2).manifest.collection
    ('reference-1', 'reference-2')
    """
    folder = shipped_folder() if path is None else Path(path)
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder; a table is one, made by `tables build`")
    wanted = COLLECTIONS[collection] if collection else prefer
    versions = [folder / each.folder for each in (wanted, *COLLECTIONS.values())]
    if present := [version for version in versions if version.is_dir()]:
        folder = present[0]
    elif not (folder / MANIFEST_FILE).exists():
        with located(str(folder)):
            for other in folder.glob(f"v*/{MANIFEST_FILE}"):
                if version := re.fullmatch("v([0-9]{1,9})", other.parent.name):
                    refuse_newer(int(version[1]))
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


def format_for(
    forms: Sequence[str], patterns: Sequence[str] = (), finite_size: int = 0
) -> TableFormat:
    """The first format, unless finite-size terms or a form, even one in a pattern, need the second.

    >>> format_for(["general"]).version, format_for([], ["uniform/*"]).version
    (1, 2)
    """
    named = {*forms, *(pattern.partition("/")[0] for pattern in patterns if "/" in pattern)}
    later_forms = set(FORMAT_2.forms) - set(FORMAT_1.forms)
    return FORMAT_2 if finite_size or named & later_forms else FORMAT_1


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
        is_too_old = table.manifest.format.version < format_for(forms).version
        raise InputError(
            f"{table.folder} has no case of the form {' or '.join(forms)}, "
            f"only of {', '.join(table.manifest.forms())}"
            + "; `tables build` makes such a table with `collection='reference-2'`"
            * is_too_old
        )
    entries = [entry for form in present for entry in _read_entries(table, form)]
    later = table.manifest.format != FORMAT_1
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
