"""`samexact.arrays` on 100,000 problems: python -m tests.benchmarks.arrays [--peer LIBRARY]

The peer is a shared library that solves the general form in doubles, behind this C function:

    void solve_many(int observables, int charges, int order, long problems,
                    int inputs, const int *input_indices, const double *kappa,
                    int outputs, const int *output_indices, double *ce);

Each array is a table by rows. An index has the observables first, and then the charges if it is
that of an input. `kappa` and `ce` have a row for each problem, and a column for each index.
"""

import argparse
import ctypes
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np

from samexact import arrays
from samexact.indices import indices_up_to
from tests.benchmarks.measuring import duration, ratio, table

PROBLEMS = 100_000
# (observables, charges, order), and how many times faster than the peer we must be.
TARGETS = {(1, 1, 4): 10, (1, 1, 6): 10, (1, 1, 8): 30, (2, 1, 6): 30, (3, 3, 4): None}
GENERATED = [("conserved", 4), ("conserved", 6), ("conserved", 8), ("uniform", 6), ("joint", 6)]
# The peer solves one problem at a time, so as many as it manages in this time show its pace.
PEER_SECONDS = 0.3


def cumulants(quantities, order, count=PROBLEMS, seed=1):
    """From 1 to 10 in size, with either sign. Variances are positive."""
    source = np.random.default_rng(seed)
    return {
        index: source.uniform(1, 10, count)
        * (1 if max(index) == sum(index) == 2 else source.choice([-1.0, 1.0], count))
        for index in indices_up_to(quantities, order)
    }


def seconds_of(function):
    start = time.process_time()
    function()
    return time.process_time() - start


def best_seconds(*functions, seconds=2):
    """Processor times of functions that are run in turn, so that load hits them alike."""
    rounds = []
    while len(rounds) < 2 or sum(map(sum, rounds)) < seconds:
        rounds.append([seconds_of(function) for function in functions])
    return [min(times) for times in zip(*rounds, strict=True)]


def microseconds(seconds, count=PROBLEMS):
    return f"{seconds / count * 1e6:.3g} µs"


def require_agreement(ours, theirs):
    """Plain doubles lose digits where terms cancel, so a few values may differ more."""
    errors = np.abs(theirs - ours) / np.abs(ours)
    if not (np.median(errors) < 1e-14 and np.quantile(errors, 0.99) < 1e-9 and errors.max() < 1e-3):
        sys.exit(f"the results differ, by {errors.max():.2g} at most")
    return f"{errors.max():.0e}"


def pointer(array):
    return array.ctypes.data_as(ctypes.c_void_p)


def peer_call(library, shape, kappa, count):
    """A function that solves the first `count` problems, and returns a row for each result."""
    inputs = np.array(list(kappa), dtype=np.intc)
    outputs = np.array(list(indices_up_to(shape[0], shape[2])), dtype=np.intc)
    rows = np.stack([column[:count] for column in kappa.values()], axis=1)
    found = np.full((count, len(outputs)), np.nan)

    def call():
        given = len(inputs), pointer(inputs), pointer(rows)
        wanted = len(outputs), pointer(outputs), pointer(found)
        library.solve_many(*shape, ctypes.c_long(count), *given, *wanted)
        return found.T

    return call


def beside_peer(library, missed):
    for shape, target in TARGETS.items():
        observables, charges, order = shape
        kappa = cumulants(observables + charges, order)
        ours = partial(arrays.correct_general, kappa, conserved=charges)
        start = time.process_time()
        found = np.asarray(ours())
        first = time.process_time() - start
        tightest = best_seconds(partial(ours, rtol=2.0**-52), seconds=0) if target else None
        row = [str(shape), duration(first), microseconds(*tightest) if tightest else "–"]
        if library is None:
            yield [*row, microseconds(*best_seconds(ours)), "–", "–", "–", "–"]
            continue
        (trial,) = best_seconds(peer_call(library, shape, kappa, 20), seconds=0)
        count = min(int(20 * PEER_SECONDS / trial), PROBLEMS)
        theirs = peer_call(library, shape, kappa, count)
        difference = require_agreement(found[:, :count], theirs())
        our_time, their_time = best_seconds(ours, theirs)
        faster = (their_time / count) / (our_time / PROBLEMS)
        if target and faster < target:
            missed.append(f"{shape} is not {target} times faster")
        times = microseconds(our_time), microseconds(their_time, count)
        yield [*row, *times, ratio(faster), str(target or "–"), difference]


def generated(form, order, language):
    command = [sys.executable, "-m", "samexact", "formula", "--form", form, "--order", str(order)]
    return subprocess.run([*command, "--format", language], check=True, capture_output=True).stdout


def compiled_call(form, order, arguments, folder):
    """The generated C in a loop over the problems. Its result is indexed as an input is."""
    shape = (PROBLEMS, *[order + 1] * (2 if form == "joint" else 1))
    tables = [np.zeros(shape) if isinstance(x, dict) else x for x in arguments]
    for rows, given in zip(tables, arguments, strict=True):
        for index, column in given.items() if isinstance(given, dict) else ():
            rows[:, *np.atleast_1d(index)] = column
    found = np.zeros(shape)
    second = "b[k], 1" if form == "uniform" else "(void *)(b + k * n)"
    loop = f"""
        void loop(long problems, long n, double *a, double *b, double *ce) {{
            for (long k = 0; k < problems; k++)
                samexact_{form}({order}, (void *)(a + k * n), {second}, (void *)(ce + k * n));
        }}"""
    path = Path(folder, f"{form}{order}.so")
    command = ["cc", "-O3", "-shared", "-fPIC", "-x", "c", "-", "-o", path]
    subprocess.run(command, input=generated(form, order, "c") + loop.encode(), check=True)
    library, sizes = ctypes.CDLL(str(path)), [ctypes.c_long(x) for x in (PROBLEMS, found[0].size)]

    def call():
        library.loop(*sizes, *map(pointer, tables), pointer(found))
        return np.moveaxis(found, 0, -1)

    return call


def beside_generated_code(folder):
    for form, order in GENERATED:
        arguments = [cumulants(2 if form == "joint" else 1, order, seed=seed) for seed in (1, 2)]
        if form != "joint":
            arguments = [{n: x for (n,), x in side.items()} for side in arguments]
        if form == "uniform":
            arguments[1] = np.random.default_rng(2).uniform(0, 1, PROBLEMS)
        ours = partial(arrays.correct_uniform if form == "uniform" else arrays.correct, *arguments)
        module = {}
        exec(generated(form, order, "python"), module)
        others = [partial(module["correct"], *arguments)]
        if shutil.which("cc"):
            others.append(compiled_call(form, order, arguments, folder))
        found = ours()
        for theirs in (other() for other in others):
            require_agreement(np.asarray(found), np.array([theirs[key] for key in found]))
        our_time, *times = best_seconds(ours, *others, seconds=1)
        cells = [text for x in times for text in (microseconds(x), ratio(our_time / x))]
        yield [f"{form}, {order}", microseconds(our_time), *cells, *["–"] * (4 - len(cells))]


def at_scale(missed):
    million = cumulants(2, 6, 10**6)
    inputs = {10**6: million, 10**7: {index: np.tile(x, 10) for index, x in million.items()}}
    calls = {count: partial(arrays.correct_general, kappa) for count, kappa in inputs.items()}
    # Ten short calls in a row meet as much load as one long call does. A virtual machine may give
    # idle memory back to its host, and the first of the two long calls then pays to get it again.
    ten_short, after_pause, repeated = best_seconds(
        lambda: [len(calls[10**6]()) for _ in range(10)], calls[10**7], calls[10**7], seconds=20
    )
    times = ten_short / 10, repeated
    if times[1] > 11 * times[0]:
        missed.append("ten times the problems take more than 11 times as long")
    for (count, call), seconds in zip(calls.items(), times, strict=True):
        tracemalloc.start()  # NumPy reports its buffers to it.
        results = sum(2 * values.nbytes for values in call().values())
        megabytes = (tracemalloc.get_traced_memory()[1] - results) / 1e6
        tracemalloc.stop()
        if megabytes > 100:
            missed.append(f"{count:,} problems take more than 100 MB")
        yield [f"{count:,}", duration(seconds), ratio(seconds / times[0]), f"{megabytes:.0f} MB"]
    yield ["The same, in idle memory", duration(after_pause), ratio(after_pause / times[0]), "–"]


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--peer", type=Path, metavar="LIBRARY")
    path, missed = parser.parse_args().peer, []
    header = ["(d, s, N)", "Whole first call", "At rtol = 2⁻⁵²", "At rtol = 10⁻¹⁰", "Peer"]
    table(
        f"Processor time per problem, of {PROBLEMS:,} in the general form",
        [*header, "Times faster", "Target", "Largest difference"],
        beside_peer(path and ctypes.CDLL(str(path.resolve())), missed),
    )
    with tempfile.TemporaryDirectory() as folder:
        table(
            "Beside the generated code, which works in plain doubles and has no radii",
            ["Form, order", "Arrays", "Python on NumPy", "Ratio", "C", "Ratio"],
            beside_generated_code(folder),
        )
    header = ["Problems", "Time", "Ratio", "Memory beyond inputs and results"]
    table("(1, 1, 6) at scale", header, at_scale(missed))
    return "; ".join(missed) or 0


if __name__ == "__main__":
    sys.exit(main())
