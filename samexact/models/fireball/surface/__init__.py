"""From a hypersurface to a table of cells, in doubles. The modules here need NumPy and SciPy."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from samexact.extras import require_extra

if TYPE_CHECKING:
    from samexact.models.fireball.surface.particlization import ModelTable


def require_libraries() -> None:
    for module in ("numpy", "scipy"):
        require_extra("surface", module, "this model")


def surface_cells(
    files: str | Path | Sequence[str | Path], code: str, **options: object
) -> "ModelTable":
    """Cut a hydrodynamic surface into the cells that `sum_cells` adds up.

    Args:
        files: The path of the surface, or the paths of its parts.
        code: "music", "music-binary", "vhlle" or "is3d".
        options: Those of `samexact model surface`, such as `pt=(0.4, 2)` or `eta_max=3`.

    Returns:
        A dict of NumPy columns, with the command's `notes`. With `charges` or `observe`, it is a
        table of sources for all hadrons.

    >>> surface_cells("surface.dat", "music", particles="PDG2020/list.dat")  # doctest: +SKIP
    """
    require_libraries()
    from samexact.models.fireball.surface.surface_file import surface_stream

    return surface_stream(files, code, **options).table()


def blast_wave_cells(energy: object = 19.6, **options: object) -> "ModelTable":
    """Cut a blast wave into the cells that `sum_cells` adds up.

    Args:
        energy: √s in GeV. A list adds a column `energy`.
        options: Those of `samexact model blast-wave`, such as `muB=400` or `T_kin=120`.

    Returns:
        A dict of NumPy columns, with the command's `notes`. With `charges` or `observe`, it is a
        table of sources for all hadrons.

    >>> cells = blast_wave_cells(7.7, b=1, rapidity=0.5, pt=(0.4, 2))
    >>> round(float(cells["charge"] @ cells["k1"]))
    340
    """
    require_libraries()
    from samexact.models.fireball.surface.blast_wave import blast_wave_stream

    return blast_wave_stream(energy, **options).table()
