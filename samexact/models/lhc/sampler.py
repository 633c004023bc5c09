"""A Monte Carlo of the reconstructed LHC example (σ assumed), with baryon number fixed exactly.

It shares only the parameters with the method that it checks. N hard rods of length b on a ring
of length V have the weight V (V − bN)^(N−1) φᴺ/N!, whose generating function is (V/b) W(bφ eᵗ)
for large V. So an event is N such rods along η, and as many again for the antibaryons, with N
drawn from the square of that weight. Each gets a Gaussian kick, and is a proton with probability q.
"""

from collections.abc import Iterable, Sequence
from math import ceil, isfinite, lgamma, log, log1p, sqrt
from typing import Any, NamedTuple

from samexact import limits
from samexact.cost import enforce_seconds
from samexact.errors import InputError, excerpt
from samexact.extras import require_extra
from samexact.models.lhc.parameters import DEFAULTS, SPECIES, LHCModel, read_model, read_window
from samexact.numbers import Rational, Real
from samexact.numbers.conversion import is_sequence, to_double

_GROUPS = 100
_NUMBERS_AT_ONCE = 1 << 14
_FLOAT_RANGE = 10**50

Array = Any


class Estimate(NamedTuple):
    """A sampled value and its standard error."""

    value: float
    error: float


def lhc_monte_carlo(
    windows: Iterable[Real], events: int, *, model: LHCModel = DEFAULTS, seed: int = 0
) -> list[dict[tuple[str, str], Estimate]]:
    """Estimates of `lhc_ratios` for each window of the reconstruction (σ assumed).

    Args:
        windows: The full widths ΔY of the acceptances, which all see the same events.
        events: How many to sample, 1000 at least.
        model: The parameters of the source.
        seed: The same seed gives the same events.

    Returns:
        For each window, doubles under the keys of `lhc_ratios`, each with a `value` and an `error`
        from a jackknife over 100 groups of events.

    >>> (found,) = lhc_monte_carlo([1], events=1000, model=LHCModel(dvdy=100))
    >>> 0.5 < found["B", "k2/mean"].value < 1.2
    True
    """
    if not is_sequence(windows) or not (widths := list(map(read_window, windows))):
        raise InputError(f"windows must be a sequence of widths, not {excerpt(windows)}")
    enforce_seconds(sampling_seconds(read_model(model), widths, events, seed))
    import numpy as np

    edges, places = np.unique([float(width / 2) for width in widths], return_inverse=True)
    random, chances = np.random.default_rng(seed), _multiplicity_distribution(model)
    sums = np.zeros((_GROUPS, 5, len(SPECIES), len(edges)))
    for group in range(_GROUPS):
        frequencies = random.multinomial((events + group) // _GROUPS, chances)
        for baryons in np.flatnonzero(frequencies).tolist():
            step, count = ceil(_NUMBERS_AT_ONCE / (baryons + len(edges))), frequencies[baryons]
            for done in range(0, count, step):
                size = min(step, count - done)
                plus, minus = (_accepted(random, model, size, baryons, edges) for _ in range(2))
                sums[group] += _power_sums(plus, minus)
    estimates = _jackknife(sums)
    return [
        {
            (species, name): Estimate(float(values[row, place]), float(errors[row, place]))
            for row, species in enumerate(SPECIES)
            for name, (values, errors) in estimates.items()
            if isfinite(errors[row, place])
        }
        for place in places
    ]


def sampling_seconds(model: LHCModel, windows: Sequence[Rational], events: int, seed: int) -> float:
    """An estimate of the time, once it is clear that the sampler can run at all."""
    events = limits.whole_number("the number of events", events, 10 * _GROUPS)
    limits.whole_number("the seed", seed)
    for name, value in (*vars(model).items(), *(("a window", width) for width in windows)):
        if value and not 1 < value * _FLOAT_RANGE < _FLOAT_RANGE**2:
            raise InputError(f"the sampler works in doubles, so {name} must lie in (1e-50, 1e50)")
    require_extra("plot", "numpy", "sampling")
    baryons = _typical_multiplicity(model)
    megabytes = 1e-4 * baryons + 0.02 * len(windows)
    limits.enforce("the estimated memory in megabytes", megabytes, limits.MEGABYTES)
    return min(events, 10**30) * (1.6e-7 * baryons + 3e-8 * (len(windows) + 2))


def _ring_length(model: LHCModel) -> float:
    """V/b: the whole source, in lengths of a rod."""
    return to_double(2 * Rational(model.eta_max) * Rational(model.dvdy) / Rational(model.b))


def _typical_multiplicity(model: LHCModel) -> float:
    return _ring_length(model) * to_double(1 - 1 / (1 + Rational(model.w)))


def _multiplicity_distribution(model: LHCModel) -> Array:
    """The probability of N baryons and N antibaryons, up to where it is far below 1e-100."""
    import numpy as np

    length, typical, w = _ring_length(model), _typical_multiplicity(model), float(model.w)
    counts = range(min(ceil(length), ceil(typical + 20 * sqrt(typical) + 50)))
    per_rod = log(length) + log(w) + w  # bφ = w eʷ
    logs = np.array([n * per_rod + (n - 1) * log1p(-n / length) - lgamma(n + 1) for n in counts])
    weights = np.exp(2 * (logs - logs.max()))
    return weights / weights.sum()


def _accepted(random: Any, model: LHCModel, events: int, rods: int, edges: Array) -> Array:
    """The particles with |y| below each edge, by species, event and edge."""
    import numpy as np

    # Uniform points cut the free length into gaps that are exponential but for a common factor.
    length, gaps = _ring_length(model), random.standard_exponential((events, rods))
    steps = gaps / gaps.sum(axis=1, keepdims=True) * (1 - rods / length) + 1 / length
    turns = steps.cumsum(axis=1) + random.random((events, 1))
    eta = (turns - np.floor(turns) - 0.5) * (2 * float(model.eta_max))
    y = eta + float(model.sigma) * random.standard_normal(eta.shape)
    bins = len(edges) + 1
    cells = np.searchsorted(edges, abs(y), side="right") + bins * np.arange(events)[:, None]
    protons = cells[random.random(eta.shape) < float(model.q)]
    counts = np.stack([np.bincount(x.ravel(), minlength=events * bins) for x in (cells, protons)])
    return counts.reshape(len(SPECIES), events, bins).cumsum(axis=2)[:, :, :-1]


def _power_sums(plus: Array, minus: Array) -> Array:
    """The sums over events of 1, of all particles, and of net², net⁴ and net⁶."""
    square = (plus - minus).astype(float) ** 2
    fourth = square * square
    return [x.sum(axis=1) for x in (square**0, plus + minus, square, fourth, fourth * square)]


def _statistics(sums: Array) -> dict[str, Array]:
    """Odd moments are zero, since baryons and antibaryons are alike."""
    mean, m2, m4, m6 = (sums[..., k, :, :] / sums[..., 0, :, :] for k in range(1, 5))
    k4, k6 = m4 - 3 * m2**2, m6 - 15 * m4 * m2 + 30 * m2**3
    ratios = {"k2/mean": m2 / mean, "k4/k2": k4 / m2, "k6/k2": k6 / m2}
    return {"mean": mean, "k2": m2, "k4": k4, "k6": k6, **ratios}


def _jackknife(sums: Array) -> dict[str, tuple[Array, Array]]:
    """Values without their bias of order 1/events, and errors. Both are NaN for 0/0."""
    import numpy as np

    total = sums.sum(axis=0)
    with np.errstate(invalid="ignore"):
        whole, partial = _statistics(total), _statistics(total - sums)
    return {
        name: (
            value + (_GROUPS - 1) * (value - partial[name].mean(axis=0)),
            sqrt(_GROUPS - 1) * partial[name].std(axis=0),
        )
        for name, value in whole.items()
    }
