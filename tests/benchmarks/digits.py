"""Proved digits and studies at high order, beside the release and beside bare FLINT."""

import random
import subprocess
import sys
import tempfile
import time
import warnings
from fractions import Fraction
from functools import partial
from pathlib import Path

import samexact
from samexact.analysis import Study
from tests.benchmarks.correction import decimals, reversions
from tests.benchmarks.measuring import duration, ratio, report_miss, table
from tests.benchmarks.release import folders
from tests.support import ROOT

# The package comes from one folder, and the benchmark from this checkout.
WORKER = (
    "import sys; sys.path.insert(0, sys.argv[1]); import samexact; sys.path[0] = sys.argv[2];"
    "from tests.benchmarks.digits import measure; measure(int(sys.argv[3]))"
)


def poisson(order):
    return [dict.fromkeys(range(1, order + 1), mean) for mean in (1, 99)]


def random_sides(order):
    return [decimals(1, order, seed) for seed in (1, 2)]


def with_digits(sides, order):
    return partial(samexact.correct, *sides(order), digits=30)


def long_input(correct, columns, order):
    """Two quantities with 30 digits, as the models write them."""
    source = random.Random(1)
    given = [
        {n: x + Fraction(source.getrandbits(80), 10**29) for n, x in decimals(2, order, k).items()}
        for k in range(columns)
    ]
    return partial(correct, *given, digits=30)


def command(order):
    """Run the whole command. The release has no --keep, and writes the fractions too."""
    from samexact.cli import program

    inside, outside = random_sides(order)
    text = "n,in,out\n" + "".join(f"{n},{inside[n,]},{outside[n,]}\n" for (n,) in inside)
    keep = ["--keep", "n,decimal"] * Path(samexact.__file__).is_relative_to(ROOT)

    def run():
        with tempfile.TemporaryDirectory() as folder:
            (source := Path(folder, "input.csv")).write_text(text)
            options = ["--digits", "30", "--output", f"{folder}/output.csv", *keep]
            try:
                program(["correct", str(source), *options])
            except SystemExit as end:
                if end.code:
                    raise samexact.LimitError from None

    return run


def study(sides, order):
    def run():
        found = Study(*given)
        return found.condition, found.digits_kept("paper"), found.digits_kept("partitions")

    given = sides(order)
    return run


# A name, the aim in yardsticks if there is one, and the work.
WORKS = [
    ("`digits=30`, order 400", 8, with_digits, random_sides, 400),
    ("The same, Poisson", 8, with_digits, poisson, 400),
    ("`digits=30`, order 1,000", 80, with_digits, random_sides, 1000),
    ("The same, Poisson", 80, with_digits, poisson, 1000),
    ("`correct --keep n,decimal`, order 400", 8, command, 400),
    ("The same, order 1,000", 80, command, 1000),
    ("`Study`, order 150", 30, study, random_sides, 150),
    ("The same, Poisson", 30, study, poisson, 150),
    ("30 digits in and out, (1, 1, 100)", None, long_input, samexact.correct_general, 1, 100),
    ("The same, joint (B, N), order 40", None, long_input, samexact.correct, 2, 40),
]


def seconds_of(function):
    start = time.process_time()
    function()
    return time.process_time() - start


def measure(number):
    """Print the processor time of a work, or 0 if it is refused, and that of the yardstick."""
    warnings.simplefilter("ignore")
    _, _, prepare, *arguments = WORKS[number]
    function, yardstick = prepare(*arguments), reversions(100)
    units, times = [seconds_of(yardstick) for _ in range(3)], []
    try:
        while sum(times) < 9:
            times.append(seconds_of(function))
            units.append(seconds_of(yardstick))
    except samexact.LimitError:
        times = [0]
    print(min(times), min(units))


def rows():
    for number, (name, aim, *_) in enumerate(WORKS):
        commands = ([sys.executable, "-c", WORKER, x, ROOT, str(number)] for x in folders())
        runs = (subprocess.run(x, capture_output=True, check=True) for x in commands)
        (release, _), (now, unit) = (map(float, run.stdout.split()) for run in runs)
        if not now or (aim and now > aim * unit):
            report_miss(f"{name}: {ratio(now / unit) if now else 'refused'}, for an aim of {aim}")
        times = (duration(x) if x else "refused" for x in (release, now))
        yield [name, *times, ratio(now / unit), str(aim or "–")]


if __name__ == "__main__":
    header = ["work", "release", "now", "in yardsticks", "aim"]
    table("Digits at high order, in processor time", header, rows())
