"""The worst case for the independence of inside and outside: a binomial acceptance (Sec. IV B)."""

from dataclasses import dataclass
from math import comb

from samexact.arguments import (
    read_complete,
    read_probability,
)
from samexact.core.forms import GENERAL, SPLIT
from samexact.core.methods import solve
from samexact.core.problem import Problem
from samexact.cost import bits_at_order, enforce_cost, runs_for
from samexact.cumulants import Cumulants, CumulantsLike, Values, by_part
from samexact.errors import InputError
from samexact.indices import Index
from samexact.models.distributions import binomial_values
from samexact.numbers import Number, Real
from samexact.numbers.domain import Domain
from samexact.numbers.evaluation import evaluate
from samexact.transforms.thinning import repeat_quantities, thinned


@dataclass(frozen=True)
class BinomialAcceptance:
    """Grand-canonical cumulants, and three answers for the canonical ones inside."""

    inside: Cumulants  # eq:bino1 to eq:bino3
    outside: Cumulants
    summed: Cumulants  # inside + outside, which independence would make the total
    joint: Cumulants  # of the number inside and the total
    exact: Cumulants  # eq:binoce1 to eq:binoce3
    split: Cumulants  # SAM-2.0, from `inside` and `outside`
    general: Cumulants  # from `joint`
    error: Cumulants  # split − exact, eq:compexact


def binomial_acceptance(total: CumulantsLike, alpha: Real) -> BinomialAcceptance:
    """Accept each particle on its own, which correlates inside and outside.

    Args:
        total: The grand-canonical cumulants of the number of all particles, from the mean.
        alpha: The probability that a particle is accepted.

    Returns:
        The grand-canonical cumulants `inside`, `outside`, `summed` and `joint`; the canonical
        ones `exact`, by the `split` form and by the `general` form; and the `error` of the split.

    >>> binomial_acceptance({1: 100, 2: 120}, "1/2").error[2]
    Fraction(5, 2)
    """
    read, alpha = read_complete(total, "total"), read_probability("alpha", alpha)
    if read.size > 1:
        raise InputError("total is one number of particles, so its keys must be plain orders")
    order = read.order
    products = 8 * comb(order + 3, 3) * runs_for([alpha], read.numbers())
    enforce_cost(products, 2 * bits_at_order(order, [alpha], read.values))

    def compute(domain: Domain) -> dict[tuple[str, Index], Number]:
        parts = _parts(domain.convert_all(read.values), domain.convert(alpha), order, domain)
        return {(name, n): value for name, part in parts.items() for n, value in part.items()}

    return BinomialAcceptance(**by_part(evaluate(compute, [alpha, *read.numbers()])))


def _parts(total: Values, alpha: Number, order: int, domain: Domain) -> dict[str, Values]:
    inside, outside = thinned(total, [alpha]), thinned(total, [1 - alpha])
    joint = thinned(repeat_quantities(total, [0, 0]), [alpha])
    exact = binomial_values(total[1,], alpha, order)
    split = solve(
        Problem(SPLIT, {"in": inside, "out": outside}, ("B",), (0,), order, domain=domain)
    )
    return {
        "inside": inside,
        "outside": outside,
        "summed": {n: inside[n] + outside[n] for n in total},
        "joint": joint,
        "exact": exact,
        "split": split,
        "general": solve(
            Problem(GENERAL, {"kappa": joint}, ("Bin", "B"), (1,), order, domain=domain)
        ),
        "error": {n: split[n] - exact[n] for n in total},
    }
