"""The uniform inverse as closed formulas: each χₙ from the measured κ₂ … κₙ.

χₙ enters its own cumulant with the weight Vαβ (βⁿ⁻¹ + (−1)ⁿαⁿ⁻¹). The bracket is called cₙ at
even orders and (1 − 2α) cₙ at odd ones. Then cₙ is a polynomial in αβ that is positive for α in
[0, 1], and a formula shows at a glance where it is singular:

    χ₄ = [κ₄ + 3αβ κ₃² / ((1 − 2α)² κ₂)] / (Vαβ c₄),    c₄ = 1 − 3αβ.
"""

from collections import defaultdict
from collections.abc import Sequence
from math import prod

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
from samexact.codegen.variants import ALPHA, VOLUME, WEIGHT, Name, Variant
from samexact.core.methods import solve
from samexact.indices import Index
from samexact.numbers import Number


def expand_inverse(variant: Variant, order: int, names: Sequence[Name]) -> Formulas:
    """The cₙ, each before its first use, and χ from order 2. `names` are κₙ down to κ₃."""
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
            terms = (Product(value, alpha_beta(power)) for power, value in coefficients.items())
            formulas[Name(WEIGHT, (n,))] = Sum(tuple(terms))
        formulas[Name("chi", (n,))] = _arrange(n, chi[n,], [*names, *variant.variances], weights)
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
        """top/bottom as a polynomial times negative powers of the weights."""
        factors: list[Factor] = []
        for n in reversed(self.polynomials):
            power = 0
            while divmod(bottom / top.gcd(bottom), self._new_factors[n])[1].is_zero():
                top, power = top * self.polynomials[n], power + 1
            factors.insert(0, (_weight_name(n), -power))
        return top / bottom, factors

    def in_alpha_beta(self, polynomial: Number) -> dict[int, int]:
        """The coefficients by power of αβ, of a polynomial that is symmetric in α and β."""
        parts = enumerate(in_powers_of(self.alpha * (1 - self.alpha), polynomial))
        return {power: value for power, part in parts for _, value in integer_terms(part)}


def _weight_name(order: int) -> Name | Sum:
    return ONE_MINUS_TWO_ALPHA if order == 3 else Name(WEIGHT, (order,))


def _arrange(order: int, chi: Number, names: Sequence[Name], weights: _Weights) -> Sum:
    """κₙ plus one term for each product of lower cumulants, all over the weight of χₙ."""
    by_monomial: dict[Index, Number] = defaultdict(int)
    for (*powers, power_of_alpha), value in (chi.top * weights.whole[order]).terms():
        by_monomial[tuple(map(int, powers))] += value * weights.alpha**power_of_alpha
    terms = []
    for monomial, top in sorted(by_monomial.items(), reverse=True):
        polynomial, below = weights.clear(top, chi.bottom)
        cumulants = powers_of(names, (*monomial, 1 - sum(monomial)))
        coefficients = weights.in_alpha_beta(polynomial)
        terms.append(times_polynomial_in_alpha_beta(coefficients, [*below, *cumulants]))
    weight: list[Factor] = [(VOLUME, -1), *alpha_beta(-1), (ONE_MINUS_TWO_ALPHA, -(order % 2))]
    if order > 3:
        weight.append((_weight_name(order), -1))
    return Sum((collect(terms, after=weight),))
