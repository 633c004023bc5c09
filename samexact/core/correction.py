"""The correction as Python functions."""

import warnings
from collections.abc import Mapping
from typing import Any

from samexact import limits
from samexact.core.cost import estimate
from samexact.core.methods import solve
from samexact.core.plausibility import physics_warnings
from samexact.core.problem import Problem, pose
from samexact.cumulants import Cumulants, read_cumulants
from samexact.errors import InputError, SamexactWarning, located
from samexact.numbers.conversion import is_sympy, read_number
from samexact.numbers.evaluation import evaluate

Given = Mapping[Any, Any]

_ARGUMENT_NAMES = {"in": "inside", "out": "outside"}


def correct(
    inside: Given,
    outside: Given,
    order: int | None = None,
    *,
    conserved: int = 1,
    method: str = "partitions",
    finite_size: int = 0,
    missing_zero: bool = False,
    digits: int | None = None,
) -> Cumulants:
    """Correct the cumulants inside an acceptance for exact conservation (Sec. II).

    `inside` and `outside` map an order, or a tuple of orders, to a grand-canonical cumulant.
    The first `conserved` quantities are conserved; outside, only those are needed. Means are
    optional.

    `order` defaults to the highest present, less two for each of the `finite_size` terms in
    1/V. `method` is "partitions", "paper" or "series". An absent cumulant is an error unless
    `missing_zero` is set.

    Rationals give `Fraction`, any `mpf` gives `mpf` right to the last place, and SymPy
    expressions give expressions. `digits` gives `mpf` with that many proved digits.

    >>> correct({2: 30, 3: 30, 4: 30}, {2: 70, 3: 70, 4: 70})[4]
    Fraction(-273, 50)
    """
    problem = problem_from(
        {"in": inside, "out": outside}, conserved, order, finite_size, missing_zero
    )
    return _answer(problem, method, digits, [inside, outside])


def correct_uniform(
    chi: Given,
    alpha: Any,
    volume: Any = None,
    order: int | None = None,
    *,
    conserved: int = 1,
    method: str = "partitions",
    finite_size: int = 0,
    missing_zero: bool = False,
    digits: int | None = None,
) -> Cumulants:
    """Correct a fraction `alpha` of a uniform system with susceptibilities `chi` (SAM-1.0).

    `volume` stands for VT³. It defaults to 1, but `finite_size` requires it. The other
    arguments are those of `correct`.

    >>> correct_uniform({2: 1, 3: 1}, "0.3", volume=100)[3]
    Fraction(42, 5)
    """
    problem = problem_from({"chi": chi}, conserved, order, finite_size, missing_zero, alpha, volume)
    return _answer(problem, method, digits, [chi])


def correct_general(
    kappa: Given,
    order: int | None = None,
    *,
    conserved: int = 1,
    method: str = "partitions",
    finite_size: int = 0,
    missing_zero: bool = False,
    digits: int | None = None,
) -> Cumulants:
    """Correct observables that are correlated in any way with the conserved totals.

    Each key of `kappa` gives the orders of the observables, then those of the `conserved`
    totals. The result is indexed by the observables. The other arguments are those of `correct`.

    >>> correct_general({(2, 0): 30, (1, 1): 30, (0, 2): 100})[2]
    Fraction(21, 1)
    """
    problem = problem_from({"kappa": kappa}, conserved, order, finite_size, missing_zero)
    return _answer(problem, method, digits, [kappa])


def problem_from(
    columns: Mapping[str, Given],
    conserved: int = 1,
    order: int | None = None,
    finite_size: int = 0,
    missing_zero: bool = False,
    alpha: Any = None,
    volume: Any = None,
) -> Problem:
    """The problem that the arguments of the three functions above describe."""
    inputs = {
        column: read_cumulants(given, _ARGUMENT_NAMES.get(column, column))
        for column, given in columns.items()
    }
    sizes = {len(next(iter(values))) for values in inputs.values() if values}
    if not sizes:
        raise InputError("there are no cumulants to correct")
    if len(sizes) > 1:
        raise InputError("the keys of inside and of outside must have the same length")
    size, charges = sizes.pop(), limits.whole_number("conserved", conserved, 1)
    if charges > size:
        raise InputError(f"conserved is more than the {size} quantities that the keys have")
    if "chi" in inputs:
        if finite_size and volume is None:
            raise InputError("finite-size terms depend on the volume, so it must be given")
        with located("alpha"):
            alpha = read_number(alpha)
        with located("volume"):
            volume = None if volume is None else read_number(volume)
    first = size - charges if "kappa" in inputs else 0
    return pose(
        inputs,
        ["n"] if size == 1 else [f"n{place + 1}" for place in range(size)],
        range(first, first + charges),
        order=order,
        finite_size=finite_size,
        missing_zero=missing_zero,
        alpha=alpha,
        volume=volume,
    )


def _answer(problem: Problem, method: str, digits: int | None, given: list[Given]) -> Cumulants:
    numbers, cost = problem.numbers(), estimate(problem).with_method(method)
    doubts = physics_warnings(problem.inputs, problem.names, problem.conserved)
    if digits is not None:
        digits = limits.read_digits(digits)
        limits.enforce("the number of digits in all", cost.results * digits, limits.PRINTED)
        cost = cost.with_balls(digits) if any(map(is_sympy, numbers)) else cost
        if any(isinstance(x, Cumulants) and any(x.radii.values()) for x in given):
            doubts.append("the input's radii are ignored: the digits are proved for its midpoints")
    cost.enforce()
    for doubt in doubts:
        warnings.warn(doubt, SamexactWarning, stacklevel=3)
    values, radii = evaluate(
        lambda lift: solve(problem.convert(lift), method),
        numbers,
        digits=digits,
        try_balls=cost.favors_balls,
    )
    return Cumulants(values, radii, digits)
