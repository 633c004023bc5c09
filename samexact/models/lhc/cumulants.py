"""Net baryons and net protons at the LHC (Sec. III): a reconstruction, in which σ is assumed."""

from collections.abc import Sequence
from typing import Any

from samexact.cumulants import Cumulants
from samexact.indices import Index
from samexact.models.lhc.calculation import Calculation
from samexact.models.lhc.parameters import DEFAULTS, SPECIES, LHCModel
from samexact.models.lhc.smearing import Integrals
from samexact.numbers import Number, Rational
from samexact.numbers.evaluation import Lift

FIGURE_ORDER = 6


def lhc_input(
    window: Any, order: int = 6, *, model: LHCModel = DEFAULTS, digits: int = 30
) -> tuple[Cumulants, Cumulants]:
    """The reconstructed (σ assumed) grand-canonical cumulants of (B, p), inside and outside.

    >>> inside, outside = lhc_input(1, order=2, digits=6)
    >>> round(float(inside[2, 0]), 3)
    239.285
    """
    job = Calculation(model, window, order, digits, correlated=False)

    def flat(integrals: Integrals, lift: Lift) -> dict[tuple[str, Index], Number]:
        columns = job.inputs(integrals, lift)
        return {(name, n): x for name, values in columns.items() for n, x in values.items()}

    found = job.prove(flat)

    def column(name: str) -> Cumulants:
        values, radii = ({n: x for (side, n), x in part.items() if side == name} for part in found)
        return Cumulants(values, radii, job.digits)

    return column("in"), column("out")


def lhc_correlated_input(
    window: Any, order: int = 6, *, model: LHCModel = DEFAULTS, digits: int = 30
) -> Cumulants:
    """The same reconstruction (σ assumed) in the general form: B and p inside, and the total B."""
    job = Calculation(model, window, order, digits, correlated=True)
    return Cumulants(*job.prove(lambda *given: job.inputs(*given)["kappa"]), job.digits)


def lhc_corrected(
    window: Any,
    order: int = 6,
    *,
    model: LHCModel = DEFAULTS,
    digits: int = 30,
    correlated: bool = False,
    finite_size: int = 0,
) -> Cumulants:
    """The corrected cumulants of (B, p) in the reconstruction (σ assumed), from unrounded input."""
    job = Calculation(model, window, order, digits, correlated, finite_size)
    return Cumulants(*job.prove(job.corrected), job.digits)


def lhc_ratios(
    window: Any,
    *,
    model: LHCModel = DEFAULTS,
    digits: int = 30,
    correlated: bool = False,
    finite_size: int = 0,
) -> dict[tuple[str, str], Any]:
    """The numbers of Fig. 2 in the reconstruction (σ assumed), by "B" or "p" and by name.

    The names are "mean", for particles plus antiparticles, "k2", "k4", "k6", "k2/mean", "k4/k2"
    and "k6/k2". A ratio whose denominator is zero is left out.
    """
    job = Calculation(model, window, FIGURE_ORDER, digits, correlated, finite_size)

    def ratios(integrals: Integrals, lift: Lift) -> dict[tuple[str, str], Number]:
        kappa, baryons = job.corrected(integrals, lift), job.particles(integrals, lift)
        by_species = (
            {"mean": baryons} | {f"k{n}": kappa[n, 0] for n in (2, 4, 6)},
            {"mean": baryons * lift(job.q)} | {f"k{n}": kappa[0, n] for n in (2, 4, 6)},
        )
        found: dict[tuple[str, str], Number] = {}
        for species, values in zip(SPECIES, by_species, strict=True):
            for top, bottom in (("k2", "mean"), ("k4", "k2"), ("k6", "k2")):
                if not values[bottom] == 0:  # noqa: SIM201  For a ball, only an exact 0 is equal.
                    values[f"{top}/{bottom}"] = values[top] / values[bottom]
            found |= {(species, name): value for name, value in values.items()}
        return found

    return job.prove(ratios)[0]


def estimate_seconds(
    model: LHCModel,
    windows: Sequence[Rational],
    order: int,
    digits: int,
    correlated: bool,
    finite_size: int | None = None,
) -> float:
    """For the input at all these windows, and for its correction if `finite_size` is given."""
    extremes = {min(filter(None, windows), default=0), max(windows)}
    jobs = [
        Calculation(model, window, order, digits, correlated, finite_size) for window in extremes
    ]
    return len(windows) * max(job.seconds() for job in jobs)
