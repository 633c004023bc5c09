"""Every benchmark: `python -m tests.benchmarks [OPTIONS] [PART ...]`."""

import argparse
import os
import shlex
import subprocess
import sys
import warnings
from functools import partial

from samexact import SamexactWarning
from tests.benchmarks import commands, correction

MODULES = [
    *("release", "sweep", "inverse", "fireball", "reading", "tables", "formulas", "lhc"),
    *("digits", "events", "doubles", "singularity"),
]


def run_module(name, *arguments):
    print(f"\n{name.capitalize()}\n", flush=True)
    if None in arguments:
        print("Left out, since its option is not given; see --help.")
    elif subprocess.call([sys.executable, "-m", f"tests.benchmarks.{name}", *arguments]):
        raise SystemExit(f"Missed: {name} failed or fell short of an aim; see above")


def parts_for(given):
    library = ["--peer", given.library] if given.library else []
    fist = [given.fist] if given.fist else []
    return {
        "peer": lambda: given.peer and correction.beside_peer(shlex.split(given.peer)),
        "arrays": partial(run_module, "arrays", *library),
        "flint": correction.beside_flint,
        "listing": correction.beside_listing,
        "commands": commands.whole_commands,
        "hrg": partial(run_module, "hrg", given.particles),
        "canonical": partial(run_module, "canonical", given.particles, *fist),
        **{name: partial(run_module, name) for name in MODULES},
    }


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks")
    parser.add_argument("--peer", help="for peer: a program that speaks the protocol of check")
    parser.add_argument("--library", help="for arrays: a peer as a library; see arrays.py")
    parser.add_argument("--release", help="a checkout to compare with; default: the last release")
    parser.add_argument(
        "--particles", help="for hrg and canonical: Thermal-FIST's PDG2020/list.dat"
    )
    parser.add_argument("--fist", help="for canonical: a peer as a program; see canonical.py")
    names = ", ".join(parts_for(parser.parse_args([])))
    parser.add_argument("parts", nargs="*", help=f"any of {names}; default: all")
    given = parser.parse_args()
    parts = parts_for(given)
    if unknown := set(given.parts) - set(parts):
        parser.error(f"unknown part: {', '.join(sorted(unknown))}")
    if given.release:
        os.environ["SAMEXACT_RELEASE"] = given.release
    warnings.simplefilter("ignore", SamexactWarning)
    status = 0
    for name in given.parts or parts:
        try:
            parts[name]()
        except SystemExit as miss:  # The other parts are still worth running.
            print(miss, file=sys.stderr, flush=True)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
