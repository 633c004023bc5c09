"""The worst case for the independence of inside and outside: a binomial acceptance (Sec. IV B)."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import comb
from typing import Any

from samexact.arguments import (
    Values,
    bits_at_order,
    enforce_cost,
    read_complete,
    read_probability,
)
from samexact.core.methods import solve
from samexact.core.problem import Problem
from samexact.cumulants import Cumulants
from samexact.errors import InputError
from samexact.indices import Index
from samexact.models.distributions import binomial_values
from samexact.numbers import Number
from samexact.numbers.evaluation import Lift, evaluate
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


def binomial_acceptance(total: Mapping[Any, Any], alpha: Any) -> BinomialAcceptance:
    """Accept each particle with probability `alpha`; `total` holds the cumulants of their number.

    >>> binomial_acceptance({1: 100, 2: 120}, "1/2").error[2]
    Fraction(5, 2)
    """
    read, alpha = read_complete(total, "total"), read_probability("alpha", alpha)
    if read.size > 1:
        raise InputError("total is one number of particles, so its keys must be plain orders")
    order = read.order
    enforce_cost(8 * comb(order + 3, 3), 2 * bits_at_order(order, [alpha], read.values))

    def compute(lift: Lift) -> dict[tuple[str, Index], Number]:
        parts = _parts(read.lifted(lift), lift(alpha), order, lift(1))
        return {(name, n): value for name, part in parts.items() for n, value in part.items()}

    by_name: dict[str, dict[Index, Any]] = {}
    for (name, index), value in evaluate(compute, [alpha, *read.numbers()])[0].items():
        by_name.setdefault(name, {})[index] = value
    return BinomialAcceptance(**{name: Cumulants(values) for name, values in by_name.items()})


def _parts(total: Values, alpha: Number, order: int, unit: Number) -> dict[str, Values]:
    inside, outside = thinned(total, [alpha]), thinned(total, [1 - alpha])
    joint = thinned(repeat_quantities(total, [0, 0]), [alpha])
    exact = binomial_values(total[1,], alpha, order)
    split = solve(Problem({"in": inside, "out": outside}, ("B",), (0,), order, unit=unit))
    return {
        "inside": inside,
        "outside": outside,
        "summed": {n: inside[n] + outside[n] for n in total},
        "joint": joint,
        "exact": exact,
        "split": split,
        "general": solve(Problem({"kappa": joint}, ("Bin", "B"), (1,), order, unit=unit)),
        "error": {n: split[n] - exact[n] for n in total},
    }
