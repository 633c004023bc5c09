"""Seeded inputs, closed forms and helpers that owe nothing to the code under test."""

import csv
import io
import os
import random
import shlex
import shutil
import subprocess
import sys
from fractions import Fraction
from itertools import product
from pathlib import Path

ROOT = Path(__file__).parent.parent
SAMEXACT = [sys.executable, "-m", "samexact"]


def require_program(name):
    """Skip the test if a compiler is absent. Under CI that would hide a gap, so it fails."""
    import pytest  # The benchmarks import this module, and they measure memory.

    if not shutil.which(name):
        (pytest.fail if "CI" in os.environ else pytest.skip)(f"{name} is not installed")


def compiled_c(source, path):
    """Build a program at `path`, and return the command that `check --run` takes."""
    require_program("cc")
    subprocess.run(["cc", "-x", "c", "-", "-o", path, "-lm"], input=source, text=True, check=True)
    return shlex.quote(str(path))


def rows_of(result):
    """The CSV rows of a command that must have succeeded."""
    assert result.exit_code == 0, result.stderr
    return list(csv.DictReader(io.StringIO(result.stdout)))


def all_indices(size, order, lowest=1):
    return [i for i in product(range(order + 1), repeat=size) if lowest <= sum(i) <= order]


def random_cumulants(seed, size, order):
    """Rationals of both signs, with variances large enough to keep every matrix regular."""
    source = random.Random(seed)
    return {
        index: Fraction(source.randint(1, 60) * source.choice((1, -1)), source.randint(1, 9))
        + (70 * size if max(index) == sum(index) == 2 else 0)
        for index in all_indices(size, order)
    }


def binomial_cumulants(trials, p, order):
    """From κ_{n+1} = p(1 − p) dκ_n/dp, on the coefficients of the polynomial in p."""
    polynomial, cumulants = [0, 1], {}
    for n in range(1, order + 1):
        cumulants[n] = trials * sum(c * Fraction(p) ** k for k, c in enumerate(polynomial))
        slope = [k * c for k, c in enumerate(polynomial)]
        polynomial = [a - b for a, b in zip([*slope, 0], [0, *slope], strict=True)]
    return cumulants
