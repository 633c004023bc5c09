"""A sweep of wide rows to CSV, beside the release.

python -m tests.benchmarks.sweep [ROWS]

Both programs must write the same bytes. ROWS defaults to 100,000, which takes a few minutes.
"""

import random
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.measuring import table
from tests.benchmarks.release import HEADER, compared, folders, run_python

# A name, the orders in the file, whether they have errors, and the share of ROWS that is run.
FILES = [
    ("χ₂ to χ₆", range(2, 7), False, 1),
    ("χ₂ to χ₈", range(2, 9), False, 0.1),
    ("χ₂, χ₄, χ₆, χ₈", range(2, 9, 2), False, 0.1),
    ("χ₂, χ₄, χ₆, χ₈ with errors", range(2, 9, 2), True, 0.1),
]


def write_rows(path, count, orders, has_errors):
    source = random.Random(1)
    lines = ["T," + ",".join(f"chi{n}" + ",error" * has_errors for n in orders)]
    for row in range(count):
        values = (source.uniform(0.01, 1) for _ in orders)
        cells = (f"{x:.4e}" + f",{x * source.random() / 10:.4e}" * has_errors for x in values)
        lines.append(f"{row}," + ",".join(cells))
    path.write_text("\n".join(lines))


def rows(count, folder):
    source, *outputs = (Path(folder, name) for name in ("input.csv", "old.csv", "new.csv"))
    command = ["-m", "samexact", "correct", source, "--alpha", "0.3", "--missing-zero", "--output"]
    for name, orders, has_errors, share in FILES:
        write_rows(source, int(count * share), orders, has_errors)
        rounds = [
            [run_python(x, [*command, path]) for x, path in zip(folders(), outputs, strict=True)]
            for _ in range(2)
        ]
        if outputs[0].read_bytes() != outputs[1].read_bytes():
            raise SystemExit(f"the results differ for {name}")
        seconds, megabytes = zip(*map(min, zip(*rounds, strict=True)), strict=True)
        row = compared(f"{name}, {int(count * share):,} rows", *seconds)
        yield [*row, *(f"{x:.0f} MB" for x in megabytes)]


def main(count="100000"):
    with tempfile.TemporaryDirectory() as folder:
        header = [*HEADER, "memory of the release", "memory now"]
        table("Wide rows to CSV, in processor time", header, rows(int(count), folder))


if __name__ == "__main__":
    main(*sys.argv[1:])
