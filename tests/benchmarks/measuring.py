"""Time and peak memory, each measured in a process of its own."""

import multiprocessing
import os
import resource
import subprocess
import threading
import time
from typing import NamedTuple


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    finished: bool = True


def best_time(function, budget=2.0):
    """The least of as many runs as fit in `budget` seconds, and at least one."""
    times = []
    while sum(times) < budget and len(times) < 200:
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


def _measure(prepare, arguments):
    seconds = best_time(prepare(*arguments))
    return Measured(seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)


def measure_call(prepare, *arguments):
    """Of the function that `prepare(*arguments)` returns."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_measure, (prepare, arguments))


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


def duration(seconds):
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def ratio(value):
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
