"""Time `samexact formula` as a whole command: python -m tests.benchmarks.formulas"""

import resource
import subprocess
import sys
import time

from samexact.codegen.calls import FORMATS
from tests.benchmarks.measuring import report_miss

# Form, order, and the seconds that each format must stay under.
TARGETS = [("joint", 6, 2), ("joint", 8, 10)]
TARGETS += [(form, 12, 10) for form in ("conserved", "uniform", "inverse")]


def children_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(*arguments):
    """Seconds on the clock and on the processor, and the output, of one run."""
    command = [sys.executable, "-m", "samexact", "formula", *map(str, arguments)]
    clock, processor = time.perf_counter(), children_seconds()
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    return time.perf_counter() - clock, children_seconds() - processor, output


def main():
    print("form       order  format        wall/s  cpu/s  target/s    lines")
    for form, order, target in TARGETS:
        for name in FORMATS:
            wall, cpu, output = measure("--form", form, "--order", order, "--format", name)
            lines = len(output.splitlines())
            print(f"{form:10} {order:5}  {name:12} {wall:7.2f} {cpu:6.2f} {target:9} {lines:8}")
            if cpu > target:
                report_miss(f"{form} to order {order} as {name} took over {target} s")


if __name__ == "__main__":
    main()
