"""`samexact model hrg` as a whole process: `python -m tests.benchmarks.hrg PDG2020/list.dat`.

The targets are for Thermal-FIST's PDG2020 list, with its decays.dat beside it.
"""

import sys

from tests.benchmarks.measuring import duration, measure_command, table
from tests.support import SAMEXACT

SIXTH = "--charges B,Q,S --observe net_p --order 6"
SOLVED = "--q-over-b 0.4"
# The options of a whole run, and its target in seconds.
RUNS = {
    "B, Q, S and `net_p` to order 6": (f"--T 150 --muB 300 {SIXTH}", 3),
    "the same, with μ_Q and μ_S solved": (f"--T 150 --muB 300 {SIXTH} {SOLVED}", 3),
    "B and `net_p` to order 20": ("--T 150 --muB 300 --observe net_p --order 20", 5),
    "B, Q, S and `net_p` to order 6, with b = 1 fm³": (f"--T 150 --muB 300 {SIXTH} --b 1", None),
    "B, Q, S and `net_p` to order 6, 100 digits": (f"--T 150 --muB 300 {SIXTH} --digits 100", None),
}
# Each scan has this many points beyond the one of its first run.
FURTHER_POINTS = 10
SCANS = {
    "μ_B": ("--T 150 --muB 300:400:10", ""),
    "T": ("--T 150:160:1 --muB 300", ""),
    "μ_B, with μ_Q and μ_S solved": ("--T 150 --muB 300:400:10", SOLVED),
    "T, with μ_Q and μ_S solved": ("--T 150:160:1 --muB 300", SOLVED),
}
TARGET_PER_POINT = 0.5


def best_of_two(path, options):
    command = [*SAMEXACT, "model", "hrg", "--particles", path, *options.split()]
    runs = [measure_command(command) for _ in range(2)]
    if not all(run.finished for run in runs):
        raise SystemExit(f"this failed: samexact {' '.join(command[len(SAMEXACT) :])}")
    return min(runs)


def measurements(path):
    """The name, the seconds, the megabytes and the target of each row."""
    runs = {}
    for name, (options, target) in RUNS.items():
        runs[options] = best_of_two(path, options)
        yield name, runs[options].seconds, runs[options].megabytes, target
    for name, (grid, solved) in SCANS.items():
        first = runs[f"--T 150 --muB 300 {SIXTH} {solved}".strip()]
        scan = best_of_two(path, f"{grid} {SIXTH} {solved}")
        seconds = (scan.seconds - first.seconds) / FURTHER_POINTS
        yield f"each further point of a scan in {name}", seconds, scan.megabytes, TARGET_PER_POINT


def main(path):
    found = list(measurements(path))
    rows = (
        (name, duration(seconds), f"{megabytes:.0f} MB", duration(target) if target else "")
        for name, seconds, megabytes, target in found
    )
    table("The hadron gas, to 30 digits", ["run", "time", "memory", "target"], rows)
    if missed := [name for name, seconds, _, target in found if target and seconds > target]:
        raise SystemExit(f"over the target: {'; '.join(missed)}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    main(sys.argv[1])
