"""The LHC model from its generating function, with integrals by the tanh-sinh rule."""

from functools import lru_cache
from math import comb

from samexact.core.forms import GENERAL, SPLIT
from samexact.core.methods.series import solve
from samexact.core.methods.truncated import Series
from samexact.core.problem import Problem
from samexact.cumulants import Values
from samexact.numbers import Number, Rational
from samexact.numbers.domain import Domain
from samexact.reference.case import Case
from samexact.reference.independent.functions import (
    derivatives_of,
    distribution,
    lambert_series,
    substituted,
)
from samexact.reference.independent.precision import MP, power_integrals, real
from samexact.reference.independent.steps import one_particle


def lhc_by_series(case: Case) -> Values:
    """The grand-canonical cumulants of one part, or their correction by the method `series`."""
    part = case.settings["part"]
    if not part.startswith("corrected"):
        return _grand_canonical(case, part)
    if part == "corrected":
        inputs = {side: _grand_canonical(case, side) for side in ("in", "out")}
        problem = Problem(SPLIT, inputs, ("B", "p"), (0,), case.order)
    else:
        inputs = {"kappa": _grand_canonical(case, "correlated")}
        problem = Problem(GENERAL, inputs, ("Bin", "p", "B"), (2,), case.order)
    return solve(problem._replace(finite_size=case.finite_size, domain=Domain(MP.one)))


def _grand_canonical(case: Case, part: str) -> Values:
    """G = (dV/dy / b) ∫ dη W(bφ u), summed over baryons and antibaryons.

    A particle's generating function is u = 1 + x + P(η) y, where 1 + x is that of a particle
    which is missed, 1 + x + y that of one which is accepted, and P is the chance of that.
    """
    given, order, with_total = case.parameters, case.input_order, part == "correlated"
    shape = (given[name] for name in ("window", "eta_max", "sigma"))
    integrals = _integrals(*shape, order, part == "out")
    density, cells = lambert_series(given["w"], order).grades, given["dvdy"] / given["b"]
    in_x_and_y = Series(
        [
            {
                (k - j, j): real(cells * density[k].get((k,), 0) * comb(k, j)) * integrals[j]
                for j in range(k + 1)
            }
            for k in range(order + 1)
        ]
    )
    whole = Series([]).to_degree(order)
    for sign in (1, -1):
        missed, accepted = (
            distribution(one_particle(sign, sign, real(p), real(given["q"]), with_total), order)
            for p in (0, 1)
        )
        whole = whole + substituted(in_x_and_y, [missed, accepted - missed])
    return derivatives_of(whole, 2 + with_total, MP.zero)


@lru_cache(maxsize=4)
def _integrals(
    window: Rational, eta_max: Rational, sigma: Rational, order: int, is_outside: bool
) -> list[Number]:
    """∫ Pᵏ dη over the source, for k = 0 to `order`."""

    def factors(u: Number) -> tuple[Number, Number]:
        weight, inside = _node(u, window, eta_max, sigma)
        return weight, 1 - inside if is_outside else inside

    # At u = 5.5 the weight is below 10⁻¹⁰⁰.
    return [2 * real(eta_max), *power_integrals(factors, MP.mpf(5.5), order)]


@lru_cache(maxsize=4096)
def _node(u: Number, window: Rational, eta_max: Rational, sigma: Rational) -> tuple[Number, Number]:
    """dη/du and the chance of acceptance at η = η_max tanh(sinh u), the tanh-sinh substitution."""
    edge, end, width, stretched = real(window / 2), real(eta_max), real(sigma), MP.sinh(u)
    eta = end * MP.tanh(stretched)
    chance = MP.ncdf(edge, eta, width) - MP.ncdf(-edge, eta, width)
    return end * MP.cosh(u) / MP.cosh(stretched) ** 2, chance
