"""`samexact model`: grand-canonical input from a physical model."""

import click

from samexact.cli.groups import LazyGroup

_MODELS = ("hrg", "surface", "blast-wave", "fireball", "lhc")


@click.group("model", cls=LazyGroup, package=__name__, names=_MODELS)
def command() -> None:
    """Write the grand-canonical input of a physical model."""
