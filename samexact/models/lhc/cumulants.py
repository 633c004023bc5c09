"""The reconstructed LHC example (Sec. III, σ assumed) as Python functions."""

from collections.abc import Sequence

from samexact.cumulants import Cumulants, by_part
from samexact.indices import Index
from samexact.models.lhc.calculation import Calculation
from samexact.models.lhc.parameters import DEFAULTS, GENERAL_NAMES, SPECIES, LHCModel
from samexact.models.lhc.smearing import Integrals
from samexact.numbers import Computed, Number, Rational, Real
from samexact.numbers.domain import Domain
from samexact.numbers.evaluation import Evaluated

FIGURE_ORDER = 6


def lhc_input(
    window: Real, order: int = 6, *, model: LHCModel = DEFAULTS, digits: int = 30
) -> tuple[Cumulants, Cumulants]:
    """The reconstructed (σ assumed) grand-canonical cumulants of Sec. III.

    Args:
        window: The full width ΔY of the acceptance |y| < ΔY/2.
        order: The highest total order.
        model: The parameters of the source.
        digits: How many digits to prove.

    Returns:
        The cumulants of net baryons and net protons, (B, p), inside and outside, with radii.

    >>> inside, outside = lhc_input(1, order=2, digits=6)
    >>> round(float(inside[2, 0]), 3)
    239.285
    """
    job = Calculation(model, window, order, digits, correlated=False)

    def flat(integrals: Integrals, domain: Domain) -> dict[tuple[str, Index], Number]:
        columns = job.inputs(integrals, domain)
        return {(name, n): x for name, values in columns.items() for n, x in values.items()}

    sides = by_part(Evaluated(*job.prove(flat), job.digits), SPECIES)
    return sides["in"], sides["out"]


def lhc_correlated_input(
    window: Real, order: int = 6, *, model: LHCModel = DEFAULTS, digits: int = 30
) -> Cumulants:
    """The same reconstruction (σ assumed) in the general form.

    Args:
        window: The full width ΔY of the acceptance |y| < ΔY/2.
        order: The highest total order.
        model: The parameters of the source.
        digits: How many digits to prove.

    Returns:
        The joint cumulants of B and p inside and of the total B, for `correct_general`.

    >>> lhc_correlated_input(1, order=2, digits=6).names
    ('Bin', 'p', 'B')
    """
    job = Calculation(model, window, order, digits, correlated=True)
    return Cumulants(
        *job.prove(lambda *given: job.inputs(*given)["kappa"]), job.digits, GENERAL_NAMES
    )


def lhc_corrected(
    window: Real,
    order: int = 6,
    *,
    model: LHCModel = DEFAULTS,
    digits: int = 30,
    correlated: bool = False,
    finite_size: int = 0,
) -> Cumulants:
    """Correct the reconstruction (σ assumed), from input that is not rounded.

    Args:
        window: The full width ΔY of the acceptance |y| < ΔY/2.
        order: The highest total order.
        model: The parameters of the source.
        digits: How many digits to prove.
        correlated: Use the general form, and not the paper's split one.
        finite_size: How many terms in 1/V to add.

    Returns:
        The cumulants of (B, p) inside with the total B fixed, with radii.

    >>> lhc_corrected(1, order=2, digits=3).decimal((2, 0))
    '214'
    """
    job = Calculation(model, window, order, digits, correlated, finite_size)
    return Cumulants(*job.prove(job.corrected), job.digits, SPECIES)


def lhc_ratios(
    window: Real,
    *,
    model: LHCModel = DEFAULTS,
    digits: int = 30,
    correlated: bool = False,
    finite_size: int = 0,
) -> dict[tuple[str, str], Computed]:
    """The numbers of Fig. 2 in the reconstruction (σ assumed).

    Args:
        window: The full width ΔY of the acceptance. The others are those of `lhc_corrected`.

    Returns:
        Each number by "B" or "p" and by name: "mean", for particles plus antiparticles, "k2",
        "k4", "k6", "k2/mean", "k4/k2" and "k6/k2". A ratio that divides by zero is left out.

    >>> 0 < lhc_ratios(1, digits=3)["p", "k4/k2"] < 1
    True
    """
    job = Calculation(model, window, FIGURE_ORDER, digits, correlated, finite_size)

    def ratios(integrals: Integrals, domain: Domain) -> dict[tuple[str, str], Number]:
        kappa, baryons = job.corrected(integrals, domain), job.particles(integrals, domain)
        by_species = (
            {"mean": baryons} | {f"k{n}": kappa[n, 0] for n in (2, 4, 6)},
            {"mean": baryons * domain.convert(job.q)} | {f"k{n}": kappa[0, n] for n in (2, 4, 6)},
        )
        found: dict[tuple[str, str], Number] = {}
        for species, values in zip(SPECIES, by_species, strict=True):
            for top, bottom in (("k2", "mean"), ("k4", "k2"), ("k6", "k2")):
                if not domain.is_zero(values[bottom]):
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
