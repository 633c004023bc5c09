"""`samexact model`: grand-canonical input from a physical model."""

import click

from samexact.cli.groups import LazyGroup

_MODELS = {
    "hrg": "Susceptibilities of a hadron resonance gas.",
    "surface": "Cells from a hydrodynamic hypersurface.",
    "blast-wave": "Cells from a blast wave.",
    "fireball": "Sum cells to the input of `samexact correct`.",
    "vdw": "Cumulants of a van der Waals fluid.",
    "lhc": "The paper's LHC example: a reconstruction, with sigma assumed.",
}


@click.group("model", cls=LazyGroup, package=__name__, summaries=_MODELS)
def command() -> None:
    """Write the grand-canonical input of a physical model."""
