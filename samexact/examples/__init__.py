"""Inputs that ship with the package. The comments in each file say what it holds."""

from pathlib import Path

from samexact.errors import InputError, excerpt

EXAMPLES = ("poisson", "skellam", "net-protons", "lattice", "three-charges")


def example_path(name: str) -> Path:
    if name not in EXAMPLES:
        raise InputError(f"there is no example {excerpt(name)}; choose from {', '.join(EXAMPLES)}")
    return Path(__file__).with_name(f"{name}.csv")
