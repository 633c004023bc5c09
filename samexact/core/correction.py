"""The correction and its inverse as Python functions."""

from collections.abc import Sequence

from samexact import limits
from samexact.core.calls import Call, read_call
from samexact.core.cost import estimate, is_tiny
from samexact.core.digits import solve_to_digits
from samexact.core.forms import GENERAL, SPLIT, SPLIT_INVERSE, UNIFORM, UNIFORM_INVERSE
from samexact.core.methods import solve
from samexact.core.plausibility import doubts_about
from samexact.cumulants import Cumulants, CumulantsLike, Values, as_cumulants
from samexact.errors import warn
from samexact.numbers import Real
from samexact.numbers.conversion import Uncertain, is_sympy
from samexact.numbers.domain import Domain
from samexact.numbers.evaluation import digits_shown, evaluate

# How many quantities are conserved, or their names.
Conserved = int | str | Sequence[str]


def correct(
    inside: CumulantsLike,
    outside: CumulantsLike,
    order: int | None = None,
    *,
    conserved: Conserved = 1,
    names: Sequence[str] | None = None,
    method: str = "partitions",
    finite_size: int = 0,
    missing_zero: bool = False,
    odd_zero: bool = False,
    digits: int | None = None,
) -> Cumulants:
    """Correct the cumulants inside an acceptance for exact conservation (Sec. II).

    Args:
        inside: The grand-canonical cumulants inside, by order or by tuple of orders. Means are
            optional.
        outside: The same outside. Only the conserved charges matter there, so its keys may give
            their orders alone.
        order: The highest total order of the result. By default the highest present, less two
            for each finite-size term.
        conserved: The names of the conserved charges, or how many of the first quantities they are.
        names: One name for each quantity. A `Cumulants` may bring its own.
        method: "partitions", "series", "paper" or "listed". All agree exactly.
        finite_size: How many terms in 1/V to add (Sec. IV A).
        missing_zero: Read any absent cumulant as zero. Otherwise it is an error.
        odd_zero: Read absent cumulants of odd total order as zero, as they are at μ = 0.
        digits: Return `mpf` with that many proved digits, and radii.

    Returns:
        The cumulants inside with the totals fixed. Rationals give `Fraction`, any `mpf` gives
        `mpf` right to the last place, SymPy expressions give expressions, and numbers of
        `uncertainties` or `gvar` give their kind. Input with radii gives a result with radii.

    >>> correct({2: 30, 3: 30, 4: 30}, {2: 70, 3: 70, 4: 70})[4]
    Fraction(-273, 50)
    >>> inside = {(2, 0): 10, (1, 1): 10, (0, 2): 30}
    >>> correct(inside, {2: 70}, names=("p", "B"), conserved=["B"])[2, 0]
    Fraction(9, 1)
    """
    call = read_call(
        SPLIT, [inside, outside], order, conserved, names, finite_size, missing_zero, odd_zero
    )
    return answer_call(call, method, digits)


def correct_uniform(
    chi: CumulantsLike,
    alpha: Real,
    volume: Real | None = None,
    order: int | None = None,
    *,
    conserved: Conserved = 1,
    names: Sequence[str] | None = None,
    method: str = "partitions",
    finite_size: int = 0,
    missing_zero: bool = False,
    odd_zero: bool = False,
    digits: int | None = None,
) -> Cumulants:
    """Correct a fraction of a uniform system (SAM-1.0).

    Args:
        chi: The susceptibilities, by order or by tuple of orders.
        alpha: The fraction of the volume that lies inside, from 0 to 1.
        volume: VT³. It defaults to 1, but `finite_size` requires it. The other arguments are
            those of `correct`.

    Returns:
        The cumulants inside with the totals fixed, as from `correct`.

    >>> correct_uniform({2: 1, 3: 1}, "0.3", volume=100)[3]
    Fraction(42, 5)
    """
    call = read_call(
        UNIFORM, [chi], order, conserved, names, finite_size, missing_zero, odd_zero, alpha, volume
    )
    return answer_call(call, method, digits)


def correct_general(
    kappa: CumulantsLike,
    order: int | None = None,
    *,
    conserved: Conserved = 1,
    names: Sequence[str] | None = None,
    method: str = "partitions",
    finite_size: int = 0,
    missing_zero: bool = False,
    odd_zero: bool = False,
    digits: int | None = None,
) -> Cumulants:
    """Correct observables that are correlated in any way with the conserved totals.

    Args:
        kappa: The grand-canonical joint cumulants of the observables and the totals.
        conserved: The names of the totals, or how many of the *last* quantities they are. The
            other arguments are those of `correct`.

    Returns:
        The cumulants of the observables with the totals fixed. The keys leave out the totals.

    >>> correct_general({(2, 0): 30, (1, 1): 30, (0, 2): 100})[2]
    Fraction(21, 1)
    """
    call = read_call(GENERAL, [kappa], order, conserved, names, finite_size, missing_zero, odd_zero)
    return answer_call(call, method, digits)


def uncorrect(
    measured: CumulantsLike,
    outside: CumulantsLike,
    order: int | None = None,
    *,
    conserved: Conserved = 1,
    names: Sequence[str] | None = None,
    method: str = "partitions",
    finite_size: int = 0,
    missing_zero: bool = False,
    odd_zero: bool = False,
    digits: int | None = None,
) -> Cumulants:
    """Undo `correct`, where the grand-canonical cumulants outside are known.

    Args:
        measured: The cumulants inside the acceptance, with the totals fixed.
        outside: The grand-canonical cumulants outside. The other arguments are those of
            `correct`, but there are no finite-size terms.

    Returns:
        The grand-canonical cumulants inside. A measured variance above that outside brings a
        warning, since no system gives it; one that equals it is a `SingularError`.

    >>> uncorrect({2: 21, 3: "8.4"}, {2: 70, 3: 70})
    Cumulants({2: Fraction(30, 1), 3: Fraction(30, 1)})
    """
    call = read_call(
        SPLIT_INVERSE,
        [measured, outside],
        order,
        conserved,
        names,
        finite_size,
        missing_zero,
        odd_zero,
    )
    return answer_call(call, method, digits)


def uncorrect_uniform(
    measured: CumulantsLike,
    alpha: Real,
    volume: Real | None = None,
    order: int | None = None,
    *,
    conserved: Conserved = 1,
    names: Sequence[str] | None = None,
    method: str = "partitions",
    finite_size: int = 0,
    missing_zero: bool = False,
    odd_zero: bool = False,
    digits: int | None = None,
) -> Cumulants:
    """Undo `correct_uniform`: from measured cumulants to the susceptibilities.

    Args:
        measured: The cumulants inside the acceptance, with the totals fixed.
        alpha: The fraction of the volume that lies inside, strictly between 0 and 1.
        volume: VT³. With the default of 1, the result is VT³χ and only its ratios are those of χ.
        odd_zero: Absent odd orders are zero. At α = ½, where the odd χ leave no trace, this
            declares them zero too. The other arguments are those of `uncorrect`.

    Returns:
        The susceptibilities. Near α = ½ a warning says how much errors are amplified.

    >>> uncorrect_uniform({2: 21, 3: "8.4"}, "0.3", volume=100)
    Cumulants({2: Fraction(1, 1), 3: Fraction(1, 1)})
    """
    call = read_call(
        UNIFORM_INVERSE,
        [measured],
        order,
        conserved,
        names,
        finite_size,
        missing_zero,
        odd_zero,
        alpha,
        volume,
    )
    return answer_call(call, method, digits)


def answer_call(call: Call, method: str = "partitions", digits: int | None = None) -> Cumulants:
    """Judge the cost and the plausibility, and solve in the domain that the input calls for."""
    problem, cost, shown = call.problem, None, None
    numbers = problem.numbers()
    if digits is not None or not is_tiny(problem):
        digits = None if digits is None else limits.read_digits(digits)
        # `series` is there to check the others, so it shares no balls with them.
        shown = None if method == "series" else digits_shown(numbers, digits)
        cost = estimate(problem, shown).with_method(method)
        if digits is not None:
            limits.enforce("the number of digits in all", cost.results * digits, limits.PRINTED)
            cost = cost.with_balls(digits) if any(map(is_sympy, numbers)) else cost
        if with_errors := sum(isinstance(number, Uncertain) for number in numbers):
            cost = cost.with_slopes(with_errors)
        cost.enforce()
    for doubt in doubts_about(problem):
        warn(doubt)

    def compute(domain: Domain) -> Values:
        if cost and shown:
            return solve_to_digits(problem.convert(domain), shown, cost, method)
        return solve(problem.convert(domain), method)

    return as_cumulants(evaluate(compute, numbers, digits=digits), call.result_names)
