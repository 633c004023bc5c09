"""How reading grows with the length of a file: python -m tests.benchmarks.reading"""

import json
import random
import tempfile
import time
import tracemalloc
from pathlib import Path

from samexact.io.reading import read_dataset
from tests.benchmarks.measuring import report_miss, table

ROWS = 2000
WORST_RATIO = 15


def numbers(count):
    return [f"{random.uniform(-1, 1):.8e}" for _ in range(count)]


def long_csv(rows):
    lines = (",".join([str(n // 10), str(n % 10 + 1), *numbers(2)]) for n in range(rows))
    return "\n".join(["T,n,in,out", *lines])


def spreadsheet(rows):
    return long_csv(rows).replace(",", ";").replace(".", ",")


def wide_csv(rows):
    lines = (",".join([str(n), *numbers(5)]) for n in range(rows))
    return "\n".join(["T,chi2,chi3,chi4,chi5,chi6", *lines])


def hepdata_yaml(rows):
    labels = "".join(f"  - {{value: {n}}}\n" for n in range(rows))
    values = "".join(f"  - {{value: {x}, errors: [{{symerror: 0.1}}]}}\n" for x in numbers(rows))
    return (
        f"independent_variables:\n- header: {{name: T}}\n  values:\n{labels}"
        f"dependent_variables:\n- header: {{name: chi2}}\n  values:\n{values}"
    )


def wide_with_errors(rows):
    cells = (f"{random.random():.4f}({random.randint(1, 99)})" for _ in range(4 * rows))
    lines = ("  ".join([str(n), *(next(cells) for _ in range(4))]) for n in range(rows))
    return "\n".join(["# T chi2 chi4 chi6 chi8", *lines])


def json_records(rows):
    names = ["T", "chi2", "chi4"]
    return json.dumps([dict(zip(names, [n, *numbers(2)], strict=True)) for n in range(rows)])


def measure(paths):
    """Per file, the least processor time of three turns, and the most memory that Python held."""
    seconds, peaks = {path: [] for path in paths}, []
    for path in paths * 3:
        start = time.process_time()
        read_dataset(path, by=["T"])
        seconds[path].append(time.process_time() - start)
    for path in paths:
        tracemalloc.start()
        read_dataset(path, by=["T"])
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    return zip(map(min, seconds.values()), peaks, strict=True)


def main():
    random.seed(1)
    worst, lines = 0, []
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder) / name for name in ("short", "long")]
        for write in (
            wide_csv,
            wide_with_errors,
            long_csv,
            spreadsheet,
            json_records,
            hepdata_yaml,
        ):
            for path, rows in zip(paths, (ROWS, 10 * ROWS), strict=True):
                path.write_text(write(rows))
            (short_time, short_memory), (seconds, memory) = measure(paths)
            ratios = seconds / short_time, memory / short_memory
            worst = max(worst, *ratios)
            per_row = f"{seconds / rows * 1e6:.1f}", str(memory // rows)
            lines.append([write.__name__, *per_row, *(f"{ratio:.1f}" for ratio in ratios)])
    header = ["File", "µs per row", "Bytes per row", "Ratio of times", "Ratio of memory"]
    table(f"Reading {10 * ROWS:,} rows, against {ROWS:,}", header, lines)
    if worst > WORST_RATIO:
        report_miss(f"a ratio is {worst:.1f}, over {WORST_RATIO}")


if __name__ == "__main__":
    main()
