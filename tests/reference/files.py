"""Reading and tampering with tables, using only the standard library, as any user could."""

import json
from fractions import Fraction
from functools import cache
from hashlib import sha256

from tests.support import ROOT

SHIPPED = ROOT / "reference_tables" / "v1"
SECOND = ROOT / "reference_tables" / "v2"
THIRD = ROOT / "reference_tables" / "v3"


def records(folder, form):
    return [json.loads(line) for line in (folder / f"{form}.jsonl").read_text().splitlines()]


@cache
def shipped(folder=SHIPPED):
    """Every case of a published collection, by name."""
    forms = [path.stem for path in folder.glob("*.jsonl")]
    return {record["name"]: record for form in forms for record in records(folder, form)}


def values(numbers):
    """Exact values by index, with plain orders for one quantity."""
    indices = [tuple(map(int, key.split(","))) for key in numbers]
    return {
        index if len(index) > 1 else index[0]: Fraction(number["exact"])
        for index, number in zip(indices, numbers.values(), strict=True)
    }


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def edit_manifest(folder, change):
    manifest = json.loads((folder / "manifest.json").read_text())
    change(manifest)
    (folder / "manifest.json").write_text(json.dumps(manifest))


def rewrite(folder, form, cases):
    """Put these records in a form's file, and make the manifest agree, as a forger would."""
    lines = [json.dumps(record).encode() for record in cases]
    data = b"".join(line + b"\n" for line in lines)
    (folder / f"{form}.jsonl").write_bytes(data)

    def change(manifest):
        names = [name for name in manifest["cases"] if name.startswith(f"{form}/")]
        if len(names) != len(cases):
            names = [record["name"] for record in cases]
        kept = {k: v for k, v in manifest["cases"].items() if not k.startswith(f"{form}/")}
        hashes = (sha256(line).hexdigest() for line in lines)
        manifest["cases"] = kept | dict(zip(names, hashes, strict=True))
        manifest["files"][f"{form}.jsonl"] = sha256(data).hexdigest()

    edit_manifest(folder, change)


def build_from(cli, folder, text, *options):
    """The folder of a table made from an input file with this text."""
    done = cli("tables", "build", folder, "-", *options, stdin=text)
    assert done.exit_code == 0, done.stderr
    return max(folder.glob("v[0-9]"))


THREE_CASES = "T,n,in,out\n" + "".join(
    f"{t},{n},{30 + t},{70 - n * t}\n" for t in range(3) for n in range(1, 5)
)
