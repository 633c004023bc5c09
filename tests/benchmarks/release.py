"""This version beside another checkout: `python -m tests.benchmarks.release FOLDER`."""

import subprocess
import sys
import time
import warnings
from functools import partial

from tests.benchmarks.measuring import duration, ratio, table
from tests.support import ROOT

# The package comes from one checkout, and the benchmark from this one.
WORKER = (
    "import sys; sys.path.insert(0, sys.argv[1]); import samexact; sys.path[0] = sys.argv[2];"
    "from tests.benchmarks.release import serve; serve()"
)
STARTS = {
    "`from samexact import correct`": ["-c", "from samexact import correct"],
    "`samexact --help`": ["-m", "samexact", "--help"],
    "`samexact correct --example poisson`": ["-m", "samexact", "correct", "--example", "poisson"],
}


def works():
    import samexact
    from tests.benchmarks.correction import LARGE_WORKS, decimals, general, split

    def uniform(order):
        return partial(samexact.correct_uniform, decimals(1, order), "0.2")

    return [
        ("one call, split, order 6", split, 1, 1, 6),
        ("one call, uniform, order 6", uniform, 6),
        ("one call, general (1, 1, 6)", general, 1, 1, 6),
        ("one call, joint (B, N), order 6", split, 2, 1, 6),
        *LARGE_WORKS,
    ]


def serve():
    """For each number on standard input, the best processor time of that work in 0.1 s."""
    warnings.simplefilter("ignore")
    for line in sys.stdin:
        _, prepare, *arguments = works()[int(line)]
        function, times = prepare(*arguments), []
        while sum(times) < 0.1:
            start = time.process_time()
            function()
            times.append(time.process_time() - start)
        print(min(times), flush=True)


def ask(worker, number):
    print(number, file=worker.stdin, flush=True)
    return float(worker.stdout.readline())


def start_up(folder, arguments):
    start = time.perf_counter()
    subprocess.run([sys.executable, "-E", *arguments], cwd=folder, capture_output=True, check=True)
    return time.perf_counter() - start


def in_turn(name, measures, most_rounds):
    """Each in turn, so that load hits them alike."""
    rounds = []
    while len(rounds) < 2 or (len(rounds) < most_rounds and sum(map(sum, rounds)) < 8):
        rounds.append([measure() for measure in measures])
    other, ours = map(min, zip(*rounds, strict=True))
    return [name, duration(other), duration(ours), ratio(other / ours)]


def rows(folders):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    commands = [[sys.executable, "-c", WORKER, folder, ROOT] for folder in folders]
    with (
        subprocess.Popen(commands[0], **pipes) as one,
        subprocess.Popen(commands[1], **pipes) as two,
    ):
        for number, (name, *_) in enumerate(works()):
            yield in_turn(name, [partial(ask, worker, number) for worker in (one, two)], 8)
    for name, arguments in STARTS.items():
        yield in_turn(name, [partial(start_up, folder, arguments) for folder in folders], 20)


if __name__ == "__main__":
    header = ["work", "the other", "this one", "times faster"]
    table("Beside another version", header, rows([sys.argv[1], ROOT]))
