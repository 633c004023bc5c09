"""Which elements of a surface become cells, and what the user should know of the rest."""

from collections.abc import Iterable, Iterator

from samexact.errors import InputError
from samexact.models.fireball.surface.elements import Elements, slices_in_eta, spread

# Bounds the memory of the acceptance, which holds up to 80 values of p_T for each element.
_BLOCK_ELEMENTS = 4096
_SAME_ETA = 1e-6


class Census:
    """Counts elements as they pass. With `eta_max`, a slice is spread over |η| < `eta_max`."""

    def __init__(self, eta_max: float | None = None) -> None:
        self.eta_max = eta_max
        self.kept = self.dropped = 0
        self.volume = self.dropped_volume = 0.0
        self.is_one_slice = True
        self._first_eta = 0.0

    def emitting(self, blocks: Iterable[Elements]) -> Iterator[Elements]:
        """The elements with dV > 0, in blocks of bounded size."""
        copies = len(slices_in_eta(self.eta_max)[0]) if self.eta_max else 1
        step = max(_BLOCK_ELEMENTS // copies, 1)
        for elements in blocks:
            self._follow_eta(elements)
            volume = elements.volume
            kept = elements.select(volume > 0)
            self.kept += len(kept.cell)
            self.dropped += len(volume) - len(kept.cell)
            self.volume += float(volume[volume > 0].sum())
            self.dropped_volume -= float(volume[volume < 0].sum())
            for start in range(0, len(kept.cell), step):
                some = kept.select(slice(start, start + step))
                yield spread(some, self.eta_max) if self.eta_max else some
        if not self.kept:
            raise InputError(f"none of the {self.dropped:,} cells has a volume dσ·u above 0")

    def summary(self) -> str:
        """The counts and volumes of the file, before any scaling or spreading."""
        kept = f"{self.kept:,} {'cell' if self.kept == 1 else 'cells'} of {self.volume:.6g} fm³"
        if not self.dropped:
            return f"the surface has {kept} in all, and none was dropped"
        share = 100 * self.dropped_volume / self.volume
        return (
            f"dropped {self.dropped:,} of {self.kept + self.dropped:,} cells, which have dV ≤ 0; "
            f"their volume is {share:.3g}% of that of the remaining {kept}"
        )

    def _follow_eta(self, elements: Elements) -> None:
        """Note whether all elements so far lie at one η, as `eta_max` requires."""
        if not self.kept + self.dropped:
            self._first_eta = float(elements.eta[0])
        others = elements.cell[abs(elements.eta - self._first_eta) > _SAME_ETA]
        self.is_one_slice &= not len(others)
        if self.eta_max and len(others):
            raise InputError(
                f"cell {others[0]} lies at another η than cell 1, and `eta_max` is for a "
                "boost-invariant surface"
            )
