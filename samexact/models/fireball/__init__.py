"""A fireball of independent cells (Sec. V): from a hypersurface to the input of the correction."""

from samexact.models.fireball.sources import sum_sources
from samexact.models.fireball.summing import sum_cells

__all__ = ["sum_cells", "sum_sources"]
