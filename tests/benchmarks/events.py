"""`samexact events` as whole processes: `python -m tests.benchmarks.events`."""

import multiprocessing
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.measuring import duration, measure_command, ratio, report_miss, table
from tests.support import SAMEXACT

MILLIONS = 10
BARE_COUNT = "import collections, sys; collections.Counter(open(sys.argv[1], 'rb'))"


def write_events(folder):
    """Protons and antiprotons, with the means of a central collision, and one count near 350."""
    import numpy

    source = numpy.random.default_rng(1)
    with open(folder / "two", "w") as two, open(folder / "one", "w") as one:
        two.write("p,pbar\n")
        for _ in range(MILLIONS):
            two.writelines(f"{p},{q}\n" for p, q in source.poisson([30, 5], (10**6, 2)).tolist())
        one.write("n\n")
        one.writelines(f"{n}\n" for n in source.poisson(350, 10**6).tolist())


def best_of_three(*command):
    runs = [measure_command(command) for _ in range(3)]
    if not all(run.finished for run in runs):
        raise SystemExit(f"the command failed: {command}")
    return min(runs)


def rows(folder):
    def events(file, order):
        return best_of_three(*SAMEXACT, "events", folder / file, "--order", str(order))

    def row(name, found, beside):
        return name, duration(found.seconds), f"{found.megabytes:.0f} MB", beside

    bare, two = best_of_three(sys.executable, "-c", BARE_COUNT, folder / "two"), events("two", 6)
    times = two.seconds / bare.seconds
    yield row("10⁷ events, two counts, order 6", two, f"{ratio(times)} times a bare count")
    first, high = events("one", 1), events("one", 12)
    beyond = max(high.seconds - first.seconds, 0)
    yield row("10⁶ events, one count, order 12", high, f"{duration(beyond)} more than order 1")
    if times > 6 or two.megabytes > 200:
        report_miss("two counts: over 6 times a bare count of the distinct lines, or 200 MB")
    if beyond > 2:
        report_miss("order 12: over 2 s beyond the reading")


def main():
    with tempfile.TemporaryDirectory() as folder:
        # In a process of its own, since a child's peak memory starts from that of its parent.
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            pool.apply(write_events, (Path(folder),))
        table("Events, with errors", ["run", "time", "memory", "that is"], rows(Path(folder)))


if __name__ == "__main__":
    main()
