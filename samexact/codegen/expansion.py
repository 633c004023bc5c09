"""The closed formulas: the recursion run on polynomials, and arranged as the paper arranges it.

Polynomials cannot divide, so the recursion runs in units where the total variance is 1. Doubling
every input doubles every result, so each term has degree 1. That restores the variance afterwards:
κ₃² must be κ₃²/κ₂.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import gcd, prod
from typing import NamedTuple

from samexact import limits
from samexact.codegen.variants import ALPHA, BETA, VOLUME, WEIGHT, Name, Variant
from samexact.core.methods import solve
from samexact.core.methods.bell_sums import solve_plain
from samexact.indices import Index
from samexact.numbers import Number
from samexact.numbers.domain import Domain

# The number of terms grows exponentially. At these orders a file has up to 30 MB.
HIGHEST_ORDER = {"conserved": 18, "joint": 10, "uniform": 28, "inverse": 14}


class Product(NamedTuple):
    """An integer times powers of names and of sums. The negative powers are the denominator."""

    coefficient: int
    factors: tuple["Factor", ...] = ()

    @property
    def above(self) -> list["Factor"]:
        return [(base, power) for base, power in self.factors if power > 0]

    @property
    def below(self) -> list["Factor"]:
        return [(base, -power) for base, power in self.factors if power < 0]


class Sum(NamedTuple):
    """Products, each with its sign in its coefficient. Unlike SymPy's, they keep their sequence."""

    terms: tuple[Product, ...]


Factor = tuple[Name | Sum, int]
Formulas = dict[Name, Sum]
ONE_MINUS_TWO_ALPHA = Sum((Product(1), Product(-2, ((ALPHA, 1),))))


def expand(variant: Variant, order: int) -> Formulas:
    """Return every result from order 1, lowest first, with any abbreviations that it uses."""
    order = limits.whole_number("the order", order, 1)
    kind = ("conserved", "joint")[variant.observables] if variant.name == "split" else variant.name
    limits.enforce(f"the order of the {kind} formulas", order, HIGHEST_ORDER[kind])
    formulas = {
        Name(variant.result, name.orders): _mean(variant, name) for name in variant.inputs(1)
    }
    if order == 1:
        return formulas
    names = [name for name in variant.inputs(order) if name not in variant.variances]
    names.sort(key=lambda name: -sum(name.orders))  # The highest cumulant leads each formula.
    if variant.is_inverse:
        return formulas | _expand_inverse(variant, order, names)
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
    return Sum((Product(1, _powers_of((VOLUME, ALPHA, mean), (power, power, 1))),))


def _arrange_split(
    variant: Variant, index: Index, polynomial: Number, names: Sequence[Name], x: Number, y: Number
) -> Sum:
    """Write one fraction for each power of the total variance, as in eq:k3ce.

    x and y are the shares of that variance inside and outside. The recursion wrote 1 − x for y.
    A cumulant of order n in the charge is shortest with n factors x or y in every term, so each
    xᵏ is multiplied by (x + y)ⁿ⁻ᵏ, which is 1.
    """
    degree = index[0]
    homogeneous = sum(
        part * x**power * (x + y) ** (degree - power)
        for power, part in enumerate(_in_powers_of(x, polynomial))
    )
    by_degree: dict[int, list[Product]] = defaultdict(list)
    for powers, coefficient in _integer_terms(homogeneous):
        factors = _powers_of([*names, *variant.variances], powers)
        by_degree[sum(powers)].append(Product(coefficient, factors))
    total = Sum(tuple(Product(1, ((name, 1),)) for name in variant.variances))
    return Sum(
        tuple(
            _collect(terms, after=[(total, 1 - size)]) for size, terms in sorted(by_degree.items())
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
    """Write Vαβ times polynomials in αβ, as at the end of Sec. II A.

    Exchanging inside and outside turns α into β and κₙ into (−1)ⁿκₙ. That leaves no other
    dependence on α than one factor 1 − 2α at odd orders.
    """
    odd, product = index[0] % 2, alpha * (1 - alpha)
    even_part = polynomial / (product * (1 - 2 * alpha) ** odd)
    by_monomial: dict[Index, dict[int, int]] = defaultdict(dict)
    for power, part in enumerate(_in_powers_of(product, even_part)):
        for powers, coefficient in _integer_terms(part):
            by_monomial[powers[: len(names)]][power] = coefficient
    terms = []
    for powers, coefficients in sorted(by_monomial.items(), reverse=True):
        monomial = _powers_of([*names, *variant.variances], (*powers, 1 - sum(powers)))
        terms.append(_times_polynomial_in_alpha_beta(coefficients, monomial))
    common: list[Factor] = [(VOLUME, 1), *_alpha_beta(1), (ONE_MINUS_TWO_ALPHA, odd)]
    return Sum((_collect(terms, before=common),))


def _expand_inverse(variant: Variant, order: int, names: Sequence[Name]) -> Formulas:
    """Return χ from order 2, and each cₙ before its first use. `names` are κₙ down to κ₃.

    χₙ enters its own cumulant with the weight Vαβ (βⁿ⁻¹ + (−1)ⁿαⁿ⁻¹). The bracket is called cₙ at
    even orders and (1 − 2α) cₙ at odd ones. Then cₙ is a polynomial in αβ that is positive for α in
    [0, 1], and a formula shows at a glance where it is singular.
    """
    import sympy

    from samexact.numbers.symbols import FunctionField

    # The field sorts its symbols by name. These names keep their sequence, with α last.
    symbols = [sympy.Symbol(f"x{place:09}") for place in range(len(names) + 1)]
    field = FunctionField(symbols)
    *cumulants, alpha = map(field.convert, symbols)
    # In units where Vαβ = κ₂ = 1. Each term of χ has degree 1, which restores the power of κ₂.
    values = dict(zip(names, cumulants, strict=True))
    values |= {variant.variances[0]: field.one, ALPHA: alpha, VOLUME: 1 / (alpha * (1 - alpha))}
    values[Name("ce", (1,))] = field.zero
    chi = solve(variant.problem(order, values.__getitem__, field))

    weights = _Weights(alpha.top, order)
    formulas: Formulas = {}
    for n in range(2, order + 1):
        if n > 3:
            coefficients = weights.in_alpha_beta(weights.polynomials[n])
            terms = (Product(value, _alpha_beta(power)) for power, value in coefficients.items())
            formulas[Name(WEIGHT, (n,))] = Sum(tuple(terms))
        formulas[Name("chi", (n,))] = _arrange_inverse(
            n, chi[n,], [*names, *variant.variances], weights
        )
    return formulas


class _Weights:
    """The factors that a denominator can hold: 1 − 2α under the order 3, and cₙ under n."""

    def __init__(self, alpha: Number, order: int) -> None:
        self.alpha, beta = alpha, 1 - alpha
        self.whole = {n: beta ** (n - 1) - (-alpha) ** (n - 1) for n in range(2, order + 1)}
        self.polynomials = {
            n: weight / (beta - alpha) if n % 2 and n > 3 else weight
            for n, weight in self.whole.items()
            if n > 2
        }
        # They share factors, as c₇ = c₄ (1 − αβ) does, but each has one that no lower order has.
        self._new_factors: dict[int, Number] = {}
        for n, polynomial in self.polynomials.items():
            lower = prod(self._new_factors.values(), start=alpha**0)
            self._new_factors[n] = polynomial / polynomial.gcd(lower)

    def clear(self, top: Number, bottom: Number) -> tuple[Number, list[Factor]]:
        """Write top/bottom as a polynomial times negative powers of the weights."""
        factors: list[Factor] = []
        for n in reversed(self.polynomials):
            power = 0
            while divmod(bottom / top.gcd(bottom), self._new_factors[n])[1].is_zero():
                top, power = top * self.polynomials[n], power + 1
            factors.insert(0, (_weight_name(n), -power))
        return top / bottom, factors

    def in_alpha_beta(self, polynomial: Number) -> dict[int, int]:
        """Expand a polynomial that is symmetric in α and β in powers of αβ."""
        parts = enumerate(_in_powers_of(self.alpha * (1 - self.alpha), polynomial))
        return {power: value for power, part in parts for _, value in _integer_terms(part)}


def _weight_name(order: int) -> Name | Sum:
    return ONE_MINUS_TWO_ALPHA if order == 3 else Name(WEIGHT, (order,))


def _arrange_inverse(order: int, chi: Number, names: Sequence[Name], weights: _Weights) -> Sum:
    """Write κₙ plus one term for each product of lower cumulants, all over the weight of χₙ."""
    by_monomial: dict[Index, Number] = defaultdict(int)
    for (*powers, power_of_alpha), value in (chi.top * weights.whole[order]).terms():
        by_monomial[tuple(map(int, powers))] += value * weights.alpha**power_of_alpha
    terms = []
    for monomial, top in sorted(by_monomial.items(), reverse=True):
        polynomial, below = weights.clear(top, chi.bottom)
        cumulants = _powers_of(names, (*monomial, 1 - sum(monomial)))
        coefficients = weights.in_alpha_beta(polynomial)
        terms.append(_times_polynomial_in_alpha_beta(coefficients, [*below, *cumulants]))
    weight: list[Factor] = [(VOLUME, -1), *_alpha_beta(-1), (ONE_MINUS_TWO_ALPHA, -(order % 2))]
    if order > 3:
        weight.append((_weight_name(order), -1))
    return Sum((_collect(terms, after=weight),))


def _in_powers_of(base: Number, polynomial: Number) -> Iterator[Number]:
    """Yield the coefficients of 1, base, base², …"""
    while not polynomial.is_zero():
        polynomial, remainder = divmod(polynomial, base)
        yield remainder


def _integer_terms(polynomial: Number) -> Iterator[tuple[Index, int]]:
    """Yield the powers and the coefficient of each term. It counts partitions, so it is whole."""
    return ((tuple(map(int, powers)), int(value)) for powers, value in polynomial.terms())


def _powers_of(names: Sequence[Name], powers: Index) -> tuple[Factor, ...]:
    return tuple((name, power) for name, power in zip(names, powers, strict=True) if power)


def _alpha_beta(power: int) -> tuple[Factor, ...]:
    return _powers_of((ALPHA, BETA), (power, power))


def _times_polynomial_in_alpha_beta(
    coefficients: dict[int, int], factors: Sequence[Factor]
) -> Product:
    """Write Σ coefficients[k] (αβ)ᵏ times `factors`, with the lowest power of αβ in front."""
    least = min(coefficients)
    terms = [Product(value, _alpha_beta(power - least)) for power, value in coefficients.items()]
    return _collect(terms, before=_alpha_beta(least), after=factors)


def _collect(
    terms: Sequence[Product], before: Sequence[Factor] = (), after: Sequence[Factor] = ()
) -> Product:
    """Write `before` × (the sum of `terms`) × `after`.

    The common integer and the first sign go in front: −6a + 9b becomes −3(2a − 3b).
    """
    coefficient, middle = terms[0]
    if len(terms) > 1:
        coefficient = gcd(*(term.coefficient for term in terms)) * (1 if coefficient > 0 else -1)
        rest = tuple(Product(term.coefficient // coefficient, term.factors) for term in terms)
        middle = ((Sum(rest), 1),)
    return Product(coefficient, tuple(factor for factor in (*before, *middle, *after) if factor[1]))
