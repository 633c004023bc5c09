"""The recursion over polynomials, with its results arranged as the paper arranges them.

Polynomials cannot divide, so the recursion runs in units where the total variance is 1. Doubling
every input doubles every result, so each term has degree 1. That restores the variance afterwards:
κ₃² must be κ₃²/κ₂.
"""

from collections import defaultdict
from collections.abc import Sequence

from samexact import limits
from samexact.codegen.arrangement import (
    ONE_MINUS_TWO_ALPHA,
    alpha_beta,
    collect,
    in_powers_of,
    integer_terms,
    powers_of,
    times_polynomial_in_alpha_beta,
)
from samexact.codegen.expression import Factor, Formulas, Product, Sum
from samexact.codegen.inversion import expand_inverse
from samexact.codegen.variants import ALPHA, VOLUME, Name, Variant
from samexact.core.methods.bell_sums import solve_plain
from samexact.indices import Index
from samexact.numbers import Number
from samexact.numbers.domain import Domain

# The number of terms grows exponentially. At these orders a file has up to 30 MB.
HIGHEST_ORDER = {"conserved": 18, "joint": 10, "uniform": 28, "inverse": 14}


def expand(variant: Variant, order: int) -> Formulas:
    """Every result from order 1, lowest order first, and any abbreviations that they use."""
    order = limits.whole_number("the order", order, 1)
    limits.enforce(f"the order of the {variant.name} formulas", order, HIGHEST_ORDER[variant.name])
    formulas = {
        Name(variant.result, name.orders): _mean(variant, name) for name in variant.inputs(1)
    }
    if order == 1:
        return formulas
    names = [name for name in variant.inputs(order) if name not in variant.variances]
    names.sort(key=lambda name: -sum(name.orders))  # The highest cumulant leads each formula.
    if variant.is_inverse:
        return formulas | expand_inverse(variant, order, names)
    import flint  # Slow to load, and generated code does without it.

    ring = flint.fmpq_mpoly_ctx.get(("k", len(names) + 2), "lex")
    *generators, share, spare = ring.gens()
    one = ring.constant(1)
    values = dict(zip(names, generators, strict=True))
    if variant.is_uniform:
        values |= {variant.variances[0]: one, VOLUME: one, ALPHA: share}
    else:
        values |= dict(zip(variant.variances, (share, one - share), strict=True))
    arrange = _arrange_uniform if variant.is_uniform else _arrange_split
    results = solve_plain(variant.problem(order, values.get, Domain(one)), [[one]])
    for index, polynomial in results.items():
        formulas[Name("ce", index)] = arrange(variant, index, polynomial, names, share, spare)
    return formulas


def _mean(variant: Variant, mean: Name) -> Sum:
    power = -1 if variant.is_inverse else int(variant.is_uniform)
    return Sum((Product(1, powers_of((VOLUME, ALPHA, mean), (power, power, 1))),))


def _arrange_split(
    variant: Variant, index: Index, polynomial: Number, names: Sequence[Name], x: Number, y: Number
) -> Sum:
    """One fraction for each power of the total variance, as in eq:k3ce.

    x and y are the shares of that variance inside and outside. The recursion wrote 1 − x for y.
    A cumulant of order n in the charge is shortest with n factors x or y in every term, so each
    xᵏ is multiplied by (x + y)ⁿ⁻ᵏ, which is 1.
    """
    degree = index[0]
    homogeneous = sum(
        part * x**power * (x + y) ** (degree - power)
        for power, part in enumerate(in_powers_of(x, polynomial))
    )
    by_degree: dict[int, list[Product]] = defaultdict(list)
    for powers, coefficient in integer_terms(homogeneous):
        factors = powers_of([*names, *variant.variances], powers)
        by_degree[sum(powers)].append(Product(coefficient, factors))
    total = Sum(tuple(Product(1, ((name, 1),)) for name in variant.variances))
    return Sum(
        tuple(
            collect(terms, after=[(total, 1 - size)]) for size, terms in sorted(by_degree.items())
        )
    )


def _arrange_uniform(
    variant: Variant,
    index: Index,
    polynomial: Number,
    names: Sequence[Name],
    alpha: Number,
    _: Number,
) -> Sum:
    """Vαβ times polynomials in αβ, as at the end of Sec. II A.

    Exchanging inside and outside turns α into β and κₙ into (−1)ⁿκₙ. That leaves no other
    dependence on α than one factor 1 − 2α at odd orders.
    """
    odd, product = index[0] % 2, alpha * (1 - alpha)
    even_part = polynomial / (product * (1 - 2 * alpha) ** odd)
    by_monomial: dict[Index, dict[int, int]] = defaultdict(dict)
    for power, part in enumerate(in_powers_of(product, even_part)):
        for powers, coefficient in integer_terms(part):
            by_monomial[powers[: len(names)]][power] = coefficient
    terms = []
    for powers, coefficients in sorted(by_monomial.items(), reverse=True):
        monomial = powers_of([*names, *variant.variances], (*powers, 1 - sum(powers)))
        terms.append(times_polynomial_in_alpha_beta(coefficients, monomial))
    common: list[Factor] = [(VOLUME, 1), *alpha_beta(1), (ONE_MINUS_TWO_ALPHA, odd)]
    return Sum((collect(terms, before=common),))
