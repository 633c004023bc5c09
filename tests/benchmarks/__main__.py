"""Every benchmark: `python -m tests.benchmarks [--peer COMMAND] [PART ...]`."""

import argparse
import shlex
import subprocess
import sys
import warnings
from functools import partial

from samexact import SamexactWarning
from tests.benchmarks import commands, correction


def run_module(name):
    print(f"\n{name.capitalize()}\n", flush=True)
    subprocess.run([sys.executable, "-m", f"tests.benchmarks.{name}"], check=True)


def main():
    parts = {
        "peer": lambda: arguments.peer and correction.beside_peer(shlex.split(arguments.peer)),
        "flint": correction.beside_flint,
        "listing": correction.beside_listing,
        "commands": commands.whole_commands,
        **{
            name: partial(run_module, name)
            for name in ("reading", "tables", "formulas", "lhc", "doubles")
        },
    }
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks")
    parser.add_argument("--peer", help="a program that speaks the protocol of samexact check")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; default: all")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"unknown part: {', '.join(sorted(unknown))}")
    warnings.simplefilter("ignore", SamexactWarning)
    for name in arguments.parts or parts:
        parts[name]()


if __name__ == "__main__":
    main()
