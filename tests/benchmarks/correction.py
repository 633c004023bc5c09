"""The public functions beside a peer program, bare FLINT, and sums over listed partitions."""

import random
import tempfile
from fractions import Fraction
from functools import partial
from math import factorial

import samexact
from samexact.indices import indices_up_to
from tests.benchmarks.measuring import duration, measure_calls, measure_command, ratio, table

# (observables, charges, order). A peer that lists partitions cannot go much further.
PEER_SIZES = [(1, 1, 6), (1, 1, 12), (2, 1, 12), (1, 3, 9), (3, 3, 8)]


def decimals(size, order, seed=1):
    """Cumulants with three decimals, from 1.000 to 9.999 in size. Variances are positive."""
    source = random.Random(seed)
    return {
        index: Fraction(source.randint(1000, 9999), 1000)
        * (1 if max(index) == sum(index) == 2 else source.choice((1, -1)))
        for index in indices_up_to(size, order)
    }


def general(observables, charges, order):
    kappa = decimals(observables + charges, order)
    return partial(samexact.correct_general, kappa, conserved=charges)


def split(quantities, charges, order, method="partitions"):
    sides = decimals(quantities, order), decimals(quantities, order, seed=2)
    return partial(samexact.correct, *sides, conserved=charges, method=method)


def listed(observables, charges, order):
    return partial(general(observables, charges, order), method="listed")


def reversions(order):
    """What `series` needs of FLINT for one quantity, with the input converted beforehand."""
    import flint

    flint.ctx.cap = order

    def mean(seed, sign):
        k = decimals(1, order, seed)
        terms = (sign * k[n + 1,] / factorial(n) for n in range(1, order))
        return flint.fmpq_series(
            [0, *(flint.fmpq(*x.as_integer_ratio()) for x in terms)], prec=order
        )

    inside, outside = mean(1, 1), mean(2, -1)
    return lambda: (inside.reversion() - outside.reversion()).reversion()


def run_peer(command, size):
    """The best time of the peer as a whole process, once its answer is seen to be ours."""
    observables, charges, order = size
    lines = [
        f"{' '.join(map(str, i))} {float(x)}" for i, x in decimals(sum(size[:2]), order).items()
    ]
    runs = []
    with tempfile.TemporaryFile("w+") as given, tempfile.TemporaryFile("w+") as answer:
        given.write("\n".join([f"{observables} {charges} {order}", *lines, ""]))
        while sum(run.seconds for run in runs) < 0.5:
            given.seek(0), answer.seek(0)
            run = measure_command(command, stdin=given, stdout=answer, seconds=60, gigabytes=4)
            if not run.finished:
                return run
            runs.append(run)
        answer.seek(0)
        found = {tuple(map(int, i)): Fraction(x) for *i, x in map(str.split, answer)}
    last = (0,) * (observables - 1) + (order,)
    if abs(found[last] / general(*size)()[last] - 1) > 1e-6:
        raise SystemExit(f"the peer solved another problem at {size}")
    return min(runs)


def beside_peer(command):
    def rows():
        for size in PEER_SIZES:
            (ours,), theirs = measure_calls((general, *size)), run_peer(command, size)
            bound = "" if theirs.finished else "over "
            yield [
                str(size),
                duration(ours.seconds),
                f"{ours.megabytes:.0f} MB",
                duration(theirs.seconds) + ("" if theirs.finished else ", unfinished"),
                f"{theirs.megabytes:.0f} MB",
                bound + ratio(theirs.seconds / ours.seconds),
            ]

    header = ["(d, s, N)", "samexact", "memory", "peer", "memory", "times faster"]
    table("Beside the peer", header, rows())


LARGE_WORKS = [
    ("one quantity, order 100, `partitions`", split, 1, 1, 100),
    ("one quantity, order 100, `series`", split, 1, 1, 100, "series"),
    *((str(size), general, *size) for size in [(2, 1, 40), (1, 3, 20), (3, 3, 12)]),
    ("one quantity, order 40", split, 1, 1, 40),
    ("one quantity, order 400", split, 1, 1, 400),
    ("joint (B, N), order 14", split, 2, 1, 14),
    ("joint (B, N), order 40", split, 2, 1, 40),
    ("(2, 3, 7)", general, 2, 3, 7),
    ("split form, three charges and two more quantities, order 7", split, 5, 3, 7),
]


def beside_flint():
    rows = (
        [
            name,
            *(duration(x.seconds) for x in (run, unit)),
            ratio(run.seconds / unit.seconds),
            memory,
        ]
        for name, *work in LARGE_WORKS
        for run, unit in [measure_calls(work, (reversions, 100))]
        for memory in [f"{run.megabytes:.0f} MB"]
    )
    header = ["work", "time", "reversions", "ratio", "memory"]
    table("Beside three FLINT reversions at order 100", header, rows)


def beside_listing():
    rows = (
        [str(size), duration(ours), duration(theirs), ratio(theirs / ours)]
        for size in [(1, 1, 6), (1, 1, 9), (2, 2, 6)]
        for ours, theirs in [[x.seconds for x in measure_calls((general, *size), (listed, *size))]]
    )
    table("Beside the literal sum", ["(d, s, N)", "samexact", "listed", "times faster"], rows)
