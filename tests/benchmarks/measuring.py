"""Time and peak memory, each measured in a process of its own."""

import multiprocessing
import os
import resource
import subprocess
import sys
import threading
import time
import warnings
from typing import NamedTuple


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    finished: bool = True


def _timed(function):
    start = time.perf_counter()
    function()
    return time.perf_counter() - start


def _measure(works):
    warnings.simplefilter("ignore")  # Random decimals are the cumulants of no distribution.
    functions, rounds = [prepare(*arguments) for prepare, *arguments in works], []
    while sum(map(sum, rounds)) < 4 and len(rounds) < 200:
        rounds.append([_timed(function) for function in functions])
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return [Measured(min(times), megabytes) for times in zip(*rounds, strict=True)]


def measure_calls(*works):
    """The best times of functions run in turn for four seconds, so that load hits them alike.

    A work is `(prepare, *arguments)`, and `prepare(*arguments)` returns its function.
    """
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_measure, (works,))


def measure_command(command, *, stdin=None, stdout=subprocess.DEVNULL, seconds=600, gigabytes=None):
    """Of one run of a program, which is unfinished if it fails or is past a limit."""

    def cap_memory():
        if gigabytes:
            resource.setrlimit(resource.RLIMIT_AS, (gigabytes << 30, gigabytes << 30))

    start = time.perf_counter()
    with subprocess.Popen(
        command, stdin=stdin, stdout=stdout, stderr=subprocess.DEVNULL, preexec_fn=cap_memory
    ) as process:
        (timer := threading.Timer(seconds, process.kill)).start()
        _, status, usage = os.wait4(process.pid, 0)
        elapsed = time.perf_counter() - start
        timer.cancel()
    return Measured(elapsed, usage.ru_maxrss / 1024, finished=status == 0)


def table(title, header, rows):
    """Print Markdown, ready for docs/performance.md."""
    print(f"\n{title}\n")
    for row in (header, ["---"] * len(header)):
        print("| " + " | ".join(row) + " |")
    for row in rows:
        print("| " + " | ".join(row) + " |", flush=True)


def report_miss(text):
    """Say that an aim was missed, outside the table, and let the benchmark go on."""
    print(f"Missed: {text}", file=sys.stderr, flush=True)


def duration(seconds):
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def ratio(value):
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
