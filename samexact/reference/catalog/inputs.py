"""The grand-canonical inputs of the reference cases."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from hashlib import sha256
from itertools import count
from math import prod

from samexact.arguments import read_cumulants
from samexact.cumulants import Values
from samexact.indices import Index, indices_up_to
from samexact.models import distributions
from samexact.models.excluded_volume import excluded_volume
from samexact.numbers import Rational
from samexact.reference.case import Case
from samexact.transforms import combinations, thinning

ACCEPTANCES = {"small": Rational(1, 8), "half": Rational(1, 2), "large": Rational(13, 16)}
QUARTER = Rational(1, 4)
PROTON_SHARE = Rational(3, 8)
_HUGE = Rational(2) ** 400

# The mean number, and B, Q and S, of each kind of particle. Antiparticles are listed apart.
_HADRONS = {
    "p": (24, 1, 1, 0),
    "n": (26, 1, 0, 0),
    "Lambda": (12, 1, 0, -1),
    "Xi-": (3, 1, -1, -2),
    "K+": (40, 0, 1, 1),
    "K0": (38, 0, 0, 1),
    "pi+": (200, 0, 1, 0),
}
_ANTIHADRONS = {"p": 10, "n": 11, "Lambda": 6, "Xi-": 2, "K+": 32, "K0": 31, "pi+": 208}


def exact(cumulants: object) -> dict[Index, Rational]:
    """The mapping that a model returned, with indices as keys and `Rational` values."""
    return read_cumulants(cumulants, "the model")


def scaled(values: Values, factor: Rational | int) -> dict[Index, Rational]:
    """Every value times `factor`, as for a system of `factor` times the volume."""
    return {index: value * factor for index, value in values.items()}


def whole_systems(order: int) -> dict[str, tuple[str, Values]]:
    """Whole systems of one quantity, by name: a description, and the cumulants."""
    return {
        "poisson": ("Poisson with mean 128", exact(distributions.poisson(128, order))),
        "skellam": ("Skellam with means 96 and 32", exact(distributions.skellam(96, 32, order))),
        "binomial": ("Binomial(512, 1/4)", exact(distributions.binomial(512, QUARTER, order))),
        "negative-binomial": (
            "Negative binomial with 128 successes of probability 1/2",
            exact(distributions.negative_binomial(128, "1/2", order)),
        ),
        "excluded-volume": (
            "Excluded volume with V/b = 4096 and W = 1/31",
            excluded_volume(Rational(4096), Rational(1, 31), order),
        ),
    }


def out_of_range(case: Case) -> Iterator[Case]:
    """The generic `case` with huge inputs, and with tiny ones."""
    for name, factor, power in (("overflow", _HUGE, 400), ("underflow", 1 / _HUGE, -400)):
        probes = f"Generic input times 2^{power}: doubles hold the inputs and results, but no cube."
        inputs = {column: scaled(values, factor) for column, values in case.inputs.items()}
        yield replace(case, name=f"{case.form}/{name}", probes=probes, inputs=inputs)


def with_selection(particles: Values, antiparticles: Values | None, q: Rational) -> Values:
    """The joint cumulants of a net number, and of its part that is selected with probability q."""
    joint = thinning.thin_joint(particles, q)
    if antiparticles is not None:
        joint = combinations.net(joint, thinning.thin_joint(antiparticles, q))
    return exact(joint)


def transposed(values: Values) -> Values:
    """The same cumulants, with the quantities in reverse."""
    return {index[::-1]: value for index, value in values.items()}


def hadron_gas(observables: Iterable[str], charges: str, alpha: Rational, order: int) -> Values:
    """Ideal hadrons, each accepted with probability `alpha`: observables inside, then totals.

    An observable is B, Q, S, or the net number of one kind of particle.
    """
    sources = []
    for name, (mean, *bqs) in _HADRONS.items():
        carried = dict(zip("BQS", bqs, strict=True)) | {name: 1}
        seen, totals = [carried.get(x, 0) for x in observables], [carried[x] for x in charges]
        for number, sign in ((mean, 1), (_ANTIHADRONS[name], -1)):
            sources.append((number * alpha, [sign * x for x in seen + totals]))
            sources.append((number * (1 - alpha), [0] * len(seen) + [sign * x for x in totals]))
    return {
        index: sum(mean * prod(map(pow, amounts, index)) for mean, amounts in sources)
        for index in indices_up_to(len(sources[0][1]), order)
    }


class Generic:
    """Numbers without a pattern, all of different size, so that swapped indices cannot hide.

    They come from SHA-256, which unlike a library's random numbers will never change.
    """

    def __init__(self, seed: str) -> None:
        self._draws = _draws(seed)

    def cumulants(self, size: int, order: int) -> Values:
        """Draw variances from [8, 16), covariances from ±[1, 2), and the others from ±[4, 8)."""
        values = {}
        for index in indices_up_to(size, order):
            number = next(self._draws)
            if sum(index) != 2:
                values[index] = 4 * number
            else:
                values[index] = 8 * abs(number) if 2 in index else number
        return values


def _draws(seed: str) -> Iterator[Rational]:
    """Numbers in ±[1, 2) of 17 bits. No two are equal, even after scaling by a power of two."""
    seen = set()
    for counter in count():
        bits = sha256(f"{seed} {counter}".encode()).digest()
        if (mantissa := int.from_bytes(bits[:2], "big")) not in seen:
            seen.add(mantissa)
            yield (1 + Rational(mantissa, 2**16)) * (-1) ** bits[2]
