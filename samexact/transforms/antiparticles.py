"""From the measured cumulants of net protons to the susceptibilities, with the antibaryons.

Without conservation, baryons have the cumulants Kₙ, and antibaryons are independent and Poissonian
with the mean R·K₁. Each is a proton or an antiproton with the probability q. Then VT³χₙ is
Kₙ + (−1)ⁿ R K₁. The measured cumulant of order n is linear in Kₙ, so they are found order by order.
"""

from samexact.arguments import answer, read_nonnegative, read_probability
from samexact.core.calls import read_call
from samexact.core.forms import GENERAL, UNIFORM_INVERSE
from samexact.core.methods import solve
from samexact.core.plausibility import amplification
from samexact.core.problem import Problem
from samexact.cost import bits_at_order, enforce_cost, runs_for
from samexact.cumulants import Cumulants, CumulantsLike, Values
from samexact.errors import InputError, MissingCumulantError, SingularError, warn
from samexact.indices import Index
from samexact.numbers import Number, Real
from samexact.transforms.thinning import repeat_quantities, thinned


def uncorrect_net(
    measured: CumulantsLike,
    alpha: Real,
    volume: Real | None = None,
    order: int | None = None,
    *,
    fraction: Real,
    antiparticles: Real,
) -> Cumulants:
    """Go from a measured net number, such as net protons, to the susceptibilities of its charge.

    Antibaryons are taken as Poissonian before conservation, and independent of the baryons.

    Args:
        measured: The cumulants of the net number, from the mean.
        alpha: The fraction of the volume that lies inside, strictly between 0 and 1.
        volume: VT³. With the default of 1, the result is VT³χ.
        order: By default the highest present.
        fraction: The probability q that a baryon is a proton, and an antibaryon an antiproton.
        antiparticles: The ratio R = ⟨p̄⟩/⟨p⟩, which must not be 1.

    Returns:
        The susceptibilities.

    >>> uncorrect_net({1: "194/25", 2: "4738/625"}, "1/5", fraction="2/5", antiparticles="0.03")
    Cumulants({1: Fraction(97, 1), 2: Fraction(103, 1)})
    """
    problem, names = read_call(UNIFORM_INVERSE, [measured], order, alpha=alpha, volume=volume)
    q = read_probability("fraction", fraction)
    ratio = read_nonnegative("antiparticles", antiparticles)
    numbers = [q, ratio, *problem.numbers()]
    check_net_inverse(problem, q, ratio, runs_for(numbers))
    for doubt in amplification(problem):
        warn(doubt)
    return answer(
        lambda domain: solve_net_inverse(problem.convert(domain), *map(domain.convert, (q, ratio))),
        numbers,
        names,
    )


def check_net_inverse(problem: Problem, q: Number, ratio: Number, runs: int) -> None:
    """Refuse a problem that is not one net number with its mean, or that is too costly."""
    if len(problem.names) > 1:
        raise InputError("`antiparticles` is for one net number; for a pair of counts see `net`")
    if not problem.given_means():
        raise MissingCumulantError(
            "`antiparticles` needs the mean, which sets their number; add C1, or a ratio such as "
            "C2/C1"
        )
    order = problem.order
    bits = bits_at_order(order, [problem.alpha, q, ratio], problem.inputs["ce"])
    enforce_cost(runs * order**4 / 8, bits * (1 + order / 10))  # Each order adds a denominator.


def solve_net_inverse(
    problem: Problem, q: Number, ratio: Number, method: str = "partitions"
) -> dict[Index, Number]:
    """Return χ for a problem of the uniform inverse. `q` and `ratio` are in its domain."""
    measured, alpha, domain = problem.inputs["ce"], problem.alpha, problem.domain
    beta = 1 - alpha
    for number, cause in (
        (q, "with a fraction of 0 no particle is counted"),
        (
            1 - ratio,
            "with as many antiparticles as particles, the mean says nothing of their number",
        ),
        (
            beta - alpha if problem.order > 2 else beta + 1,
            "at alpha = 1/2 the odd cumulants vanish",
        ),
    ):
        if domain.is_zero(number) is not False:
            raise SingularError(f"{cause}, so the susceptibilities cannot be recovered")
    baryons: dict[Index, Number] = {(1,): measured[1,] / (alpha * q * (1 - ratio))}
    antibaryons = ratio * baryons[1,]
    if problem.order > 1:  # κ₂ = αβq² VT³χ₂ + αq(1 − q)(K₁ + R K₁)
        selection = alpha * q * (1 - q) * (baryons[1,] + antibaryons)
        baryons[2,] = (measured[2,] - selection) / (alpha * beta * q * q) - antibaryons
    for n in range(3, problem.order + 1):
        baryons[n,] = domain.zero
        joint = {"kappa": _total_and_net_protons(baryons, antibaryons, alpha, q)}
        lower = solve(Problem(GENERAL, joint, ("B", "p"), (0,), n, domain=domain), method)
        factor = q**n * (alpha * beta**n + beta * (-alpha) ** n)
        baryons[n,] = (measured[n,] - lower[n,]) / factor
    return {(n,): (x + antibaryons * (-1) ** n) / problem.volume for (n,), x in baryons.items()}


def _total_and_net_protons(
    baryons: Values, antibaryons: Number, alpha: Number, q: Number
) -> Values:
    """Return the joint cumulants of all net baryons and of the net protons inside."""
    joint = thinned(repeat_quantities(baryons, [0, 0]), [q], first=1)
    return {
        (b, p): (x + antibaryons * q * (-1) ** (b + p)) * alpha
        if p
        else x + antibaryons * (-1) ** b
        for (b, p), x in joint.items()
    }
