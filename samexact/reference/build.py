"""Writing a table: whole or not at all, and never over other values unless told to."""

import os
import re
import shutil
from collections.abc import Iterable
from itertools import zip_longest
from pathlib import Path

from samexact import limits
from samexact.errors import InputError
from samexact.io.atomic import replacing
from samexact.reference.case import Case, Entry
from samexact.reference.confirm import answer
from samexact.reference.forms import COLLECTIONS, TableFormat
from samexact.reference.reading import MANIFEST_FILE, Manifest, digest, read_file
from samexact.reference.records import as_line, encode
from samexact.reference.schema import SCHEMA_FILE, schema_bytes

Files = dict[str, bytes]


def solved_line(case: Case) -> tuple[str, bytes]:
    """Solve a case, and return its name and its line of the table."""
    return case.name, as_line(encode(Entry(case, answer(case))))


def table_files(
    lines: Iterable[tuple[str, bytes]], table_format: TableFormat, collection: str
) -> Files:
    """Make the bytes of each file of the table `collection`, from the results of `solved_line`."""
    by_form: dict[str, dict[str, bytes]] = {form: {} for form in table_format.forms}
    for name, line in lines:
        by_form[name.partition("/")[0]][name] = line
    files, hashes = {SCHEMA_FILE: schema_bytes(table_format)}, dict[str, str]()
    for form, cases in by_form.items():
        if cases:
            files[table_format.case_files[form]] = b"".join(line + b"\n" for line in cases.values())
            hashes |= {name: digest(line) for name, line in cases.items()}
    of_files = {name: digest(data) for name, data in files.items()}
    manifest = Manifest(table_format, collection, of_files, hashes)
    files[MANIFEST_FILE] = manifest.as_bytes()
    for name, data in files.items():  # A larger file would be refused when it is read.
        limits.enforce(f"the size of {name}", len(data), limits.FILE_BYTES)
    return files


def target_folder(path: str | Path, table_format: TableFormat) -> Path:
    """Find the folder for the table in `path`. Call it before the work, to fail early."""
    if path == "":
        raise InputError("the name of the folder for the table is empty")
    versions = [each.folder for each in COLLECTIONS.values()]
    if (Path(path) / MANIFEST_FILE).exists() and Path(path).name in versions:
        path = Path(path).parent
    target = Path(path) / table_format.folder
    for folder in (target, *target.parents):
        if os.path.lexists(folder) and not folder.is_dir():
            raise InputError(f"cannot write a table to {target}: {folder} is not a folder")
    if target.exists():
        ours = {MANIFEST_FILE, SCHEMA_FILE, *table_format.case_files.values()}
        for file in sorted(target.iterdir()):
            if file.name not in ours or not file.is_file():
                raise InputError(f"cannot write a table to {target}: it holds {file.name}")
    return target


def write_table(target: Path, files: Files, *, replace: bool = False) -> bool:
    """Make `files` the content of the folder `target`. False if they were so already."""
    old = {file.name: read_file(file) for file in target.iterdir()} if target.exists() else {}
    if old == files:
        return False
    if old and not replace:
        raise InputError(
            f"{target} holds a table already, and {_first_change(old, files)} would change; "
            "published values must not, so give `replace` if you mean it"
        )
    try:
        _swap_in(Path(os.path.realpath(target)), files)
    except OSError as error:
        raise InputError(f"cannot write {target}: {error.strerror or error}") from None
    return True


def _first_change(old: Files, new: Files) -> str:
    name = next(name for name in [*new, *old] if old.get(name) != new.get(name))
    pairs = zip_longest(old.get(name, b"").split(b"\n"), new.get(name, b"").split(b"\n"))
    before, after = next(((a, b) for a, b in pairs if a != b), (b"", b""))
    case = re.match(rb'{"name":"([\w./=+-]{1,100})"', before or after or b"")
    return f"the case {case[1].decode()}" if case else f"its file {name}"


def _swap_in(target: Path, files: Files) -> None:
    """Replace the whole folder at once, since its files depend on each other."""
    target.parent.mkdir(parents=True, exist_ok=True)
    draft, retired = (
        target.with_name(f".samexact-{os.urandom(6).hex()}.{role}") for role in ("part", "old")
    )
    try:
        draft.mkdir()
        for name, data in files.items():
            with replacing(draft / name) as stream:
                stream.write(data)
        if target.exists():
            target.rename(retired)
        draft.rename(target)
    finally:
        if retired.exists() and not target.exists():
            retired.rename(target)
        shutil.rmtree(draft, ignore_errors=True)
        shutil.rmtree(retired, ignore_errors=True)
