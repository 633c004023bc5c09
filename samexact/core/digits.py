"""Proved digits without the fractions, whose length grows with the order.

The recursion runs in balls. Rounding changes, and a decimal ends, only at numbers of few digits.
So if a ball holds no such number, its midpoint rounds and prints just as the exact result does.
"""

from contextlib import suppress
from functools import partial

from samexact.core.cost import Cost, estimate
from samexact.core.forms import UNIFORM_INVERSE
from samexact.core.inverse import legendre_by_reversion
from samexact.core.methods import Method, solve
from samexact.core.problem import Problem
from samexact.errors import SingularError, located
from samexact.indices import Index, index_text, indices_up_to
from samexact.numbers import Number, Rational
from samexact.numbers.evaluation import mpf_bits

# A ball must keep clear of short numbers by this many times its radius. Then the distance from its
# midpoint to an `mpf` is that of the exact result, to more bits than a radius has.
_CLEARANCE = 2**40
# A ball that is narrow to so many bits beyond the `mpf` hardly ever meets a short number by chance.
_SPARE_BITS = 80
_LEAST_ORDER_FOR_TRIAL = 160


def solve_to_digits(
    problem: Problem, digits: int, cost: Cost, method: str = "partitions"
) -> dict[Index, Rational]:
    """Solve a rational problem for a caller who rounds the results to `digits` digits or fewer.

    `cost` is `estimate(problem, digits)`. Each result is exact, or stands in for the exact one: it
    has the same decimal text and the same `mpf`. Nothing further may be computed from it.
    """
    if not cost.ball_bits:
        return solve(problem, method)
    indices = [*problem.given_means(), *indices_up_to(len(problem.observed), problem.order, 2)]
    # The lowest orders are quick in fractions, and raise the error of a singular problem.
    lowest = solve(problem._replace(finite_size=0).up_to(min(problem.order, 3)), method)
    found = {} if problem.finite_size else lowest
    found |= dict.fromkeys(_zero_by_symmetry(problem), Rational(0))
    reverts = cost.by_reversion and method == "partitions" and problem.form is not UNIFORM_INVERSE
    recursion = _by_reversions if reverts else partial(solve, method=method)
    found |= _from_balls(recursion, problem, [n for n in indices if n not in found], digits, cost)
    if undecided := [n for n in indices if n not in found]:
        lower = problem.up_to(sum(undecided[-1]))
        with located(
            f"the result of order {index_text(undecided[-1])} may be zero or a short decimal, "
            "which only exact fractions can tell"
        ):
            estimate(lower).with_method(method).enforce()
        found |= solve(lower, method)
    return {n: found[n] for n in indices}


def _zero_by_symmetry(problem: Problem) -> list[Index]:
    """List the results that cancel exactly, which no ball could prove.

    If the inputs of odd order vanish, so do the results. If the charges are distributed alike on
    both sides, as at α = ½, their odd cumulants vanish. If one side has no fluctuations, all do.
    """
    results = list(indices_up_to(len(problem.observed), problem.order, lowest=2))
    given = problem.inputs.values()
    is_even = not any(x for each in given for n, x in each.items() if sum(n) % 2 and sum(n) > 1)
    odd = [n for n in results if is_even and sum(n) % 2]
    if len(subsystems := problem.subsystems()) == 1:
        return odd
    split = problem.splitter()
    inside, outside = (
        [x for by_power in problem.coefficients(side).values() for x in by_power[0].values()]
        for side in subsystems
    )
    of_charges = [n for n in results if not any(split(n)[0])]
    if not (any(inside) and any(outside)):
        return [*odd, *of_charges]
    return [*odd, *(n for n in of_charges if sum(n) % 2 and inside == outside)]


def _from_balls(
    recursion: Method, problem: Problem, wanted: list[Index], digits: int, cost: Cost
) -> dict[Index, Rational]:
    """Find what balls can decide of `wanted`. The precision doubles for as long as that helps."""
    from samexact.numbers.balls import SERIES_BALLS, flint_settings

    def run(order: int, bits: int) -> dict[Index, Number]:
        with flint_settings(bits=bits):
            return recursion(problem.up_to(order).convert(SERIES_BALLS))

    found: dict[Index, Rational] = {}
    enough, is_first = mpf_bits(digits) + _SPARE_BITS, True
    with suppress(SingularError):  # A divisor covers zero. Only fractions can tell if it is zero.
        if wanted and cost.by_reversion and problem.order >= _LEAST_ORDER_FOR_TRIAL:
            # A quarter of the order takes a twentieth of the time, and shows the loss per order.
            trial = run(problem.order // 4, bits := cost.ball_bits // 2)
            kept = min([bits, *(trial[n].rel_accuracy_bits() for n in wanted if n in trial)])
            cost = cost._replace(ball_bits=enough + 64 + int(4.15 * (bits - max(kept, 0))))
        while wanted:
            balls = run(sum(wanted[-1]), cost.ball_bits)
            with flint_settings(bits=cost.ball_bits):
                decided = [n for n in wanted if _holds_no_short_number(balls[n], digits)]
            found |= {n: SERIES_BALLS.export(balls[n])[0] for n in decided}
            wanted = [n for n in wanted if n not in found and balls[n].rel_accuracy_bits() < enough]
            if not (wanted and (decided or is_first)):
                break
            cost = cost._replace(order=sum(wanted[-1]), ball_bits=2 * cost.ball_bits)
            if not cost.favors_balls:
                break
            cost.enforce()
            is_first = False
    return found


def _by_reversions(problem: Problem) -> dict[Index, Number]:
    """Solve for one quantity by eq:coreEq: the Legendre transforms of the two sides add."""
    inside, outside = (
        legendre_by_reversion(side.weighted_all(problem.inputs[side.column]), problem)
        for side in problem.subsystems()
    )
    # The outside holds B − B_in, so each of its derivatives flips the sign.
    total = {n: f + outside[n] * (-1) ** sum(n) for n, f in inside.items()}
    return legendre_by_reversion(total, problem)


def _holds_no_short_number(ball: Number, digits: int) -> bool:
    """Tell whether a ball is exact, or else clear of every `mpf` and every decimal or tie."""
    from flint import arb

    if ball.is_exact() or not ball.is_finite():
        return bool(ball.is_finite())
    mantissa, exponent = ball.mid().man_exp()
    size = int(exponent) + mantissa.bit_length()
    widened = ball + arb(0, ball.rad() * _CLEARANCE)
    # In these units the short numbers are whole, with a few places to spare.
    binary = arb(2) ** (mpf_bits(digits) + 3 - size)
    decimal = arb(10) ** (digits + 3 - size * 30103 // 100_000)
    return not any((widened * unit).contains_integer() for unit in (binary, decimal))
