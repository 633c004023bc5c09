"""`samexact correct` as a whole process: start-up, long sweeps, and two cores."""

import random
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.measuring import duration, measure_command, ratio, table
from tests.support import SAMEXACT


def temperatures(folder, count, order):
    """A wide file of `count` problems."""
    source = random.Random(1)
    lines = ["T," + ",".join(f"chi{n}" for n in range(2, order + 1))]
    for row in range(count):
        lines.append(f"{row}," + ",".join(f"{source.uniform(1, 9):.3f}" for _ in range(order - 1)))
    path = Path(folder, f"{count}-{order}.csv")
    path.write_text("\n".join(lines))
    return path


def compare(name, ours, beside, repeats):
    pairs = [(measure_command(ours), measure_command(beside)) for _ in range(repeats)]
    if not all(run.finished for pair in pairs for run in pair):
        raise SystemExit(f"a command failed in: {name}")
    first, second = (min(runs) for runs in zip(*pairs, strict=True))
    return [
        name,
        *(f"{duration(run.seconds)}, {run.megabytes:.0f} MB" for run in (first, second)),
        ratio(first.seconds / second.seconds),
    ]


def rows(folder):
    def sweep(count, order, alpha):
        path = temperatures(folder, count, order)
        return [*SAMEXACT, "correct", path, "--alpha", alpha, "--format", "csv"]

    small = [*SAMEXACT, "correct", "--example", "poisson"]
    imports = [sys.executable, "-c", "import flint, gmpy2"]
    yield compare("a small file / `import flint, gmpy2`", small, imports, 20)
    many, few = sweep(101, 8, "0.01:1:0.01"), sweep(101, 8, "0.1:1:0.1")
    yield compare("order 8, 101 rows at 100 / at 10 acceptances", many, few, 3)
    yield compare("order 8, 10,100 / 1,010 rows", sweep(10100, 8, "0.3"), sweep(1010, 8, "0.3"), 3)
    long = sweep(101, 40, "0.01:1:0.01")
    yield compare("order 40, 10,100 problems, serial / `--jobs 2`", long, [*long, "--jobs", "2"], 1)


def whole_commands():
    with tempfile.TemporaryDirectory() as folder:
        table("Whole commands", ["first / second", "first", "second", "ratio"], rows(folder))
