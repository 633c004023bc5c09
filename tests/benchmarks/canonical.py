"""`samexact canonical hrg` as a whole process, and Thermal-FIST's canonical ensemble beside it.

    python -m tests.benchmarks.canonical PDG2020/list.dat [FIST]

The list is Thermal-FIST's PDG2020, with its decays.dat beside it. FIST is a program that takes the
list, T in MeV, the volume in fm³ and the totals B, Q and S, and prints the variance of net protons
after decays. For Thermal-FIST that is `ThermalModelCanonical` with Boltzmann statistics, zero
widths and branching ratios scaled to 1: VT³ times its `NetParticleSusceptibilityFinalByPdg`.
"""

import sys
from decimal import Decimal
from tempfile import TemporaryFile

from tests.benchmarks.measuring import duration, measure_command, ratio, report_miss, table
from tests.support import SAMEXACT

VOLUMES = (10, 200, 2000, 10000)
TARGET_SECONDS = {"boltzmann": 5, "quantum": 60}
TARGET_MEGABYTES = 500
# κ₂, κ₄ and κ₆ at 200 fm³ with Boltzmann statistics, from a program that integrates B exactly.
KNOWN = (
    "0.549028414007936562526843678992",
    "0.440041159322651596196375625784",
    "0.112802969781482973489087827643",
)
# The volume and the totals, and whether we must be the faster.
BESIDE_PEER = [(200, (0, 0, 0), False), (2000, (0, 0, 0), False), (100, (20, 8, 0), True)]


def run(command):
    """Return the measurement, and the words of the output."""
    with TemporaryFile("w+") as output:
        measured = measure_command(list(map(str, command)), stdout=output)
        if not measured.finished:
            raise SystemExit(f"this failed: {' '.join(map(str, command))}")
        output.seek(0)
        return measured, output.read().split()


def ours(path, volume, totals, options):
    total = ",".join(f"{name}={value}" for name, value in zip("BQS", totals, strict=True))
    options += f" --T 155 --fm3 {volume} --total {total} --observe net_p --keep canonical"
    return run(
        [*SAMEXACT, "canonical", "hrg", "--particles", path, "--format=csv", *options.split()]
    )


def to_order_six(path):
    for volume in VOLUMES:
        cells = [f"{volume:,} fm³"]
        for statistics, target in TARGET_SECONDS.items():
            options = f"--alpha 0.2 --order 6 --digits 30 --statistics {statistics}"
            measured, words = ours(path, volume, (0, 0, 0), options)
            cells += [duration(measured.seconds), f"{measured.megabytes:.0f} MB"]
            if measured.seconds > target or measured.megabytes > TARGET_MEGABYTES:
                report_miss(f"{statistics} at {volume} fm³: the aim is {target} s and 500 MB")
            if (volume, statistics) == (200, "boltzmann") and tuple(words[2::2]) != KNOWN:
                report_miss(f"the cumulants at 200 fm³ are {words[2::2]}, and not {KNOWN}")
        yield cells


def beside_peer(path, peer):
    for volume, totals, must_win in BESIDE_PEER:
        measured, words = ours(path, volume, totals, "--alpha 1 --order 2")
        theirs, their_words = run([peer, path, 155, volume, *totals])
        error = abs(Decimal(their_words[-1]) / Decimal(words[-1]) - 1)
        if must_win and measured.seconds >= theirs.seconds:
            report_miss(f"Thermal-FIST is the faster at {totals}")
        times = duration(measured.seconds), duration(theirs.seconds)
        speed = ratio(theirs.seconds / measured.seconds)
        yield f"{volume:,} fm³", str(totals), *times, speed, f"{error:.1e}"


def main(path, peer=None):
    header = ["Volume", "Boltzmann", "Memory", "Quantum", "Memory"]
    table("B = Q = S = 0, net protons to order 6, 30 digits", header, to_order_six(path))
    if peer:
        header = ["Volume", "(B, Q, S)", "samexact", "Thermal-FIST", "Times faster", "Its error"]
        table("The variance of net protons at α = 1", header, beside_peer(path, peer))


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        raise SystemExit(__doc__)
    main(*sys.argv[1:])
