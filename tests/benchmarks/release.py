"""This version beside the last release: `python -m tests.benchmarks.release`.

The release is taken from git, unless SAMEXACT_RELEASE names the folder of another version. Other
benchmarks make such rows too, with `call_beside_release` and `command_beside_release`.
"""

import atexit
import compileall
import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from functools import cache, partial
from importlib import import_module
from pathlib import Path

import samexact
from tests.benchmarks.correction import LARGE_WORKS, decimals, general, split
from tests.benchmarks.measuring import duration, ratio, report_miss, table
from tests.support import ROOT

RELEASE = "19a43ad"
HEADER = ["work", "release", "now", "times faster"]
MOST_SLOWDOWN = 1.1

# The package comes from one folder, and the benchmark from this checkout.
WORKER = (
    "import sys; sys.path.insert(0, sys.argv[1]); import samexact; sys.path[0] = sys.argv[2];"
    "from tests.benchmarks.release import serve; serve()"
)
COMMANDS = [
    "--help",
    "correct --example poisson",
    "correct --example lattice --alpha 0.2 --odd-zero --ratio 4/2 --format csv",
    "uncorrect --example star --from-ratios --ratio 3/2 --format json",
]


@cache
def folders():
    """Return the folders of the release and of this version, both compiled to bytecode."""
    if not (release := os.environ.get("SAMEXACT_RELEASE")):
        release = tempfile.mkdtemp()
        atexit.register(shutil.rmtree, release)
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
        if archive.returncode:
            raise SystemExit(f"git does not have {RELEASE}; name a folder in SAMEXACT_RELEASE")
        subprocess.run(["tar", "-x", "-C", release], input=archive.stdout, check=True)
    both = Path(release).resolve(), ROOT
    for folder in both:
        compileall.compile_dir(folder / "samexact", quiet=1)
    return both


def compared(name, release, now):
    """Make a row of two times, and report it if this version is the slower by over 10%."""
    if now > MOST_SLOWDOWN * release:
        report_miss(f"{name} is {now / release - 1:.0%} slower than in the release")
    return [name, duration(release), duration(now), ratio(release / now)]


def best_in_turn(measures, most_rounds):
    """Take the measures in turn, so that load hits them alike, and return the least of each."""
    rounds = []
    while len(rounds) < 2 or (len(rounds) < most_rounds and sum(map(sum, rounds)) < 8):
        rounds.append([measure() for measure in measures])
    return [min(times) for times in zip(*rounds, strict=True)]


def run_python(folder, arguments):
    """Run Python on the package in `folder`. Return its processor seconds and peak megabytes."""
    with subprocess.Popen(
        [sys.executable, "-P", *arguments],
        env=os.environ | {"PYTHONPATH": str(folder)},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    ) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"this failed in {folder}: python {' '.join(map(str, arguments))}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def python_beside_release(name, *arguments):
    measures = [lambda folder=folder: run_python(folder, arguments)[0] for folder in folders()]
    return compared(name, *best_in_turn(measures, 20))


def command_beside_release(name, *arguments):
    """Make a row of the processor times of `samexact ARGUMENTS`, start-up included."""
    return python_beside_release(name, "-m", "samexact", *arguments)


def call_beside_release(name, prepare, *arguments):
    """Make a row of the processor times of the function that `prepare(*arguments)` returns.

    `prepare` stands at the top level of a benchmark, which the release must be able to import.
    """
    module = sys.modules[prepare.__module__].__spec__.name  # Its own name, even if it is __main__.

    def ask(worker):
        pickle.dump((module, prepare.__name__, arguments), worker.stdin)
        worker.stdin.flush()
        if not (answer := worker.stdout.readline()):
            raise SystemExit(f"this failed in {worker.args[3]}: {name}")
        return float(answer)

    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    old, new = ([sys.executable, "-c", WORKER, folder, ROOT] for folder in folders())
    with subprocess.Popen(old, **pipes) as release, subprocess.Popen(new, **pipes) as now:
        return compared(name, *best_in_turn([partial(ask, release), partial(ask, now)], 8))


def serve():
    """Answer each work on standard input with its best processor time in 0.1 s of calls."""
    warnings.simplefilter("ignore")
    while sys.stdin.buffer.peek():
        module, prepare, arguments = pickle.load(sys.stdin.buffer)
        function, times = getattr(import_module(module), prepare)(*arguments), []
        while sum(times) < 0.1:
            start = time.process_time()
            function()
            times.append(time.process_time() - start)
        print(min(times), flush=True)


def uniform(order):
    return partial(samexact.correct_uniform, decimals(1, order), "0.2")


def rows():
    for line in ("import samexact", "from samexact import correct"):
        yield python_beside_release(f"`{line}`", "-c", line)
    for line in COMMANDS:
        yield command_beside_release(f"`samexact {line}`", *line.split())
    for work in [
        ("one call, split, order 6", split, 1, 1, 6),
        ("one call, uniform, order 6", uniform, 6),
        ("one call, general (1, 1, 6)", general, 1, 1, 6),
        ("one call, joint (B, N), order 6", split, 2, 1, 6),
        *LARGE_WORKS,
    ]:
        yield call_beside_release(*work)


if __name__ == "__main__":
    table("Beside the release, in processor time", HEADER, rows())
