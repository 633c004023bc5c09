"""SymPy expressions as FLINT's rational functions."""

from collections.abc import Callable, Iterable
from math import comb, prod
from typing import Any

import flint
import sympy

from samexact import limits
from samexact.errors import InputError
from samexact.numbers import Number, Rational
from samexact.numbers.conversion import exact_value, is_sympy, to_flint, to_sympy
from samexact.numbers.domain import Arithmetic, Domain


def _polynomial_to_sympy(polynomial: Number, variables: Iterable[Any]) -> Any:
    """A FLINT polynomial as an expression, with `variables` in place of its generators."""
    variables = tuple(variables)
    return sympy.Add(
        *(
            sympy.Mul(
                to_sympy(coefficient),
                *(
                    base ** int(power)
                    for base, power in zip(variables, powers, strict=True)
                    if power
                ),
            )
            for powers, coefficient in polynomial.terms()
        )
    )


class FunctionField(Domain):
    """Quotients of polynomials in the `atoms` of some expressions.

    An atom is whatever is no sum, product or whole power: a symbol, or a constant such as √2.
    """

    def __init__(self, expressions: Iterable[Any]) -> None:
        found: set[Any] = set()

        def collect(atom: Any) -> Any:
            found.add(atom)
            return atom

        for expression in expressions:
            rebuild(expression, to_sympy, collect)
        self.atoms = sorted(found, key=sympy.default_sort_key)
        self.ring = flint.fmpq_mpoly_ctx.get(("x", len(self.atoms)))
        self._terms_formed = 0
        self._generators = dict(zip(self.atoms, self.ring.gens(), strict=True))
        super().__init__(self._polynomial(self.ring.constant(1)))

    def convert(self, number: Number) -> Number:
        if is_sympy(number):
            return rebuild(number, self.convert, lambda x: self._polynomial(self._generators[x]))
        return self._polynomial(self.ring.constant(to_flint(exact_value(number))))

    def export(self, number: "RationalFunction") -> Any:
        content, factors = number.bottom.factor_squarefree()
        bottom = prod(_polynomial_to_sympy(x, self.atoms) ** int(power) for x, power in factors)
        return _polynomial_to_sympy(number.top / content, self.atoms) / bottom

    def is_zero(self, number: "RationalFunction") -> bool:
        if number.top.is_constant() or all(atom.is_Symbol for atom in self.atoms):
            return bool(number.top.is_zero())
        # Other atoms can be related, as √2·√3 is to √6, which only SymPy knows.
        return bool(_polynomial_to_sympy(number.top, self.atoms).equals(0))

    def product(self, left: Number, right: Number) -> Number:
        self._count_terms(len(left) * len(right))
        return left * right

    def power(self, base: Number, exponent: int) -> Number:
        """Its size is judged first, in words of memory: GMP aborts when it runs out of them."""
        if exponent > 1 and not base.is_zero():
            in_a_box = prod(int(degree) * exponent + 1 for degree in base.degrees())
            terms = min(in_a_box, comb(min(exponent, 10**9) + len(base) - 1, len(base) - 1))
            height = max(x.height_bits() for x in base.coeffs()) - 1 + (len(base) - 1).bit_length()
            self._count_terms(terms * (1 + exponent * height // 64))
        return base**exponent

    def _count_terms(self, terms: int) -> None:
        """How polynomials grow depends on what cancels, so their cost is judged on the way."""
        self._terms_formed += terms * (1 + len(self.atoms) // 16)
        what = "the number of symbolic terms formed so far"
        limits.enforce(what, self._terms_formed, limits.SYMBOLIC_TERMS)

    def _polynomial(self, top: Number) -> "RationalFunction":
        return RationalFunction(self, top, self.ring.constant(1))


class RationalFunction(Arithmetic):
    """A quotient of polynomials in lowest terms. SymPy's own spends minutes on the gcds."""

    __slots__ = ("bottom", "field", "top")

    def __init__(self, field: FunctionField, top: Number, bottom: Number) -> None:
        if not bottom.is_one():
            common = top.gcd(bottom) * bottom.leading_coefficient()
            top, bottom = top / common, bottom / common
        self.field, self.top, self.bottom = field, top, bottom

    def _coerce(self, other: Number) -> "RationalFunction":
        function: RationalFunction = (
            other if isinstance(other, RationalFunction) else self.field.convert(other)
        )
        return function

    def __add__(self, other: Number) -> "RationalFunction":
        other = self._coerce(other)
        common = self.bottom.gcd(other.bottom)
        mine, theirs, product = self.bottom / common, other.bottom / common, self.field.product
        top = product(self.top, theirs) + product(other.top, mine)
        return RationalFunction(self.field, top, product(mine, other.bottom))

    def __mul__(self, other: Number) -> "RationalFunction":
        other, product = self._coerce(other), self.field.product
        top, bottom = product(self.top, other.top), product(self.bottom, other.bottom)
        return RationalFunction(self.field, top, bottom)

    def reciprocal(self) -> "RationalFunction":
        if self.top.is_zero():
            raise InputError("an expression divides by zero")
        return RationalFunction(self.field, self.bottom, self.top)

    def __pow__(self, power: int) -> "RationalFunction":
        base = self if power >= 0 else self.reciprocal()
        top, bottom = (self.field.power(part, abs(power)) for part in (base.top, base.bottom))
        return RationalFunction(self.field, top, bottom)


def rebuild(
    expression: Any, rational: Callable[[Any], Number], atom: Callable[[Any], Number]
) -> Number:
    """Evaluate the sums, products and whole powers of `expression` in another arithmetic."""
    if expression.is_Rational:
        return rational(Rational(expression.p, expression.q))
    if expression.is_Add or expression.is_Mul:
        parts = [rebuild(part, rational, atom) for part in expression.args]
        return sum(parts) if expression.is_Add else prod(parts)
    if expression.is_Pow and expression.exp.is_Integer:
        return rebuild(expression.base, rational, atom) ** int(expression.exp)
    return atom(expression)
