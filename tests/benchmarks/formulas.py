"""Time `samexact formula` as a whole command: python -m tests.benchmarks.formulas"""

from pathlib import Path
from tempfile import TemporaryDirectory

from samexact.codegen.calls import FORMATS
from tests.benchmarks.measuring import duration, report_miss, table
from tests.benchmarks.release import run_python
from tests.support import ROOT

# The options, and the processor's seconds that each format must stay under.
TARGETS = {
    "--form joint --order 6": 2,
    "--form joint --order 8": 10,
    **{f"--form {form} --order 12": 10 for form in ("conserved", "uniform", "inverse")},
    "--form general --charges 3 --order 6": 2,
    "--form general --charges 3 --order 6 --finite-size 1": 2,
    "--form uniform --charges 3 --order 6": 2,
}


def rows(output):
    for options, target in TARGETS.items():
        cells = []
        for name in FORMATS:
            command = ["formula", *options.split(), "--format", name, "--output", output]
            seconds, _ = run_python(ROOT, ["-m", "samexact", *command])
            if seconds > target:
                report_miss(f"{options} as {name} took over {target} s")
            cells.append(f"{duration(seconds)}, {len(output.read_bytes().splitlines()):,}")
        yield [f"`{options}`", *cells]


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        table("Processor time, and lines written", ["", *FORMATS], rows(Path(folder, "formulas")))
