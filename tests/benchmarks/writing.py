"""A long sweep to CSV, and the share of it that goes to formatting and writing the rows."""

import csv
import os
import tempfile
import time
from pathlib import Path

from samexact.io.sheet import WRITERS, Block, Sheet
from samexact.numbers import Rational
from samexact.numbers.rounding import decimal_text, exact_text
from tests.benchmarks.commands import temperatures
from tests.benchmarks.measuring import measure_command
from tests.support import SAMEXACT

PROBLEMS, ORDER = 20_000, 8


def cpu_seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def stages(folder):
    """Each stage's name and seconds. The later ones repeat a part of the first by itself."""
    output = Path(folder, "results.csv")
    sweep = [*SAMEXACT, "correct", temperatures(folder, PROBLEMS, ORDER), "--alpha", "0.3"]
    whole = measure_command([*sweep, "--output", output])
    assert whole.finished
    yield "the whole command", whole.seconds
    columns, *rows = csv.reader(output.read_text().splitlines())
    values = [Rational(row[3]) for row in rows]
    yield (
        "numbers to text",
        cpu_seconds(lambda: [(exact_text(x), decimal_text(x, 17)) for x in values]),
    )
    blocks = [
        Block(tuple(rows[start][:2]), [tuple(row[2:]) for row in rows[start : start + ORDER - 1]])
        for start in range(0, len(rows), ORDER - 1)
    ]
    sheet = Sheet(columns[:2], columns[2:3], columns[3:])
    with open(os.devnull, "w") as stream:
        yield "writing CSV", cpu_seconds(lambda: WRITERS["csv"](sheet, blocks, stream))


if __name__ == "__main__":
    print(f"| {PROBLEMS:,} wide rows of order {ORDER} to CSV | seconds |\n| --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        for name, seconds in stages(scratch):
            print(f"| {name} | {seconds:.2f} |")
