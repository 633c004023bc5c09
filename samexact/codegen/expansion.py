"""The recursion over polynomials, with its results arranged as the paper arranges them.

Every result is homogeneous of degree 1 in the input. So the recursion runs in units where the
total variance is 1, which spares it all division, and the degree of each term then tells the
power of the variance that it lacks.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import gcd

from samexact import limits
from samexact.codegen.expression import Factor, Formulas, Product, Sum
from samexact.codegen.variants import ALPHA, BETA, VOLUME, Name, Variant
from samexact.core.methods.bell_sums import solve_plain
from samexact.indices import Index
from samexact.numbers import Number
from samexact.numbers.domain import Domain

# The number of terms grows exponentially. At these orders a file has 5 to 30 MB.
HIGHEST_ORDER = {"conserved": 18, "joint": 10, "uniform": 28}

_ONE_MINUS_TWO_ALPHA = Sum((Product(1), Product(-2, ((ALPHA, 1),))))


def expand(form: Variant, order: int) -> Formulas:
    """Every corrected cumulant from order 1, in the sequence of every output."""
    order = limits.whole_number("the order", order, 1)
    limits.enforce(f"the order of the {form.name} formulas", order, HIGHEST_ORDER[form.name])
    formulas = {Name("ce", name.orders): _mean(form, name) for name in form.inputs(1)}
    if order == 1:
        return formulas
    names = [name for name in form.inputs(order) if name not in form.variances]
    names.sort(key=lambda name: -sum(name.orders))  # The highest cumulant leads each formula.
    import flint  # Slow to load, and generated code does without it.

    ring = flint.fmpq_mpoly_ctx.get(("k", len(names) + 2), "lex")
    *generators, share, spare = ring.gens()
    one = ring.constant(1)
    values = dict(zip(names, generators, strict=True))
    if form.is_uniform:
        values |= {form.variances[0]: one, VOLUME: one, ALPHA: share}
    else:
        values |= dict(zip(form.variances, (share, one - share), strict=True))
    arrange = _arrange_uniform if form.is_uniform else _arrange_split
    for index, polynomial in solve_plain(
        form.problem(order, values.get, Domain(one)), [[one]]
    ).items():
        formulas[Name("ce", index)] = arrange(form, index, polynomial, names, share, spare)
    return formulas


def _mean(form: Variant, mean: Name) -> Sum:
    factors = (VOLUME, ALPHA, mean) if form.is_uniform else (mean,)
    return Sum((Product(1, tuple((name, 1) for name in factors)),))


def _arrange_split(
    form: Variant, index: Index, polynomial: Number, names: Sequence[Name], x: Number, y: Number
) -> Sum:
    """One fraction for each power of the total variance, as in eq:k3ce.

    x and y = 1 − x are the shares of that variance inside and outside. Each derivative by t_B
    brings one of them, so the formula is shortest as a homogeneous polynomial in both.
    """
    degree = index[0]
    homogeneous = sum(
        part * x**power * (x + y) ** (degree - power)
        for power, part in enumerate(_in_powers_of(x, polynomial))
    )
    by_degree: dict[int, list[Product]] = defaultdict(list)
    for powers, coefficient in _terms(homogeneous):
        factors = _factors([*names, *form.variances], powers)
        by_degree[sum(powers)].append(Product(coefficient, factors))
    total = Sum(tuple(Product(1, ((name, 1),)) for name in form.variances))
    return Sum(
        tuple(
            _collect(terms, after=[(total, 1 - size)]) for size, terms in sorted(by_degree.items())
        )
    )


def _arrange_uniform(
    form: Variant, index: Index, polynomial: Number, names: Sequence[Name], alpha: Number, _: Number
) -> Sum:
    """Vαβ times polynomials in αβ, as at the end of Sec. II A.

    Exchanging inside and outside turns α into β and κₙ into (−1)ⁿκₙ. That leaves no other
    dependence on α than one factor 1 − 2α at odd orders.
    """
    odd, alpha_beta = index[0] % 2, alpha * (1 - alpha)
    even_part = polynomial / (alpha_beta * (1 - 2 * alpha) ** odd)
    by_monomial: dict[Index, dict[int, int]] = defaultdict(dict)
    for power, part in enumerate(_in_powers_of(alpha_beta, even_part)):
        for powers, coefficient in _terms(part):
            by_monomial[powers[: len(names)]][power] = coefficient
    terms = []
    for powers, coefficients in sorted(by_monomial.items(), reverse=True):
        least = min(coefficients)
        weight = [Product(c, _alpha_beta(power - least)) for power, c in coefficients.items()]
        monomial = _factors([*names, *form.variances], (*powers, 1 - sum(powers)))
        terms.append(_collect(weight, before=_alpha_beta(least), after=monomial))
    common: list[Factor] = [(VOLUME, 1), *_alpha_beta(1), (_ONE_MINUS_TWO_ALPHA, odd)]
    return Sum((_collect(terms, before=common),))


def _in_powers_of(base: Number, polynomial: Number) -> Iterator[Number]:
    """The coefficients of 1, base, base², …"""
    while not polynomial.is_zero():
        polynomial, remainder = divmod(polynomial, base)
        yield remainder


def _terms(polynomial: Number) -> Iterator[tuple[Index, int]]:
    """Powers and coefficients. The latter count partitions, so they are integers."""
    return ((tuple(map(int, powers)), int(value)) for powers, value in polynomial.terms())


def _factors(names: Sequence[Name], powers: Index) -> tuple[Factor, ...]:
    return tuple((name, power) for name, power in zip(names, powers, strict=True) if power)


def _alpha_beta(power: int) -> tuple[Factor, ...]:
    return _factors((ALPHA, BETA), (power, power))


def _collect(
    terms: Sequence[Product], before: Sequence[Factor] = (), after: Sequence[Factor] = ()
) -> Product:
    """The sum of `terms` between other factors, with its common integer and first sign in front."""
    coefficient, middle = terms[0]
    if len(terms) > 1:
        coefficient = gcd(*(term.coefficient for term in terms)) * (1 if coefficient > 0 else -1)
        rest = tuple(Product(term.coefficient // coefficient, term.factors) for term in terms)
        middle = ((Sum(rest), 1),)
    return Product(coefficient, tuple(factor for factor in (*before, *middle, *after) if factor[1]))
