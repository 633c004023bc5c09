"""A sweep of wide rows to CSV, beside a checkout of the release.

python -m tests.benchmarks.sweep RELEASE [ROWS]

Both programs must write the same bytes. ROWS defaults to 100,000, which takes a few minutes.
"""

import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.measuring import duration, ratio, table
from tests.support import ROOT, SAMEXACT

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


def sweep(checkout, source, output):
    """The processor's seconds, and the most megabytes in use."""
    options = ["--alpha", "0.3", "--missing-zero", "--output", output]
    with subprocess.Popen(
        [*SAMEXACT, "correct", source, *options],
        cwd=checkout,
        env=os.environ | {"PYTHONPATH": str(checkout)},
        stderr=subprocess.DEVNULL,
    ) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"samexact failed in {checkout}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def rows(release, count, folder):
    source, old, new = (Path(folder, name) for name in ("input.csv", "old.csv", "new.csv"))
    for name, orders, has_errors, share in FILES:
        write_rows(source, int(count * share), orders, has_errors)
        before, now = sweep(release, source, old), sweep(ROOT, source, new)
        if old.read_bytes() != new.read_bytes():
            raise SystemExit(f"the results differ for {name}")
        costs = (f"{duration(seconds)}, {megabytes:.0f} MB" for seconds, megabytes in (before, now))
        yield [name, f"{int(count * share):,}", *costs, ratio(before[0] / now[0])]


def main(release, count="100000"):
    with tempfile.TemporaryDirectory() as folder:
        header = ["file", "rows", "release", "now", "times faster"]
        found = rows(Path(release).resolve(), int(count), folder)
        table("Wide rows to CSV, in processor time", header, found)


if __name__ == "__main__":
    if not 2 <= len(sys.argv) <= 3:
        raise SystemExit(__doc__)
    main(*sys.argv[1:])
