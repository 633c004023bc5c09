"""The hadron gas beside the release: `python -m tests.benchmarks.hrg PDG2020/list.dat`.

The aims are for Thermal-FIST's PDG2020 list, with its decays.dat beside it.
"""

import sys
from itertools import islice

from tests.benchmarks.measuring import report_miss, table
from tests.benchmarks.release import HEADER, call_beside_release, command_beside_release

SIXTH = "--charges B,Q,S --observe net_p --order 6"
RUNS = {
    "B, Q, S and `net_p` to order 6": SIXTH,
    "the same, with μ_Q and μ_S solved": f"{SIXTH} --q-over-b 0.4",
    "the same, with b = 1 fm³ instead": f"{SIXTH} --b 1",
    "the same, to 100 digits instead": f"{SIXTH} --digits 100",
    "B and `net_p` to order 20": "--observe net_p --order 20",
}
FURTHER_POINTS = 20
GRIDS = {"μ_B": (150, range(200, 701, 5)), "T": (range(130, 231), 300)}
MANY = {"charges": "B,Q,S", "observe": "net_p", "order": 6}
# The keywords of a scan, and how many times faster than the release it should be.
SCANS = {
    "B to order 4, solved": ({"q_over_b": "0.4"}, 3),
    "B, Q, S and `net_p` to order 6, solved": ({"q_over_b": "0.4", **MANY}, 1),
    "B, Q, S and `net_p` to order 6": (MANY, 1),
}


def further_points(path, grid, keywords):
    from samexact.physics import HadronGas

    points = iter(HadronGas(path).scan(*grid, **keywords))
    next(points)
    return lambda: next(islice(points, FURTHER_POINTS - 1, None))


def rows(path):
    for name, options in RUNS.items():
        point = ["--particles", path, "--T", "150", "--muB", "300"]
        yield command_beside_release(name, "model", "hrg", *point, *options.split())
    for what, (keywords, aim) in SCANS.items():
        for axis, grid in GRIDS.items():
            name = f"{FURTHER_POINTS} further points in {axis}: {what}"
            yield (row := call_beside_release(name, further_points, path, grid, keywords))
            if float(row[-1]) < aim:
                report_miss(f"{name} is {row[-1]} times faster than in the release, not {aim}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    table("The hadron gas, to 30 digits, in processor time", HEADER, rows(sys.argv[1]))
