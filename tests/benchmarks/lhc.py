"""`samexact model lhc` as a whole process: `python -m tests.benchmarks.lhc`."""

import tempfile
from pathlib import Path

from tests.benchmarks.measuring import duration, measure_command, report_miss, table
from tests.support import SAMEXACT

FORTY_WINDOWS = "--window 0.24:9.6:0.24"
TARGET_SECONDS = 20

CASES = {
    "40 windows, order 6, 30 digits": FORTY_WINDOWS,
    "the same with 60 digits": f"{FORTY_WINDOWS} --digits 60",
    "the same with 30 digits, correlated": f"{FORTY_WINDOWS} --correlated",
    "the same, split, with the figure": f"{FORTY_WINDOWS} --figure FIGURE",
    "one window, order 40": "--window 1 --order 40",
    "one window, 1000 digits": "--window 1 --digits 1000",
    "24 windows, 10⁵ events": "--events 100000 --figure FIGURE",
    "24 windows, 10⁷ events, `--dvdy 20`": "--events 10000000 --dvdy 20 --figure FIGURE",
}


def rows(figure):
    for name, options in CASES.items():
        arguments = [figure if word == "FIGURE" else word for word in options.split()]
        run = measure_command([*SAMEXACT, "model", "lhc", *arguments])
        if not run.finished:
            raise SystemExit(f"the command failed in: {name}")
        if options == FORTY_WINDOWS and run.seconds > TARGET_SECONDS:
            report_miss(f"{name} took {duration(run.seconds)}, over {TARGET_SECONDS} s")
        yield name, duration(run.seconds), f"{run.megabytes:.0f} MB"


def main():
    with tempfile.TemporaryDirectory() as folder:
        table("The LHC model", ["run", "time", "memory"], rows(Path(folder, "figure.png")))


if __name__ == "__main__":
    main()
