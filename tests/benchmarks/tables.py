"""Time the table commands as whole commands: python -m tests.benchmarks.tables"""

import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path

from tests.benchmarks.measuring import duration, measure_command, report_miss, table
from tests.support import SAMEXACT

TARGET_SECONDS = 15
# reference-2 also confirms its scales, and has irrational cases.
SECOND_TARGET_SECONDS = 30


def generated_program(folder):
    """The joint formulas in C, which take so little time that `check` itself is measured."""
    formula = ["formula", "--form", "joint", "--order", "6", "--format", "c", "--main"]
    source = subprocess.run([*SAMEXACT, *formula], check=True, stdout=subprocess.PIPE).stdout
    program = folder / "joint"
    subprocess.run(["cc", "-x", "c", "-", "-o", program, "-lm"], input=source, check=True)
    return shlex.quote(str(program))


def rows(folder):
    commands = {
        "tables build": [folder / "tables"],
        "tables verify": [],
        "tables build --collection reference-2": [folder / "tables"],
        "tables verify --collection reference-2": [],
        "tables build --collection reference-3": [folder / "tables"],
        "tables verify --collection reference-3": [],
        "tables export --format c": [],
    }
    if shutil.which("cc"):
        commands["check --form joint"] = ["--run", generated_program(folder)]
    for name, arguments in commands.items():
        run = measure_command([*SAMEXACT, *name.split(), *arguments])
        if not run.finished:
            raise SystemExit(f"{name} failed")
        target = SECOND_TARGET_SECONDS if "reference-2" in name else TARGET_SECONDS
        if run.seconds > target:
            report_miss(f"{name} took {duration(run.seconds)}, over {target} s")
        yield f"`{name}`", duration(run.seconds), f"{run.megabytes:.0f} MB"


def main():
    with tempfile.TemporaryDirectory() as folder:
        table("The reference tables", ["command", "time", "memory"], rows(Path(folder)))


if __name__ == "__main__":
    main()
