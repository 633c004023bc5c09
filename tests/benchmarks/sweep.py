"""A sweep of wide rows to CSV, beside the release.

python -m tests.benchmarks.sweep [ROWS]

Both programs must write the same bytes. ROWS defaults to 100,000, which takes a few minutes.
"""

import random
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.measuring import duration, ratio, report_miss, table
from tests.benchmarks.release import HEADER, compared, folders, run_python
from tests.support import ROOT

# A name, the orders in the file, whether they have errors, and the share of ROWS that is run.
FILES = [
    ("χ₂ to χ₆", range(2, 7), False, 1),
    ("χ₂ to χ₈", range(2, 9), False, 0.1),
    ("χ₂, χ₄, χ₆, χ₈", range(2, 9, 2), False, 0.1),
    ("χ₂, χ₄, χ₆, χ₈ with errors", range(2, 9, 2), True, 0.1),
]
FORMULAS = {
    "the same ratios": ["C2/C1", "C3/C1", "C4/C1", "C4/C2"],
    "factorial ratios": ["F(C2)/C1", "F(C3)/C1", "F(C4)/C1", "C4/C2"],
}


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
            for _ in range(3)
        ]
        if outputs[0].read_bytes() != outputs[1].read_bytes():
            raise SystemExit(f"the results differ for {name}")
        seconds, megabytes = zip(*map(min, zip(*rounds, strict=True)), strict=True)
        row = compared(f"{name}, {int(count * share):,} rows", *seconds)
        yield [*row, *(f"{x:.0f} MB" for x in megabytes)]


def formulas(count, folder):
    """Formulas may cost at most 1.3 times what ratios cost."""
    source = Path(folder, "input.csv")
    command = ["-m", "samexact", "correct", source, "--alpha", "0.3", "--format", "csv"]
    ratios = [f"--ratio={n}/{m}" for n, m in [(2, 1), (3, 1), (4, 1), (4, 2)]]
    for has_errors in (False, True):
        write_rows(source, count // 10, range(1, 5), has_errors)
        for name, texts in FORMULAS.items():
            works = ratios, [f"--observable={text}" for text in texts]
            rounds = [[run_python(ROOT, [*command, *x])[0] for x in works] for _ in range(7)]
            plain, formula = map(min, zip(*rounds, strict=True))
            name += ", with errors" * has_errors
            if formula > 1.3 * plain:
                report_miss(f"{name}: {formula / plain:.2f} times the ratios")
            yield [name, duration(plain), duration(formula), ratio(formula / plain)]


def main(count="100000"):
    with tempfile.TemporaryDirectory() as folder:
        header = [*HEADER, "memory of the release", "memory now"]
        table("Wide rows to CSV, in processor time", header, rows(int(count), folder))
        header = ["four observables", "as --ratio", "as formulas", "cost"]
        table("Formulas beside ratios", header, formulas(int(count), folder))


if __name__ == "__main__":
    main(*sys.argv[1:])
